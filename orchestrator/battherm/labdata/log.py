"""One file's channels in SI units on its own repaired clock."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.cells import numbers
from battherm.labdata.channels import LOADS, SI_UNITS
from battherm.labdata.charge import COUNTERS
from battherm.labdata.clock import INTERVAL_OPTION, Clock, as_step_clock, read_clock, step_times
from battherm.labdata.clock_parts import clock_parts
from battherm.labdata.clock_repairs import repaired
from battherm.labdata.dates import note_pauses
from battherm.labdata.derived_channels import combine_columns, derive_current
from battherm.labdata.gaps import find_gaps, parked_gaps, steps_without_rows
from battherm.labdata.layout import is_summary
from battherm.labdata.matching import SUPPORTING_ROLES, ColumnMapping, match
from battherm.labdata.measures import measure
from battherm.labdata.placeholders import blank_current_that_voltage_ignores, blank_current_without_voltage
from battherm.labdata.proposal import proposal
from battherm.labdata.sensors import check_temperatures, find_sensors, note_if_apart, temperatures
from battherm.labdata.sign import directions
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, column_option, counted
from battherm.labdata.time_columns import assign_time_columns, time_candidates
from battherm.labdata.unread_columns import note_unread_columns
from battherm.labdata.vendors import identify
from battherm.quantities.values import Array

_ROLES = tuple(dict.fromkeys(("time", *SUPPORTING_ROLES, *SI_UNITS, *COUNTERS)))
_FOOTER_ROWS = 12


@dataclass
class Log:
    """`calendar` is what to add to `time` for seconds since 1970. `rows` is each sample's line or row in the file.

    `support` holds the columns that only help: `state`, `step`, `step_time` and `record`.
    `gap_basis` tells, for each gap, where its charge comes from.
    """

    source: Source
    mapping: ColumnMapping
    time: Array
    rows: Any
    channels: dict[str, Array]
    support: dict[str, Array]
    calendar: float | None
    gaps: Any = field(default_factory=lambda: np.empty(0, np.intp))
    sign: str = ""
    gap_basis: Any = ()

    def keep(self, samples: Any) -> None:
        """The caller renumbers the gaps."""
        self.time, self.rows = self.time[samples], self.rows[samples]
        self.channels = {name: values[samples] for name, values in self.channels.items()}
        self.support = {name: values[samples] for name, values in self.support.items()}

    def restarts(self) -> Any:
        """Each i after which an unknown time passed, because the clock was paused or started again."""
        marked = [
            rows for code, rows in self.mapping.table.marked_rows if code in ("paused", "clock_restart")
        ]
        return np.flatnonzero(self.rows[1:].isin(np.concatenate(marked))) if marked else np.empty(0, np.intp)


def load(source: Source, table: LabTable) -> Log:
    """The current keeps the file's sign, because the voltage that checks it may be in another file.

    What an option would mend is left in `table.questions`, and the log is then only good for finding more.
    """
    mapping = match(table, identify(table.headers, table.preamble), source.columns, _ROLES)
    if not any(header.text for header in table.headers) and not mapping.roles:
        raise proposal(table)
    sensors = find_sensors(mapping)
    _drop_unwanted(mapping)
    times = time_candidates(mapping) if source.interval is None else []
    wanted = [i for kind, indices in sensors.items() if kind not in ("other", "tab") for i in indices]
    frame = fetch(mapping, [*wanted, *times, *_step_columns(mapping), *clock_parts(mapping).values()])
    assign_time_columns(mapping, frame, times)
    clock = Clock(np.arange(len(frame), dtype=float))
    with table.gathering_questions():
        clock = read_clock(source, mapping, frame)
    timed = np.isfinite(clock.time)
    if not timed.all():
        _report_untimed(mapping, frame[~timed], len(frame))
        frame, clock = frame[timed], replace(clock, time=clock.time[timed])
    _refuse_if_interleaved(mapping, frame)
    channels = _channels(mapping, frame, sensors)
    support = _support(mapping, frame, clock)
    if "step" in support and not clock.by_step and (clock := as_step_clock(clock, support["step"])).by_step:
        support["step_time"] = clock.time
    time, order = repaired(table, clock, frame.index, channels)
    if len(time) < 2 or time[-1] == time[0]:
        raise table.error(
            "its rows span no time. The test was aborted, or the file is truncated."
            if len(time) <= _FOOTER_ROWS
            else f"all its rows have the same time. Name the column that counts on, as in {column_option('time')}, "
            f"or give the time between rows, as in {INTERVAL_OPTION}."
        )
    if clock.dates is not None:
        note_pauses(table, clock.dates, frame[clock.dates].iloc[order], time)
    log = Log(source, mapping, clock.time, frame.index, channels, support, clock.calendar)
    log.keep(order)
    log.time = time
    _find_gaps_and_hold_loads(log)
    derive_current(mapping, log.time, log.channels)
    note_unread_columns(mapping, log.channels, sensors)
    return log


def _refuse_if_interleaved(mapping: ColumnMapping, frame: Any) -> None:
    for index in mapping.roles.get("device", ()):
        codes, names = frame[index].dropna().factorize()
        if np.count_nonzero(np.diff(codes)) > max(2 * len(names), len(codes) / 10):
            raise mapping.table.error(
                f"its rows alternate between {len(names)} values of {mapping.table.label(index)}, so it holds "
                "several batteries. Export one file for each."
            )


def _channels(mapping: ColumnMapping, frame: Any, sensors: dict[str, list[int]]) -> dict[str, Array]:
    table, channels = mapping.table, dict[str, Array]()
    unread: list[InputError] = []
    for role in [role for role in mapping.roles if role not in ("time", *SUPPORTING_ROLES)]:
        try:
            channels |= measured(mapping, frame, [role])
        except InputError as error:
            is_optional = role in mapping.tentative or (role == "soc" and role not in mapping.given)
            (unread if is_optional else table.questions).append(error)
            if role == "current" and not is_optional:  # so that its sign is asked about now, too
                channels[role] = np.nan_to_num(numbers(table, frame[mapping.roles[role][0]]))
    with table.gathering_questions():
        channels |= temperatures(mapping, frame, sensors)
    if table.questions or not channels:
        table.questions += unread
    for problem in unread:
        table.note(
            "unread_column", f"{str(problem).removeprefix(f'{table.file}: ')} Until then, it is not read."
        )
    if not channels:
        listed = [*mapping.candidates("current"), *mapping.candidates("voltage")]
        maybe = f" They may be among {table.labels(listed[:12])}." if listed else ""
        raise (
            table.questions[0]
            if table.questions
            else table.error(
                f"no column is known to be a current, voltage or temperature.{maybe} "
                f"Name them, as in {column_option('current', 'NAME', 'A')}."
            )
        )
    combine_columns(mapping, frame, channels)
    if channels.keys() >= {"current", "voltage"}:
        for why, blank in {
            "without a voltage": blank_current_without_voltage,
            "in which the voltage does not answer it": blank_current_that_voltage_ignores,
        }.items():
            if len(rows := frame.index[blank(channels["current"], channels["voltage"])]):
                where = f"{counted(len(rows), 'row')} {why}, first at {table.row_word} {rows[0]}"
                table.note(
                    "missing", f"the current is a placeholder in {where}. The last value is held.", rows
                )
    check_temperatures(mapping, channels)
    return channels


def _support(mapping: ColumnMapping, frame: Any, clock: Clock) -> dict[str, Array]:
    support = {}
    # Some cyclers write the step's name under `Step`, with its number beside it.
    for index in (*mapping.roles.get("state", ()), *_step_columns(mapping)):
        if (steps := directions(frame[index])).any():
            support["state"] = steps
            mapping.meanings[index] = "the kind of step"
            break
    if (step_time := step_times(mapping, frame, clock)) is not None:
        support["step_time"] = step_time
    for role in mapping.roles.keys() & {"step", "record"}:
        if (cells := frame[mapping.roles[role][0]]).dtype.kind in "fiu":
            support[role] = numbers(mapping.table, cells)
    return support


def _step_columns(mapping: ColumnMapping) -> list[int]:
    return [index for index, header in enumerate(mapping.table.headers) if header.key == "step"]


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
    """Each role's values in SI units. Several columns are averaged, and dead ones left out."""
    channels = {}
    for role in roles:
        columns = [measure(mapping, frame, role, index) for index in mapping.roles[role]]
        if live := [values for values in columns if values is not None]:
            channels[role] = live[0] if len(live) == 1 else np.mean(live, axis=0)
        if role == "T_surface" and len(live) == len(columns) > 1:
            note_if_apart(mapping, mapping.roles[role], np.array(live))
    return channels


def _drop_unwanted(mapping: ColumnMapping) -> None:
    """A cycler's power repeats its current. A side channel without a unit is not worth stopping for."""
    for role in ("power", "solar", "speed", "massFlow", *COUNTERS):
        if role in mapping.roles and role not in mapping.given:
            repeats = role == "power" and "current" in mapping.roles and not mapping.vendor.own_channels
            beside_current = "current" in mapping.roles or role in COUNTERS
            if repeats or (beside_current and mapping.unit(role, mapping.roles[role][0]) is None):
                del mapping.roles[role]
    # In a car's log, a heater is the cabin's.
    if "speed" in mapping.roles and "heat" in mapping.roles and "heat" not in mapping.given:
        table, index = mapping.table, mapping.roles["heat"][0]
        if table.headers[index].key not in ("heat", "qextra"):
            del mapping.roles["heat"]
            table.note(
                "unread_column",
                f"{table.label(index)} is taken to warm the cabin, and is not read. If it warms the battery, "
                f"say {column_option('heat', table.reference(index))}.",
            )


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
        log.keep(kept)
    if "soc" in log.channels or log.source.drives or log.source.gaps == "rests":
        log.gaps = np.union1d(log.gaps, parked_gaps(log.time)) if is_measured else log.gaps
    if is_measured and "step" in log.support:
        log.gaps = np.union1d(
            log.gaps, steps_without_rows(log.time, log.support["step"], log.support.get("record"))
        )
    for name in log.channels.keys() & {*LOADS, *COUNTERS, "soc"}:
        if not np.isfinite(log.channels[name]).all():
            log.channels[name] = _held(log.channels[name], np.union1d(log.gaps, log.restarts()))


def _held(values: Array, breaks: Any) -> Array:
    """A missing value is the last one. After a break it is the next, because a car may have been charged there."""
    rows, known = np.arange(len(values)), np.isfinite(values)
    last = np.maximum.accumulate(np.where(known, rows, known.argmax()))
    following = np.minimum.accumulate(np.where(known, rows, last[-1])[::-1])[::-1]
    stretch = np.searchsorted(breaks, rows)
    looks_ahead = (stretch[last] != stretch) & (stretch[following] == stretch)
    return np.nan_to_num(values[np.where(looks_ahead, following, last)])
