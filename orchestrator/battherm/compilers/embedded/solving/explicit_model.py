"""A model as explicit functions of time, states, inputs and parameters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import casadi as ca

from battherm.compilers.embedded import interface
from battherm.compilers.embedded.flattening.classes import Component
from battherm.compilers.embedded.solving.blocks import NonlinearLoop, solve
from battherm.compilers.embedded.solving.breakpoints import find_breakpoints
from battherm.compilers.embedded.solving.index_reduction import IndexOneModel, reduce_index
from battherm.compilers.embedded.solving.initialisation import initialise, remembered_scalars
from battherm.compilers.embedded.solving.start_values import StartValues
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Assertion
from battherm.compilers.embedded.symbolic.events import Held
from battherm.compilers.embedded.symbolic.flat_model import FlatModel
from battherm.compilers.embedded.symbolic.limits import at_defaults
from battherm.compilers.embedded.symbolic.lookups import LookupTable
from battherm.compilers.embedded.symbolic.variables import Scalar
from battherm.compilers.interface import Variable

# A smaller start is a way to write zero.
_TINY_STARTS = (1e-14, 1e-2)


@dataclass(frozen=True)
class ExplicitModel:
    """`symbols` and `expressions` are columns, in the order of the variables. No output here is a state.

    The `loops` are solved before each evaluation, and the `start_loops` once. `differentiable` holds some of
    the expressions again, in a form whose derivatives pass through the loops.
    """

    name: str
    description: str
    parameters: Sequence[Variable]
    inputs: Sequence[Variable]
    states: Sequence[Variable]
    states_shown: frozenset[str]
    outputs: Sequence[Variable]
    state_nominals: Sequence[float]
    iterated_nominals: Sequence[float]
    mode_count: int
    trigger_count: int
    tables: Sequence[LookupTable]
    loops: Sequence[NonlinearLoop]
    start_loops: Sequence[NonlinearLoop]
    messages: Sequence[str]
    symbols: dict[str, Any]
    expressions: dict[str, Any]
    differentiable: dict[str, Any]


def make_explicit(flat: FlatModel) -> ExplicitModel:
    """Choose the states, and solve for their rates, the outputs and the start."""
    variables, events = flat.variables, flat.events
    starts = StartValues(variables, flat.equations)
    model = reduce_index(flat, starts)
    running = solve(model.equations, model.unknowns, starts)
    start = initialise(flat, model, starts, running)
    # Those on parameters alone come last, where the choice among them is worked out only once.
    assertions = sorted(
        [*flat.assertions, *start.assertions], key=lambda each: variables.follows_parameters(each.holds)
    )
    remembered = remembered_scalars(flat)
    memories = [Held(scalar.previous.symbol, scalar.symbol) for scalar in remembered if scalar.previous]
    memories += [Held(scalar.symbol, scalar.symbol) for scalar in flat.free_parameters]
    held = [*events.modes, *events.triggers, *memories]
    shown, states = interface.outputs(flat), set(model.states)
    outputs = [
        scalar for component in shown for scalar in variables.scalars[component] if scalar not in states
    ]
    wanted = {
        "rates": [state.derivative.symbol for state in model.states if state.derivative],
        "outputs": [scalar.symbol for scalar in outputs],
        "next": [each.next for each in held],
        "indicators": events.indicators,
        "alarms": [_first_broken(assertions, is_error) for is_error in (True, False)],
    }
    expressions = dict(
        zip(wanted, running.insert([ops.column(each) for each in wanted.values()]), strict=True)
    )
    iterated = [unknown for loop in running.loops for unknown in loop.unknowns]
    all_iterated = iterated + [unknown for loop in start.assignments.loops for unknown in loop.unknowns]
    parameters = [component for component in flat.components if component in variables.settable]
    symbols = {
        "time": variables.time,
        "parameters": ops.column(
            s for component in parameters for s in ops.elements(variables.value(component))
        ),
        "inputs": ops.column(
            scalar.symbol for component in flat.inputs for scalar in variables.scalars[component]
        ),
        "states": ops.column(state.symbol for state in model.states),
        "held": ops.column(each.symbol for each in held),
        "iterated": _joined(loop.symbols for loop in [*running.loops, *start.assignments.loops]),
        "inverses": ca.SX.sym("inverse", sum(len(loop.unknowns) ** 2 for loop in running.loops)),
    }
    first_values = [*[1] * len(events.triggers), *map(starts.guess, [*remembered, *flat.free_parameters])]
    modes = _guessed_modes(
        flat, model, starts, dict(zip(map(_hash, held[len(events.modes) :]), first_values, strict=True))
    )
    expressions["guesses"] = ops.column([*modes, *first_values, *map(starts.guess, all_iterated)])
    solved = [memory.symbol for memory in memories] + [
        unknown.symbol for unknown in iterated if start.is_complete
    ]
    expressions["start_states"], expressions["start_memories"] = start.assignments.insert(
        [symbols["states"], ops.column(solved)]
    )
    moving = ca.vertcat(symbols["time"], symbols["states"], symbols["iterated"])
    watched = _joined([expressions["rates"], *(loop.residuals for loop in running.loops)])
    breakpoints = find_breakpoints(watched, expressions["indicators"], moving, flat.lookups)
    expressions |= {"margins": breakpoints.margins, "counts": breakpoints.counts}
    return ExplicitModel(
        name=flat.name,
        description=flat.definition.description,
        parameters=[interface.variable(flat, component) for component in parameters],
        inputs=[interface.variable(flat, component) for component in flat.inputs],
        states=list(_grouped(flat, [_named_after(state, starts, flat, shown) for state in model.states])),
        states_shown=frozenset(
            each.name for each in _grouped(flat, [s for s in model.states if s.component in shown])
        ),
        outputs=list(_grouped(flat, outputs)),
        state_nominals=_state_nominals(flat, starts, model.states),
        iterated_nominals=_nominals(flat, starts, all_iterated),
        mode_count=len(events.modes),
        trigger_count=len(events.triggers),
        tables=flat.lookups.tables,
        loops=running.loops,
        start_loops=start.assignments.loops,
        messages=[assertion.message for assertion in assertions],
        symbols=symbols,
        expressions=expressions,
        differentiable=_through_loops(expressions, running.loops, symbols["inverses"]),
    )


def _hash(held: Held) -> int:
    return int(held.symbol.element_hash())


def _joined(columns: Any) -> Any:
    return ca.vcat([ca.SX(0, 1), *columns])


def _grouped(flat: FlatModel, scalars: Sequence[Scalar]) -> Iterator[Variable]:
    """An array stays one variable if all of it is there, in order."""
    for component, members in groupby(scalars, lambda scalar: scalar.component):
        whole, found = interface.variable(flat, component), list(members)
        if [scalar.index for scalar in found] == list(range(math.prod(whole.shape))):
            yield whole
        else:
            yield from (replace(whole, name=scalar.name, shape=(), sizes=()) for scalar in found)


def _named_after(state: Scalar, starts: StartValues, flat: FlatModel, shown: Sequence[Component]) -> Scalar:
    """The variable whose name the state has in the FMU. An input or an output is listed already."""
    preferred = starts.preferred(state)
    is_listed = state.component in shown or preferred.component in shown or preferred.component in flat.inputs
    return state if is_listed else preferred


def _nominals(flat: FlatModel, starts: StartValues, scalars: Sequence[Scalar]) -> list[float]:
    stated = at_defaults([starts.nominal(scalar) for scalar in scalars], flat.variables)
    return [abs(value) if math.isfinite(value) and value else 1.0 for value in stated]


def _state_nominals(flat: FlatModel, starts: StartValues, states: Sequence[Scalar]) -> list[float]:
    """A tiny start, such as a film of 5 nm, stands in for a missing nominal. The tolerance would exceed it."""
    sizes = map(abs, at_defaults([starts.guess(state) for state in states], flat.variables))
    return [
        size if nominal == 1 and _TINY_STARTS[0] < size < _TINY_STARTS[1] else nominal
        for nominal, size in zip(_nominals(flat, starts, states), sizes, strict=True)
    ]


def _first_broken(assertions: Sequence[Assertion], is_error: bool) -> Any:
    """Its number from 1, or 0."""
    broken: Any = 0
    for number, assertion in reversed(list(enumerate(assertions, 1))):
        if assertion.is_error == is_error:
            broken = ops.choose(assertion.holds, broken, number)
    return broken


def _guessed_modes(
    flat: FlatModel, model: IndexOneModel, starts: StartValues, memories: dict[int, Any]
) -> list[Any]:
    """The relations as the start values have them, so that a loop with several solutions finds the one meant."""
    modes = ops.column(mode.next for mode in flat.events.modes)
    unknowns = {scalar.symbol.element_hash(): scalar for scalar in (*model.unknowns, *model.states)}
    values = {_hash(mode): 0 for mode in flat.events.modes} | memories
    symbols = [
        symbol for symbol in ca.symvar(modes) if symbol.element_hash() in values.keys() | unknowns.keys()
    ]
    hashes = [symbol.element_hash() for symbol in symbols]
    guesses = [values[each] if each in values else starts.guess(unknowns[each]) for each in hashes]
    return list(ca.substitute(modes, ops.column(symbols), ops.column(guesses)).elements())


def _through_loops(
    expressions: dict[str, Any], loops: Sequence[NonlinearLoop], inverses: Any
) -> dict[str, Any]:
    """Puts z - J⁻¹·r(z) for each loop's z. At the solution that is z, and has the implicit function's derivatives.

    The FMU works out each J⁻¹ as numbers, and stores it by columns.
    """
    chosen = {name: expressions[name] for name in ("rates", "outputs", "indicators")}
    if not loops:
        return chosen
    copies, corrected, used = [], [], 0
    for loop in loops:
        size = len(loop.unknowns)
        copies.append(ca.SX.sym("copy", size))
        inverse = ca.reshape(inverses[used : used + size**2], size, size)
        corrected.append(copies[-1] - inverse @ ca.substitute(loop.residuals, loop.symbols, copies[-1]))
        used += size**2
    originals = [loop.symbols for loop in loops]
    inserted = ca.substitute_inplace(originals, corrected, list(chosen.values()), False)[1]
    return dict(zip(chosen, ca.substitute(list(inserted), copies, originals), strict=True))
