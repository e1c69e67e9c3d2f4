"""The pack tests of Shi, Smith, Wood and Pesaran (NREL/CP-5400-63898), with their values as defaults.

The paper does not say how long a rate or a rest lasts, nor where and by how much the rate is cut back.
Those defaults are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from battherm.protocols.segments import CutBack, Profile, Protocol, Repeat, Segment

_HOUR = 3600.0
_LIMIT_WATCHED_EVERY = 60.0


@dataclass(frozen=True)
class AmbientStep:
    """An ambient step: `soak` seconds at `start`, then `hold` at `to`, and `hold` at `start` again."""

    start: float = 273.15
    to: float = 303.15
    hold: float = 24 * _HOUR
    soak: float = _HOUR
    fan: bool | None = None

    def protocol(self) -> Protocol:
        """Return the test's segments."""
        stages = [(self.soak, self.start), (self.hold, self.to), (self.hold, self.start)]
        return [Segment(length, T_ambient=air, fan=self.fan) for length, air in stages if length]


@dataclass(frozen=True)
class ChargeSustainingPulses:
    """Pulses of alternating sign at each C-rate in turn and then a `rest`, at each ambient after a `soak`.

    While the hottest cell is at or above `limit`, the current is scaled by `cut_back`.
    """

    rates: Sequence[float] = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0)
    T_ambient: Sequence[float] = (303.15, 293.15, 273.15)
    pulse: float = 10.0
    each: float = _HOUR
    rest: float = 2 * _HOUR
    soak: float = 12 * _HOUR
    limit: float = 318.15
    cut_back: float = 0.5
    fan: bool | None = None

    def protocol(self, one_c: float, watched: str = "T_max") -> Protocol:
        """Return the test's segments. `one_c` is in A, and `limit` applies to the output `watched`."""
        items: list[Segment | Repeat] = []
        for index, air in enumerate(self.T_ambient):
            if index and self.soak:
                items.append(Segment(self.soak, T_ambient=air, fan=self.fan))
            for rate in self.rates:
                items += self._pulses_at(rate * one_c, air, watched)
            if self.rest:
                items.append(Segment(self.rest))
        return items

    def _pulses_at(self, current: float, air: float, watched: str) -> list[Repeat]:
        """The limit is looked at between whole pairs of pulses, so that a cut-back moves no net charge."""
        pairs = max(round(self.each / (2 * self.pulse)), 1)
        together = max(int(_LIMIT_WATCHED_EVERY / (2 * self.pulse)), 1)
        cut = CutBack(watched, self.limit, self.cut_back)

        def pulse_train(count: int) -> Segment:
            currents = np.append(np.tile([current, -current], count), -current)
            pulses = Profile(self.pulse * np.arange(2 * count + 1, dtype=float), {"current": currents})
            return Segment(T_ambient=air, fan=self.fan, profile=pulses, cut_back=cut)

        trains = [(pairs // together, together), (1, pairs % together)]
        return [Repeat(times, [pulse_train(count)]) for times, count in trains if times and count]
