"""A cell model as the plain tables and thermal network that other tools' equivalent circuits take."""

from dataclasses import dataclass

import numpy as np

from battherm.characterisation.resistance_lookup import look_up
from battherm.errors import InputError
from battherm.model import Model
from battherm.quantities.values import Array
from battherm.runtime import SimulationError

TYPICAL_RISE = 10.0
"""In K. A heat loss that is not linear is taken at this rise."""
AIR = 298.15
_CURVE_GRIDS = ("ocvGrid", "dOCVdTGrid", "socGrid", "hysteresisGrid")
_SAME_SOC = 9  # decimals
_PASSES = 8
_LEAST_OHMS = 1e-12  # the other tools divide by a pair's resistance


@dataclass(frozen=True)
class CellTables:
    """At the battery's terminals, in SI units. Curves are over `soc`, and maps over `soc` and `temperature`.

    `inner` is the thermal resistance from the mean temperature to the surface, and `conductance` leads from
    there to the air.
    """

    soc: Array
    temperature: Array
    capacity: float
    ocv: Array
    entropic: Array
    hysteresis: Array
    discharge: Array
    charge: Array
    pairs: list[tuple[Array, float]]
    heat_capacity: float
    inner: float
    conductance: float


def check_cell(model: Model) -> None:
    """Raise `InputError` unless the model is a cell with one heat capacity and the library's circuit."""
    names = set(model.info.parameters)
    has_capacity = {"mass", "cp"} <= names or "Cth" in names
    if model.source is None or "T_can" not in model.info.outputs or not has_capacity or "Rpair" not in names:
        raise InputError(
            f"other tools' circuits take a LumpedCell, TwoResistorCell or CylindricalCell, not {model.name}. "
            "Export it as an FMU."
        )


def cell_tables(model: Model, temperature: Array) -> CellTables:
    """Read the model's tables at these temperatures in K, and at each of its own states of charge and each 1 %."""
    series, parallel = (float(model.value(name)) for name in ("cellsInSeries", "cellsInParallel"))
    grids = [np.ravel(model.value(name)) for name in _CURVE_GRIDS]
    soc = np.unique(np.round(np.clip(np.concatenate([np.linspace(0, 1, 101), *grids]), 0, 1), _SAME_SOC))
    own_grid = np.asarray(model.value("socGrid")), np.asarray(model.value("temperatureGrid"))

    def curve(name: str) -> Array:
        values = np.ravel(model.value(name))
        return (
            series * np.interp(soc, model.value(f"{name}Grid"), values) if values.size else np.zeros(len(soc))
        )

    def resistance(table: Array) -> Array:
        energy = float(model.value("activationEnergy"))
        return (
            series / parallel * look_up(np.maximum(table, _LEAST_OHMS), own_grid, (soc, temperature), energy)
        )

    is_lumped = "mass" in model.info.parameters
    pairs = zip(np.asarray(model.value("Rpair")), np.asarray(model.value("tauPair")), strict=True)
    inner, conductance = _thermal_network(model)
    return CellTables(
        soc=soc,
        temperature=temperature,
        capacity=parallel * float(model.value("capacity") * model.value("soh")),
        ocv=curve("ocv"),
        entropic=curve("dOCVdT"),
        hysteresis=curve("hysteresis"),
        discharge=resistance(np.asarray(model.value("Rdischarge"))),
        charge=resistance(np.asarray(model.value("Rcharge"))),
        pairs=[(resistance(table), float(seconds)) for table, seconds in pairs],
        heat_capacity=float(model.value("mass") * model.value("cp") if is_lumped else model.value("Cth")),
        inner=inner,
        conductance=conductance,
    )


def _thermal_network(model: Model) -> tuple[float, float]:
    """From the FMU's steady state, under the heat that gives the typical rise."""
    paths = [
        name
        for name in ("h", "hEnds", "hBase", "kCoolant", "hNatural", "emissivity")
        if name in model.info.parameters
    ]
    if "h" in paths and not any(model.value(name) for name in paths):
        return 0.0, 0.0
    soaked, heat = model.with_values({"T_start": AIR}), 1.0
    for _ in range(_PASSES):
        found = soaked.steady({"Q_extra": heat, "T_ambient": AIR, "T_coolant": AIR}, ["T_cell", "T_can"])
        rise = float(found["T_can"]) - AIR
        if not rise > 0:
            raise SimulationError(f"{model.name}'s surface does not warm under a heat. Check its cooling.")
        inner, conductance = float(found["T_cell"] - found["T_can"]) / heat, heat / rise
        heat = conductance * TYPICAL_RISE
    return max(inner, 0.0), conductance
