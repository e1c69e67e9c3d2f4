"""Runs a coupled system, and again at half the step to see what the coupling costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from battherm.cosimulation.system import System
from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.quantities.values import Array
from battherm.runtime.coupling import CoupledFmu, CouplingSchedule, couple

MOST_STEPS = 500_000_000
MOST_ROWS = 5_000_000


@dataclass(frozen=True)
class Cosimulation:
    """`coupling_errors` estimate, for each output, the largest error that the step causes."""

    time: Array
    outputs: Mapping[str, Array]
    coupling_errors: Mapping[str, float]
    notices: Sequence[Notice]


def cosimulate(
    system: System,
    duration: float,
    step: float = 1.0,
    *,
    every: float | None = None,
    method: Literal["gauss-seidel", "jacobi"] = "gauss-seidel",
) -> Cosimulation:
    """With Gauss-Seidel, a component steps with the new outputs of those before it; with Jacobi, with the old."""
    steps, keep = step_counts(duration, step, every)
    for name in system.inputs:
        system.variable(name, "input")
    links, notices = system.ordered_links()
    members = [_member(system, name) for name in system.components]
    (time, coarse), (_, fine) = (
        couple(
            members,
            links,
            CouplingSchedule(
                step=step / parts,
                steps=steps * parts,
                keep=keep * parts,
                gauss_seidel=method == "gauss-seidel",
            ),
        )
        for parts in (1, 2)
    )
    outputs, errors = {}, {}
    for component, found, finer in zip(system.components, coarse, fine, strict=True):
        for name, values in found.items():
            outputs[f"{component}.{name}"] = values
            # Held inputs make the error proportional to the step, so halving it removes half.
            errors[f"{component}.{name}"] = 2 * float(np.abs(values - finer[name]).max())
    return Cosimulation(time=time, outputs=outputs, coupling_errors=errors, notices=notices)


def step_counts(duration: float, step: float, every: float | None) -> tuple[int, int]:
    """The steps in all, and from one row to the next. By default a row comes about every second."""
    keep = max(1, round(1 / step)) if every is None else every / step
    for label, count in (("The duration", duration / step), ("`every`", keep)):
        if count < 0.5 or not math.isclose(count, round(count), rel_tol=1e-9):
            raise InputError(f"{label} is {count:.6g} steps of {step:g} s. Make it a whole number of them.")
    if duration / step > MOST_STEPS or duration / step / keep > MOST_ROWS:
        raise InputError(
            f"That is over {MOST_STEPS:,} steps or {MOST_ROWS:,} rows. Make `step` or `every` longer."
        )
    return round(duration / step), round(keep)


def _member(system: System, component: str) -> CoupledFmu:
    model = system.components[component]
    inputs = {
        name.partition(".")[2]: given if isinstance(given, tuple) else (np.zeros(1), np.array([float(given)]))
        for name, given in system.inputs.items()
        if name.partition(".")[0] == component
    }
    outputs = [name for name, output in model.info.outputs.items() if not output.shape]
    return CoupledFmu(fmu=model.fmu.path, parameters=dict(model.values), inputs=inputs, outputs=outputs)
