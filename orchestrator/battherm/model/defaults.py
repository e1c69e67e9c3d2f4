"""Finds the default values that influence a result, by perturbing them."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from battherm.compilers.interface import Variable
from battherm.errors import RunError
from battherm.messages.notices import Notice
from battherm.model.model import Model
from battherm.quantities.values import Array, Value

_PERTURBATION = 0.1
_NOTICEABLE = 2e-4  # of the temperature's range; the solver's own error is far below this
_LONGEST_PROBE = 600.0
_MOST_PROBED_STATES = 200
_LOADS = ("current", "power", "V_hold")
_ELECTRICAL = ("capacity", "ocv", "Rdischarge", "Rcharge")
COOLANT_PATHS = ("kCoolant", "hBase", "kChiller")
COLD_PLATE = ("kPlate", "kChannel", "massFlowNominal", "flowExponent", "coolantCp", "coolantMass")
_TYPICAL_DOCVDT = 1e-4
# Start values, cell counts, axes and the mesh are no properties of the battery, so their defaults are not reported.
_NOT_PHYSICAL = (
    "grading",
    "sensorCoupling",
    "T_start",
    "dT_cabinStart",
    "soc_start",
    "soh",
    "cellsInSeries",
    "cellsInParallel",
    "Grid",
    "Share",
    "resistanceFactor",
    "capacityFactor",
    "coolingFactor",
    "responseTime",
)


def default_notices(
    model: Model, inputs: Mapping[str, Array | float], duration: float, ignore: Collection[str] = ()
) -> list[Notice]:
    """One `default_parameter` notice, if a short run under the strongest of `inputs` depends on a default.

    An infinite `duration` stands for the steady state.
    """
    candidates = default_parameters(model, ignore)
    if model.source is None or not candidates:
        return []
    if is_too_large_to_probe(model):
        idle = _switched_off(model, has_flow=bool(np.any(inputs.get("massFlow", 0.0))))
        candidates = [p for p in candidates if p.name not in idle]
        return _untried(model, candidates, is_loaded=any(np.any(inputs.get(name, 0.0)) for name in _LOADS))
    found = influential(model, candidates, inputs, duration)
    message = (
        f"The result depends on defaults of {model.name} that do not describe your battery: {listing(found)}. "
        "Give them under `parameters`, or estimate them."
    )
    return [Notice("default_parameter", message)] if found else []


def default_parameters(model: Model, ignore: Collection[str] = ()) -> list[Variable]:
    """Return the properties of the battery that are left at their defaults."""
    return [
        parameter
        for name, parameter in model.info.parameters.items()
        if parameter.type == "Real" and parameter.settable and parameter.default is not None
        if name not in model.values and name not in ignore and not name.endswith(_NOT_PHYSICAL)
    ]


def is_too_large_to_probe(model: Model) -> bool:
    """Return whether the runs of `influential` would take too long."""
    return bool(model.fmu.binary.description.numberOfContinuousStates > _MOST_PROBED_STATES)


def influential(
    model: Model, candidates: Sequence[Variable], inputs: Mapping[str, Array | float], duration: float
) -> list[Variable]:
    """Return those of the `candidates` that the temperatures of a short run depend on."""
    # OpenModelica hides the parameters of a protected component.
    present = [p for p in candidates if p.name in model.fmu.info.parameters]
    return _SensitivityProbe(model, inputs, duration).influential(present) if present else []


def listing(parameters: Sequence[Variable]) -> str:
    """Return the parameters' names with their defaults, for a message."""
    return ", ".join(_shown(parameter) for parameter in parameters)


def coolant_paths(model: Model) -> list[str]:
    """Return the parameters that tie the battery to `T_coolant`, and are not zero."""
    return [name for name in COOLANT_PATHS if name in model.info.parameters and _is_on(model, name)]


def has_cold_plate(model: Model) -> bool:
    """Return whether a pack's cold plate is described, so that coolant is meant to flow."""
    return any(np.any(model.values.get(name, 0.0)) for name in COLD_PLATE) and _is_on(model, "kPlate")


def _switched_off(model: Model, has_flow: bool) -> list[str]:
    """The parameters of those parts of a pack of cells that take no part in a run."""
    if "kPlate" not in model.info.parameters:
        return []
    parts = {
        "use_heaterPower": ("T_heaterOn", "T_heaterOff"),
        "pumpThermostat": ("T_pumpOn", "T_pumpOff"),
        "plateOnBase": ("Rbase",),
        "use_tafelVoltage": ("mapCurrent",),
        "nHysteresis": ("hysteresisSpan",),
    }
    idle = [name for switch, names in parts.items() if not model.value(switch) for name in names]
    return idle if has_flow else [*idle, *COLD_PLATE]


def _is_on(model: Model, name: str) -> bool:
    return bool(np.any(model.values.get(name, model.info.parameters[name].default)))


def unset_surroundings(model: Model, are_set: Collection[str], opening: str) -> list[Notice]:
    """Warn of air or a coolant that is not among the inputs that `are_set`.

    `opening` starts the message, with `{}` for the input's name.
    """
    paths = coolant_paths(model)
    notices = []
    if "massFlow" in model.info.inputs and "kPlate" in model.info.parameters:
        paths = ["massFlow"] if "massFlow" in are_set else []
        if not paths and has_cold_plate(model):
            message = f"{opening.format('massFlow')}, so no coolant flows and the cold plate takes no heat."
            notices.append(Notice("default_parameter", message))
    for name, medium in (("T_ambient", "air"), ("T_coolant", "coolant")):
        if name in are_set or name not in model.info.inputs or (medium == "coolant" and not paths):
            continue
        level = float(np.mean(model.info.inputs[name].default or 0.0)) - 273.15
        message = f"{opening.format(name)}, so the {medium} is at {level:g} °C."
        if medium == "air":
            notices.append(Notice("default_parameter", message))
        else:
            remedy = f"It draws the battery towards that. Set it as an input, or set `{paths[0]}` to zero."
            notices.append(Notice("default_parameter", f"{message} {remedy}", "serious"))
    return notices


def _untried(model: Model, candidates: Sequence[Variable], is_loaded: bool) -> list[Notice]:
    """A large model is too slow to perturb, so every default that could have an effect is listed."""
    idle = (() if is_loaded else _ELECTRICAL) + (() if is_loaded and "soh" in model.values else ("Aged",))
    names = ", ".join(p.name for p in candidates if np.any(p.default) and not p.name.endswith(idle))
    message = f"These have the defaults of {model.name}, and may shape the result: {names}."
    return [Notice("default_parameter", message)] if names else []


class _SensitivityProbe:
    def __init__(self, model: Model, inputs: Mapping[str, Array | float], duration: float) -> None:
        self.model = model
        self.is_steady = np.isinf(duration)
        self.time = np.linspace(0, min(duration, _LONGEST_PROBE), 4)
        self.outputs = [n for n, o in model.info.outputs.items() if o.unit == "K" and not o.shape]
        columns = dict(zip(inputs, np.broadcast_arrays(*map(np.atleast_1d, inputs.values())), strict=True))
        self.inputs = _extremes(columns)
        self.base = self._run({})

    def influential(self, parameters: Sequence[Variable]) -> list[Variable]:
        """Bisection skips whole groups that have no effect, such as the circuit without a current."""
        if self.base is None or not self.base.size:
            return []
        # Unequal perturbations, so that two parameters whose ratio counts do not cancel.
        perturbed = self._run({p.name: _perturbed(p, 1 / (1 + i / 7)) for i, p in enumerate(parameters)})
        floor = max(_NOTICEABLE * float(np.ptp(self.base)), 1e-6)
        if perturbed is not None and np.abs(perturbed - self.base).max() <= floor:
            return []
        if len(parameters) == 1:
            return list(parameters)
        half = len(parameters) // 2
        return self.influential(parameters[:half]) + self.influential(parameters[half:])

    def _run(self, values: Mapping[str, Value]) -> Array | None:
        try:
            if self.is_steady:
                inputs = {name: float(column[0]) for name, column in self.inputs.items()}
                return np.array(list(self.model.with_values(values).steady(inputs, self.outputs).values()))
            return np.array(
                list(self.model.simulate(self.time, self.inputs, self.outputs, **values).values())
            )
        except RunError:
            return None


def _extremes(columns: Mapping[str, Array]) -> dict[str, Array]:
    """A typical load in each direction that occurs, and surroundings that visit both ends of their range."""
    load = np.atleast_1d(sum(columns[name] for name in _LOADS if name in columns))
    directions = [rows for rows in (np.flatnonzero(load > 0), np.flatnonzero(load < 0)) if len(rows)]
    typical = [rows[np.argsort(load[rows])[len(rows) // 2]] for rows in directions] or [0]
    probe = {}
    for name, column in columns.items():
        if name in (*_LOADS, "V_measured"):
            high, low = column[typical[0]], column[typical[-1]]
        else:
            high, low = np.nanmax(column), np.nanmin(column)
        probe[name] = np.array([high, low, high, high] if name == "fan" else [high, high, low, low], float)
    return probe


def _perturbed(parameter: Variable, strength: float) -> Value:
    default = np.asarray(parameter.default, float)
    if parameter.name == "dOCVdT" and not default.any():
        return default + _TYPICAL_DOCVDT
    if parameter.unit == "K":
        return default + strength
    larger = default * (1 + _PERTURBATION * strength)
    too_large = parameter.maximum is not None and (larger > parameter.maximum).any()
    return default * (1 - _PERTURBATION * strength) if too_large else larger


def _shown(parameter: Variable) -> str:
    values = np.unique(np.asarray(parameter.default, float))
    unit = "" if parameter.unit in ("", "1") else f" {parameter.unit}"
    return f"{parameter.name} = {values[0]:.4g}{unit}" if len(values) == 1 else f"the table {parameter.name}"
