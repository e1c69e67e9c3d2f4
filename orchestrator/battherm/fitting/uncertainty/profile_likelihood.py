"""Profile likelihood: how far one coordinate can go, with all others refitted, before the fit is worse."""

import numpy as np

from battherm.fitting.problem import Problem
from battherm.fitting.search import local_search
from battherm.fitting.uncertainty.covariance import WEAK_PRIOR_WIDTH, FitUncertainty
from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array

_FARTHEST_END = 7.0  # a factor of 1,000; an end beyond that counts as infinite
_EVALUATIONS = 25
_REFINEMENTS = 4


def profile_ends(
    problem: Problem, x: Array, uncertainty: FitUncertainty, columns: list[int]
) -> dict[int, tuple[float, float]]:
    """Return the ends of the 95 % interval of each coordinate in `columns`. An unbounded end is infinite."""
    if not columns:
        return {}
    best = local_search(problem, x, problem.map, prior_width=WEAK_PRIOR_WIDTH, evaluations=_EVALUATIONS).cost
    jobs = [(column, side) for column in columns for side in (-1, 1)]
    ends = list(problem.map(lambda job: _end(problem, x, best, uncertainty, *job), jobs))
    return {column: (ends[2 * i], ends[2 * i + 1]) for i, column in enumerate(columns)}


def _end(
    problem: Problem, x: Array, best: float, uncertainty: FitUncertainty, column: int, side: int
) -> float:
    room = min(_FARTHEST_END, side * ((problem.upper if side > 0 else problem.lower)[column] - x[column]))
    inside, inner, inner_score = x, 0.0, 0.0

    def trial(distance: float) -> tuple[Array, float]:
        start = inside.copy()
        start[column] = x[column] + side * distance
        found = local_search(
            problem, start, hold=column, prior_width=WEAK_PRIOR_WIDTH, evaluations=_EVALUATIONS
        )
        return found.x, float(np.sqrt(np.clip(found.cost - best, 0.0, 1e12) / uncertainty.chi_square[column]))

    outer = min(Z95 * np.sqrt(uncertainty.covariance[column, column]), 0.5, room)
    point, outer_score = trial(outer)
    while outer_score < Z95:
        if outer >= room:
            return side * np.inf
        inside, inner, inner_score = point, outer, outer_score
        outer = min(2 * outer, room)
        point, outer_score = trial(outer)
    for _ in range(_REFINEMENTS):
        fraction = (Z95 - inner_score) / (outer_score - inner_score)
        middle = inner + (outer - inner) * np.clip(fraction, 0.1, 0.98)
        point, score = trial(middle)
        if abs(score - Z95) < 0.03:
            return float(x[column] + side * middle)
        if score < Z95:
            inside, inner, inner_score = point, middle, score
        else:
            outer, outer_score = middle, score
    return float(x[column] + side * np.interp(Z95, [inner_score, outer_score], [inner, outer]))
