"""Subscripts that are only known at run time, and searches in tables.

CasADi's scalar graphs have neither, and would sum over the whole table. So each is written as
copysign(anchor, x), which has the right derivative of zero, and the C writer knows it by its anchor.
"""

import itertools
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import casadi as ca
import numpy as np

from battherm.compilers.embedded.symbolic import operations as ops


@dataclass(frozen=True)
class LookupTable:
    """`fetch` gives an entry. `below` counts the entries less than a value, and `up_to` equal ones too."""

    kind: Literal["fetch", "below", "up_to"]
    entries: Sequence[Any]
    anchor: Any


class Lookups:
    """`parameters` holds the hashes of the symbols that stay the same throughout a run."""

    def __init__(self, parameters: Container[int]) -> None:
        self._parameters = parameters
        self._tables: dict[Any, tuple[LookupTable, Sequence[Any]]] = {}

    @property
    def tables(self) -> list[LookupTable]:
        """All tables so far, in the order of their first use."""
        return [table for table, _ in self._tables.values()]

    def is_fixed(self, entries: Sequence[Any]) -> bool:
        """Whether the entries follow from parameters alone, so that they can be stored."""
        return all(symbol.element_hash() in self._parameters for symbol in ca.symvar(ops.column(entries)))

    def fetch(self, entries: Sequence[Any], position: Any) -> Any:
        """`position` counts from zero. Outside the table the result is NaN."""
        if not self.is_fixed(entries):
            return pick(entries, position)
        return ca.copysign(self._table("fetch", entries).anchor, position)

    def last_passed(self, entries: Sequence[Any], value: Any, *, or_equal: bool) -> Any:
        """The place, from 1, of the last of the fixed `entries` that `value` exceeds; 0 if none."""
        return ca.copysign(self._table("up_to" if or_equal else "below", entries).anchor, value)

    def _table(self, kind: Literal["fetch", "below", "up_to"], entries: Sequence[Any]) -> LookupTable:
        key = (kind, *map(identity, entries))
        if key not in self._tables:
            stored = entries
            if kind != "fetch":
                # The least of what follows rises even where the table does not, and has the same answer.
                stored = list(itertools.accumulate(reversed(entries), ops.minimum))[::-1]
            self._tables[key] = LookupTable(kind, stored, ca.SX.sym("anchor")), entries
        return self._tables[key][0]


def pick(entries: Sequence[Any], position: Any) -> Any:
    """A choice among all the entries, for where no table can be stored."""
    picked: Any = np.nan
    for place, entry in enumerate(entries):
        picked = ops.choose(position == place, entry, picked)
    return picked


def identity(value: Any) -> Any:
    """Equal for the same value, for as long as that value is kept alive."""
    if isinstance(value, np.ndarray | dict):
        return ops.shape_of(value), *map(identity, ops.elements(value))
    return ("symbol", value.element_hash()) if ops.is_symbolic(value) else value
