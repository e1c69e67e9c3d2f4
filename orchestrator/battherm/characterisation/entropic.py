"""The entropic coefficient dOCV/dT from temperature steps at open circuit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from battherm.characterisation._energy_balance import autocorrelation_length
from battherm.characterisation._signals import (
    charge_taken,
    clusters,
    noise,
    reading_error,
    state_of_charge,
    stretches,
)
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_FLAT = 0.3  # K
_SMALLEST_STEP = 2.0  # K
_SHORTEST_PLATEAU = 300.0
_FEWEST_SAMPLES = 6
_SAME_SOC = 0.005
_LEAST_CHARGE = 1.0  # C


@dataclass(frozen=True)
class Plateau:
    """A period of constant temperature at open circuit.

    Attributes
    ----------
    start, end
        Its limits, in s.
    time, temperature, voltage
        The means over its later half, in s, K and V.
    drift
        The slope of the voltage over its later half, in V/s.
    """

    start: float
    end: float
    time: float
    temperature: float
    voltage: float
    drift: float


@dataclass(frozen=True)
class EntropicPoint:
    """The entropic coefficient at one state of charge.

    Attributes
    ----------
    name
        The recording's name.
    soc
        The state of charge, from 0 to 1.
    coefficient
        dOCV/dT in V/K, with its 95 % interval.
    plateaus
        The plateaus that it was found from.
    levels
        Their voltages with the drift removed, in V.
    """

    name: str
    soc: float
    coefficient: Estimate
    plateaus: tuple[Plateau, ...]
    levels: Array


def entropic_points(test: Recording, capacity: float | None = None) -> list[EntropicPoint]:
    """Find dOCV/dT in each rest of a recording in which the temperature steps.

    Parameters
    ----------
    test
        A recording with `voltage`, `T_surface` and a starting state of charge.
    capacity
        The cell's capacity in C. It is needed only if current flows.

    Returns
    -------
    list[EntropicPoint]
        One point for each such rest.

    Raises
    ------
    InputError
        If no rest has two temperature plateaus, or the state of charge cannot be followed.
    """
    parts = stretches(test)
    moves = any(part.sign for part in parts) and np.ptp(charge_taken(test)) > _LEAST_CHARGE
    if moves and capacity is None:
        raise InputError(
            f"{test.name}: current flows in it, so its state of charge needs `capacity`. "
            "Give it under `parameters`, or put an `ocv` step first."
        )
    soc = state_of_charge(test, capacity or np.inf)
    time, voltage, temperature = test.time, test["voltage"], test["T_surface"]
    points = []
    for rest in (part.rows for part in parts if part.sign == 0):
        read = np.flatnonzero(np.isfinite(voltage[rest] + temperature[rest])) + rest.start
        spans = _plateaus(time[read], temperature[read])
        if len(spans) > 1:
            slope, plateaus, levels = _coefficient(time[read], voltage[read], temperature[read], spans)
            slope = replace(slope, simulated=test.simulated)
            points.append(
                EntropicPoint(test.name, float(np.clip(soc[read[-1]], 0, 1)), slope, plateaus, levels)
            )
    if not points:
        raise InputError(
            f"{test.name}: T_surface never rests on two plateaus at open circuit. A plateau stays within "
            f"{_FLAT} K for {_SHORTEST_PLATEAU / 60:g} min, at least {_SMALLEST_STEP:g} K from the next."
        )
    return points


def entropic_table(points: Sequence[EntropicPoint]) -> tuple[Array, Estimate]:
    """Combine entropic points into a table. Repeats are averaged, and their intervals are joined.

    Parameters
    ----------
    points
        From `entropic_points`, in any order.

    Returns
    -------
    tuple[Array, Estimate]
        The rising states of charge, and dOCV/dT in V/K at each.
    """
    soc = np.array([point.soc for point in points])
    values = np.array([point.coefficient.value for point in points])
    low, high = np.array([point.coefficient.ci95 for point in points]).T
    groups = clusters(soc, _SAME_SOC)
    interval = np.array([low[g].min() for g in groups]), np.array([high[g].max() for g in groups])
    return (
        np.array([soc[g].mean() for g in groups]),
        Estimate(
            np.array([values[g].mean() for g in groups]),
            "V/K",
            ci95=interval,
            simulated=any(point.coefficient.simulated for point in points),
        ),
    )


def _plateaus(time: Array, temperature: Array) -> list[slice]:
    """Found from the end backwards, because a plateau is flattest just before the next step."""
    from scipy.ndimage import median_filter

    if len(time) < 2 * _FEWEST_SAMPLES:
        return []
    per_minute = 60 * len(time) / max(np.ptp(time), 1.0)
    smooth = median_filter(temperature, 2 * int(np.clip(per_minute / 2, 1, 50)) + 1, mode="nearest")
    flat = max(_FLAT, 4 * reading_error(temperature))
    found: list[slice] = []
    last = len(time) - 1
    while last >= _FEWEST_SAMPLES:
        recent = min(int(np.searchsorted(time, time[last] - _SHORTEST_PLATEAU, "right")) - 1, last - 5)
        if recent < 0:
            break
        level = np.median(smooth[recent : last + 1])
        if np.abs(smooth[recent : last + 1] - level).max() > flat / 2:
            last -= max(1, (last - recent) // 20)
            continue
        outside = np.flatnonzero(np.abs(smooth[:recent] - level) > flat)
        first = int(outside[-1]) + 1 if len(outside) else 0
        # The slow end of an approach is flat too, but belongs to the plateau that it leads to.
        if not found or abs(level - np.median(smooth[found[-1]])) >= _SMALLEST_STEP:
            found.append(slice(first, last + 1))
        last = first - 1
    longest = max((time[s.stop - 1] - time[s.start] for s in found), default=0.0)
    return [s for s in reversed(found) if time[s.stop - 1] - time[s.start] >= 0.15 * longest]


def _coefficient(
    time: Array, voltage: Array, temperature: Array, spans: list[slice]
) -> tuple[Estimate, tuple[Plateau, ...], Array]:
    """Each plateau's own drift is extrapolated to the step, as self-discharge depends on temperature.

    A temperature that is still settling would look like drift, so the estimate is repeated with its effect
    removed.
    """
    from scipy.stats import t as student

    slope = 0.0
    for _ in range(6):
        fitted = [_plateau(time[span], voltage[span], temperature[span], slope) for span in spans]
        plateaus = tuple(plateau for plateau, _, _ in fitted)
        temperature_steps = np.diff([plateau.temperature for plateau in plateaus])
        voltage_steps = np.array(
            [
                (b.voltage + b.drift * (a.end - b.time)) - (a.voltage + a.drift * (a.end - a.time))
                for a, b in pairwise(plateaus)
            ]
        )
        slope = float(voltage_steps @ temperature_steps / (temperature_steps @ temperature_steps))
    weight = np.r_[0.0, temperature_steps / (temperature_steps @ temperature_steps), 0.0]
    variance = 0.0
    for k, (plateau, level_error, drift_error) in enumerate(fitted):
        began = plateaus[k - 1].end if k else 0.0
        drift_sensitivity = weight[k] * (began - plateau.time) - weight[k + 1] * (plateau.end - plateau.time)
        variance += ((weight[k] - weight[k + 1]) * level_error) ** 2 + (drift_sensitivity * drift_error) ** 2
    half_width = Z95 * np.sqrt(variance)
    if (degrees_of_freedom := len(temperature_steps) - 1) > 1:
        misfit = voltage_steps - slope * temperature_steps
        half_width = max(
            half_width,
            student.ppf(0.975, degrees_of_freedom)
            * np.sqrt(misfit @ misfit / degrees_of_freedom / (temperature_steps @ temperature_steps)),
        )
    elif degrees_of_freedom:
        half_width = max(half_width, np.abs(voltage_steps / temperature_steps - slope).max())
    estimate = Estimate(slope, "V/K", ci95=(slope - float(half_width), slope + float(half_width)))
    return estimate, plateaus, plateaus[0].voltage + np.r_[0.0, np.cumsum(voltage_steps)]


def _plateau(time: Array, voltage: Array, temperature: Array, slope: float) -> tuple[Plateau, float, float]:
    """A plateau, with the standard errors of its voltage and its drift."""
    length = time[-1] - time[0]
    tail = (time >= time[0] + 0.5 * length) & (time <= time[-1] - 0.02 * length)
    if tail.sum() < _FEWEST_SAMPLES:
        tail[:] = True
    middle, mean_temperature = float(time[tail].mean()), float(temperature[tail].mean())
    since = time[tail] - middle
    steady = voltage[tail] - slope * (temperature[tail] - mean_temperature)
    drift, level = float(since @ steady / (since @ since)), float(steady.mean())
    residuals = steady - level - drift * since
    deviation = max(
        float(residuals.std(ddof=2)) * np.sqrt(autocorrelation_length(residuals)), noise(voltage[tail])
    )
    plateau = Plateau(
        start=float(time[0]),
        end=float(time[-1]),
        time=middle,
        temperature=mean_temperature,
        voltage=level,
        drift=drift,
    )
    return plateau, deviation / np.sqrt(len(since)), deviation / np.sqrt(since @ since)
