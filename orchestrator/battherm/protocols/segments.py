"""The parts of a protocol. All values are SI."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from battherm.quantities.values import Array

# A scenario's word for an input, where the FMU has another.
INPUT_OF = {"heat": "Q_extra", "voltage": "V_hold"}
LOADS = ("current", "power", "Q_extra", "V_hold")


@dataclass(frozen=True)
class Until:
    """A condition that ends a segment when an output reaches a level.

    Attributes
    ----------
    output
        The output's name. "current" means the size of the terminal current.
    level
        In the output's SI unit.
    rising
        Whether the level is reached from below. By default, voltage and SOC move as the load drives them, and
        any other output comes from the side that it starts on.
    is_c_rate
        Whether the level of "current" is a C-rate.
    """

    output: str
    level: float
    rising: bool | None = None
    is_c_rate: bool = False


@dataclass(frozen=True)
class Profile:
    """A table of inputs, in which each row holds until the next.

    Attributes
    ----------
    time
        In s, starting at zero.
    inputs
        One SI value for each time, by the input's FMU name.
    """

    time: Array
    inputs: Mapping[str, Array]


@dataclass(frozen=True)
class CutBack:
    """Reduces a segment's current and power if an output is too high when the segment starts.

    Attributes
    ----------
    output
        The output's name.
    level
        The load is reduced at or above this SI value.
    factor
        The share of the load that is left.
    """

    output: str
    level: float
    factor: float


@dataclass(frozen=True)
class Segment:
    """One step of a protocol. Loads are zero unless set here. Surroundings last until they are set again.

    Attributes
    ----------
    duration
        The longest that it lasts, in s.
    current
        In A, positive on discharge.
    c_rate
        A current as a multiple of 1C, which adds to `current`.
    power
        Electrical power in W, positive on discharge. It adds to the current.
    heat
        Heat besides that of the current, in W.
    voltage
        A terminal voltage to hold, in V. Zero holds none.
    T_ambient
        The air temperature, in K.
    fan
        Whether the fan is on.
    solar
        The irradiance, in W/m².
    inputs
        Other inputs by their FMU names, in SI units.
    until
        Conditions, any of which ends it.
    profile
        Inputs that change during it.
    every
        Its own logging interval, in s.
    cut_back
        A limit that reduces its load.
    """

    duration: float | None = None
    current: float = 0.0
    c_rate: float = 0.0
    power: float = 0.0
    heat: float = 0.0
    voltage: float = 0.0
    T_ambient: float | None = None
    fan: bool | None = None
    solar: float | None = None
    inputs: Mapping[str, float] = field(default_factory=dict)
    until: Sequence[Until] = ()
    profile: Profile | None = None
    every: float | None = None
    cut_back: CutBack | None = None

    def settings(self, one_c: float) -> dict[str, float]:
        """Return the inputs that the segment sets, other than those of its profile.

        Parameters
        ----------
        one_c
            The current of 1C, in A.

        Returns
        -------
        dict[str, float]
            SI values by FMU name. Loads of zero are left out.
        """
        loads = zip(
            LOADS, (self.current + self.c_rate * one_c, self.power, self.heat, self.voltage), strict=True
        )
        around = {"T_ambient": self.T_ambient, "fan": self.fan, "solar": self.solar}
        return {
            **{name: value for name, value in loads if value},
            **{name: float(value) for name, value in around.items() if value is not None},
            **self.inputs,
        }

    def input_names(self) -> list[str]:
        """List the inputs that the segment sets.

        Returns
        -------
        list[str]
            Their FMU names, including those of its profile.
        """
        return [*self.settings(one_c=1.0), *(self.profile.inputs if self.profile else ())]


@dataclass(frozen=True)
class Repeat:
    """A group of segments that is run several times.

    Attributes
    ----------
    times
        How often it is run.
    protocol
        The segments, which may include further repeats.
    until
        Conditions, any of which ends all the remaining repeats.
    """

    times: int
    protocol: "Protocol"
    until: Sequence[Until] = ()


Protocol: TypeAlias = Sequence[Segment | Repeat]


def distinct_segments(protocol: Protocol) -> Iterator[Segment]:
    """Yield each segment once, however often it is repeated."""
    for item in protocol:
        if isinstance(item, Repeat):
            yield from distinct_segments(item.protocol)
        else:
            yield item


def segment_count(protocol: Protocol) -> int:
    """Return the number of segments, counting each repetition."""
    return sum(
        item.times * segment_count(item.protocol) if isinstance(item, Repeat) else 1 for item in protocol
    )


def fixed_duration(protocol: Protocol) -> float:
    """Return the time in s that the protocol is sure to take. Anything with an `until` counts as zero."""
    total = 0.0
    for item in protocol:
        if item.until:
            continue
        if isinstance(item, Repeat):
            total += item.times * fixed_duration(item.protocol)
        else:
            total += longest(item) or 0.0
    return total


def longest(segment: Segment) -> float | None:
    """Return how long a segment lasts in s, if no `until` ends it first. None means no limit."""
    if segment.profile is None:
        return segment.duration
    return float(segment.profile.time[-1]) if segment.duration is None else segment.duration
