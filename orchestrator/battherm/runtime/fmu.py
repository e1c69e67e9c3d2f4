"""Runs an FMU: in this process if the embedded compiler made it, else in a worker."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from battherm.compilers import cache
from battherm.quantities.values import Array, Value
from battherm.runtime import worker
from battherm.runtime.binary import Binary, RunEnded
from battherm.runtime.lanes import Lanes, has_lanes
from battherm.runtime.stepping import FmuInstance, OutputRows, Stop

_loaded: dict[str, "Fmu"] = {}


def load(path: str | Path) -> "Fmu":
    """Return the FMU in this file. Files with the same contents share one loaded FMU."""
    checksum = cache.digest(Path(path))
    if checksum not in _loaded or not _loaded[checksum].path.exists():
        _loaded[checksum] = Fmu(Binary(Path(path).absolute(), checksum))
    return _loaded[checksum]


class Fmu:
    """A loaded FMU, which threads may share. Parameters and inputs that are not given keep their start values."""

    def __init__(self, binary: Binary) -> None:
        self.binary = binary
        self.info = binary.info
        self.path = binary.path
        self._idle: list[FmuInstance] = []
        self._lanes: dict[bool, Lanes | None] = {}

    def lanes(self, is_single: bool = False) -> Lanes | None:
        """Return its batched form, or None if it has none. `is_single` asks for the build that has one lane."""
        if is_single not in self._lanes:
            self._lanes[is_single] = Lanes(self.binary, is_single) if has_lanes(self.binary) else None
        return self._lanes[is_single]

    def simulate(
        self, parameters: Mapping[str, Value], time: Array, inputs: Mapping[str, Any], outputs: Sequence[str]
    ) -> dict[str, Array]:
        """Outputs at each time. Each row of inputs is held until the next."""
        ranks = {name: len(variable.shape) for name, variable in self.info.inputs.items()}
        first = {n: v[0] if np.ndim(v) > ranks.get(n, 0) and len(v) else v for n, v in inputs.items()}
        with self.start(parameters, first, float(time[0]) if len(time) else 0.0) as run:
            rows: OutputRows = run.advance(time, inputs, outputs)
        if rows.has_ended and (len(rows.time) < len(time) or rows.time[-1] < time[-1]):
            raise RunEnded.of(self.binary, float(rows.time[-1]))
        return rows.outputs

    def start(self, parameters: Mapping[str, Value], inputs: Mapping[str, Any], time: float = 0.0) -> Any:
        """Return a context manager that gives a run with the method `advance` of `FmuInstance`."""
        begin = self.start_here if self.binary.is_ours or worker.is_inside() else self._start_in_worker
        return begin(dict(parameters), dict(inputs), time)

    def steady(
        self, parameters: Mapping[str, Value], inputs: Mapping[str, float], outputs: Sequence[str]
    ) -> dict[str, Value]:
        """Return the outputs at the steady state for constant inputs."""
        arguments = self.path, dict(parameters), dict(inputs), outputs
        return (
            _steady(*arguments) if self.binary.is_ours else worker.call(self.binary.name, _steady, *arguments)
        )

    @contextmanager
    def start_here(
        self, parameters: Mapping[str, Value], inputs: Mapping[str, Any], time: float
    ) -> Iterator[FmuInstance]:
        """Start a run in this process."""
        with self.instance() as instance:
            instance.enter_initialisation(parameters, inputs, time)
            instance.exit_initialisation()
            yield instance

    @contextmanager
    def instance(self, exchange_step: float | None = None) -> Iterator[FmuInstance]:
        """Give an instance in this process, not yet initialised. Only our own FMUs are reset and used again."""
        try:
            instance = self._idle.pop()
            instance.reset()
        except IndexError:
            instance = FmuInstance(self.binary, exchange_step)
        try:
            yield instance
        finally:
            if self.binary.is_ours:
                self._idle.append(instance)
            else:
                instance.close()

    @contextmanager
    def _start_in_worker(self, *arguments: Any) -> Iterator["_RemoteRun"]:
        with worker.borrowed() as process:
            try:
                process.call(self.binary.name, _begin, self.path, *arguments)
                yield _RemoteRun(process, self.binary.name)
            finally:
                if process.is_usable:
                    process.call(self.binary.name, _end)


class _RemoteRun:
    def __init__(self, process: worker.Worker, name: str) -> None:
        self._process, self._name = process, name

    def advance(
        self, time: Array, inputs: Mapping[str, Any], outputs: Sequence[str], stops: Sequence[Stop] = ()
    ) -> OutputRows:
        trace: OutputRows = self._process.call(self._name, _advance, time, dict(inputs), outputs, stops)
        return trace


def _steady(path: Path, *arguments: Any) -> dict[str, Value]:
    from battherm.runtime.steady import steady_state

    return steady_state(load(path).binary, *arguments)


# The run that a worker has open.
_closing = ExitStack()
_runs: list[FmuInstance] = []


def _begin(path: Path, *arguments: Any) -> None:
    _runs[:] = [_closing.enter_context(load(path).start_here(*arguments))]


def _advance(*arguments: Any) -> OutputRows:
    return _runs[0].advance(*arguments)


def _end() -> None:
    _closing.close()
