"""Quantities as people write them, turned into the units that a model declares."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from battherm.errors import InputError

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
_C_RATE = re.compile(rf"({_NUMBER})\s*C|([-+]?)\s*C\s*/\s*(\d+\.?\d*)")
# Names with one-digit powers and nothing else, because Pint would evaluate any arithmetic.
_FACTOR = r"\(*(?:1|[^\W\d]+(?![^\W\d])(?:\^-?\d)?)\)*"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")
_LONGEST_TEXT = 80
# How `as_declared` writes a unit that an FMU defines itself, and a difference, which has no offset.
_DEFINED = re.compile(rf"(.+) = ({_NUMBER}) (\S+)(?: \+ ({_NUMBER}))?")
_DIFFERENCE = "Δ"


def to_si(text: str | float, unit: str, *, difference: bool = False) -> float:
    """Convert a quantity such as "25 degC" to a number.

    Parameters
    ----------
    text
        A number with its unit. A bare number is accepted only if `unit` has no dimension.
    unit
        The unit of the result.
    difference
        Treat a temperature as a difference, so that 2 degC is 2 K.

    Returns
    -------
    float
        The value in `unit`.

    Raises
    ------
    InputError
        If the text is no quantity, or its unit is unknown or of another kind.
    """
    number, written = _split(text, unit)
    if not written:
        if is_dimensionless(unit):
            return number
        usual = (
            "degC" if unit == "K" and not difference else unit.removeprefix(_DIFFERENCE).partition(" = ")[0]
        )
        raise InputError(f"'{text}' has no unit. Write it with one, such as '{text} {usual}'.")
    scale, offset = converter(written, unit)
    value = number * scale + (0.0 if difference else offset)
    if not math.isfinite(value):
        raise InputError(f"'{text}' is too large a number.")
    return value


def c_rate(text: object) -> float | None:
    """3.0 for "3C" and 0.05 for "C/20"; None for anything that is not a C-rate."""
    match = _C_RATE.fullmatch(_plain(text)) if isinstance(text, str) else None
    if match is None:
        return None
    multiple, sign, hours = match.groups()
    if multiple is not None:
        return float(multiple) if math.isfinite(float(multiple)) else None
    return float(f"{sign}1") / float(hours) if float(hours) else None


def is_dimensionless(unit: str) -> bool:
    """Return whether a value in this unit is written as a bare number."""
    return unit in ("", "1", "rad")


@cache
def converter(unit_from: str, unit_to: str) -> tuple[float, float]:
    """(scale, offset) such that a value in `unit_from` times scale plus offset is in `unit_to`."""
    if unit_from == unit_to:
        return 1.0, 0.0
    if is_difference(unit_from) or is_difference(unit_to):
        return converter(unit_from.removeprefix(_DIFFERENCE), unit_to.removeprefix(_DIFFERENCE))[0], 0.0
    if own := _DEFINED.fullmatch(unit_to):
        if unit_from == own[1]:
            return 1.0, 0.0
        scale, offset = converter(unit_from, own[3])
        return scale / float(own[2]), (offset - float(own[4] or 0)) / float(own[2])
    if own := _DEFINED.fullmatch(unit_from):
        scale, offset = converter(own[3], unit_to)
        return scale * float(own[2]), scale * float(own[4] or 0) + offset
    source, target = _parse(unit_from, unit_to), _parse(unit_to, unit_from)
    if source.dimensionality != target.dimensionality:
        if is_dimensionless(unit_to):
            raise InputError(f"'{unit_from}' does not fit: this has no dimension. Write a bare number.")
        hint = " For Celsius, write degC." if unit_to == "K" else ""
        raise InputError(f"'{unit_from}' does not convert to {unit_to}. Use a unit of that kind.{hint}")
    quantity = _registry().Quantity
    zero = quantity(0.0, source).to(target).magnitude
    scale = (quantity(1e6, source).to(target).magnitude - zero) / 1e6
    return float(f"{scale:.15g}"), float(f"{zero:.15g}")


def in_base_units(unit: str) -> dict[str, float] | None:
    """Exponents of the SI base units with `factor` and `offset`, as FMI states them; None if it is unknown."""
    symbols = {
        "mass": "kg",
        "length": "m",
        "time": "s",
        "current": "A",
        "temperature": "K",
        "substance": "mol",
    }
    plain = own[3] if (own := _DEFINED.fullmatch(unit)) else unit.removeprefix(_DIFFERENCE)
    try:
        powers = {
            symbols[name.strip("[]")]: power for name, power in _parse(plain, "").dimensionality.items()
        }
        factor, offset = converter(unit, _product(powers))
    except InputError:
        return None
    return powers | ({"factor": factor} if factor != 1 else {}) | ({"offset": offset} if offset else {})


def as_declared(name: str, base: Mapping[str, float], *, is_relative: bool = False) -> str:
    """Write a unit of an FMU so that `converter` knows it.

    `base` is its definition, in the form that `in_base_units` gives, and empty if it has none. A name that is
    unknown here, or means another kind of quantity, is followed by that: "dK = 0.1 K". A difference of
    temperatures starts with "Δ".
    """
    powers, known = _powers(base), in_base_units(name)
    factor, offset = base.get("factor", 1.0), base.get("offset", 0.0)
    if base and factor and (known is None or (powers and powers != _powers(known))):
        usual = {(1.0, 0.0): "K", (1.0, 273.15): "degC"}.get((factor, offset)) if powers == {"K": 1} else None
        name = usual or f"{name} = {factor:.15g} {_product(powers)}{f' + {offset:.15g}' * bool(offset)}"
    return _DIFFERENCE + name if is_relative and (offset or is_temperature(name)) else name


def is_difference(unit: str) -> bool:
    """Return whether `as_declared` has marked this unit as that of a difference."""
    return unit.startswith(_DIFFERENCE)


def is_temperature(unit: str) -> bool:
    """Return whether this is a unit of temperatures or their differences."""
    return unit == "K" or (not is_dimensionless(unit) and _powers(in_base_units(unit) or {}) == {"K": 1})


def _powers(base: Mapping[str, float]) -> dict[str, float]:
    return {name: power for name, power in base.items() if name not in ("factor", "offset")}


def _product(powers: Mapping[str, float]) -> str:
    return ".".join(name if power == 1 else f"{name}{power:g}" for name, power in powers.items()) or "1"


def _plain(text: str) -> str:
    raised = re.sub("(?=[⁻¹²³⁴])(?<![⁻¹²³⁴])", "^", text.replace("º", "°"))
    return unicodedata.normalize("NFKC", raised).replace("−", "-").strip()


def _split(text: str | float, unit: str) -> tuple[float, str]:
    written = _plain(str(text))
    match = _QUANTITY.fullmatch(written) if len(written) <= _LONGEST_TEXT else None
    if match is None or not math.isfinite(float(match[1])):
        example = "1.5" if is_dimensionless(unit) else f"1.5 {unit}"
        raise InputError(f"'{written[:_LONGEST_TEXT]}' is not a quantity. Write one such as '{example}'.")
    if re.match(r"[,.' _]?\d(?!\s*/)", match[2]):
        raise InputError(f"'{written}' is ambiguous. Use a decimal point, and no thousands separator.")
    return float(match[1]), match[2]


def _parse(unit: str, other: str) -> Any:
    spelled = _plain(unit or "1").replace("%", "percent").replace("**", "^")
    spelled = re.sub(r"(?:°|deg) ?([CF])\b", r"deg\1", spelled)
    spelled = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", spelled)  # Modelica's m2 and s-1
    spelled = re.sub(r"\s*([*/])\s*|(?<=\()\s+|\s+(?=\))", r"\1", spelled)
    spelled = re.sub(r"[.·⋅\s]+", "*", spelled)
    spelled = f"1{spelled}" if spelled.startswith("/") else spelled
    unknown = InputError(f"'{unit}' is not a known unit. Use {other or 'none'}, or another of its kind.")
    if len(spelled) > _LONGEST_TEXT or not _UNIT.fullmatch(spelled):
        raise unknown
    try:
        return _registry().parse_units("" if spelled == "1" else spelled)
    except Exception as error:  # Pint's tokenizer raises errors of many kinds
        raise unknown from error


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")))
