"""Runs a coupled system, and runs it again at half the step to estimate the coupling error."""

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
    """The result of a co-simulation. Names are `component.output`.

    Attributes
    ----------
    time
        In s.
    outputs
        Each scalar output at each time, in the unit that its FMU declares.
    coupling_errors
        For each output, an estimate of the largest error that the step size causes, in the same unit.
    notices
        Warnings about units and possible algebraic loops.
    """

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
    """Simulate coupled FMUs, which exchange their values at a fixed step.

    Parameters
    ----------
    system
        The components and their connections.
    duration
        In s. It must be a whole number of steps.
    step
        The time between exchanges, in s.
    every
        The time between rows in s, a whole number of steps. Default: about 1 s.
    method
        With "gauss-seidel", a component steps with the new outputs of those before it. With "jacobi", with
        the old.

    Returns
    -------
    Cosimulation
        The outputs and their coupling errors.

    Raises
    ------
    InputError
        If a connection is wrong, there is an algebraic loop, or the times do not fit the step.
    RunError
        If an FMU fails.
    """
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
