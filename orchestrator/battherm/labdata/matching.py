"""Which column plays which role, and in which unit."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from battherm.errors import InputError, did_you_mean
from battherm.labdata.channels import SI_UNITS, TEMPERATURES
from battherm.labdata.headers import Unit, known_unit, multiple_of_unit
from battherm.labdata.source import Column
from battherm.labdata.table import LabTable, column_option
from battherm.labdata.vendors import (
    BATTERY_NAMES,
    ONE_WAY_CURRENTS,
    PICOLOG,
    PICOLOG_STATISTIC,
    UNIT_IN_NAME,
    Vendor,
)
from battherm.quantities import units

_SI = SI_UNITS | {"charged": "C", "discharged": "C", "frequency": "Hz", "phase": "rad"}
_SI |= dict.fromkeys(("Z_real", "Z_imag", "Z_abs"), "Ohm") | dict.fromkeys(("clock", "step_time"), "s")
_SI |= {"counter_electrode": "V", "charging_current": "A"}
SUPPORTING_ROLES = (
    "clock",
    "milliseconds",
    "step_time",
    "step",
    "record",
    "device",
    "state",
    "counter_electrode",
    "charging_current",
)
"""Columns that help to read or check the channels, and are none themselves."""
_USUAL = {"C": "Ah", "K": "degC", "rad": "deg"}
_FOUND_BY_UNIT = ("time", "current", "voltage")
_MUST_BE_ONE = ("current", "voltage")
_NOT_THE_MEASUREMENT = re.compile(
    "set|limit|target|max|min|range|aux|heat|fan|step|delta|control|ref|ocv|request|soll"
)
_OTHER_DEVICE = re.compile(r"motor|inverter|charger|dcdc|pump|compressor|^lv|12v|supply|coolant|flow|fuel")
_NAMED_IN_WORDS = {
    "current": re.compile(r"curr(ent)?\b|\bcur\b|strom|courant|\bm?amps\b|电流|電流|^i\b"),
    "voltage": re.compile(r"volt|\bvol\b|spannung|potential|电压|電[壓圧]|^[uv]\b"),
}


@dataclass
class ColumnMapping:
    """The columns of each role. `meanings` tells the user how each column was read.

    `tentative` roles were found by a loose name alone. They are reported, not asked about, if they cannot be read.
    """

    table: LabTable
    vendor: Vendor
    given: Mapping[str, Column]
    roles: dict[str, list[int]] = field(default_factory=dict)
    meanings: dict[int, str] = field(default_factory=dict)
    tentative: set[str] = field(default_factory=set)

    def free(self) -> list[int]:
        """The columns that have no role yet."""
        taken = {index for indices in self.roles.values() for index in indices}
        taken |= _further_statistics(self.table) if self.vendor is PICOLOG else set()
        return [index for index in range(len(self.table.headers)) if index not in taken]

    def is_given(self, role: str) -> bool:
        """True if the user named this role's columns."""
        return role in self.given and bool(self.given[role].columns)

    def stated_unit(self, role: str, index: int) -> Unit | None:
        """The unit that the user or the header gives."""
        si, header = si_of(role), self.table.headers[index]
        if role in self.given and (written := self.given[role].unit):
            return self._given_unit(role, written)
        unit = known_unit("As" if (si, header.unit) == ("C", "C") else header.unit)
        unit = unit or multiple_of_unit(header.unit) or known_unit(UNIT_IN_NAME.get(header.key, ""))
        return unit if unit and unit.si == si else None

    def unit(self, role: str, index: int) -> Unit | None:
        """The stated unit, or else the one that the format always uses."""
        written = self.table.headers[index].unit
        if stated := self.stated_unit(role, index):
            return stated
        if written and (role in ("current", "voltage") or " or " in written):
            raise self.unit_error(role, index, f"has the unit '{written}', which is not one of {role}")
        usual = self.vendor.units.get("T" if si_of(role) == "K" else role, "1" if role == "fan" else "")
        return known_unit(usual)

    def unit_error(self, role: str, index: int, why: str = "has no unit", likely: str = "") -> InputError:
        """`likely` is the unit that the values suggest."""
        unit = likely or _USUAL.get(si_of(role), si_of(role))
        option = column_option(role, self.table.reference(index), unit)
        return self.table.error(
            f"{self.table.label(index)} {why}. State its unit. If it is {unit}, say {option}."
        )

    def candidates(self, role: str) -> list[int]:
        """Free columns that look like a current or a voltage, by a word in their name or by their unit."""
        found = []
        for index in self.free():
            header = self.table.headers[index]
            unit = known_unit(header.unit)
            is_named = role in _NAMED_IN_WORDS and (
                _NAMED_IN_WORDS[role].search(header.words)
                or any(re.fullmatch(pattern, header.key) for pattern in BATTERY_NAMES[role])
            )
            if (unit.si == si_of(role) if unit else is_named) and (is_named or not _is_sensor(header.key)):
                found.append(index)
        return found

    def _given_unit(self, role: str, written: str) -> Unit:
        si = si_of(role)
        if (unit := known_unit(written)) and unit.si == si and not written.startswith("M"):
            return unit
        try:
            return Unit(written, si, *units.converter(written, si))
        except InputError as error:
            raise self.table.error(f"the unit of {role}: {error}") from error


def si_of(role: str) -> str:
    """The SI unit of a role's values; empty if it has none."""
    return "K" if role.startswith("T_") else _SI.get(role, "")


def match(
    table: LabTable, vendor: Vendor, given: Mapping[str, Column], roles: Collection[str]
) -> ColumnMapping:
    """What the user gave comes first; the other `roles` are looked for among the remaining columns."""
    mapping = ColumnMapping(table, vendor, given)
    for role, column in given.items():
        if role not in roles and not role.startswith("T_"):
            choices = [*(r for r in roles if r not in SUPPORTING_ROLES), *TEMPERATURES]
            raise table.error(f"`columns` names '{role}', which is no channel.{did_you_mean(role, choices)}")
        if column.columns:
            mapping.roles[role] = [table.find(name) for name in column.columns]
    for role in roles:
        if role not in mapping.roles and (found := _by_name(mapping, role)):
            mapping.roles[role] = _only(mapping, role, found)
    if "milliseconds" in mapping.roles and not mapping.roles.keys() & {"time", "clock", "step_time"}:
        mapping.roles["time"] = mapping.roles.pop("milliseconds")
    if "charging_current" in roles and "current" not in mapping.roles:
        _match_one_way_currents(mapping)
    for role in _FOUND_BY_UNIT:
        timed = role == "time" and mapping.roles.keys() & {"clock", "step_time"}
        if role in roles and role not in mapping.roles and not timed:
            _match_loosely(mapping, role)
    return mapping


def _match_one_way_currents(mapping: ColumnMapping) -> None:
    headers, candidates = mapping.table.headers, mapping.candidates("current")
    found = [[i for i in candidates if re.fullmatch(pattern, headers[i].key)] for pattern in ONE_WAY_CURRENTS]
    # Beside a third current, these two are the limits that a BMS sets.
    if all(len(indices) == 1 for indices in found) and len(candidates) == 2:
        mapping.roles["current"], mapping.roles["charging_current"] = found


def _further_statistics(table: LabTable) -> set[int]:
    """PicoLog gives each channel's last, average, lowest and highest reading in every interval. One is enough."""
    matches = {
        i: match for i, h in enumerate(table.headers) if (match := PICOLOG_STATISTIC.fullmatch(h.name))
    }
    order = ["max.", "min.", "ave.", "last"]
    best = {matches[i][1]: i for i in sorted(matches, key=lambda i: order.index(matches[i][2].lower()))}
    return matches.keys() - best.values()


def _by_name(mapping: ColumnMapping, role: str) -> list[int]:
    headers = mapping.table.headers
    for pattern in mapping.vendor.patterns(role):
        found = [
            i for i in mapping.free() if re.fullmatch(pattern, headers[i].key) and _fits(mapping, role, i)
        ]
        if found:
            return found
    return []


def _fits(mapping: ColumnMapping, role: str, index: int) -> bool:
    header = mapping.table.headers[index]
    if mapping.stated_unit(role, index) or role in ("state", "clock", "milliseconds"):
        return True
    if role == "step_time" and header.key == "step":
        return False  # without a unit, it is the step's number
    if header.key == "t":
        return header.name == "t" and not header.unit
    # A wrong unit on the current has to be shown. Elsewhere it marks another quantity, as in `Fan [rpm]`.
    if role in ("current", "voltage"):
        return len(header.key) > 1 or not header.unit
    if role in ("time", "step_time", "frequency") or role.startswith("Z_"):
        return known_unit(header.unit) is None
    return not header.unit or (role == "soc" and header.unit.lower() == "soc")


def _is_sensor(key: str) -> bool:
    """`Sensor A` is not in amperes."""
    return bool(re.search("temp|sensor|probe|channel|^tc?$", key))


def _match_loosely(mapping: ColumnMapping, role: str) -> None:
    """By the unit, or by a name such as `hv_current`. A column that is named as the battery's comes first."""
    headers = mapping.table.headers
    found = [
        index
        for index in mapping.candidates(role)
        if not _NOT_THE_MEASUREMENT.search(headers[index].key.replace("terminal", ""))
        and not _OTHER_DEVICE.search(headers[index].key)
    ]
    with_unit = [index for index in found if known_unit(headers[index].unit)]
    # One letter, as in `v_wheel`, says too little without a unit.
    found = with_unit or [
        i for i in found if not re.match(r"[iuv]\b(?! ?(bat|pack|cell|hv))", headers[i].words)
    ]
    for pattern in (*BATTERY_NAMES.get(role, ()), ".*(batt|pack|hv).*"):
        if named := [index for index in found if re.fullmatch(pattern, headers[index].key)]:
            found = named
            break
    # A logger's spare inputs are in volts too.
    is_needed = with_unit and (role != "voltage" or "current" in mapping.roles)
    if len(found) == 1 or (found and is_needed):
        mapping.roles[role] = _only(mapping, role, found)
        if not with_unit and not re.fullmatch(rf"(batt\w*|cell|pack){role}", headers[found[0]].key):
            mapping.tentative.add(role)


def _only(mapping: ColumnMapping, role: str, found: list[int]) -> list[int]:
    if len(found) > 1 and role in _MUST_BE_ONE:
        table = mapping.table
        option = column_option(role, table.reference(found[0]))
        table.questions.append(
            table.error(f"the {role} may be {table.labels(found)}. Choose one, as in {option}.")
        )
    return found[:1]
