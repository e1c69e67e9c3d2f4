"""The effects that a model may have, and the `fit` step that each set of them leads to.

Every range here is one that lithium-ion cells have in general. None comes from one cell.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

import numpy as np

from battherm.calibration.body import CellBody
from battherm.quantities.values import Value

Range: TypeAlias = tuple[float, float]

USUAL_ACTIVATION_ENERGY = 30e3  # J/mol
ENTROPIC_GRID = np.linspace(0, 1, 11).round(1)
_SPECIFIC_HEAT, _SPECIFIC_HEAT_LIMITS = (850.0, 1200.0), (780.0, 1280.0)  # J/(kg·K)
_ACROSS_WINDING, _ACROSS_STACK = (0.25, 1.0), (0.5, 3.0)  # W/(m·K)
_FIRST_FILM = 20.0  # W/(m²·K)
_OHMIC_SHARE = 0.8  # of a warm cell's series resistance
_EMISSIVITY = 0.9  # of a plastic sleeve or a pouch


class Effect(StrEnum):
    """Each effect, by its name in the report."""

    reaction_heat = "reaction heat"
    sensor_coupling = "a sensor that the air cools"
    shape = "conduction in the cell's shape"
    sensor_lag = "sensor lag"
    radiation = "radiation"
    natural_convection = "natural convection"
    cp_slope = "a specific heat that rises with temperature"
    temperature = "resistance that falls with temperature"
    pairs = "RC pairs"
    temperature_map = "maps at two temperatures"
    hysteresis = "hysteresis"
    slow_pair = "a slow RC pair"
    current = "resistance that falls with current"
    diffusion = "diffusion"
    charge = "a separate resistance on charge"


Effects: TypeAlias = frozenset[Effect]

THERMAL = tuple(Effect)[: tuple(Effect).index(Effect.temperature)]
CIRCUIT = tuple(Effect)[len(THERMAL) :]
NEEDS = {Effect.cp_slope: Effect.shape, Effect.slow_pair: Effect.pairs}
_PAIR_TIMES = {Effect.pairs: (8.0, 80.0), Effect.slow_pair: (800.0,)}  # s
_PRIORS = {
    "sensorCoupling": (0.5, 1.0),
    "sensorLag": (2.0, 50.0),
    "hNatural": (0.6, 12.0),
    "cpSlope": (0.001, 0.008),
    "activationEnergy": (12e3, 70e3),
    "tafelVoltage": (0.04, 0.45),
    "diffusionTime": (20.0, 1000.0),
}
_STRENGTH_OF = {
    Effect.natural_convection: "hNatural",
    Effect.cp_slope: "cpSlope",
    Effect.diffusion: "diffusionTime",
}


@dataclass
class FitRecipe:
    """The options of one `fit` step, in SI units. `parameters` holds its fixed values and its starting ones."""

    parameters: dict[str, Value] = field(default_factory=dict)
    estimate: list[str] = field(default_factory=list)
    priors: dict[str, Range] = field(default_factory=dict)
    bounds: dict[str, Range] = field(default_factory=dict)
    scale_with: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, prior: Range | None = None, bounds: Range | None = None) -> None:
        """Estimate one more parameter."""
        self.estimate.append(name)
        prior = prior or _PRIORS.get(name)
        self.priors |= {name: prior} if prior else {}
        self.bounds |= {name: bounds} if bounds else {}


def model_name(body: CellBody, effects: Collection[Effect]) -> str:
    """Return the library's model for a cell with these effects."""
    if Effect.shape not in effects:
        return "LumpedCell"
    return "CylindricalCell" if body.is_cylinder else "TwoResistorCell"


def thermal_recipe(body: CellBody, effects: Collection[Effect], known: Mapping[str, Value]) -> FitRecipe:
    """Return the fit of the heat capacity, the cooling, the sensor and the reaction heat."""
    recipe = _body_recipe(body, model_name(body, effects), known)
    if Effect.reaction_heat in effects:
        recipe.parameters |= {} if "dOCVdT" in known else {"dOCVdTGrid": ENTROPIC_GRID}
        recipe.add("dOCVdT", bounds=(-1.5e-3, 1.5e-3))
    if Effect.sensor_coupling in effects:
        recipe.add("sensorCoupling")
    if Effect.sensor_lag in effects:
        recipe.parameters["sensorLag"] = np.array([10.0])
        recipe.add("sensorLag")
    if Effect.radiation in effects:
        recipe.parameters["emissivity"] = _EMISSIVITY
    if Effect.natural_convection in effects:
        recipe.parameters["hNatural"] = 3.0
        recipe.add("hNatural", bounds=(0.0, 14.0))
    if Effect.cp_slope in effects:
        recipe.parameters["cpSlope"] = 0.003
        recipe.add("cpSlope")
    return recipe


def _body_recipe(body: CellBody, model: str, known: Mapping[str, Value]) -> FitRecipe:
    """A surface sensor cannot tell a large heat capacity from a hot core, so the mass has to settle that."""
    low, high = _SPECIFIC_HEAT_LIMITS
    stated = float(known.get("cp", 0.0))
    prior = (round(stated / 1.12), round(stated * 1.12)) if low < stated < high else _SPECIFIC_HEAT
    if model == "TwoResistorCell":
        thickness = min(body.lengths)
        # From the mean to the faces of a slab with even heat, for a conductivity of 1 W/(m·K).
        slab = thickness**2 / (12 * body.volume)
        recipe = FitRecipe({"area": rounded(body.area, 4), "Rconv": rounded(1 / (_FIRST_FILM * body.area))})
        recipe.add("Cth", _times(body.mass, prior), _times(body.mass, _SPECIFIC_HEAT_LIMITS))
        recipe.add("Rcond", _times(slab, (1 / _ACROSS_STACK[1], 1 / _ACROSS_STACK[0])))
        recipe.add("Rconv")
        return recipe
    recipe = FitRecipe({"mass": body.mass, "h": _FIRST_FILM})
    recipe.add("cp", prior, _SPECIFIC_HEAT_LIMITS)
    recipe.add("h")
    if model == "LumpedCell":
        recipe.parameters["area"] = rounded(body.area, 4)
        return recipe
    recipe.parameters |= {"diameter": body.lengths[0], "height": body.lengths[1], "hEnds": _FIRST_FILM}
    recipe.scale_with["hEnds"] = "h"
    recipe.add("kRadial", _ACROSS_WINDING, (0.15, 3.0))
    return recipe


def pair_times(effects: Collection[Effect]) -> tuple[float, ...]:
    """Return the time constants of the RC pairs, in s."""
    return tuple(tau for effect, times in _PAIR_TIMES.items() if effect in effects for tau in times)


def circuit_recipe(effects: Collection[Effect], one_c: float, least_resistance: float) -> FitRecipe:
    """Return the fit of the equivalent circuit, for maps that already have their starting values."""
    recipe = FitRecipe({"activationEnergy": USUAL_ACTIVATION_ENERGY}, ["Rdischarge"])
    if Effect.charge in effects:
        recipe.add("Rcharge")
    else:
        recipe.scale_with["Rcharge"] = "Rdischarge"
    if Effect.pairs in effects:
        recipe.add("Rpair")
    is_arrhenius = Effect.temperature in effects and Effect.temperature_map not in effects
    if is_arrhenius or Effect.diffusion in effects:
        recipe.add("activationEnergy", bounds=(5e3, 90e3))
    if Effect.current in effects:
        recipe.parameters |= {"mapCurrent": rounded(one_c), "use_tafelVoltage": True}
        recipe.add("tafelVoltage", bounds=(0.02, 0.5))
        recipe.parameters["Rohmic"] = rounded(_OHMIC_SHARE * least_resistance, 2)
    if Effect.diffusion in effects:
        recipe.parameters["diffusionTime"] = np.array([150.0])
        recipe.add("diffusionTime")
    if Effect.hysteresis in effects:
        recipe.parameters |= {"hysteresis_start": 1.0, "hysteresisSpan": 0.05}
    return recipe


def has_vanished(effect: Effect, fitted: Mapping[str, Value]) -> bool:
    """Return whether the fit made the effect weaker than its prior allows, so that the data speaks against it."""
    if effect == Effect.current:
        return bool(fitted["tafelVoltage"] > _PRIORS["tafelVoltage"][1])
    name = _STRENGTH_OF.get(effect)
    return name is not None and bool(np.max(fitted[name]) < _PRIORS[name][0])


def rounded(value: float, digits: int = 3) -> float:
    """Return the value with so many significant digits, as a scenario shows it."""
    return float(f"{value:.{digits}g}")


def _times(factor: float, ends: Range) -> Range:
    return rounded(factor * ends[0]), rounded(factor * ends[1])
