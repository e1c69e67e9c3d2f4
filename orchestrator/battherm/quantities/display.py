"""Numbers and estimates as a person reads them: in the report, on the terminal and in a notebook."""

import math
from dataclasses import dataclass

import numpy as np

from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array

UNDETERMINED = "undetermined"

_UNIT_SIGNS = {"1": "", "Ohm": "Ω", "m2": "m²", "m3": "m³"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROUNDING_ERROR = 1e-12  # of an array's largest entry


def number(value: float, digits: int = 5) -> str:
    """Format a value with so many significant digits. Only a very small or large one gets a power of ten."""
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if math.isnan(value):
        return "–"
    if isinstance(value, int | np.integer) or 1e5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    text = f"{value + 0.0:.{digits}g}".replace("inf", "∞")
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return text
    if -6 <= int(exponent) < 9:
        return np.format_float_positional(float(text), trim="-")
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


@dataclass(frozen=True)
class DisplayedEstimate:
    """An estimate in the unit that engineers use for it. Without an interval, its ends are NaN."""

    name: str
    estimate: Estimate
    unit: str
    values: Array
    low: Array
    high: Array
    determined: Array

    @classmethod
    def of(cls, name: str, estimate: Estimate) -> "DisplayedEstimate":
        """Convert to °C, Ah, mΩ or mV/K where one of them fits."""
        values = _without_rounding_errors(np.asarray(estimate.value))
        numbers = [values, *(np.broadcast_to(end, values.shape) for end in estimate.ci95 or (np.nan, np.nan))]
        unit = _UNIT_SIGNS.get(estimate.unit, estimate.unit).replace(".", "·")
        # A difference of temperatures is in K too, so only the name shows that this is an absolute temperature.
        if estimate.unit == "K" and name.startswith(("T_", "temperature")) and (values > 100).all():
            unit, numbers = "°C", [np.round(each - 273.15, 9) for each in numbers]
        elif estimate.unit in ("C", "A.s"):
            unit, numbers = "Ah", [each / 3600 for each in numbers]
        elif estimate.unit in ("Ohm", "V/K") and (np.abs(values) < 1).all():
            unit, numbers = f"m{unit}", [each * 1e3 for each in numbers]
        values, low, high = map(np.asarray, numbers)
        return cls(name, estimate, unit, values, low, high, np.resize(estimate.determined, values.shape))

    @property
    def label(self) -> str:
        """The name with the unit, for an axis or a column."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    def value(self, index: tuple[int, ...]) -> str:
        """One entry. A placeholder never shows as a number."""
        return number(self.values[index]) if self.determined[index] else UNDETERMINED

    def interval(self, index: tuple[int, ...]) -> str:
        """One entry's 95 % interval, or nothing."""
        low, high = self.low[index], self.high[index]
        if np.isfinite(low) and np.isfinite(high):
            return f"{number(low)} to {number(high)}"
        if np.isfinite(low) or np.isfinite(high):
            return f"above {number(low)}" if np.isfinite(low) else f"below {number(high)}"
        return "unbounded" if np.isinf(low) or np.isinf(high) else ""

    def extremes(self) -> list[str]:
        """The lowest and the highest determined entry, or one text if they read the same."""
        known = self.values[self.determined.astype(bool)]
        return list(dict.fromkeys(map(number, (known.min(), known.max())))) if known.size else [UNDETERMINED]


def entry_name(name: str, index: tuple[int, ...]) -> str:
    """Name an array's entry as Modelica does, counting from 1."""
    return name + (f"[{','.join(str(i + 1) for i in index)}]" if index else "")


def _without_rounding_errors(values: Array) -> Array:
    if values.dtype.kind != "f":
        return values
    largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    return np.where(np.abs(values) < _ROUNDING_ERROR * largest, 0.0, values)
