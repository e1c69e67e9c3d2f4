"""Puts scattered pulses on a grid of state of charge and temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from battherm.characterisation._signals import clusters
from battherm.characterisation.pulses import Pulse
from battherm.characterisation.resistance_lookup import look_up
from battherm.quantities.values import Array

_GAS_CONSTANT = 8.314462618
SAME_TEMPERATURE = 3.0
_SAME_SOC = 0.015
_MOST_SOC_POINTS = 21
SOC_MARGIN = 0.04  # of the charge: an entry this near to a pulse counts as measured
FILLED_IN_ERROR = 0.35  # the standard error of ln R where no pulse was complete
_MOST_GROWTH = 3.0  # of a filled-in entry over the nearest measured one


@dataclass(frozen=True)
class GriddedMap:
    """ln R and its standard error, over `soc` and `temperature`."""

    soc: Array
    temperature: Array
    logarithm: Array
    error: Array

    def on(self, soc: Array, temperature: Array, activation_energy: float = 0.0) -> "GriddedMap":
        """Return the map on another grid. Points outside the measured range get a large standard error."""
        grid, new_grid = (self.soc, self.temperature), (soc, temperature)
        values = look_up(np.exp(self.logarithm), grid, new_grid, activation_energy)

        errors = np.array([np.interp(soc, self.soc, column) for column in self.error.T]).T
        nearest = np.abs(temperature[:, None] - self.temperature).argmin(axis=1)
        outside = _outside(soc, self.soc, SOC_MARGIN)[:, None]
        outside = outside | _outside(temperature, self.temperature, SAME_TEMPERATURE)
        error = np.maximum(errors[:, nearest], FILLED_IN_ERROR * outside)
        return GriddedMap(soc=soc, temperature=temperature, logarithm=np.log(values), error=error)


def _outside(points: Array, axis: Array, margin: float) -> np.ndarray:
    return (points < axis[0] - margin) | (points > axis[-1] + margin)


def grid_of(pulses: Sequence[Pulse]) -> tuple[Array, Array]:
    """Return the states of charge and the temperatures in K around which the pulses cluster."""
    soc, temperature = np.array([(p.end_soc, p.temperature) for p in pulses]).T
    points = np.array([soc[group].mean() for group in clusters(soc, _SAME_SOC)])
    if len(points) > _MOST_SOC_POINTS or len(points) < np.ptp(soc) / 0.5:
        points = np.linspace(soc.min(), soc.max(), _MOST_SOC_POINTS)
    if len(points) == 1:
        points = points + np.array([-0.005, 0.005])
    temperatures = [temperature[group].mean() for group in clusters(temperature, SAME_TEMPERATURE)]
    return np.round(points, 4), np.round(temperatures, 2)


def pulse_map(pulses: Sequence[Pulse], activation_energy: float) -> GriddedMap:
    """Return the map of the pulses' resistances, corrected for the cell's warming during each pulse."""
    ohms, errors, ended = np.array([(p.net_resistance, p.error, p.end_temperature) for p in pulses]).T
    soc, temperature = grid_of(pulses)
    column = _columns(pulses, temperature)
    slope = np.full(len(pulses), activation_energy / _GAS_CONSTANT)
    for _ in range(3):
        binned = binned_map(
            pulses, np.log(ohms) + slope * (1 / temperature[column] - 1 / ended), errors / ohms
        )
        table = _filled_in(binned.logarithm, binned.error < FILLED_IN_ERROR)
        if len(temperature) > 1:
            slopes = np.diff(table) / np.diff(1 / temperature)
            slopes = np.column_stack([slopes, slopes[:, -1]])
            slope = np.array(
                [np.interp(p.end_soc, soc, slopes[:, j]) for p, j in zip(pulses, column, strict=True)]
            )
    return replace(binned, logarithm=table)


def _columns(pulses: Sequence[Pulse], temperature: Array) -> np.ndarray:
    return np.abs(np.array([[pulse.temperature] for pulse in pulses]) - temperature).argmin(axis=1)


def binned_map(pulses: Sequence[Pulse], logarithm: Array, error: Array) -> GriddedMap:
    """Return the map of one logarithm and its standard error for each pulse, on the pulses' own grid."""
    soc, temperature = grid_of(pulses)
    at, column = np.array([pulse.end_soc for pulse in pulses]), _columns(pulses, temperature)
    rows = (column == j for j in range(len(temperature)))
    table, errors = np.transpose([_curve(soc, at[r], logarithm[r], error[r]) for r in rows], (1, 2, 0))
    return GriddedMap(soc=soc, temperature=temperature, logarithm=table, error=errors)


def _curve(grid: Array, soc: Array, logarithm: Array, error: Array) -> tuple[Array, Array]:
    """Repeats are averaged, and their scatter counts if it exceeds what the noise explains."""
    groups = clusters(soc, _SAME_SOC / 5)
    at, mean = (np.array([values[g].mean() for g in groups]) for values in (soc, logarithm))
    standard_errors = [max(error[g].mean(), logarithm[g].std()) / np.sqrt(len(g)) for g in groups]
    inside = (grid >= at[0] - SOC_MARGIN) & (grid <= at[-1] + SOC_MARGIN)
    on_grid = np.where(
        inside,
        np.interp(grid, at, standard_errors),
        np.maximum(FILLED_IN_ERROR, np.interp(grid, at, standard_errors)),
    )
    return np.log(np.interp(grid, at, np.exp(mean))), on_grid


def _filled_in(table: Array, measured: np.ndarray) -> Array:
    """Where no pulse is complete, as in a cold, empty cell, take the SOC shape from the nearest temperature."""
    table = table.copy()
    order = np.argsort(-measured.sum(axis=0), kind="stable")
    for done, j in enumerate(order[1:], start=1):
        reference = min(order[:done], key=lambda other: abs(other - j))
        known = np.flatnonzero(measured[:, j])
        if len(known):
            offset = np.interp(np.arange(len(table)), known, (table[:, j] - table[:, reference])[known])
            ceiling = np.interp(np.arange(len(table)), known, table[known, j]) + np.log(_MOST_GROWTH)
            table[:, j] = np.minimum(table[:, reference] + offset, ceiling)
    return table
