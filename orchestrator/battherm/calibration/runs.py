"""Cuts a log into runs: loads that start from a known temperature, in air that is known too."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from battherm.calibration.excerpts import Excerpt, span
from battherm.calibration.lab_files import LabFile
from battherm.characterisation._signals import Stretch, charge_taken, reading_error, trapezoid_integral
from battherm.labdata import Recording
from battherm.quantities.values import Array

_LONG_REST = 120.0  # s
_SETTLING = 540.0  # s; no shorter rest can show that a cell has settled
_LEADING_REST = 120.0  # s
_LEAST_COOL_DOWN = 600.0  # s
_SMOOTHING = 30.0  # s
_STEADY = 0.15  # K, over the last third of a rest
_SAME_LEVEL = 0.7  # K
_MOVED = 1.5  # K
_MOST_UNSOAKED = 5.0  # K
_OTHER_PLACE = 3.0  # K between a settled cell and a sensor that is not in its air
_HEATED_CHAMBER = 10.0  # K above the room
_LEAST_RISE = 0.5  # K
_LEAST_PASSED = 0.4  # of the capacity: smaller loads are joined into one run
_MOST_PASSED = 1.7
_LEAST_CURRENT = 1 / 50  # C-rate


@dataclass(frozen=True)
class _Load:
    """The first and the last sample under load, and the ends of the rests before and after."""

    before: int
    first: int
    last: int
    after: int


class RunFinder:
    """Finds the runs of one recording. What it cuts or sets aside goes into the file's `remarks`."""

    def __init__(self, file: LabFile, log: Recording, parts: Sequence[Stretch], capacity: float) -> None:
        self._file, self._log, self._time = file, log, log.time
        least = _LEAST_CURRENT * capacity / 3600
        self._parts = [p for p in parts if p.sign and np.abs(log["current"][p.rows]).max() > least]
        self._readings = log.filled("T_surface")
        self._noise = reading_error(self._readings)
        self._surface = _smoothed(log.time, self._readings)
        self._passed = np.r_[0, np.cumsum(np.abs(np.diff(charge_taken(log))))] / capacity

    def runs(self, piece: slice) -> Iterator[Excerpt]:
        """Return the runs within the samples `piece`, which follow each other without a break."""
        air = None
        for loads in self._grouped(list(self._loads(piece))):
            first = self._row_at(
                self._time[loads[0].first] - _LEADING_REST, loads[0].before, loads[0].first - 1
            )
            whole = slice(first, loads[-1].after + 1)
            if self._is_air_logged(loads, whole):
                run: Excerpt | None = self._with_cool_down(
                    first, loads[-1], None, self._log.filled("T_ambient")
                )
            else:
                run, air = self._in_unlogged_air(first, loads, air)
            if run is None or run.rows.stop - run.rows.start < 10:
                continue
            if np.ptp(self._surface[run.rows]) < max(_LEAST_RISE, 3 * self._noise):
                self._remark(f"The load {span(self._log, whole)} warms the cell too little to learn from.")
            else:
                yield run

    def _loads(self, piece: slice) -> Iterator[_Load]:
        """A load ends at a long rest, or where a long discharge and a long charge meet."""
        time, spans = self._time, list[list[int]]()
        was_long = False
        for part in self._parts:
            first, last = max(part.first, piece.start), min(part.last, piece.stop - 1)
            if first > last:
                continue
            is_long = time[last] - time[first] > _SETTLING
            if spans and time[first] - time[spans[-1][1]] < _LONG_REST and not (is_long and was_long):
                spans[-1][1] = last
            else:
                spans.append([first, last])
            was_long = is_long
        for index, (first, last) in enumerate(spans):
            before = min(spans[index - 1][1] + 1, first) if index else piece.start
            after = spans[index + 1][0] - 1 if index + 1 < len(spans) else piece.stop - 1
            yield _Load(before, first, last, max(after, last))

    def _grouped(self, loads: Sequence[_Load]) -> Iterator[list[_Load]]:
        """A new run starts where the cell has settled, unless the loads on both sides are small and in one air."""
        group: list[_Load] = []
        for load in loads:
            if group:
                passed = self._passed[load.first] - self._passed[group[0].first]
                level = self._settled(load.before, load.first - 1)
                has_moved = level is not None and abs(level - self._surface[group[0].first]) > _MOVED
                larger = max(passed, self._passed[load.last] - self._passed[load.first])
                if has_moved or (passed > _MOST_PASSED if level is None else larger > _LEAST_PASSED):
                    yield group
                    group = []
            group.append(load)
        yield from [group] if group else []

    def _settled(self, first: int, last: int) -> float | None:
        """The temperature at the end of a rest, if that no longer moves."""
        time = self._time
        if last <= first or (length := time[last] - time[first]) < _SETTLING:
            return None
        sixth = min(length / 6, 900.0)
        earlier, level = (self._mean(time[last] - k * sixth, time[last] - (k - 1) * sixth) for k in (3, 1))
        # Over a long rest, the chamber and the sensor wander too.
        allowed = max(_STEADY * (2 if length > 3600 else 1), 0.01 * abs(self._surface[first] - level))
        return level if abs(level - earlier) < allowed else None

    def _mean(self, start: float, end: float) -> float:
        return float(np.interp(np.linspace(start, end, 50), self._time, self._surface).mean())

    def _row_at(self, instant: float, least: int, most: int) -> int:
        return max(min(int(np.searchsorted(self._time, instant)), most), least)

    def _is_air_logged(self, loads: Sequence[_Load], rows: slice) -> bool:
        """False also for a room's sensor, and for a coarse one that only repeats the chamber's set point."""
        if "T_ambient" not in self._log or not np.isfinite(self._log["T_ambient"][rows]).any():
            return False
        air = self._log.filled("T_ambient")
        if self._is_in_other_air(loads, rows, air):
            self._remark("The cell does not come near the logged air, so that is taken for the room's.")
            return False
        is_coarse = np.ptp(air[rows]) <= 1 and len(np.unique(air[rows])) <= 3
        return not (is_coarse and abs(self._surface[rows.start] - air[rows.start]) < _MOVED)

    def _is_in_other_air(self, loads: Sequence[_Load], rows: slice, air: Array) -> bool:
        rests = ((loads[0].before, loads[0].first - 1), (loads[-1].last, loads[-1].after))
        levels = [
            level - air[last] for first, last in rests if (level := self._settled(first, last)) is not None
        ]
        if levels:
            return bool(np.abs(levels).max() > _OTHER_PLACE)
        excess = (self._surface - air)[rows]
        # A cell that is still warm from an earlier load of its log may stay far above its air.
        is_heated = loads[0].before == 0 and excess.min() > max(_HEATED_CHAMBER, excess[0] - _MOVED)
        return bool(is_heated or excess.max() < -_OTHER_PLACE)

    def _in_unlogged_air(
        self, first: int, loads: Sequence[_Load], earlier: float | None
    ) -> tuple[Excerpt | None, float | None]:
        """The run, and the air that a run after it starts in unless the cell settles before that."""
        surface, whole = self._surface, slice(first, loads[-1].after + 1)
        soaked = self._settled(loads[0].before, loads[0].first - 1)
        final = self._settled(loads[-1].last, loads[-1].after)
        resting = self._readings[first : max(loads[0].first, first + 1)]
        air = soaked if soaked is not None else earlier if earlier is not None else float(resting.mean())
        # The reaction heat can cool a cell, but that cell then comes back to where it started.
        comes_back = final is not None and abs(final - air) <= _SAME_LEVEL
        if soaked is None and final is not None and _SAME_LEVEL < air - final < _MOST_UNSOAKED:
            air = final
        elif (
            soaked is None
            and not comes_back
            and (lowest := surface[first : loads[-1].last + 1].min()) < air - _MOVED
        ):
            self._remark(
                f"Under load the cell falls {air - lowest:.0f} K below its start, {span(self._log, whole)}. "
                "The chamber probably moved, and its air is not logged."
            )
            return None, None
        is_first_reading = len(resting) < 3 and air == resting.mean()
        stated: float | Literal["initial"] = (
            "initial" if is_first_reading else round(air - 273.15, 2) + 273.15
        )
        for load in loads:
            if (moved := self._chamber_move(load, air)) is not None:
                self._remark(
                    f"The chamber moves at about {self._time[moved]:.0f} s, and is not logged. The run ends there."
                )
                return Excerpt(self._file, self._log, slice(first, moved + 1), T_ambient=stated), None
        return self._with_cool_down(first, loads[-1], stated, np.full(len(surface), air)), air

    def _chamber_move(self, load: _Load, air: float) -> int | None:
        """A resting cell only comes nearer to its air. If it does not, the last sample that can be trusted."""
        excess = self._surface[load.last : load.after + 1] - air
        nearest = np.minimum.accumulate(np.abs(excess))
        # Heat from the core still reaches the surface after the load has ended.
        leaves = np.abs(excess) > nearest + max(_MOVED, 0.2 * abs(excess[0]))
        final = self._settled(load.last, load.after)
        if leaves.any() or (final is not None and abs(final - air) > _MOVED):
            return load.last
        return None

    def _with_cool_down(
        self, first: int, load: _Load, stated: float | Literal["initial"] | None, air: Array
    ) -> Excerpt:
        """A long rest after the cell has cooled teaches nothing, and would make the errors look small."""
        rest = slice(load.last, load.after + 1)
        excess = np.abs((self._surface - air)[rest] - (self._surface - air)[load.after])
        end = self._time[load.last]
        cooled = self._time[rest][np.argmax(excess <= 0.1 * excess[0])] - end
        last = self._row_at(end + max(1.5 * cooled, _LEAST_COOL_DOWN), load.last, load.after)
        return Excerpt(self._file, self._log, slice(first, last + 1), T_ambient=stated)

    def _remark(self, text: str) -> None:
        self._file.remarks += [] if text in self._file.remarks else [text]


def _smoothed(time: Array, values: Array) -> Array:
    """The mean over half a minute around each sample."""
    start, end = (np.clip(time + side * _SMOOTHING / 2, time[0], time[-1]) for side in (-1, 1))
    integral = trapezoid_integral(time, values)
    return np.asarray((np.interp(end, time, integral) - np.interp(start, time, integral)) / (end - start))
