"""Turns logged samples into rows of inputs, each held until the next.

A straight line between samples would lose heat at every change of sign. Holding a sample until the next
would delay everything by half an interval. So each sample holds on both sides of its instant.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.values import Array

Indices = NDArray[np.intp]

_JUMP = 0.02  # of the largest load
_AT_THE_STEP = 0.02  # of the interval that follows
_COMMANDED = ("Q_extra", "fan", "T_ambient", "solar")


@dataclass(frozen=True)
class InputSchedule:
    """A table of inputs, in which each row holds until the next.

    Attributes
    ----------
    time
        When each row starts, in s.
    inputs
        One column for each input, by its FMU name.
    rows
        The rows at which the outputs are read.
    """

    time: Array
    inputs: Mapping[str, Array]
    rows: Indices

    def share_within(self, start: float, end: float) -> Array:
        """For each row, how much of the time that it is held lies between two instants."""
        length = np.diff(self.time, append=self.time[-1])
        inside = np.diff(np.clip(np.append(self.time, self.time[-1]), start, end))
        instant = ((self.time >= start) & (self.time < end)).astype(float)
        return np.divide(inside, length, out=instant, where=length > 0)

    def head(self, readings: int) -> "InputSchedule":
        """Return the part of the schedule that covers the first so many readings."""
        end = self.rows[readings - 1] + 1
        return InputSchedule(
            self.time[:end], {n: v[:end] for n, v in self.inputs.items()}, self.rows[:readings]
        )


def sample_and_hold(
    time: Array,
    samples: Mapping[str, Array],
    charge: Array | None,
    bridges: Mapping[int, Mapping[str, float]],
) -> InputSchedule:
    """Return a row at each sample, and one where the next takes over. `bridges` are the inputs in gaps."""
    share = _switch_fractions(time, samples, charge)
    following = {name: values[1:].copy() for name, values in samples.items()}
    for gap, inputs in bridges.items():
        share[gap] = 0.0
        for name, value in inputs.items():
            following[name][gap] = value
    changes = np.zeros(len(share), bool)
    for name, values in samples.items():
        changes |= following[name] != values[:-1]
    extra = np.flatnonzero(changes & (share < 1) & (np.diff(time) > 0))
    switches = np.minimum(time[extra] + share[extra] * np.diff(time)[extra], time[extra + 1])
    every = np.arange(len(time))
    return InputSchedule(
        np.insert(time, extra + 1, switches),
        {name: np.insert(values, extra + 1, following[name][extra]) for name, values in samples.items()},
        every + np.searchsorted(extra, every),
    )


def condensed(full: InputSchedule, edges: Indices, *, exact_readings: bool) -> InputSchedule:
    """Few rows with the same charge and energy between the samples `edges`, and read at those.

    With a measured voltage the heat is linear in current and in electrical power, so one row for discharge
    and one for charge carry any stretch. Otherwise only neighbours of nearly equal load are merged.
    """
    marks = full.rows[edges]
    stretch = np.zeros(len(full.time), np.intp)
    stretch[marks[1:]] = 1
    if "V_measured" in full.inputs:
        label = 2 * np.cumsum(stretch) + (full.inputs["current"] < 0)
    else:
        for load in (full.inputs[name] for name in ("current", "power") if name in full.inputs):
            level = np.round(load / (_JUMP * np.abs(load).max() or 1.0))
            stretch[1:] |= level[1:] != level[:-1]
        label = np.cumsum(stretch)
    _, group = np.unique(label, return_inverse=True)
    length = np.diff(full.time, append=full.time[-1])
    inputs = {name: _means(group, values, length) for name, values in full.inputs.items()}
    if "V_measured" in inputs:
        passed = np.abs(full.inputs["current"]) * length
        inputs["V_measured"] = _means(group, full.inputs["V_measured"], passed)
    time = full.time[0] + np.r_[0.0, np.cumsum(np.bincount(group, length))[:-1]]
    rows = np.minimum.reduceat(group, marks)
    if not exact_readings:
        return InputSchedule(time, inputs, rows)
    return InputSchedule(
        np.insert(time, rows, time[rows]),
        {name: np.insert(values, rows, full.inputs[name][marks]) for name, values in inputs.items()},
        rows + np.arange(len(rows)),
    )


def _means(group: Indices, values: Array, weight: Array) -> Array:
    total = np.bincount(group, weight)
    plain = np.bincount(group, values) / np.bincount(group)
    return np.divide(np.bincount(group, values * weight), total, out=plain, where=total > 0)


def _switch_fractions(time: Array, samples: Mapping[str, Array], charge: Array | None) -> Array:
    """For each interval, the share of it after which the later sample holds."""
    interval = np.diff(time)
    share = np.full(len(interval), 0.5)
    # A clean step in a set point is logged at the instant that it takes effect.
    for name in set(_COMMANDED) & set(samples):
        share[_clean_steps(samples[name])] = 1.0
    load = samples.get("current", samples.get("power"))
    if load is None:
        return share
    change = np.diff(load)
    jumps = np.abs(change) > _JUMP * np.abs(load).max()
    # A pulse that is logged densely would have been logged again, had it gone on into a sparse rest.
    around = np.pad(interval, 1, mode="edge")
    both = around[:-2] + around[2:]
    np.divide(around[:-2], both, out=share, where=jumps & (both > 0))
    share[_clean_steps(load) & np.isclose(around[:-2], around[2:]) & np.isclose(interval, around[2:])] = 1.0
    if charge is not None and "current" in samples and not jumps.all():
        shortfall = load[1:] * interval - np.diff(charge)
        scatter = np.nanpercentile(np.abs(shortfall - change * interval / 2)[~jumps], 90)
        is_resolved = jumps & (np.abs(change) * interval > 10 * scatter) & (interval > 0)
        counted = np.divide(shortfall, change * interval, out=np.full(len(share), np.nan), where=is_resolved)
        # Exactly 1 means that the reader integrated the current itself, which adds no information.
        is_informative = (np.abs(counted - 0.5) < 0.55) & (np.abs(counted - 1) > 1e-6)
        share = np.where(is_informative, np.clip(counted, 0, 1), share)
    if "V_measured" in samples:
        share[_voltage_lags(interval, change, jumps, samples["V_measured"])] = 0.0
    return share


def _voltage_lags(interval: Array, change: Array, jumps: NDArray[np.bool_], voltage: Array) -> Indices:
    """The samples that were taken at a step of the current, before the voltage had made half of its move.

    The voltage follows within milliseconds, so the next sample describes the interval far better.
    """
    at_step = jumps[:-1] & ~jumps[1:] & (interval[:-1] < _AT_THE_STEP * interval[1:])
    moves, direction = np.diff(voltage), -np.sign(change[:-1])
    return np.flatnonzero(at_step & (direction * moves[1:] > np.abs(moves[:-1]))) + 1


def _clean_steps(values: Array) -> NDArray[np.bool_]:
    moves = np.pad(np.diff(values) != 0, 1)
    return moves[1:-1] & ~moves[:-2] & ~moves[2:]
