"""A file's clock: its unit, its origin, and repairs that keep it from falling."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.headers import Unit, known_unit
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.table import LabTable, column_option, counted
from battherm.labdata.times import DAY, Times, seconds
from battherm.quantities.values import Array

_EPOCHS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SPREADSHEET_1970 = 25569 * DAY
_ROWS_COMPARED = 3000
_FAR = 10
_SHORTEST_PAUSE = 120.0  # s: dates may be in whole minutes


@dataclass(frozen=True)
class Clock:
    """`time` is NaN in rows that have none. `calendar` is what to add for seconds since 1970, if known."""

    time: Array
    calendar: float | None
    by_step: bool


def read_clock(mapping: ColumnMapping, frame: Any) -> Clock:
    table = mapping.table
    role = next((role for role in ("time", "clock", "step_time") if role in mapping.roles), None)
    if role is None:
        names = [header.text for header in table.headers if header.text]
        has = f"its headers are {', '.join(names[:20])}" if names else "it has no headers"
        option = column_option("time", "NAME" if names else 1, "s")
        raise table.error(f"no column is known to be the time; {has}. Name each one, as in {option}.")
    index = mapping.roles[role][0]
    beside = mapping.roles["clock"][0] if role == "time" and "clock" in mapping.roles else None
    given = mapping.given["time"].unit if "time" in mapping.given else None
    dates: Any = None if beside is None else frame[beside]
    times = seconds(table, index, frame[index], given or table.headers[index].unit, dates)
    if np.isnan(times.values).all():
        raise table.error(
            f"{table.label(index)} holds no times, such as 12.5, 0:00:12 or 2024-02-01 09:30:12. "
            f"Keep units out of its cells, or name another column: {column_option('time')}."
        )
    wall = (
        None
        if beside is None or times.kind == "date"
        else _wall_clock(table, beside, dates.iloc[:_ROWS_COMPARED])
    )
    time, shown = times.values, f"as {times.kind}"
    if times.kind == "number":
        unit = mapping.stated_unit("time", index) or _unlabelled_unit(mapping, index, time, wall)
        time, shown = time * unit.scale + unit.offset, f"in {unit.name}"
    elif times.kind == "h:mm:ss" and role != "step_time":
        time = _unwrapped(table, time)
    mapping.meanings[index] = f"time, {shown}"
    calendar = 0.0 if np.nanmin(time) > 3650 * DAY else None
    if calendar is None and wall is not None and np.nanmax(wall, initial=0) > 3650 * DAY:
        offsets = wall - time[: len(wall)]
        calendar = next(iter(offsets[np.isfinite(offsets)].tolist()), None)
        assert beside is not None
        _note_pauses(table, beside, dates, time)
    return Clock(time, calendar, role == "step_time")


def _note_pauses(table: LabTable, index: int, dates: Any, time: Array) -> None:
    """A cycler stops its test's clock while the test is paused, but the cell goes on cooling."""

    def pauses(first: int, last: int) -> list[tuple[int, int, float]]:
        rows = np.unique(np.linspace(first, last, _ROWS_COMPARED).astype(int))
        wall = _wall_clock(table, index, dates.iloc[rows])
        if wall is None or not (np.diff(wall) > 0).sum() > 2 * (np.diff(wall) > _SHORTEST_PAUSE).sum():
            return []
        counted_time = np.diff(time[rows])
        lost = np.diff(wall) - counted_time
        is_summer_time = np.abs(lost - 3600) < 5
        found = np.flatnonzero((counted_time >= 0) & (lost > _SHORTEST_PAUSE) & ~is_summer_time)
        return [(rows[k], rows[k + 1], lost[k]) for k in found]

    if found := pauses(0, len(time) - 1):
        before, _, lost = (pauses(*found[0][:2]) or found)[0]
        more = f", the first of {len(found)} pauses" if len(found) > 1 else ""
        table.note(
            "paused",
            f"by its dates, the test was paused for {lost / 3600:.3g} h at {time[before]:.1f} s{more}. "
            "Its own clock leaves that out, so the cell seems to jump. Cut the log there with `window`.",
        )


def _wall_clock(table: LabTable, index: int, dates: Any) -> Array | None:
    """Some rows of a column of dates beside the time. It only advises, so it may be unreadable."""
    try:
        times: Times = seconds(table, index, dates, None)
    except InputError:
        return None
    if times.kind != "number":
        return times.values
    unit = _calendar_unit(times.values, is_date=True)
    return None if unit is None else times.values * unit.scale + unit.offset


def _calendar_unit(values: Array, is_date: bool) -> Unit | None:
    first = next(iter(values[np.isfinite(values)]), 0.0)
    for name, per_second in _EPOCHS.items():
        if 6e8 < first / per_second < 5e9:
            return known_unit(name)
    return Unit("spreadsheet days", "s", DAY, -_SPREADSHEET_1970) if is_date and 3e4 < first < 7e4 else None


def _unlabelled_unit(mapping: ColumnMapping, index: int, values: Array, wall: Array | None) -> Unit:
    header = mapping.table.headers[index]
    if unit := _calendar_unit(values, is_date="date" in header.key or "stamp" in header.key):
        return unit
    if wall is not None:
        both = np.isfinite(wall + values[: len(wall)])
        passed, ticks = wall[both], values[: len(wall)][both]
        # Over strides of a tenth of the rows, so that neither whole seconds nor a pause mislead.
        stride = max(1, len(passed) // 10)
        for lag in (stride, len(passed) - 1):
            real, logged = (series[lag:] - series[: len(series) - lag] for series in (passed, ticks))
            usable = (real >= 5) & (logged > 0)
            ratio = np.median(real[usable] / logged[usable]) if usable.any() else np.nan
            for unit in map(known_unit, ("s", "ms", "min", "h", "d")):
                if unit and 0.7 < ratio / unit.scale < 1.4:
                    return Unit(f"{unit.name}, by the dates beside it", "s", unit.scale, 0.0)
    if unit := None if header.unit else mapping.unit("time", index):
        return unit
    raise mapping.unit_error("time", index, "has no known unit, and may be in seconds, minutes or hours")


def _unwrapped(table: LabTable, time: Array) -> Array:
    """A time of day starts again at midnight, and mm:ss on the hour."""
    known = np.flatnonzero(np.isfinite(time))
    period = 3600.0 if time[known].max() < 3600 else DAY
    steps = np.diff(time[known])
    wraps = (steps < 0) & (steps + period <= max(2 * steps.max(initial=0), 1)) & (steps < -period / 2)
    if time[known].max() >= DAY or not wraps.any():
        return time
    table.note("clock", f"the clock turns over every {period / 3600:g} h. It is counted on.")
    time = time.copy()
    time[known[1:]] += period * np.cumsum(wraps)
    return time


def repaired(table: LabTable, clock: Clock, rows: Any, channels: Mapping[str, Array]) -> tuple[Array, Any]:
    """Times that never fall, and which of the file's `rows` they belong to: an index array, or a slice."""
    time, order = clock.time, slice(None)
    steps = np.diff(time)
    if (steps < 0).any():
        time, order = _without_falls(table, clock, rows, channels)
        steps = np.diff(time)
    repeats = int(np.count_nonzero(steps == 0))
    if repeats > 0.6 * len(steps) and repeats < len(steps):
        table.note(
            "clock", "the time stamps are coarser than the rows. Rows that share one are spread evenly."
        )
        return _spread(time, steps), order
    if repeats and not clock.by_step:
        first = f"{table.row_word} {rows[order][np.argmax(steps == 0) + 1]}"
        table.note("clock", f"the time repeats in {counted(repeats, 'row')}, first at {first}. All are kept.")
    return time, order


def _spread(time: Array, steps: Array) -> Array:
    firsts = np.append(0, np.flatnonzero(steps) + 1)
    pace = (time[firsts[-1]] - time[firsts[-2]]) / (firsts[-1] - firsts[-2])
    tick, counts = np.median(steps[steps > 0]), np.diff(firsts, append=len(time))
    widths = np.append(np.minimum(np.diff(time[firsts]), tick), min(tick, pace * counts[-1]))
    return time + (np.arange(len(time)) - np.repeat(firsts, counts)) * np.repeat(widths / counts, counts)


def _without_falls(
    table: LabTable, clock: Clock, rows: Any, channels: Mapping[str, Array]
) -> tuple[Array, Any]:
    time, order = clock.time.copy(), np.arange(len(clock.time))

    def report(where: Any, what: str) -> None:
        if len(where):
            first = f"{table.row_word} {rows[order[where[0]]]}"
            table.note("clock", f"{what} ({counted(len(where), 'place')}, first at {first}).")

    steps = np.diff(time)
    if (steps < 0).sum() > max(1, 9 * (steps > 0).sum()):
        time, order, steps = time[::-1].copy(), order[::-1], -steps[::-1]
        table.note("clock", "the newest row comes first. The rows are read from the bottom up.")
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if not clock.by_step:
        outliers = _outliers(time, usual)
        sound = np.setdiff1d(np.arange(len(time)), outliers, assume_unique=True)
        time[outliers] = np.interp(outliers, sound, time[sound])
        report(
            outliers, "the time leaves its course and returns. Those rows are put between their neighbours"
        )
        copies = _copied_rows(time, [values[order] for values in channels.values()])
        report(copies, "a row is a copy of an earlier one, and is left out")
        time, order = np.delete(time, copies), np.delete(order, copies)
    falls = np.flatnonzero(np.diff(time) < 0)
    if len(falls) > max(3, len(time) / 4) and not clock.by_step:
        message = "its rows are not in the order of time. Sort them, or name the test's time under `columns`."
        raise table.error(message, rows[order[falls[0] + 1]])
    before, after = time[falls], time[falls + 1]
    resets = clock.by_step | (before - after > _FAR * usual) | (after <= min(time[0], usual))
    # A step's clock starts with the step. Of another restart, we know no more than the usual interval.
    pause = np.where(clock.by_step | ((after > 0) & (after <= usual)), np.maximum(after, 0), usual)
    shifts = np.zeros(len(time))
    shifts[falls[resets] + 1] = (before - after + pause)[resets]
    report(falls[resets] + 1, "the clock starts again. It is counted on, as if no time was lost")
    report(falls[~resets] + 1, "a row is slightly out of order. The rows are sorted")
    time = np.round(time + np.cumsum(shifts), 9)
    ranks = np.argsort(time, kind="stable")
    return time[ranks], order[ranks]


def _outliers(time: Array, usual: float) -> Any:
    """Rows whose time is far off, where the clock goes on afterwards as if nothing had happened."""
    before, here, after = time[:-2], time[1:-1], time[2:]
    off = np.maximum(before - here, here - after)
    lone = np.flatnonzero((before <= after) & (off > _FAR * usual) & (after - before < off)) + 1
    zeros, running = np.flatnonzero(time == 0), np.flatnonzero(time != 0)
    following = np.searchsorted(running, zeros)
    inside = (following > 0) & (following < len(running))
    zeros, following = zeros[inside], following[inside]
    dropped = zeros[time[running[following]] > time[running[following - 1]]]
    if len(time) > 2 and time[-1] == 0 < time[-2]:
        dropped = np.append(dropped, len(time) - 1)
    return np.union1d(lone, dropped)


def _copied_rows(time: Array, columns: list[Array]) -> Any:
    """Where two exports overlap, the second starts with the last rows of the first."""
    copies, start = [np.empty(0, int)], 0
    for end in (np.flatnonzero(np.diff(time) < 0) + 1).tolist():
        first = start + int(np.searchsorted(time[start:end], time[end]))
        again = slice(end, 2 * end - first)
        if first > start and all(np.array_equal(c[first:end], c[again], True) for c in (time, *columns)):
            copies.append(np.arange(again.start, again.stop))
        start = end
    return np.concatenate(copies)
