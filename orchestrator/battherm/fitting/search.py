"""Finds the least-squares minimum, by a local search from one start or from many."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from battherm.fitting import zones
from battherm.fitting.problem import PRIOR_WIDTH, Mapper, Problem
from battherm.messages import progress
from battherm.quantities.values import Array

THRESHOLDS = ("T_fanOn", "T_fanOff")
TOLERANCE = 1e-5
_FIRST_TOLERANCE = 3e-2
_MULTI_START_COUNT = 33
_START_ROUNDS = 4
_COARSE_EVALUATIONS = 12
_COARSE_TOLERANCE = 3e-3
_MOST_EVALUATIONS = 120
_CANDIDATE_COST_RATIO = 1.3  # times the best cost
_MOST_REFINED = 12
_SAME_MINIMUM = 0.3
_START_DEVIATION = 1.0
_THRESHOLD_OFFSETS = np.array([0.25, -0.25])


@dataclass(frozen=True)
class LocalMinimum:
    """Where a local search ended.

    Attributes
    ----------
    x
        The coordinates.
    cost
        The sum of squared residuals, including the regularisation.
    converged
        False if the search ran out of evaluations.
    """

    x: Array
    cost: float
    converged: bool


def local_search(
    problem: Problem,
    start: Array,
    mapper: Mapper = map,
    *,
    evaluations: int = _MOST_EVALUATIONS,
    hold: int | None = None,
    prior_width: float = PRIOR_WIDTH,
    tolerance: float = TOLERANCE,
) -> LocalMinimum:
    """Find the nearest local minimum by a trust-region method. The coordinate `hold` stays fixed."""
    from scipy.optimize import least_squares

    free = np.arange(problem.size) != hold
    margin = np.minimum(1e-4, (problem.upper - problem.lower) / 4)
    start = np.where(free, np.clip(start, problem.lower + margin, problem.upper - margin), start)
    regularisation = problem.regularisation(prior_width)
    # SciPy's first trust region is as large as its starting vector, so that vector is given unit length.
    first = np.full(free.sum(), 1 / np.sqrt(max(free.sum(), 1)))
    shift = start[free] - first
    last: dict[bytes, Array] = {}

    def whole(moved: Array) -> Array:
        x = start.copy()
        x[free] = moved + shift
        return x

    def data(moved: Array) -> Array:
        if (key := moved.tobytes()) not in last:
            last.clear()
            last[key] = problem.residuals(whole(moved), mapper)
        return last[key]

    def residuals(moved: Array) -> Array:
        return np.r_[data(moved), regularisation @ whole(moved)]

    def jacobian(moved: Array) -> Array:
        return np.vstack([problem.jacobian(whole(moved), data(moved), mapper), regularisation])[:, free]

    cost = float(np.sum(residuals(first) ** 2))
    if not np.isfinite(cost) or not free.any():
        return LocalMinimum(start, cost if np.isfinite(cost) else np.inf, bool(np.isfinite(cost)))
    limits = (problem.lower[free] - shift, problem.upper[free] - shift)
    found = least_squares(
        residuals, first, jacobian, limits, ftol=tolerance, xtol=1e-5, gtol=1e-6, max_nfev=evaluations
    )
    return LocalMinimum(whole(found.x), 2 * float(found.cost), found.status > 0)


def multi_start_search(
    problem: Problem, starts: int | None, seed: int, map_starts: Mapper | None = None
) -> list[LocalMinimum]:
    """Return the local minima that are reached from seeded starts, best first.

    The starts come in rounds. Each round varies the best point so far, so that what is already right is kept.
    Every start gets a coarse search, and the best distinct ones are then refined.
    """
    count = starts or (_MULTI_START_COUNT if _has_many_minima(problem) else 1)
    if count == 1:
        # The weights are only a guess as yet, so a close search would be wasted.
        return [local_search(problem, np.zeros(problem.size), problem.map, tolerance=_FIRST_TOLERANCE)]
    random = np.random.default_rng(seed)
    coarse_search = partial(
        local_search, problem, evaluations=_COARSE_EVALUATIONS, tolerance=_COARSE_TOLERANCE
    )
    minima = [coarse_search(np.zeros(problem.size), problem.map)]
    for round_number, members in enumerate(
        np.array_split(np.arange(count - 1), min(_START_ROUNDS, count - 1))
    ):
        points = [
            _start(problem, minima[0].x, random, None if round_number == 0 else bool(i % 2)) for i in members
        ]
        for point, found in zip(points, (map_starts or problem.map)(coarse_search, points), strict=True):
            minima.append(found if isinstance(found, LocalMinimum) else LocalMinimum(point, np.inf, False))
            progress.announce("Fitting from several starts", len(minima), count)
        minima = _ranked(minima)
    close = [s for s in minima if s.cost <= _CANDIDATE_COST_RATIO * minima[0].cost]
    candidates = _distinct(problem, close)[:_MOST_REFINED]
    return _ranked(
        list(problem.map(partial(local_search, problem, evaluations=2 * _COARSE_EVALUATIONS), candidates))
    )


def _ranked(solutions: list[LocalMinimum]) -> list[LocalMinimum]:
    return sorted(solutions, key=lambda solution: solution.cost)


def _distinct(problem: Problem, ranked: list[LocalMinimum]) -> list[Array]:
    kept: list[Array] = []
    for x in (zones.in_stable_order(problem, solution.x) for solution in ranked):
        if all(np.abs(x - other).max() > _SAME_MINIMUM for other in kept):
            kept.append(x)
    return kept


def _has_many_minima(problem: Problem) -> bool:
    """Extremes over zones, and a fan that switches, put kinks and plateaus into the cost."""
    extremes = any(trace.channel in ("T_min", "T_max") for trace in problem.traces)
    return (extremes and bool(_zoned(problem))) or _switches(problem)


def _zoned(problem: Problem) -> list[str]:
    return [u.name for u in problem.unknowns if len(u.labels) > 1 and zones.is_zoned(u.variable)]


def _switches(problem: Problem) -> bool:
    timed = any(target.switches.stop > target.switches.start for target in problem.targets)
    return timed or any(unknown.name in THRESHOLDS for unknown in problem.unknowns)


def _start(problem: Problem, best: Array, random: np.random.Generator, fan: bool | None) -> Array:
    """A new start. If `fan` is None everything is drawn anew, and else only what belongs to that fan state."""
    zoned = _zoned(problem)
    if len({name.endswith("Fan") for name in zoned}) < 2 and not _switches(problem):
        fan = None
    if _switches(problem) and fan is not False:
        fresh = np.zeros(problem.size) if fan is None else best
        best = _with_other_switching(problem, fresh, random, keep_some=fan is not None)
    if zoned:
        return zones.redrawn(problem, best, random, fan)
    x = best.copy()
    for unknown, part in zip(problem.unknowns, problem.unknown_parts, strict=True):
        if unknown.name not in THRESHOLDS:
            count = 1 if len(unknown.roughness) else len(unknown.labels)
            x[part] += (
                _START_DEVIATION / 3 if _switches(problem) else _START_DEVIATION
            ) * random.standard_normal(count)
    return x


def _with_other_switching(problem: Problem, x: Array, random: np.random.Generator, keep_some: bool) -> Array:
    x = x.copy()
    # The cost has no gradient in a threshold that is never reached, so thresholds start among the readings.
    readings = max((t.measured for t in problem.traces if t.unit == "K"), key=np.max, default=np.zeros(1))
    level_of = dict(
        zip(THRESHOLDS, np.sort(random.choice(readings, 2))[::-1] + _THRESHOLD_OFFSETS, strict=True)
    )
    redrawn = THRESHOLDS[random.integers(2)] if keep_some else None
    for unknown, part in zip(problem.unknowns, problem.unknown_parts, strict=True):
        if unknown.name in level_of and redrawn in (None, unknown.name):
            x[part] = (level_of[unknown.name] - unknown.start[0]) / unknown.basis[0, 0]
    for target, own in zip(problem.targets, problem.target_parts, strict=True):
        guessed, scale = target.origin[target.switches], target.scale[target.switches]
        times = random.uniform(0, target.replay.clock[-1], len(guessed))
        kept = keep_some & (random.random(len(guessed)) < 0.5)
        x[own][target.switches] = np.where(kept, x[own][target.switches], (times - guessed) / scale)
    return x
