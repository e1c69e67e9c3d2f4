"""Finds the open-circuit voltage and the capacity from a slow discharge and charge."""

from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.characterisation.ocv import BranchName, OcvCurve, open_circuit_voltage
from battherm.errors import InputError
from battherm.messages.figures import Panel, Plot, Series
from battherm.model import Model
from battherm.protocols import Protocol, Segment
from battherm.quantities.estimates import Estimate
from battherm.step_support.cell_tests import HOUR, ROOM, cell_recordings, plus_minus, require
from battherm.step_support.context import Outcome, StepContext, at
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.types import Count, Switch

_HOURS = 20


class OcvOptions(DataOptions):
    """The options of the `ocv` step."""

    branch: BranchName = Field("mean", description="The mean of both sweeps, or one of them.")
    points: Annotated[Count, Field(ge=2, le=1001)] = Field(101, description="The size of the table.")
    hysteresis: Switch = Field(False, description="Also set `hysteresis`, from the gap between the sweeps.")


def check(options: OcvOptions, context: StepContext) -> None:
    """Check that hysteresis has a model and a branch to go with."""
    if options.hysteresis:
        with at("hysteresis"):
            require(context.model, "hysteresis")
            if options.branch != "mean":
                raise InputError("hysteresis lies on both sides of the mean OCV. Leave `branch` out.")


def run(options: OcvOptions, context: StepContext) -> Outcome:
    """Set `capacity`, `ocvGrid` and `ocv`."""
    tests = options.recordings(context, _standard, every=60.0, need=("current", "voltage"))
    curve = open_circuit_voltage(cell_recordings(tests, context.model), options.branch, options.points)
    assert curve.ocv.ci95 is not None
    voltage, (low, high) = np.asarray(curve.ocv.value), curve.ocv.ci95
    return Outcome(
        summary=(
            f"Capacity {plus_minus(curve.capacity, 'Ah', 1 / HOUR)}; "
            f"OCV from {voltage[0]:.3f} to {voltage[-1]:.3f} V ({options.branch})."
        ),
        found={
            "capacity": _when_new(curve.capacity, context.model),
            "ocvGrid": Estimate(curve.soc, "1"),
            "ocv": curve.ocv,
            **(_hysteresis(curve) if options.hysteresis else {}),
        },
        results={"capacity": curve.capacity.value, "branch": options.branch, "returned": curve.returned},
        table={"soc": curve.soc, "ocv [V]": voltage, "ocv_low [V]": low, "ocv_high [V]": high},
        figures=[_plot(curve)],
        notices=curve.notices,
    )


def _hysteresis(curve: OcvCurve) -> dict[str, Estimate]:
    assert curve.hysteresis is not None  # the mean has both branches
    soc, half_gap = curve.hysteresis
    return {"hysteresisGrid": Estimate(soc, "1"), "hysteresis": half_gap}


def _standard(truth: Model) -> Protocol:
    """C/20 from full to empty and back."""
    health, start = float(truth.value("soh")), float(truth.value("soc_start"))
    rest = Segment(HOUR, T_ambient=ROOM)
    sweep = _HOURS * HOUR * health
    top_up = [Segment(sweep * (1 - start), c_rate=-1 / _HOURS), rest] if start < 1 else []
    return [rest, *top_up, Segment(sweep, c_rate=1 / _HOURS), rest, Segment(sweep, c_rate=-1 / _HOURS), rest]


def _when_new(capacity: Estimate, model: Model) -> Estimate:
    """The model's `capacity` is that of the new cell, which its `soh` then scales."""
    health = float(model.values.get("soh", 1.0))
    low, high = np.asarray(capacity.ci95) / health
    return Estimate(capacity.value / health, capacity.unit, ci95=(low, high))


def _plot(curve: OcvCurve) -> Plot:
    series = [
        Series(name, 100 * soc, volts, style="measured") for name, (soc, volts) in curve.branches.items()
    ]
    series.append(Series("OCV", 100 * curve.soc, curve.ocv.value, band=curve.ocv.ci95))
    return Plot(
        "Open-circuit voltage",
        "State of charge [%]",
        [Panel("Voltage [V]", series)],
        caption="The true OCV lies between the sweeps, so the band spans them.",
    )
