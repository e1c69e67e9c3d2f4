"""The logged state of charge against the charge that the current passes."""

import numpy as np

from battherm.quantities.values import Array

_STRETCHES = 12
_LEAST_CHANGE = 0.01


def in_stretches(*per_interval: Array) -> list[Array]:
    """Sums over a few long stretches, in which a coarse state of charge has time to move."""
    starts = np.unique(np.linspace(0, len(per_interval[0]), _STRETCHES, endpoint=False).astype(int))
    return [np.add.reduceat(np.nan_to_num(values), starts) for values in per_interval]


def implied_capacity(passed: Array, falls: Array) -> float | None:
    """Coulombs for a whole state of charge, from each interval's charge and fall. None if they do not tell."""
    charge, fall = in_stretches(passed, falls)
    along = fall @ np.sign(charge)
    return (
        float(np.abs(charge).sum() / along) if along > max(_LEAST_CHANGE, 0.5 * np.abs(fall).sum()) else None
    )


def unexplained_change(passed: Array, falls: Array) -> float:
    """How far the state of charge moves beyond what the current explains, if that is much; else zero."""
    charge, fall = in_stretches(passed, falls)
    per_coulomb = max(float(fall @ charge / (charge @ charge)), 0.0) if charge.any() else 0.0
    misses = np.abs(fall - per_coulomb * charge)
    return float(misses.sum()) if misses.max() > 0.04 and misses.sum() > 0.4 * np.abs(fall).sum() else 0.0
