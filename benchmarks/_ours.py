"""The benchmark's cell as battherm takes it, and the check that every tool has to pass."""

import _cell
import numpy as np

from battherm.model import Model

OUTPUTS = ("T_surface", "voltage")
CIRCUIT = {
    "capacity": _cell.CAPACITY,
    "soc_start": _cell.SOC_START,
    "T_start": _cell.T_AIR,
    "ocvGrid": _cell.SOC_GRID,
    "ocv": _cell.OCV,
    "dOCVdTGrid": _cell.SOC_GRID,
    "dOCVdT": _cell.ENTROPIC,
    "socGrid": _cell.SOC_GRID,
    "temperatureGrid": _cell.TEMPERATURE_GRID,
    "Rdischarge": _cell.R_SERIES,
    "Rcharge": _cell.R_SERIES,
    "Rpair": _cell.R_PAIR[None],
    "tauPair": np.array([_cell.TAU]),
}
PARAMETERS = CIRCUIT | {"mass": _cell.MASS, "area": _cell.AREA, "cp": _cell.CP, "h": _cell.H}


def cell() -> Model:
    return Model("LumpedCell", compiler="embedded").with_values(PARAMETERS)


def simulate(model: Model, time: np.ndarray, current: np.ndarray) -> np.ndarray:
    """The temperature. The voltage is worked out too, as by every tool."""
    return model.simulate(time, {"current": current, "T_ambient": _cell.T_AIR}, OUTPUTS)["T_surface"]


def simulate_many(model: Model, time: np.ndarray, current: np.ndarray, cases: int) -> np.ndarray:
    """The temperature of the first case, which is the cell itself. In the others, cp, h and the start differ."""
    varied = [
        {"cp": _cell.CP * factor, "h": _cell.H / factor, "soc_start": _cell.SOC_START - 0.1 * (factor - 1)}
        for factor in np.linspace(1, 1.5, cases)
    ]
    inputs = {"current": current, "T_ambient": _cell.T_AIR}
    return model.simulate_many(time, inputs, OUTPUTS, varied)[0]["T_surface"]


def accurate(tool: str, error: float) -> float:
    if not error <= _cell.ACCURACY:
        raise RuntimeError(f"{tool} is off by {error:.3g} K, so its time would mean nothing.")
    return error
