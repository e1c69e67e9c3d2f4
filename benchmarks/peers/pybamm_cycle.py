"""PyBaMM's Thevenin model on the drive cycle.

Its jig is made so heavy that it stays at the air's temperature. Events are off. The model is built, and the
solver set up, before the clock starts.
"""

from collections.abc import Callable
from functools import partial

import _cell
import numpy as np
import pybamm

from peers.fastest_setting import TOLERANCES, Setting, report_fastest

TIME, CURRENT = _cell.drive_cycle()
_OUTPUTS = ["Cell temperature [K]", "Voltage [V]"]


def _map(table: np.ndarray) -> Callable[..., pybamm.Symbol]:
    """One lookup of ln R over SOC and -1/T. The SOC grid is refined, as R and not ln R is straight on it."""
    socs = np.linspace(0, 1, 41)
    logs = np.log([np.interp(socs, _cell.SOC_GRID, column) for column in table.T]).T
    axes = (socs, -1 / _cell.TEMPERATURE_GRID)
    return lambda celsius, _, soc: pybamm.exp(pybamm.Interpolant(axes, logs, (soc, -1 / (celsius + 273.15))))


def cell_parameters() -> pybamm.ParameterValues:
    pair = _map(_cell.R_PAIR)
    values = pybamm.ParameterValues("ECM_Example")
    values.update(
        {
            "Initial SoC": _cell.SOC_START,
            "Initial temperature [K]": _cell.T_AIR,
            "Ambient temperature [K]": _cell.T_AIR,
            "Cell capacity [A.h]": _cell.CAPACITY / 3600,
            "Nominal cell capacity [A.h]": _cell.CAPACITY / 3600,
            "Current function [A]": pybamm.Interpolant(TIME, CURRENT, pybamm.t),
            "Cell thermal mass [J/K]": _cell.MASS * _cell.CP,
            "Cell-jig heat transfer coefficient [W/K]": _cell.H * _cell.AREA,
            "Jig thermal mass [J/K]": 1e12,
            "Open-circuit voltage [V]": lambda soc: pybamm.Interpolant(_cell.SOC_GRID, _cell.OCV, soc),
            "Entropic change [V/K]": lambda ocv, _: pybamm.Interpolant(_cell.OCV, _cell.ENTROPIC, ocv),
            "R0 [Ohm]": _map(_cell.R_SERIES),
            "R1 [Ohm]": pair,
            "C1 [F]": lambda *state: _cell.TAU / pair(*state),
        }
    )
    return values


def prepare(solver: pybamm.BaseSolver, stops: bool = False) -> Callable[[], np.ndarray]:
    """`stops` tells the solver of the kink at each sample."""
    model = pybamm.equivalent_circuit.Thevenin()
    model.events = []
    simulation = pybamm.Simulation(model, parameter_values=cell_parameters(), solver=solver)
    simulation.build()

    def solve(time: np.ndarray = TIME) -> np.ndarray:
        if solver.supports_interp:
            solution = solver.solve(simulation.built_model, time if stops else time[[0, -1]], t_interp=time)
        else:
            solution = solver.solve(simulation.built_model, time)
        temperature, _ = (solution[name].entries for name in _OUTPUTS)
        return temperature

    # CasADi's integrator is made for one grid of times.
    solve(TIME[:3] if solver.supports_interp else TIME)
    return solve


def judge(temperature: np.ndarray) -> dict[str, float]:
    return {"error": _cell.gap(temperature, _cell.reference("linear")[0])}


def idaklu(tolerance: float, stops: bool = False, **options: float) -> Setting:
    solver = pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance, options=options)
    notes = ["stops at the samples"] * stops + [f"{key} {value:g}" for key, value in options.items()]
    label = ", ".join(["IDAKLU", f"tolerance {tolerance:g}", *notes])
    return Setting(label, partial(prepare, solver, stops), judge)


def cvodes(tolerance: float, **options: float) -> Setting:
    solver = pybamm.CasadiSolver("fast", rtol=tolerance, atol=tolerance, extra_options_setup=options)
    label = ", ".join(["CasADi fast", f"tolerance {tolerance:g}", *(f"{k} {v}" for k, v in options.items())])
    return Setting(label, partial(prepare, solver), judge)


if __name__ == "__main__":
    report_fastest(
        "PyBaMM",
        [
            (idaklu(tolerance) for tolerance in TOLERANCES),
            (idaklu(tolerance, stops=True) for tolerance in TOLERANCES),
            (idaklu(tolerance, dt_max=1.0) for tolerance in TOLERANCES),
            (idaklu(tolerance, dt_max=1.0, max_order_bdf=2) for tolerance in TOLERANCES),
            (cvodes(tolerance) for tolerance in TOLERANCES),
            (cvodes(tolerance, max_step_size=1.0) for tolerance in TOLERANCES),
        ],
    )
