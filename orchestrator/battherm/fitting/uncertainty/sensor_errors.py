"""Estimates a sensor's resolution, white noise and quantisation error from its readings."""

from typing import TYPE_CHECKING

import numpy as np

from battherm.quantities.values import Array

if TYPE_CHECKING:
    from battherm.fitting.target import ChannelSamples

_HARMONICS = 8
_FINEST_STEP = 1e-3  # of the signal's range; finer rounding is just noise
_LEAST_HELD = 0.5  # the share of resampled readings that still lie on a step
_LEAST_HELD_ON_TWO = 0.9
_STRAIGHT = 0.2


def resolution(readings: Array) -> float:
    """Return the quantisation step of the readings, or zero if they show none.

    Resampling puts values between the steps, but those do not repeat from one sample to the next.
    """
    known = np.round(readings[np.isfinite(readings)], 6)
    levels = np.unique(known)
    exact = _common_step(levels) if 3 * len(levels) <= len(known) else 0.0
    held = np.unique(known[2:][(known[2:] == known[1:-1]) & (known[2:] == known[:-2])])
    # Two levels may also be a rest and a steady state, unless almost nothing lies between them.
    least = _LEAST_HELD if len(held) > 2 else _LEAST_HELD_ON_TWO
    is_stepped = len(held) > 1 and np.isin(known, held).mean() >= least
    step = _common_step(held) if is_stepped else 0.0
    return max(exact, step if _crosses_straight(known, held) else 0.0)


def _common_step(levels: Array) -> float:
    steps = np.diff(levels)
    if not len(steps) or steps.min() < _FINEST_STEP * np.ptp(levels):
        return 0.0
    multiples = steps / steps.min()
    return float(steps.min()) if np.abs(multiples - np.round(multiples)).max() < 0.1 else 0.0


def _crosses_straight(known: Array, held: Array) -> bool:
    """Interpolation crosses a step in a straight line. A true transient between two plateaus creeps up on one."""
    between = ~np.isin(known, held)
    changes = np.abs(np.diff(known))[between[1:] & between[:-1]]
    return not len(changes) or bool(np.median(changes) > _STRAIGHT * np.percentile(changes, 90))


def noise(readings: Array, predicted: Array) -> float:
    """Return the RMS residual that the sensor's white noise and rounding explain."""
    return max(white_noise(predicted - readings), resolution(readings) / float(np.sqrt(12)))


def reading_error(readings: Array) -> float:
    """Return the standard deviation of one reading, without a model: second differences remove the trend."""
    return max(white_noise(np.diff(readings)) / float(np.sqrt(3)), resolution(readings) / float(np.sqrt(12)))


def white_noise(residuals: Array) -> float:
    """Return the standard deviation of the white part of the residuals, from their first differences."""
    known = residuals[np.isfinite(residuals)]
    return float(np.sqrt(np.mean(np.diff(known) ** 2) / 2)) if len(known) > 1 else 0.0


def rounding_patterns(trace: "ChannelSamples", readings: Array, predicted: Array) -> Array:
    """The sine and cosine of each harmonic of the rounding error in the block means, as columns.

    Rounding is a sawtooth in the true value, and on a plateau it is a bias that no residual shows.
    Noise that makes the last digit flicker damps the harmonics.
    """
    patterns = np.zeros((len(trace.time), 2 * _HARMONICS))
    if not (step := resolution(readings)):
        return patterns
    travel = [np.abs(np.diff(values[trace.samples])).mean() for values in (readings, predicted)]
    dither = np.sqrt(np.pi * max(travel[0] ** 2 - travel[1] ** 2, 0.0)) / 2
    for index, order in enumerate(range(1, _HARMONICS + 1)):
        size = (-1) ** order * step / (np.pi * order) * np.exp(-2 * (np.pi * order * dither / step) ** 2)
        if abs(size) > 1e-3 * step:
            angle = 2 * np.pi * order * predicted / step
            patterns[:, index] = size * trace.means(np.sin(angle))
            patterns[:, _HARMONICS + index] = size * trace.means(np.cos(angle))
    return patterns


def pattern_weights(phases: Array) -> Array:
    """What the patterns are multiplied by, a column for each way that the sensor's steps could lie."""
    angles = np.outer(np.arange(1, _HARMONICS + 1), phases)
    return np.vstack([np.cos(angles), np.sin(angles)])
