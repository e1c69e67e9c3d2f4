"""Least squares on an energy balance, in which the measured temperature is also integrated."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._signals import trapezoid_integral
from battherm.fitting.uncertainty.correlated_noise import gradient_covariance
from battherm.quantities.values import Array


@dataclass(frozen=True)
class EnergyBalanceFit:
    """The coefficients of an energy balance, their covariance, and the residuals in K."""

    coefficients: Array
    covariance: Array
    residuals: Array

    @property
    def leak(self) -> float:
        """The last coefficient, which is the rate of heat loss in 1/s."""
        return float(self.coefficients[-1])

    def error(self, index: int) -> float:
        """Return the standard error of one coefficient."""
        return float(np.sqrt(self.covariance[index, index]))


def fit_energy_balance(
    time: Array, rise: Array, columns: list[Array], used: np.ndarray, excess: Array | None
) -> EnergyBalanceFit:
    """Fit rise = columns · coefficients - leak · ∫ excess dt on the `used` rows.

    `excess` is the temperature above the air, in K; without it there is no leak. The integral sums the
    sensor's noise, so the covariance follows each reading through it.
    """
    loss_column = [] if excess is None else [-trapezoid_integral(time, excess)]
    design = np.column_stack([*columns, *loss_column])[used]
    scale = np.linalg.norm(design, axis=0)
    scale[scale == 0] = 1.0
    solver = np.linalg.pinv(design / scale) / scale[:, None]
    coefficients = solver @ rise[used]
    residuals = rise[used] - design @ coefficients
    influence = np.zeros((len(coefficients), len(time)))
    influence[:, used] = solver
    if loss_column:
        influence += coefficients[-1] * np.gradient(time) * np.cumsum(influence[:, ::-1], axis=1)[:, ::-1]
    of_used, of_unused = influence[:, used].T * scale, influence[:, ~used]
    correlated = gradient_covariance(
        of_used, residuals, np.linalg.pinv(of_used.T @ of_used), [[len(residuals)]]
    )
    white = np.mean(residuals**2) * of_unused @ of_unused.T
    return EnergyBalanceFit(coefficients, correlated / np.outer(scale, scale) + white, residuals)


def autocorrelation_length(residuals: Array) -> float:
    """Return how many neighbouring residuals count as one independent residual.

    It is the sum of their autocorrelation over the lags, up to its first zero.
    """
    centred = residuals - residuals.mean()
    power = np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2
    products = np.fft.irfft(power)[: len(centred)]
    if products[0] <= 0:
        return 1.0
    positive = np.cumprod(products[1:] > 0).astype(bool)
    return float(1 + 2 * products[1:][positive].sum() / products[0])
