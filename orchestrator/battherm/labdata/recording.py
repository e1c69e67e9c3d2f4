"""The one type that every reader, and the virtual rig, yields."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.quantities.values import Array


@dataclass(frozen=True, repr=False)
class Recording:
    """Channels in SI units on one clock. Current is positive on discharge.

    `time` never falls. `charge` is the running net charge taken out since the first sample, in coulombs.
    Loads are finite; a temperature or voltage reading that is missing is NaN.
    `gaps` holds each index i for which nothing is known between samples i and i + 1.
    """

    name: str
    channels: Mapping[str, Array]
    soc: float | None = None
    gaps: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    simulated: bool = False
    checksums: Mapping[str, str] = field(default_factory=dict)

    @property
    def time(self) -> Array:
        return self.channels["time"]

    def filled(self, channel: str) -> Array:
        """The channel, with readings that are missing interpolated."""
        known = np.isfinite(self[channel])
        return self[channel] if known.all() else np.interp(self.time, self.time[known], self[channel][known])

    def __contains__(self, channel: str) -> bool:
        return channel in self.channels

    def __getitem__(self, channel: str) -> Array:
        if channel not in self.channels:
            raise InputError(
                f"{self.name}: no '{channel}' channel; it has {', '.join(self.channels)}. "
                f"Name its column with `columns: {{{channel}: ...}}`."
            )
        return self.channels[channel]

    def __repr__(self) -> str:
        return f"Recording({self.name!r}, {len(self.time)} samples of {', '.join(self.channels)})"
