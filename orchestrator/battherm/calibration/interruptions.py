"""Finds where a log cannot be followed from one sample to the next: long gaps and hidden pauses."""

from itertools import pairwise

import numpy as np

from battherm.characterisation._signals import charge_taken, reading_error
from battherm.labdata import Recording
from battherm.quantities.values import Array

_LONGEST_BRIDGED = 300.0  # s
_MOST_UNLOGGED_CHARGE = 0.01  # of the log's range
_LEAST_JUMP = 1.5  # K
_FASTEST_CHANGE = 0.5  # K/s; a cell that is short-circuited reaches it
_NEIGHBOURS = 5


def long_gaps(log: Recording) -> list[int]:
    """Return the last sample before each gap in which much time or charge passed."""
    charge = charge_taken(log)
    return [
        gap
        for gap in log.gaps
        if log.time[gap + 1] - log.time[gap] > _LONGEST_BRIDGED
        or not abs(charge[gap + 1] - charge[gap]) <= _MOST_UNLOGGED_CHARGE * np.ptp(charge)
    ]


def hidden_pauses(log: Recording, marked: Array) -> list[int]:
    """Return the last sample before each pause that the dates show (`marked`), or a jump in temperature."""
    inside = marked[(marked > log.time[0]) & (marked <= log.time[-1])]
    found = [int(row) - 1 for row in np.searchsorted(log.time, inside)]
    if "T_surface" in log:
        surface = log.filled("T_surface")
        least = max(_LEAST_JUMP, 10 * reading_error(surface))
        change = np.abs(np.diff(surface))
        for row in np.flatnonzero((change > least) & (change > _FASTEST_CHANGE * np.diff(log.time))):
            before, after = (
                surface[max(row - _NEIGHBOURS, 0) : row + 1],
                surface[row + 1 : row + 2 + _NEIGHBOURS],
            )
            # A spike goes back, and a pause does not.
            stays = abs(np.median(after) - np.median(before)) > least
            if stays and row not in log.gaps and not any(abs(row - other) <= _NEIGHBOURS for other in found):
                found.append(int(row))
    return sorted(found)


def between(breaks: list[int], rows: slice) -> list[slice]:
    """Split `rows` after each of the samples `breaks`."""
    inside = sorted({row + 1 for row in breaks if rows.start <= row < rows.stop - 1})
    return [slice(start, stop) for start, stop in pairwise([rows.start, *inside, rows.stop])]
