"""Starts a pack's zones as far apart as its first readings are."""

from collections.abc import Mapping, Sequence

import numpy as np

from battherm.labdata.recording import Recording
from battherm.model import Model
from battherm.quantities.values import Array, Value

_LEVELS = ("T_min", "T_mean", "T_max")
_ZONE_OUTPUTS = ("T_zone", "T_cells")
_FIRST_SAMPLES = 3
_NOISE = 0.3  # K
_COOL_DOWN = np.array([0.0, 3600.0])  # s
_AIR, _WARM = 293.15, 303.15
_TIE_BREAK = 0.02  # K over the chain


class StartSpread:
    """The start values that give a model the differences between a recording's first temperatures.

    A BMS does not say which zone is the hottest. The zones are put in the order that they reach as the
    model cools down in the air, or in the reverse order if the pack starts colder than the air.
    """

    def __init__(self, model: Model, recording: Recording, compared: Sequence[str]) -> None:
        self._model, self._zones = model, next((n for n in _ZONE_OUTPUTS if n in model.info.outputs), "")
        firsts = {name: float(np.median(recording.filled(name)[:_FIRST_SAMPLES])) for name in compared}
        levels = {name: firsts[name] for name in _LEVELS if name in firsts}
        # Readings that are one step apart may be the same temperature, rounded both ways.
        least = _NOISE + max((_resolution(recording[name]) for name in levels), default=0.0)
        has_zones = self._is_free("dT_start") and self._zones and model.info.outputs[self._zones].shape[0] > 1
        is_spread = has_zones and levels and list(levels.values())[-1] - next(iter(levels.values())) > least
        self._levels = levels if is_spread else {}
        self._pack = float(np.mean(list(levels.values()))) if levels else np.nan
        has_air = "T_ambient" in recording and np.isfinite(recording["T_ambient"]).any()
        self._is_warming = has_air and self._pack < recording.filled("T_ambient")[0]
        cabin = firsts.get("T_cabin", np.nan) - self._pack
        self._cabin = (
            {"dT_cabinStart": cabin} if self._is_free("dT_cabinStart") and abs(cabin) > least else {}
        )

    @property
    def is_uniform(self) -> bool:
        """Whether the zones start at one temperature."""
        return not self._levels and not np.any(self._model.values.get("dT_start", 0.0))

    def values(self, trial: Mapping[str, Value]) -> dict[str, Value]:
        """Return the offsets from `T_start`, in K, for a model with the `trial` values."""
        if not self._levels:
            return {**self._cabin}
        mass = np.asarray(self._mass(trial))
        shape, logged = self._cool_down_shape(trial), np.array(list(self._levels.values()))
        if len(logged) == len(_LEVELS):
            shape = _with_mean(shape, mass, (logged[1] - logged[0]) / np.ptp(logged))
        reached = np.array([{"T_min": 0.0, "T_mean": mass @ shape, "T_max": 1.0}[n] for n in self._levels])
        scale = (logged[-1] - logged[0]) / (reached[-1] - reached[0])
        return {"dT_start": scale * (shape - reached.mean()), **self._cabin}

    def _is_free(self, name: str) -> bool:
        return name in self._model.info.parameters and name not in self._model.values

    def _mass(self, trial: Mapping[str, Value]) -> Value:
        (count,) = self._model.info.outputs[self._zones].shape
        if "massShare" not in self._model.info.parameters:
            return np.full(count, 1 / count)
        return np.broadcast_to(trial.get("massShare", self._model.value("massShare")), count)

    def _cool_down_shape(self, trial: Mapping[str, Value]) -> Array:
        """0 for the coldest zone, and 1 for the hottest. Of zones that cool alike, the first is the colder."""
        air = {name: _AIR for name in ("T_ambient", "T_coolant") if name in self._model.info.inputs}
        found = self._model.simulate(_COOL_DOWN, air, [self._zones], **{**trial, "T_start": _WARM})
        zones = found[self._zones][-1] + np.linspace(0, _TIE_BREAK, found[self._zones].shape[1])
        shape = (zones - zones.min()) / np.ptp(zones)
        return 1 - shape if self._is_warming else shape


def _with_mean(shape: Array, mass: Array, mean: float) -> Array:
    """Move the zones between the extremes toward one of them, as far as it takes to reach `mean`."""
    room = (float(mean > mass @ shape) - shape) * ((shape > 0) & (shape < 1))
    return shape + room * min(float((mean - mass @ shape) / (mass @ room)), 1.0) if room.any() else shape


def _resolution(readings: Array) -> float:
    """The step between readings, if they are rounded to whole or half kelvins; else zero."""
    known = readings[np.isfinite(readings)]
    steps = (step for step in (1.0, 0.5) if np.mean(np.abs((known - known[0] + 0.01) % step) < 0.02) > 0.9)
    return next(steps, 0.0)
