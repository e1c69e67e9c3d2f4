"""Modelica's operators and built-in functions.

A value is a Python number, a scalar CasADi symbol, or a NumPy array of those. Numbers stay numbers, so
that subscripts and loop bounds are known while compiling.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import casadi as ca
import numpy as np


def is_symbolic(value: Any) -> bool:
    return isinstance(value, ca.SX)


def array(items: Iterable[Any], shape: tuple[int, ...] | None = None) -> Any:
    """Element by element, because NumPy would try to look inside a CasADi symbol."""
    listed = list(items)
    outer = (len(listed),) if shape is None else shape
    if listed and isinstance(listed[0], np.ndarray):
        return np.stack(listed).reshape(outer + listed[0].shape)
    return np.fromiter(listed, object, len(listed)).reshape(outer)


def boxed(value: Any) -> Any:
    return value if isinstance(value, np.ndarray) else array([value], ())


def elements(value: Any) -> list[Any]:
    """In row-major order; a record's fields one after the other."""
    if isinstance(value, tuple):
        return [element for field in value for element in elements(field)]
    return list(value.flat) if isinstance(value, np.ndarray) else [value]


def column(values: Iterable[Any]) -> Any:
    return ca.vcat([ca.SX(0, 1), *(value if is_symbolic(value) else ca.SX(float(value)) for value in values)])


def each(function: Callable[..., Any], *values: Any) -> Any:
    if np.ndarray not in map(type, values):
        return function(*values)
    spread = np.broadcast_arrays(*map(boxed, values))
    return array(map(function, *(value.flat for value in spread)), spread[0].shape)


def either(on_numbers: Callable[..., Any], on_symbols: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*values: Any) -> Any:
        if ca.SX not in map(type, values):
            try:
                return on_numbers(*values)
            except (ArithmeticError, ValueError):
                return math.nan  # it may stand in a branch that is never taken
        return on_symbols(*(value if is_symbolic(value) else ca.SX(float(value)) for value in values))

    return apply


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    if isinstance(then, tuple):
        return tuple(choose(condition, *fields) for fields in zip(then, otherwise, strict=True))
    if not is_symbolic(condition) or then is otherwise or isinstance(then, str):
        return then if is_symbolic(condition) or condition else otherwise
    return each(
        lambda a, b: a if a is b else ca.if_else(condition, column([a]), column([b])), then, otherwise
    )


def _reduce(function: Callable[[Any, Any], Any], empty: float, value: Any) -> Any:
    """Pairwise, which keeps long sums shallow and accurate."""
    items = elements(value) or [empty]
    while len(items) > 1:
        items = [*map(function, items[::2], items[1::2]), *items[len(items) // 2 * 2 :]]
    return items[0]


def _product(left: Any, right: Any) -> Any:
    if not (isinstance(left, np.ndarray) and isinstance(right, np.ndarray)):
        return each(operator.mul, left, right)
    if left.ndim == 2:
        return array(_product(row, right) for row in left)
    if right.ndim == 2:
        return array(_product(left, entries) for entries in right.T)
    return _reduce(operator.add, 0, each(operator.mul, left, right))


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, np.ndarray):
        return functools.reduce(_product, [base] * exponent, _identity(len(base)))
    return _scalar_power(base, exponent)


def _extreme(function: Callable[..., Any], empty: float) -> Callable[..., Any]:
    return lambda *values: each(function, *values) if len(values) == 2 else _reduce(function, empty, *values)


def _fill(value: Any, *shape: int) -> Any:
    return np.broadcast_to(boxed(value), (*shape, *boxed(value).shape))


def _identity(size: int) -> Any:
    return np.eye(size, dtype=int).astype(object)


def _concatenate(axis: int, *values: Any) -> Any:
    """For `[a, b; c, d]`, where a scalar or a vector stands for a matrix of one column."""
    promoted = [boxed(v).reshape((*boxed(v).shape, 1, 1)[: max(2, boxed(v).ndim)]) for v in values]
    return np.concatenate(promoted, axis)


def _elementwise(function: Any) -> Callable[..., Any]:
    return functools.partial(each, function)


_scalar_power = either(math.pow, operator.pow)
_divide = either(operator.truediv, operator.truediv)
floor = either(math.floor, ca.floor)
sign = either(lambda x: (x > 0) - (x < 0), ca.sign)
absolute = either(abs, ca.fabs)
negation = either(operator.not_, ca.logic_not)


def conjunction(left: Any, right: Any) -> Any:
    if is_symbolic(left) and is_symbolic(right):
        return ca.logic_and(left, right)
    known, other = (right, left) if is_symbolic(left) else (left, right)
    return other if known else False


def disjunction(left: Any, right: Any) -> Any:
    if is_symbolic(left) and is_symbolic(right):
        return ca.logic_or(left, right)
    known, other = (right, left) if is_symbolic(left) else (left, right)
    return True if known else other


COMPARISONS = {
    name: either(compare, compare)
    for name, compare in {
        "less": operator.lt,
        "less_equal": operator.le,
        "greater": operator.gt,
        "greater_equal": operator.ge,
        "equal": operator.eq,
        "not_equal": operator.ne,
    }.items()
}
OPERATORS: dict[str, Callable[..., Any]] = {
    "multiply": _product,
    "power": _power,
    **{
        name: _elementwise(function)
        for names, function in {
            ("add", "elementwise_add"): operator.add,
            ("subtract", "elementwise_subtract"): operator.sub,
            ("elementwise_multiply",): operator.mul,
            ("divide", "elementwise_divide"): _divide,
            ("elementwise_power",): _scalar_power,
            ("negate",): operator.neg,
            ("plus",): lambda value: value,
            ("not",): negation,
            ("and",): conjunction,
            ("or",): disjunction,
        }.items()
        for name in names
    },
}
ROUNDINGS: dict[str, Callable[..., Any]] = {
    "floor": lambda down, x: down(x),
    "integer": lambda down, x: down(x),
    "ceil": lambda down, x: -down(-x),
    "div": lambda down, x, y: sign(_divide(x, y)) * down(absolute(_divide(x, y))),
    "mod": lambda down, x, y: x - y * down(_divide(x, y)),
    "rem": lambda down, x, y: x - y * ROUNDINGS["div"](down, x, y),
}
"""Each takes the function that rounds down, which may have to raise events."""

_NAMED_ALIKE = (
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "exp",
    "log",
    "sqrt",
)
BUILTINS: dict[str, Callable[..., Any]] = {
    **{name: _elementwise(either(getattr(math, name), getattr(ca, name))) for name in _NAMED_ALIKE},
    "log10": _elementwise(either(math.log10, lambda x: ca.log(x) / math.log(10))),
    "abs": _elementwise(absolute),
    "min": _extreme(either(min, ca.fmin), math.inf),
    "max": _extreme(either(max, ca.fmax), -math.inf),
    "sum": functools.partial(_reduce, operator.add, 0),
    "product": functools.partial(_reduce, operator.mul, 1),
    "size": lambda value, axis=None: array(value.shape) if axis is None else value.shape[axis - 1],
    "ndims": lambda value: boxed(value).ndim,
    "fill": _fill,
    "zeros": functools.partial(_fill, 0),
    "ones": functools.partial(_fill, 1),
    "identity": _identity,
    "diagonal": lambda value: each(operator.mul, _identity(len(value)), value),
    "linspace": lambda low, high, n: array(low + (high - low) * (i / (n - 1)) for i in range(n)),
    "transpose": lambda value: value.swapaxes(0, 1),
    "vector": lambda value: array(elements(value)),
    "outer_product": lambda left, right: each(operator.mul, left[:, None], right),
    "promoted_cat1": functools.partial(_concatenate, 0),
    "promoted_cat2": functools.partial(_concatenate, 1),
    "smooth": lambda order, value: value,
    "homotopy": lambda actual, simplified: actual,
}
