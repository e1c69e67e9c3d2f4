"""How far the coordinates could be from the optimum: noise, rounding, and doubt in what was held fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.fitting import sensors
from battherm.fitting.comparison import Comparison
from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty import gradient_scatter
from battherm.model import Model
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array, Value

# So wide that the pull cannot pass for knowledge; it only keeps the algebra finite.
OPEN_WIDTH = 10.0
_PHASES = 256
_HELD_STEP = 0.2  # of a standard deviation
_NOT_CARRIED = ("Grid", "Share", "T_start", "soc_start")


@dataclass(frozen=True)
class Held:
    """A parameter that an earlier step left in doubt. The entries of a table move together."""

    name: str
    centre: Array
    deviation: Array
    low: float
    high: float

    def value(self, deviations: float) -> Value:
        if self.low >= 0 and (self.centre > 0).all():
            moved = self.centre * np.exp(deviations * self.deviation / self.centre)
        else:
            moved = self.centre + deviations * self.deviation
        return np.clip(moved, self.low, self.high)[()]


@dataclass(frozen=True)
class Spread:
    """`own` is the covariance from this data. `carried` has a column a `held` parameter, per deviation of it.

    `chi_square` is, for each coordinate, the rise in cost that counts as one unit of chi-square.
    """

    own: Array
    carried: Array
    held: tuple[Held, ...]
    chi_square: Array
    normal_matrix: Array

    @property
    def covariance(self) -> Array:
        return self.own + self.carried @ self.carried.T


def held_in_doubt(model: Model, known: Mapping[str, Estimate], estimated: Sequence[str]) -> list[Held]:
    held = []
    for name, estimate in known.items():
        if (
            estimate.ci95 is None
            or name in estimated
            or name not in model.values
            or name.endswith(_NOT_CARRIED)
        ):
            continue
        variable, centre = model.info.parameters[name], np.asarray(model.value(name), float)
        if variable.type != "Real" or np.size(estimate.value) not in (1, centre.size):
            continue
        half = (np.asarray(estimate.ci95[1], float) - estimate.ci95[0]) / 2
        # What was not determined is allowed to be off by its own size.
        deviation = np.where(np.isfinite(half), half / Z95, np.abs(centre))
        low = -np.inf if variable.minimum is None else variable.minimum
        high = np.inf if variable.maximum is None else variable.maximum
        if low >= 0:
            deviation = np.minimum(deviation, centre)
        if deviation.any():
            held.append(Held(name, centre, deviation, low, high))
    return held


def spread(problem: Problem, x: Array, comparisons: Sequence[Comparison], held: Sequence[Held]) -> Spread:
    residuals = problem.residuals(x, problem.map)
    jacobian = problem.jacobian(x, residuals, problem.map, central=True)
    pull = problem.pull(OPEN_WIDTH)
    normal = jacobian.T @ jacobian + pull.T @ pull
    inverse = np.linalg.inv(normal).astype(float)
    unexplained, shifts = _rounding(problem, residuals, jacobian, inverse, comparisons)
    groups = [[len(trace.time) for trace in target.traces] for target in problem.targets]
    floor = min((trace.weight * problem.least_noise[trace.unit]) ** 2 for trace in problem.traces)
    scatter = gradient_scatter(jacobian, unexplained, inverse, groups, floor)
    own = _with_rounding(inverse @ (scatter + problem.inflation * pull.T @ pull) @ inverse, shifts)

    def shift(parameter: Held) -> Array:
        moved = problem.residuals(x, fixed={parameter.name: parameter.value(_HELD_STEP)})
        return -inverse @ jacobian.T @ np.nan_to_num(moved - residuals) / _HELD_STEP

    carried = np.reshape(list(problem.map(shift, held)), (len(held), problem.size)).T
    total = np.diag(own) + np.sum(carried**2, axis=1)
    return Spread((own + own.T) / 2, carried, tuple(held), total / np.diag(inverse), normal)


def _rounding(
    problem: Problem, residuals: Array, jacobian: Array, inverse: Array, comparisons: Sequence[Comparison]
) -> tuple[Array, Array]:
    """The residuals less what rounding left in them, and draws of how far it has moved the coordinates.

    The sensors of one recording round to the same steps, so they share a phase.
    """
    from scipy.linalg import block_diag

    random = np.random.default_rng(0)
    blocks, weights = [], []
    for target, comparison in zip(problem.targets, comparisons, strict=True):
        shared = sensors.pattern_weights(2 * np.pi * random.permutation(_PHASES) / _PHASES)
        for trace in target.traces:
            readings, predicted = comparison.measured[trace.channel], comparison.predicted[trace.channel]
            waves = trace.weight * sensors.rounding_patterns(trace, readings, predicted)
            blocks.append(waves[:, waves.any(axis=0)])
            weights.append(shared[waves.any(axis=0)])
    patterns = block_diag(*blocks)
    moves = inverse @ jacobian.T @ patterns
    visible = patterns - jacobian @ moves
    ridge = (np.mean(residuals**2) + 1e-12) * np.eye(patterns.shape[1])
    seen = np.linalg.solve(visible.T @ visible + ridge, visible.T @ residuals)
    return residuals - visible @ seen, moves @ np.vstack(weights)


def _with_rounding(noise: Array, shifts: Array) -> Array:
    """The covariance of both, scaled to give the 95 % interval of their sum, which is not normal."""
    from scipy.special import ndtr

    if not shifts.any():
        return noise
    both = noise + shifts @ shifts.T / shifts.shape[1]
    width, deviation = np.sqrt(np.diag(noise))[:, None], np.sqrt(np.diag(both))
    scales = np.linspace(0.6, 1.3, 36)
    ends = Z95 * scales[:, None, None] * deviation[:, None]
    held = np.mean(ndtr((ends - shifts) / width) - ndtr((-ends - shifts) / width), axis=2)
    scale = np.array([np.interp(0.95, column, scales) for column in held.T])
    return both * np.outer(scale, scale)
