"""Tries an FMU as an importer would, with FMPy's own loops, in a process of its own."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from battherm import runtime
from battherm.errors import BatthermError
from battherm.quantities.values import Array
from battherm.runtime import worker
from battherm.runtime.binary import Binary

_DURATION = 600.0
_STEPS = (1.0, 60.0)
_MOST_STEPS = 2000
_AGREEMENT = 1e-3  # of each output's range
_ROUNDING = 1e-6  # of its size
_MOST_OUTPUTS = 50
# FMPy's solver for model exchange is dense.
_MOST_EXCHANGED_STATES = 1000


@dataclass(frozen=True)
class Check:
    """The result of one check of an FMU.

    Attributes
    ----------
    name
        What was checked.
    passed
        Whether the FMU passed.
    detail
        What was found.
    is_note
        Whether it was not run, or found something that is no fault. It then counts as passed.
    """

    name: str
    passed: bool
    detail: str
    is_note: bool = False


@dataclass(frozen=True)
class _Experiment:
    """Times in s. Runs are compared at each of the longest of `steps`."""

    start: float
    duration: float
    steps: tuple[float, ...]
    inputs: Mapping[str, float]
    outputs: list[str]


def check_fmu(file: str | Path) -> list[Check]:
    """Validate an FMU, run it as each of its kinds at two step sizes, and compare the runs.

    Another tool's FMU is run on its own default experiment. Its runs need not agree, since the standard lets
    it have any solver, so a difference is only a note.

    Parameters
    ----------
    file
        An FMU from any tool. Its native code is run, in a separate process.

    Returns
    -------
    list[Check]
        The result of each check. A failed check does not raise.

    Raises
    ------
    InputError
        If the file is no FMI 2 or FMI 3 FMU.
    """
    binary = runtime.load(file).binary
    description = binary.description
    kinds = [
        kind
        for kind, has in (
            ("CoSimulation", description.coSimulation),
            ("ModelExchange", description.modelExchange),
        )
        if has
    ]
    skipped = []
    if len(kinds) == 2 and description.numberOfContinuousStates > _MOST_EXCHANGED_STATES:
        skipped = [_note(kinds.pop(), f"not run: it has over {_MOST_EXCHANGED_STATES:,} states")]
    if not kinds:
        skipped = [_note("simulation", "not run: it offers neither co-simulation nor model exchange")]
    experiment = _experiment(binary)
    process = worker.Worker()
    runs: dict[str, Any] = {}

    def attempt(name: str, function: Callable[..., Any], *arguments: Any) -> Check:
        nonlocal process
        is_spent = binary.is_single_instance and bool(runs)
        process = process if process.is_usable and not is_spent else _replaced(process)
        try:
            runs[name] = process.call(Path(file).name, function, *arguments)
        except BatthermError as error:
            return Check(name, False, str(error))
        return Check(name, True, "ran")

    try:
        validation = attempt("validation", _validate, binary.path)
        problems = runs.pop("validation", [validation.detail])
        checks = [Check("validation", not problems, "; ".join(problems[:5]) or "FMPy finds no problem")]
        for kind in kinds:
            for step in experiment.steps[: 1 if kind == "CoSimulation" and binary.has_fixed_step else None]:
                name = f"{kind}, {step:g} s steps"
                checks.append(attempt(name, _simulate, binary.folder, kind, step, experiment))
        checks += [*skipped, *([_agreement(runs, must_agree=binary.takes_any_step)] if len(runs) > 1 else [])]
        status = process.finish() if process.is_usable else 1
        return [*checks, Check("teardown", status == 0, f"the process ended with status {status}")]
    finally:
        process.close()


def _note(name: str, detail: str) -> Check:
    return Check(name, True, detail, is_note=True)


def _experiment(binary: Binary) -> _Experiment:
    names = [e.name for name in binary.info.outputs for e in binary.elements(name)]
    outputs = sorted(names, key=lambda name: "[" in name)[:_MOST_OUTPUTS]
    if binary.takes_any_step:
        return _Experiment(0.0, _DURATION, _STEPS, _loads(binary.info.inputs), outputs)
    start, stop, step = (
        float(getattr(binary.description.defaultExperiment, name, None) or 0.0)
        for name in ("startTime", "stopTime", "stepSize")
    )
    duration = stop - start if stop > start else _DURATION
    if step <= 0 or not binary.fits_step(step):
        step = binary.own_step or min(_STEPS[0], duration / 100)
    count = int(np.clip(np.floor(duration / step + 1e-9), 1, _MOST_STEPS))
    # Both step sizes have to end on the same instant.
    steps, count = ((step, 2 * step), count - count % 2) if count > 1 else ((step,), 1)
    return _Experiment(start, count * step, steps, {}, outputs)


def _replaced(process: worker.Worker) -> worker.Worker:
    process.close()
    return worker.Worker()


def _loads(inputs: Mapping[str, Any]) -> dict[str, float]:
    """Warmer air makes any of our models move. Other inputs keep their start values."""
    air = inputs.get("T_ambient")
    return {"T_ambient": float(air.default) + 10} if air and air.default is not None and not air.shape else {}


def _validate(path: Path) -> list[str]:
    from fmpy.validation import validate_fmu

    return [str(problem) for problem in validate_fmu(str(path))]


def _simulate(folder: Path, kind: str, step: float, experiment: _Experiment) -> dict[str, Array]:
    import fmpy

    logged: list[str] = []
    try:
        rows = fmpy.simulate_fmu(
            str(folder),
            validate=False,
            fmi_type=kind,
            start_values=dict(experiment.inputs),
            start_time=experiment.start,
            stop_time=experiment.start + experiment.duration,
            output_interval=step,
            relative_tolerance=1e-8 if kind == "ModelExchange" else None,
            output=experiment.outputs,
            logger=lambda *message: logged.append(message[-1].decode(errors="replace")),
        )
    except Exception as error:  # FMPy raises plain exceptions
        raise runtime.SimulationError(
            re.sub(r"\s+", " ", " ".join([str(error), *logged[-1:], worker.printed_reason()])).strip()
        ) from None
    longest = max(experiment.steps)
    times = experiment.start + longest * np.arange(round(experiment.duration / longest) + 1)
    # An FMU may end the run early. At an event there are two rows, and the later one counts.
    times = times[times <= rows["time"][-1] + 1e-6 * longest]
    last = np.searchsorted(rows["time"], times + 1e-6 * min(longest, 1.0)) - 1
    found = {name: np.asarray(rows[name][last], float) for name in experiment.outputs}
    if broken := [name for name, values in found.items() if not np.isfinite(values).all()]:
        raise runtime.SimulationError(f"{broken[0]} is not a finite number.")
    return found


def _agreement(runs: Mapping[str, Mapping[str, Array]], must_agree: bool) -> Check:
    (first_name, first), *others = runs.items()
    if not first:
        return _note("agreement", "not compared: it has no numeric output")
    for name, other in others:
        for output, values in first.items():
            shared = min(len(values), len(other[output]))
            gap = float(np.abs(other[output][:shared] - values[:shared]).max())
            if not gap <= _AGREEMENT * np.ptp(values) + _ROUNDING * (1 + np.abs(values).max()):
                detail = f"{output} differs by {gap:.3g} between '{first_name}' and '{name}'"
                if must_agree:
                    return Check("agreement", False, detail)
                return _note("agreement", f"{detail}, so its results depend on the solver or the step")
    counted = "the one output agrees" if len(first) == 1 else f"{len(first)} outputs agree"
    return Check("agreement", True, f"{counted} within {_AGREEMENT:.1%} of the range")
