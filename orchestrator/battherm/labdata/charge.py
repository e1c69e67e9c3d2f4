"""The charge taken out: the sum of the current, and the file's own counter where rows are missing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battherm.quantities.values import Array

COUNTERS = ("charge", "charged", "discharged")
_AGREEMENT = 0.25


def running_charge(
    time: Array, current: Array, gaps: Any, counters: Mapping[str, Array], sign: float, voltage: Array | None
) -> tuple[Array, Any]:
    """Coulombs since the first sample, and for each gap whether a counter bridged it.

    `sign` turns the file's current into ours, and is the best guess for a counter that nothing checks.
    """
    steps = np.diff(time)
    passed = current[:-1] * steps
    summed = np.append(0.0, np.cumsum(passed))
    # A cycler may log a step's first row long after the step began.
    late = np.flatnonzero(np.abs(np.diff(current)) * steps > 1e-3 * max(np.ptp(summed), 1e-12))
    if not len(gaps) and not (counters and len(late)):
        return summed, np.zeros(0, bool)
    passed[gaps] = 0.0
    counted = _counted(passed, current, steps, counters, sign, voltage)
    passed[gaps] = _mean_current_beside(time, passed, gaps) * steps[gaps]
    bridged = np.zeros(len(gaps), bool)
    if counted is not None:
        ends = np.sort([current[late] * steps[late], current[late + 1] * steps[late]], axis=0)
        slack = 0.02 * (ends[1] - ends[0])
        late = late[(counted[late] >= ends[0] - slack) & (counted[late] <= ends[1] + slack)]
        bridged = np.isfinite(counted[gaps])
        passed[late], passed[gaps[bridged]] = counted[late], counted[gaps[bridged]]
    return np.append(0.0, np.cumsum(passed)), bridged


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


def _counted(
    passed: Array,
    current: Array,
    steps: Array,
    counters: Mapping[str, Array],
    sign: float,
    voltage: Array | None,
) -> Array | None:
    """Each interval's charge by the first reading of the counters that agrees with the current.

    It is NaN where a counter was reset, because what passed before the reset is lost.
    """
    readings = []
    if "charge" in counters:
        counter = counters["charge"]
        net, reach = np.diff(counter), 1.5 * np.abs(current[1:]) * steps
        net[(np.abs(counter[1:]) <= reach) & (np.abs(net) > np.maximum(reach, 1.5 * np.abs(passed)))] = np.nan
        net[(counter[1:] == 0) & (counter[:-1] != 0)] = np.nan
        direction = np.sign(current[:-1] + current[1:])
        if voltage is not None:
            direction = np.where(direction == 0, -np.sign(np.diff(voltage)), direction)
        readings += [sign * net, -sign * net, direction * _growth(counter)]
    if "charged" in counters and "discharged" in counters:
        readings.insert(0, _growth(counters["discharged"]) - _growth(counters["charged"]))
    steady = np.abs(np.diff(current)) <= 0.5 * np.abs(current[:-1])
    return next((reading for reading in readings if _agrees(reading, passed, steady)), None)


def _growth(counter: Array) -> Array:
    growth = np.diff(np.abs(counter))
    return np.where(growth < 0, np.nan, growth)


def _agrees(counted: Array, passed: Array, steady: Any) -> bool:
    usable, total = steady & np.isfinite(counted), np.abs(passed[steady]).sum()
    for way in (passed > 0, passed < 0):
        if np.abs(passed[way & steady]).sum() > 0.02 * total:
            expected = passed[way & usable].sum()
            if abs(counted[way & usable].sum() - expected) >= _AGREEMENT * abs(expected):
                return False
    return True
