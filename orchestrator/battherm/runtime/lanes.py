"""Runs several cases of one FMU at once, in the SIMD lanes of its batched form."""

import ctypes
import platform
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from battherm.compilers import cache, toolchain
from battherm.compilers.interface import BATCHED_FOLDER
from battherm.errors import RunError
from battherm.messages import progress
from battherm.quantities.values import Array, Value
from battherm.runtime.binary import Binary
from battherm.runtime.native import CStruct

# Python handles Ctrl-C only between calls, and these take a few seconds.
_MOST_ROWS = 10_000_000


@dataclass(frozen=True)
class BatchCase:
    """The parameter values of one case, and for each input one value, or one for each time.

    The model is initialised with each input's first value, or with the one in `start`.
    """

    parameters: Mapping[str, Value]
    inputs: Mapping[str, Any]
    start: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class BatchResult:
    """The outputs of one case at the rows that were asked for.

    If asked for, `extremes[output]` holds the highest and the lowest value of all rows, and then both again for
    the rows under load.
    """

    outputs: dict[str, Array]
    extremes: Array | None = None


def has_lanes(binary: Binary) -> bool:
    """Return whether the FMU has a batched form."""
    has_source = binary.is_ours and (binary.folder / BATCHED_FOLDER).is_dir()
    return has_source and not any(each.shape for each in binary.info.inputs.values())


def _compiled(binary: Binary, defines: Sequence[str]) -> Any:
    """The batched form as this processor runs it best, or None if it cannot be built here."""
    host = toolchain.host()
    flags = ["-std=gnu11", "-mcpu=native", "-ffp-contract=fast", *(f"-D{name}" for name in defines)]

    def write(target: Path) -> None:
        progress.announce(f"Building {binary.name} for this processor")
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            source, built = binary.folder / BATCHED_FOLDER / "lanes.c", Path(scratch, target.name)
            toolchain.compile_library(source, built, host, [*flags, f"-I{binary.folder / 'sources'}"])
            shutil.move(built, target)

    key = cache.key(binary.checksum, host, _processor_features(), flags)
    try:
        library = ctypes.CDLL(str(cache.entry(key, f"lanes{toolchain.PLATFORMS[host].suffix}", write)))
    except (RunError, OSError):
        progress.announce(f"{binary.name} has no batched form on this machine, so its runs are slower")
        return None
    library.play_lanes.argtypes = [ctypes.c_void_p, ctypes.c_double]
    return library


def _processor_features() -> list[str]:
    """Machines of different kinds may share one cache."""
    from numpy._core._multiarray_umath import __cpu_features__

    return [platform.machine(), *sorted(name for name, has in __cpu_features__.items() if has)]


class Lanes:
    """An FMU's batched form, which threads may share. With `is_single` it has one lane, for one case."""

    def __init__(self, binary: Binary, is_single: bool) -> None:
        self._binary, self._is_single = binary, is_single
        self._switching = (binary.folder / BATCHED_FOLDER / "switching_inputs.txt").read_text("utf-8").split()
        self._libraries: dict[bool, Any] = {}
        self._references: dict[tuple[str, ...], NDArray[np.uint32]] = {}

    def width(self) -> int:
        """Return how many cases run in one pass."""
        library = next(iter(self._libraries.values()), None) or self._library([])
        return int(library.lane_count()) if library else 1

    def play(
        self,
        shared: Mapping[str, Value],
        time: Array,
        cases: Sequence[BatchCase],
        outputs: Sequence[str],
        accuracy: float,
        rows: NDArray[np.intp] | None = None,
        load: str | None = None,
    ) -> list[BatchResult | None]:
        """Return each case's result, or None where it failed or is not well formed. The FMU can then say why.

        `shared` are parameter values that the cases add to. `accuracy` is in K. `rows` rise, and say where the
        outputs are read. With `load`, the name of an output that is zero at rest, extremes are kept too.
        """
        time = np.ascontiguousarray(time, float)
        is_usable = (
            0 < len(time) <= _MOST_ROWS and (time[1:] >= time[:-1]).all() and np.isfinite(time[[0, -1]]).all()
        )
        if not is_usable or not all(self._is_like(case, cases[0], len(time)) for case in cases):
            return [None] * len(cases)
        if (library := self._library(cases)) is None:
            return [None] * len(cases)
        width = int(library.lane_count())
        common = self._binary.settings(
            {n: v for n, v in shared.items() if n not in cases[0].parameters}, "parameter"
        )
        readings = None if rows is None else np.ascontiguousarray(rows, np.uintp)
        groups = (cases[first : first + width] for first in range(0, len(cases), width))
        return [
            result
            for group in groups
            for result in self._pass(library, common, time, group, outputs, accuracy, readings, load)
        ]

    def _library(self, cases: Sequence[BatchCase]) -> Any:
        is_switched = any(
            np.any(case.inputs[name]) for name in self._switching for case in cases if name in case.inputs
        )
        if is_switched not in self._libraries:
            defines = ["ONE_LANE"] * self._is_single + ["UNSWITCHED"] * (not is_switched)
            self._libraries[is_switched] = _compiled(self._binary, defines)
        return self._libraries[is_switched]

    def _is_like(self, case: BatchCase, first: BatchCase, rows: int) -> bool:
        if case.parameters.keys() != first.parameters.keys() or case.inputs.keys() != first.inputs.keys():
            return False
        return all(np.shape(value) in ((), (rows,)) for value in case.inputs.values())

    def _pass(
        self,
        library: Any,
        common: tuple[list[str], Array],
        time: Array,
        cases: Sequence[BatchCase],
        outputs: Sequence[str],
        accuracy: float,
        rows: NDArray[np.uintp] | None,
        load: str | None,
    ) -> list[BatchResult | None]:
        width = int(library.lane_count())
        changing = [name for name in cases[0].inputs if any(np.ndim(case.inputs[name]) for case in cases)]
        columns = [_column(case.inputs[name], len(time)) for name in changing for case in cases]
        if not all(np.isfinite(column.sum()) for column in {id(each): each for each in columns}.values()):
            return [None] * len(cases)
        names, settings = self._settings(common, cases)
        references, count = self._references_of(outputs), len(time if rows is None else rows)
        readings, failed = np.empty((len(references), count, width)), np.ones(width, bool)
        extremes = np.empty((len(references), 4, width)) if load else None
        job = CStruct(
            *(len(cases), settings.shape[1], self._references_of(names), settings),
            *(len(time), time, len(changing), self._references_of(changing), CStruct(*columns)),
            *(len(references), references, count, rows, readings),
            *(extremes, int(self._references_of([load])[0]) if load else 0, failed),
        )
        library.play_lanes(job.address, accuracy)
        return [
            None
            if failed[lane]
            else BatchResult(
                self._binary.named(outputs, readings[:, :, lane]),
                None if extremes is None else extremes[:, :, lane],
            )
            for lane in range(len(cases))
        ]

    def _settings(
        self, common: tuple[list[str], Array], cases: Sequence[BatchCase]
    ) -> tuple[list[str], Array]:
        """The names, and a row of their values for each case: parameters, and then the first inputs."""
        rows, first = [], cases[0]
        for case in cases:
            parameters, own = self._binary.settings(
                {n: case.parameters[n] for n in first.parameters}, "parameter"
            )
            inputs, starts = self._binary.settings(
                {n: case.start.get(n, np.ravel(case.inputs[n])[0]) for n in first.inputs}, "input"
            )
            rows.append(np.concatenate([common[1], own, starts]))
        return [*common[0], *parameters, *inputs], np.array(rows)

    def _references_of(self, names: Sequence[str]) -> NDArray[np.uint32]:
        if (key := tuple(names)) not in self._references:
            numbers = [element.valueReference for name in key for element in self._binary.elements(name)]
            self._references[key] = np.array(numbers, np.uint32)
        return self._references[key]


def _column(value: Any, rows: int) -> Array:
    return np.ascontiguousarray(value, float) if np.ndim(value) else np.full(rows, value, float)
