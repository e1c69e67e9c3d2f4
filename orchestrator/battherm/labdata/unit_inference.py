"""A missing unit of the time or the current, measured against an amp-hour counter that has one."""

from itertools import product
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.charge import COUNTERS
from battherm.labdata.headers import Unit, known_unit
from battherm.labdata.matching import ColumnMapping

_CHOICES = {"time": ("s", "ms", "min", "h"), "current": ("A", "mA")}
_AGREEMENT = 0.05
_FEWEST_INTERVALS = 5


def unit_by_counter(mapping: ColumnMapping, frame: Any, role: str) -> Unit | None:
    """The one unit of `role`, the time or the current, with which the current sums to the counter."""
    if not mapping.roles.keys() >= _CHOICES.keys():
        return None
    table = mapping.table
    time, current = (numbers(table, frame[mapping.roles[name][0]]) for name in _CHOICES)
    passed = np.abs(current[1:] + current[:-1]) / 2 * np.diff(time)
    is_steady = (np.abs(np.diff(current)) < 0.1 * np.abs(current[1:])) & (passed > 0)
    for name in (name for name in COUNTERS if name in mapping.roles):
        index = mapping.roles[name][0]
        unit, moves = mapping.stated_unit(name, index), np.abs(np.diff(numbers(table, frame[index])))
        usable = is_steady & (moves > 0)
        if unit is None or usable.sum() < _FEWEST_INTERVALS:
            continue
        coulombs_each = unit.scale * np.median(moves[usable] / passed[usable])
        fitting = [
            dict(zip(_CHOICES, pair, strict=True))[role]
            for pair in product(*(_possible(mapping, quantity) for quantity in _CHOICES))
            if abs(pair[0].scale * pair[1].scale / coulombs_each - 1) < _AGREEMENT
        ]
        if len(fitting) == 1:
            table.note(
                "assumed_unit",
                f"{table.label(mapping.roles[role][0])} has no unit. By the counter {table.label(index)} "
                f"it is in {fitting[0].name}.",
            )
            return fitting[0]
    return None


def _possible(mapping: ColumnMapping, role: str) -> list[Unit]:
    stated = mapping.stated_unit(role, mapping.roles[role][0])
    return [stated] if stated else [unit for name in _CHOICES[role] if (unit := known_unit(name))]
