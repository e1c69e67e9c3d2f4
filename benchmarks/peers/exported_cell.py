"""Runs a cell that `battherm export` wrote, through steps of constant current. Each step gives its own rows."""

import json
import runpy
import sys
from pathlib import Path
from typing import Any

import numpy as np


def in_pybamm(cell: dict[str, Any], steps: list[list[float]]) -> dict[str, list[Any]]:
    import pybamm

    experiment = pybamm.Experiment([pybamm.step.current(i, duration=t, period=1) for i, t in steps])
    simulation = pybamm.Simulation(
        cell["get_model"](), parameter_values=cell["get_parameter_values"](), experiment=experiment
    )
    names = {"T_cell": "Cell temperature [K]", "T_can": "Jig temperature [K]", "voltage": "Voltage [V]"}
    parts = simulation.solve().cycles
    return {ours: [part[theirs].entries for part in parts] for ours, theirs in names.items()}


def in_thevenin(cell: dict[str, Any], steps: list[list[float]]) -> dict[str, list[Any]]:
    import thevenin

    experiment = thevenin.Experiment()
    for current, seconds in steps:
        experiment.add_step("current_A", current, (seconds, 1.0))
    solution = thevenin.Simulation(cell["get_parameters"]()).run(experiment)
    parts = [solution.get_steps(index).vars for index in range(len(steps))]
    names = {"T_cell": "temperature_K", "voltage": "voltage_V"}
    return {ours: [part[theirs] for part in parts] for ours, theirs in names.items()}


if __name__ == "__main__":
    answer, target, module, written_steps = sys.argv[1:]
    run = in_pybamm if target == "pybamm" else in_thevenin
    found = run(runpy.run_path(module), json.loads(written_steps))
    Path(answer).write_text(
        json.dumps({name: np.concatenate(parts).tolist() for name, parts in found.items()})
    )
