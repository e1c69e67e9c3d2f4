"""Finds how a model starts: from fixed start values on any variable, and from initial equations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import casadi as ca
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from battherm.compilers.embedded.faults import Mistake
from battherm.compilers.embedded.solving import structure
from battherm.compilers.embedded.solving.blocks import Assignments, solve
from battherm.compilers.embedded.solving.index_reduction import IndexOneModel
from battherm.compilers.embedded.solving.start_values import StartValues
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Assertion
from battherm.compilers.embedded.symbolic.equations import Equation, residuals_of
from battherm.compilers.embedded.symbolic.flat_model import FlatModel
from battherm.compilers.embedded.symbolic.limits import at_defaults
from battherm.compilers.embedded.symbolic.variables import Scalar

_AGREEMENT = 1e-7


class _Rank(IntEnum):
    """An equation is used only where those before it leave something open."""

    RUNNING = 1
    INITIAL = 2
    FIXED_START = 3
    START_OF_STATE = 4
    START_OF_ANOTHER = 5
    DEFAULT = 6


@dataclass(frozen=True)
class Initialisation:
    """`assignments` give the states and memories, and if it `is_complete` all other variables too.

    Conditions that were not needed must hold all the same, and become `assertions`.
    """

    assignments: Assignments
    assertions: list[Assertion]
    is_complete: bool


def initialise(
    flat: FlatModel, model: IndexOneModel, starts: StartValues, running: Assignments
) -> Initialisation:
    """Choose the conditions that fix the start, and solve them. Raises `Mistake` if they are too few."""
    remembered = remembered_scalars(flat)
    candidates = _candidates(flat, model, starts, remembered)
    states = set(model.states)
    is_plain = not flat.free_parameters
    is_plain &= not any(starts.is_fixed(s) for s in flat.scalars if s not in states and not s.is_discrete)
    is_plain &= all(map(starts.is_stated, states)) or _Rank.START_OF_ANOTHER not in dict(candidates)
    if is_plain and (first := _explicit_starts(flat, model, starts, running)) is not None:
        plain = Assignments()
        targets = [*model.states, *(scalar.previous for scalar in remembered if scalar.previous)]
        values = [*first, *map(starts.own, remembered)]
        plain.add(ops.column(target.symbol for target in targets), ops.column(values))
        return Initialisation(plain, [], is_complete=False)
    candidates = [*((_Rank.RUNNING, equation) for equation in model.equations), *candidates]
    equations = _before_any_event([equation for _, equation in candidates], flat)
    unknowns = [
        *model.unknowns,
        *model.states,
        *flat.free_parameters,
        *(s.previous for s in remembered if s.previous),
    ]
    chosen = _choose(equations, [rank for rank, _ in candidates], unknowns, flat)
    assignments = solve([equations[row] for row in sorted(chosen)], unknowns, starts)
    surplus = [
        equation
        for row, (rank, equation) in enumerate(candidates)
        if row not in chosen and rank <= _Rank.FIXED_START
    ]
    return Initialisation(
        assignments, [_as_assertion(each, assignments, flat) for each in surplus], is_complete=True
    )


def _explicit_starts(
    flat: FlatModel, model: IndexOneModel, starts: StartValues, running: Assignments
) -> list[Any] | None:
    """The states' values, if each initial equation gives one state from parameters and from fixed states.

    That spares a large model a second solution of all its equations.
    """
    if not flat.initial_equations:
        return [starts.shared(state) for state in model.states]
    given = {flat.variables.scalar_of(each.left): each.right for each in flat.initial_equations}
    fixed = [state for state in model.states if starts.is_fixed(state)]
    if len(given) < len(flat.initial_equations) or given.keys() != set(model.states) - set(fixed):
        return None
    values = ca.substitute(
        running.insert([ops.column(given.values())])[0],
        ops.column(state.symbol for state in fixed),
        ops.column(map(starts.own, fixed)),
    )
    known = flat.variables.parameter_symbols.keys() | {
        table.anchor.element_hash() for table in flat.lookups.tables
    }
    if any(symbol.element_hash() not in known for symbol in ca.symvar(values)):
        return None
    found = dict(zip(given, values.elements(), strict=True))
    return [found[state] if state in found else starts.own(state) for state in model.states]


def remembered_scalars(flat: FlatModel) -> list[Scalar]:
    """Those whose pre() is used."""
    return [scalar for scalars in flat.variables.scalars.values() for scalar in scalars if scalar.previous]


def _candidates(
    flat: FlatModel, model: IndexOneModel, starts: StartValues, remembered: Sequence[Scalar]
) -> list[tuple[_Rank, Equation]]:
    found = [(_Rank.INITIAL, equation) for equation in flat.initial_equations]
    states = set(model.states)
    for scalar in flat.scalars:
        if starts.is_fixed(scalar):
            rank = _Rank.FIXED_START
        elif starts.is_stated(scalar):
            rank = _Rank.START_OF_STATE if scalar in states else _Rank.START_OF_ANOTHER
        else:
            rank = _Rank.DEFAULT
        if not scalar.is_discrete and (rank != _Rank.DEFAULT or scalar in states):
            value = starts.own(scalar) if rank == _Rank.FIXED_START else starts.shared(scalar)
            found.append((rank, Equation(scalar.symbol, value, scalar.component.place)))
    for scalar in remembered:
        assert scalar.previous
        rank = _Rank.FIXED_START if starts.is_fixed(scalar) else _Rank.START_OF_STATE
        found.append((rank, Equation(scalar.previous.symbol, starts.own(scalar), scalar.component.place)))
    return found


def _before_any_event(equations: Sequence[Equation], flat: FlatModel) -> list[Equation]:
    """With the bodies of when-clauses taken out, but for those on initial()."""
    triggers = ops.column(trigger.symbol for trigger in flat.events.triggers)
    if triggers.is_empty():
        return list(equations)
    parts = [part for equation in equations for part in (equation.left, equation.right, *equation.jumps)]
    new = iter(ca.substitute(ops.column(parts), triggers, ca.SX.ones(triggers.numel())).elements())
    return [
        replace(each, left=next(new), right=next(new), jumps=[next(new) for _ in each.jumps])
        for each in equations
    ]


def _choose(
    equations: Sequence[Equation], ranks: Sequence[int], unknowns: Sequence[Scalar], flat: FlatModel
) -> set[int]:
    """One equation for each unknown, of the lowest ranks that will do."""
    uses = structure.incidence(residuals_of(equations), ops.column(unknown.symbol for unknown in unknowns))
    # Each unknown may also stay open, at a rank above all others, so that it can be named.
    open_rank = max(_Rank) + 1
    matrix = structure.sparse_matrix(
        [*uses, *([column] for column in range(len(unknowns)))],
        len(unknowns),
        [*ranks, *[open_rank] * len(unknowns)],
    )
    rows = min_weight_full_bipartite_matching(matrix)[0].tolist()
    if left_open := [unknowns[row - len(equations)] for row in rows if row >= len(equations)]:
        blamed = flat.free_parameters or left_open
        raise Mistake(
            f"the initial equations are too few for {structure.listed([each.name for each in blamed])}. "
            "Add one, or give a value.",
            blamed[0].component.place,
        )
    return set(rows)


def _as_assertion(equation: Equation, assignments: Assignments, flat: FlatModel) -> Assertion:
    left, right = ops.as_symbolic(equation.left), ops.as_symbolic(equation.right)
    excess: Any = ca.fabs(left - right) - _AGREEMENT * (1 + ca.fabs(left) + ca.fabs(right))
    message = "This start value or initial equation contradicts the others. Remove one of them."
    at_start = assignments.insert([excess])[0]
    if flat.variables.follows_parameters(at_start) and at_defaults([at_start], flat.variables)[0] > 0:
        raise Mistake(message[0].lower() + message[1:], equation.place)
    holds = ops.disjunction(ops.negation(flat.events.initial), excess <= 0)
    return Assertion(holds, f"{message} ({equation.place.short()})" if equation.place else message)
