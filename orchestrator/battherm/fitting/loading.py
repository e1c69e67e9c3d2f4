"""Tells the samples of a recording that are under load from those at rest."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.values import Array

_LOADS = ("current", "power", "Q_extra")
_LEAST_LOAD = 0.02  # of the largest
_SHORTEST_REST = 60.0  # s; the stops of a drive cycle are part of its load


def under_load(time: Array, inputs: Mapping[str, Array]) -> NDArray[np.bool_]:
    """Return whether each sample is under load, or in a pause of less than a minute between loads."""
    loaded = np.zeros(len(time), bool)
    for load in (np.abs(inputs[name]) for name in _LOADS if name in inputs):
        loaded |= load > _LEAST_LOAD * load.max()
    last = np.maximum.accumulate(np.where(loaded, time, -np.inf))
    following = np.minimum.accumulate(np.where(loaded, time, np.inf)[::-1])[::-1]
    return np.asarray(following - last < _SHORTEST_REST)


def rests(loaded: NDArray[np.bool_]) -> list[slice]:
    """Return each stretch of samples without load."""
    edges = np.flatnonzero(np.diff(np.r_[True, loaded, True]))
    return [slice(int(first), int(end)) for first, end in edges.reshape(-1, 2)]
