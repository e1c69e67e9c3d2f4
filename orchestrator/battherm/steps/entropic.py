"""Finds dOCV/dT over the state of charge from temperature steps at open circuit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.characterisation.entropic import EntropicPoint, entropic_points, entropic_table
from battherm.labdata.recording import Recording
from battherm.messages.figures import Figure, Panel, Plot, Series
from battherm.model import Model
from battherm.protocols import Protocol, Segment
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.step_support import cell_tests
from battherm.step_support.context import Outcome, StepContext
from battherm.step_support.options.measurements import DataOptions, RigOptions
from battherm.step_support.options.types import Fraction, OneOrMore, Temperature, quantity
from battherm.step_support.outcomes.regridding import regridded

_CYCLE = [298.15, 328.15, 298.15, 273.15, 253.15, 298.15]
_FREEZING = 273.15
_HALF_WIDTH = 0.005  # of the table that holds a single point


class EntropicRig(RigOptions):
    """A simulated test with temperature steps at open circuit."""

    temperatures: Annotated[list[Temperature], Field(min_length=2)] = Field(_CYCLE, description="In turn.")
    socs: OneOrMore[Fraction] = Field([k / 8 for k in range(9)], description="Where to run the cycle.")
    self_discharge: Annotated[float, quantity("V/s")] = Field(0.0, description="How fast the voltage falls.")


class EntropicOptions(DataOptions):
    """The options of the `entropic` step."""

    rig: OneOrMore[EntropicRig] = Field([], description="The virtual rig, in place of `data`.")  # type: ignore[assignment]
    soh: cell_tests.Health = Field(1.0, description="Below 1, the cell is aged, and `dOCVdTAged` is set.")


def check(options: EntropicOptions, context: StepContext) -> None:
    """Check that the model has the entropic tables, and that the cell has one age."""
    cell_tests.require(context.model, "dOCVdT", "dOCVdTAged", "dOCVdTGrid")
    cell_tests.health(options.soh, options, context)


def run(options: EntropicOptions, context: StepContext) -> Outcome:
    """Set `dOCVdT`, or `dOCVdTAged` for an aged cell, and their grid."""
    options = options.model_copy(update={"soh": cell_tests.health(options.soh, options, context)})
    truth = {"soh": options.soh, "entropicShift": True}
    tests = cell_tests.recordings(
        options, context, _standard, every=60.0, truth=truth, need=("voltage", "T_surface")
    )
    for index, rig in enumerate(options.rig):
        with_self_discharge = tests[index]["voltage"] - rig.self_discharge * tests[index].time
        tests[index] = replace(
            tests[index], channels={**tests[index].channels, "voltage": with_self_discharge}
        )
    tests = cell_tests.cell_recordings(tests, context.model)
    capacity = float(context.known["capacity"].value) * options.soh if "capacity" in context.known else None
    points = sorted((p for test in tests for p in entropic_points(test, capacity)), key=lambda p: p.soc)
    values = np.array([point.coefficient.value for point in points])
    low, high = np.array([point.coefficient.ci95 for point in points]).T
    soc = np.array([point.soc for point in points])
    span = " to ".join(dict.fromkeys(f"{1e6 * value:.0f}" for value in (values.min(), values.max())))
    return Outcome(
        summary=f"dOCV/dT is {span} µV/K at {len(points)} state{'s' * (len(points) > 1)} of charge.",
        found=_found(*entropic_table(points), options, context),
        results={
            "points": [
                {
                    "file": point.name,
                    "soc": point.soc,
                    "dOCVdT": point.coefficient.value,
                    "ci95": point.coefficient.ci95,
                    "plateaus": len(point.plateaus),
                }
                for point in points
            ]
        },
        table={"soc": soc, "dOCVdT [V/K]": values, "dOCVdT_low [V/K]": low, "dOCVdT_high [V/K]": high},
        figures=[_curve(soc, values, low, high), _plateaus(points), *_logs(tests, points)],
    )


def _standard(rig: EntropicRig, truth: Model) -> Protocol:
    """At each state of charge, 3 h a temperature, and 5 h at 0 °C and below."""
    health, soc = float(truth.value("soh")), float(truth.value("soc_start"))
    protocol = []
    for target in sorted(set(rig.socs), reverse=True):
        protocol += cell_tests.move(soc, target, health, rig.temperatures[0])
        protocol += [
            Segment((3 if air > _FREEZING else 5) * cell_tests.HOUR, T_ambient=air)
            for air in rig.temperatures
        ]
        soc = target
    return protocol


def _found(
    soc: Array, table: Estimate, options: EntropicOptions, context: StepContext
) -> dict[str, Estimate]:
    """The new and the aged table share one axis, which keeps the points of both."""
    name, other = ("dOCVdTAged", "dOCVdT") if options.soh < 1 else ("dOCVdT", "dOCVdTAged")
    grid = soc if len(soc) > 1 else soc + np.array([-_HALF_WIDTH, _HALF_WIDTH])
    if other in context.known and np.ptp(context.known[other].value):
        old = np.asarray(context.model.value("dOCVdTGrid"))
        grid = np.union1d(old, grid[np.abs(grid[:, None] - old).min(axis=1) > _HALF_WIDTH])
    value, low, high = (np.interp(grid, soc, column) for column in (table.value, *np.asarray(table.ci95)))
    found = {"dOCVdTGrid": Estimate(grid, "1"), name: Estimate(value, table.unit, ci95=(low, high))}
    if options.soh < 1:
        found["sohAged"] = Estimate(options.soh, "1", "given")
    return regridded(context, [other], {"dOCVdTGrid": grid}) | found


def _curve(soc: Array, values: Array, low: Array, high: Array) -> Plot:
    series = [
        Series("dOCV/dT", 100 * soc, 1e6 * values, band=(1e6 * low, 1e6 * high)),
        Series("tests", 100 * soc, 1e6 * values, style="points"),
    ]
    panels = [Panel("dOCV/dT [µV/K]", series)]
    return Plot("Entropic coefficient", "State of charge [%]", panels, caption="With its 95 % band.")


def _plateaus(points: Sequence[EntropicPoint]) -> Plot:
    series = [
        Series(
            f"{point.soc:.0%}",
            [plateau.temperature - 273.15 for plateau in point.plateaus],
            1e3 * (point.levels - point.levels.mean()),
            style="points",
        )
        for point in points
    ]
    caption = "With the drift taken out. The slope of each set is its dOCV/dT."
    return Plot("Plateaus", "Temperature [°C]", [Panel("OCV − mean [mV]", series)], caption=caption)


def _logs(tests: Sequence[Recording], points: Sequence[EntropicPoint]) -> Iterator[Figure]:
    for test in tests:
        hours = test.time / cell_tests.HOUR
        plateaus = [plateau for point in points if point.name == test.name for plateau in point.plateaus]
        when, kelvin, volts = np.array(
            [(p.time / cell_tests.HOUR, p.temperature, p.voltage) for p in plateaus]
        ).T
        shown = {
            "Temperature [°C]": (test["T_surface"] - 273.15, kelvin - 273.15),
            "Voltage [V]": (test["voltage"], volts),
        }
        panels = [
            Panel(
                label,
                [
                    Series("log", hours, logged, style="measured"),
                    Series("plateaus", when, levels, style="points"),
                ],
            )
            for label, (logged, levels) in shown.items()
        ]
        yield Plot(test.name, "Time [h]", panels)
