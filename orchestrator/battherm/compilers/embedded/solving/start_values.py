"""The start value of each variable. Variables that are simply equal share the one that says most."""

import math
from collections.abc import Sequence
from typing import Any

from battherm.compilers.embedded.flattening.classes import Component
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.equations import Equation
from battherm.compilers.embedded.symbolic.variables import Scalar, Variables

_FROM_THE_TYPE = 10**6
_PREFER = 4  # StateSelect.prefer, counted from 1


class StartValues:
    """A start that is written further out says more than one inside a component, and that more than a type's."""

    def __init__(self, variables: Variables, equations: Sequence[Equation]) -> None:
        self._variables = variables
        self._attributes: dict[tuple[Component, str], list[Any] | None] = {}
        self._ranks: dict[Component, float] = {}
        self._fixed: dict[Component, list[bool]] = {}
        self._aliases: dict[Scalar, list[Scalar]] = {}
        for equation in equations:
            first, second = variables.scalar_of(equation.left), variables.scalar_of(equation.right)
            if first and second and self._is_declared(first) and self._is_declared(second):
                sets = (self._aliases.setdefault(each, [each]) for each in (first, second))
                larger, smaller = sorted(sets, key=len, reverse=True)
                if larger is not smaller:
                    larger += smaller
                    self._aliases.update(dict.fromkeys(smaller, larger))

    def own(self, scalar: Scalar) -> Any:
        """Its own `start` attribute, or 0."""
        return self._attribute(scalar, "start", 0.0)

    def shared(self, scalar: Scalar) -> Any:
        """The start that says most among the variables that are equal to it."""
        return self.own(self._best(scalar))

    def guess(self, scalar: Scalar) -> Any:
        """Where an iteration begins."""
        value = self.shared(scalar) if self._is_declared(scalar) else 0.0
        return value if self._variables.follows_parameters(value) else 0.0

    def nominal(self, scalar: Scalar) -> Any:
        """Its `nominal` attribute, or 1."""
        return self._attribute(scalar, "nominal", 1.0)

    def preferred(self, scalar: Scalar) -> Scalar:
        """The equal variable that `stateSelect` asks for as a state, or else this one."""
        candidates = [scalar, *self._aliases.get(scalar, ())]
        return next(
            (each for each in candidates if self._attribute(each, "stateSelect", 0) >= _PREFER), scalar
        )

    def is_fixed(self, scalar: Scalar) -> bool:
        """Whether its start must hold, and is not only a guess."""
        if scalar.component not in self._fixed:
            self._fixed[scalar.component] = self._variables.is_fixed(scalar.component)
        return self._is_declared(scalar) and self._fixed[scalar.component][scalar.index]

    def is_stated(self, scalar: Scalar) -> bool:
        """Whether the model gives it a start, and not only its type."""
        return self._is_declared(scalar) and self._rank(self._best(scalar)) < _FROM_THE_TYPE

    def has_start(self, scalar: Scalar) -> bool:
        """Whether it or an equal variable has a start, if only from its type."""
        return self._is_declared(scalar) and self._rank(self._best(scalar)) < math.inf

    def _is_declared(self, scalar: Scalar) -> bool:
        """And so is no derivative, nor a previous value."""
        return self._variables.scalars[scalar.component][scalar.index] is scalar

    def _best(self, scalar: Scalar) -> Scalar:
        return min(
            [scalar, *self._aliases.get(scalar, ())],
            key=lambda each: (not self.is_fixed(each), self._rank(each)),
        )

    def _rank(self, scalar: Scalar) -> float:
        component = scalar.component
        if component not in self._ranks:
            found = component.attribute("start")
            self._ranks[component] = (
                math.inf if not found else _FROM_THE_TYPE if found[1] else found[0].scope.instance.depth
            )
        return self._ranks[component]

    def _attribute(self, scalar: Scalar, name: str, default: float) -> Any:
        key = scalar.component, name
        if key not in self._attributes:
            stated = self._variables.attribute(*key)
            self._attributes[key] = None if stated is None else ops.elements(stated)
        values = self._attributes[key]
        return default if values is None else values[scalar.index]
