"""Modelica's operators.

A value is a Python number or text, a scalar CasADi symbol, a dict for a record, or a NumPy array of those.
Numbers stay numbers, so that subscripts and loop bounds are known while compiling.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import Mistake

_binary = ca.SX.binary


def is_symbolic(value: Any) -> bool:
    """Whether it is a CasADi expression, and not known while compiling."""
    return type(value) is ca.SX


def shape_of(value: Any) -> tuple[int, ...]:
    """Empty for anything but an array."""
    return value.shape if isinstance(value, np.ndarray) else ()


def size_text(shape: tuple[int, ...]) -> str:
    """A shape in words, for a message."""
    return f"size [{', '.join(map(str, shape))}]" if shape else "a single value"


def array(items: Iterable[Any], shape: tuple[int, ...] | None = None) -> Any:
    """Element by element, because NumPy would try to look inside a CasADi symbol."""
    listed = list(items)
    outer = (len(listed),) if shape is None else shape
    if np.ndarray in map(type, listed):
        if len(set(map(shape_of, listed))) > 1:
            raise Mistake("the elements of an array differ in size. Give them all the same size.")
        return np.stack(listed).reshape(outer + listed[0].shape)
    return np.fromiter(listed, object, len(listed)).reshape(outer)


def boxed(value: Any) -> Any:
    """A single value as an array with no dimensions. An array stays as it is."""
    return value if isinstance(value, np.ndarray) else array([value], ())


def elements(value: Any) -> list[Any]:
    """In row-major order; a record's fields one after the other, by name."""
    if isinstance(value, dict):
        return [element for name in sorted(value) for element in elements(value[name])]
    if not isinstance(value, np.ndarray):
        return [value]
    listed = list(value.flat)
    return (
        [part for each in listed for part in elements(each)] if listed and type(listed[0]) is dict else listed
    )


def column(values: Iterable[Any]) -> Any:
    """Numbers and symbols as one CasADi column, which may be empty."""
    return ca.vcat([ca.SX(0, 1), *map(as_symbolic, values)])


def as_symbolic(value: Any) -> Any:
    """A number as a CasADi constant. A symbol stays as it is."""
    return value if type(value) is ca.SX else ca.SX(float(value))


def each(function: Callable[..., Any], *values: Any) -> Any:
    """Element by element. A single value goes with every element, but arrays must be of one size."""
    if np.ndarray not in map(type, values):
        return function(*values)
    check_sizes(*(value for value in values if isinstance(value, np.ndarray)))
    spread = np.broadcast_arrays(*map(boxed, values))
    return array(map(function, *(value.flat for value in spread)), spread[0].shape)


def check_sizes(first: Any, *others: Any) -> None:
    """Raise `Mistake` unless all have the same shape."""
    for other in others:
        if shape_of(other) != shape_of(first):
            sizes = size_text(shape_of(first)), size_text(shape_of(other))
            raise Mistake(f"{sizes[0]} meets {sizes[1]}. Give both sides the same size.")


def either(on_numbers: Callable[..., Any], on_symbols: Callable[..., Any]) -> Callable[..., Any]:
    """A function that takes `on_symbols` if any argument is symbolic. On numbers, a math error gives NaN."""

    def apply(*values: Any) -> Any:
        if ca.SX not in map(type, values):
            try:
                return on_numbers(*values)
            except (ArithmeticError, ValueError):
                return math.nan  # it may stand in a branch that is never taken
        return on_symbols(*map(as_symbolic, values))

    return apply


def _arithmetic(on_numbers: Callable[[Any, Any], Any], code: int) -> Callable[[Any, Any], Any]:
    """`SX.binary` gives what CasADi's operators give, in a seventh of their time."""

    def apply(left: Any, right: Any) -> Any:
        if type(left) is ca.SX or type(right) is ca.SX:
            return _binary(code, as_symbolic(left), as_symbolic(right))
        return on_numbers(left, right)

    return apply


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    """`then` if the condition holds, and else `otherwise`. Both may be arrays or records."""
    if not is_symbolic(condition):
        return then if condition else otherwise
    if then is otherwise or isinstance(then, str):
        return then
    if isinstance(then, dict):
        return {name: choose(condition, field, otherwise[name]) for name, field in then.items()}
    if np.ndarray in (type(then), type(otherwise)):
        check_sizes(then, otherwise)
        return each(functools.partial(choose, condition), then, otherwise)
    if not is_symbolic(then) and not is_symbolic(otherwise) and then == otherwise:
        return then
    return ca.if_else(condition, as_symbolic(then), as_symbolic(otherwise))


def reduce(function: Callable[[Any, Any], Any], empty: float, value: Any) -> Any:
    """Pairwise, which keeps long sums shallow and accurate."""
    items = elements(value) or [empty]
    while len(items) > 1:
        items = [*map(function, items[::2], items[1::2]), *items[len(items) // 2 * 2 :]]
    return items[0]


def identity_matrix(size: int) -> Any:
    """With Python's integers as its elements."""
    return np.eye(size, dtype=int).astype(object)


def conjunction(left: Any, right: Any) -> Any:
    """`left and right`, without a side that is known already."""
    if is_symbolic(left) and is_symbolic(right):
        return ca.logic_and(left, right)
    known, other = (right, left) if is_symbolic(left) else (left, right)
    return other if known else False


def disjunction(left: Any, right: Any) -> Any:
    """`left or right`, without a side that is known already."""
    if is_symbolic(left) and is_symbolic(right):
        return ca.logic_or(left, right)
    known, other = (right, left) if is_symbolic(left) else (left, right)
    return True if known else other


def elementwise(function: Any) -> Callable[..., Any]:
    """A function of single values, extended to arrays."""
    return functools.partial(each, function)


def _product(left: Any, right: Any) -> Any:
    if not (isinstance(left, np.ndarray) and isinstance(right, np.ndarray)):
        return each(multiply, left, right)
    if left.ndim == 2:
        return array(_product(row, right) for row in left)
    if right.ndim == 2:
        return array(_product(left, entries) for entries in right.T)
    return reduce(add, 0, each(multiply, left, right))


def _power(base: Any, exponent: Any) -> Any:
    if not shape_of(base) and not shape_of(exponent):
        return power(base, exponent)
    if len(shape_of(base)) != 2 or type(exponent) is not int or exponent < 0:
        raise Mistake("^ takes numbers, or a matrix and a whole number. For each element, write .^ instead.")
    return functools.reduce(_product, [base] * exponent, identity_matrix(len(base)))


def _quotient(left: Any, right: Any) -> Any:
    if isinstance(right, np.ndarray):
        raise Mistake("/ cannot divide by an array. For each element, write ./ instead.")
    return each(divide, left, right)


def _of_equal_sizes(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def apply(left: Any, right: Any) -> Any:
        if type(left) is not np.ndarray and type(right) is not np.ndarray:
            return function(left, right)
        check_sizes(left, right)
        return each(function, left, right)

    return apply


add = _arithmetic(operator.add, ca.OP_ADD)
subtract = _arithmetic(operator.sub, ca.OP_SUB)
multiply = _arithmetic(operator.mul, ca.OP_MUL)
divide = either(operator.truediv, functools.partial(_binary, ca.OP_DIV))
negative = either(operator.neg, functools.partial(ca.SX.unary, ca.OP_NEG))
power = either(math.pow, operator.pow)
floor = either(math.floor, ca.floor)
sign = either(lambda x: (x > 0) - (x < 0), ca.sign)
absolute = either(abs, ca.fabs)
negation = either(operator.not_, ca.logic_not)
minimum = _arithmetic(min, ca.OP_FMIN)
maximum = _arithmetic(max, ca.OP_FMAX)

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "<>": operator.ne,
}
COMPARISONS = {name: either(compare, compare) for name, compare in _RELATIONS.items()}
UNARY = {"-": elementwise(negative), "+": lambda value: value, "not": elementwise(negation)}
BINARY: dict[str, Callable[..., Any]] = {
    "+": _of_equal_sizes(add),
    "-": _of_equal_sizes(subtract),
    "*": _product,
    "/": _quotient,
    "^": _power,
    ".+": elementwise(add),
    ".-": elementwise(subtract),
    ".*": elementwise(multiply),
    "./": elementwise(divide),
    ".^": elementwise(power),
    "and": elementwise(conjunction),
    "or": elementwise(disjunction),
}
