"""A file's clock: its column, its unit and its origin."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.cells import numbers
from battherm.labdata.clock_formats import COMPLETE, clock_option, formatted, packed_format
from battherm.labdata.clock_parts import time_from_parts
from battherm.labdata.dates import (
    EARLIEST_DATE,
    ROWS_COMPARED,
    calendar_unit,
    seconds_per_count,
    unit_of_time,
    wall_clock,
)
from battherm.labdata.headers import Unit
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, column_option
from battherm.labdata.time_columns import TIME_ROLES
from battherm.labdata.times import DAY, Times, seconds
from battherm.labdata.unit_inference import unit_by_counter
from battherm.quantities.values import Array

_AGREEMENT = 1.1
INTERVAL_OPTION = "`interval: 1 s` (battherm read: --interval 1s)"


@dataclass(frozen=True)
class Clock:
    """`time` is NaN in rows that have none. `calendar` is what to add for seconds since 1970, if known.

    `dates` is the column of dates beside the time, if it can show pauses.
    """

    time: Array
    calendar: float | None = None
    by_step: bool = False
    dates: int | None = None


def fixed_clock(frame: Any, table: LabTable, interval: float) -> Clock:
    """Every row that holds a number is a sample."""
    if not 0 < interval < np.inf:
        raise table.error(f"the `interval` must be above zero, as in {INTERVAL_OPTION}.")
    is_sample = np.any([np.isfinite(numbers(table, frame[index])) for index in frame], axis=0)
    return Clock(np.where(is_sample, (np.cumsum(is_sample) - 1) * interval, np.nan))


def read_clock(source: Source, mapping: ColumnMapping, frame: Any) -> Clock:
    """Each row's time in seconds, checked against the dates beside it."""
    table = mapping.table
    if source.interval is not None or (table.interval and not mapping.is_given("time")):
        return fixed_clock(
            frame, table, (table.interval or 0.0) if source.interval is None else source.interval
        )
    if (joined := time_from_parts(mapping, frame)) is not None:
        return Clock(joined, 0.0) if np.nanmin(joined) > EARLIEST_DATE else Clock(_unwrapped(table, joined))
    role = next((role for role in TIME_ROLES if role in mapping.roles), None)
    if role is None:
        names = [header.text for header in table.headers if header.text]
        has = f"its headers are {', '.join(names[:20])}" if names else "it has no headers"
        raise table.error(
            f"no column is known to be the time; {has}. Name it, as in {column_option('time', 'NAME', 's')}, "
            f"or give the time between rows, as in {INTERVAL_OPTION}."
        )
    index = mapping.roles[role][0]
    beside = mapping.roles["clock"][0] if role != "clock" and "clock" in mapping.roles else None
    times = _times(source, mapping, frame, index, beside if role == "time" else None)
    if times.kind == "date":
        mapping.meanings[index] = "time, as date"
        return Clock(times.values + milliseconds(mapping, frame), 0.0)
    ratios = [] if beside is None else seconds_per_count(table, beside, frame[beside], times.values)
    if times.kind == "number":
        unit = _unit(mapping, frame, index, times.values, ratios)
        time = times.values * unit.scale + unit.offset
        mapping.meanings[index] = f"time, in {unit.name}"
    else:
        unit = Unit("s", "s", 1.0, 0.0)
        time = times.values if role == "step_time" else _unwrapped(table, times.values)
        time = time + milliseconds(mapping, frame)
        mapping.meanings[index] = f"time, as {times.kind}"
    if np.nanmin(time) > EARLIEST_DATE:
        return Clock(time, 0.0)
    if beside is None:
        return Clock(time, by_step=role == "step_time")
    if ratios and _disagree(ratios, unit) and role == "time":
        table.note(
            "time_conflict",
            f"by the dates in {table.label(beside)}, {ratios[-1] / unit.scale:.3g} s pass for each second of the "
            f"time in {table.label(index)}. The time is kept. If the dates are right, say "
            f"{column_option('time', table.reference(beside))}.",
        )
    wall = wall_clock(table, beside, frame[beside].iloc[:ROWS_COMPARED])
    if wall is None or np.nanmax(wall, initial=0) <= EARLIEST_DATE:
        return Clock(time, by_step=role == "step_time")
    offsets = wall - time[: len(wall)]
    calendar = next(iter(offsets[np.isfinite(offsets)].tolist()), None)
    return Clock(time, calendar if role == "time" else None, role == "step_time", beside)


def as_step_clock(clock: Clock, step: Array) -> Clock:
    """A time that starts again with nearly every step, and nowhere else, is the time within the step."""
    falls, changes = np.diff(clock.time) < 0, np.diff(step) != 0
    # A time that drops for one row and then goes on is another fault.
    stays_down = (clock.time[2:] < clock.time[:-2])[falls[:-1]]
    is_by_step = stays_down.sum() > max(1, 0.6 * changes.sum()) and changes[falls].all()
    return replace(clock, calendar=None, by_step=True) if is_by_step else clock


def milliseconds(mapping: ColumnMapping, frame: Any) -> Array | float:
    """In seconds. Graphtec writes them in a column of their own, beside a time in whole seconds."""
    if "milliseconds" not in mapping.roles:
        return 0.0
    index = mapping.roles["milliseconds"][0]
    values = np.nan_to_num(numbers(mapping.table, frame[index]))
    if values.max() >= 1000:
        return 0.0
    mapping.meanings[index] = "the time's milliseconds"
    return values / 1000


def step_times(mapping: ColumnMapping, frame: Any, clock: Clock) -> Array | None:
    """The seconds since each row's step began. Its unit is measured against the clock, with which it must run."""
    if clock.by_step or "step_time" not in mapping.roles:
        return clock.time if clock.by_step else None
    index = mapping.roles["step_time"][0]
    try:
        values = seconds(mapping.table, index, frame[index], None).values
    except InputError:
        return None
    counts, passed = np.diff(values), np.diff(clock.time)
    running = (counts > 0) & (passed > 0)
    ratio = float(np.median(passed[running] / counts[running])) if running.any() else 0.0
    unit = unit_of_time([ratio])
    if unit is None or abs(ratio / unit.scale - 1) > 0.05:
        return None
    mapping.meanings[index] = "the time within a step"
    return values * unit.scale


def _times(source: Source, mapping: ColumnMapping, frame: Any, index: int, beside: int | None) -> Times:
    table, dates = mapping.table, None if beside is None else frame[beside]
    if source.clock:
        return formatted(table, index, frame[index], source.clock, dates)
    given = mapping.given["time"].unit if "time" in mapping.given else None
    times = seconds(table, index, frame[index], given or table.headers[index].unit, dates)
    if np.isnan(times.values).all():
        first = next((f" Its first cell is '{str(cell)[:40]}'." for cell in frame[index].dropna()), "")
        raise table.error(
            f"{table.label(index)} holds no times, such as 12.5, 0:00:12 or 2024-02-01 09:30:12.{first} "
            f"Give their format, as in {clock_option('%d %b %Hh%M')}, or name another column: {column_option('time')}."
        )
    packed = packed_format(times.values) if times.kind == "number" else None
    if packed == COMPLETE and not given:
        return formatted(table, index, frame[index], packed)
    if packed:
        message = (
            f"{table.label(index)} looks like the digits of a clock in one number, as it skips from 59 to 00. "
            f"If {np.nanmin(times.values):.0f} is such a time, give its format, likely {clock_option(packed)}."
        )
        if not mapping.stated_unit("time", index):
            raise table.error(
                f"{message} If not, state its unit: {column_option('time', table.reference(index), 's')}."
            )
        table.note("time_conflict", message)
    return times


def _disagree(ratios: list[float], unit: Unit) -> bool:
    return all(not 1 / _AGREEMENT < ratio / unit.scale < _AGREEMENT for ratio in ratios)


def _unit(mapping: ColumnMapping, frame: Any, index: int, values: Array, ratios: list[float]) -> Unit:
    table, header = mapping.table, mapping.table.headers[index]
    stated, measured = mapping.stated_unit("time", index), unit_of_time(ratios)
    by_dates = measured and Unit(f"{measured.name}, by the dates beside it", "s", measured.scale, 0.0)
    if stated:
        is_given = "time" in mapping.given and mapping.given["time"].unit
        if is_given or not by_dates or by_dates.scale == stated.scale or not _disagree(ratios, stated):
            return stated
        table.note(
            "time_conflict",
            f"the time in {table.label(index)} is labelled {stated.name}, but is read in {by_dates.name}. "
            f"If the label is right, say {column_option('time', table.reference(index), stated.name)}.",
        )
        return by_dates
    steps = np.diff(values)
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
    is_date = (
        "date" in header.key or "stamp" in header.key or (likely_time_unit(usual) == "d" and not by_dates)
    )
    unit = calendar_unit(values, is_date) or by_dates
    if unit := unit or (None if header.unit else mapping.unit("time", index)):
        return unit
    if mapping.roles.get("time") == [index] and (unit := unit_by_counter(mapping, frame, "time")):
        return unit
    why = f"has no known unit, and may be in ms, s, min or h (its rows are {usual:.4g} apart)"
    raise mapping.unit_error("time", index, why, likely_time_unit(usual))


def likely_time_unit(usual_step: float) -> str:
    """The unit in which the interval between rows is a round number, as people set it."""
    if usual_step >= 100 and (usual_step % 60 or usual_step > 3600):
        return "us" if usual_step >= 1e5 else "ms"
    for name, scale in (("s", 1), ("min", 60), ("h", 3600), ("d", DAY)):
        if any(
            abs(usual_step * scale / usual - 1) < 0.02 for usual in (0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60)
        ):
            return "h" if name == "min" and usual_step < 0.01 else name
    return "s"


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
