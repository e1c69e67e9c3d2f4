"""What the fits start from: the OCV, the entropic steps, and the pulses or a first resistance."""

from collections.abc import Mapping, Sequence

import numpy as np

from battherm.calibration.advice import tested_range
from battherm.calibration.campaign import Campaign
from battherm.calibration.effects import USUAL_ACTIVATION_ENERGY, rounded
from battherm.calibration.excerpts import Excerpt
from battherm.calibration.open_circuit import ROOM, OpenCircuit, arrhenius_factor
from battherm.characterisation._signals import state_of_charge
from battherm.characterisation.entropic import entropic_points, entropic_table
from battherm.characterisation.maps import resistance_maps
from battherm.quantities.values import Value

_SOC_GRID = np.array([0, 0.05, 0.1, 0.2, 0.35, 0.55, 0.8, 1])
_FEWEST_ENTROPIC_POINTS = 4
_LEAST_ENTROPIC_SPAN = 0.5
_LEAST_PULSED_SPAN = 0.5
_SERIES_SHARE = 0.55  # of the resistance under a long load, where there are RC pairs


def entropic_values(campaign: Campaign) -> dict[str, Value]:
    """Return the table of dOCV/dT from the entropic steps, or nothing if they cover too little of the charge."""
    points = [point for test in campaign.entropic_tests for point in entropic_points(test.recording)]
    if not points:
        return {}
    soc, table = entropic_table(points)
    is_enough = len(soc) >= _FEWEST_ENTROPIC_POINTS and np.ptp(soc) >= _LEAST_ENTROPIC_SPAN
    return {"dOCVdTGrid": soc, "dOCVdT": table.value} if is_enough else {}


def has_pulse_maps(campaign: Campaign) -> bool:
    """Return whether the pulses cover enough of the charge for the maps to take their grid."""
    soc = [pulse.soc for pulse in campaign.pulses if pulse.complete and pulse.net_resistance > 0]
    return bool(soc) and bool(np.ptp(soc) >= _LEAST_PULSED_SPAN)


def maps(campaign: Campaign, taus: Sequence[float], at_two_temperatures: bool = False) -> dict[str, Value]:
    """Return the resistance maps and their grids, for RC pairs with these time constants.

    The two temperatures are the coldest and the warmest air. They are only for maps that no pulses give.
    """
    if not has_pulse_maps(campaign):
        flat = _flat_maps(campaign, taus)
        return _at_two_temperatures(flat, tested_range(campaign).T_ambient) if at_two_temperatures else flat
    one_c = campaign.curve.capacity / 3600
    found = resistance_maps(campaign.pulses, one_c, pairs=taus, activation_energy=USUAL_ACTIVATION_ENERGY)
    return {
        "socGrid": found.soc,
        "temperatureGrid": found.temperature,
        "Rdischarge": found.discharge.value,
        "Rcharge": found.charge.value,
    } | ({"tauPair": found.time_constants, "Rpair": found.pairs.value} if found.pairs else {})


def _flat_maps(campaign: Campaign, taus: Sequence[float]) -> dict[str, Value]:
    """One resistance for each map, from the energy that the runs lose."""
    ohms = float(np.median([_resistance(run, campaign.curve) for run in campaign.runs]))
    series = rounded(ohms * (_SERIES_SHARE if taus else 1), 2)
    found: dict[str, Value] = {
        "socGrid": _SOC_GRID,
        "temperatureGrid": np.array([ROOM]),
        "Rdischarge": series,
        "Rcharge": series,
    }
    return found | (
        {"tauPair": np.array(taus), "Rpair": rounded(ohms * (1 - _SERIES_SHARE) / 2, 2)} if taus else {}
    )


def _at_two_temperatures(flat: Mapping[str, Value], kelvins: tuple[float, float]) -> dict[str, Value]:
    grid = np.round(np.array(kelvins) - 273.15) + 273.15
    found = {**flat, "temperatureGrid": grid}
    for name in {"Rdischarge", "Rcharge", "Rpair"} & set(flat):
        row = [rounded(ohms, 2) for ohms in flat[name] * arrhenius_factor(USUAL_ACTIVATION_ENERGY, grid)]
        pairs = np.shape(flat["tauPair"]) if name == "Rpair" else ()
        found[name] = np.tile(row, (*pairs, len(_SOC_GRID), 1))
    return found


def _resistance(run: Excerpt, curve: OpenCircuit) -> float:
    """At 25 °C."""
    log = run.recording
    soc = state_of_charge(log, curve.capacity)
    lost = log["current"] * (np.interp(soc, curve.soc, curve.voltage) - log.filled("voltage"))
    squares = log["current"] ** 2 * arrhenius_factor(USUAL_ACTIVATION_ENERGY, log.filled("T_surface"))
    return max(float(np.trapezoid(lost, log.time) / np.trapezoid(squares, log.time)), 1e-5)
