"""The dates beside a test's own clock. They show its unit, and the pauses that it leaves out."""

from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.clock_formats import COMPLETE, formatted, packed_format
from battherm.labdata.headers import Unit, known_unit
from battherm.labdata.table import LabTable
from battherm.labdata.times import DAY, seconds
from battherm.quantities.values import Array

ROWS_COMPARED = 3000
EARLIEST_DATE = 3650 * DAY
_EPOCHS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_DAY_OF_1970 = {"spreadsheet days": 25569, "MATLAB days": 719529}
_SHORTEST_PAUSE = 120.0  # s: dates may be in whole minutes
_PAUSES_LOCATED = 50


def wall_clock(table: LabTable, index: int, dates: Any) -> Array | None:
    """Some rows of a column of dates, in seconds. It only advises, so it may be unreadable."""
    try:
        times = seconds(table, index, dates, None)
        if times.kind == "number" and packed_format(times.values) == COMPLETE:
            times = formatted(table, index, dates, COMPLETE)
    except InputError:
        return None
    if times.kind != "number":
        return times.values
    unit = calendar_unit(times.values, is_date=True)
    return None if unit is None else times.values * unit.scale + unit.offset


def calendar_unit(values: Array, is_date: bool) -> Unit | None:
    """The unit in which these numbers are dates of our time."""
    first = next(iter(values[np.isfinite(values)]), 0.0)
    for name, per_second in _EPOCHS.items():
        if 6e8 < first / per_second < 5e9:
            return known_unit(name)
    for name, origin in _DAY_OF_1970.items():
        if is_date and 4400 < first - origin < 44_400:
            return Unit(name, "s", DAY, -origin * DAY)
    return None


def seconds_per_count(table: LabTable, index: int, dates: Any, counts: Array) -> list[float]:
    """How many seconds pass by the dates for each count of a clock: over short stretches, and over the whole.

    Pauses spoil the second figure, and dates in whole minutes the first. The list is empty if the dates tell nothing.
    """
    rows = np.flatnonzero(np.isfinite(counts))
    ticks = np.cumsum(np.maximum(np.diff(counts[rows], prepend=counts[rows[:1]]), 0))
    sample = np.unique(np.linspace(0, len(rows) - 1, ROWS_COMPARED).astype(int))
    wall = wall_clock(table, index, dates.iloc[rows[sample]])
    if wall is None:
        return []
    known = np.isfinite(wall)
    wall, ticks = wall[known], ticks[sample][known]
    # Only where a date changes is it known exactly.
    changes = np.flatnonzero(np.diff(wall)) + 1
    if len(changes) < len(wall) - 1:
        wall, ticks = wall[changes], ticks[changes]
    ratios = []
    for lag in (max(1, len(wall) // 30), len(wall) - 1) if len(wall) > 1 else ():
        real, logged = wall[lag:] - wall[:-lag], ticks[lag:] - ticks[:-lag]
        usable = (real > 0) & (logged > 0)
        if usable.any() and np.ptp(wall) >= 5:
            ratios.append(float(np.median(real[usable] / logged[usable])))
    return ratios


def unit_of_time(seconds_each: list[float]) -> Unit | None:
    """The unit that the first of these figures comes near."""
    for ratio in seconds_each:
        for unit in map(known_unit, ("s", "ms", "us", "min", "h", "d")):
            if unit and 0.7 < ratio / unit.scale < 1.4:
                return unit
    return None


def note_pauses(table: LabTable, index: int, dates: Any, time: Array) -> None:
    """A cycler stops its test's clock while the test is paused, but the cell goes on cooling."""

    def pauses(first: int, last: int) -> list[tuple[int, int, float]]:
        rows = np.unique(np.linspace(first, last, ROWS_COMPARED).astype(int))
        wall = wall_clock(table, index, dates.iloc[rows])
        if wall is None or not (np.diff(wall) > 0).sum() > 2 * (np.diff(wall) > _SHORTEST_PAUSE).sum():
            return []
        lost = np.diff(wall) - np.diff(time[rows])
        is_summer_time = np.abs(lost - 3600) < 5
        found = np.flatnonzero((lost > _SHORTEST_PAUSE) & ~is_summer_time)
        return [(rows[k], rows[k + 1], lost[k]) for k in found]

    if found := pauses(0, len(time) - 1):
        located = [(pauses(*pause[:2]) or [pause])[0] for pause in found[:_PAUSES_LOCATED]]
        before, _, lost = located[0]
        more = f", the first of {len(found)} pauses" if len(found) > 1 else ""
        table.note(
            "paused",
            f"by its dates, the test was paused for {lost / 3600:.3g} h at {time[before] - time[0]:.1f} s{more}. "
            "Its own clock leaves that out, so the cell seems to jump. Cut the log there with `window`.",
            dates.index[[after for _, after, _ in located]],
        )
