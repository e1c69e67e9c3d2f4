"""Resistance maps over state of charge and temperature, from pulses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from battherm.characterisation._signals import clusters
from battherm.characterisation.gridding import (
    FILLED_IN_ERROR,
    SAME_TEMPERATURE,
    SOC_MARGIN,
    binned_map,
    grid_of,
    pulse_map,
)
from battherm.characterisation.pulses import Pulse
from battherm.characterisation.rc_pairs import best_time_constants, pair_resistances, step_response
from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_SAME_CURRENT = 0.15
_LEAST_SERIES = 0.1
_CURRENT_MATTERS = 0.15


@dataclass(frozen=True)
class ResistanceMaps:
    """The resistances of a Thevenin circuit over state of charge and temperature.

    Attributes
    ----------
    soc
        The rising states of charge of the grid.
    temperature
        The rising temperatures of the grid, in K.
    discharge, charge
        The series resistance in Ω, over [soc, temperature].
    pairs
        The resistances of the RC pairs in Ω, over [pair, soc, temperature], or None if none were estimated.
    time_constants
        Of the RC pairs, in s.
    used
        The pulses that the maps come from.
    notices
        Warnings, such as for pulses that were cut short.
    """

    soc: Array
    temperature: Array
    discharge: Estimate
    charge: Estimate
    pairs: Estimate | None
    time_constants: Array
    used: tuple[Pulse, ...]
    notices: tuple[Notice, ...]


def resistance_maps(
    pulses: Sequence[Pulse],
    current: float,
    *,
    pairs: int | Sequence[float] = 0,
    activation_energy: float = 0.0,
    grid: tuple[Array, Array] | None = None,
    known_pairs: Array | None = None,
) -> ResistanceMaps:
    """Build resistance maps from the complete pulses of one size.

    Resistance depends on the current, so an average over sizes would shift wherever a voltage limit removes
    the large pulses. The series resistance is the part of a pulse's resistance that the RC pairs do not
    explain.

    Parameters
    ----------
    pulses
        From `find_pulses`.
    current
        The pulses whose size is nearest to this are used, in A.
    pairs
        The number of RC pairs, or their time constants in s.
    activation_energy
        In J/mol. It gives the temperature dependence where all pulses are at one temperature.
    grid
        The states of charge and the temperatures in K of the maps. Default: those of the pulses.
    known_pairs
        The resistances of the RC pairs on `grid` in Ω, if they are not to be estimated.

    Returns
    -------
    ResistanceMaps
        The maps with their 95 % intervals.

    Raises
    ------
    InputError
        If no pulse is complete.
    RunError
        If the small FMU that interpolates a map cannot be built.
    """
    usable = [pulse for pulse in pulses if pulse.complete and pulse.net_resistance > 0]
    chosen = {sign: _of_one_size([p for p in usable if p.current * sign > 0], current) for sign in (1, -1)}
    main = chosen[1] or chosen[-1]
    if not main:
        raise InputError(
            "no pulse ran to its end at a steady current, so there is nothing to build a map from."
        )
    soc, temperature = grid or grid_of(main)

    if isinstance(pairs, int):
        taus = best_time_constants(main, pairs) if pairs else np.zeros(0)
    else:
        taus = np.asarray(pairs, float)
    if known_pairs is None:
        logarithms, pair_errors = _pair_maps(main, taus, soc, temperature, activation_energy)
        found, in_pairs = _estimate(logarithms, pair_errors), np.exp(logarithms)
    else:
        found, in_pairs, pair_errors = None, known_pairs, np.zeros((len(taus), len(soc), len(temperature)))
    series = {}
    for sign, own in chosen.items():
        source_pulses = own or main
        total = pulse_map(source_pulses, activation_energy).on(soc, temperature, activation_energy)
        whole = np.exp(total.logarithm)
        taken = (
            step_response(float(np.median([p.duration for p in source_pulses])), taus)[:, None, None]
            * in_pairs
        )
        left = np.maximum(whole - taken.sum(axis=0), _LEAST_SERIES * whole)
        error = np.hypot(total.error, np.linalg.norm(taken * np.minimum(pair_errors, 1), axis=0) / whole)
        series[sign] = _estimate(np.log(left), error if own else np.maximum(error, FILLED_IN_ERROR))
    return ResistanceMaps(
        soc=soc,
        temperature=temperature,
        discharge=series[1],
        charge=series[-1],
        pairs=found if len(taus) else None,
        time_constants=taus,
        used=(*chosen[1], *chosen[-1]),
        notices=tuple(_notices(pulses, usable, chosen)),
    )


def _pair_maps(
    pulses: Sequence[Pulse], taus: Array, soc: Array, temperature: Array, activation_energy: float
) -> Array:
    """Each pair's ln R and its error. They are mapped as shares of the pulse, so that they add up."""
    total = pulse_map(pulses, activation_energy).on(soc, temperature, activation_energy)
    found = np.zeros((2, len(taus), len(soc), len(temperature)))
    split = np.array([pair_resistances(pulse, taus) for pulse in pulses if len(taus)])
    for k in range(len(taus)):
        ohms, errors = split[:, :, k].T
        share = binned_map(pulses, np.log(ohms / [p.net_resistance for p in pulses]), errors / ohms)
        share = share.on(soc, temperature)
        found[:, k] = total.logarithm + share.logarithm, np.hypot(total.error, share.error)
    return found


def _estimate(logarithm: Array, error: Array) -> Estimate:
    half_width = Z95 * np.minimum(error, 3.0)
    determined = tuple(bool(flag) for flag in np.ravel(error < FILLED_IN_ERROR))
    interval = np.exp(logarithm - half_width), np.exp(logarithm + half_width)
    return Estimate(np.exp(logarithm), "Ohm", ci95=interval, determined=all(determined) or determined)


def _of_one_size(pulses: Sequence[Pulse], current: float) -> list[Pulse]:
    """Chosen at each temperature, as a cold cell is often given smaller pulses."""
    chosen = []
    for group in clusters(np.array([p.temperature for p in pulses]), SAME_TEMPERATURE) if pulses else ():
        sizes = np.log([abs(pulses[i].current) for i in group])
        alike = np.abs(sizes[:, None] - sizes) <= _SAME_CURRENT
        common = alike.sum(axis=1) >= alike.sum(axis=1).max() / 2
        best = np.where(common, np.abs(sizes - np.log(current)), np.inf).argmin()
        chosen += [pulses[i] for i in np.sort(group[alike[best]])]
    return chosen


def _notices(
    pulses: Sequence[Pulse], usable: Sequence[Pulse], chosen: dict[int, list[Pulse]]
) -> list[Notice]:
    notices = []
    if cut := len(pulses) - len(usable):
        message = (
            f"{cut} of {len(pulses)} pulses were cut short, throttled or of an unusual length. "
            "They are in the table, but not in the maps."
        )
        notices.append(Notice("cut_short", message))
    for sign, missing, other in ((1, "discharge", "charge"), (-1, "charge", "discharge")):
        if not chosen[sign]:
            message = (
                f"There is no complete {missing} pulse, so the {missing} map is a copy of the {other} map."
            )
            notices.append(Notice("assumed", message))
    ratios = [
        (other.net_resistance / pulse.net_resistance, other.current, pulse)
        for pulse in (*chosen[1], *chosen[-1])
        for other in usable
        if other.name == pulse.name and other.current * pulse.current > 0
        if abs(other.soc - pulse.soc) < SOC_MARGIN
        and abs(other.temperature - pulse.temperature) < SAME_TEMPERATURE
        if abs(np.log(other.current / pulse.current)) > _SAME_CURRENT
    ]
    if ratios:
        ratio, amperes, pulse = max(ratios, key=lambda found: abs(np.log(found[0])))
        if abs(ratio - 1) > _CURRENT_MATTERS:
            message = (
                f"Resistance depends on the current: at {pulse.temperature - 273.15:.0f} °C and "
                f"{pulse.soc:.0%} charge, it differs by {ratio - 1:+.0%} at {abs(amperes):.3g} A. "
                f"The maps are for {abs(pulse.current):.3g} A. "
                "Set `current_dependence: on`, or `current` to your typical load."
            )
            notices.append(Notice("current_dependent", message))
    return notices
