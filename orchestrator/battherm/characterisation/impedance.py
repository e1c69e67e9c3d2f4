"""The point of an impedance spectrum at which the cell is a plain resistor."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._signals import noise
from battherm.errors import InputError
from battherm.labdata.spectra import Spectrum
from battherm.quantities.estimates import Z95, Estimate


@dataclass(frozen=True)
class OhmicPoint:
    """Where an impedance spectrum crosses the real axis.

    Attributes
    ----------
    resistance
        R0 in Ω, with its 95 % interval.
    frequency
        f0 in Hz, with its 95 % interval.
    """

    resistance: Estimate
    frequency: Estimate


def ohmic_point(spectrum: Spectrum) -> OhmicPoint:
    """Find R0 and f0, where a spectrum turns from inductive to capacitive as the frequency falls.

    The intervals include the noise of the points and the error of interpolating between them.

    Parameters
    ----------
    spectrum
        Complex impedances in Ω over frequencies in Hz.

    Returns
    -------
    OhmicPoint
        The resistance and the frequency at the crossing.

    Raises
    ------
    InputError
        If the spectrum does not cross the real axis in that direction, or its real part is not positive
        there.
    """
    usable = np.isfinite(spectrum.impedance) & (spectrum.frequency > 0)
    frequency, first = np.unique(spectrum.frequency[usable], return_index=True)
    impedance = spectrum.impedance[usable][first]
    if len(frequency) < 2:
        raise InputError(f"{spectrum.name}: a spectrum needs two frequencies at least.")
    at = _crossing(impedance.imag)
    if at is None:
        raise InputError(f"{spectrum.name}: {_no_crossing_reason(frequency, impedance.imag)}")
    near = slice(max(at - 6, 0), at + 8)
    reactance = impedance.imag
    share = -reactance[at] / (reactance[at + 1] - reactance[at])
    share_error = Z95 * _noise_level(reactance[near]) / (reactance[at + 1] - reactance[at])

    def interpolated(values: np.ndarray, noise_level: float) -> tuple[float, float]:
        step = values[at + 1] - values[at]
        value = values[at] + share * step
        around = slice(max(at - 1, 0), at + 3)
        curvature_error = 0.0
        if len(reactance[around]) > 2 and (np.diff(reactance[around]) > 0).all():
            curvature_error = np.polynomial.Polynomial.fit(reactance[around], values[around], 2)(0.0) - value
        return float(value), float(abs(curvature_error) + np.hypot(share_error * step, Z95 * noise_level))

    ohms, half_width = interpolated(impedance.real, _noise_level(impedance.real[near]))
    if ohms <= 0:
        raise InputError(f"{spectrum.name}: its real part is {ohms:.3g} ohm at the axis. Check its columns.")
    log_hertz, log_half_width = interpolated(np.log(frequency), 0.0)
    low, hertz, high = np.exp(log_hertz + np.array([-1, 0, 1]) * min(log_half_width, 20.0)).tolist()
    return OhmicPoint(
        Estimate(ohms, "Ohm", ci95=(ohms - half_width, ohms + half_width), simulated=spectrum.simulated),
        Estimate(hertz, "Hz", ci95=(low, high), simulated=spectrum.simulated),
    )


def _crossing(reactance: np.ndarray) -> int | None:
    """The last capacitive point. Of several noisy crossings, the one that best separates the two signs."""
    candidates = np.flatnonzero((reactance[:-1] <= 0) & (reactance[1:] >= 0) & (np.diff(reactance) > 0))
    if not len(candidates):
        return None
    sign_sum = np.cumsum(np.sign(reactance))[candidates]
    return int(candidates[sign_sum == sign_sum.min()][-1])


def _noise_level(values: np.ndarray) -> float:
    """From fourth differences, so that the curvature of a sparse but clean spectrum does not count."""
    return noise(np.diff(values, 2)) * np.sqrt(6 / 70) if len(values) > 4 else 0.0


def _no_crossing_reason(frequency: np.ndarray, reactance: np.ndarray) -> str:
    never = f"it never crosses the real axis between {frequency[0]:.3g} and {frequency[-1]:.3g} Hz"
    if (reactance <= 0).all():
        return f"{never}, so it has no f0. It is capacitive throughout: measure to higher frequencies."
    if (reactance >= 0).all():
        return f"{never}, so it has no f0. Measure to lower frequencies, or check the imaginary part's sign."
    return "it is inductive at low frequencies and capacitive at high ones. Check the imaginary part's sign."
