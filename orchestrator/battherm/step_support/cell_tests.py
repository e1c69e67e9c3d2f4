"""What the steps that characterise one cell share."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.counts import cell_counts
from battherm.protocols import Protocol, Segment
from battherm.quantities.display import number
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Value
from battherm.step_support.context import StepContext
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.types import Fraction

ROOM = 298.15
HOUR = 3600.0
_MOVING_RATE = 0.25

Health = Annotated[Fraction, Field(ge=0.1)]


def require(model: Model, *names: str) -> None:
    """Raise `InputError` unless the model has all these parameters."""
    if missing := [name for name in names if name not in model.info.parameters]:
        raise InputError(
            f"this step needs a model with {', '.join(missing)}, which {model.name} lacks. "
            "Use LumpedCell or TwoResistorCell, or build yours on the library's heat source."
        )


def recordings(
    options: DataOptions,
    context: StepContext,
    standard: Callable[[Any, Model], Protocol],
    *,
    every: float,
    need: Collection[str],
    truth: Mapping[str, Value] | None = None,
) -> list[Recording]:
    """As `DataOptions.recordings`, for a standard protocol that depends on its rig's own options."""
    rigs = (rig for rig in options.rig if not rig.protocol)
    return options.recordings(
        context, lambda model: standard(next(rigs), model), every=every, truth=truth, need=need
    )


def health(soh: float, options: DataOptions, context: StepContext) -> float:
    """Return the tested cell's state of health, from the step's option `soh` or its or its rigs' `parameters`.

    Raise `InputError` if they differ.
    """
    stated = {"the step's `soh`": soh} if "soh" in options.model_fields_set else {}
    if "soh" in options.parameters:
        stated["the step's `parameters`"] = float(context.model.value("soh"))
    for index, rig in enumerate(options.rig):
        if "soh" in rig.parameters:
            truth = rig.build(context, index=index).truth
            stated[f"the `parameters` of rig {index + 1}"] = float(truth.value("soh"))
    if len(set(stated.values())) > 1:
        listed = " and ".join(f"{value:g} by {place}" for place, value in stated.items())
        raise InputError(f"the state of health is {listed}. State it once, and use one step for each age.")
    return next(iter(stated.values()), soh)


def move(soc: float, target: float, health: float, air: float) -> list[Segment]:
    """Return the segments that go from one state of charge to another at C/4, in air at `air` K."""
    hours = abs(soc - target) * health / _MOVING_RATE
    rate = _MOVING_RATE if target < soc else -_MOVING_RATE
    return [Segment(hours * HOUR, c_rate=rate, T_ambient=air)] if hours > 1e-6 else []


def cell_recordings(tests: list[Recording], model: Model) -> list[Recording]:
    """Scale logs of a module's terminals to one cell, since the model's tables are for one cell."""
    series, parallel = cell_counts(model)
    shares = {"voltage": series, "current": parallel, "charge": parallel}
    return [
        replace(test, channels={n: v / shares[n] if n in shares else v for n, v in test.channels.items()})
        for test in tests
    ]


def with_ambient(test: Recording, context: StepContext) -> Recording:
    """Return the test with `T_ambient`. If none is logged, the first surface reading is taken, with a warning."""
    if "T_ambient" in test:
        return test
    first = float(test["T_surface"][np.isfinite(test["T_surface"])][0])
    message = f"{test.name}: no `T_ambient` is logged or given, so it is taken as {first - 273.15:.2f} °C."
    context.notices.append(Notice("assumed", message))
    return replace(test, channels={**test.channels, "T_ambient": np.full(len(test.time), first)})


def known_capacity(context: StepContext) -> float:
    """Return the cell's capacity in C, or raise `InputError` if it was neither given nor measured."""
    if "capacity" not in context.known:
        raise InputError(
            "the cell's capacity is needed to follow its state of charge. "
            "Give `capacity` under `parameters`, or put an `ocv` step first."
        )
    return float(context.known["capacity"].value)


def plus_minus(estimate: Estimate, unit: str, scale: float = 1.0) -> str:
    """Format an estimate with half its interval, such as `272.1 ± 0.4 J/K`."""
    value = number(float(estimate.value) * scale, 4)
    if estimate.ci95 is None or not np.isfinite(estimate.ci95).all():
        return f"{value} {unit}"
    return f"{value} ± {number(float(np.ptp(estimate.ci95)) / 2 * scale, 2)} {unit}"
