"""PyBOP's `CellTemperature` model, fitted to the simulated log.

The whole OCV curve is given to the positive electrode. The problem is built, and the solver set up, before
the clock starts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import _cell
import _log
import numpy as np
import pybamm
import pybop

from peers.fastest_setting import TOLERANCES, Setting, report_fastest

LOG = _log.log("linear")
_TEMPERATURE = "Cell temperature [K]"
_UNKNOWNS = {
    "cp": ("Cell thermal mass [J/K]", _cell.MASS),
    "h": ("Heat transfer coefficient [W/K]", _cell.AREA),
}


def _parameters() -> pybamm.ParameterValues:
    # Stoichiometries stay clear of 0 and 1, where the model adds a barrier to the OCV.
    low, high = 0.25, 0.75
    stoichiometries = low + (high - low) * _cell.SOC_GRID
    values = {
        "Nominal cell capacity [A.h]": _cell.CAPACITY / 3600,
        "Measured cell capacity [A.s]": _cell.CAPACITY,
        "Initial SoC": _cell.SOC_START,
        "Initial temperature [K]": _cell.T_AIR,
        "Ambient temperature [K]": _cell.T_AIR,
        "Reference temperature [K]": _log.T_OCV,
        "Minimum negative stoichiometry": low,
        "Maximum negative stoichiometry": high,
        "Maximum positive stoichiometry": low,
        "Minimum positive stoichiometry": high,
        "Positive electrode OCP [V]": lambda sto: pybamm.Interpolant(stoichiometries, _cell.OCV, sto),
        "Negative electrode OCP [V]": 0.0,
        "Positive electrode OCP entropic change [V.K-1]": _log.ENTROPIC,
        "Negative electrode OCP entropic change [V.K-1]": 0.0,
        "Current function [A]": 0.0,
        "Voltage function [V]": 0.0,
    }
    for ours, (name, factor) in _UNKNOWNS.items():
        start = factor * _log.START[ours]
        values[name] = pybop.Parameter(
            initial_value=start, bounds=[start / 5, start * 5], transformation=pybop.LogTransformation()
        )
    return pybamm.ParameterValues(values)


def problem(solver: pybamm.BaseSolver) -> pybop.Problem:
    dataset = pybop.Dataset(
        {
            "Time [s]": LOG["time"],
            "Current [A]": LOG["current"],
            "Voltage [V]": LOG["voltage"],
            _TEMPERATURE: LOG["T_surface"],
        },
        control_functions=["Current function [A]", "Voltage function [V]"],
    )
    model = pybop.lithium_ion.CellTemperature()
    simulator = pybop.pybamm.Simulator(model, _parameters(), protocol=dataset, solver=solver)
    return pybop.Problem(simulator, pybop.SumSquaredError(dataset, target=_TEMPERATURE))


def _prepare(solver: pybamm.BaseSolver, method: str, options: dict[str, Any]) -> Callable[[], Any]:
    posed = problem(solver)
    gradient = method in ("L-BFGS-B", "SLSQP")
    posed.evaluate(posed.parameters.to_dict("initial"), calculate_sensitivities=gradient)
    chosen = pybop.SciPyMinimizeOptions(method=method, jac=gradient, **options)
    return lambda: pybop.SciPyMinimize(posed, chosen).run()


def _judge(result: Any) -> dict[str, Any]:
    found = {ours: float(result.best_inputs[name]) / factor for ours, (name, factor) in _UNKNOWNS.items()}
    return {"error": _log.distance(found), "found": found, "evaluations": int(np.sum(result.n_evaluations))}


def setting(tolerance: float, method: str, stop: float, **options: float) -> Setting:
    solver = pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance, options=options)
    notes = [f"{key} {value:g}" for key, value in options.items()]
    label = ", ".join([f"{method} to {stop:g}", f"IDAKLU tolerance {tolerance:g}", *notes])
    return Setting(label, partial(_prepare, solver, method, {"tol": stop}), _judge)


if __name__ == "__main__":
    report_fastest(
        "PyBOP",
        [
            [setting(tolerance, method, stop, dt_max=1.0) for tolerance in TOLERANCES[2:5]]
            for method, stop in (
                ("L-BFGS-B", 1e-4),
                ("L-BFGS-B", 1e-6),
                ("SLSQP", 1e-3),
                ("Nelder-Mead", 1e-2),
            )
        ],
    )
