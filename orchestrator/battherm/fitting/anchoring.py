"""Finds a recording's conditions from its leading rest or its first reading, and never from its loads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from battherm.fitting.conditions import Conditions
from battherm.fitting.replay import Replay
from battherm.fitting.uncertainty import sensor_errors
from battherm.quantities.values import Array, Value

LARGEST_OFFSET = 1.5  # K; a cell that starts farther from the air is not soaked
_ANCHOR_SAMPLES = 10
_ANCHOR_SHARE = 0.005  # of the recording's length
# A rest separates the start from the air once the model has lost this share of a difference between them.
_LEAST_DECAY = 0.3
_END_OF_REST = 0.1
_UNKNOWN_OFFSET = 0.5  # K, as a standard deviation
_LEAST_READING_ERROR = 0.005  # K
_COARSE_STEP = 0.25  # K; the readings that follow then say more about the start than the first does
_CALIBRATION = 0.3  # K by which two sensors may differ at one temperature
_HIDDEN_SHARE = 0.2  # of a start's distance from the air, which a sensor may not show


@dataclass(frozen=True)
class Anchor:
    """The conditions under which a model meets the beginning of a recording.

    Attributes
    ----------
    conditions
        The values that were found.
    basis
        What the air temperature or the offsets come from. "unknown": the offsets are left at zero, since the
        cell starts away from the air and does not rest.
    used
        The number of leading samples that they were matched to, and that therefore test nothing.
    """

    conditions: Conditions
    basis: Literal["leading rest", "first reading", "unknown"] = "first reading"
    used: int = 0


def anchor(replay: Replay, values: Mapping[str, Value] | None = None) -> Anchor:
    """Return the conditions that meet the readings at the start, and the first ones after each gap."""
    found = anchor_start(replay, values or {})
    if not replay.gaps:
        return found
    windows = [_first_readings(replay, gap + 1) for gap in replay.gaps]

    def with_heats(heats: Array) -> Conditions:
        return replace(found.conditions, gap_heat=heats)

    def errors(heats: Array) -> Array:
        return _mean_errors(replay, with_heats(heats), values or {}, windows).mean(axis=1)

    return replace(found, conditions=with_heats(_solve(errors, np.zeros(len(windows)))))


def anchor_start(replay: Replay, values: Mapping[str, Value]) -> Anchor:
    """Return the temperatures of the start and the air, and the offsets. The gaps are left without heat."""
    guess = replay.first_guess()
    if guess.T_start is None or not replay.temperatures:
        return Anchor(guess)
    first = _first_readings(replay, 0)

    def solved(start: Conditions, errors: Callable[[Conditions], Array]) -> Conditions:
        return start.with_temperatures(
            _solve(lambda t: errors(start.with_temperatures(t)), start.temperatures)
        )

    def at_first(conditions: Conditions) -> Array:
        return _mean_errors(replay, conditions, values, [first])[0]

    if len(guess.temperatures) > 1 and (last := _end_of_long_rest(replay, guess, values, first)):

        def at_both_ends(conditions: Conditions) -> Array:
            early, late = _mean_errors(replay, conditions, values, [first, last])
            return np.r_[early.mean(), late]

        return Anchor(solved(guess, at_both_ends), "leading rest", last.stop)
    if guess.T_ambient is not None:
        soaked = _solve(lambda t: at_first(guess.with_temperatures(np.r_[t, t])), np.array([guess.T_start]))
        return Anchor(guess.with_temperatures(np.r_[soaked, soaked]))
    if guess.offsets and "T_ambient" in replay.samples:
        at_air = replace(guess, T_start=float(replay.samples["T_ambient"][first].mean()))
        offsets = -at_first(at_air)
        if np.abs(offsets).max() <= LARGEST_OFFSET and replay.spread.is_uniform:
            return Anchor(at_air.with_temperatures(np.r_[at_air.T_start, offsets]))
    start = solved(replace(guess, offsets={}), at_first)
    return Anchor(replace(start, offsets=guess.offsets), "unknown" if guess.offsets else "first reading")


def temperature_widths(replay: Replay, start: Anchor) -> list[float]:
    """Return how well each of the anchor's `temperatures` is known, as a standard deviation in K.

    A fit takes them as priors. Left free, they would soak up errors of the model that `validate` then shows.
    """
    conditions = start.conditions
    errors = [_reading_error(replay.recording[name]) for name in replay.temperatures]
    window = _first_readings(replay, 0)
    firsts = np.array([replay.recording.filled(name)[window].mean() for name in replay.temperatures])
    firsts -= [conditions.offsets.get(name, 0.0) for name in replay.temperatures]
    level = conditions.temperatures[0]
    air = conditions.T_ambient or replay.samples.get("T_ambient", [level])[0]
    # What the sensors do not read directly depends on the parameters, which have yet to be fitted.
    uneven, unsoaked = (max(abs(gap) - _CALIBRATION, 0.0) for gap in (np.ptp(firsts), level - air))
    start_errors = [min(errors), uneven, 2 * (level - firsts.mean()), _HIDDEN_SHARE * unsoaked]
    if start.basis == "unknown":
        return [np.inf, *[_UNKNOWN_OFFSET] * len(conditions.offsets)]
    offsets = [
        np.hypot(min(e, _UNKNOWN_OFFSET), _HIDDEN_SHARE * unsoaked) for e in errors[: len(conditions.offsets)]
    ]
    return [float(np.linalg.norm(start_errors)), *[np.inf] * (conditions.T_ambient is not None), *offsets]


def _reading_error(readings: Array) -> float:
    if sensor_errors.resolution(readings) > _COARSE_STEP or np.nanmin(readings) == np.nanmax(readings):
        return np.inf
    return max(sensor_errors.reading_error(readings), _LEAST_READING_ERROR)


def _first_readings(replay: Replay, first: int) -> slice:
    """The first reading from `first` on, and a few more while there is no load, to average out noise."""
    clock = replay.clock
    read = np.isfinite([replay.recording[name][first:] for name in replay.temperatures]).any(axis=0)
    begin = first + int(np.argmax(read))
    soon = np.searchsorted(clock, clock[begin] + _ANCHOR_SHARE * clock[-1], "right")
    return slice(begin, max(int(min(begin + _ANCHOR_SAMPLES, soon, _end_of_rest(replay, begin))), begin + 1))


def _end_of_rest(replay: Replay, begin: int) -> int:
    next_load = begin + int(np.argmax(np.r_[replay.loaded[begin:], True]))
    return min([next_load, *(gap + 1 for gap in replay.gaps if gap >= begin)])


def _end_of_long_rest(
    replay: Replay, guess: Conditions, values: Mapping[str, Value], first: slice
) -> slice | None:
    """The last readings of the leading rest, if it shows where the cell is heading and a load follows."""
    end = _end_of_rest(replay, 0)
    if end <= first.stop or not replay.loaded.any() or guess.T_start is None:
        return None
    begin = int(np.searchsorted(replay.clock, (1 - _END_OF_REST) * replay.clock[end - 1]))
    last = slice(max(begin, first.stop), end)
    if not all(np.isfinite(replay.recording[name][last]).any() for name in replay.temperatures):
        return None
    warmer = replace(guess, T_start=guess.T_start + 1)
    moved, base = (_mean_errors(replay, c, values, [first, last]) for c in (warmer, guess))
    early, late = (moved - base).mean(axis=1)
    return last if late < (1 - _LEAST_DECAY) * early else None


def _mean_errors(
    replay: Replay, conditions: Conditions, values: Mapping[str, Value], windows: Sequence[slice]
) -> Array:
    """Model minus measurement: a row for each window, a column for each temperature, zero where none is read."""
    head = replay.schedule.head(windows[-1].stop)
    found = replay.run(head, conditions, replay.temperatures, values)
    errors = np.array([found[n] - replay.recording[n][: len(head.rows)] for n in replay.temperatures])
    read = np.isfinite(errors)
    return np.array([np.nansum(errors[:, w], axis=1) / read[:, w].sum(axis=1).clip(1) for w in windows])


def _solve(errors: Callable[[Array], Array], start: Array) -> Array:
    """Two Newton steps with one Jacobian, since the errors are nearly linear in temperatures and heats."""
    first = errors(start)
    slopes = np.array([errors(start + step) - first for step in np.eye(len(start))]).T
    found = start - np.linalg.lstsq(slopes, first)[0]
    return np.asarray(found - np.linalg.lstsq(slopes, errors(found))[0])
