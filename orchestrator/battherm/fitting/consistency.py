"""Warns of estimates that exclude each other: of two recordings, of two steps, or of the data and a prior."""

from collections.abc import Iterator, Mapping

import numpy as np

from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty.correlated_noise import gradient_covariance
from battherm.fitting.uncertainty.covariance import WEAK_PRIOR_WIDTH, FitUncertainty
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

ONE_BY_ONE = "Fitted one by one, the recordings exclude each other"
_LEAST_DIFFERENCE = 0.02  # between two steps' values
# Between the intervals of two recordings, in log space. A smaller gap only widens the joint interval.
_LEAST_GAP = 0.1
_FARTHEST_LINEAR = 1.0  # in coordinates
_CAUSE = (
    "Either the tests differ, as in their cooling or their sensor, or the model lacks an effect that grows with "
    "the load, such as reaction heat or natural convection."
)


def against_earlier(estimates: Mapping[str, Estimate], known: Mapping[str, Estimate]) -> Iterator[Notice]:
    """Warn of single values whose interval excludes the one that an earlier step found."""
    conflicts = []
    for name, new in estimates.items():
        old = known.get(name)
        if (
            old is None
            or old.ci95 is None
            or new.ci95 is None
            or np.size(new.value) * np.size(old.value) != 1
        ):
            continue
        (low, high), (old_low, old_high) = np.ravel(new.ci95), np.ravel(old.ci95)
        differ = not np.allclose(new.value, old.value, rtol=_LEAST_DIFFERENCE, atol=0)
        if differ and (low > old_high or high < old_low):
            conflicts.append(
                f"{name} is {low:.4g} to {_with_unit(high, new.unit)} here, but was {old_low:.4g} to {old_high:.4g}"
            )
    if conflicts:
        yield Notice(
            "inconsistent",
            f"This fit and an earlier step exclude each other: {'; '.join(conflicts)}. {_CAUSE} "
            "Fit the recordings together, with that effect. If the tests differ, pass on only what they share "
            "with `keep`.",
        )


def against_priors(estimates: Mapping[str, Estimate]) -> Iterator[Notice]:
    """Warn of estimates that the data has pulled out of their prior's range."""
    for name, estimate in estimates.items():
        if estimate.prior is None or estimate.ci95 is None or np.size(estimate.value) != 1:
            continue
        (low, high), (least, most) = estimate.prior, np.ravel(estimate.ci95)
        if not low <= (value := float(np.sum(estimate.value))) <= high:
            yield Notice(
                "inconsistent",
                f"The data pulls {name} to {_with_unit(value, estimate.unit)}, outside its prior of "
                f"{low:.4g} to {high:.4g}. It probably stands in for something that the model lacks, or for a "
                "wrong held value. Check those, and what lies between the cell and its sensor.",
                "serious" if least > high or most < low else "caution",
            )


def between_recordings(problem: Problem, uncertainty: FitUncertainty) -> Iterator[Notice]:
    """Warn of positive single values for which two runs, each fitted alone, give intervals far apart."""
    runs = uncertainty.jackknife.runs
    if len(runs) < 2:
        return
    moves, halves = np.array([_alone(problem, uncertainty, number) for number in range(len(runs))]).swapaxes(
        0, 1
    )
    halves[halves > _FARTHEST_LINEAR] = np.inf
    names = [problem.targets[run[0]].replay.recording.label for run in runs]
    conflicts = []
    for unknown, part in zip(problem.unknowns, problem.unknown_parts, strict=True):
        move, half = moves[:, part.start], halves[:, part.start]
        lowest, highest = int(np.argmin(move + half)), int(np.argmax(move - half))
        gap = (move - half)[highest] - (move + half)[lowest]
        if unknown.logarithmic and len(unknown.labels) == 1 and gap > _LEAST_GAP:
            percent = 100 * np.expm1(min(move[highest] - move[lowest], 2 * _FARTHEST_LINEAR))
            conflicts.append(
                f"{unknown.labels[0]} is about {percent:.0f} % higher in {names[highest]} than in {names[lowest]}"
            )
    if conflicts:
        yield Notice(
            "inconsistent",
            f"{ONE_BY_ONE}: {'; '.join(conflicts)}. {_CAUSE} Fit unlike tests apart, or add that effect.",
        )


def _alone(problem: Problem, uncertainty: FitUncertainty, number: int) -> tuple[Array, Array]:
    """The linearised fit of one run: how far each coordinate moves, and half of its interval."""
    rows, run = uncertainty.jackknife.rows[number], uncertainty.jackknife.runs[number]
    jacobian, residuals = uncertainty.jacobian[rows], uncertainty.residuals[rows]
    regularisation = problem.regularisation(WEAK_PRIOR_WIDTH)
    penalty = regularisation.T @ regularisation
    inverse = np.linalg.inv(jacobian.T @ jacobian + penalty).astype(float)
    move = -inverse @ jacobian.T @ residuals
    groups = [[len(trace.time) for trace in problem.targets[index].traces] for index in run]
    noise = gradient_covariance(
        jacobian, residuals + jacobian @ move, inverse, groups, problem.least_variance
    )
    variances = np.diag(inverse @ (noise + problem.variance_inflation * penalty) @ inverse)
    rounding = inverse @ jacobian.T @ uncertainty.rounding[rows]
    return move, Z95 * np.sqrt(variances + np.mean(rounding**2, axis=1))


def _with_unit(value: float, unit: str) -> str:
    return f"{value:.4g} {unit}".removesuffix(" 1").strip()
