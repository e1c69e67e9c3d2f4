"""Modelica text that fixes a model's sizes and values. Whatever goes in stays a name, a number or a text."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from battherm.errors import InputError
from battherm.quantities.values import Value

TOLERANCE = 1e-8

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_KEYWORD = re.compile(
    "algorithm|and|annotation|block|break|class|connect|connector|constant|constrainedby|der|discrete|each|"
    "else|elseif|elsewhen|encapsulated|end|enumeration|equation|expandable|extends|external|false|final|flow|"
    "for|function|if|import|impure|in|initial|inner|input|loop|model|not|operator|or|outer|output|package|"
    "parameter|partial|protected|public|pure|record|redeclare|replaceable|return|stream|then|true|type|when|"
    "while|within"
)
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def wrapper_text(
    name: str,
    base_class: str,
    values: Mapping[str, Value],
    description: str = "",
    within: str | None = None,
    tolerance: float = TOLERANCE,
    body: Sequence[str] = (),
) -> str:
    """A model that extends `base_class` with `values`, whose arrays are at their full shape.

    An array's dtype decides how it is written, so give those of Integer and Boolean parameters as such.
    """
    if "." in checked_name(name):
        raise InputError(f"'{name}' cannot name a Modelica model. Use letters, digits and _, with no dots.")
    modifiers = ",\n".join(
        f"    {checked_name(key)} = {_literal(key, value)}" for key, value in values.items()
    )
    lines = [
        *([f"within {checked_name(within)};"] if within else []),
        f"model {name} {quoted(description)}" if description else f"model {name}",
        f"  extends {checked_name(base_class)}" + (f"(\n{modifiers});" if values else ";"),
        *body,
        # A wrapper does not inherit this, and OpenModelica compiles it in.
        f"  annotation (experiment(Tolerance = {tolerance!r}));",
        f"end {name};",
    ]
    return "\n".join(lines) + "\n"


def checked_name(name: str) -> str:
    """`name`, if it is a plain or dotted Modelica name."""
    if not all(_IDENTIFIER.fullmatch(part) and not _KEYWORD.fullmatch(part) for part in name.split(".")):
        raise InputError(
            f"{name[:100]!r} is not a Modelica name. Use letters, digits and _, start with a letter, "
            "and avoid Modelica's keywords."
        )
    return name


def quoted(text: str) -> str:
    """A Modelica string literal. A control character that has no escape becomes a space."""
    return '"' + "".join(_ESCAPES.get(c, max(c, " ")) for c in text) + '"'


def _literal(name: str, value: Value) -> str:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a number, a switch or an array of those.")
    if array.size == 0:
        # Modelica has no empty array literal.
        return f"fill({_literal(name, array.dtype.type(0).item())}, {', '.join(map(str, array.shape))})"
    if array.ndim:
        return "{" + ", ".join(_literal(name, item) for item in array) + "}"
    number = array.item()
    if not math.isfinite(number):
        raise InputError(f"{name} is {number}, which Modelica cannot hold. Give it a finite value.")
    return repr(number).lower()
