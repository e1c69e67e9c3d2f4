"""Works out a formula in `x` from its syntax tree. The text is never run as a program."""

import ast
from collections.abc import Callable
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.quantities.values import Array

_LONGEST = 20_000
_FUNCTIONS = {"exp": np.exp, "tanh": np.tanh, "cosh": np.cosh}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}
_ALLOWED = f"A formula may hold numbers, x, + - * / **, and {', '.join(_FUNCTIONS)}."


def evaluate(formula: str, x: Array) -> Array:
    """Return the formula's value at each `x`, which may not be finite. Raise `InputError` if it is no formula."""
    if len(formula) > _LONGEST:
        raise InputError(f"has over {_LONGEST:,} characters. Give a table in its place.")
    try:
        tree = ast.parse(" ".join(formula.split()), mode="eval")
        with np.errstate(all="ignore"):
            return np.broadcast_to(_value(tree.body, x), x.shape).astype(float)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        raise InputError(f"is not a formula that can be read. {_ALLOWED}") from error


def _value(node: ast.expr, x: Array) -> Any:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name("x"):
            return x
        case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(operand, x))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, x), _value(right, x))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, x))
    raise InputError(f"holds '{ast.unparse(node)[:40]}'. {_ALLOWED}")
