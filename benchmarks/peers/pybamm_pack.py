"""PyBaMM's Thevenin model, once for each cell of a small pack, joined by Kirchhoff's laws into one system.

The cell's equations are PyBaMM's own, with its variables renamed for each cell. Its jig is made so heavy that it
stays at the air's temperature. Each setting is judged against its own solution at a tolerance of 1e-8.
"""

from collections.abc import Callable
from functools import cache, partial

import _cell
import _pack
import numpy as np
import pybamm

from peers.fastest_setting import TOLERANCES, Setting, report_fastest
from peers.pybamm_cycle import cell_parameters

TIME, CURRENT = _cell.drive_cycle(_pack.SECONDS)
CELLS = range(_pack.SERIES * _pack.PARALLEL)


def _cell_model(cell: int, current: pybamm.Variable) -> pybamm.BaseModel:
    values, factor = cell_parameters(), _pack.RESISTANCE_FACTORS[cell]
    series, pair, capacitance = (values[name] for name in ("R0 [Ohm]", "R1 [Ohm]", "C1 [F]"))
    values["R0 [Ohm]"] = lambda *state: factor * series(*state)
    values["R1 [Ohm]"] = lambda *state: factor * pair(*state)
    values["C1 [F]"] = lambda *state: capacitance(*state) / factor
    values["Cell capacity [A.h]"] *= _pack.CAPACITY_FACTORS[cell]
    values["Cell-jig heat transfer coefficient [W/K]"] *= _pack.COOLING_FACTORS[cell]
    values["Current function [A]"] = lambda _: current
    model = pybamm.equivalent_circuit.Thevenin()
    model.events = []
    return values.process_model(model)


def _renamed(symbol: pybamm.Symbol, names: dict[pybamm.Symbol, pybamm.Variable]) -> pybamm.Symbol:
    if symbol in names or not symbol.children:
        return names.get(symbol, symbol)
    return symbol.create_copy([_renamed(child, names) for child in symbol.children])


def _pack_model() -> pybamm.BaseModel:
    pack, currents = pybamm.BaseModel(), [pybamm.Variable(f"Current {cell}") for cell in CELLS]
    demand, voltages = _pack.PARALLEL * pybamm.Interpolant(TIME, CURRENT, pybamm.t), []
    for cell in CELLS:
        model = _cell_model(cell, currents[cell])
        names = {state: pybamm.Variable(f"{state.name} {cell}") for state in model.rhs}
        for state, own in names.items():
            pack.rhs[own] = _renamed(model.rhs[state], names)
            pack.initial_conditions[own] = model.initial_conditions[state]
        voltages.append(_renamed(model.get_processed_variable("Voltage [V]"), names))
        pack.variables[f"T {cell}"] = _renamed(model.get_processed_variable("Cell temperature [K]"), names)
        pack.variables[f"I {cell}"] = currents[cell]
    for cell in CELLS:
        is_first = cell % _pack.PARALLEL == 0
        total = sum(currents[cell : cell + _pack.PARALLEL]) - demand
        pack.algebraic[currents[cell]] = total if is_first else voltages[cell] - voltages[cell - 1]
        pack.initial_conditions[currents[cell]] = pybamm.Scalar(CURRENT[0])
    return pybamm.Discretisation().process_model(pack)


def prepare(tolerance: float, stops: bool, **options: float) -> Callable[[], np.ndarray]:
    """`stops` tells the solver of the kink at each sample."""
    # With the currents in its error test, it cannot restart at a kink under a tight tolerance.
    settings = options | {"suppress_algebraic_error": True}
    model, solver = _pack_model(), pybamm.IDAKLUSolver(rtol=tolerance, atol=tolerance, options=settings)

    def solve(time: np.ndarray = TIME) -> np.ndarray:
        solution = solver.solve(model, time if stops else time[[0, -1]], t_interp=time)
        return np.array([[solution[f"{kind} {cell}"].entries for cell in CELLS] for kind in "TI"])

    solve(TIME[:3])
    return solve


@cache
def reference() -> np.ndarray:
    return prepare(1e-8, stops=True)()


def judge(found: np.ndarray) -> dict[str, object]:
    return {"error": float(np.abs(found[0] - reference()[0]).max()), "reference": reference().tolist()}


def idaklu(tolerance: float, stops: bool = False, **options: float) -> Setting:
    notes = ["stops at the samples"] * stops + [f"{key} {value:g}" for key, value in options.items()]
    label = ", ".join(["IDAKLU", f"tolerance {tolerance:g}", *notes])
    return Setting(label, partial(prepare, tolerance, stops, **options), judge)


if __name__ == "__main__":
    report_fastest(
        "PyBaMM's pack",
        [
            (idaklu(tolerance, stops=True) for tolerance in TOLERANCES),
            (idaklu(tolerance, dt_max=1.0) for tolerance in TOLERANCES),
        ],
    )
