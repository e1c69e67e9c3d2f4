"""Turns connect() into equations: in each set of joined connectors, potentials are equal and flows sum to zero."""

from collections.abc import Iterable, Iterator
from typing import Any

from battherm.compilers.embedded.faults import Mistake, Place
from battherm.compilers.embedded.flattening.classes import Component
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Context
from battherm.compilers.embedded.symbolic.expressions import Absent, Evaluator
from battherm.compilers.embedded.symbolic.variables import Scalar

_End = tuple[Scalar, bool]
"""A variable of a connector, and whether that connector is the class's own rather than a component's."""


class Connections:
    """The sets of connector variables that connect() has joined so far."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self._sets: dict[_End, list[_End]] = {}
        self._places: dict[_End, Place | None] = {}

    def add(self, clause: syntax.Connect, context: Context) -> None:
        """Join two connectors, unless one of them is switched off."""
        try:
            sides = [self._evaluate(side, context) for side in (clause.first, clause.second)]
        except Absent:
            return
        if _structure(sides[0]) != _structure(sides[1]):
            raise Mistake(f"{clause.first} and {clause.second} differ in their variables or their sizes.")
        outside = [_is_own_connector(side, context) for side in (clause.first, clause.second)]
        for pair in zip(*map(ops.elements, sides), strict=True):
            first, second = map(self._evaluate.variables.scalar_of, pair)
            if first is None and second is None:
                message = f"The parameters in {clause.first} and {clause.second} differ."
                self._evaluate.effects.require(ops.COMPARISONS["=="](*pair), message, clause.place)
            elif first is None or second is None or _is_flow(first) != _is_flow(second):
                raise Mistake(f"{clause.first} and {clause.second} are not connectors of one kind.")
            else:
                self._join(
                    (first, outside[0] and _is_flow(first)),
                    (second, outside[1] and _is_flow(second)),
                    clause.place,
                )

    def equations(self, scalars: Iterable[Scalar]) -> Iterator[tuple[Any, Any, Place | None]]:
        """Left side, right side and place. Nothing flows through a connector that is not connected."""
        for end, joined in self._sets.items():
            if end != joined[0]:
                continue
            if _is_flow(end[0]):
                flows = ops.array(
                    ops.negative(scalar.symbol) if is_outside else scalar.symbol
                    for scalar, is_outside in joined
                )
                yield ops.reduce(ops.add, 0, flows), 0, self._places[end]
            else:
                yield from ((end[0].symbol, other[0].symbol, self._places[other]) for other in joined[1:])
        for scalar in scalars:
            if _is_flow(scalar) and (scalar, False) not in self._sets:
                yield scalar.symbol, 0, scalar.component.place

    def _join(self, first: _End, second: _End, place: Place | None) -> None:
        for end in (first, second):
            self._sets.setdefault(end, [end])
            self._places.setdefault(end, place)
        larger, smaller = sorted((self._sets[first], self._sets[second]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            self._sets.update(dict.fromkeys(smaller, larger))


def _is_flow(scalar: Scalar) -> bool:
    return "flow" in scalar.component.prefixes


def _is_own_connector(reference: syntax.Reference, context: Context) -> bool:
    first = context.scope.find(reference.names[0])
    return (
        isinstance(first, Component) and first.inner() is first and first.type.definition.kind == "connector"
    )


def _structure(value: Any) -> Any:
    first = next(iter(ops.boxed(value).flat), None)
    fields = {name: _structure(field) for name, field in first.items()} if isinstance(first, dict) else None
    return ops.shape_of(value), fields
