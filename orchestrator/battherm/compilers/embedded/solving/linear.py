"""Solves linear algebraic loops symbolically."""

from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.symbolic import operations as ops

_RANK_TRIALS = 6


def eliminate(matrix: Any, constants: Any) -> Any:
    """None if it is singular. Connections give pivots that are plain numbers, safe for any parameters.

    CasADi solves what is left.
    """
    size = matrix.size1()
    rows: dict[int, dict[int, Any]] = {i: {size: value} for i, value in enumerate(constants.elements())}
    safe: dict[int, set[int]] = {i: set() for i in rows}
    for row, column, value in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
        rows[row][column] = value
        safe[row] |= {column} if is_nonzero_number(value) else set()
    done = []
    while pivots := [(len(row), i, min(safe[i])) for i, row in rows.items() if safe[i]]:
        _, i, j = min(pivots)
        pivot = rows.pop(i)
        done.append((j, pivot))
        for index, row in ((index, row) for index, row in rows.items() if j in row):
            factor = row.pop(j) / pivot[j]
            changed = {k: row.get(k, 0) - factor * a for k, a in pivot.items() if k != j}
            row.update(changed)
            safe[index] -= {j, *changed}
            safe[index] |= {k for k, a in changed.items() if k < size and is_nonzero_number(a)}
    left = sorted(set(range(size)) - {j for j, _ in done})
    values = {}
    if left:
        rest = ca.sparsify(ca.vcat([ops.column(row.get(j, 0) for j in left).T for row in rows.values()]))
        if ca.sprank(rest.sparsity()) < len(left) or _is_always_singular(rest):
            return None
        solved = ca.densify(ca.solve(rest, ops.column(row[size] for row in rows.values())))
        values = dict(zip(left, solved.elements(), strict=True))
    for j, row in reversed(done):
        values[j] = (row[size] - sum(a * values[k] for k, a in row.items() if k not in (j, size))) / row[j]
    return ops.column(values[j] for j in range(size))


def is_nonzero_number(value: Any) -> bool:
    """Whether it is a constant that is safe to divide by."""
    return bool(value.is_constant() and abs(float(value)) > 1e-12)


def _is_always_singular(matrix: Any) -> bool:
    """Tried at random values, some of them zero for the sake of switches.

    Such a matrix would seldom give NaN in the FMU: rounding leaves it a tiny pivot, and a result that looks real.
    """
    symbols = ca.symvar(matrix)
    evaluate = ca.Function("matrix", [ops.column(symbols)], [matrix])
    if {ca.OP_FMIN, ca.OP_FMAX} & set(map(evaluate.instruction_id, range(evaluate.n_instructions()))):
        return False  # random flows would not balance, so they could all point into one junction
    random = np.random.default_rng(0)
    for trial in range(_RANK_TRIALS):
        point = random.uniform(0.5, 1.5, len(symbols)) * (random.random(len(symbols)) >= trial / _RANK_TRIALS)
        numbers = evaluate(point).full()
        if not np.isfinite(numbers).all():
            if trial == 0:
                return False
            continue
        for axis in (0, 1):
            largest = abs(numbers).max(axis, keepdims=True)
            numbers /= np.where(largest > 1e-14 * (axis == 0), largest, np.inf)
        if np.linalg.matrix_rank(numbers, 1e-12) == len(numbers):
            return False
    return True
