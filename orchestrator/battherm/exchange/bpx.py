"""Reads a cell from a Battery Parameter eXchange (BPX) file, of version 0.x or 1.x.

The `bpx` package is not used, because it checks a file by running the formulas in it as Python.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from battherm.errors import InputError, did_you_mean
from battherm.exchange.formulas import evaluate
from battherm.files.decoding import read_text
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array

_FARADAY = 96485.33212  # C/mol
_REFERENCE = 298.15  # K, where our OCV holds
_SOC = np.linspace(0, 1, 4001)
_OCV_TOLERANCE = 5e-4  # V
_ENTROPIC_TOLERANCE = 1e-6  # V/K
_MOST_POINTS = 201
_ENTROPIC = "Entropic change coefficient [V.K-1]"


@dataclass(frozen=True)
class _Section:
    """A mapping of the file, and where it stands for a message."""

    where: str
    entries: Mapping[str, Any]

    def __contains__(self, key: str) -> bool:
        return self.entries.get(key) is not None

    def refuse(self, key: str, reason: str) -> NoReturn:
        raise InputError(f"{self.where}: '{key}' {reason}")

    def entry(self, key: str) -> Any:
        if key not in self:
            self.refuse(key, f"is missing. Add it.{did_you_mean(key, set(self.entries) - {key})}")
        return self.entries[key]

    def section(self, key: str) -> "_Section":
        if not isinstance(found := self.entry(key), dict):
            self.refuse(key, "must be a mapping of names to values.")
        return _Section(f"{self.where}: {key}", found)

    def optional(self, key: str) -> "_Section":
        return self.section(key) if key in self else _Section(f"{self.where}: {key}", {})

    def positive(self, key: str) -> float:
        if not (_is_number(value := self.entry(key)) and value > 0):
            self.refuse(key, "must be a number above zero.")
        return float(value)

    def fraction(self, key: str) -> float:
        if not (_is_number(value := self.entry(key)) and 0 <= value <= 1):
            self.refuse(key, "must be a number from 0 to 1.")
        return float(value)

    def curve(self, key: str, x: Array) -> Array:
        """A number, a formula or a table, at each `x`."""
        given = self.entry(key)
        if isinstance(given, str):
            try:
                values = evaluate(given, x)
            except InputError as error:
                self.refuse(key, str(error))
        elif isinstance(given, dict):
            values = np.interp(x, *self._table(key))
        elif _is_number(given):
            values = np.full(x.shape, float(given))
        else:
            self.refuse(key, "must be a number, a formula in x, or a table with `x` and `y`.")
        if not np.isfinite(values).all():
            self.refuse(key, f"has no finite value at x = {x[~np.isfinite(values)][0]:g}. Check its formula.")
        return values

    def _table(self, key: str) -> tuple[Array, Array]:
        columns = [self.section(key).entry(name) for name in "xy"]
        are_numbers = all(isinstance(each, list) and all(map(_is_number, each)) for each in columns)
        if not are_numbers or len(columns[0]) != len(columns[1]) or len(columns[0]) < 2:
            self.refuse(key, "needs lists `x` and `y` of two or more numbers, and of the same length.")
        x, y = np.array(columns, float)
        return x[order := np.argsort(x, kind="stable")], y[order]


@dataclass(frozen=True)
class _Electrode:
    """Its usable charge in C, and at each of `_SOC` from its least lithium to its most, in V and V/K."""

    charge: float
    potential: Array
    entropic: Array


def parsed(path: Path) -> dict[str, Any] | None:
    """Return the contents of a BPX file, or None if the file is something else."""
    if path.suffix.lower() != ".json":
        return None
    text = read_text(path)
    try:
        contents = json.loads(text)
    except (ValueError, RecursionError) as error:
        if '"Parameterisation"' not in text:
            return None
        raise InputError(f"{path}: is not valid JSON ({error}). Mend it there.") from error
    return contents if isinstance(contents, dict) and {"Header", "Parameterisation"} & set(contents) else None


def cell_estimates(contents: Mapping[str, Any], name: str) -> dict[str, Estimate]:
    """Turn a BPX file into the parameters of a lumped cell.

    Parameters
    ----------
    contents
        The file, as `parsed` gives it.
    name
        The file's name, for messages.

    Returns
    -------
    dict[str, Estimate]
        `capacity` and `ocv`, and `dOCVdT`, `mass`, `cp` and `area` where the file has them, in SI units.

    Raises
    ------
    InputError
        If an entry that is needed is missing or wrong, or the file is of a later version or an aged cell.
    """
    root = _Section(name, contents)
    header, parameters = root.section("Header"), root.section("Parameterisation")
    if (version := str(header.entry("BPX"))).partition(".")[0] not in ("0", "1"):
        header.refuse("BPX", f"is {version}. This battherm reads 0.x and 1.x.")
    if _has_amount(root.optional("State").entries.get("Degradation")):
        root.section("State").refuse("Degradation", "is not read. Take it out, and give the cell's `soh`.")
    cell = parameters.section("Cell")
    area = cell.positive("Electrode area [m2]")
    area *= cell.positive("Number of electrode pairs connected in parallel to make a cell")
    negative, positive = (
        _electrode(parameters, f"{sign} electrode", area) for sign in ("Negative", "Positive")
    )
    entropic = positive.entropic[::-1] - negative.entropic
    ocv = positive.potential[::-1] - negative.potential
    if (key := "Reference temperature [K]") in cell:
        ocv = ocv + (_REFERENCE - cell.positive(key)) * entropic
    if not 0 < ocv[0] < ocv[-1]:
        raise InputError(
            f"{name}: its OCV goes from {ocv[0]:.3g} V when empty to {ocv[-1]:.3g} V when full. "
            "Check each electrode's 'OCP [V]' and stoichiometries."
        )
    found: dict[str, tuple[Any, str]] = {"capacity": (min(negative.charge, positive.charge), "C")}
    curves = [("ocv", ocv, "V", _OCV_TOLERANCE), ("dOCVdT", entropic, "V/K", _ENTROPIC_TOLERANCE)]
    for own_name, values, unit, tolerance in curves:
        if values.any():
            kept = _knots(values, tolerance)
            found |= {f"{own_name}Grid": (_SOC[kept], "1"), own_name: (values[kept], unit)}
    found |= _thermal(cell)
    return {key: Estimate(value, unit, "given", note=f"From {name}") for key, (value, unit) in found.items()}


def _thermal(cell: _Section) -> dict[str, tuple[float, str]]:
    products = {
        "mass": (("Density [kg.m-3]", "Volume [m3]"), "kg"),
        "cp": (("Specific heat capacity [J.K-1.kg-1]",), "J/(kg.K)"),
        "area": (("External surface area [m2]",), "m2"),
    }
    return {
        name: (math.prod(map(cell.positive, keys)), unit)
        for name, (keys, unit) in products.items()
        if all(key in cell for key in keys)
    }


def _electrode(parameters: _Section, name: str, area: float) -> _Electrode:
    electrode = parameters.section(name)
    volume = area * electrode.positive("Thickness [m]")
    blend = electrode.optional("Particle")
    materials = [blend.section(key) for key in blend.entries] or [electrode]
    extra = parameters.optional("User-defined")
    each = [_material(material, volume, name, extra) for material in materials]
    return each[0] if len(each) == 1 else _blended(each)


def _material(material: _Section, volume: float, electrode: str, extra: _Section) -> _Electrode:
    least, most = (material.fraction(f"{end} stoichiometry") for end in ("Minimum", "Maximum"))
    if least >= most:
        material.refuse("Minimum stoichiometry", "must be below the maximum.")
    x = least + (most - least) * _SOC
    # Spheres have three times their volume over their radius as their surface.
    share = (
        material.positive("Surface area per unit volume [m-1]") * material.positive("Particle radius [m]") / 3
    )
    charge = _FARADAY * material.positive("Maximum concentration [mol.m-3]") * share * volume * (most - least)
    entropic = material.curve(_ENTROPIC, x) if _ENTROPIC in material else np.zeros(len(x))
    return _Electrode(charge, _potential(material, x, electrode, extra), entropic)


def _potential(material: _Section, x: Array, electrode: str, extra: _Section) -> Array:
    """A file with hysteresis may leave the OCP at zero. It is then the mean of the two branches."""
    if material.entries.get("OCP [V]") in (None, 0):
        for section, pattern in ((material, "OCP ({}) [V]"), (extra, f"{electrode} {{}} OCP [V]")):
            keys = [pattern.format(branch) for branch in ("lithiation", "delithiation")]
            if all(key in section for key in keys):
                return (section.curve(keys[0], x) + section.curve(keys[1], x)) / 2
    return material.curve("OCP [V]", x)


def _blended(materials: Sequence[_Electrode]) -> _Electrode:
    """The materials are at one potential. Each has its share in dOCP/dT as it has in the charge that moves."""
    # Strictly falling, so that each potential has one filling.
    potentials = [np.minimum.accumulate(each.potential) - 1e-9 * _SOC for each in materials]
    levels = np.unique(potentials)[::-1]
    fillings = [np.interp(-levels, -potential, _SOC) for potential in potentials]
    charges = np.array([each.charge * filling for each, filling in zip(materials, fillings, strict=True)])
    slopes = [
        np.interp(filling, _SOC, each.entropic) for each, filling in zip(materials, fillings, strict=True)
    ]
    total = charges.sum(axis=0)
    moved = np.gradient(np.array([np.interp(_SOC * total[-1], total, own) for own in charges]), axis=1)
    own_slopes = np.array([np.interp(_SOC * total[-1], total, slope) for slope in slopes])
    entropic = (moved * own_slopes).sum(axis=0) / moved.sum(axis=0)
    return _Electrode(float(total[-1]), np.interp(_SOC * total[-1], total, levels), entropic)


def _knots(values: Array, tolerance: float) -> list[int]:
    """Few of the points, with straight lines between them that stay within `tolerance` of all."""
    kept = [0, len(values) - 1]
    while len(kept) < _MOST_POINTS:
        misses = np.abs(np.interp(_SOC, _SOC[kept], values[kept]) - values)
        if misses.max() <= tolerance:
            break
        kept = sorted([*kept, int(misses.argmax())])
    return kept


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _has_amount(entry: Any) -> bool:
    return any(map(_has_amount, entry.values())) if isinstance(entry, dict) else bool(entry)
