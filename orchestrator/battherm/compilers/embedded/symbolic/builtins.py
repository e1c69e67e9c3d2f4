"""Modelica's built-in functions of values alone. Those that raise events are in `calls`."""

import functools
import math
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.symbolic import operations as ops

_TRACE = 1e-30
_NAMED_ALIKE = "sin cos tan asin acos atan atan2 sinh cosh tanh exp log sqrt"


def concatenate(axis: int, *values: Any) -> Any:
    """For `[a, b; c, d]`, where a scalar or a vector stands for a matrix of one column."""
    boxes = [ops.boxed(value) for value in values]
    return np.concatenate([box.reshape((*box.shape, 1, 1)[: max(2, box.ndim)]) for box in boxes], axis)


def _extreme(function: Callable[..., Any], empty: float) -> Callable[..., Any]:
    def apply(*values: Any) -> Any:
        return ops.each(function, *values) if len(values) == 2 else ops.reduce(function, empty, *values)

    return apply


def _fill(value: Any, *shape: int) -> Any:
    return np.broadcast_to(ops.boxed(value), (*shape, *ops.shape_of(value)))


def _linspace(low: Any, high: Any, count: int) -> Any:
    return ops.array(low + (high - low) * (i / (count - 1)) for i in range(count))


def _cross(a: Any, b: Any) -> Any:
    return ops.array(a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1)))


def _semi_linear(flow: Any, forward: Any, backward: Any) -> Any:
    """A trace of diffusion keeps a port's enthalpy defined while nothing flows."""
    diffusion = _TRACE * (forward - backward) if ops.is_symbolic(flow) else 0
    return ops.maximum(flow, 0) * forward + ops.minimum(flow, 0) * backward + diffusion


def _only(value: Any) -> Any:
    (element,) = ops.elements(value)
    return element


ROUNDINGS: dict[str, Callable[..., Any]] = {
    "floor": lambda down, x: down(x),
    "integer": lambda down, x: down(x),
    "ceil": lambda down, x: -down(-x),
    "div": lambda down, x, y: ops.sign(ops.divide(x, y)) * down(ops.absolute(ops.divide(x, y))),
    "mod": lambda down, x, y: x - y * down(ops.divide(x, y)),
    "rem": lambda down, x, y: x - y * ROUNDINGS["div"](down, x, y),
}
"""Each takes the function that rounds down, which may have to raise events."""

SIZE_ARGUMENTS = {
    "fill": slice(1, None),
    "zeros": slice(None),
    "ones": slice(None),
    "identity": slice(None),
    "linspace": slice(2, 3),
    "cat": slice(1),
}
"""The arguments that must be known while compiling."""

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: ops.elementwise(ops.either(getattr(math, name), getattr(ca, name)))
        for name in _NAMED_ALIKE.split()
    },
    "log10": ops.elementwise(ops.either(math.log10, lambda x: ca.log(x) / math.log(10))),
    "abs": ops.elementwise(ops.absolute),
    "min": _extreme(ops.minimum, math.inf),
    "max": _extreme(ops.maximum, -math.inf),
    "sum": functools.partial(ops.reduce, ops.add, 0),
    "product": functools.partial(ops.reduce, ops.multiply, 1),
    "ndims": lambda value: len(ops.shape_of(value)),
    "fill": _fill,
    "zeros": functools.partial(_fill, 0),
    "ones": functools.partial(_fill, 1),
    "identity": ops.identity_matrix,
    "diagonal": lambda value: ops.each(
        ops.multiply, ops.identity_matrix(len(value)), _fill(value, len(value))
    ),
    "linspace": _linspace,
    "transpose": lambda value: value.swapaxes(0, 1),
    "scalar": _only,
    "vector": lambda value: ops.array(ops.elements(value)),
    "matrix": lambda value: ops.boxed(value).reshape((*ops.shape_of(value), 1, 1)[:2]),
    "array": lambda *values: ops.array(values),
    "cat": lambda axis, *values: np.concatenate(values, axis - 1),
    "cross": _cross,
    "outerProduct": lambda left, right: ops.array(ops.BINARY["*"](entry, right) for entry in left),
    "semiLinear": ops.elementwise(_semi_linear),
    "smooth": lambda order, value: value,
    "pure": lambda value: value,
    "homotopy": lambda actual, simplified: actual,
    "Integer": lambda literal: literal,
    "String": lambda value, *layout, **named: "..." if ops.is_symbolic(value) else f"{value}",
}
