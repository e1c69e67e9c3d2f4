"""Runs a protocol on a model, in pieces of bounded size."""

import math
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from battherm.compilers.interface import Variable
from battherm.errors import InputError, RunError, did_you_mean
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.counts import cell_counts
from battherm.model.defaults import unset_surroundings
from battherm.protocols.segments import (
    LOADS,
    Protocol,
    Repeat,
    Segment,
    Until,
    distinct_segments,
    fixed_duration,
    longest,
    segment_count,
)
from battherm.quantities import units
from battherm.quantities.values import Array
from battherm.runtime import OutputRows, RunEnded, Stop

Rows = dict[str, Array]
Piece = tuple[Rows, NDArray[np.bool_]]
"""Rows, and which of them belong to the log."""
Playing = Generator[Piece, None, Stop | None]

MOST_SEGMENTS = 10_000_000
MOST_ROWS = 200_000_000
LONGEST_WAIT = 30 * 86400.0
_SI_UNITS = ("", "1", "A", "V", "W", "K", "W/m2")
_ROWS_AT_ONCE = 50_000
_MOST_PLANNED_ROWS = 300_000
_VALUES_AT_ONCE = 5_000_000
_SEGMENTS_AT_ONCE = 2_000
# Seconds after a change of the inputs: each of the first 20, and then 5 % apart. A peak that comes later is
# broader too, so these miss it by under 0.1 % of its height.
_WATCHED = np.r_[np.arange(1.0, 20), 20 * 1.05 ** np.arange(400)]
_OUT_OF_CHARGE = (Stop("soc", -0.1, rising=False), Stop("soc", 1.1, rising=True))


def play(model: Model, protocol: Protocol, every: float, *, edges: bool = False) -> Iterator[Rows]:
    """Simulate a protocol, and yield the rows in pieces so that a long run needs little memory.

    Parameters
    ----------
    model
        The model. Unless `T_start` is set, it starts at the protocol's first ambient temperature.
    protocol
        The segments to run.
    every
        The time between rows, in s.
    edges
        Also log both sides of each change of segment, as a cycler does.

    Yields
    ------
    Rows
        Columns in SI units: `time`, the inputs that the protocol sets, and the outputs other than fields.

    Raises
    ------
    InputError
        If the protocol is empty or too long, has a segment with no end, or sets an unknown input.
    RunError
        If the simulation fails, or an `Until` is never reached. Also after the last row, if the FMU asks to
        end the run.
    """
    for rows, logged in _pieces(model, protocol, every, edges=edges):
        if logged.any():
            yield {name: column[logged] for name, column in rows.items()}


def watch(model: Model, protocol: Protocol, every: float) -> Iterator[Piece]:
    """As `play`, with the rows that extremes need: both sides of each change of the inputs, and times after it."""
    return _pieces(model, protocol, every, watching=True)


def _pieces(
    model: Model, protocol: Protocol, every: float, edges: bool = False, watching: bool = False
) -> Iterator[Piece]:
    check_protocol(model, protocol, every)
    model = _starting_at_ambient(model, protocol)
    player = _Player(model, protocol, every, edges, watching)
    with model.start(player.first_inputs) as run:
        yield from player.play(run)


def has_fixed_inputs(protocol: Protocol, every: float) -> bool:
    """Return whether the inputs are known before the run, and their table fits in memory with ease."""

    def is_fixed(items: Protocol) -> bool:
        return all(
            not item.until and (is_fixed(item.protocol) if isinstance(item, Repeat) else not item.cut_back)
            for item in items
        )

    segments = list(distinct_segments(protocol))
    shortest = min([every, *(segment.every for segment in segments if segment.every)])
    longest_table = max(
        len(segment.profile.time) if segment.profile else len(_WATCHED) // 10 for segment in segments
    )
    rows = fixed_duration(protocol) / shortest + segment_count(protocol) * longest_table
    return is_fixed(protocol) and rows <= _MOST_PLANNED_ROWS


def planned_inputs(model: Model, protocol: Protocol, every: float) -> Piece:
    """Return the time and the inputs of all rows of `watch`, for a protocol that `has_fixed_inputs`."""
    check_protocol(model, protocol, every)
    pieces = list(_Player(model, protocol, every, edges=False, watching=True).play(_DryRun()))
    rows = {name: np.concatenate([piece[name] for piece, _ in pieces]) for name in pieces[0][0]}
    return rows, np.concatenate([logged for _, logged in pieces])


class _DryRun:
    """Takes a table of inputs, and simulates nothing."""

    def advance(self, time: Array, *_: Any) -> OutputRows:
        return OutputRows(time, {})


def play_both(
    leader: Model, follower: Model, protocol: Protocol, every: float, outputs: Sequence[str]
) -> Iterator[tuple[Rows, Rows]]:
    """Outputs of two builds at equal times: `leader` decides when each segment ends, and `follower` gets its inputs."""
    first_inputs = _Player(leader, protocol, every, edges=True).first_inputs
    with _starting_at_ambient(follower, protocol).start(first_inputs) as run:
        for rows in play(leader, protocol, every, edges=True):
            yield (
                rows,
                run.advance(rows["time"], {name: rows[name] for name in first_inputs}, outputs).outputs,
            )


def _starting_at_ambient(model: Model, protocol: Protocol) -> Model:
    ambient = first_ambient(protocol)
    if ambient is not None and "T_start" in model.info.parameters and "T_start" not in model.values:
        return model.with_values({"T_start": ambient})
    return model


def record(model: Model, protocol: Protocol, every: float, *, edges: bool = False) -> Rows:
    """Simulate a protocol, and return all its rows at once.

    Parameters
    ----------
    model
        The model. Unless `T_start` is set, it starts at the protocol's first ambient temperature.
    protocol
        The segments to run.
    every
        The time between rows, in s.
    edges
        Also log both sides of each change of segment, as a cycler does.

    Returns
    -------
    Rows
        Columns in SI units: `time`, the inputs that the protocol sets, and the outputs other than fields.

    Raises
    ------
    InputError, RunError
        As for `play`.
    """
    pieces = list(play(model, protocol, every, edges=edges))
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def first_ambient(protocol: Protocol) -> float | None:
    """Return the first ambient temperature that the protocol sets, in K."""
    for segment in distinct_segments(protocol):
        if segment.profile and "T_ambient" in segment.profile.inputs:
            return float(segment.profile.inputs["T_ambient"][0])
        if "T_ambient" in (settings := segment.settings(0.0)):
            return settings["T_ambient"]
    return None


def unset_inputs(model: Model, protocol: Protocol, varied: Collection[str] = ()) -> list[Notice]:
    """Warn if no segment sets the air, or the first does not set the coolant, unless they are `varied`."""
    air = [] if first_ambient(protocol) is None else ["T_ambient"]
    segments = list(distinct_segments(protocol))
    flow = ["massFlow"] if any("massFlow" in segment.inputs for segment in segments) else []
    # A cold plate needs its coolant's temperature only once there is a flow.
    first = next((i for i, segment in enumerate(segments) if segment.inputs.get("massFlow")), 0)
    by_then = [name for segment in segments[: first + 1] for name in segment.input_names()]
    which = "The first segment with a flow" if first else "The first segment"
    return [
        *unset_surroundings(model, [*varied, *air, "T_coolant", "massFlow"], "No segment sets `{}`"),
        *unset_surroundings(
            model, [*varied, *by_then, *flow, "T_ambient"], which + " has no `inputs: {{{}: ...}}`"
        ),
    ]


def one_c(model: Model) -> float:
    """Return the current of 1C in A, which empties the battery in an hour."""
    if "capacity" not in model.info.parameters:
        raise InputError(f"A C-rate needs a `capacity`, which {model.name} lacks. Give the current in A.")
    return float(model.value("capacity")) * cell_counts(model)[1] / 3600


def check_protocol(model: Model, protocol: Protocol, every: float) -> None:
    """Raise `InputError` if the protocol cannot be run on the model with a row `every` so many seconds."""
    count = segment_count(protocol)
    if not 0 < count <= MOST_SEGMENTS:
        raise InputError(f"The protocol has {count:,} segments; 1 to {MOST_SEGMENTS:,} can be run.")
    if not every > 0 or fixed_duration(protocol) / every > MOST_ROWS:
        raise InputError(f"A row every {every:g} s gives more than {MOST_ROWS:,} rows. Make `every` longer.")
    for segment in distinct_segments(protocol):
        if longest(segment) is None and not segment.until:
            raise InputError("A segment never ends. Give it `for` or `until`.")
        for name in segment.input_names():
            if name not in model.info.inputs:
                raise InputError(
                    f"{model.name} has no input '{name}'.{did_you_mean(name, model.info.inputs)}"
                )
            if name not in segment.inputs:
                _check_is_si(model, name)


def _check_is_si(model: Model, name: str) -> None:
    """A segment's own keys and its profile are in SI units, and another tool's FMU need not be."""
    unit = model.info.inputs[name].unit
    if unit not in _SI_UNITS and {"factor", "offset"} & set(units.in_base_units(unit) or {}):
        raise InputError(
            f"{model.name} takes {name} in {unit}, which is no SI unit. Set it under the segment's `inputs`, "
            "or run the FMU in `cosimulate`. Both convert it."
        )


def _instants(time: Any) -> Any:
    """Rounded, so that 3 × 0.1 s and 0.3 s are one instant."""
    return np.round(time, 9)


def _at_rest(variable: Variable) -> float | Array:
    value = 0.0 if variable.name in LOADS or variable.default is None else variable.default
    return np.full(variable.shape, value, float) if variable.shape else float(value)


class _Player:
    """Fixed segments that follow each other go to the FMU as one table, so Python is not in their loop."""

    def __init__(
        self, model: Model, protocol: Protocol, every: float, edges: bool, watching: bool = False
    ) -> None:
        self.model, self.protocol, self.every, self.edges = model, protocol, every, edges
        self.watching = watching
        segments = list(distinct_segments(protocol))
        self.one_c = one_c(model) if any(s.c_rate for s in segments) else 0.0
        names = dict.fromkeys(name for s in segments for name in s.input_names())
        self.held: dict[str, Any] = {name: _at_rest(model.info.inputs[name]) for name in names}
        if (ambient := first_ambient(protocol)) is not None:
            self.held["T_ambient"] = ambient
        self.first_inputs = dict(self.held)
        # A temperature per cell of a module is logged; a field is not.
        self.outputs = [n for n, output in model.info.outputs.items() if len(output.shape) < 2]
        width = sum(math.prod(model.info.outputs[name].shape) for name in self.outputs)
        self.rows_at_once = min(_ROWS_AT_ONCE, max(_VALUES_AT_ONCE // max(width, 1), 2 * len(_WATCHED)))
        self.now, self.has_ended = 0.0, False
        self.last_row: Rows = {}
        self.run: Any = None

    def play(self, run: Any) -> Iterator[Piece]:
        self.run = run
        yield from self._sequence(iter(self.protocol), [])
        if not self.edges:
            yield self.last_row, np.ones(1, bool)

    def _sequence(self, items: Iterator[Segment | Repeat], outer: list[Stop]) -> Playing:
        """Run the items in order. Return the stop of `outer` that ended them early, or None."""
        for group in _grouped(items):
            first = group[0]
            if isinstance(first, Repeat):
                own = [stop for until in first.until for stop in self._stops(until, self.held, 0.0)]
                stopped = yield from self._sequence(_unrolled(first), outer + own)
            elif _is_fixed(first):
                stopped = yield from self._fixed(group, outer)
            else:
                stopped = yield from self._single(first, outer)
            if stopped in outer:
                return stopped
        return None

    def _apply_settings(self, segment: Segment) -> dict[str, float]:
        rested = {name: 0.0 if name in LOADS else value for name, value in self.held.items()}
        self.held = rested | segment.settings(self.one_c)
        return self.held

    def _fixed(self, segments: Sequence[Any], stops: list[Stop]) -> Playing:
        rows = [self._apply_settings(segment) for segment in segments]
        switch_times = _instants(self.now + np.cumsum([0.0] + [segment.duration for segment in segments]))
        table = {name: np.array([row[name] for row in rows]) for name in self.held}
        return (
            yield from self._table(
                switch_times[:-1], table, switch_times[-1], segments[0].every, stops, self.edges
            )
        )

    def _single(self, segment: Segment, outer: list[Stop]) -> Playing:
        settings = self._apply_settings(segment)
        offsets = segment.profile.time if segment.profile else np.zeros(1)
        table = {name: np.full((len(offsets), *np.shape(value)), value) for name, value in settings.items()}
        table |= segment.profile.inputs if segment.profile else {}
        if (cut := segment.cut_back) and self._reading(cut.output, settings) >= cut.level:
            table |= {name: table[name] * cut.factor for name in ("current", "power") if name in table}
        drive = sum(float(table[name].mean()) for name in ("current", "power") if name in table)
        stops = outer + [stop for until in segment.until for stop in self._stops(until, settings, drive)]
        length = longest(segment)
        guards = list(_OUT_OF_CHARGE) if length is None and "soc" in self.outputs else []
        began = self.now
        end = _instants(began + (LONGEST_WAIT if length is None else length))
        switch_times = _instants(began + offsets)
        stopped = yield from self._table(switch_times, table, end, segment.every, stops + guards, False)
        if length is None and stopped not in stops:
            wanted = " or ".join(f"{until.output} = {until.level:g}" for until in segment.until)
            why = f"the state of charge reached {stopped.level:g}" if stopped else "30 days passed"
            raise RunError(
                f"The segment that starts at {began:g} s never reaches {wanted} (SI units): {why} first. "
                "Check the level and the load's sign (discharge is positive), or add `for`."
            )
        return stopped

    def _reading(self, output: str, inputs: Mapping[str, float]) -> float:
        return float(self.run.advance(np.array([self.now]), inputs, [output]).outputs[output][-1])

    def _stops(self, until: Until, inputs: Mapping[str, float], drive: float) -> list[Stop]:
        if until.output == "current":
            size = abs(until.level) * (one_c(self.model) if until.is_c_rate else 1.0)
            if until.rising:
                return [Stop("I_terminal", size, True), Stop("I_terminal", -size, False)]
            charging = self._reading("I_terminal", inputs) < 0
            return [Stop("I_terminal", -size if charging else size, charging)]
        rising = until.rising
        if rising is None and drive and until.output in ("voltage", "soc"):
            rising = drive < 0
        if rising is None:
            rising = self._reading(until.output, inputs) < until.level
        return [Stop(until.output, until.level, rising)]

    def _table(
        self,
        switch_times: Array,
        table: Rows,
        end: float,
        every: float | None,
        stops: list[Stop],
        both_sides: bool,
    ) -> Playing:
        """Play inputs that change at `switch_times`, from now until `end` or a stop."""
        every = every or self.every
        switch_times[0] = self.now
        while True:
            first_switch = int(np.searchsorted(switch_times, self.now, "right"))
            first_log_index = np.floor(self.now / every)
            until = min(end, _instants((first_log_index + self.rows_at_once) * every))
            if first_switch + self.rows_at_once < len(switch_times):
                until = min(until, switch_times[first_switch + self.rows_at_once])
            watched = np.zeros(0)
            if self.watching:
                watched, until = _watched_times(
                    switch_times[first_switch - 1 :], self.now, until, every, self.rows_at_once
                )
            log_times = _instants(np.arange(first_log_index, np.ceil(until / every) + 1) * every)
            log_times = log_times[(log_times >= self.now) & (log_times < until)]
            changes = switch_times[
                np.searchsorted(switch_times, self.now) : np.searchsorted(switch_times, until)
            ]
            time = np.unique(np.r_[self.now, log_times, changes, watched, until])
            row = np.searchsorted(switch_times, time, "right") - 1
            if both_sides or self.watching:
                before = np.flatnonzero(np.diff(row)) + 1
                time, row = np.insert(time, before, time[before]), np.insert(row, before, row[before - 1])
            rows, stopped = self._advance(time, row, table, stops)
            keep = np.ones(len(rows["time"]), bool) if self.edges else np.isin(rows["time"], log_times)
            if self.watching:
                keep[:-1] &= np.diff(rows["time"]) > 0
            keep[-1] = self.has_ended or (self.edges and (stopped is not None or until >= end))
            yield rows, keep
            if self.has_ended:
                raise RunEnded.of(self.model.fmu.binary, self.now)
            if stopped is not None or until >= end:
                return stopped

    def _advance(self, time: Array, row: Any, table: Rows, stops: list[Stop]) -> tuple[Rows, Stop | None]:
        trace = self.run.advance(
            time, {name: column[row] for name, column in table.items()}, self.outputs, stops
        )
        reached = row[: len(trace.time)].copy()
        if len(reached) > 1 and trace.time[-1] < time[len(reached) - 1]:
            reached[-1] = reached[-2]
        rows = {
            "time": trace.time,
            **{name: column[reached] for name, column in table.items()},
            **trace.outputs,
        }
        self.now, self.has_ended = float(trace.time[-1]), trace.has_ended
        self.held = {name: rows[name][-1] for name in table}
        self.last_row = {name: column[-1:] for name, column in rows.items()}
        return rows, trace.stopped


def _watched_times(
    switch_times: Array, now: float, until: float, every: float, most: int
) -> tuple[Array, float]:
    """The times after each switch at which the log is too coarse, and `until`, earlier if they are too many."""
    offsets = _WATCHED[np.diff(_WATCHED, prepend=0.0) < every]
    starts = switch_times[: np.searchsorted(switch_times, until)]
    counts = np.searchsorted(offsets, np.diff(starts, append=until))
    fitting = int(np.searchsorted(np.cumsum(counts), most, "right"))
    if fitting < len(starts):
        starts, counts, until = starts[:fitting], counts[:fitting], float(starts[fitting])
    within_switch = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    times = _instants(np.repeat(starts, counts) + offsets[within_switch])
    return times[(times > now) & (times < until)], until


def _is_fixed(item: Segment | Repeat) -> bool:
    return isinstance(item, Segment) and not (item.until or item.profile or item.cut_back)


def _unrolled(repeat: Repeat) -> Iterator[Segment | Repeat]:
    for _ in range(repeat.times):
        yield from repeat.protocol


def _grouped(items: Iterator[Segment | Repeat]) -> Iterator[list[Any]]:
    """Runs of fixed segments that are logged alike; anything else alone."""
    group: list[Any] = []
    for item in items:
        joins = (
            group
            and _is_fixed(item)
            and _is_fixed(group[0])
            and getattr(item, "every", None) == group[0].every
        )
        if group and (not joins or len(group) == _SEGMENTS_AT_ONCE):
            yield group
            group = []
        group.append(item)
    if group:
        yield group
