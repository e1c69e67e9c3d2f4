"""Least squares on an energy balance, in which the measured temperature is also integrated."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._signals import smooth_integral
from battherm.fitting.uncertainty import gradient_scatter
from battherm.quantities.values import Array


@dataclass(frozen=True)
class Balance:
    """`leak` is the last coefficient, in 1/s. `covariance` is that of `coefficients`."""

    coefficients: Array
    covariance: Array
    residuals: Array

    @property
    def leak(self) -> float:
        return float(self.coefficients[-1])

    def error(self, index: int) -> float:
        return float(np.sqrt(self.covariance[index, index]))


def balance(time: Array, rise: Array, columns: list[Array], used: np.ndarray, loses: Array | None) -> Balance:
    """Solves rise = columns · coefficients - leak · ∫ loses dt on the `used` rows. Without `loses`, no leak.

    The integral sums the sensor's noise, so the covariance follows each reading through it.
    """
    lost = [] if loses is None else [-smooth_integral(time, loses)]
    design = np.column_stack([*columns, *lost])[used]
    scale = np.linalg.norm(design, axis=0)
    scale[scale == 0] = 1.0
    solver = np.linalg.pinv(design / scale) / scale[:, None]
    coefficients = solver @ rise[used]
    residuals = rise[used] - design @ coefficients
    influence = np.zeros((len(coefficients), len(time)))
    influence[:, used] = solver
    if lost:
        influence += coefficients[-1] * np.gradient(time) * np.cumsum(influence[:, ::-1], axis=1)[:, ::-1]
    seen, unseen = influence[:, used].T * scale, influence[:, ~used]
    drifting = gradient_scatter(seen, residuals, np.linalg.pinv(seen.T @ seen), [[len(residuals)]])
    white = np.mean(residuals**2) * unseen @ unseen.T
    return Balance(coefficients, drifting / np.outer(scale, scale) + white, residuals)


def redundancy(residuals: Array) -> float:
    """How many neighbouring residuals count as one, from their autocorrelation up to its first zero."""
    centred = residuals - residuals.mean()
    power = np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2
    products = np.fft.irfft(power)[: len(centred)]
    if products[0] <= 0:
        return 1.0
    positive = np.cumprod(products[1:] > 0).astype(bool)
    return float(1 + 2 * products[1:][positive].sum() / products[0])
