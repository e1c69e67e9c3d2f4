"""Handles states that are tied to each other, as when two heat capacities touch.

The equations that tie them are differentiated (Pantelides, 1988), and one of the states becomes an ordinary
variable with a dummy derivative (Mattsson and Söderlind, 1993). That choice is made once, so it must be of a
state that enters with a constant factor.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.sparse.csgraph import maximum_bipartite_matching

from battherm.compilers.embedded.faults import Unsupported
from battherm.compilers.embedded.solving import structure
from battherm.compilers.embedded.solving.start_values import StartValues
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.equations import Equation, residuals_of
from battherm.compilers.embedded.symbolic.flat_model import FlatModel
from battherm.compilers.embedded.symbolic.variables import Scalar

_MOST_DERIVATIVES = 3


@dataclass(frozen=True)
class IndexOneModel:
    """The equations give the `unknowns`, among them the states' derivatives, from the `states`."""

    equations: list[Equation]
    states: list[Scalar]
    unknowns: list[Scalar]


def reduce_index(flat: FlatModel, starts: StartValues) -> IndexOneModel:
    """Differentiate equations and give up states, until each unknown has an equation of its own."""
    states = [scalar for scalar in flat.scalars if scalar.derivative]
    model = IndexOneModel(
        list(flat.equations), states, [scalar.derivative or scalar for scalar in flat.scalars]
    )
    differentiated: set[int] = set()
    while constraints := _constraints(model):
        changed = [_differentiate(flat, model, starts, *each, differentiated) for each in constraints]
        if not any(changed):
            break  # no state is involved, so the model is singular, which solving reports
    return model


def _constraints(model: IndexOneModel) -> list[tuple[list[int], list[Scalar]]]:
    """Sets of equations with one unknown too few, and those unknowns. No two sets share an equation."""
    uses = structure.incidence(
        residuals_of(model.equations), ops.column(each.symbol for each in model.unknowns)
    )
    if not uses:
        return []
    row_of = maximum_bipartite_matching(
        structure.sparse_matrix(uses, len(model.unknowns), np.ones(len(uses)).tolist()), "row"
    )
    found, taken = [], set[int]()
    for surplus in sorted(set(range(len(uses))) - set(row_of.tolist())):
        rows, columns = [surplus], dict[int, None]()
        for row in rows:
            new = [c for c in uses[row] if c not in columns and not model.unknowns[c].is_discrete]
            columns |= dict.fromkeys(new)
            rows += [int(row_of[column]) for column in new]
        if taken.isdisjoint(rows):
            taken.update(rows)
            found.append((rows, [model.unknowns[column] for column in columns]))
    return found


def _differentiate(
    flat: FlatModel,
    model: IndexOneModel,
    starts: StartValues,
    rows: list[int],
    unknowns: list[Scalar],
    differentiated: set[int],
) -> bool:
    variables, place = flat.variables, model.equations[rows[0]].place
    constraints = residuals_of([model.equations[row] for row in rows])
    used = [scalar for symbol in ca.symvar(constraints) if (scalar := variables.scalar_of(symbol))]
    tied = [scalar for scalar in used if scalar.derivative and scalar in model.states]
    if not tied or differentiated.issuperset(rows):
        return False
    for scalar in used:
        if scalar.component in flat.inputs and not scalar.is_discrete:
            raise Unsupported(
                f"the state {tied[0].name} being tied to the input {scalar.name} (index above 1), as when a heat "
                "capacity touches a given temperature with no conductor between them",
                place,
            )
    free = [
        state
        for state in tied
        if variables.follows_parameters(ca.densify(ca.jacobian(constraints, state.symbol)))
    ]
    if not free or any(unknown.name.count("der(") >= _MOST_DERIVATIVES for unknown in unknowns):
        names = structure.listed([state.name for state in tied])
        raise Unsupported(
            f"the nonlinear equation that ties the states {names} to each other (index above 1)", place
        )
    dummy = min(reversed(free), key=lambda state: (starts.is_fixed(state), starts.is_stated(state)))
    model.states.remove(dummy)
    model.unknowns.append(dummy)
    without_derivative = [unknown for unknown in unknowns if unknown.derivative is None]
    for row in sorted(set(rows) - differentiated):
        equation = model.equations[row]
        model.equations.append(
            Equation(variables.time_derivative(equation.residual()), 0, equation.place, equation.jumps)
        )
    differentiated.update(rows)
    model.unknowns.extend(unknown.derivative for unknown in without_derivative if unknown.derivative)
    return True
