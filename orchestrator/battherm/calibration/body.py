"""The mass and the outer shape of the cell."""

import math
import re
from dataclasses import dataclass

from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.quantities.units import to_si

_EXAMPLES = (
    'Write a format such as 18650, a cylinder such as "26 x 65 mm", or a box such as "148 x 91 x 27 mm".'
)
_FORMAT = re.compile(r"(\d{2})(\d{2,3})")
_LENGTH = re.compile(r"([\d.]+)\s*([^\d\s.]*)")
_DENSITIES = (800.0, 4500.0)  # kg/m³
_USUAL_DENSITIES = (1700.0, 3000.0)
_MOST_USUAL_ENERGY = 310.0  # Wh/kg
_LEAST_TENTHS = 300  # 18650 is 65.0 mm high, but 32140 is 140 mm


@dataclass(frozen=True)
class CellBody:
    """A cell's mass in kg, and its lengths in m: the diameter and the height, or the three edges of a box."""

    mass: float
    lengths: tuple[float, ...]

    @property
    def is_cylinder(self) -> bool:
        """Whether it has a diameter and a height."""
        return len(self.lengths) == 2

    @property
    def volume(self) -> float:
        """In m³."""
        return math.prod(self.lengths) * (math.pi / 4 * self.lengths[0] if self.is_cylinder else 1)

    @property
    def area(self) -> float:
        """The whole outer surface, in m²."""
        if self.is_cylinder:
            diameter, height = self.lengths
            return math.pi * diameter * (height + diameter / 2)
        return 2 * self.volume * sum(1 / edge for edge in self.lengths)

    def notices(self, energy: float) -> list[Notice]:
        """Return a warning if few cells that store `energy` in Wh have this mass."""
        density, specific = self.mass / self.volume, energy / self.mass
        if _USUAL_DENSITIES[0] <= density <= _USUAL_DENSITIES[1] and specific <= _MOST_USUAL_ENERGY:
            return []
        message = (
            f"A cell of {self} has {density:.0f} kg/m³ and {specific:.0f} Wh/kg. Few cells lie outside 1,700 to "
            "3,000 kg/m³, or above 310 Wh/kg. Check --mass and --size: a wrong mass still fits the sensor, but "
            "gives a wrong heat capacity and a wrong core temperature."
        )
        return [Notice("implausible", message)]

    def __str__(self) -> str:
        return f"{' × '.join(f'{1e3 * length:g}' for length in self.lengths)} mm, {1e3 * self.mass:g} g"


def cell_body(mass: str | float, size: str | int) -> CellBody:
    """Read a mass and a size as the user wrote them. Raise `InputError` if no cell could have them."""
    try:
        kilograms = to_si(mass, "kg") if isinstance(mass, str) else float(mass)
    except InputError as error:
        raise InputError(f'--mass {mass}: is no mass with a unit. Write it as in --mass "46 g".') from error
    body = CellBody(kilograms, _lengths(str(size).strip()))
    if not all(length > 0 for length in body.lengths):
        raise InputError(f"--size {size}: every length must be above zero. {_EXAMPLES}")
    if not _DENSITIES[0] <= body.mass / body.volume <= _DENSITIES[1]:
        raise InputError(
            f"A cell of {body} has {body.mass / body.volume:.3g} kg/m³, where lithium-ion cells have 1,700 to "
            "3,000. Check --mass and --size, and their units. Both are those of one cell."
        )
    return body


def _lengths(size: str) -> tuple[float, ...]:
    if named := _FORMAT.fullmatch(size):
        diameter, height = map(int, named.groups())
        return diameter / 1e3, height / (1e4 if height >= _LEAST_TENTHS else 1e3)
    parts = [_LENGTH.fullmatch(part.strip()) for part in re.split("[xX×*]", size)]
    written = [part.groups() for part in parts if part]
    if len(written) != len(parts) or len(written) not in (2, 3) or not written[-1][1]:
        raise InputError(f"--size {size}: is no size with a unit. {_EXAMPLES}")
    try:
        return tuple(to_si(f"{number} {unit or written[-1][1]}", "m") for number, unit in written)
    except InputError as error:
        raise InputError(f"--size {size}: {error} {_EXAMPLES}") from error
