"""The constants of dT/dt = k1·Q - k2·(T - T_ambient), from a discharge and the rest after it."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._energy_balance import autocorrelation_length, fit_energy_balance
from battherm.characterisation._signals import (
    filled,
    held_integral,
    reading_error,
    stretches,
    trapezoid_integral,
)
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_FEWEST_SAMPLES = 10


@dataclass(frozen=True)
class Cooling:
    """The constants of a lumped cell, each with its 95 % interval.

    Attributes
    ----------
    k1
        1/(m·cp), in K/J.
    k2
        h·A/(m·cp), in 1/s.
    conductance
        h·A, in W/K.
    load, rest
        The start and end of the parts of the log that were used, in s.
    """

    k1: Estimate
    k2: Estimate
    conductance: Estimate
    load: tuple[float, float]
    rest: tuple[float, float]


def load_and_rest(test: Recording, rest: float | None = None) -> tuple[slice, slice]:
    """The rows of the load that leaves the cell warmest, and of up to `rest` seconds of rest after it."""
    time, excess = test.time, filled(test, "T_surface") - filled(test, "T_ambient")
    parts = stretches(test)
    pauses = [p for p in parts[1:] if p.sign == 0 and p.last - p.first >= _FEWEST_SAMPLES]
    if not pauses:
        raise InputError(
            f"{test.name}: no rest follows a load, so cooling cannot be seen. Log the cool-down."
        )
    # Short stops within a drive cycle are part of the load.
    longest = max(time[p.last] - time[p.first] for p in pauses)
    pauses = [p for p in pauses if time[p.last] - time[p.first] >= longest / 4]
    chosen = max(pauses, key=lambda p: abs(excess[p.first : p.first + _FEWEST_SAMPLES].mean()))
    since = max((p.last for p in pauses if p.last < chosen.first), default=0)
    first = next(p.first for p in parts if p.sign and p.first >= since)
    end = chosen.last + 1
    if rest is not None:
        end = min(end, int(np.searchsorted(time, time[chosen.first] + rest, "right")))
    if end - chosen.first < _FEWEST_SAMPLES:
        raise InputError(f"{test.name}: only {end - chosen.first} readings lie in the rest. Lengthen `rest`.")
    return slice(first, chosen.first + 1), slice(chosen.first, end)


def cooling_constants(test: Recording, heat: Array, rest: float | None = None) -> Cooling:
    """Find the constants of dT/dt = k1·Q - k2·(T - T_ambient) from a load and the rest after it.

    k2 comes from least squares on the rest. Then k1 = (ΔT + k2·∫(T - T_ambient) dt) / ∫Q dt over the load.

    Parameters
    ----------
    test
        A recording with `current`, `T_surface` and `T_ambient`.
    heat
        The cell's heat at each row of `test`, in W.
    rest
        How much of the rest to use, in s. Default: all of it.

    Returns
    -------
    Cooling
        k1, k2 and the conductance to the air.

    Raises
    ------
    InputError
        If no rest follows a load, the cell does not cool, or the heat does not match the warming.
    """
    loaded, resting = load_and_rest(test, rest)
    time, surface = test.time, filled(test, "T_surface")
    excess = surface - filled(test, "T_ambient")
    read = np.isfinite(test["T_surface"][resting])
    decay = fit_energy_balance(time[resting], surface[resting], [np.ones(len(read))], read, excess[resting])
    k2, k2_error = decay.leak, decay.error(-1)
    if not k2 > 3 * k2_error:
        raise InputError(
            f"{test.name}: the cell does not cool measurably from {time[resting][0]:g} s on. "
            "Check `T_ambient`, or use a larger current or a longer rest."
        )
    energy = float(held_integral(time[loaded], heat[loaded])[-1])
    excess_integral = float(trapezoid_integral(time[loaded], excess[loaded])[-1])
    stored = float(decay.coefficients[0] - surface[loaded][0]) + k2 * excess_integral
    if stored * energy <= 0:
        raise InputError(
            f"{test.name}: the load makes {energy:.3g} J of heat, which does not match how the cell warms. "
            "Check `ocv`, `capacity`, its `soc` and its `discharge` sign."
        )
    deviation = max(reading_error(surface[loaded]), float(decay.residuals.std()))
    summed = autocorrelation_length(decay.residuals) * np.sum((k2 * np.diff(time[loaded])) ** 2)

    def with_interval(value: float, unit: str, sensitivity: list[float]) -> Estimate:
        """`sensitivity` is that of its logarithm to the decay's start and to k2."""
        from_decay = np.array(sensitivity) @ decay.covariance @ np.array(sensitivity)
        factor = float(np.exp(Z95 * np.sqrt(from_decay + deviation**2 * (1 + summed) / stored**2)))
        return Estimate(value, unit, ci95=(value / factor, value * factor), simulated=test.simulated)

    return Cooling(
        k1=with_interval(stored / energy, "K/J", [1 / stored, excess_integral / stored]),
        k2=Estimate(k2, "1/s", ci95=(k2 - Z95 * k2_error, k2 + Z95 * k2_error), simulated=test.simulated),
        conductance=with_interval(
            k2 * energy / stored, "W/K", [-1 / stored, 1 / k2 - excess_integral / stored]
        ),
        load=(float(time[loaded][0]), float(time[loaded][-1])),
        rest=(float(time[resting][0]), float(time[resting][-1])),
    )
