"""Holes in a log, told apart from a logging rate that changes between steps."""

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.values import Array

_SHORTEST = 10.0
_TIMES_LONGER = 4.5
_SHORTEST_PARKING = 600.0
_NEIGHBOURS = 6
_USES_OF_A_RATE = 5


def parked_gaps(time: Array) -> NDArray[np.intp]:
    """Long intervals in a vehicle's log. `find_gaps` misses those around a few samples, as when a BMS wakes."""
    steps = np.diff(time)
    long = np.flatnonzero(steps >= _SHORTEST_PARKING)
    return long[steps[long] > 20 * np.median(steps)] if len(long) else long


def steps_without_rows(time: Array, step: Array, record: Array | None) -> NDArray[np.intp]:
    """The intervals after steps that have one row each, where the cycler logged more than the export kept."""
    changes = np.diff(step) != 0
    alone = changes & np.append(True, changes[:-1]) & (np.diff(time) >= _SHORTEST)
    is_summary = len(step) > 5 and alone.mean() > 0.8
    return np.flatnonzero(alone & (is_summary if record is None else np.diff(record) > 1))


def find_gaps(time: Array, is_measured: bool = True) -> NDArray[np.intp]:
    """Each i for which the interval after sample i is far longer than those on both sides of it.

    A table of loads alone may list only the changes, so it has gaps only if it is sampled evenly.
    """
    steps = np.diff(time)
    if len(steps) < 3 or steps.max() < _SHORTEST:
        return np.empty(0, np.intp)
    moving = np.flatnonzero(steps > 0)
    steps = steps[moving]
    if not is_measured and np.isclose(steps, np.median(steps), rtol=0.1).mean() < 0.9:
        return np.empty(0, np.intp)
    long = np.flatnonzero(steps >= max(_SHORTEST, _TIMES_LONGER * steps.min()))
    padded = np.pad(steps, _NEIGHBOURS)
    # The second longest neighbour, so that two holes close together do not hide each other.
    longest, second = np.zeros(len(long)), np.zeros(len(long))
    for offset in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
        if offset:
            neighbour = padded[long + _NEIGHBOURS + offset]
            second = np.maximum(second, np.minimum(longest, neighbour))
            longest = np.maximum(longest, neighbour)
    stands_out = (steps[long] > _TIMES_LONGER * second) & (second > 0)
    holes, rates = long[stands_out], np.sort(steps[long[~stands_out]])
    # A short step at a rate that the test uses elsewhere is no hole.
    uses = np.searchsorted(rates, steps[holes] * 1.005) - np.searchsorted(rates, steps[holes] * 0.995)
    return moving[holes[uses < _USES_OF_A_RATE]]
