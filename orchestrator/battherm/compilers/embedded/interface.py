"""A model's parameters, inputs and outputs, as its users see them."""

import math
from typing import Any, Literal, cast

import numpy as np

from battherm.compilers.embedded.faults import Mistake
from battherm.compilers.embedded.flattening.classes import Component, Scope
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.flat_model import FlatModel, is_public
from battherm.compilers.embedded.symbolic.limits import at_defaults
from battherm.compilers.interface import ModelInfo, Variable
from battherm.quantities.values import Value

_PYTHON_TYPES = {"Real": float, "Integer": int, "Boolean": bool}
_NO_BOUND = 1e60  # Modelica.Constants.inf


def model_info(model: FlatModel) -> ModelInfo:
    """The interface of a flattened model."""

    def described(components: list[Component]) -> dict[str, Variable]:
        return {component.name: variable(model, component) for component in components}

    parameters = [component for component in model.components if _is_shown_parameter(model, component)]
    return ModelInfo(
        name=model.name,
        description=model.definition.description,
        parameters=described(parameters),
        inputs=described(list(model.inputs)),
        outputs=described(outputs(model)),
        kept_through_redeclaration=_kept_through_redeclaration(model),
    )


def outputs(model: FlatModel) -> list[Component]:
    """The model's own outputs that are neither parameters nor constants."""
    return [
        c
        for c in model.components
        if is_public(c, "output") and c.variability not in ("parameter", "constant")
    ]


def variable(model: FlatModel, component: Component) -> Variable:
    """One component with its unit, default, bounds and shape."""
    variables = model.variables
    is_structural = component in variables.structural
    is_settable = component in variables.settable or component in model.inputs
    default = None
    if component in model.inputs:
        given = model.inputs[component]
        default = _default(
            model, component, ops.each(lambda _: 0, variables.value(component)) if given is None else given
        )
    elif is_structural or variables.settable.get(component) is not None:
        default = _default(model, component, variables.value(component))
    unit = component.attribute("unit")
    return Variable(
        name=component.name,
        type=cast(Literal["Real", "Integer", "Boolean"], component.base_type),
        unit=next(iter(ops.elements(variables.bound_value(unit[0]))), "") if unit else "",
        description=component.description,
        default=default,
        minimum=_bound(model, component, "min"),
        maximum=_bound(model, component, "max"),
        shape=variables.shape(component),
        sizes=tuple(_size_name(component, size, scope) for size, scope in component.dimensions),
        structural=is_structural,
        settable=is_settable,
    )


def _is_shown_parameter(model: FlatModel, component: Component) -> bool:
    """What a component only passes on, or works out for itself, is no part of the interface."""
    if component.variability != "parameter" or component.base_type not in _PYTHON_TYPES:
        return False
    is_open = component in model.variables.structural and "protected" not in component.prefixes
    return (
        component in model.variables.settable
        or "." not in component.name
        or (is_open and "[" not in component.name)
    )


def _default(model: FlatModel, component: Component, value: Any) -> Value:
    numbers = np.array(at_defaults(ops.elements(value), model.variables)).reshape(ops.shape_of(value))
    if not np.isfinite(numbers).all():
        raise Mistake(f"{component.name} is not finite. Correct its value.", component.place)
    return numbers if numbers.shape else cast(Value, _PYTHON_TYPES[component.base_type or ""](numbers))


def _bound(model: FlatModel, component: Component, side: str) -> float | None:
    """The loosest, if its elements differ. None if it follows from other parameters."""
    stated = component.attribute(side)
    limits = ops.elements(model.variables.bound_value(stated[0])) if stated else []
    if any(map(ops.is_symbolic, limits)):
        return None
    bound = float((min if side == "min" else max)(limits, default=math.inf))
    return bound if abs(bound) < _NO_BOUND else None


def _size_name(component: Component, size: syntax.Expression | None, scope: Scope) -> str | None:
    if not isinstance(size, syntax.Reference) or len(size.names) > 1 or size.subscripts[0]:
        return None
    found = scope.find(size.names[0])
    owner, dot, _ = component.name.rpartition(".")
    return None if isinstance(found, Component) and found.variability == "constant" else f"{owner}{dot}{size}"


def _kept_through_redeclaration(model: FlatModel) -> tuple[str, ...]:
    found: dict[Component, None] = {}
    for component in model.components:
        around: Component | None = component
        while around is not None and around not in found:
            found[around], around = None, around.parent.owner
    return tuple(f"{each.name}.{name}" for each in found for name in each.kept_through_redeclaration)
