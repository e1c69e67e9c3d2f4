"""Warnings about a finished fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from battherm.fitting.comparison import Comparison
from battherm.fitting.next_test import Advice
from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty import sensor_errors
from battherm.fitting.uncertainty.covariance import FitUncertainty
from battherm.fitting.uncertainty.intervals import ParameterIntervals
from battherm.fitting.unknowns import entry_label
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_STRONG_CORRELATION = 0.9
_LEAST_USEFUL_NARROWING = 1.5
_MISFIT_OVER_NOISE = 3.0
_MISFIT_OF_RANGE = 0.02
_MOST_NAMED = 8


def undetermined_coordinates(problem: Problem, found: Sequence[ParameterIntervals]) -> list[int]:
    """Return the indices of the coordinates that the data does not determine."""
    return [
        part.start + index
        for entries, part in zip(found, problem.unknown_parts, strict=True)
        for index, column in enumerate(entries.unknown.basis.T)
        if not entries.determined[np.argmax(column)]
    ]


def unidentifiable(
    labels: Sequence[str], correlations: Array, undetermined: Sequence[int], advice: Sequence[Advice]
) -> Iterator[Notice]:
    """Warn of undetermined parameters, and name the test that would help most."""
    if not undetermined:
        return
    correlated = np.abs(correlations[np.ix_(undetermined, undetermined)]) > _STRONG_CORRELATION
    together = [labels[index] for index, row in zip(undetermined, correlated, strict=True) if row.sum() > 1]
    alone = [labels[index] for index in undetermined if labels[index] not in together]
    groups = {"cannot separate": together, "does not determine": alone}
    findings = [f"{verb} {_listed(names)}" for verb, names in groups.items() if names]
    remedy = "Give what you know under `parameters`, and estimate the rest."
    if advice and advice[0].shrink >= _LEAST_USEFUL_NARROWING:
        remedy = f"Run {advice[0].test} next: it would narrow the intervals {advice[0].factor} times."
    yield Notice(
        "unidentifiable",
        f"The data {', and '.join(findings)}. The values shown are placeholders. {remedy}",
    )


def inherited(
    labels: Sequence[str], uncertainty: FitUncertainty, undetermined: Sequence[int]
) -> Iterator[Notice]:
    """Warn where most of a parameter's variance comes from a held parameter, so that more data would not help."""
    variances = np.diag(uncertainty.covariance)
    for parameter, shifts in zip(uncertainty.held, uncertainty.propagated.T, strict=True):
        if names := [labels[index] for index in undetermined if shifts[index] ** 2 > variances[index] / 2]:
            yield Notice(
                "unidentifiable",
                f"Most of the uncertainty in {_listed(names)} comes from {parameter.name}, which is held fixed. "
                "Estimate it in this fit too, or measure it better.",
            )


def at_bounds(found: Sequence[ParameterIntervals]) -> Iterator[Notice]:
    """Warn of each parameter that ended at one of its bounds."""
    for entries in found:
        unknown = entries.unknown
        near = 1e-3 * (entries.value if unknown.logarithmic else unknown.basis.max())
        for side, bound in (("lower", unknown.low), ("upper", unknown.high)):
            at_bound = np.flatnonzero((np.abs(entries.value - bound) < near) & unknown.basis.any(axis=1))
            if len(at_bound):
                names = _listed([entry_label(unknown.variable, int(index)) for index in at_bound])
                yield Notice(
                    "at_bound",
                    f"{names} stopped at the {side} bound of {f'{bound:g} {unknown.variable.unit}'.strip()}. "
                    "The best fit lies beyond it: check the bound, and what is held fixed.",
                )


def misfit(comparisons: Sequence[Comparison]) -> Iterator[Notice]:
    """Warn of residuals that are large, and well above the sensor's noise and quantisation."""
    for comparison in comparisons:
        for channel, error in comparison.errors.items():
            readings = comparison.measured[channel]
            noise = max(
                sensor_errors.white_noise(comparison.predicted[channel] - readings),
                sensor_errors.resolution(readings) / np.sqrt(12),
            )
            signal_range = np.nanmax(readings) - np.nanmin(readings)
            if error.rmse > max(_MISFIT_OVER_NOISE * noise, _MISFIT_OF_RANGE * signal_range, 1e-3):
                unit = comparison.model.info.outputs[channel].unit
                yield Notice(
                    "misfit",
                    f"{comparison.name}: the model misses {channel} by {error.rmse:.2g} {unit} RMS, where "
                    f"the sensor's noise explains {noise:.2g} {unit}. The model lacks something, a fixed "
                    "value is wrong, or the sensor drifts. The estimates may lie outside their intervals.",
                )


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
