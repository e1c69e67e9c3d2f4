"""Recognises the standard tests from their signals: slow sweeps, pulse tests and entropic steps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from battherm.characterisation._signals import Stretch, stretches
from battherm.characterisation.entropic import entropic_points
from battherm.errors import InputError
from battherm.labdata import Recording

LONGEST_PULSE = 120.0  # s
_SHORTEST_SWEEP = 7.5 * 3600  # s; C/10, of a cell that has lost some capacity
_STEADY = 0.1  # of the current
_STEADY_SHARE = 0.8  # of a sweep's time, since it may end in a voltage hold
_LEAST_SWEPT = 0.3  # V
_REST_BEFORE_PULSE = 240.0  # s, longer than the stops of a drive cycle
_FEWEST_PULSES = 4
_LEAST_STEP = 5.0  # K
_FEWEST_PLATEAUS = 3  # two are a chamber that moved on to the next test
_SMALLEST_LOAD = 0.002  # of the largest


def parts_of(log: Recording) -> list[Stretch]:
    """Return the stretches of discharge, rest and charge."""
    return stretches(log, _SMALLEST_LOAD)


def slow_sweeps(log: Recording, parts: Sequence[Stretch]) -> list[Stretch]:
    """Return each discharge or charge at a steady current that takes many hours, with a sample before it."""
    found = []
    for part in _joined_over_pauses(log, parts):
        time, current = log.time[part.rows], log["current"][part.rows]
        if time[-1] - time[0] < _SHORTEST_SWEEP:
            continue
        even = np.interp(np.linspace(time[0], time[-1], 500), time, current)
        is_steady = np.mean(np.abs(even / (np.median(even) or np.nan) - 1) < _STEADY) > _STEADY_SHARE
        volts = log.filled("voltage")[part.rows]
        if is_steady and part.sign * (volts[0] - volts[-1]) > _LEAST_SWEPT:
            found.append(replace(part, first=max(part.first - 1, 0)))
    return found


def _joined_over_pauses(log: Recording, parts: Sequence[Stretch]) -> Iterator[Stretch]:
    """Loads of one sign and size. A short pause, or a sample that dropped out, does not end one."""
    joined, level = None, 0.0
    for part in (part for part in parts if part.sign):
        own = float(np.median(log["current"][part.rows]))
        is_soon = joined and log.time[part.first] - log.time[joined.last] < _REST_BEFORE_PULSE
        if joined and is_soon and abs(own - level) < _STEADY * abs(level):
            joined = replace(joined, last=part.last)
            continue
        yield from [joined] if joined else []
        joined, level = part, own
    yield from [joined] if joined else []


def pulse_test(log: Recording, parts: Sequence[Stretch]) -> slice | None:
    """Return the rows from the first to the last pulse, if several steady pulses follow long rests."""
    time, pulses = log.time, []
    for index, (rest, load) in enumerate(pairwise(parts), start=1):
        rested = time[rest.last] - time[max(rest.first - 1, 0)] >= _REST_BEFORE_PULSE or rest.first == 0
        if rest.sign == 0 and rested and 0 < time[load.last] - time[load.first] <= LONGEST_PULSE:
            current = log["current"][load.rows]
            is_steady = np.mean(np.abs(current / np.median(current) - 1) < _STEADY) > _STEADY_SHARE
            pulses += [index] if is_steady and _is_followed_by_rest(log, parts, index) else []
    if len(pulses) < _FEWEST_PULSES:
        return None
    # A charge pulse often follows within a minute, and belongs to the test too.
    end = pulses[-1]
    for later in range(end + 1, min(end + 4, len(parts))):
        if parts[later].sign and time[parts[later].last] - time[parts[later].first] > LONGEST_PULSE:
            break
        end = later
    return slice(parts[pulses[0] - 1].first, parts[end].last + 1)


def _is_followed_by_rest(log: Recording, parts: Sequence[Stretch], index: int) -> bool:
    if index + 1 == len(parts) or parts[index + 1].sign:
        return False
    load, rest = parts[index], parts[index + 1]
    return bool(log.time[rest.last] - log.time[load.last] >= log.time[load.last] - log.time[load.first])


def entropic_steps(log: Recording, parts: Sequence[Stretch]) -> list[slice]:
    """Return each rest in which the temperature is stepped between several plateaus."""
    if "T_surface" not in log:
        return []
    surface = log.filled("T_surface")
    rests = [p.rows for p in parts if p.sign == 0 and np.ptp(surface[p.rows]) > _LEAST_STEP]
    return [rows for rows in rests if _plateau_count(log, rows) >= _FEWEST_PLATEAUS]


def _plateau_count(log: Recording, rows: slice) -> int:
    channels = {name: log[name][rows] for name in ("time", "voltage", "T_surface")}
    try:
        return len(entropic_points(Recording(log.name, channels, soc=0.5))[0].plateaus)
    except InputError:
        return 0
