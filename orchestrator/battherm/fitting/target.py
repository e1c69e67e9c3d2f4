"""One recording, reduced for a fit to a few hundred block means and a short input schedule.

The error of the short schedule is measured against the full replay and added back. The optimum is therefore
that of the full log, at a fraction of its cost.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from battherm.errors import RunError
from battherm.fitting.anchoring import anchor, temperature_widths
from battherm.fitting.conditions import Conditions
from battherm.fitting.input_schedule import Indices, condensed
from battherm.fitting.replay import Replay
from battherm.quantities.values import Array, Value

BLOCKS, FEWEST_BLOCKS = 400, 50
_READINGS_PER_BLOCK = 8
_GAP_KELVIN = 3.0
_AIR_KELVIN = 3.0


@dataclass
class ChannelSamples:
    """The values of one channel that enter the residuals.

    Attributes
    ----------
    channel, unit
        Its name and its SI unit.
    samples
        The rows of the recording that are used.
    block
        For each of those rows, the block in which it is averaged.
    time, measured
        Each block's mean time in s, and its mean reading.
    correction
        The full replay minus the short schedule, for each block.
    weight
        The factor on its residuals.
    """

    channel: str
    unit: str
    samples: Indices
    block: Indices
    time: Array
    measured: Array
    correction: Array
    weight: float = 1.0

    def means(self, values: Array) -> Array:
        """Return the mean in each block of `values`, which has one value for each row of the recording."""
        return np.bincount(self.block, values[self.samples]) / np.bincount(self.block)


class Target:
    """One recording in a fit. Its own coordinates set its `Conditions`.

    Attributes
    ----------
    temperatures, switches
        The coordinates of `Conditions.temperatures`, and of the fan switches. The gap heats lie between.
    prior_widths
        The standard deviation of each coordinate's prior, or infinity.
    """

    def __init__(self, replay: Replay, fan_switches: Array, blocks: int = BLOCKS) -> None:
        self.replay = replay
        found = anchor(replay)
        self._anchored = anchored = found.conditions
        temperatures = anchored.temperatures if replay.temperatures else np.zeros(0)
        self.origin = np.r_[temperatures, anchored.gap_heat, fan_switches]
        self.temperatures = slice(0, len(temperatures))
        self.switches = slice(len(self.origin) - len(fan_switches), len(self.origin))
        self.prior_widths = np.full(len(self.origin), np.inf)
        if len(temperatures):
            self.prior_widths[self.temperatures] = temperature_widths(replay, found)
        self.scale = np.ones(len(self.origin))
        if anchored.T_ambient is not None:
            self.scale[1] = _AIR_KELVIN
        self.scale[self.switches] = replay.clock[-1] / 4
        self.divide(blocks)
        self._scale_gap_heats()

    def divide(self, blocks: int) -> None:
        """Divide the recording into about so many blocks, and make the short schedule for them."""
        replay, clock = self.replay, self.replay.clock
        self.blocks = blocks
        gaps = np.array(replay.recording.gaps, np.intp)
        logged = clock - np.cumsum(np.bincount(gaps + 1, np.diff(clock)[gaps], len(clock)))
        even = np.searchsorted(logged, np.linspace(0, logged[-1], blocks, endpoint=False))
        bridged = np.array(replay.gaps, np.intp)
        starts = np.unique(np.r_[even, bridged, bridged + 1, len(clock) - 1])
        # Averaging would hide how the voltage follows the pulses. It is read at samples with no period.
        count = min(_READINGS_PER_BLOCK * blocks, len(clock))
        instants = np.sort(np.random.default_rng(0).choice(len(clock), count, replace=False))
        fast = len(replay.temperatures) < len(replay.channels)
        self._edges = np.union1d(starts, instants) if fast else starts
        self.schedule = condensed(replay.schedule, self._edges, exact_readings=fast)
        self.traces = [self._trace(channel, starts, instants) for channel in replay.channels]

    def conditions(self, coordinates: Array) -> Conditions:
        """Return the conditions at this target's own coordinates."""
        moved = self.origin + self.scale * coordinates
        count = self.temperatures.stop
        levels = self._anchored.with_temperatures(moved[:count]) if count else self._anchored
        return replace(levels, gap_heat=moved[count : self.switches.start], fan_switches=moved[self.switches])

    def limits(self) -> tuple[Array, Array]:
        """Return the lower and upper bounds of its coordinates, which keep fan switches inside the log."""
        lower, upper = np.full(len(self.origin), -np.inf), np.full(len(self.origin), np.inf)
        for limit, instant in ((lower, 0.0), (upper, self.replay.clock[-1])):
            limit[self.switches] = (instant - self.origin[self.switches]) / self.scale[self.switches]
        return lower, upper

    def residuals(self, values: Mapping[str, Value], coordinates: Array) -> Array:
        """Return the weighted model minus measurement of all its channels."""
        return self._weighted(self._predicted(values, coordinates))

    def many_residuals(self, points: Sequence[tuple[Mapping[str, Value], Array]]) -> Array:
        """Return a row of `residuals` for each point. It is NaN where the simulation fails."""
        trials = [(self.conditions(coordinates), values) for values, coordinates in points]
        rows = np.full((len(points), sum(len(trace.time) for trace in self.traces)), np.nan)
        for row, found in zip(
            rows, self.replay.run_many(self.schedule, trials, self.replay.channels), strict=True
        ):
            if not isinstance(found, RunError):
                row[:] = self._weighted(self._at_traces(found))
        return rows

    def _weighted(self, predictions: Sequence[Array]) -> Array:
        pairs = zip(self.traces, predictions, strict=True)
        return np.concatenate([t.weight * (predicted + t.correction - t.measured) for t, predicted in pairs])

    def correct(self, values: Mapping[str, Value], coordinates: Array, full: Mapping[str, Array]) -> float:
        """Make the short schedule agree with `full` here. Returns its error, as a share of the signal."""
        for trace, predicted in zip(self.traces, self._predicted(values, coordinates), strict=True):
            trace.correction = trace.means(full[trace.channel]) - predicted
        shares = [np.std(t.correction) / np.std(t.measured) for t in self.traces if np.ptp(t.measured)]
        return float(max(shares, default=0.0))

    def _predicted(self, values: Mapping[str, Value], coordinates: Array) -> list[Array]:
        (found,) = self.replay.run_many(
            self.schedule, [(self.conditions(coordinates), values)], self.replay.channels
        )
        if isinstance(found, RunError):
            raise found
        return self._at_traces(found)

    def _at_traces(self, found: Mapping[str, Array]) -> list[Array]:
        return [
            np.interp(trace.time, self.replay.clock[self._edges], found[trace.channel])
            if trace.unit == "K"
            else found[trace.channel][np.searchsorted(self._edges, trace.samples)]
            for trace in self.traces
        ]

    def _trace(self, channel: str, starts: Indices, instants: Indices) -> ChannelSamples:
        values, unit = self.replay.recording[channel], self.replay.model.info.outputs[channel].unit
        if unit == "K":
            samples = np.flatnonzero(np.isfinite(values))
            block = np.unique(np.searchsorted(starts, samples, "right"), return_inverse=True)[1]
        else:
            samples = instants[np.isfinite(values[instants])]
            block = np.arange(len(samples))
        trace = ChannelSamples(channel, unit, samples, block, *np.zeros((3, len(np.bincount(block)))))
        trace.time, trace.measured = trace.means(self.replay.clock), trace.means(values)
        return trace

    def _scale_gap_heats(self) -> None:
        """A unit of each is the heat that moves the temperature by a few kelvin."""
        gaps = range(self.temperatures.stop, self.switches.start)
        base = self.residuals({}, np.zeros(len(self.origin))) if gaps else np.zeros(0)
        for index in gaps:
            per_watt = np.abs(self.residuals({}, np.eye(len(self.origin))[index]) - base).max()
            self.scale[index] = _GAP_KELVIN / per_watt if per_watt > 1e-9 else 1.0
