"""Heat capacity from the temperature rise of an insulated cell."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._energy_balance import fit_energy_balance
from battherm.characterisation._signals import filled, held_integral, trapezoid_integral
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

# A real surface lags behind the core at first, so this share of the heating is left out after each switch.
_SETTLING = 0.05
_FEWEST_SAMPLES = 10
_SIGNIFICANT = 3.0  # standard errors
_NOTABLE_LOSS = 0.005


@dataclass(frozen=True)
class InsulatedTest:
    """The analysis of an insulated test.

    Attributes
    ----------
    heat_capacity
        In J/K, corrected for a significant leak, with its 95 % interval.
    uncorrected
        The heat capacity from the slope alone, in J/K.
    leak
        The conductance from the surface to the air, in W/K.
    lost
        The share of the heat that leaked.
    time
        In s.
    rise
        The measured temperature rise, in K.
    corrected
        The rise with the leaked heat added back, in K.
    line
        The rise that was fitted to `corrected`, in K. It is NaN outside the heating.
    notices
        Warnings of a leak or a misfit.
    """

    heat_capacity: Estimate
    uncorrected: float
    leak: Estimate
    lost: float
    time: Array
    rise: Array
    corrected: Array
    line: Array
    notices: tuple[Notice, ...]


def heat_capacity(test: Recording, inner_resistance: float = 0.0) -> InsulatedTest:
    """Find the heat capacity C of an insulated cell from C·ΔT = ∫q dt - G·∫(T - T_ambient) dt.

    Parameters
    ----------
    test
        A recording with `heat` and `T_surface`. Without `T_ambient`, the air is at the starting temperature.
    inner_resistance
        The thermal resistance between the core and the sensor, in K/W. Heat that leaks passes through it.

    Returns
    -------
    InsulatedTest
        The heat capacity, the leak G, and the curves for a plot.

    Raises
    ------
    InputError
        If no heat goes in, there are too few readings, or the temperature does not rise.
    """
    time, heat, surface = test.time, test["heat"], filled(test, "T_surface")
    energy = held_integral(time, heat)
    if energy[-1] <= 0:
        raise InputError(f"{test.name}: no heat goes in. Check the `heat` channel, or state the power.")
    start, end = time[np.flatnonzero(energy > 0)[0] - 1], time[np.argmax(energy)]
    settling = _SETTLING * (end - start)
    read = np.isfinite(test["T_surface"])
    heating = read & (time >= start + settling) & (time <= end)
    after = read & (time > end + settling)
    if heating.sum() < _FEWEST_SAMPLES:
        raise InputError(f"{test.name}: only {heating.sum()} readings lie in the heating. Log more often.")
    initial = float(surface[time <= start].mean())
    air = filled(test, "T_ambient") if "T_ambient" in test else initial
    rise = surface - initial
    offsets = [rows.astype(float) for rows in (heating, after) if rows.any()]
    adiabatic = fit_energy_balance(time, rise, [energy, offsets[0]], heating, None)
    with_leak = fit_energy_balance(time, rise, [energy, *offsets], heating | after, surface - air)
    if adiabatic.coefficients[0] < _SIGNIFICANT * adiabatic.error(0) or with_leak.coefficients[0] <= 0:
        raise InputError(
            f"{test.name}: T_surface does not rise with the heat. Check the columns and when the heat is on."
        )

    capacity_with_leak = 1 / float(with_leak.coefficients[0])
    conductance, conductance_error = (
        with_leak.leak * capacity_with_leak,
        with_leak.error(-1) * capacity_with_leak,
    )
    excess_integral = trapezoid_integral(time, surface - air)
    lost = conductance * float(np.diff(np.interp([start, end], time, excess_integral))[0] / energy[-1])
    leaks = conductance > _SIGNIFICANT * conductance_error and abs(lost) > 1e-6
    chosen = with_leak if leaks else adiabatic
    inner = 1 + inner_resistance * conductance if leaks else 1.0
    value = 1 / float(chosen.coefficients[0]) / inner
    # A leak too small to be seen could still be there, so the interval always allows for one.
    half_width = Z95 * with_leak.error(0) * capacity_with_leak**2
    low, high = (
        min(capacity_with_leak / inner - half_width, value),
        max(capacity_with_leak + half_width, value),
    )

    notices = []
    uncorrected = 1 / float(adiabatic.coefficients[0])
    if leaks and abs(lost) > _NOTABLE_LOSS:
        notices.append(
            Notice(
                "leak",
                f"{test.name}: the insulation leaks {conductance:.3g} W/K, taking {lost:.1%} of the heat. "
                f"The slope alone gives {uncorrected:.4g} J/K; corrected, it is {value:.4g} J/K.",
            )
        )
    elif conductance < -_SIGNIFICANT * conductance_error and lost < -2 * _NOTABLE_LOSS:
        notices.append(
            Notice(
                "misfit",
                f"{test.name}: the temperature rises ever faster, which no leak explains. "
                "Check when the heat is on, and that it and the air temperature are steady.",
            )
        )
    return InsulatedTest(
        heat_capacity=Estimate(value, "J/K", ci95=(low, high), simulated=test.simulated),
        uncorrected=uncorrected,
        leak=Estimate(
            conductance,
            "W/K",
            ci95=(conductance - Z95 * conductance_error, conductance + Z95 * conductance_error),
            simulated=test.simulated,
        ),
        lost=lost if leaks else 0.0,
        time=time,
        rise=rise,
        corrected=rise + (with_leak.leak * excess_integral if leaks else 0.0),
        line=np.where(heating, chosen.coefficients[0] * energy + chosen.coefficients[1], np.nan),
        notices=tuple(notices),
    )
