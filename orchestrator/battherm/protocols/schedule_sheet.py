"""A protocol as the numbered steps that a cycler and a chamber are programmed with."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from battherm.errors import InputError
from battherm.protocols.segments import Protocol, Repeat, Segment, Until, longest

MOST_STEPS = 1_000_000
_ZERO_CELSIUS = 273.15
_COLUMN_OF_INPUT = {
    "current": "current [A]",
    "power": "power [W]",
    "V_hold": "voltage [V]",
    "Q_extra": "heat [W]",
    "T_ambient": "T_ambient [degC]",
    "fan": "fan",
    "solar": "solar [W/m2]",
}
_LOAD_COLUMNS = ("current [A]", "power [W]", "voltage [V]", "heat [W]")
_ORDER = ("step", "action", "start [s]", "duration [s]", *_COLUMN_OF_INPUT.values())
_LAST = ("until", "cut back", "go to step", "times in all")


def sheet(protocol: Protocol, one_c: float) -> dict[str, list[Any]]:
    """Columns by their headers. Current is positive on discharge, and a repeat is a `loop` step.

    `start [s]` is when a step first begins. It is left empty once an `until` has made that unknown.
    """
    writer = _SheetWriter(one_c)
    writer.add(protocol)
    used = dict.fromkeys(header for row in writer.rows for header in row)
    others = [header for header in used if header not in _ORDER + _LAST]
    headers = [header for header in (*_ORDER, *others, *_LAST) if header in used]
    return {header: [row.get(header) for row in writer.rows] for header in headers}


@dataclass
class _SheetWriter:
    one_c: float
    rows: list[dict[str, Any]] = field(default_factory=list)
    surroundings: dict[str, float] = field(default_factory=dict)
    now: float | None = 0.0

    def add(self, protocol: Protocol) -> None:
        for item in protocol:
            if isinstance(item, Repeat):
                self._loop(item)
            else:
                self._segment(item)

    def _loop(self, repeat: Repeat) -> None:
        first, began, before = len(self.rows) + 1, self.now, dict(self.surroundings)
        self.add(repeat.protocol)
        times = repeat.times
        # Surroundings persist, so a first pass that inherits them differs from the others.
        opening = self.rows[first - 1]
        changed = [key for key, last in self.surroundings.items() if before.get(key) != last]
        inherits = any(opening.get(key) == before.get(key) for key in changed)
        if inherits and times > 1 and not repeat.until:
            first, began, times = len(self.rows) + 1, self.now, times - 1
            self.add(repeat.protocol)
        if times > 1 or repeat.until:
            self._append({"action": "loop", "go to step": first, "times in all": times}, repeat.until)
        if began is None or self.now is None or repeat.until:
            self.now = None
        else:
            self.now = began + times * (self.now - began)

    def _segment(self, segment: Segment) -> None:
        settings, length = segment.settings(self.one_c), longest(segment)
        if segment.profile is None or length is None:
            self._step(segment, settings, length)
            return
        time = segment.profile.time
        for index in range(int((time < length).sum())):
            row = {name: float(values[index]) for name, values in segment.profile.inputs.items()}
            end = min(float(time[index + 1]), length) if index + 1 < len(time) else length
            if end > time[index]:
                self._step(segment, settings | row, end - float(time[index]))

    def _step(self, segment: Segment, settings: dict[str, float], length: float | None) -> None:
        cells = {
            _COLUMN_OF_INPUT.get(name, name): value - _ZERO_CELSIUS * (name == "T_ambient")
            for name, value in settings.items()
        }
        self.surroundings |= {header: value for header, value in cells.items() if header not in _LOAD_COLUMNS}
        row = {"action": _action(settings), "start [s]": self.now, "duration [s]": length}
        if cut := segment.cut_back:
            row["cut back"] = (
                f"to {100 * cut.factor:g} % while {cut.output} >= {_level(cut.output, cut.level)}"
            )
        self._append(row | self.surroundings | cells, segment.until)
        self.now = None if self.now is None or length is None or segment.until else self.now + length

    def _append(self, row: dict[str, Any], until: Sequence[Until]) -> None:
        if len(self.rows) == MOST_STEPS:
            raise InputError(f"The schedule has more than {MOST_STEPS:,} steps. Shorten its profiles.")
        ends = {"until": " or ".join(map(self._condition, until))} if until else {}
        self.rows.append({"step": len(self.rows) + 1, **row, **ends})

    def _condition(self, until: Until) -> str:
        relation = {None: "reaches", True: ">=", False: "<="}[until.rising]
        level = until.level * (self.one_c if until.is_c_rate else 1.0)
        return f"{until.output} {relation} {_level(until.output, level)}"


def _action(settings: dict[str, float]) -> str:
    if settings.get("V_hold"):
        return "hold voltage"
    load = settings.get("current") or settings.get("power") or 0.0
    if load:
        return "discharge" if load > 0 else "charge"
    return "heat" if settings.get("Q_extra") else "rest"


def _level(output: str, level: float) -> str:
    if output.startswith("T_"):
        return f"{level - _ZERO_CELSIUS:g} degC"
    return f"{level:g}" + {"voltage": " V", "current": " A"}.get(output, "")
