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

_DURATION = 600.0
_STEPS = (1.0, 60.0)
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
    """

    name: str
    passed: bool
    detail: str


def check_fmu(file: str | Path) -> list[Check]:
    """Validate an FMU, run it as each of its kinds at two step sizes, and compare the runs.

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
        skipped = [Check(kinds.pop(), True, f"not run: it has over {_MOST_EXCHANGED_STATES:,} states")]
    outputs = [
        v.name
        for v in description.modelVariables
        if v.causality == "output" and v.type in ("Real", "Float64")
    ]
    scalars_first = sorted(outputs, key=lambda name: "[" in name)[:_MOST_OUTPUTS]
    process, runs = worker.Worker(), {}

    def attempt(name: str, function: Callable[..., Any], *arguments: Any) -> Check:
        nonlocal process
        process = process if process.is_usable else _replaced(process)
        try:
            runs[name] = process.call(Path(file).name, function, *arguments)
        except BatthermError as error:
            return Check(name, False, str(error))
        return Check(name, True, "ran")

    try:
        validation = attempt("validation", _validate, binary.path)
        problems = runs.pop("validation", [validation.detail])
        checks = [Check("validation", not problems, "; ".join(problems[:5]) or "FMPy finds no problem")]
        loads = _loads(binary.info.inputs)
        for kind, step in ((kind, step) for kind in kinds for step in _STEPS):
            checks.append(
                attempt(
                    f"{kind}, {step:g} s steps", _simulate, binary.folder, kind, step, loads, scalars_first
                )
            )
        checks += [*skipped, *([_agreement(runs)] if len(runs) > 1 else [])]
        status = process.finish() if process.is_usable else 1
        return [*checks, Check("teardown", status == 0, f"the process ended with status {status}")]
    finally:
        process.close()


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


def _simulate(
    folder: Path, kind: str, step: float, start: Mapping[str, float], outputs: list[str]
) -> dict[str, Array]:
    import fmpy

    logged: list[str] = []
    try:
        rows = fmpy.simulate_fmu(
            str(folder),
            validate=False,
            fmi_type=kind,
            start_values=dict(start),
            start_time=0.0,
            stop_time=_DURATION,
            output_interval=step,
            relative_tolerance=1e-8 if kind == "ModelExchange" else None,
            output=outputs,
            logger=lambda *message: logged.append(message[-1].decode(errors="replace")),
        )
    except Exception as error:  # FMPy raises plain exceptions
        raise runtime.SimulationError(
            re.sub(r"\s+", " ", " ".join([str(error), *logged[-1:], worker.printed_reason()])).strip()
        ) from None
    # At an event there are two rows, and the later one counts.
    last = np.searchsorted(rows["time"], np.arange(0, _DURATION + 1, max(_STEPS)) + 1e-6) - 1
    return {name: np.asarray(rows[name][last], float) for name in outputs}


def _agreement(runs: Mapping[str, Mapping[str, Array]]) -> Check:
    (first_name, first), *others = runs.items()
    for name, other in others:
        for output, values in first.items():
            gap = float(np.abs(other[output] - values).max())
            if not gap <= _AGREEMENT * np.ptp(values) + _ROUNDING * (1 + np.abs(values).max()):
                return Check(
                    "agreement", False, f"{output} differs by {gap:.3g} between '{first_name}' and '{name}'"
                )
    return Check("agreement", True, f"{len(first)} outputs agree within {_AGREEMENT:.1%} of their range")
