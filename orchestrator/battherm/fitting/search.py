"""Finds the least-squares optimum, from one start or from many."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from battherm.fitting import zones
from battherm.fitting.problem import PULL_WIDTH, Mapper, Problem
from battherm.messages import progress
from battherm.quantities.values import Array

THRESHOLDS = ("T_fanOn", "T_fanOff")
_ROUGH_STARTS = 33
_WAVES = 4
_SCOUTING_TRIALS = 12
_SCOUTING_TOLERANCE = 3e-3
_MOST_TRIALS = 120
_CLOSE = 1.3  # times the best cost
_FINALISTS = 12
_SAME_VALLEY = 0.3
_SCATTER = 1.0
_APART = np.array([0.25, -0.25])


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
    tolerance: float = 1e-5,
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
        residuals, first, jacobian, limits, ftol=tolerance, xtol=1e-5, gtol=1e-6, max_nfev=trials
    )
    return Solution(whole(found.x), 2 * float(found.cost), found.status > 0)


def explore(
    problem: Problem, starts: int | None, seed: int, map_starts: Mapper | None = None
) -> list[Solution]:
    """The optima reached from seeded starts, best first.

    The starts come in waves, each around the best so far, so that what one has got right is kept.
    """
    count = starts or (_ROUGH_STARTS if _is_rough(problem) else 1)
    if count == 1:
        return [descend(problem, np.zeros(problem.size), problem.map)]
    random = np.random.default_rng(seed)
    scout = partial(descend, problem, trials=_SCOUTING_TRIALS, tolerance=_SCOUTING_TOLERANCE)
    scouted = [scout(np.zeros(problem.size), problem.map)]
    for wave, members in enumerate(np.array_split(np.arange(count - 1), min(_WAVES, count - 1))):
        points = [_start(problem, scouted[0].x, random, None if wave == 0 else bool(i % 2)) for i in members]
        for point, found in zip(points, (map_starts or problem.map)(scout, points), strict=True):
            scouted.append(found if isinstance(found, Solution) else Solution(point, np.inf, False))
            progress.announce("Fitting from several starts", len(scouted), count)
        scouted = _ranked(scouted)
    close = [s for s in scouted if s.cost <= _CLOSE * scouted[0].cost]
    finalists = _distinct(problem, close)[:_FINALISTS]
    return _ranked(list(problem.map(partial(descend, problem, trials=2 * _SCOUTING_TRIALS), finalists)))


def _ranked(solutions: list[Solution]) -> list[Solution]:
    return sorted(solutions, key=lambda solution: solution.cost)


def _distinct(problem: Problem, ranked: list[Solution]) -> list[Array]:
    kept: list[Array] = []
    for x in (zones.in_stable_order(problem, solution.x) for solution in ranked):
        if all(np.abs(x - other).max() > _SAME_VALLEY for other in kept):
            kept.append(x)
    return kept


def _is_rough(problem: Problem) -> bool:
    """Extremes over zones, and a fan that switches, put kinks and plateaus into the cost."""
    extremes = any(trace.channel in ("T_min", "T_max") for trace in problem.traces)
    return (extremes and bool(_zoned(problem))) or _switches(problem)


def _zoned(problem: Problem) -> list[str]:
    return [u.name for u in problem.unknowns if len(u.labels) > 1 and zones.is_zoned(u.variable)]


def _switches(problem: Problem) -> bool:
    timed = any(target.switches.stop > target.switches.start for target in problem.targets)
    return timed or any(unknown.name in THRESHOLDS for unknown in problem.unknowns)


def _start(problem: Problem, best: Array, random: np.random.Generator, fan: bool | None) -> Array:
    """A new start. Without `fan` everything is drawn anew, and else what belongs to that state of it."""
    zoned = _zoned(problem)
    if len({name.endswith("Fan") for name in zoned}) < 2 and not _switches(problem):
        fan = None
    if _switches(problem) and fan is not False:
        fresh = np.zeros(problem.size) if fan is None else best
        best = _with_other_switching(problem, fresh, random, keep_some=fan is not None)
    if zoned:
        return zones.redrawn(problem, best, random, fan)
    x = best.copy()
    for unknown, part in zip(problem.unknowns, problem.parts, strict=True):
        if unknown.name not in THRESHOLDS:
            count = 1 if len(unknown.roughness) else len(unknown.labels)
            x[part] += (_SCATTER / 3 if _switches(problem) else _SCATTER) * random.standard_normal(count)
    return x


def _with_other_switching(problem: Problem, x: Array, random: np.random.Generator, keep_some: bool) -> Array:
    x = x.copy()
    # A threshold that is never reached has no slope, so thresholds start among the readings.
    readings = max((t.measured for t in problem.traces if t.unit == "K"), key=np.max, default=np.zeros(1))
    level_of = dict(zip(THRESHOLDS, np.sort(random.choice(readings, 2))[::-1] + _APART, strict=True))
    redrawn = THRESHOLDS[random.integers(2)] if keep_some else None
    for unknown, part in zip(problem.unknowns, problem.parts, strict=True):
        if unknown.name in level_of and redrawn in (None, unknown.name):
            x[part] = (level_of[unknown.name] - unknown.start[0]) / unknown.basis[0, 0]
    for target, own in zip(problem.targets, problem.own, strict=True):
        guessed, scale = target.origin[target.switches], target.scale[target.switches]
        times = random.uniform(0, target.replay.clock[-1], len(guessed))
        kept = keep_some & (random.random(len(guessed)) < 0.5)
        x[own][target.switches] = np.where(kept, x[own][target.switches], (times - guessed) / scale)
    return x
