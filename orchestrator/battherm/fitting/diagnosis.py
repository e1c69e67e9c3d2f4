"""Warnings about a finished fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from battherm.fitting import sensors
from battherm.fitting.comparison import Comparison
from battherm.fitting.intervals import Entries
from battherm.fitting.next_test import Advice
from battherm.fitting.problem import Problem
from battherm.fitting.spread import Spread
from battherm.fitting.unknowns import entry_label
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_ENTANGLED = 0.9
_WORTH_RUNNING = 1.5
_MISFIT_OVER_NOISE = 3.0
_MISFIT_OF_SWING = 0.02
_MOST_NAMED = 8


def doubtful_coordinates(problem: Problem, found: Sequence[Entries]) -> list[int]:
    """Those whose own entry is not determined."""
    return [
        part.start + index
        for entries, part in zip(found, problem.parts, strict=True)
        for index, column in enumerate(entries.unknown.basis.T)
        if not entries.determined[np.argmax(column)]
    ]


def unidentifiable(
    labels: Sequence[str], correlations: Array, doubtful: Sequence[int], advice: Sequence[Advice]
) -> Iterator[Notice]:
    if not doubtful:
        return
    tied = np.abs(correlations[np.ix_(doubtful, doubtful)]) > _ENTANGLED
    together = [labels[index] for index, row in zip(doubtful, tied, strict=True) if row.sum() > 1]
    alone = [labels[index] for index in doubtful if labels[index] not in together]
    groups = {"cannot separate": together, "does not determine": alone}
    findings = [f"{verb} {_listed(names)}" for verb, names in groups.items() if names]
    remedy = "Give what you know under `parameters`, and estimate the rest."
    if advice and advice[0].shrink >= _WORTH_RUNNING:
        remedy = f"Run {advice[0].test} next: it would narrow the doubt {advice[0].factor} times."
    yield Notice(
        "unidentifiable",
        f"The data {', and '.join(findings)}. The values shown are placeholders. {remedy}",
    )


def inherited(labels: Sequence[str], spread: Spread, doubtful: Sequence[int]) -> Iterator[Notice]:
    """Where no further test of this kind would help, because the doubt came from an earlier step."""
    variances = np.diag(spread.covariance)
    for parameter, shifts in zip(spread.held, spread.carried.T, strict=True):
        if names := [labels[index] for index in doubtful if shifts[index] ** 2 > variances[index] / 2]:
            yield Notice(
                "unidentifiable",
                f"Most of the doubt in {_listed(names)} comes from {parameter.name}, which is held fixed. "
                "Estimate it in this fit too, or measure it better.",
            )


def at_bounds(found: Sequence[Entries]) -> Iterator[Notice]:
    for entries in found:
        unknown = entries.unknown
        near = 1e-3 * (entries.value if unknown.logarithmic else unknown.basis.max())
        for side, bound in (("lower", unknown.low), ("upper", unknown.high)):
            stuck = np.flatnonzero((np.abs(entries.value - bound) < near) & unknown.basis.any(axis=1))
            if len(stuck):
                names = _listed([entry_label(unknown.variable, int(index)) for index in stuck])
                yield Notice(
                    "at_bound",
                    f"{names} stopped at the {side} bound of {f'{bound:g} {unknown.variable.unit}'.strip()}. "
                    "The data asks for a value beyond it: check the bound, and what is held fixed.",
                )


def misfit(comparisons: Sequence[Comparison]) -> Iterator[Notice]:
    """Residuals well above what the sensor's noise and step explain, and large enough to matter."""
    for comparison in comparisons:
        for channel, error in comparison.errors.items():
            readings = comparison.measured[channel]
            noise = max(
                sensors.scatter(comparison.predicted[channel] - readings),
                sensors.resolution(readings) / np.sqrt(12),
            )
            swing = np.nanmax(readings) - np.nanmin(readings)
            if error.rmse > max(_MISFIT_OVER_NOISE * noise, _MISFIT_OF_SWING * swing, 1e-3):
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
