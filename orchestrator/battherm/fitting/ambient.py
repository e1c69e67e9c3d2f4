"""Finds readings that the stated air temperature cannot explain, whatever the battery's parameters."""

from collections.abc import Iterator

import numpy as np

from battherm.fitting.anchoring import LARGEST_OFFSET
from battherm.fitting.comparison import Comparison
from battherm.fitting.loading import rests
from battherm.fitting.uncertainty import sensor_errors
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_ENDOTHERMIC = 3.0  # K; more than reaction heat cools a cell by
_AFTER_LOAD = 300.0  # s in which heat from the core may still warm the surface
_SHORTEST_SETTLED = 1200.0  # s
_SETTLED = 0.05  # of the distance from the air, over the second half of a rest
_ZERO_CELSIUS = 273.15


def ambient_notices(comparison: Comparison) -> Iterator[Notice]:
    """Warn once if a recording's cell does what it could not do in the stated air."""
    outputs = comparison.model.info.outputs
    channels = [name for name in comparison.measured if outputs[name].unit == "K" and name != "T_cabin"]
    if "T_ambient" not in comparison.inputs or np.any(comparison.inputs.get("solar", 0.0)):
        return
    finding = next((found for channel in channels for found in _findings(comparison, channel)), None)
    if finding is None:
        return
    if np.ptp(comparison.inputs["T_ambient"]):
        cause = "The air's column is probably another sensor, or something else heats or cools the battery."
        remedy = "Name the right one under `columns`, or give the true `T_ambient`."
    else:
        cause = (
            "The chamber probably moved or was set to another temperature, or the cell did not start soaked."
        )
        remedy = (
            "Give the true `T_ambient`, join the chamber's log under `with`, or choose a `window` in which the "
            "air is steady."
        )
    yield Notice("ambient", f"{comparison.label}: {finding} {cause} {remedy}")


def _findings(comparison: Comparison, channel: str) -> Iterator[str]:
    read = np.isfinite(comparison.measured[channel])
    time, air = comparison.time[read], comparison.inputs["T_ambient"][read]
    readings, predicted = comparison.measured[channel][read], comparison.predicted[channel][read]
    slack = sensor_errors.resolution(readings) + 4 * sensor_errors.white_noise(readings - predicted)

    def at(index: int) -> str:
        cell, stated = readings[index] - _ZERO_CELSIUS, air[index] - _ZERO_CELSIUS
        return f"{cell:.1f} °C at {time[index]:.0f} s, in air of {stated:.1f} °C."

    shortfall = np.minimum.accumulate(np.minimum(np.minimum(air, predicted), readings[0])) - readings
    if shortfall.max() > _ENDOTHERMIC + slack:
        yield f"{channel} falls to {at(int(shortfall.argmax()))}"
    busy = comparison.loaded.copy()
    busy[np.array(comparison.gaps, int)] = True
    for rest in rests(busy[read]):
        first = int(np.searchsorted(time, time[rest.start] + _AFTER_LOAD)) if rest.start else 0
        if rest.stop - first < 3:
            continue
        part = slice(first, rest.stop)
        beyond = _beyond_reach(readings[part], air[part], predicted[part])
        if beyond.max() > LARGEST_OFFSET + slack:
            yield f"without a load, {channel} moves to {at(first + int(beyond.argmax()))}"
        if _settles_elsewhere(time[part], readings[part] - air[part], predicted[part] - air[part], slack):
            yield f"without a load, {channel} stays at {at(rest.stop - 1)}"


def _beyond_reach(readings: Array, air: Array, predicted: Array) -> Array:
    """How far a resting cell is outside the range of its first reading, the air so far and the model."""
    reachable = [air, np.full(len(air), readings[0]), readings[0] + predicted - predicted[0]]
    low = np.minimum.accumulate(np.min(reachable, axis=0))
    high = np.maximum.accumulate(np.max(reachable, axis=0))
    return np.asarray(np.maximum(low - readings, readings - high))


def _settles_elsewhere(time: Array, measured: Array, predicted: Array, slack: float) -> bool:
    """Whether the distance from the air stops falling while it is large, and the model's is not."""
    if time[-1] - time[0] < _SHORTEST_SETTLED:
        return False
    third, fourth = np.array_split(measured[np.searchsorted(time, (time[0] + time[-1]) / 2) :], 2)
    distance = abs(float(fourth.mean())) if len(fourth) else 0.0
    is_far = distance > LARGEST_OFFSET + slack and distance > 2 * abs(predicted[-1])
    return bool(is_far and abs(third.mean() - fourth.mean()) < _SETTLED * distance / 2)
