"""A number together with where it came from and how far to trust it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from battherm.values import Array, Value

Origin: TypeAlias = Literal["default", "given", "published", "illustrative", "measured", "fit"]

Z95 = 1.959964  # standard deviations to each side of a 95 % interval


@dataclass(frozen=True)
class Estimate:
    """A scalar, array or table in SI units.

    `ci95` is (low, high), each shaped like the value. An end that the data does not bound is infinite.
    `determined` is False where the data says next to nothing, so that the value is only a placeholder.
    """

    value: Value
    unit: str = ""
    source: Origin = "measured"
    ci95: tuple[float, float] | tuple[Array, Array] | None = None
    determined: bool | tuple[bool, ...] = True
    simulated: bool = False
    note: str = ""
