"""Holds parameters and fixed start values to their `min` and `max`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import Mistake, Place
from battherm.compilers.embedded.flattening.classes import Component
from battherm.compilers.embedded.flattening.modifiers import binding
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import SideEffects
from battherm.compilers.embedded.symbolic.variables import Variables

_SIDES = {"min": ("<", "below"), "max": (">", "above")}


@dataclass(frozen=True)
class _Limit:
    subject: str
    side: str
    values: list[Any]
    limits: list[Any]
    place: Place | None


def check_limits(components: Sequence[Component], variables: Variables, effects: SideEffects) -> None:
    """Declared values are checked now. Those that follow from settable parameters are checked in the FMU too."""
    found = [limit for component in components for limit in _limits(component, variables)]
    numbers = iter(
        at_defaults([each for limit in found for each in (*limit.values, *limit.limits)], variables)
    )
    checked: dict[tuple[int, str], float] = {}
    for limit in found:
        relation, word = _SIDES[limit.side]
        values, limits = ([next(numbers) for _ in limit.values] for _ in range(2))
        for value, bound in zip(values, limits, strict=True):
            if ops.COMPARISONS[relation](value, bound):
                raise Mistake(
                    f"{limit.subject} is {value:g}, {word} its {limit.side} of {bound:g}.", limit.place
                )
        broken = [
            ops.COMPARISONS[relation](value, bound)
            for value, bound in zip(limit.values, limit.limits, strict=True)
            if not _is_covered(value, bound, limit.side, variables, checked)
        ]
        holds = ops.negation(ops.reduce(ops.disjunction, False, ops.array(broken)))
        effects.require(holds, f"{limit.subject} is {word} its {limit.side}.", limit.place)


def at_defaults(values: Sequence[Any], variables: Variables) -> list[float]:
    """NaN where a value follows from anything but parameters that have defaults."""
    if not any(map(ops.is_symbolic, values)):
        return [float(value) for value in values]
    joined = ops.column(values)
    symbols = ca.symvar(joined)
    defaults = [
        variables.parameter_symbols.get(symbol.element_hash(), (None, np.nan))[1] for symbol in symbols
    ]
    found: list[float] = ca.Function("defaults", [ops.column(symbols)], [joined])(defaults).elements()
    return found


def _limits(component: Component, variables: Variables) -> Iterator[_Limit]:
    if component.base_type not in ("Real", "Integer"):
        return
    for side in _SIDES:
        if (limits := variables.attribute(component, side)) is None:
            continue
        if component.variability in ("parameter", "constant"):
            source, subject = binding(component.modifiers), component.name
            values = ops.elements(variables.value(component))
            chosen = [True] * len(values)
        elif start := component.attribute("start"):
            source, subject = start[0], f"The start of {component.name}"
            values, chosen = (
                ops.elements(variables.attribute(component, "start")),
                variables.is_fixed(component),
            )
        else:
            continue
        pairs = [pair for *pair, wanted in zip(values, ops.elements(limits), chosen, strict=True) if wanted]
        place = (source and source.written.place) or component.place
        yield _Limit(subject, side, [value for value, _ in pairs], [bound for _, bound in pairs], place)


def _is_covered(value: Any, bound: Any, side: str, variables: Variables, checked: dict[Any, Any]) -> bool:
    """Whether it is checked already: the FMU refuses a settable parameter that is outside a constant limit."""
    if not ops.is_symbolic(value) or ops.is_symbolic(bound):
        return False
    key = value.element_hash(), side
    if key not in checked and key[0] in variables.parameter_symbols:
        own = variables.attribute(variables.parameter_symbols[key[0]][0], side)
        limits = [] if own is None else ops.elements(own)
        if limits and not any(map(ops.is_symbolic, limits)):
            checked[key] = (min if side == "min" else max)(limits)
    if key in checked and not ops.COMPARISONS[_SIDES[side][0]](checked[key], bound):
        return True
    checked[key] = bound
    return False
