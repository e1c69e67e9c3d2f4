"""A model as scalar variables and equations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi as ca

from battherm.compilers.embedded.faults import Mistake, ModelFault, Unsupported
from battherm.compilers.embedded.flattening.classes import Component, Instance, instantiate
from battherm.compilers.embedded.flattening.modifiers import binding
from battherm.compilers.embedded.frontend.syntax import ClassDefinition
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Assertion
from battherm.compilers.embedded.symbolic.equations import Equation, Unroller
from battherm.compilers.embedded.symbolic.events import Events
from battherm.compilers.embedded.symbolic.expressions import Evaluator
from battherm.compilers.embedded.symbolic.limits import check_limits
from battherm.compilers.embedded.symbolic.lookups import Lookups
from battherm.compilers.embedded.symbolic.variables import Scalar, Variables

_MOST_STATES = 60_000


@dataclass(frozen=True)
class FlatModel:
    """`components` are the variables in the order of their declarations, and `inputs` give their defaults.

    `scalars` are the elements of all variables but parameters and inputs. `free_parameters` have
    `fixed = false`.
    """

    name: str
    definition: ClassDefinition
    variables: Variables
    components: list[Component]
    inputs: dict[Component, Any]
    scalars: list[Scalar]
    free_parameters: list[Scalar]
    equations: list[Equation]
    initial_equations: list[Equation]
    events: Events
    lookups: Lookups
    assertions: list[Assertion]


def flatten(classes: Mapping[str, ClassDefinition], name: str, structure: Mapping[str, object]) -> FlatModel:
    """Starts again if a parameter with a symbol turns out to be structural, as others may then be settable."""
    structural: set[str] = set()
    while True:
        evaluate = Evaluator(structural)
        try:
            model = _flatten(instantiate(classes, name, structure), name, evaluate)
        except ModelFault:
            if not evaluate.variables.newly_structural:
                raise
        else:
            if model and not evaluate.variables.newly_structural:
                _check(model)
                return model
        structural = structural | evaluate.variables.newly_structural


def _flatten(root: Instance, name: str, evaluate: Evaluator) -> FlatModel | None:
    """None if the declarations already call for a new start."""
    variables, unroll = evaluate.variables, Unroller(evaluate)
    parts = list(variables.walk(root))
    components = [part for part in parts if isinstance(part, Component)]
    equations: list[Equation] = []
    inputs: dict[Component, Any] = {}
    for component in components:
        variables.value(component)
        source = binding(component.modifiers)
        is_variable = component in variables.scalars and component.variability != "parameter"
        bound = unroll.bound(component, source) if source and is_variable else []
        if (
            is_variable
            and is_public(component, "input")
            and not any(_has_symbols(each.right) for each in bound)
        ):
            # A plain value is what the input has until it is set. Any other binding makes it no input.
            inputs[component] = (
                variables.bound_value(source) if source else variables.attribute(component, "start")
            )
        else:
            equations += bound
    if variables.newly_structural:
        return None
    scopes = [scope for part in parts if isinstance(part, Instance) for scope in part.scopes]
    equations += [equation for scope in scopes for equation in unroll.running(scope)]
    initial_equations = [equation for scope in scopes for equation in unroll.initial(scope)]
    listed = [
        scalar for each in components if each not in inputs for scalar in variables.scalars.get(each, ())
    ]
    scalars = [scalar for scalar in listed if scalar.component.variability != "parameter"]
    equations += [Equation(*each) for each in unroll.connections.equations(scalars)]
    for component in variables.scalars:
        variables.is_fixed(component)
        for attribute in ("start", "nominal"):
            variables.attribute(component, attribute)
    check_limits(components, variables, evaluate.effects)
    return FlatModel(
        name=name,
        definition=root.definition,
        variables=variables,
        components=components,
        inputs=inputs,
        scalars=scalars,
        free_parameters=[scalar for scalar in listed if scalar.component.variability == "parameter"],
        equations=equations,
        initial_equations=initial_equations,
        events=evaluate.events,
        lookups=evaluate.lookups,
        assertions=evaluate.effects.assertions,
    )


def is_public(component: Component, causality: str) -> bool:
    """Whether it is an input, or an output, of the model as a whole."""
    is_number = component.base_type in ("Real", "Integer", "Boolean")
    return (
        is_number
        and component.is_top_level
        and causality in component.prefixes
        and "protected" not in component.prefixes
    )


def _has_symbols(value: Any) -> bool:
    return ops.is_symbolic(value) and bool(ca.symvar(value))


def _check(model: FlatModel) -> None:
    place = model.definition.place
    states = sum(scalar.derivative is not None for scalar in model.scalars)
    if states > _MOST_STATES:
        raise Unsupported(f"{states:,} states (its limit is {_MOST_STATES:,})", place)
    inputs = [scalar for component in model.inputs for scalar in model.variables.scalars[component]]
    for scalar in inputs:
        if scalar.derivative:
            raise Unsupported(f"the derivative of the input {scalar.name}", scalar.component.place)
    for scalar in [*model.scalars, *inputs]:
        if scalar.previous and not scalar.is_discrete:
            raise Unsupported(f"pre() of the continuous variable {scalar.name}", scalar.component.place)
    if len(model.equations) != len(model.scalars):
        raise Mistake(
            f"{model.name} has {len(model.equations)} equations for {len(model.scalars)} unknowns. "
            "Look for a missing or doubled equation or connection.",
            place,
        )
