"""The charge taken out: the sum of the current, corrected by the step time and the file's own counter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battherm.quantities.values import Array

COUNTERS = ("charge", "charged", "discharged")
_AGREEMENT = 0.25
_CLOSE_AGREEMENT = 0.05


def interval_charges(
    time: Array,
    current: Array,
    gaps: Any,
    counters: Mapping[str, Array],
    sign: float,
    voltage: Array | None,
    in_next_step: Array,
) -> tuple[Array, Array | None]:
    """Each interval's coulombs, zero in the gaps; and the same by the counter, if that was needed and agrees.

    `sign` turns the file's current into ours, and is the best guess for a counter that nothing checks.
    `in_next_step` is the time in each interval for which the next row's current already flows.
    """
    steps = np.diff(time)
    passed = current[:-1] * steps + np.diff(current) * in_next_step
    passed[gaps] = 0.0
    if not counters:
        return passed, None
    late = np.abs(np.diff(current)) * steps > 1e-3 * max(np.ptp(np.append(0.0, np.cumsum(passed))), 1e-12)
    late[gaps] = False
    counted = _counted(passed, current, steps, counters, sign, voltage) if len(gaps) or late.any() else None
    if counted is not None:
        ends = np.sort([current[:-1] * steps, current[1:] * steps], axis=0)
        slack = 0.02 * (ends[1] - ends[0])
        late &= (counted >= ends[0] - slack) & (counted <= ends[1] + slack)
        passed[late] = counted[late]
        counted[gaps[_is_cleared_at_both_ends(counters, gaps)]] = np.nan
    # With most rows missing, nothing has checked the counter.
    if 2 * len(gaps) > len(steps):
        counted = None
    return passed, counted


def _is_cleared_at_both_ends(counters: Mapping[str, Array], gaps: Any) -> Any:
    """A counter that starts again with each step forgets the steps within a gap."""
    is_zero = np.all([counter == 0 for counter in counters.values()], axis=0)
    return is_zero[gaps] & is_zero[gaps + 1] & (is_zero[1:] & ~is_zero[:-1]).any()


def counter_ratio(time: Array, current: Array, gaps: Any, counter: Array) -> float | None:
    """How many coulombs the counter shows for each that the current passes, if the two clearly differ."""
    steps, moves = np.diff(time), np.abs(np.diff(counter))
    expected = np.abs(current[:-1] + current[1:]) / 2 * steps
    is_steady = np.abs(np.diff(current)) <= 0.1 * np.abs(current[:-1])
    usable = is_steady & (np.abs(counter[1:]) >= 0.5 * np.abs(counter[:-1])) & (counter[:-1] != 0)
    usable[gaps] = False
    for way in (usable & (current[:-1] > 0), usable & (current[:-1] < 0)):
        moving = way & (moves > 0)
        # A column that changes once a cycle is a result, not a counter. One of a pair counts only its own way.
        if moving.sum() < 5 or expected[moving].sum() < 0.5 * expected[way].sum():
            continue
        if expected[way].sum() < 0.02 * expected[usable].sum():
            continue
        ratio = float(moves[way].sum() / expected[way].sum())
        typical = float(np.median(moves[moving] / np.maximum(expected[moving], 1e-300)))
        if min(abs(ratio - 1), abs(typical - 1)) > _CLOSE_AGREEMENT:
            return ratio
    return None


def current_from_counter(time: Array, net: Array) -> Array:
    """The mean current from each sample to the next, in the counter's sign."""
    steps = np.diff(time)
    moving = np.flatnonzero(steps > 0)
    means = np.diff(net)[moving] / steps[moving]
    return means[np.minimum(np.searchsorted(moving, np.arange(len(time))), len(moving) - 1)]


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
