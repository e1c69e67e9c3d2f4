"""A model's interface, read from the model description of an FMU of any tool."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from battherm.compilers.interface import GENERATION_TOOL, ModelInfo, Variable
from battherm.quantities import units
from battherm.quantities.values import Value

if TYPE_CHECKING:
    from fmpy.model_description import ModelDescription, ModelVariable

_ELEMENT = re.compile(r"(.+)\[(\d+(?:\s*,\s*\d+)*)\]")
_PARAMETERS = ("parameter", "calculatedParameter", "structuralParameter")
_BASE = ("kg", "m", "s", "A", "K", "mol", "factor", "offset")
_NO_BOUND = 1e60  # Modelica.Constants.inf


def read_info(model_description: ModelDescription) -> ModelInfo:
    """Texts, binaries and clocks are left out. Nothing is `structural`: an FMU cannot be rebuilt."""
    # Our own units need no second look, which would load the registry of units.
    is_ours = (model_description.generationTool or "").startswith(f"{GENERATION_TOOL} ")
    bases = {each.name: each.baseUnit for each in model_description.unitDefinitions}

    def unit(variable: ModelVariable) -> str:
        name = _attribute(variable, "unit") or ""
        if is_ours or not name:
            return name
        base = {key: value for key in _BASE if (value := getattr(bases.get(name), key, 0))}
        base = {} if base == {"factor": 1} else base
        return units.as_declared(name, base, is_relative=bool(_attribute(variable, "relativeQuantity")))

    def with_causality(*causalities: str) -> dict[str, Variable]:
        chosen = [v for v in model_description.modelVariables if v.causality in causalities and _type(v)]
        return {name: _variable(name, *array, unit(array[1][0])) for name, array in grouped(chosen).items()}

    return ModelInfo(
        model_description.modelName,
        model_description.description or "",
        with_causality(*_PARAMETERS),
        with_causality("input"),
        with_causality("output"),
    )


def grouped(variables: Sequence[ModelVariable]) -> dict[str, tuple[tuple[int, ...], list[ModelVariable]]]:
    """For each name in `read_info`, its shape and the FMU's variables that hold it, in row-major order.

    `map[1,2]` and its siblings become `map` if together they fill an array from 1; else each keeps its name.
    """
    taken = {variable.name for variable in variables}
    members: dict[str, dict[tuple[int, ...], ModelVariable]] = {}
    for variable in variables:
        element = _ELEMENT.fullmatch(variable.name)
        if element and not variable.shape and element[1] not in taken:
            members.setdefault(element[1], {})[tuple(map(int, element[2].split(",")))] = variable
        else:
            members[variable.name] = {(): variable}
    found = {}
    for name, by_index in members.items():
        indices = sorted(by_index)
        elements = [by_index[index] for index in indices]
        if _fills_an_array(indices) and len({_type(element) for element in elements}) == 1:
            found[name] = (indices[-1] or tuple(elements[0].shape or ()), elements)
        else:
            found |= {element.name: ((), [element]) for element in elements}
    return found


def _fills_an_array(indices: list[tuple[int, ...]]) -> bool:
    shape = indices[-1]
    return len(indices) == np.prod(shape) and all(
        len(index) == len(shape) and all(1 <= i <= n for i, n in zip(index, shape, strict=True))
        for index in indices
    )


def _variable(name: str, shape: tuple[int, ...], elements: list[ModelVariable], unit: str) -> Variable:
    first = elements[0]
    return Variable(
        name,
        _type(first) or "Real",
        unit,
        first.description or "",
        _default(shape, elements),
        max(_bounds(elements, "min"), default=None),
        min(_bounds(elements, "max"), default=None),
        shape,
        tuple(d.variable.name if d.variable else None for d in first.dimensions) or (None,) * len(shape),
        settable=all(
            element.causality in ("parameter", "input") and element.variability != "constant"
            for element in elements
        ),
    )


def _type(variable: ModelVariable) -> Literal["Real", "Integer", "Boolean"] | None:
    if variable.type.startswith(("Real", "Float")):
        return "Real"
    if variable.type.startswith(("Int", "UInt", "Enumeration")):
        return "Integer"
    return "Boolean" if variable.type == "Boolean" else None


def _attribute(variable: ModelVariable, name: str) -> Any:
    own = getattr(variable, name)
    return getattr(variable.declaredType, name, None) if own is None else own


def _bounds(elements: list[ModelVariable], side: str) -> list[float]:
    stated = (_attribute(element, side) for element in elements)
    return [float(bound) for bound in stated if bound is not None and abs(float(bound)) < _NO_BOUND]


def _default(shape: tuple[int, ...], elements: list[ModelVariable]) -> Value | None:
    # The start of something computed is only a first guess.
    if any(element.start is None or element.initial == "approx" for element in elements):
        return None
    words = [word for element in elements for word in element.start.split()]
    numbers = [float({"true": "1", "false": "0"}.get(word, word)) for word in words]
    if shape:
        # FMI 3 lets one start value stand for a whole array.
        return np.full(shape, numbers[0]) if len(numbers) == 1 else np.reshape(numbers, shape)
    kind = _type(elements[0])
    return bool(numbers[0]) if kind == "Boolean" else int(numbers[0]) if kind == "Integer" else numbers[0]
