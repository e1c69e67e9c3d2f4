"""Which column plays which role, and in which unit."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from battherm.errors import InputError, did_you_mean
from battherm.labdata.channels import SI_UNITS, TEMPERATURES
from battherm.labdata.headers import Unit, known_unit
from battherm.labdata.source import Column
from battherm.labdata.table import LabTable, column_option
from battherm.labdata.vendors import UNIT_IN_NAME, Vendor
from battherm.quantities import units

_SI = SI_UNITS | {"charged": "C", "discharged": "C", "frequency": "Hz", "phase": "rad"}
_SI |= dict.fromkeys(("Z_real", "Z_imag", "Z_abs"), "Ohm") | dict.fromkeys(("clock", "step_time"), "s")
_USUAL = {"C": "Ah", "K": "degC", "rad": "deg"}
_FOUND_BY_UNIT = ("time", "current", "voltage")
_MUST_BE_ONE = ("current", "voltage")
_NOT_THE_MEASUREMENT = re.compile("set|limit|target|max|min|range|aux|heat|fan|step|delta|control|ref|ocv")


@dataclass
class ColumnMapping:
    """The columns of each role. `meanings` tells the user how each column was read."""

    table: LabTable
    vendor: Vendor
    given: Mapping[str, Column]
    roles: dict[str, list[int]] = field(default_factory=dict)
    meanings: dict[int, str] = field(default_factory=dict)

    def free(self) -> list[int]:
        taken = {index for indices in self.roles.values() for index in indices}
        return [index for index in range(len(self.table.headers)) if index not in taken]

    def is_given(self, role: str) -> bool:
        return role in self.given and bool(self.given[role].columns)

    def stated_unit(self, role: str, index: int) -> Unit | None:
        """The unit that the user or the header gives."""
        si, header = si_of(role), self.table.headers[index]
        if role in self.given and (written := self.given[role].unit):
            return self._given_unit(role, written)
        unit = known_unit("As" if (si, header.unit) == ("C", "C") else header.unit)
        unit = unit or known_unit(UNIT_IN_NAME.get(header.key, ""))
        return unit if unit and unit.si == si else None

    def unit(self, role: str, index: int) -> Unit | None:
        """The stated unit, or else the one that the format always uses."""
        written = self.table.headers[index].unit
        if stated := self.stated_unit(role, index):
            return stated
        if written and role in ("current", "voltage"):
            raise self.unit_error(role, index, f"has the unit '{written}', which is not one of {role}")
        usual = self.vendor.units.get("T" if si_of(role) == "K" else role, "1" if si_of(role) == "1" else "")
        return known_unit(usual)

    def unit_error(self, role: str, index: int, why: str = "has no unit") -> InputError:
        option = column_option(role, self.table.reference(index), _USUAL.get(si_of(role), si_of(role)))
        return self.table.error(f"{self.table.label(index)} {why}. State its unit, such as {option}.")

    def _given_unit(self, role: str, written: str) -> Unit:
        si = si_of(role)
        if (unit := known_unit(written)) and unit.si == si and not written.startswith("M"):
            return unit
        try:
            return Unit(written, si, *units.converter(written, si))
        except InputError as error:
            raise self.table.error(f"the unit of {role}: {error}") from error


def si_of(role: str) -> str:
    return "K" if role.startswith("T_") else _SI.get(role, "")


def match(
    table: LabTable, vendor: Vendor, given: Mapping[str, Column], roles: Collection[str]
) -> ColumnMapping:
    """What the user gave comes first; the other `roles` are looked for among the remaining columns."""
    mapping = ColumnMapping(table, vendor, given)
    for role, column in given.items():
        if role not in roles and not role.startswith("T_"):
            choices = [*(r for r in roles if r not in ("clock", "step_time", "state")), *TEMPERATURES]
            raise table.error(f"`columns` names '{role}', which is no channel.{did_you_mean(role, choices)}")
        if column.columns:
            mapping.roles[role] = [table.find(name) for name in column.columns]
    for role in roles:
        if role not in mapping.roles and (found := _by_name(mapping, role)):
            mapping.roles[role] = _only(mapping, role, found)
    for role in _FOUND_BY_UNIT:
        timed = role == "time" and mapping.roles.keys() & {"clock", "step_time"}
        if role in roles and role not in mapping.roles and not timed and (found := _by_unit(mapping, role)):
            mapping.roles[role] = _only(mapping, role, found)
    return mapping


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
    if mapping.stated_unit(role, index) or role in ("state", "clock"):
        return True
    if header.key == "t":
        return header.name == "t" and not header.unit
    # A wrong unit on the current has to be shown. Elsewhere it marks another quantity, as in `Fan [rpm]`.
    if role in ("current", "voltage"):
        return len(header.key) > 1 or not header.unit
    if role in ("time", "step_time", "frequency") or role.startswith("Z_"):
        return known_unit(header.unit) is None
    return not header.unit


def _by_unit(mapping: ColumnMapping, role: str) -> list[int]:
    headers = mapping.table.headers
    found = [i for i in mapping.free() if (unit := known_unit(headers[i].unit)) and unit.si == si_of(role)]
    found = [i for i in found if not _NOT_THE_MEASUREMENT.search(headers[i].key.replace("terminal", ""))]
    # `Sensor A` is not in amperes.
    found = [i for i in found if not re.search("temp|sensor|probe|channel|^tc?$", headers[i].key)]
    return found or [i for i in mapping.free() if re.fullmatch(rf"(batt\w*|cell|pack){role}", headers[i].key)]


def _only(mapping: ColumnMapping, role: str, found: list[int]) -> list[int]:
    if len(found) > 1 and role in _MUST_BE_ONE:
        option = column_option(role, mapping.table.reference(found[0]))
        raise mapping.table.error(f"the {role} may be {mapping.table.labels(found)}. Choose with {option}.")
    return found[:1]
