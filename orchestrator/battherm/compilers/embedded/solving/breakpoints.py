"""Finds where the rates can change their course without an event, so that the solver does not step over it.

A narrow latent heat or a short pulse is invisible to error control when no stage of a step falls inside it. But
it has to be written with something that switches or turns: a comparison, `abs`, `min`, a table, a square, a
product, an `exp`, a `tanh`, a sine. The solver watches the arguments of those.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import casadi as ca

from battherm.compilers.embedded.solving.structure import incidence
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.lookups import Lookups

_BETWEEN_TWO = (ca.OP_LT, ca.OP_LE, ca.OP_FMIN, ca.OP_FMAX)
_KINK_AT_ZERO = (ca.OP_FABS, ca.OP_SIGN)
_SMOOTH_SWITCHES = (ca.OP_TANH, ca.OP_COSH, ca.OP_ATAN)
_POWERS = (ca.OP_SQ, ca.OP_POW, ca.OP_CONSTPOW)
_SUMS = (ca.OP_ADD, ca.OP_SUB)
_ONE_FACTOR = (ca.OP_NEG, ca.OP_TWICE, ca.OP_DIV)
# Of sums inside sums. A peak's shape is a short formula, and the rest of the model lies below it.
_SEARCH_DEPTH = 2
_TURNING_PHASE = {ca.OP_SIN: 0.5, ca.OP_COS: 0.0}


@dataclass(frozen=True)
class Breakpoints:
    """A step is cut short where one of the `margins` changes its sign, or one of the `counts` moves by 2 or more."""

    margins: Any
    counts: Any


def find_breakpoints(expressions: Any, indicators: Any, moving: Any, lookups: Lookups) -> Breakpoints:
    """`indicators` are the margins of the events, and `moving` the symbols that change within a step."""
    searches = {table.anchor.element_hash() for table in lookups.tables if table.kind != "fetch"}
    kinks, bases, exponents, counts = [], [], [], []
    for node in _nodes(ca.vertcat(expressions, indicators)):
        code = node.op()
        if code in _BETWEEN_TWO:
            kinks.append(node.dep(0) - node.dep(1))
        elif code in _KINK_AT_ZERO or code in _SMOOTH_SWITCHES:
            kinks.append(node.dep(0))
        elif code in _POWERS:
            bases.append(node.dep(0))
        elif code == ca.OP_EXP:
            exponents.append(node.dep(0))
        elif code in _TURNING_PHASE:
            counts.append(2 * ca.floor(node.dep(0) / math.pi + _TURNING_PHASE[code]))
        elif code == ca.OP_FLOOR:
            counts.append(2 * node)
        elif code == ca.OP_COPYSIGN and node.dep(0).element_hash() in searches:
            counts.append(node)
    # Arrhenius terms, and powers of something curved such as the I of I²R, are gentle and would only cost time.
    kinks += _without_moving_divisor(exponents, moving)
    kinks += _turning_points([*kinks, *indicators.elements()], moving)
    if bases and not moving.is_empty():
        is_curved = ca.which_depends(ops.column(bases), moving, 2, True)
        kinks += [base for base, curved in zip(bases, is_curved, strict=True) if not curved]
    return Breakpoints(_distinct_and_moving(kinks, moving), _distinct_and_moving(counts, moving))


def _without_moving_divisor(exponents: list[Any], moving: Any) -> list[Any]:
    divisors = [list(_divisors(exponent, _SEARCH_DEPTH)) for exponent in exponents]
    uses = _uses(divisors, moving)
    return [exponent for exponent, used in zip(exponents, uses, strict=True) if not any(used)]


def _turning_points(margins: list[Any], moving: Any) -> list[Any]:
    """What changes its sign where a square turns, or a product of factors that follow the same variables.

    Such a term rises and falls again, so a margin that holds it can be the same at both ends of a step.
    """
    products = [factors for margin in margins for factors in _products(margin, _SEARCH_DEPTH)]
    found = []
    for factors, uses in zip(products, _uses(products, moving), strict=True):
        for (first, used), (second, also_used) in combinations(zip(factors, uses, strict=True), 2):
            if used and used == also_used:
                is_square = ca.is_equal(first, second, _SEARCH_DEPTH)
                found += (
                    [first] if is_square else [first, second, ca.jacobian(first * second, moving[used[0]])]
                )
    return found


def _uses(groups: list[list[Any]], moving: Any) -> list[list[list[int]]]:
    """For each member of each group, the places of the moving symbols that it depends on."""
    uses = iter(incidence(ops.column(member for group in groups for member in group), moving))
    return [[next(uses) for _ in group] for group in groups]


def _divisors(node: Any, depth: int) -> Iterator[Any]:
    code = node.op()
    if code in (ca.OP_DIV, ca.OP_INV):
        yield node.dep(node.n_dep() - 1)
    if code in (ca.OP_MUL, *_ONE_FACTOR) or (depth and code in _SUMS):
        for side in range(2 if code in (ca.OP_MUL, *_SUMS) else 1):
            yield from _divisors(node.dep(side), depth - (code in _SUMS))


def _products(node: Any, depth: int) -> Iterator[list[Any]]:
    """The factors of each term of a sum."""
    factors = [node] if node.op() in _SUMS else _factors(node)
    if len(factors) > 1:
        yield factors
    for factor in factors:
        if depth and factor.op() in _SUMS:
            for side in (0, 1):
                yield from _products(factor.dep(side), depth - 1)


def _factors(node: Any) -> list[Any]:
    """Without divisors. A power gives its base twice."""
    if node.op() == ca.OP_MUL:
        return [*_factors(node.dep(0)), *_factors(node.dep(1))]
    if node.op() in _POWERS:
        return [node.dep(0)] * 2
    return _factors(node.dep(0)) if node.op() in _ONE_FACTOR else [node]


def _nodes(expressions: Any) -> list[Any]:
    """Only those of the kinds that matter: a fine mesh has a million others."""
    wanted = {*_BETWEEN_TWO, *_KINK_AT_ZERO, *_SMOOTH_SWITCHES, *_POWERS, *_TURNING_PHASE}
    wanted |= {ca.OP_EXP, ca.OP_FLOOR, ca.OP_COPYSIGN}
    graph = ca.Function("graph", [ops.column(ca.symvar(expressions))], [expressions])
    codes = map(graph.instruction_id, range(graph.n_instructions()))
    nodes = graph.instructions_sx()
    return [nodes[index] for index, code in enumerate(codes) if code in wanted]


def _distinct_and_moving(values: list[Any], moving: Any) -> Any:
    kept = [value for value, used in zip(values, incidence(ops.column(values), moving), strict=True) if used]
    return ops.column({value.element_hash(): value for value in ca.cse(ops.column(kept)).elements()}.values())
