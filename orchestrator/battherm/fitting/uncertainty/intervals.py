"""From the covariance of the coordinates to each parameter's estimate and 95 % confidence interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from battherm.fitting.problem import Problem
from battherm.fitting.unknowns import Unknown
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

# Half an interval, in coordinates: a factor of three, or for a signed value twice its typical size.
_WIDEST_LOGARITHMIC = float(np.log(3))
_WIDEST_LINEAR = 2.0
_JUST_ABOVE_ZERO = 1e-5  # a bound below this is a model's way to say "positive"
_VANISHING = 0.1  # of the start
_MOSTLY_PRIOR = 0.7  # of the prior's width; the data then weighs less than the prior


@dataclass(frozen=True)
class ParameterIntervals:
    """The flattened entries of one unknown, with the ends of their intervals in SI units."""

    unknown: Unknown
    value: Array
    low: Array
    high: Array
    determined: NDArray[np.bool_]

    def estimate(self, simulated: bool) -> Estimate:
        """Return the estimate in the model's shape."""
        shaped, variable = self.unknown.shaped, self.unknown.variable
        flags = tuple(map(bool, self.determined)) if variable.shape else bool(self.determined[0])
        note = ""
        if not self.determined.all():
            note = "not determined by the data" + (" in part" if self.determined.any() else "")
        found = Estimate(
            shaped(self.value),
            variable.unit,
            source="fit",
            ci95=(shaped(self.low), shaped(self.high)),  # type: ignore[arg-type]
            determined=True if self.determined.all() else flags,
            simulated=simulated,
            note=note,
        )
        return found if self.unknown.labels[0].startswith("sum(") else self._with_prior(found)

    def total(self, simulated: bool) -> Estimate:
        """Return the estimate of the sum of entries that were scaled together."""
        interval = (float(self.low.sum()), float(self.high.sum()))
        unit, known = self.unknown.variable.unit, bool(self.determined.all())
        found = Estimate(
            float(self.value.sum()), unit, source="fit", ci95=interval, determined=known, simulated=simulated
        )
        return self._with_prior(found)

    def _with_prior(self, estimate: Estimate) -> Estimate:
        if (prior := self.unknown.prior) is None:
            return estimate
        scale = np.log if self.unknown.logarithmic else np.asarray
        moved = self.unknown.basis.any(axis=1)
        with np.errstate(divide="ignore"):
            widths = scale(self.high[moved]) - scale(self.low[moved])
        is_prior = widths.min() > _MOSTLY_PRIOR * (scale(prior[1]) - scale(prior[0]))
        stated = f"{prior[0]:.4g} to {prior[1]:.4g} {estimate.unit}".removesuffix(" 1").strip()
        note = f"{'rests mostly on its' if is_prior else 'fitted with a'} prior of {stated}"
        return replace(
            estimate,
            source="prior" if is_prior else "fit",
            prior=prior,
            note="; ".join(filter(None, [note, estimate.note])),
        )


def confidence_intervals(
    problem: Problem,
    x: Array,
    covariance: Array,
    profiled: Mapping[int, tuple[float, float]],
    other_minima: Sequence[Array],
) -> list[ParameterIntervals]:
    """Return the 95 % interval of every entry of every unknown.

    An interval is 1.96 standard deviations to each side, in log space for a positive parameter. An entry is
    undetermined if that is more than a factor of three, or for a signed parameter twice its typical size.

    Parameters
    ----------
    problem
        The least-squares problem.
    x
        The coordinates of the optimum.
    covariance
        The covariance of the coordinates.
    profiled
        Ends from profile likelihood, by coordinate. They replace the linear ones.
    other_minima
        Local minima that fit as well. The intervals are widened to include them.

    Returns
    -------
    list[ParameterIntervals]
        One item for each unknown.
    """
    found = []
    for unknown, part in zip(problem.unknowns, problem.unknown_parts, strict=True):
        value, slopes = unknown.flat(x[part]), unknown.slopes(x[part])
        half = Z95 * np.sqrt(np.maximum(np.sum((slopes @ covariance[part, part]) * slopes, axis=1), 0.0))
        widest = _WIDEST_LOGARITHMIC if unknown.logarithmic else _WIDEST_LINEAR * unknown.basis.max()
        down, up = _distances_to_ends(unknown, value, half, widest)
        for column in set(profiled) & set(range(part.start, part.stop)):
            slope = slopes[:, column - part.start]
            moved = slope != 0
            down[moved] = slope[moved] * (x[column] - profiled[column][0])
            up[moved] = slope[moved] * (profiled[column][1] - x[column])
        for minimum in other_minima:
            move = slopes @ (minimum[part] - x[part])
            # A distant local minimum has an interval of its own, taken to be as wide as this one.
            margin = np.where(np.abs(move) > half, half, 0.0)
            down = np.maximum(down, margin * (move < 0) - move)
            up = np.maximum(up, margin * (move > 0) + move)
        with np.errstate(over="ignore"):
            ends = (
                (value * np.exp(-down), value * np.exp(up))
                if unknown.logarithmic
                else (value - down, value + up)
            )
        top = min(unknown.high, 1.0) if unknown.is_share else unknown.high
        bottom = 0.0 if 0 < unknown.low < _JUST_ABOVE_ZERO else unknown.low
        low, high = (np.clip(end, bottom, top) for end in ends)
        found.append(
            ParameterIntervals(
                unknown=unknown, value=value, low=low, high=high, determined=(down + up) / 2 <= widest
            )
        )
    return found


def _distances_to_ends(unknown: Unknown, value: Array, half: Array, widest: float) -> tuple[Array, Array]:
    """Beyond `widest` the linearisation fails and an end is infinite, except above a vanishing value."""
    down = np.where(half > widest, np.inf, half)
    vanishing = unknown.logarithmic & (value < _VANISHING * unknown.start)
    up = down.copy()
    limited = vanishing & (half > widest) & (half < Z95 * 5)
    up[limited] = np.log1p(half[limited])
    return down, up
