"""When a step ended between two rows. A cycler may log a step's first row long after the step began."""

from typing import Any

import numpy as np

from battherm.quantities.values import Array

_MUCH_LONGER = 3.0


def time_in_next_step(
    time: Array, current: Array | None, step: Array | None, step_time: Array | None
) -> Array:
    """For each interval, the seconds of it that belong to the step of its second row.

    Without the steps' numbers or times, a rest that is logged slowly shows in the `current`, if that is given.
    """
    lengths = np.diff(time)
    inside = np.zeros(len(lengths))
    if step_time is not None:
        started = step_starts(time, step_time)
        inside[started] = np.clip(step_time[started + 1], 0, lengths[started])
        return inside
    if step is not None:
        changes = np.diff(step) != 0
    elif current is not None:
        rests = current == 0
        changes = ~rests[:-1] & rests[1:] & np.append(lengths[1:] >= 0.9 * lengths[:-1], False)
    else:
        return inside
    # A step that had gone on would have logged another row at its own rate.
    ends = 2 + np.flatnonzero(changes[2:] & ~changes[1:-1] & ~changes[:-2])
    ends = ends[lengths[ends] > _MUCH_LONGER * np.maximum(lengths[ends - 1], lengths[ends - 2])]
    inside[ends] = lengths[ends] - lengths[ends - 1]
    return inside


def charge_by_steps(
    time: Array, current: Array, gaps: Any, step: Array | None, step_time: Array | None
) -> Array:
    """Each gap's coulombs, where the steps show that it was a rest but for a moment at its ends; else NaN."""
    if step is None or step_time is None:
        return np.full(len(gaps), np.nan)
    lengths = np.diff(time)
    begins = np.append(True, np.diff(step) != 0)
    begins[step_starts(time, step_time) + 1] = True
    is_rest = (np.maximum.reduceat(np.abs(current), np.flatnonzero(begins)) == 0)[np.cumsum(begins) - 1]
    late = np.where(begins[gaps + 1], np.clip(step_time[gaps + 1], 0, lengths[gaps]), 0.0)
    early = lengths[gaps] - late
    logged = lengths.copy()
    logged[gaps] = 0.0
    logged = np.pad(logged, 1)
    is_known = step[gaps + 1] - step[gaps] == begins[gaps + 1]  # no step is missing in between
    is_known &= is_rest[gaps] | (early <= _MUCH_LONGER * logged[gaps])
    is_known &= is_rest[gaps + 1] | (late <= _MUCH_LONGER * logged[gaps + 2])
    return np.where(is_known, current[gaps] * early + current[gaps + 1] * late, np.nan)


def step_starts(time: Array, step_time: Array) -> Any:
    """Each i for which a step begins between samples i and i + 1."""
    steps = np.diff(time)
    lost = steps - np.diff(step_time)
    # The two clocks may be rounded differently.
    fell_behind = lost > 0.25 * np.minimum(steps, 0.2)
    began_inside = step_time[1:] <= 1.02 * steps + 0.01
    return np.flatnonzero(fell_behind & began_inside)
