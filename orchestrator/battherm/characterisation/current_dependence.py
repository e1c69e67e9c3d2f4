"""Finds how the series resistance falls with the current, from pulses of several sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from battherm.characterisation.maps import ResistanceMaps
from battherm.characterisation.pulses import Pulse
from battherm.characterisation.rc_pairs import step_response
from battherm.characterisation.resistance_lookup import MapReader
from battherm.errors import InputError
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_LEAST_SIZE_RATIO = 1.5
_FEWEST_OTHER_PULSES = 3
_TYPICAL_MISFIT = 0.03  # of a pulse's resistance; the last pulses before empty miss by far more
_TAFEL_RANGE = (0.005, 5.0)  # V; at the upper end the resistance is as good as constant
_INDEPENDENT_PULSES = (
    20  # the model's misfit is shared by neighbours, so more pulses do not narrow an interval
)
_INVERSION_ROUNDS = 12


@dataclass(frozen=True)
class CurrentDependence:
    """The parameters of the library's function `overpotential`.

    Attributes
    ----------
    values
        `tafelVoltage`, `Rohmic` and `mapCurrent`.
    misfit, constant_misfit
        The median relative error of the pulses of other sizes, with the dependence and without it.
    """

    values: dict[str, Estimate]
    misfit: float
    constant_misfit: float


def current_dependence(
    pulses: Sequence[Pulse], maps: ResistanceMaps, activation_energy: float
) -> CurrentDependence:
    """Fit the dependence to all complete pulses, or raise `InputError` if they are of one size."""
    from scipy.optimize import least_squares

    discharges = [pulse for pulse in maps.used if pulse.current > 0]
    map_current = float(np.median([abs(pulse.current) for pulse in discharges or maps.used]))
    usable = [pulse for pulse in pulses if pulse.complete and pulse.net_resistance > 0]
    soc, temperature, current, measured, duration = np.array(
        [(p.end_soc, p.end_temperature, p.current, p.net_resistance, p.duration) for p in usable]
    ).T
    is_other = np.abs(np.log(np.abs(current) / map_current)) > np.log(_LEAST_SIZE_RATIO)
    if is_other.sum() < _FEWEST_OTHER_PULSES:
        raise InputError(
            f"`current_dependence` needs complete pulses of at least two sizes, but they are all near "
            f"{map_current:.3g} A. Add a test with larger pulses, or leave the option out."
        )
    reader = MapReader(maps.soc, maps.temperature, activation_energy)
    in_pairs = np.zeros(len(usable))
    for k, table in enumerate(np.asarray(maps.pairs.value) if maps.pairs else ()):
        in_pairs += step_response(duration, maps.time_constants)[:, k] * reader.at(table, soc, temperature)
    scale = float(np.min(maps.discharge.value))

    def named(x: Array) -> dict[str, float]:
        return {"tafelVoltage": float(np.exp(x[0])), "Rohmic": float(x[1] * scale), "mapCurrent": map_current}

    def misfits(values: dict[str, float]) -> Array:
        shifted = at_map_current(maps, values, activation_energy)
        down, up = (
            reader.at(np.asarray(series.value), soc, temperature, current, values)
            for series in (shifted.discharge, shifted.charge)
        )
        return np.asarray(np.log((np.where(current > 0, down, up) + in_pairs) / measured))

    bounds = np.array([np.log(_TAFEL_RANGE), (0.0, 1.0)]).T
    found = least_squares(
        lambda x: misfits(named(x)),
        [np.log(0.1), 0.5],
        bounds=bounds,
        loss="soft_l1",
        f_scale=_TYPICAL_MISFIT,
    )
    variance = 2 * found.cost / min(int(is_other.sum()), _INDEPENDENT_PULSES)
    reach = Z95 * np.sqrt(variance * np.diag(np.linalg.inv(found.jac.T @ found.jac + 1e-12 * np.eye(2))))
    best, low, high = (named(np.clip(found.x + side * reach, *bounds)) for side in (0, -1, 1))
    values = {
        name: Estimate(best[name], unit, ci95=(low[name], high[name]))
        for name, unit in (("tafelVoltage", "V"), ("Rohmic", "Ohm"))
    }
    misfit, constant = (
        float(np.median(np.abs(misfits(each)[is_other]))) for each in (best, best | {"tafelVoltage": 0.0})
    )
    return CurrentDependence(values | {"mapCurrent": Estimate(map_current, "A")}, misfit, constant)


def at_map_current(
    maps: ResistanceMaps, values: dict[str, float], activation_energy: float
) -> ResistanceMaps:
    """Return the maps as they hold at `mapCurrent`. Charge pulses and cold pulses are often smaller than that."""
    reader = MapReader(maps.soc, maps.temperature, activation_energy)
    soc, temperature = (axis.ravel() for axis in np.meshgrid(maps.soc, maps.temperature, indexing="ij"))

    def shifted(series: Estimate, sign: int) -> Estimate:
        own = [pulse for pulse in maps.used if pulse.current * sign > 0] or list(maps.used)
        nearest = np.abs(temperature[:, None] - [pulse.temperature for pulse in own]).argmin(axis=1)
        current = np.array([pulse.current for pulse in own])[nearest]
        table = measured = np.asarray(series.value)
        for _ in range(_INVERSION_ROUNDS):
            table = (
                table * measured / reader.at(table, soc, temperature, current, values).reshape(table.shape)
            )
        low, high = np.asarray(series.ci95) * table / measured
        return replace(series, value=table, ci95=(low, high))

    return replace(maps, discharge=shifted(maps.discharge, 1), charge=shifted(maps.charge, -1))
