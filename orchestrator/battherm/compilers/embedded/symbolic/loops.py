"""Evaluates an equation in a for-loop for all passes at once, if it is plain arithmetic on elements of arrays.

A mesh has thousands of passes, and walking the expression for each of them would take most of a build's time.
Whatever could raise an event, assert something or fail is left to the evaluator, which gives the same values.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import ModelFault
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Context
from battherm.compilers.embedded.symbolic.expressions import Evaluator

_FEWEST_PASSES = 8
_NUMBERS = {int, float, bool}
_UNARY = {"-": ops.negative, "+": lambda value: value}
_ARITHMETIC = {"+": ops.add, "-": ops.subtract, "*": ops.multiply, "/": ops.divide, "^": ops.power}
_ON_NUMBERS = {**ops.COMPARISONS, "and": ops.conjunction, "or": ops.disjunction, "not": ops.negation}


class _NotPlain(Exception):
    pass


def plain_sides(
    evaluate: Evaluator, clause: syntax.Clause, passes: Sequence[Context]
) -> list[tuple[Any, Any]] | None:
    """The two sides of an equation in each pass of a loop, or None if it must be evaluated pass by pass."""
    if not isinstance(clause, syntax.Equality) or len(passes) < _FEWEST_PASSES:
        return None
    try:
        left, right = (_values(evaluate, side, passes) for side in (clause.left, clause.right))
    except (_NotPlain, ModelFault):
        return None
    return list(zip(left, right, strict=True))


def _values(evaluate: Evaluator, node: syntax.Expression | None, passes: Sequence[Context]) -> list[Any]:
    match node:
        case syntax.Literal():
            return _scalars([node.value]) * len(passes)
        case syntax.Reference():
            return _scalars(_elements(evaluate, node, passes))
        case syntax.Operation():
            operands = [_values(evaluate, operand, passes) for operand in node.operands]
            if node.operator in _ON_NUMBERS:
                return list(map(_ON_NUMBERS[node.operator], *map(_numbers, operands)))
            if function := (_UNARY if len(operands) == 1 else _ARITHMETIC).get(node.operator):
                return _once_each(function, operands)
        case syntax.Conditional():
            return _chosen(evaluate, node, passes)
        case syntax.Call(arguments=[syntax.Reference() as state]) if str(node.function) == "der":
            return list(evaluate.calls.derivative(ops.array(_values(evaluate, state, passes))))
    raise _NotPlain


def _elements(evaluate: Evaluator, node: syntax.Reference, passes: Sequence[Context]) -> list[Any]:
    """An iterator, or one element of a variable that is the same in every pass."""
    *outer, subscripts = node.subscripts
    if any(outer):
        raise _NotPlain
    if node.names[0] in passes[0].iterators and not node.is_global:
        if outer or subscripts:
            raise _NotPlain
        return [each.iterators[node.names[0]] for each in passes]
    whole = evaluate(replace(node, subscripts=[()] * len(node.names)), passes[0])
    if len(ops.shape_of(whole)) != len(subscripts) or (subscripts and outer):
        raise _NotPlain
    if not subscripts:
        return [whole] * len(passes)
    indices = [_values(evaluate, subscript, passes) for subscript in subscripts]
    for index, size in zip(indices, whole.shape, strict=True):
        if set(map(type, index)) != {int} or min(index) < 1 or max(index) > size:
            raise _NotPlain
    return list(whole[tuple(np.array(indices) - 1)])


def _chosen(evaluate: Evaluator, node: syntax.Conditional, passes: Sequence[Context]) -> list[Any]:
    """Each branch is evaluated only for the passes that take it."""
    conditions = list(map(bool, _numbers(_values(evaluate, node.condition, passes))))
    branches = {}
    for taken, branch in ((True, node.then), (False, node.otherwise)):
        if own := [each for each, condition in zip(passes, conditions, strict=True) if condition == taken]:
            branches[taken] = iter(_values(evaluate, branch, own))
    return [next(branches[condition]) for condition in conditions]


def _once_each(function: Callable[..., Any], operands: list[list[Any]]) -> list[Any]:
    """Passes with the very same operands share their result."""
    keys = list(zip(*(map(id, operand) for operand in operands), strict=True))
    distinct = dict(zip(keys, zip(*operands, strict=True), strict=True))
    results = {key: function(*values) for key, values in distinct.items()}
    return [results[key] for key in keys]


def _scalars(values: list[Any]) -> list[Any]:
    if not set(map(type, values)) <= {*_NUMBERS, ca.SX}:
        raise _NotPlain
    return values


def _numbers(values: list[Any]) -> list[Any]:
    if not set(map(type, values)) <= _NUMBERS:
        raise _NotPlain
    return values
