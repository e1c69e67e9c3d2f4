"""What a channel's readings say about its sensor: its step, its noise, and the error that rounding leaves."""

import numpy as np

from battherm.fitting.target import Trace
from battherm.values import Array

_HARMONICS = 8
_FINEST_STEP = 1e-3  # of the signal's range; finer rounding is just noise


def resolution(readings: Array) -> float:
    """The step that the readings come in, or zero."""
    levels = np.unique(np.round(readings[np.isfinite(readings)], 6))
    steps = np.diff(levels)
    if not len(steps) or steps.min() < _FINEST_STEP * np.ptp(levels) or 3 * len(levels) > len(readings):
        return 0.0
    multiples = steps / steps.min()
    return float(steps.min()) if np.abs(multiples - np.round(multiples)).max() < 0.1 else 0.0


def scatter(residuals: Array) -> float:
    """The standard deviation of the part that is new at each sample."""
    known = residuals[np.isfinite(residuals)]
    return float(np.sqrt(np.mean(np.diff(known) ** 2) / 2)) if len(known) > 1 else 0.0


def rounding_patterns(trace: Trace, readings: Array, predicted: Array) -> Array:
    """Columns whose sum, each times an independent unit error, is the rounding error of the block means.

    Rounding is a sawtooth in the true value, and on a plateau it is a bias that no residual shows. These are
    its harmonics at an unknown phase, damped by the noise that makes the last digit flicker.
    """
    step = resolution(readings)
    if not step:
        return np.zeros((len(trace.time), 0))
    travel = [np.abs(np.diff(values[trace.samples])).mean() for values in (readings, predicted)]
    dither = np.sqrt(np.pi * max(travel[0] ** 2 - travel[1] ** 2, 0.0)) / 2
    orders = np.arange(1, _HARMONICS + 1)
    sizes = step / (np.pi * orders * np.sqrt(2)) * np.exp(-2 * (np.pi * orders * dither / step) ** 2)
    columns = [
        size * trace.means(wave(2 * np.pi * order * predicted / step))
        for order, size in zip(orders, sizes, strict=True)
        if size > 1e-3 * step
        for wave in (np.sin, np.cos)
    ]
    return np.reshape(columns, (-1, len(trace.time))).T
