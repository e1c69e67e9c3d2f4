"""Heat capacity from the climb of an insulated cell."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation._balance import balance
from battherm.characterisation._signals import filled, held_integral, smooth_integral
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

# A real surface trails the core at first, so this share of the heating is left out after each switch.
_SETTLING = 0.05
_FEWEST_SAMPLES = 10
_SURE = 3.0  # standard errors
_NOTABLE_LOSS = 0.005


@dataclass(frozen=True)
class InsulatedTest:
    """`leak` is the conductance from the surface to the air, and `lost` the share of the heat that took it.

    `corrected` is the measured rise with that loss added back, and `line` the climb fitted to it.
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
    """From the `heat` and `T_surface` channels: C·ΔT = ∫q dt - G·∫(T - T_ambient) dt.

    Heat that leaks also drops across `inner_resistance`, in K/W, between the core and the sensor.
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
    tight = balance(time, rise, [energy, offsets[0]], heating, None)
    leaky = balance(time, rise, [energy, *offsets], heating | after, surface - air)
    if tight.coefficients[0] < _SURE * tight.error(0) or leaky.coefficients[0] <= 0:
        raise InputError(
            f"{test.name}: T_surface does not climb with the heat. Check the columns and when the heat is on."
        )

    per_kelvin = 1 / float(leaky.coefficients[0])
    conductance, conductance_error = leaky.leak * per_kelvin, leaky.error(-1) * per_kelvin
    warmth = smooth_integral(time, surface - air)
    lost = conductance * float(np.diff(np.interp([start, end], time, warmth))[0] / energy[-1])
    leaks = conductance > _SURE * conductance_error and abs(lost) > 1e-6
    chosen = leaky if leaks else tight
    inner = 1 + inner_resistance * conductance if leaks else 1.0
    value = 1 / float(chosen.coefficients[0]) / inner
    # A leak too small to be seen could still be there, so the interval always allows for one.
    doubt = Z95 * leaky.error(0) * per_kelvin**2
    low, high = min(per_kelvin / inner - doubt, value), max(per_kelvin + doubt, value)

    notices = []
    uncorrected = 1 / float(tight.coefficients[0])
    if leaks and abs(lost) > _NOTABLE_LOSS:
        notices.append(
            Notice(
                "leak",
                f"{test.name}: the insulation leaks {conductance:.3g} W/K, taking {lost:.1%} of the heat. "
                f"The slope alone gives {uncorrected:.4g} J/K; corrected, it is {value:.4g} J/K.",
            )
        )
    elif conductance < -_SURE * conductance_error and lost < -2 * _NOTABLE_LOSS:
        notices.append(
            Notice(
                "misfit",
                f"{test.name}: the climb steepens, which no leak explains. "
                "Check when the heat is on, and that it and the air temperature are steady.",
            )
        )
    return InsulatedTest(
        Estimate(value, "J/K", ci95=(low, high)),
        uncorrected,
        Estimate(
            conductance,
            "W/K",
            ci95=(conductance - Z95 * conductance_error, conductance + Z95 * conductance_error),
        ),
        lost if leaks else 0.0,
        time,
        rise,
        rise + (leaky.leak * warmth if leaks else 0.0),
        np.where(heating, chosen.coefficients[0] * energy + chosen.coefficients[1], np.nan),
        tuple(notices),
    )
