"""Finds the heat capacity from the temperature rise of an insulated cell, and corrects for a leak."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.characterisation.insulated import InsulatedTest, heat_capacity
from battherm.messages.figures import Panel, Plot, Series
from battherm.messages.notices import Notice
from battherm.protocols import Rig, Segment
from battherm.quantities.values import Value
from battherm.step_support.cell_tests import HOUR, plus_minus
from battherm.step_support.context import Outcome, StepContext
from battherm.step_support.options.heating import HeatingOptions, widened
from battherm.step_support.options.measurements import RigOptions
from battherm.step_support.options.types import OneOrMore, quantity
from battherm.step_support.outcomes import thermal_parameters

_USUAL = Segment(2 * HOUR, heat=0.543)
_LEAST_LEAK = 1e-9  # W/K


class InsulatedRig(RigOptions):
    """A simulated test of an insulated cell."""

    leak: Annotated[float, Field(ge=0), quantity("W/K")] = Field(0.0, description="Through the insulation.")

    def build(self, context: StepContext, truth: Mapping[str, Value] | None = None, index: int = 0) -> Rig:
        """Return the rig, with the insulation's `leak` in place of the cell's own heat loss."""
        bare, leak = super().build(context, index=index).truth, max(self.leak, _LEAST_LEAK)
        insulation = (
            {"h": leak / float(bare.value("area"))}
            if thermal_parameters.is_lumped(bare)
            else {"Rconv": 1 / leak}
        )
        return super().build(context, insulation | thermal_parameters.effects_off(bare), index)


class InsulatedOptions(HeatingOptions):
    """The options of the `insulated` step."""

    rig: OneOrMore[InsulatedRig] = Field([], description="The virtual rig, in place of `data`.")  # type: ignore[assignment]


def check(options: InsulatedOptions, context: StepContext) -> None:
    """Check that the model is a lumped or a two-resistor cell."""
    thermal_parameters.is_lumped(context.model)


def run(options: InsulatedOptions, context: StepContext) -> Outcome:
    """Set `cp` or `Cth`."""
    lumped = thermal_parameters.is_lumped(context.model)
    inner = 0.0 if lumped or "Rcond" not in context.known else float(context.known["Rcond"].value)
    tests = options.heated(context, _USUAL, rest=0.0)
    found = [heat_capacity(test, inner) for test in tests]
    capacity = widened(
        thermal_parameters.pooled([one.heat_capacity for one in found]),
        options.relative_heat_uncertainty(context),
    )
    notices = [notice for one in found for notice in one.notices]
    if not lumped and not inner and any(notice.code == "leak" for notice in notices):
        message = (
            "Rcond is not known yet, so Cth is still too high by the leak times Rcond. "
            "Repeat `insulated` and `power_pulse` to take that out."
        )
        notices.append(Notice("leak", message))
    return Outcome(
        summary=f"Heat capacity {plus_minus(capacity, 'J/K')}.",
        found={"cp": thermal_parameters.divided_by(capacity, "mass", "J/(kg.K)", context)}
        if lumped
        else {"Cth": capacity},
        results={
            "heat_capacity": capacity.value,
            "tests": [
                {
                    "file": test.name,
                    "heat": test["heat"].max(),
                    "heat_capacity": one.heat_capacity.value,
                    "uncorrected": one.uncorrected,
                    "leak": one.leak.value,
                    "leak_ci95": one.leak.ci95,
                    "lost": one.lost,
                }
                for test, one in zip(tests, found, strict=True)
            ],
        },
        table={
            "time [s]": np.concatenate([test.time for test in tests]),
            "heat [W]": np.concatenate([test["heat"] for test in tests]),
            "T_surface [degC]": np.concatenate([test["T_surface"] - 273.15 for test in tests]),
            "rise_without_leak [K]": np.concatenate([one.corrected for one in found]),
        },
        figures=[_plot(test.name, one) for test, one in zip(tests, found, strict=True)],
        notices=notices,
    )


def _plot(name: str, test: InsulatedTest) -> Plot:
    minutes = test.time / 60
    series = [Series("surface", minutes, test.rise, style="measured")]
    if test.lost:
        series.append(Series("with the leak added back", minutes, test.corrected, style="measured"))
    series.append(Series("fitted rise", minutes, test.line))
    misfit = Panel("Residual [K]", [Series("residual", minutes, test.corrected - test.line)])
    return Plot(f"Insulated test: {name}", "Time [min]", [Panel("Rise [K]", series), misfit])
