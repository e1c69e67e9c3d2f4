"""Runs a coupled system, and runs it again at other steps to estimate the coupling error."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from battherm.cosimulation.system import System
from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.quantities.values import Array
from battherm.runtime import SimulationError
from battherm.runtime.coupling import CoupledRun, CouplingSchedule, couple

MOST_STEPS = 500_000_000
MOST_ROWS = 5_000_000
# Half the step halves a smooth output's largest change in a step, and leaves a jump as it is.
_JUMP_SHARE = 0.75
_PARTS_FOR_JUMPS = (8, 1000)
_STEPS_FOR_JUMPS = 20_000


@dataclass(frozen=True)
class Cosimulation:
    """The result of a co-simulation. Names are `component.output`.

    Attributes
    ----------
    time
        In s.
    outputs
        Each output at each time, in the unit that its FMU declares. An array is there by its elements, if it
        is connected or belongs to another tool's FMU.
    coupling_errors
        For each output, an estimate of the largest error that the step size causes, in the same unit.
        It is infinite if the system could be run at no other step.
    notices
        Warnings about units, possible algebraic loops, and an FMU that ended the run.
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
    members = [system.member(name) for name in system.components]

    def run(ratio: Fraction) -> CoupledRun:
        """At `ratio` times the step, with those of the rows that it reaches."""
        schedule = CouplingSchedule(
            step=step * ratio.numerator / ratio.denominator,
            steps=int(steps / ratio),
            keep=(keep / ratio).numerator,
            gauss_seidel=method == "gauss-seidel",
            fixed_step=step,
        )
        return couple(members, links, schedule)

    done = run(Fraction(1))
    outputs = _by_name(system, done)
    others = _other_runs(system, done, run, step, steps)
    # Without another run, the error is unknown, and must not pass for zero.
    errors = dict.fromkeys(outputs, 0.0 if others else math.inf)
    for ratio, other in others.items():
        _, own_rows, rows = np.intersect1d(
            np.round(done.time / step, 4), np.round(other.time / step, 4), return_indices=True
        )
        for name, values in _by_name(system, other).items():
            # Held inputs make the error proportional to the step.
            change = float(np.abs(outputs[name][own_rows] - values[rows]).max())
            errors[name] = max(errors[name], change / float(abs(1 - ratio)))
    return Cosimulation(done.time, outputs, errors, [*notices, *_notices(system, done, step)])


def _other_runs(
    system: System, done: CoupledRun, run: Callable[[Fraction], CoupledRun], step: float, steps: int
) -> dict[Fraction, CoupledRun]:
    """Runs to compare with, by the ratio of their step.

    A switch is seen at the next exchange, which half of the time is the same one at half the step. So where
    an output jumps, a much finer run takes its place. If an FMU's own step allows no finer run, coarser ones are used.
    """
    binaries = [model.fmu.binary for model in system.components.values()]
    most = int(np.clip(_STEPS_FOR_JUMPS // steps, *_PARTS_FOR_JUMPS))
    parts = [n for n in range(2, _PARTS_FOR_JUMPS[1] + 1) if all(b.fits_step(step / n) for b in binaries)]
    if parts and not any(binary.has_fixed_step and not binary.own_step for binary in binaries):
        finer, finest = run(Fraction(1, parts[0])), max(n for n in parts if n <= max(most, parts[0]))
        if finest > parts[0] and _has_jump(finer, done):
            return {Fraction(1, finest): run(Fraction(1, finest))}
        return {Fraction(1, parts[0]): finer}
    runs = {}
    # A longer step than the user's may well be one that the system cannot take.
    with suppress(SimulationError):
        for ratio in (Fraction(n) for n in (2, 3, 5) if n <= steps):
            runs[ratio] = run(ratio)
            if ratio == 2 and not _has_jump(done, runs[ratio]):
                break
    return runs


def _has_jump(finer: CoupledRun, coarser: CoupledRun) -> bool:
    sizes = [np.abs(values[-1]).ravel() for member in finer.outputs for values in member.values()]
    rounding = 1e-9 * (1 + np.concatenate([np.zeros(0), *sizes]))
    return bool(np.any(finer.jumps > _JUMP_SHARE * coarser.jumps + rounding))


def _by_name(system: System, run: CoupledRun) -> dict[str, Array]:
    return {
        f"{component}.{name}{f'[{_from_one(index)}]' if index else ''}": values[(slice(None), *index)]
        for component, found in zip(system.components, run.outputs, strict=True)
        for name, values in found.items()
        for index in np.ndindex(values.shape[1:])
    }


def _from_one(index: tuple[int, ...]) -> str:
    return ",".join(str(i + 1) for i in index)


def _notices(system: System, done: CoupledRun, step: float) -> Iterator[Notice]:
    names = list(system.components)
    for place, time in done.ended.items():
        yield Notice(
            "ended", f"{names[place]} asked to end the run at {time:.6g} s, so it ends with that step."
        )
    if done.unsettled:
        listed = ", ".join(f"{names[link.target]}.{link.input}" for link in done.unsettled)
        message = (
            f"At the start, {listed} did not settle, so the start values depend on each other in a loop. "
            "Give a state in that loop a fixed start."
        )
        yield Notice("algebraic_loop", message, "serious")
    files = [model.fmu.path for model in system.components.values()]
    for name, model in system.components.items():
        binary = model.fmu.binary
        if not binary.fits_step(step):
            message = f"{name} works in steps of {binary.own_step:g} s. Make `step` a whole number of those."
            yield Notice("fixed_step", message)
        if binary.is_single_instance and files.count(binary.path) > 1 and binary.has_further_libraries:
            message = (
                f"{name} allows one instance a process, and is used twice. Each use has its own copy of the "
                "FMU's library, but they share the further libraries that it brings, and any state in those. "
                "Export it for several instances."
            )
            yield Notice("shared_state", message, "serious")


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
