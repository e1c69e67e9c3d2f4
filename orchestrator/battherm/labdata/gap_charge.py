"""The charge that passed while nothing was logged."""

from enum import Enum
from typing import Any

import numpy as np

from battherm.labdata.state_of_charge import implied_capacity
from battherm.quantities.values import Array

_LONG, _VERY_LONG = 600.0, 1800.0
_SMALLEST_VOLTAGE_CHANGE = 0.005  # of the voltage
_LEAST_SHARE = 0.3


class Basis(Enum):
    """Where a gap's charge comes from."""

    counter = "the charge follows the file's counter"
    steps = "the charge follows the times of the steps"
    soc = "the charge follows the logged state of charge"
    idle = "no current flows on either side, so none is counted"
    rest = "no counter gives the charge, so the battery is taken to rest"
    mean = "no counter gives the charge, so the mean current on both sides stands in"

    @property
    def is_guess(self) -> bool:
        """True if nothing in the file shows the charge."""
        return self in (Basis.rest, Basis.mean)


def across_gaps(
    time: Array,
    current: Array,
    passed: Array,
    gaps: Any,
    counted: Array | None,
    by_steps: Array,
    soc: Array | None,
    voltage: Array | None,
) -> tuple[Array, Any]:
    """Each gap's coulombs and their `Basis`. `passed` is each interval's charge, and zero in the gaps."""
    length = time[gaps + 1] - time[gaps]
    charge = _mean_current_beside(time, passed, gaps) * length
    basis = np.full(len(gaps), Basis.mean)
    expected, seen = _voltage_changes(current, passed, gaps, charge, voltage)
    share = np.divide(
        seen, expected, out=np.full(len(gaps), np.nan), where=np.abs(expected) > _SMALLEST_VOLTAGE_CHANGE
    )
    logged = time[np.append(gaps, len(time) - 1)] - time[np.append(0, gaps + 1)]
    outlasts_log = (length >= _VERY_LONG) & (length > np.maximum(logged[:-1], logged[1:]))
    is_rest = ((length >= _LONG) & (share < _LEAST_SHARE)) | (
        outlasts_log & ~((share >= _LEAST_SHARE) & (share < 3))
    )
    basis[is_rest] = Basis.rest
    is_idle = (np.abs(charge) <= 1e-3 * np.abs(current).max() * length) & (
        np.abs(seen) < 2 * _SMALLEST_VOLTAGE_CHANGE
    )
    basis[is_idle & (current[gaps] == 0) & (current[gaps + 1] == 0)] = Basis.idle
    charge[basis != Basis.mean] = 0.0
    if soc is not None:
        falls = -np.diff(soc)
        across, falls[gaps] = falls[gaps], 0.0
        capacity, resolution = implied_capacity(passed, falls), np.abs(falls[falls != 0]).min(initial=0.01)
        # A short gap's charge is finer than the state of charge can show.
        is_coarse = np.abs(across) <= 1.5 * resolution
        if capacity:
            tells = ~is_coarse | (np.abs(charge) > 2 * resolution * capacity) | (basis != Basis.mean)
            charge[tells] = np.where(is_coarse, 0.0, across * capacity)[tells]
        else:
            tells = is_coarse & (length >= _LONG)
            charge[tells] = 0.0
        basis[tells] = Basis.soc
    tells = np.isfinite(by_steps)
    charge[tells], basis[tells] = by_steps[tells], Basis.steps
    if counted is not None:
        tells = np.isfinite(counted[gaps])
        charge[tells], basis[tells] = counted[gaps[tells]], Basis.counter
    return charge, basis


def _mean_current_beside(time: Array, passed: Array, gaps: Any) -> Array:
    """Over as long as the gap lasts, on each side: a steady load goes on, and alternating pulses cancel."""
    logged = np.diff(time)
    logged[gaps] = 0.0
    length = time[gaps + 1] - time[gaps]
    bounds = np.array([time[gaps] - length, time[gaps + 1] + length])
    charge, duration = (
        np.diff(np.interp(bounds, time, np.append(0.0, np.cumsum(part))), axis=0)[0]
        for part in (passed, logged)
    )
    return np.divide(charge, duration, out=np.zeros(len(gaps)), where=duration > 0)


def _voltage_changes(
    current: Array, passed: Array, gaps: Any, charge: Array, voltage: Array | None
) -> tuple[Array, Array]:
    """The change of the open-circuit voltage across each gap, over the mean voltage: for `charge`, and as logged."""
    known = np.zeros(0, bool) if voltage is None else np.isfinite(voltage)
    if voltage is None or not known.any() or not voltage[known].mean():
        return np.zeros(len(gaps)), np.zeros(len(gaps))
    rows = np.arange(len(voltage))
    moves, changes = (
        np.diff(np.interp(rows, rows[known], voltage[known]) / voltage[known].mean()),
        np.diff(current),
    )
    inside = changes.copy()
    inside[gaps] = 0.0
    moves += max(-(moves @ inside) / (inside @ inside or 1.0), 0.0) * changes
    seen, moves[gaps] = moves[gaps], 0.0
    starts = np.append(0, gaps)
    moved, taken = np.add.reduceat(moves, starts), np.add.reduceat(passed, starts)
    return min(moved @ taken / (taken @ taken or 1.0), 0.0) * charge, seen
