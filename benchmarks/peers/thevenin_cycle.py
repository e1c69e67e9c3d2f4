"""NREL's thevenin on the drive cycle. It has no reversible heat, so its reference has none either."""

from collections.abc import Callable
from functools import partial
from typing import Any

import _cell
import numpy as np
import thevenin

from peers.fastest_setting import TOLERANCES, Setting, report_fastest

TIME, CURRENT = _cell.drive_cycle()
_CURRENTS = [*CURRENT.tolist(), 0.0]


def _parameters() -> dict[str, Any]:
    """The lookups work on plain floats, which is several times faster than NumPy or SciPy on one point."""
    pair = _lookup(partial(_cell.resistance, _cell.R_PAIR.tolist()))
    return {
        "num_RC_pairs": 1,
        "soc0": _cell.SOC_START,
        "capacity": _cell.CAPACITY / 3600,
        "ce": 1.0,
        "gamma": 0.0,
        "mass": _cell.MASS,
        "isothermal": False,
        "Cp": _cell.CP,
        "T_inf": _cell.T_AIR,
        "h_therm": _cell.H,
        "A_therm": _cell.AREA,
        "ocv": _lookup(partial(_cell.curve, _cell.OCV.tolist())),
        "M_hyst": lambda _: 0.0,
        "R0": _lookup(partial(_cell.resistance, _cell.R_SERIES.tolist())),
        "R1": pair,
        "C1": lambda soc, temperature: _cell.TAU / pair(soc, temperature),
    }


def _lookup(scalar: Callable[..., float]) -> Callable[..., Any]:
    """A solution's post-processing passes arrays."""
    many = np.vectorize(scalar)
    return lambda *point: scalar(*map(float, point)) if isinstance(point[0], float) else many(*point)


def _current(time: float) -> float:
    row = min(int(time), _cell.SECONDS)
    return _CURRENTS[row] + (time - row) * (_CURRENTS[row + 1] - _CURRENTS[row])


def _simulation(options: dict[str, Any]) -> Callable[[], np.ndarray]:
    model = thevenin.Simulation(_parameters())
    experiment = thevenin.Experiment(**options)
    experiment.add_step("current_A", _current, (float(_cell.SECONDS), 1.0))
    return lambda: model.run(experiment).vars["temperature_K"]


def _prediction(options: dict[str, Any]) -> Callable[[], np.ndarray]:
    model = thevenin.Prediction(_parameters())
    model.set_options(**options)

    def solve() -> np.ndarray:
        states = [thevenin.TransientState(_cell.SOC_START, _cell.T_AIR, 0.0, [0.0])]
        for current in _CURRENTS[: _cell.SECONDS]:
            states.append(model.take_step(states[-1], current, 1.0))
        return np.array([state.T_cell for state in states])

    return solve


def _judge(between: _cell.Between, temperature: np.ndarray) -> dict[str, float]:
    return {"error": _cell.gap(temperature, _cell.reference(between, entropic=0.0)[0])}


def setting(interface: str, tolerance: float, **options: Any) -> Setting:
    prepare, between = (_prediction, "held") if interface == "Prediction" else (_simulation, "linear")
    label = ", ".join([interface, f"tolerance {tolerance:g}", *(f"{k} {v}" for k, v in options.items())])
    options |= {"rtol": tolerance, "atol": tolerance}
    return Setting(label, partial(prepare, options), partial(_judge, between))


if __name__ == "__main__":
    report_fastest(
        "thevenin",
        [
            (setting("Simulation", tolerance) for tolerance in TOLERANCES),
            (setting("Simulation", tolerance, max_step=1.0) for tolerance in TOLERANCES),
            (setting("Prediction", tolerance) for tolerance in TOLERANCES),
        ],
    )
