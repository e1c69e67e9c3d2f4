"""Warnings about a finished fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from battherm.fitting.comparison import Comparison
from battherm.fitting.next_test import Advice
from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty.bands import CORE, SURFACE
from battherm.fitting.uncertainty.covariance import FitUncertainty
from battherm.fitting.uncertainty.intervals import ParameterIntervals
from battherm.fitting.unknowns import entry_label
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_STRONG_CORRELATION = 0.9
_LEAST_USEFUL_NARROWING = 1.5
_WIDE_CORE_BAND = 0.5  # of its lead over the surface
_LEAST_CORE_BAND = 0.5  # K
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
    remedy = "Give what you know under `parameters` or `priors`, and estimate the rest."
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


def unmeasured_core(comparison: Comparison) -> Iterator[Notice]:
    """Warn if no sensor saw the core, and its band is wide beside its lead over the surface."""
    if CORE not in comparison.bands or CORE in comparison.measured:
        return
    core, surface = comparison.state[CORE], comparison.predicted[SURFACE]
    hottest = int(np.argmax(core - surface))
    low, high = (end[hottest] - surface[hottest] for end in comparison.bands[CORE])
    lead = core[hottest] - surface[hottest]
    if high - low > max(_WIDE_CORE_BAND * lead, _LEAST_CORE_BAND):
        yield Notice(
            "unmeasured_core",
            f"Surface readings cannot settle the core. In {comparison.label} the model puts it up to "
            f"{lead:.1f} K above the sensor, with a 95 % band from {low:.1f} to {high:.1f} K. Judge a limit by the "
            "band's upper end. A core sensor, or a measured heat capacity, would narrow it.",
        )


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
