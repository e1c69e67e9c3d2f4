"""The covariance of a fit: from noise, quantisation, disagreement between runs, and held parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.fitting.comparison import Comparison
from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty import sensor_errors
from battherm.fitting.uncertainty.correlated_noise import gradient_covariance
from battherm.fitting.uncertainty.jackknife import Jackknife, leave_each_out
from battherm.model import Model
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array, Value

# This prior is too wide to narrow an interval. It only keeps the normal matrix invertible.
WEAK_PRIOR_WIDTH = 10.0
_PHASES = 256
_HELD_STEP = 0.2  # of a standard deviation
_NOT_PROPAGATED = ("Grid", "Share", "T_start", "soc_start")


@dataclass(frozen=True)
class HeldParameter:
    """A parameter that is held fixed, but has an interval. The entries of a table are fully correlated."""

    name: str
    centre: Array
    deviation: Array
    low: float
    high: float

    def value(self, deviations: float) -> Value:
        """Return its SI value so many standard deviations from its centre, within its bounds."""
        if self.low >= 0 and (self.centre > 0).all():
            moved = self.centre * np.exp(deviations * self.deviation / self.centre)
        else:
            moved = self.centre + deviations * self.deviation
        return np.clip(moved, self.low, self.high)[()]


@dataclass(frozen=True)
class FitUncertainty:
    """The covariance of a fit's coordinates, kept in parts.

    Attributes
    ----------
    data_covariance
        From the priors, the noise and quantisation of this fit's recordings, and their disagreement.
    propagated
        One column for each held parameter: how far one standard deviation of it moves each coordinate.
    held
        The parameters that are held fixed, but have an interval.
    chi_square
        For each coordinate, the rise in cost that counts as one unit of chi-square.
    normal_matrix
        JᵀJ at the optimum, with a weak regularisation.
    residuals, jacobian
        At the optimum, with their weights.
    rounding
        One column for each of many ways in which quantisation could have shifted the residuals.
    jackknife
        The fits that each leave out one run.
    """

    data_covariance: Array
    propagated: Array
    held: tuple[HeldParameter, ...]
    chi_square: Array
    normal_matrix: Array
    residuals: Array
    jacobian: Array
    rounding: Array
    jackknife: Jackknife

    @property
    def covariance(self) -> Array:
        """The total covariance of the coordinates."""
        return self.data_covariance + self.propagated @ self.propagated.T


def uncertain_held_parameters(
    model: Model, known: Mapping[str, Estimate], estimated: Sequence[str]
) -> list[HeldParameter]:
    """Return those `known` parameters that the fit holds fixed and that have an interval."""
    held = []
    for name, estimate in known.items():
        is_held = name in model.values and name not in estimated
        if estimate.ci95 is None or not is_held or name.endswith(_NOT_PROPAGATED):
            continue
        variable, centre = model.info.parameters[name], np.asarray(model.value(name), float)
        if variable.type != "Real" or np.size(estimate.value) not in (1, centre.size):
            continue
        half = (np.asarray(estimate.ci95[1], float) - estimate.ci95[0]) / 2
        # An undetermined value gets a standard deviation as large as itself.
        deviation = np.where(np.isfinite(half), half / Z95, np.abs(centre))
        low = -np.inf if variable.minimum is None else variable.minimum
        high = np.inf if variable.maximum is None else variable.maximum
        if low >= 0:
            deviation = np.minimum(deviation, centre)
        if deviation.any():
            held.append(HeldParameter(name=name, centre=centre, deviation=deviation, low=low, high=high))
    return held


def estimate_uncertainty(
    problem: Problem, x: Array, comparisons: Sequence[Comparison], held: Sequence[HeldParameter]
) -> FitUncertainty:
    """Linearise the problem at its optimum, and estimate the covariance of the coordinates.

    Parameters
    ----------
    problem
        The least-squares problem, with its final weights.
    x
        The coordinates of the optimum.
    comparisons
        The full replay of each recording at `x`, from which the quantisation is found.
    held
        The parameters whose uncertainty is propagated to the result.

    Returns
    -------
    FitUncertainty
        The covariance, in its parts.
    """
    residuals = problem.residuals(x, problem.map)
    jacobian = problem.jacobian(x, residuals, problem.map, central=True)
    regularisation = problem.regularisation(WEAK_PRIOR_WIDTH)
    normal = jacobian.T @ jacobian + regularisation.T @ regularisation
    inverse = np.linalg.inv(normal).astype(float)
    unexplained, rounding = _rounding(problem, residuals, jacobian, inverse, comparisons)
    groups = [[len(trace.time) for trace in target.traces] for target in problem.targets]
    of_gradient = gradient_covariance(jacobian, unexplained, inverse, groups, problem.least_variance)
    data_covariance = _with_rounding(
        inverse @ (of_gradient + problem.variance_inflation * regularisation.T @ regularisation) @ inverse,
        inverse @ jacobian.T @ rounding,
    )
    jackknife = leave_each_out(problem, x, residuals, jacobian)
    data_covariance += jackknife.added_covariance(data_covariance, len(problem.labels))

    def shift(parameter: HeldParameter) -> Array:
        moved = problem.residuals(x, fixed={parameter.name: parameter.value(_HELD_STEP)})
        return -inverse @ jacobian.T @ np.nan_to_num(moved - residuals) / _HELD_STEP

    propagated = np.reshape(list(problem.map(shift, held)), (len(held), problem.size)).T
    total = np.diag(data_covariance) + np.sum(propagated**2, axis=1)
    return FitUncertainty(
        data_covariance=(data_covariance + data_covariance.T) / 2,
        propagated=propagated,
        held=tuple(held),
        chi_square=total / np.diag(inverse),
        normal_matrix=normal,
        residuals=residuals,
        jacobian=jacobian,
        rounding=rounding,
        jackknife=jackknife,
    )


def _rounding(
    problem: Problem, residuals: Array, jacobian: Array, inverse: Array, comparisons: Sequence[Comparison]
) -> tuple[Array, Array]:
    """The residuals without their quantisation error, and random draws of that error.

    The sensors of one recording round to the same steps, so they share a phase.
    """
    from scipy.linalg import block_diag

    random = np.random.default_rng(0)
    blocks, weights = [], []
    for target, comparison in zip(problem.targets, comparisons, strict=True):
        shared = sensor_errors.pattern_weights(2 * np.pi * random.permutation(_PHASES) / _PHASES)
        for trace in target.traces:
            readings, predicted = comparison.measured[trace.channel], comparison.predicted[trace.channel]
            harmonics = trace.weight * sensor_errors.rounding_patterns(trace, readings, predicted)
            blocks.append(harmonics[:, harmonics.any(axis=0)])
            weights.append(shared[harmonics.any(axis=0)])
    patterns = block_diag(*blocks)
    moves = inverse @ jacobian.T @ patterns
    visible = patterns - jacobian @ moves
    ridge = (np.mean(residuals**2) + 1e-12) * np.eye(patterns.shape[1])
    seen = np.linalg.solve(visible.T @ visible + ridge, visible.T @ residuals)
    return residuals - visible @ seen, patterns @ np.vstack(weights)


def _with_rounding(noise: Array, shifts: Array) -> Array:
    """The covariance of noise and quantisation together, scaled to the 95 % interval of their non-normal sum."""
    from scipy.special import ndtr

    if not shifts.any():
        return noise
    both = noise + shifts @ shifts.T / shifts.shape[1]
    width, deviation = np.sqrt(np.diag(noise))[:, None], np.sqrt(np.diag(both))
    scales = np.linspace(0.6, 1.3, 36)
    ends = Z95 * scales[:, None, None] * deviation[:, None]
    coverage = np.mean(ndtr((ends - shifts) / width) - ndtr((-ends - shifts) / width), axis=2)
    scale = np.array([np.interp(0.95, column, scales) for column in coverage.T])
    return both * np.outer(scale, scale)
