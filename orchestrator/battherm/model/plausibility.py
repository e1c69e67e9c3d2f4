"""Finds values that no battery has, and names the likely cause.

The limits are wide on purpose: they catch a wrong unit, a wrong heat or a wrong model, not an unusual cell.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from battherm.messages.notices import Notice
from battherm.model.model import Model
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array

_HIGHEST_CELL_VOLTAGE = 5.0
_NOMINAL_VOLTAGE = 3.7
_AS_WHEN_NEW = 1.0  # V/K, in dOCVdTAged
_OTHER_HEAT_PATHS = ("hNatural", "emissivity", "hEnds", "hBase", "kCoolant")


@dataclass(frozen=True)
class _Limits:
    """The range of a quantity in its displayed `unit`, and the advice for a found value beyond each end."""

    low: float
    high: float
    unit: str
    usual: str
    too_low: str = "The data says little about it. Give it under `parameters`, and estimate the rest."
    too_high: str = ""
    given: tuple[float, float] | None = None


_HEAT = "the heat (`ocv`, `capacity`, `soc`, the unit of the current)"
_HEAT_CAPACITY_LOW = f"The heat is probably too small, or `mass` too large. Check `mass` and {_HEAT}."
_HEAT_CAPACITY_HIGH = (
    "The sensor probably sees only part of the rise, as the core is hotter than the can and a sensor in "
    f"moving air is cooler, or a holder adds its own heat capacity. Check `mass` and {_HEAT}. Then give a "
    "usual value, and estimate what lies between the cell and its sensor, such as `Rcond` of TwoResistorCell."
)
_SPECIFIC_HEAT = _Limits(
    650, 1450, "J/(kg·K)", "lithium-ion cells have 800 to 1,300", _HEAT_CAPACITY_LOW, _HEAT_CAPACITY_HIGH
)
_FILM = _Limits(
    1,
    1000,
    "W/(m²·K)",
    "still air gives 3 to 15, a fan up to 200 and only a liquid more",
    f"The heat is probably too small, or `area` too large. Check `area`, `T_ambient` and {_HEAT}.",
    "The sensor probably reads the air more than the cell, or a plate cools the cell. "
    f"Check the sensor's column, `area`, `kCoolant` and {_HEAT}.",
    given=(0, 50_000),
)
_FILM_BESIDE_OTHERS = _Limits(0, _FILM.high, _FILM.unit, _FILM.usual, "", _FILM.too_high, _FILM.given)
_ACROSS_LAYERS = _Limits(
    0.1,
    6,
    "W/(m·K)",
    "cells have 0.2 to 3 across their layers",
    "A surface sensor says little about it. Give a usual value, or fit it to a core temperature.",
)
_ALONG_LAYERS = _Limits(0.1, 150, "W/(m·K)", "cells have 15 to 50 along their layers")
_HYSTERESIS = _Limits(
    0,
    150,
    "mV",
    "cells have 2 to 25, and up to about 100 with silicon",
    "The slow sweeps probably were too fast, or do not cover the same charge. Check them, or give it.",
)
_ENTROPIC = _Limits(
    -2,
    2,
    "mV/K",
    "cells stay within about ±1",
    "It probably takes up another error: a wrong `ocv`, `soc` or `T_ambient`, a voltage that still relaxes, "
    "or a heat loss that grows with the rise. Check those, or measure it with `entropic` after a long rest.",
)
_RESISTANCE = _Limits(
    1,
    4000,
    "mΩ·Ah",
    "cells have 5 to 300 at room temperature and about 1,000 in the cold",
    "Check `capacity`, `cellsInSeries`, `cellsInParallel`, the units of current and voltage, and that the "
    "voltage is sensed at the cell.",
)
_TEMPERATURE = _Limits(190, 450, "K", "batteries are between 210 and 370")
_SOLID_DENSITY = _Limits(5, 23_000, "kg/m³", "solids have 20 to 20,000")
_SOLID_CONDUCTIVITY = _Limits(0.003, 2500, "W/(m·K)", "solids have 0.02 to 400")
_SOLID_SPECIFIC_HEAT = _Limits(100, 5000, "J/(kg·K)", "solids have 130 to 2,500")
_DENSITY = _Limits(1000, 4000, "kg/m³", "cells have 1,800 to 3,000")

# By name and unit, so that another meaning of a name in a user's model is left alone.
_LIMITS: dict[tuple[str, str | None], _Limits] = {
    ("cp", "J/(kg.K)"): _SPECIFIC_HEAT,
    ("h", "W/(m2.K)"): _FILM,
    ("hEnds", "W/(m2.K)"): _FILM_BESIDE_OTHERS,
    ("kRadial", "W/(m.K)"): _ACROSS_LAYERS,
    ("kThrough", "W/(m.K)"): _ACROSS_LAYERS,
    ("kInPlane", "W/(m.K)"): _ALONG_LAYERS,
    ("kAxial", "W/(m.K)"): _ALONG_LAYERS,
    ("hBase", "W/(m2.K)"): _Limits(
        0,
        50_000,
        "W/(m²·K)",
        "a pad on a cooling plate gives 200 to 5,000",
        "The layers limit that path, so the data says little about it. Give your pad's value.",
    ),
    ("tafelVoltage", "V"): _Limits(
        2,
        500,
        "mV",
        "charge transfer gives about 50",
        "The pulses probably differ too little in size, or heat the cell. Add larger pulses, or give it.",
    ),
    ("density", "kg/m3"): _DENSITY,
    ("layerDensity", "kg/m3"): _SOLID_DENSITY,
    ("shellDensity", "kg/m3"): _SOLID_DENSITY,
    ("layerConductivity", "W/(m.K)"): _SOLID_CONDUCTIVITY,
    ("shellConductivity", "W/(m.K)"): _SOLID_CONDUCTIVITY,
    ("layerCp", "J/(kg.K)"): _SOLID_SPECIFIC_HEAT,
    ("shellCp", "J/(kg.K)"): _SOLID_SPECIFIC_HEAT,
    ("streamCp", "J/(kg.K)"): _Limits(500, 6000, "J/(kg·K)", "air has 1,005 and water 4,200"),
    ("activationEnergy", "J/mol"): _Limits(
        0,
        120,
        "kJ/mol",
        "cells have 15 to 70",
        "The temperatures probably span too little, so it takes up the effect of the state of charge. "
        "Add a test at another temperature, or give a usual value.",
        given=(1, 120),
    ),
    ("emissivity", "1"): _Limits(0, 1, "", "a sleeve has about 0.9, and no surface more than 1"),
    ("hNatural", None): _Limits(
        0,
        15,
        "W/(m²·K^1.25)",
        "still air gives 1 to 6",
        "It probably takes up forced cooling, radiation or an error in the heat. Estimate `h` with it, "
        f"give `emissivity`, and check {_HEAT}.",
    ),
    ("cpSlope", "1/K"): _Limits(
        0,
        0.01,
        "1/K",
        "a cell's materials gain a few tenths of a per cent for each kelvin",
        "It probably takes up a heat loss that grows with the rise. Give `emissivity`, and estimate `hNatural`.",
    ),
    ("sensorCoupling", "1"): _Limits(
        0.25,
        1,
        "",
        "a sensor on the can reads most of its rise",
        f"The sensor is probably loose, or the heat too large. Check its column, `mass` and {_HEAT}.",
    ),
    ("sensorLag", "s"): _Limits(
        0,
        600,
        "s",
        "a sensor on the can trails it by under a minute or two",
        "It probably stands for conduction inside the cell, or for two clocks that differ. "
        "Check the clocks, or use a model with a core.",
    ),
    **{(name, "K"): _TEMPERATURE for name in ("T_start", "temperatureGrid", "T_fanOn", "T_fanOff")},
}
_PER_SI_UNIT = {"kJ/mol": 1e-3, "mV": 1e3}
# At zero, an effect is off or the value comes from the layers.
_OFF_AT_ZERO = ("cp", "kThrough", "kInPlane", "density", "activationEnergy", "tafelVoltage")


@dataclass(frozen=True)
class _Quantity:
    """Values in the unit of their limits. They come from the parameters `names`, of which the first is judged."""

    label: str
    values: Array
    limits: _Limits
    names: tuple[str, ...]


def implausible_values(model: Model, estimates: Mapping[str, Estimate]) -> dict[str, Notice]:
    """Return an `implausible` notice for each value that no battery has, by the parameter's name.

    `estimates` replace the model's values, and give their sources. A value that was found is serious, and
    one that was given is a caution. Defaults and undetermined values have warnings of their own.
    """
    values = _Values(model, estimates)
    notices: dict[str, Notice] = {}
    for quantity in (*_single(values), *_electrical(values), *_sizes(values)):
        if notice := _judged(quantity, values):
            notices.setdefault(quantity.names[0], notice)
    return notices


class _Values:
    """The values of a model that are not defaults."""

    def __init__(self, model: Model, estimates: Mapping[str, Estimate]) -> None:
        self.model, self.declared = model, model.info.parameters
        given = {n: Estimate(v, self.declared[n].unit, "given") for n, v in model.values.items()}
        # An impedance's R0 is no parameter, and TwoResistorCell has no mass, but both describe its cell.
        beside = ("R0", "mass") if "Rcond" in self.declared else ("R0",)
        self.estimates = given | {
            name: estimate
            for name, estimate in estimates.items()
            if (name in self.declared or name in beside) and estimate.source != "default"
        }

    def has(self, *names: str) -> bool:
        return all(name in self.estimates and self.determined(name).size for name in names)

    def determined(self, name: str) -> Array:
        values = np.ravel(np.asarray(self.estimates[name].value, float))
        return values[np.resize(self.estimates[name].determined, values.shape)]

    def mean(self, name: str, otherwise: float = 1.0) -> float:
        if self.has(name):
            return float(self.determined(name).mean())
        default = self.declared[name].default if name in self.declared else None
        return otherwise if default is None else float(np.mean(default))


def _single(values: _Values) -> Iterator[_Quantity]:
    for name, estimate in values.estimates.items():
        limits = _LIMITS.get((name, estimate.unit)) or _LIMITS.get((name, None))
        if limits is None:
            continue
        numbers = values.determined(name) * _PER_SI_UNIT.get(limits.unit, 1.0)
        if name == "tafelVoltage":
            numbers = numbers / _cells(values)
        if name == "h" and (np.ndim(estimate.value) or any(values.mean(n, 0.0) for n in _OTHER_HEAT_PATHS)):
            limits = _FILM_BESIDE_OTHERS
        uses = {"cp": ("mass",), "h": ("area",)}.get(name, ())
        yield _Quantity(
            name, numbers[numbers != 0] if name in _OFF_AT_ZERO else numbers, limits, (name, *uses)
        )


def _cells(values: _Values) -> float:
    """A pack may be described as one cell of a high voltage, so its tables are scaled to a real cell."""
    volts = values.mean("ocv", _NOMINAL_VOLTAGE)
    return volts / _NOMINAL_VOLTAGE if volts > _HIGHEST_CELL_VOLTAGE else 1.0


def _electrical(values: _Values) -> Iterator[_Quantity]:
    volts, cells = values.mean("ocv", _NOMINAL_VOLTAGE), _cells(values)
    per_cell = " for each cell" * (cells > 1)
    if values.has("ocv"):
        limits = _Limits(1, 1600, "V", "cells have 2 to 4.5", "Check the voltage's unit and `cellsInSeries`.")
        yield _Quantity("the mean of ocv", np.array([volts]), limits, ("ocv",))
    for name in filter(values.has, ("dOCVdT", "dOCVdTAged")):
        slopes = values.determined(name)
        slopes = slopes[slopes != _AS_WHEN_NEW] if name.endswith("Aged") else slopes
        yield _Quantity(name + per_cell, 1e3 * slopes / cells, _ENTROPIC, (name,))
    if values.has("hysteresis"):
        # The median, since the branches part widely near empty in any cell.
        gap = 1e3 * np.median(values.determined("hysteresis"), keepdims=True) / cells
        yield _Quantity(f"the median of hysteresis{per_cell}", gap, _HYSTERESIS, ("hysteresis",))
    for name in ("Rdischarge", "Rcharge", "RdischargeAged", "RchargeAged", "R0", "Rpair", "Rohmic"):
        if values.has(name, "capacity"):
            # The median, since the corners of a map are far from the rest in any cell.
            product = float(np.median(values.determined(name))) * values.mean("capacity") / 3.6 / cells
            # A part of the resistance may be as small as it likes, and an aged map of zero is the new one.
            if name in ("Rpair", "Rohmic") or (name.endswith("Aged") and not product):
                product = max(product, _RESISTANCE.low)
            label = f"{name} × capacity{per_cell}"
            yield _Quantity(label, np.array([product]), _RESISTANCE, (name, "capacity"))


def _sizes(values: _Values) -> Iterator[_Quantity]:
    def ratio(label: str, value: float, limits: _Limits, *names: str) -> _Quantity:
        return _Quantity(label, np.array([value]), limits, names)

    mass = values.mean("mass")
    if values.has("Cth", "mass"):
        yield ratio("Cth / mass", values.mean("Cth") / mass, _SPECIFIC_HEAT, "Cth", "mass")
    if values.has("mass", "diameter", "height"):
        volume = np.pi / 4 * values.mean("diameter") ** 2 * values.mean("height")
        yield ratio("mass / volume", mass / volume, _DENSITY, "mass", "diameter", "height")
    if values.has("canCapacity"):
        limits = _Limits(
            0,
            50,
            "%",
            "a can holds 5 to 20 % of a cell's heat capacity",
            "It probably stands for a holder or the sensor's lag. Estimate `sensorLag`, or give the can's.",
        )
        share = 100 * values.mean("canCapacity") / (mass * values.mean("cp"))
        yield ratio("canCapacity / (mass × cp)", share, limits, "canCapacity", "mass")
    if values.has("area", "mass") and values.mean("area"):
        limits = _Limits(0.002, 2, "m²/kg", "cells have 0.02 to 0.3", "Check `mass` and `area`.")
        yield ratio("area / mass", values.mean("area") / mass, limits, "area", "mass")
    is_one_cell = "T_surface" in values.model.info.outputs
    if not values.has("capacity") or not (is_one_cell or values.has("ocv") or values.has("cellsInSeries")):
        return
    cell_energy = values.mean("capacity") / 3600 * values.mean("ocv", _NOMINAL_VOLTAGE)
    energy = cell_energy * values.mean("cellsInSeries") * values.mean("cellsInParallel")
    counts = "`capacity`, `cellsInSeries` and `cellsInParallel`"
    if values.has("mass") and "mass" in values.declared:
        limits = _Limits(10, 700, "Wh/kg", "cells have 50 to 300", f"Check `mass`, {counts}.")
        yield ratio("the energy / mass", energy / mass, limits, "mass", "capacity")
    limits = _Limits(
        1.5,
        120,
        "J/(K·Wh)",
        "cells and packs have 3 to 40",
        f"The heat is probably too small. Check {counts}, and {_HEAT}.",
        f"The sensor probably sees little of the rise. Check its column, {counts}, and {_HEAT}.",
    )
    is_of_one_cell = "CthHousing" in values.declared
    for name, stored in (("Cth", cell_energy if is_of_one_cell else energy), ("CthCell", cell_energy)):
        if values.has(name):
            yield ratio(f"{name} / energy", values.mean(name) / stored, limits, name, "capacity")


def _judged(quantity: _Quantity, values: _Values) -> Notice | None:
    limits, numbers = quantity.limits, quantity.values
    found = [name for name in quantity.names if name in values.estimates and values.estimates[name].is_found]
    # A found capacity does not make a mistyped mass a finding.
    is_found = quantity.names[0] in found
    low, high = (limits.low, limits.high) if is_found or not limits.given else limits.given
    if not numbers.size or low <= numbers.min() <= numbers.max() <= high:
        return None
    is_high = numbers.max() > high
    worst = float(numbers.max() if is_high else numbers.min())
    advice = (is_high and limits.too_high) or limits.too_low
    if not is_found:
        others = [f"`{name}`" for name in quantity.names if name in values.estimates and name not in found]
        advice = (
            f"A wrong unit or a value from another battery is the likely cause. Check {' and '.join(others)}."
        )
    elif unset := [n for n in quantity.names if n in values.declared and n not in values.estimates]:
        advice = f"It rests on the default `{unset[0]}`. Give your cell's under `parameters`."
    shown = f"{float(f'{worst:.4g}'):,g} {limits.unit}".strip()
    verb = "reaches" if np.ptp(numbers) else "is"
    message = f"{quantity.label} {verb} {shown}, but {limits.usual}. {advice}"
    return Notice("implausible", message, "serious" if is_found else "caution")
