"""What a protocol is made of. All values are SI."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from battherm.quantities.values import Array

# A scenario's word for an input, where the FMU has another.
INPUT_OF = {"heat": "Q_extra", "voltage": "V_hold"}
LOADS = ("current", "power", "Q_extra", "V_hold")


@dataclass(frozen=True)
class Until:
    """Ends a segment when an output reaches `level`.

    Without `rising`, voltage and SOC move as the load drives them, and anything else comes from the side
    that it starts on. The output "current" is the size of the current, and its level may be a C-rate.
    """

    output: str
    level: float
    rising: bool | None = None
    is_c_rate: bool = False


@dataclass(frozen=True)
class Profile:
    """Inputs by their FMU names, each row held until the next. `time` starts at zero."""

    time: Array
    inputs: Mapping[str, Array]


@dataclass(frozen=True)
class CutBack:
    """Scales a segment's current and power by `factor` if `output` is at or above `level` as it starts."""

    output: str
    level: float
    factor: float


@dataclass(frozen=True)
class Segment:
    """Loads are zero unless set here. Surroundings, and further `inputs`, last until they are set again."""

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
        """The inputs that it sets, by their FMU names, given the current of 1C."""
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
        return [*self.settings(one_c=1.0), *(self.profile.inputs if self.profile else ())]


@dataclass(frozen=True)
class Repeat:
    """`until` ends all that is left of the repeats."""

    times: int
    protocol: "Protocol"
    until: Sequence[Until] = ()


Protocol: TypeAlias = Sequence[Segment | Repeat]


def distinct_segments(protocol: Protocol) -> Iterator[Segment]:
    """Each segment once, however often it is repeated."""
    for item in protocol:
        if isinstance(item, Repeat):
            yield from distinct_segments(item.protocol)
        else:
            yield item


def segment_count(protocol: Protocol) -> int:
    return sum(
        item.times * segment_count(item.protocol) if isinstance(item, Repeat) else 1 for item in protocol
    )


def fixed_duration(protocol: Protocol) -> float:
    """The time in seconds that passes whatever the model does: anything with an `until` counts as none."""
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
    """How long it lasts if no `until` ends it first."""
    if segment.profile is None:
        return segment.duration
    return float(segment.profile.time[-1]) if segment.duration is None else segment.duration
