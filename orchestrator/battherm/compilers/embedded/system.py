"""A model as explicit functions of time, states, inputs and parameters."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.dae import Dae
from battherm.compilers.embedded.declarations import Declarations, element_names
from battherm.compilers.embedded.equations import Equations
from battherm.compilers.embedded.functions import Assertion
from battherm.compilers.embedded.lookups import Table
from battherm.compilers.embedded.solving import Equation, Solution, Unknown, incidence, solve
from battherm.compilers.interface import Variable

_DEEPEST_EXPRESSION = 20_000


@dataclass(frozen=True)
class State:
    variable: Variable
    is_output: bool
    nominal: Sequence[float]


@dataclass(frozen=True)
class System:
    """`symbols` and `expressions` are columns, in the order of the variables. No output here is a state."""

    name: str
    description: str
    parameters: Sequence[Variable]
    inputs: Sequence[Variable]
    states: Sequence[State]
    outputs: Sequence[Variable]
    mode_count: int
    tables: Sequence[Table]
    messages: Sequence[str]
    symbols: dict[str, Any]
    expressions: dict[str, Any]


def make_system(dae: Dae) -> System:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST_EXPRESSION))
    declarations = Declarations(dae)
    model = Equations(declarations)
    states = model.with_role("state")
    inputs = declarations.with_causality("input")
    shown = declarations.with_causality("output")
    outputs = [index for index in shown if index not in states]
    for index in set(model.with_role("input")) - set(inputs):
        variable = dae.variables[index]
        raise dae.unsupported(f"the input {variable.name}, which nothing sets", variable.span)
    solution = solve(dae, model.running(), model.unknowns())
    start = _start(model, solution, states)
    model.note_assertions()
    assertions = model.evaluate.functions.assertions
    held = [*model.events.modes, *model.events.memories]
    wanted = {
        "rates": model.scalars("derivative", states),
        "outputs": [scalar for index in outputs for scalar in ops.elements(model.own(index))],
        "next": [each.next for each in held],
        "indicators": model.events.indicators,
        "alarms": [_first_broken(assertions, is_error) for is_error in (True, False)],
        "held_start": [each.start for each in held],
    }
    expressions = dict(
        zip(wanted, solution.insert([ops.column(each) for each in wanted.values()]), strict=True)
    )
    symbols = {
        "time": model.time,
        "parameters": ops.column(model.scalars("parameter", model.settable)),
        "inputs": ops.column(model.scalars("input", inputs)),
        "states": ops.column(model.scalars("state", states)),
        "held": ops.column(each.symbol for each in held),
    }
    return System(
        dae.name,
        dae.description,
        [declarations.variable(index) for index in model.settable],
        [declarations.variable(index) for index in inputs],
        [State(declarations.variable(i), i in shown, _nominal(declarations, i)) for i in states],
        [declarations.variable(index) for index in outputs],
        len(model.events.modes),
        model.lookups.tables,
        [assertion.message for assertion in assertions],
        symbols,
        expressions | {"start": start},
    )


def _nominal(declarations: Declarations, index: int) -> list[float]:
    size = int(np.prod(declarations.dae.variables[index].shape))
    return [abs(float(value)) or 1.0 for value in declarations.attribute(index, "nominal") or [1.0] * size]


def _first_broken(assertions: Sequence[Assertion], is_error: bool) -> Any:
    """Its number from 1, or 0."""
    broken: Any = 0
    for number, assertion in reversed(list(enumerate(assertions, 1))):
        if assertion.is_error == is_error:
            broken = ops.choose(assertion.holds, broken, number)
    return broken


def _start(model: Equations, solution: Solution, states: Sequence[int]) -> Any:
    """A state takes its start value, unless it is not fixed and an initial equation needs it."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    starts = [scalar for index in states for scalar in ops.elements(model.start(index))]
    written = model.initial()
    if not written:
        return ops.column(starts)
    names, fixed = [], []
    for variable in (model.dae.variables[index] for index in states):
        names += element_names(variable.name, variable.shape)
        fixed += np.resize(variable.attributes["fixed"] or False, int(np.prod(variable.shape))).tolist()
    unknowns = [Unknown(*each) for each in zip(names, model.scalars("state", states), strict=True)]
    everything = ops.column(unknown.symbol for unknown in unknowns)
    residuals = solution.insert([ops.column(equation.residual for equation in written)])[0]
    pairs = [(i, j) for i, used in enumerate(incidence(residuals, everything)) for j in used if not fixed[j]]
    places = np.array(pairs, np.int32).reshape(-1, 2).T
    needed = maximum_bipartite_matching(
        csr_array((np.ones(len(pairs)), tuple(places)), (len(written), len(unknowns))), "column"
    )
    if (needed < 0).any():
        construct = "an initial equation that does not determine a free state"
        raise model.dae.unsupported(construct, written[int(needed.argmin())].span)
    taken = set(needed.tolist())
    equations = [
        *(Equation(r, each.span, each.jumps) for r, each in zip(residuals.elements(), written, strict=True)),
        *(Equation(unknowns[j].symbol - start, None) for j, start in enumerate(starts) if j not in taken),
    ]
    return solve(model.dae, equations, unknowns).insert([everything])[0]
