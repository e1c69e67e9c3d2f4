"""One file's channels in SI units on its own repaired clock."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from battherm.labdata.channels import LOADS, SI_UNITS
from battherm.labdata.charge import COUNTERS, running_charge
from battherm.labdata.clock import read_clock, repaired
from battherm.labdata.gaps import find_gaps
from battherm.labdata.layout import is_summary
from battherm.labdata.matching import ColumnMapping, match
from battherm.labdata.measures import measure
from battherm.labdata.sensors import find_sensors, temperatures
from battherm.labdata.sign import directions, discharge_factor
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, column_option, counted
from battherm.labdata.vendors import OURS, identify
from battherm.quantities.values import Array

_HELPERS = ("time", "clock", "step_time", "state")
_ROLES = tuple(dict.fromkeys((*_HELPERS, *SI_UNITS, *COUNTERS)))
_FOOTER_ROWS = 12


@dataclass
class Log:
    """`calendar` is what to add to `time` for seconds since 1970. `bridged` tells, for each gap, whether
    a counter gave the charge across it."""

    source: Source
    mapping: ColumnMapping
    time: Array
    channels: dict[str, Array]
    gaps: Any
    calendar: float | None
    sign: str = ""
    bridged: Any = ()


def load(source: Source, table: LabTable) -> Log:
    """The current keeps the file's sign, because the voltage that checks it may be in another file."""
    mapping = match(table, identify(table.headers), source.columns, _ROLES)
    sensors = find_sensors(mapping)
    _drop_unwanted(mapping)
    frame = fetch(
        mapping, [index for kind, indices in sensors.items() if kind != "other" for index in indices]
    )
    clock = read_clock(mapping, frame)
    timed = np.isfinite(clock.time)
    if not timed.all():
        _report_untimed(mapping, frame[~timed], len(frame))
        frame, clock = frame[timed], replace(clock, time=clock.time[timed])
    channels = measured(mapping, frame, [role for role in mapping.roles if role not in _HELPERS])
    channels |= temperatures(mapping, frame, sensors)
    if not channels:
        raise table.error(
            "no column is known to be a current, voltage or temperature. "
            f"Name them, as in {column_option('current', 'NAME', 'A')}."
        )
    if "state" in mapping.roles and (steps := directions(frame[mapping.roles["state"][0]])).any():
        channels["state"] = steps
        mapping.meanings[mapping.roles["state"][0]] = "the kind of step"
    time, order = repaired(table, clock, frame.index, channels)
    if len(time) < 2 or time[-1] == time[0]:
        raise table.error("its rows span no time. The test was aborted, or the file is truncated.")
    log = Log(
        source, mapping, time, {name: values[order] for name, values in channels.items()}, (), clock.calendar
    )
    _find_gaps_and_hold_loads(log)
    return log


def fetch(mapping: ColumnMapping, further: Collection[int]) -> Any:
    """The columns of every role, less the totals and averages that people put under a table."""
    first = next((i for i, header in enumerate(mapping.table.headers) if header.text), 0)
    frame = mapping.table.fetch(
        {first, *further, *(i for indices in mapping.roles.values() for i in indices)}
    )
    summaries = [row for row, cell in frame[first].iloc[-_FOOTER_ROWS:].items() if is_summary(cell)]
    if summaries and summaries[0] > frame.index[0]:
        mapping.table.note(
            "skipped", f"{mapping.table.row_word} {summaries[0]} starts a summary, which is left out."
        )
        return frame.drop(summaries)
    return frame


def measured(mapping: ColumnMapping, frame: Any, roles: Collection[str]) -> dict[str, Array]:
    channels = {}
    for role in roles:
        columns = [measure(mapping, frame, role, index) for index in mapping.roles[role]]
        if live := [values for values in columns if values is not None]:
            channels[role] = live[0] if len(live) == 1 else np.mean(live, axis=0)
    return channels


def _drop_unwanted(mapping: ColumnMapping) -> None:
    """A cycler's power repeats its current. A side channel without a unit is not worth stopping for."""
    for role in ("power", "solar", "speed", *COUNTERS):
        if role in mapping.roles and role not in mapping.given:
            repeats = role == "power" and "current" in mapping.roles and mapping.vendor is not OURS
            beside_current = "current" in mapping.roles or role in COUNTERS
            if repeats or (beside_current and mapping.unit(role, mapping.roles[role][0]) is None):
                del mapping.roles[role]


def _report_untimed(mapping: ColumnMapping, frame: Any, total: int) -> None:
    table = mapping.table
    filled = frame[frame.notna().any(axis=1)]
    filled = filled[filled.astype(str).apply(lambda c: c.str.strip(" \x1a").fillna("") != "").any(axis=1)]
    names = {header.text for header in table.headers} - {""}
    for index in filled:
        moved = filled[index].isin(names - {table.headers[index].text})
        if moved.any():
            message = "a second header puts the columns in another order. Split the file there."
            raise table.error(message, moved.idxmax())
    if len(filled) > max(_FOOTER_ROWS, (total - len(frame))):
        message = f"most rows have no time that can be read. Name its column: {column_option('time')}."
        raise table.error(message, filled.index[0])
    if len(filled):
        first = f"{table.row_word} {filled.index[0]}"
        table.note(
            "skipped", f"left out {counted(len(filled), table.row_word)} without a time, from {first}."
        )


def _find_gaps_and_hold_loads(log: Log) -> None:
    """A stretch in which the load was not logged is a gap, whatever else was."""
    main = next((log.channels[name] for name in LOADS if name in log.channels), None)
    is_measured = any(n == "voltage" or (n.startswith("T_") and n != "T_ambient") for n in log.channels)
    if main is None or np.isfinite(main).all():
        log.gaps = find_gaps(log.time, is_measured)
    else:
        known = np.flatnonzero(np.isfinite(main))
        holes = find_gaps(log.time[known], is_measured)
        kept = np.zeros(len(main), bool)
        kept[known[0] : known[-1] + 1] = True
        for hole in holes:
            kept[known[hole] + 1 : known[hole + 1]] = False
        # A few rows at either end take the nearest load; more would be a guess.
        kept[: known[0]], kept[known[-1] + 1 :] = known[0] <= 3, len(main) - known[-1] <= 4
        if not kept.all():
            log.mapping.table.note(
                "skipped", f"{(~kept).sum():,} rows in long stretches without a load are left out."
            )
        if kept.sum() < 2:
            raise log.mapping.table.error("the load has one valid reading. The test was aborted.")
        log.gaps = (np.cumsum(kept) - 1)[known[holes]]
        log.time, log.channels = log.time[kept], {name: values[kept] for name, values in log.channels.items()}
    for name in log.channels.keys() & {*LOADS, *COUNTERS}:
        known = np.isfinite(log.channels[name])
        if not known.all():
            last = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
            log.channels[name] = np.nan_to_num(log.channels[name][last])


def settle(log: Log, voltage: Array | None) -> None:
    """Make discharge positive, and add the running charge."""
    channels, stated = log.channels, log.source.discharge
    steps = channels.pop("state", None)
    counters = {name: channels.pop(name) for name in COUNTERS if name in channels}
    name = next((name for name in ("current", "power") if name in channels), None)
    if name is None:
        if "charge" in counters and (way := stated or log.mapping.vendor.discharge):
            channels["charge"] = counters["charge"] * (1 if way == "positive" else -1)
        return
    if steps is not None:
        _refuse_if_aborted(log, channels[name], steps)
    factor, log.sign = discharge_factor(log.mapping, channels[name], voltage, steps, stated)
    for signed in channels.keys() & {"current", "power"}:
        channels[signed] = channels[signed] * factor + 0.0
    if name == "current":
        usual = -1.0 if (stated or log.mapping.vendor.discharge) == "negative" else 1.0
        sign = float(factor) if np.isscalar(factor) and channels[name].any() else usual  # type: ignore[arg-type]
        channels["charge"], log.bridged = running_charge(
            log.time, channels[name], log.gaps, counters, sign, voltage
        )


def _refuse_if_aborted(log: Log, load: Array, steps: Array) -> None:
    """The program reached its charge or discharge steps, but their current never got going."""
    driven, peak = np.abs(load[steps != 0]), np.abs(load).max()
    brief = np.abs(load[:-1]) @ np.diff(log.time) <= 5 * peak
    if len(driven) > 2 and np.median(driven) <= 0.05 * peak and brief:
        raise log.mapping.table.error(
            "the test was aborted: its charge and discharge steps ended without a current "
            f"(at most {peak:.2g} A, for a moment). Use another run of the test."
        )
