"""A model's parameters, inputs and outputs, and the values that its declarations give."""

import math
import re
from typing import Any, Literal

import casadi as ca
import numpy as np

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.dae import Dae, Declaration
from battherm.compilers.embedded.evaluation import Evaluator, Scope
from battherm.compilers.interface import ModelInfo, Variable
from battherm.errors import InputError
from battherm.quantities.values import Value

MOST_STATES = 60_000
_TYPES: dict[str, Literal["Real", "Integer", "Boolean"]] = {
    "real": "Real",
    "integer": "Integer",
    "boolean": "Boolean",
}
_FIXED = ("parameter", "constant")
_NO_BOUND = 1e60  # Modelica.Constants.inf


class Declarations:
    """A parameter is settable if it is not final, fixes no size or branch, and follows from no settable one."""

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self._numbers: dict[int, Any] = {}
        self._follows: dict[int, bool] = {}
        self._evaluate = Evaluator(dae, lambda kind, index: self.number(index) if kind in _FIXED else None)
        states = sum(math.prod(variable.shape) for variable in dae.variables if variable.role == "state")
        if states > MOST_STATES:
            raise dae.unsupported(f"{states:,} states (its limit is {MOST_STATES:,})")

    def info(self) -> ModelInfo:
        def described(causality: str) -> dict[str, Variable]:
            return {self.dae.variables[i].name: self.variable(i) for i in self.with_causality(causality)}

        return ModelInfo(
            self.dae.name,
            self.dae.description,
            described("parameter"),
            described("input"),
            described("output"),
        )

    def with_causality(self, causality: str) -> list[int]:
        """What a component only passes on, or a model works out for itself, is no part of the interface."""
        return [
            index
            for index, variable in enumerate(self.dae.variables)
            if variable.attributes["causality"] == causality and variable.type in _TYPES
            if causality != "parameter" or self.is_settable(index) or "." not in variable.name
        ]

    def is_settable(self, index: int) -> bool:
        variable = self.dae.variables[index]
        return (
            variable.role == "parameter"
            and variable.type in _TYPES
            and variable.attributes["is_tunable"]
            and not self._follows_others(self.definition(variable))
        )

    def definition(self, variable: Declaration) -> int:
        """The node that gives a parameter its value."""
        if False in (variable.attributes["fixed"] or ()):
            raise self.dae.unsupported(f"the parameter {variable.name} with fixed = false", variable.span)
        binding = variable.attributes["binding"]
        return int(variable.attributes["start"] if binding is None else binding)

    def number(self, index: int) -> Any:
        """A parameter's default."""
        if index not in self._numbers:
            variable = self.dae.variables[index]
            self._numbers[index] = shaped(self._evaluate(self.definition(variable), Scope()), variable)
        return self._numbers[index]

    def attribute(self, index: int, name: str) -> list[float] | None:
        variable = self.dae.variables[index]
        node = variable.attributes[name]
        return None if node is None else ops.elements(shaped(self._evaluate(node, Scope()), variable))

    def variable(self, index: int) -> Variable:
        variable = self.dae.variables[index]
        causality, attributes = variable.attributes["causality"], variable.attributes
        before, after = self.dae.around(variable.span)
        written = re.match(r"\s*\[([^\[\]()]*)\]", after) or re.search(r"\[([^\[\]()]*)\]\s*\w+$", before)
        sizes = [size.strip() for size in written[1].split(",")] if written else []
        if len(sizes) != len(variable.shape) or "." in variable.name:
            sizes = [""] * len(variable.shape)
        structural = (
            causality == "parameter" and attributes["evaluable"] and not re.search(r"\bfinal\b", before)
        )
        settable = causality == "input" or self.is_settable(index)
        return Variable(
            variable.name,
            _TYPES[variable.type],
            attributes["unit"] or "",
            attributes["description"] or "",
            self._default(index) if settable or structural else None,
            self._bound(index, "min", min),
            self._bound(index, "max", max),
            variable.shape,
            tuple(size if size.isidentifier() else None for size in sizes),
            structural=structural,
            settable=settable,
        )

    def _default(self, index: int) -> Value:
        variable = self.dae.variables[index]
        is_input = variable.attributes["causality"] == "input"
        listed = self.attribute(index, "start") if is_input else ops.elements(self.number(index))
        numbers = np.array(listed, float).reshape(variable.shape)
        if not np.isfinite(numbers).all():
            raise InputError(
                f"{self.dae.where(variable.span)}: {variable.name} is not finite. Correct its value."
            )
        kind = {"real": float, "integer": int, "boolean": bool}[variable.type]
        return numbers if variable.shape else kind(numbers)

    def _bound(self, index: int, name: str, loosest: Any) -> float | None:
        node = self.dae.variables[index].attributes[name]
        if node is None or self._follows_others(node):
            return None
        bound = float(loosest(ops.elements(self._evaluate(node, Scope())), default=math.inf))
        return bound if abs(bound) < _NO_BOUND else None

    def _follows_others(self, index: int) -> bool:
        if index not in self._follows:
            node = self.dae.nodes[index]
            if node.kind == "coordinate" and "parameter" in node.detail:
                other = node.detail["parameter"]
                definition = self.definition(self.dae.variables[other])
                self._follows[index] = self.is_settable(other) or self._follows_others(definition)
            else:
                owner = self.dae.nodes[node.detail["owner"]] if node.kind == "call" else node
                self._follows[index] = any(self._follows_others(i) for i in owner.operands if i is not None)
        return self._follows[index]


def shaped(value: Any, variable: Declaration) -> Any:
    """`each` lets one value stand for an array."""
    if 0 in variable.shape:
        return np.empty(variable.shape, object)
    return np.broadcast_to(ops.boxed(value), variable.shape) if variable.shape else value


def symbols(variable: Declaration) -> Any:
    scalars = ca.SX.sym(variable.name, math.prod(variable.shape)).elements()
    return ops.array(scalars, variable.shape) if variable.shape else scalars[0]


def element_names(name: str, shape: tuple[int, ...]) -> list[str]:
    return [f"{name}[{','.join(str(i + 1) for i in at)}]" if at else name for at in np.ndindex(shape)]
