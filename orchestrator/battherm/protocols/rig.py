"""The virtual rig: a model with known parameters, seen through imperfect sensors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from battherm.errors import InputError, did_you_mean
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model, trials
from battherm.protocols.playing import (
    Rows,
    check_protocol,
    first_ambient,
    one_c,
    play_both,
    record,
    unset_inputs,
)
from battherm.protocols.segments import Protocol
from battherm.quantities.values import Array

_USUAL_SENSORS = (("T_min", "T_max", "T_cabin"), ("T_surface",), ("T_faceX", "T_faceY", "T_faceZ"))


@dataclass(frozen=True)
class Sensor:
    """The errors of a sensor, in the SI unit of what it measures.

    Attributes
    ----------
    noise
        The standard deviation of its white noise.
    resolution
        The step that its readings are rounded to. Zero means no rounding.
    drift
        The standard deviation of its slow drift.
    drift_time
        The correlation time of the drift, in s.
    """

    noise: float = 0.0
    resolution: float = 0.0
    drift: float = 0.0
    drift_time: float = 600.0

    def read(self, time: Array, truth: Array, random: np.random.Generator, zero: float = 0.0) -> Array:
        """Add this sensor's errors to true values.

        Parameters
        ----------
        time
            Rising times, in s.
        truth
            The true value at each time.
        random
            The source of random numbers.
        zero
            A value that lies on a step of the rounding, such as 273.15 K for a sensor in °C.

        Returns
        -------
        Array
            The readings.
        """
        reading = truth + self.noise * random.standard_normal(len(time))
        if self.drift:
            reading += self.drift * _unit_drift(time, self.drift_time, random)
        if self.resolution:
            reading = zero + self.resolution * np.round((reading - zero) / self.resolution)
        return reading


@dataclass(frozen=True)
class Rig:
    """A virtual test rig, which makes simulated recordings.

    Attributes
    ----------
    truth
        The model with its true values.
    temperature, voltage, current
        The sensors for each quantity.
    sensors
        The outputs that carry a temperature sensor. Default: the usual ones for the model.
    dropped
        The share of samples that are lost at random.
    outages
        The start and end of each gap in the log, in s.
    seed
        The same seed gives the same log.
    """

    truth: Model
    temperature: Sensor = field(default_factory=Sensor)
    voltage: Sensor = field(default_factory=Sensor)
    current: Sensor = field(default_factory=Sensor)
    sensors: Sequence[str] = ()
    dropped: float = 0.0
    outages: Sequence[tuple[float, float]] = ()
    seed: int = 0

    def run(self, protocol: Protocol, every: float = 1.0, name: str = "virtual rig") -> Recording:
        """Run one test.

        Parameters
        ----------
        protocol
            The segments to run.
        every
            The logging interval, in s.
        name
            The recording's name.

        Returns
        -------
        Recording
            The log, marked as simulated.

        Raises
        ------
        InputError
            If the protocol or a sensor does not suit the model.
        RunError
            If the simulation fails.
        """
        check_protocol(self.truth, protocol, every)
        outputs = [
            *trials.temperatures(self.truth),
            *(["voltage"] if "voltage" in self.truth.info.outputs else []),
        ]
        both = partial(play_both, protocol=protocol, every=every, outputs=outputs)
        build = trials.for_trials(
            self.truth, both, f"the test of the {name}", run=lambda _: (protocol, every)
        )
        rows = record(build, protocol, every, edges=True)
        if first_ambient(protocol) is None and "T_ambient" in self.truth.info.inputs:
            rows["T_ambient"] = np.full(len(rows["time"]), self.truth.info.inputs["T_ambient"].default)
        unset = unset_inputs(self.truth, protocol, varied=["T_ambient"])
        if unset and "T_coolant" not in rows:
            rows["T_coolant"] = np.full(len(rows["time"]), self.truth.info.inputs["T_coolant"].default)
        log = self.observe(rows, name)
        # The log holds that temperature, so its analysis is still right.
        assumed = (Notice("assumed", f"{name}: {notice.message}") for notice in unset)
        return replace(log, notices=(*log.notices, *assumed))

    def observe(self, rows: Rows, name: str = "virtual rig") -> Recording:
        """Apply the sensors to rows that are already simulated, so that many seeds can share one simulation.

        Parameters
        ----------
        rows
            From `record`.
        name
            The recording's name.

        Returns
        -------
        Recording
            The log, marked as simulated.

        Raises
        ------
        InputError
            If one of `sensors` is no output of the model.
        """
        random = np.random.default_rng(self.seed)
        time = rows["time"]
        channels = {"time": time}
        if "I_terminal" in rows or "current" in rows:
            flowing = rows["I_terminal" if "I_terminal" in rows else "current"]
            channels["current"] = self.current.read(time, flowing, random)
        if "voltage" in rows:
            channels["voltage"] = self.voltage.read(time, rows["voltage"], random)
        channels |= self._charge(rows)
        commanded = {"heat": "Q_extra"} | {n: n for n in ("T_ambient", "T_coolant", "fan", "solar")}
        channels |= {channel: rows[source] for channel, source in commanded.items() if source in rows}
        if "fan_on" in rows:
            channels["fan"] = rows["fan_on"]
        for sensor in self._sensor_names(rows):
            channels[sensor] = self.temperature.read(time, rows[sensor], random, zero=273.15)
        received, gaps = self._received(time, random)
        kept = {channel: values[received] for channel, values in channels.items()}
        notices = tuple(
            Notice(
                "gap", f"{name}: nothing was logged from {kept['time'][i]:g} s to {kept['time'][i + 1]:g} s."
            )
            for i in gaps
        )
        soc = float(rows["soc"][0]) if "soc" in rows else None
        return Recording(name, kept, soc=soc, gaps=gaps, notices=notices, simulated=True)

    def _charge(self, rows: Rows) -> Rows:
        """The cycler's amp-hour counter."""
        if "soc" not in rows or "capacity" not in self.truth.info.parameters:
            return {}
        health = float(self.truth.value("soh")) if "soh" in self.truth.info.parameters else 1.0
        return {"charge": (rows["soc"][0] - rows["soc"]) * health * one_c(self.truth) * 3600}

    def _sensor_names(self, rows: Mapping[str, Array]) -> Sequence[str]:
        outputs = [name for name in self.truth.info.outputs if name in rows and rows[name].ndim == 1]
        for sensor in self.sensors:
            if sensor not in outputs:
                raise InputError(
                    f"{self.truth.name} has no output '{sensor}'.{did_you_mean(sensor, outputs)}"
                )
        usual = ([name for name in group if name in outputs] for group in _USUAL_SENSORS)
        return self.sensors or next(filter(None, usual), [name for name in outputs if name.startswith("T")])

    def _received(self, time: Array, random: np.random.Generator) -> tuple[NDArray[np.intp], tuple[int, ...]]:
        """The rows that reach the log, and where an outage lies between two of them."""
        out = np.zeros(len(time), bool)
        for start, end in self.outages:
            out |= (time > start) & (time < end)
        arrives = (random.random(len(time)) >= self.dropped) & ~out
        arrives[0] = True
        received = np.flatnonzero(arrives)
        return received, tuple(np.flatnonzero(np.diff(np.cumsum(out)[received])).tolist())


def _unit_drift(time: Array, correlation_time: float, random: np.random.Generator) -> Array:
    """An Ornstein-Uhlenbeck process of unit variance."""
    from scipy.signal import lfilter

    points_per_time = 50
    count = int((time[-1] - time[0]) / correlation_time * points_per_time) + 2
    grid = time[0] + np.arange(count) * correlation_time / points_per_time
    decay = np.exp(-1 / points_per_time)
    innovations = random.standard_normal(len(grid))
    innovations[1:] *= np.sqrt(1 - decay**2)
    return np.interp(time, grid, lfilter([1.0], [1.0, -decay], innovations))
