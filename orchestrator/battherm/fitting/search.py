"""Finds the least-squares optimum, from one start or from many."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from battherm import progress
from battherm.fitting import zones
from battherm.fitting.problem import PULL_WIDTH, Mapper, Problem
from battherm.values import Array

THRESHOLDS = ("T_fanOn", "T_fanOff")
_ROUGH_STARTS = 16
_SCOUTING_TRIALS = 14
_MOST_TRIALS = 120
_FINALISTS = 3
_SCATTER = 1.0


@dataclass(frozen=True)
class Solution:
    """`cost` is the sum of squares, with the pull towards the start."""

    x: Array
    cost: float
    converged: bool


def descend(
    problem: Problem,
    start: Array,
    mapper: Mapper = map,
    *,
    trials: int = _MOST_TRIALS,
    hold: int | None = None,
    width: float = PULL_WIDTH,
) -> Solution:
    """The nearest optimum, with the coordinate `hold` left where it is."""
    from scipy.optimize import least_squares

    free = np.arange(problem.size) != hold
    margin = np.minimum(1e-4, (problem.upper - problem.lower) / 4)
    start = np.where(free, np.clip(start, problem.lower + margin, problem.upper - margin), start)
    pull = problem.pull(width)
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
        return np.r_[data(moved), pull @ whole(moved)]

    def jacobian(moved: Array) -> Array:
        return np.vstack([problem.jacobian(whole(moved), data(moved), mapper), pull])[:, free]

    cost = float(np.sum(residuals(first) ** 2))
    if not np.isfinite(cost) or not free.any():
        return Solution(start, cost if np.isfinite(cost) else np.inf, bool(np.isfinite(cost)))
    limits = (problem.lower[free] - shift, problem.upper[free] - shift)
    found = least_squares(
        residuals, first, jacobian, limits, ftol=1e-5, xtol=1e-5, gtol=1e-6, max_nfev=trials
    )
    return Solution(whole(found.x), 2 * float(found.cost), found.status > 0)


def explore(
    problem: Problem, starts: int | None, seed: int, map_starts: Mapper | None = None
) -> list[Solution]:
    """The optima reached from seeded starts, best first."""
    count = starts or (_ROUGH_STARTS if _is_rough(problem) else 1)
    if count == 1:
        return [descend(problem, np.zeros(problem.size), problem.map)]
    scouted = []
    points = list(_starting_points(problem, count, np.random.default_rng(seed)))
    scout = partial(descend, problem, trials=_SCOUTING_TRIALS)
    for point, found in zip(points, (map_starts or problem.map)(scout, points), strict=True):
        scouted.append(found if isinstance(found, Solution) else Solution(point, np.inf, False))
        progress.announce("Fitting from several starts", len(scouted), count)
    finalists = [solution.x for solution in _ranked(scouted)[:_FINALISTS]]
    finished = _ranked(list(problem.map(lambda x: descend(problem, x), finalists)))
    swapped = zones.rearranged(problem, finished[0].x)
    return _ranked(
        [*finished, *problem.map(lambda x: descend(problem, x, trials=3 * _SCOUTING_TRIALS), swapped)]
    )


def _ranked(solutions: list[Solution]) -> list[Solution]:
    return sorted(solutions, key=lambda solution: solution.cost)


def _is_rough(problem: Problem) -> bool:
    """Extremes over zones, and a fan that switches, put kinks and plateaus into the cost."""
    extremes = any(trace.channel in ("T_min", "T_max") for trace in problem.traces)
    zoned = any(len(unknown.labels) > 1 and zones.is_zoned(unknown.variable) for unknown in problem.unknowns)
    switching = any(unknown.name in THRESHOLDS for unknown in problem.unknowns) or any(
        target.switches.stop > target.switches.start for target in problem.targets
    )
    return (extremes and zoned) or switching


def _starting_points(problem: Problem, count: int, random: np.random.Generator) -> Iterator[Array]:
    yield np.zeros(problem.size)
    readings = np.concatenate([[], *(trace.measured for trace in problem.traces if trace.unit == "K")])
    for _ in range(count - 1):
        x = np.zeros(problem.size)
        # A threshold that is never reached has no slope, so thresholds start among the readings.
        levels = np.sort(random.uniform(readings.min(), readings.max(), 2))[::-1] if len(readings) else ()
        level_of = dict(zip(THRESHOLDS, levels, strict=False))
        for unknown, part in zip(problem.unknowns, problem.parts, strict=True):
            if unknown.name in level_of:
                x[part] = (level_of[unknown.name] - unknown.start[0]) / unknown.basis[0, 0]
            else:
                spread = _SCATTER if zones.is_zoned(unknown.variable) else _SCATTER / 2
                x[part] = spread * random.standard_normal(
                    1 if len(unknown.roughness) else len(unknown.labels)
                )
        for target, own in zip(problem.targets, problem.own, strict=True):
            guessed = target.origin[target.switches]
            times = np.sort(random.uniform(0, target.replay.clock[-1], len(guessed)))
            x[own][target.switches] = random.integers(2) * (times - guessed) / target.scale[target.switches]
        yield x
