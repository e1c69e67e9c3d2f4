"""The effect of correlated residuals on the covariance of a least-squares estimate.

The residuals are modelled as white noise plus a first-order autoregressive drift. In a cosine basis their
covariance is nearly diagonal, so the likelihood of every drift size and correlation time is cheap to compute.
The candidates are averaged by their posterior weight. That allows for how little a short log says about slow
drift.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array

_CORRELATION_TIMES = 12
_LONGEST_CORRELATION_TIME = 0.25  # of the series
_DRIFT_TO_WHITE = np.logspace(-1, 6, 22)  # power at the lowest frequencies
_PRIOR_OF_WHITE = 0.5
_MOST_BANDS = 120


def gradient_covariance(
    jacobian: Array, residuals: Array, inverse: Array, groups: Sequence[Sequence[int]], floor: float = 0.0
) -> Array:
    """Return the covariance of `jacobian.T @ noise`.

    The estimate's error is `inverse @ jacobian.T @ noise` to first order. Its covariance is therefore the
    sandwich `inverse @ gradient_covariance(...) @ inverse`.

    Parameters
    ----------
    jacobian
        One row for each residual, and one column for each coordinate.
    residuals
        At the optimum, in time order within each series.
    inverse
        The inverse of the normal matrix.
    groups
        The lengths of the series. Those in one group were logged together, so their noise may be correlated.
    floor
        The least variance that a residual is given.

    Returns
    -------
    Array
        A square matrix over the coordinates.
    """
    from scipy.fft import dct

    covariance = np.zeros((jacobian.shape[1],) * 2)
    first = 0
    for lengths in groups:
        coloured, whitened = [], []
        for length in lengths:
            slopes = dct(jacobian[first : first + length], axis=0, norm="ortho")
            errors = dct(residuals[first : first + length], norm="ortho")
            first += length
            leverage = np.clip(np.sum((slopes @ inverse) * slopes, axis=1), 0.0, 1.0)
            size = np.sqrt(np.maximum(_spectrum(errors**2, 1 - leverage), floor) + 1e-300)
            coloured.append(slopes * size[:, None])
            whitened.append(errors / size)
        for a, left in enumerate(coloured):
            for b, right in enumerate(coloured):
                if len(left) == len(right):
                    covariance += (1.0 if a == b else _correlation(whitened[a], whitened[b])) * left.T @ right
    return covariance


def _correlation(a: Array, b: Array) -> float:
    return float(a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1.0))


def _spectrum(power: Array, degrees_of_freedom: Array) -> Array:
    """The expected noise power of each cosine. Its `degrees_of_freedom` are one minus its leverage."""
    starts, shapes, prior = _candidates(len(power))
    band_power, band_freedom = np.add.reduceat(power, starts), np.add.reduceat(degrees_of_freedom, starts)
    total = max(float(band_freedom.sum()), 1e-3)
    level = (band_power / shapes).sum(axis=1) + 1e-300
    evidence = prior - 0.5 * (np.log(shapes) @ band_freedom + total * np.log(level))
    weight = np.exp(evidence - evidence.max())
    expected = (weight * level) @ shapes / weight.sum() / _student_divisor(total)
    return np.repeat(expected, np.diff(starts, append=len(power)))


def _student_divisor(degrees_of_freedom: float) -> float:
    """What to divide a sum of squares by, so that a normal interval is as wide as Student's."""
    from scipy.special import stdtrit

    return float(degrees_of_freedom * (Z95 / stdtrit(max(degrees_of_freedom, 0.5), 0.975)) ** 2)


@lru_cache(maxsize=32)
def _candidates(length: int) -> tuple[NDArray[np.intp], Array, Array]:
    """Bands of cosines, each candidate's power in them, and its log prior. The first is white noise."""
    starts = np.unique(np.geomspace(1, length + 1, _MOST_BANDS).astype(int))[:-1] - 1
    starts = starts if len(starts) else np.zeros(1, int)
    frequency = np.pi * (starts + (np.diff(starts, append=length) - 1) / 2) / length
    decay = np.exp(-1 / np.geomspace(0.5, max(_LONGEST_CORRELATION_TIME * length, 1.0), _CORRELATION_TIMES))[
        :, None
    ]
    drift = (1 - decay) ** 2 / (1 - 2 * decay * np.cos(frequency) + decay**2)
    mixed = (1 + _DRIFT_TO_WHITE[:, None, None] * drift).reshape(-1, len(starts))
    prior = np.r_[_PRIOR_OF_WHITE, np.full(len(mixed), (1 - _PRIOR_OF_WHITE) / len(mixed))]
    return starts, np.vstack([np.ones(len(starts)), mixed]), np.log(prior)
