"""Finds the pulses of a pulse test (HPPC), and the resistance at the end of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from battherm.characterisation._signals import (
    Stretch,
    filled,
    noise,
    reading_error,
    state_of_charge,
    stretches,
)
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.quantities.values import Array

Curve: TypeAlias = tuple[Array, Array]
"""Rising states of charge, and a value at each."""

_TAPERED = 0.95
_SAME_DURATION = 0.03
_REST_SAMPLES = 5
_SOC_STEP = 0.03


@dataclass(frozen=True)
class Response:
    """The voltage response to a pulse, and the rest after it.

    Attributes
    ----------
    time
        From the pulse's start, in s.
    overpotential
        The open-circuit voltage minus the terminal voltage, in V.
    """

    time: Array
    overpotential: Array


@dataclass(frozen=True)
class Pulse:
    """One current pulse and the resistance at its end.

    Attributes
    ----------
    name
        The recording's name.
    start
        In s.
    soc, temperature
        The state of charge, and the temperature in K, at its start.
    current
        In A, positive on discharge.
    duration
        In s.
    resistance
        The whole change in voltage over the current, in Ω.
    net_resistance
        The same without the change in the open-circuit voltage, in Ω.
    error
        The standard error of both resistances, in Ω.
    end_soc, end_temperature
        The state of charge, and the temperature in K, at which `net_resistance` holds.
    interval
        The logging interval, in s.
    complete
        False if a limit ended it early or reduced its current.
    response
        Its overpotential over time.
    """

    name: str
    start: float
    soc: float
    temperature: float
    current: float
    duration: float
    resistance: float
    net_resistance: float
    error: float
    end_soc: float
    end_temperature: float
    interval: float
    complete: bool
    response: Response


def find_pulses(
    tests: Sequence[Recording], capacity: float, ocv: Curve | None = None, longest: float = 120.0
) -> list[Pulse]:
    """Find every short load that starts from rest in a pulse test (HPPC).

    Parameters
    ----------
    tests
        Recordings with `current`, `voltage`, a temperature and a starting state of charge.
    capacity
        The cell's capacity, in C.
    ocv
        Rising states of charge, and the open-circuit voltage in V at each. Default: from the voltages at
        rest.
    longest
        The longest load that counts as a pulse, in s.

    Returns
    -------
    list[Pulse]
        The pulses, in the order of the recordings.

    Raises
    ------
    InputError
        If a recording has no pulse, its current has the wrong sign, or its state of charge is unknown or
        impossible.
    """
    pulses = [pulse for test in tests for pulse in _pulses(test, capacity, ocv, longest)]
    usual = {sign: _usual_duration([p for p in pulses if np.sign(p.current) == sign]) for sign in (1, -1)}
    return [replace(p, complete=p.complete and _lasts(p, usual[int(np.sign(p.current))])) for p in pulses]


def _lasts(pulse: Pulse, duration: float) -> bool:
    return abs(pulse.duration - duration) <= max(_SAME_DURATION * duration, min(pulse.interval, duration / 5))


def _usual_duration(pulses: Sequence[Pulse]) -> float:
    """The duration that most pulses share. Those that a limit ends are shorter, each by its own amount."""
    matches = [(sum(_lasts(other, pulse.duration) for other in pulses), pulse.duration) for pulse in pulses]
    most = max((count for count, _ in matches), default=0)
    shared = [duration for count, duration in matches if count >= max(2, most / 2) or most == 1]
    longest = max(shared, default=0.0)
    return float(np.median([p.duration for p in pulses if _lasts(p, longest)] or [0.0]))


def _pulses(test: Recording, capacity: float, ocv: Curve | None, longest: float) -> list[Pulse]:
    time, current, voltage = test.time, test["current"], filled(test, "voltage")
    temperature = filled(test, "T_surface" if "T_surface" in test or "T_ambient" not in test else "T_ambient")
    soc = state_of_charge(test, capacity)
    parts = stretches(test)
    loads = [
        (before, load, after)
        for (before, load), after in zip(pairwise(parts), [*parts[2:], None], strict=False)
        if before.sign == 0 and time[load.last] > time[before.last]
        if time[load.last] - time[load.first] <= longest
    ]
    if not loads:
        raise InputError(
            f"{test.name}: no pulse found, that is, no load of up to {longest:g} s that starts from rest. "
            "Check the `current` column, or raise `longest`."
        )
    rested = np.array([before.last for before, _, _ in loads])
    open_circuit = np.interp(soc, *(ocv or _rest_curve(soc[rested], voltage[rested])))
    voltage_noise, current_noise = np.hypot(reading_error(voltage), 1e-9), noise(current)
    pulses = []
    for before, load, after in loads:
        first, last, rest = load.first, load.last, before.last
        steps = np.diff(time[load.rows])
        interval = float(np.median(steps[steps > 0])) if steps.any() else float(time[first] - time[rest])
        start = float(time[first] - min(interval, time[first] - time[rest]))
        if time[last] - start > longest:
            continue
        amperes = float(current[last])
        # A cycler may log one more row while the current is already falling.
        steady = float(np.median(current[load.rows]))
        if last - first > 2 and abs(amperes) < _TAPERED * abs(steady) < abs(current[last - 1]):
            last -= 1
            amperes = float(current[last])
        recent = np.arange(max(before.first, rest - _REST_SAMPLES + 1), rest + 1)
        at_rest_voltage = recent[np.abs(voltage[recent] - voltage[rest]) <= 3 * voltage_noise]
        overpotential = (open_circuit - open_circuit[rest]) - (voltage - voltage[at_rest_voltage].mean())
        resistance = float((voltage[at_rest_voltage].mean() - voltage[last]) / amperes)
        early = float(np.abs(current[first : first + max(3, (last - first) // 3)]).max())
        rows = slice(first, _end_of_rest(test, load, after))
        step_error = voltage_noise * np.sqrt(1 + 1 / len(at_rest_voltage))
        pulses.append(
            Pulse(
                name=test.name,
                start=start,
                soc=float(soc[rest]),
                temperature=float(temperature[recent].mean()),
                current=amperes,
                duration=float(time[load.last] - start),
                resistance=resistance,
                net_resistance=float(overpotential[last] / amperes),
                error=float(np.hypot(step_error, resistance * current_noise) / abs(amperes)),
                end_soc=float(soc[last]),
                end_temperature=float(temperature[max(first, last - 2) : last + 1].mean()),
                interval=interval,
                complete=abs(amperes) >= _TAPERED * min(early, 1.2 * abs(steady)) - 6 * current_noise,
                response=Response(time[rows] - start, overpotential[rows].copy()),
            )
        )
    if pulses and np.median([pulse.resistance for pulse in pulses]) <= 0:
        raise InputError(f"{test.name}: the voltage rises under a discharge. Check the `discharge` sign.")
    return pulses


def _end_of_rest(test: Recording, load: Stretch, after: Stretch | None) -> int:
    if after is None or after.sign:
        return load.last + 1
    return min((gap for gap in test.gaps if load.last <= gap < after.last), default=after.last) + 1


def _rest_curve(soc: Array, voltage: Array) -> Curve:
    """The OCV from the voltage before the first pulse of each set, extrapolated linearly."""
    firsts = [0]
    for index in range(1, len(soc)):
        from_set_start = abs(soc[index] - soc[firsts[-1]])
        from_last_pulse = abs(soc[index] - soc[index - 1])
        if from_set_start > _SOC_STEP and 3 * from_last_pulse > _SOC_STEP:
            firsts.append(index)
    grid, where = np.unique(soc[firsts], return_index=True)
    volts = voltage[firsts][where]
    if len(grid) < 2:
        return grid, volts
    slopes = np.diff(volts) / np.diff(grid)
    return np.r_[grid[0] - 1, grid, grid[-1] + 1], np.r_[volts[0] - slopes[0], volts, volts[-1] + slopes[-1]]
