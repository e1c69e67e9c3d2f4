"""The values that belong to one recording, and not to the battery."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from battherm.quantities.values import Array

PerRecording: TypeAlias = Literal["sensor_offset", "T_ambient"]


@dataclass(frozen=True)
class Conditions:
    """What a recording does not state, and a fit therefore estimates for it.

    Attributes
    ----------
    T_start
        The temperature at the start, in K.
    gap_heat
        The extra heat in each gap of the log, in W.
    fan_switches
        The times in s at which a fan that is not logged went on and off.
    T_ambient
        The temperature of air that is not logged, in K.
    offsets
        For each temperature channel, how much too high its sensor reads, in K.
    """

    T_start: float | None = None
    gap_heat: Array = field(default_factory=lambda: np.zeros(0))
    fan_switches: Array = field(default_factory=lambda: np.zeros(0))
    T_ambient: float | None = None
    offsets: Mapping[str, float] = field(default_factory=dict)

    @property
    def temperatures(self) -> Array:
        """Those of the start, the air and the offsets that it has, in K."""
        levels = [level for level in (self.T_start, self.T_ambient) if level is not None]
        return np.array([*levels, *self.offsets.values()], float)

    def with_temperatures(self, temperatures: Array) -> "Conditions":
        """Return a copy with other `temperatures`, given in the same order.

        Parameters
        ----------
        temperatures
            In K.

        Returns
        -------
        Conditions
            The copy.
        """
        given = iter(map(float, temperatures))
        start, air = (None if level is None else next(given) for level in (self.T_start, self.T_ambient))
        offsets = dict(zip(self.offsets, given, strict=True))
        return Conditions(start, self.gap_heat, self.fan_switches, air, offsets)
