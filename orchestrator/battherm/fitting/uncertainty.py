"""The covariance of a least-squares estimate whose residuals are not independent.

Residuals are taken as white noise plus a drift that forgets over some time. In a cosine basis their
covariance is nearly diagonal, so every mix and memory can be weighed by its likelihood at once. Averaging
over them, rather than taking the best, allows for how little a short log says about slow drift.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array

_MEMORIES = 12
_LONGEST_MEMORY = 0.25  # of the series
_DRIFT_TO_WHITE = np.logspace(-1, 6, 22)  # power at the lowest frequencies
_CHANCE_OF_WHITE = 0.5
_MOST_BANDS = 120


def covariance(jacobian: Array, residuals: Array, lengths: Sequence[int] | None = None) -> Array:
    """For residuals in time order. `lengths` divides them into series with noise of their own."""
    jacobian = np.asarray(jacobian, float).reshape(len(residuals), -1)
    norms = np.linalg.norm(jacobian, axis=0)
    scaled = jacobian / np.where(norms > 0, norms, 1.0)
    inverse = np.linalg.inv(scaled.T @ scaled + 1e-14 * np.eye(len(norms))).astype(float)
    groups = [[length] for length in lengths or [len(residuals)]]
    spread = inverse @ gradient_scatter(scaled, np.asarray(residuals, float), inverse, groups) @ inverse
    with np.errstate(divide="ignore", invalid="ignore"):
        found = spread / np.outer(norms, norms)
    found[np.isnan(found)] = 0.0
    unseen = np.flatnonzero(np.diag(inverse) > 1e12)
    found[unseen, unseen] = np.inf
    return found


def gradient_scatter(
    jacobian: Array, residuals: Array, inverse: Array, groups: Sequence[Sequence[int]], floor: float = 0.0
) -> Array:
    """The covariance of `jacobian.T @ noise`, given the `inverse` of the normal matrix.

    Each group holds the lengths of series that were logged together, whose noise may be correlated.
    `floor` is the least variance that a residual is credited with.
    """
    from scipy.fft import dct

    scatter = np.zeros((jacobian.shape[1],) * 2)
    first = 0
    for lengths in groups:
        coloured, whitened = [], []
        for length in lengths:
            slopes = dct(jacobian[first : first + length], axis=0, norm="ortho")
            errors = dct(residuals[first : first + length], norm="ortho")
            first += length
            absorbed = np.clip(np.sum((slopes @ inverse) * slopes, axis=1), 0.0, 1.0)
            size = np.sqrt(np.maximum(_spectrum(errors**2, 1 - absorbed), floor) + 1e-300)
            coloured.append(slopes * size[:, None])
            whitened.append(errors / size)
        for a, left in enumerate(coloured):
            for b, right in enumerate(coloured):
                if len(left) == len(right):
                    scatter += (1.0 if a == b else _correlation(whitened[a], whitened[b])) * left.T @ right
    return scatter


def _correlation(a: Array, b: Array) -> float:
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1.0))


def _spectrum(power: Array, freedom: Array) -> Array:
    """The expected noise power of each cosine. `freedom` is the share that the fit has not absorbed."""
    starts, shapes, prior = _candidates(len(power))
    band_power, band_freedom = np.add.reduceat(power, starts), np.add.reduceat(freedom, starts)
    total = max(float(band_freedom.sum()), 1e-3)
    level = (band_power / shapes).sum(axis=1) + 1e-300
    evidence = prior - 0.5 * (np.log(shapes) @ band_freedom + total * np.log(level))
    weight = np.exp(evidence - evidence.max())
    expected = (weight * level) @ shapes / weight.sum() / _student_divisor(total)
    return np.repeat(expected, np.diff(starts, append=len(power)))


def _student_divisor(freedom: float) -> float:
    """What to divide a sum of squares by, so that a normal interval is as wide as Student's."""
    from scipy.special import stdtrit

    return float(freedom * (Z95 / stdtrit(max(freedom, 0.5), 0.975)) ** 2)


@lru_cache(maxsize=32)
def _candidates(length: int) -> tuple[NDArray[np.intp], Array, Array]:
    """Bands of cosines, each candidate's power in them, and its log prior. The first is white noise."""
    starts = np.unique(np.geomspace(1, length + 1, _MOST_BANDS).astype(int))[:-1] - 1
    starts = starts if len(starts) else np.zeros(1, int)
    frequency = np.pi * (starts + (np.diff(starts, append=length) - 1) / 2) / length
    kept = np.exp(-1 / np.geomspace(0.5, max(_LONGEST_MEMORY * length, 1.0), _MEMORIES))[:, None]
    drift = (1 - kept) ** 2 / (1 - 2 * kept * np.cos(frequency) + kept**2)
    mixed = (1 + _DRIFT_TO_WHITE[:, None, None] * drift).reshape(-1, len(starts))
    prior = np.r_[_CHANCE_OF_WHITE, np.full(len(mixed), (1 - _CHANCE_OF_WHITE) / len(mixed))]
    return starts, np.vstack([np.ones(len(starts)), mixed]), np.log(prior)
