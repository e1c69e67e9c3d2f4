"""Finds k2 from the rest after a discharge and k1 from the discharge, and from them cp and h."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from battherm import fitting
from battherm.characterisation.cooling import Cooling, cooling_constants, load_and_rest
from battherm.errors import RunError
from battherm.labdata.recording import Recording
from battherm.model import Model
from battherm.protocols import Protocol, Segment
from battherm.quantities.estimates import Estimate
from battherm.step_support import cell_tests
from battherm.step_support.context import Outcome, StepContext
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.types import Duration
from battherm.step_support.outcomes import comparison_results, thermal_parameters

# The heat depends a little on the temperature, which depends on the result.
_ROUNDS = 3


class CoolingOptions(DataOptions):
    """The options of the `cooling` step."""

    voltage: Literal["measured", "predicted"] | None = Field(
        None, description="Where the heat comes from. Default: the measured voltage, where it is logged."
    )
    rest: Duration | None = Field(None, description="How much of the rest to use. Default: all of it.")


def check(options: CoolingOptions, context: StepContext) -> None:
    """Check that the model is a lumped or a two-resistor cell."""
    thermal_parameters.is_lumped(context.model)


def run(options: CoolingOptions, context: StepContext) -> Outcome:
    """Set `cp` and `h`, or `Rconv` and `Rcond`."""
    logs = options.recordings(context, _standard, need=("current", "T_surface"))
    tests = [cell_tests.with_ambient(test, context) for test in logs]
    model = context.model
    if effects := thermal_parameters.further_effects(model):
        return _fitted(options, context, tests, effects)
    comparisons = [fitting.compare(model, test, options.voltage) for test in tests]
    for _ in range(_ROUNDS):
        each = [
            cooling_constants(test, comparison.heats["Q_total"], options.rest)
            for test, comparison in zip(tests, comparisons, strict=True)
        ]
        k1, k2, conductance = (
            thermal_parameters.pooled([getattr(one, n) for one in each]) for n in ("k1", "k2", "conductance")
        )
        found = _parameters(k1, k2, conductance, context)
        model = model.with_values({name: estimate.value for name, estimate in found.items()})
        comparisons = [fitting.compare(model, test, options.voltage) for test in tests]
    listed = ", ".join(f"{name} = {cell_tests.plus_minus(e, e.unit)}" for name, e in found.items())
    return Outcome(
        summary=f"k1 = {k1.value:.3g} K/J, k2 = {k2.value:.3g} 1/s; {listed}.",
        found=found,
        results={
            "k1": k1.value,
            "k2": k2.value,
            "k1_ci95": k1.ci95,
            "k2_ci95": k2.ci95,
            "tests": _each([test.name for test in tests], each),
            "errors": comparison_results.errors(comparisons),
        },
        table=comparison_results.table(comparisons),
        figures=comparison_results.figures(comparisons),
        notices=[
            *(notice for comparison in comparisons for notice in comparison.notices),
            *comparison_results.notices(comparisons, [*found, "mass", "area", "Cth"]),
        ],
    )


def _fitted(
    options: CoolingOptions, context: StepContext, tests: Sequence[Recording], effects: Sequence[str]
) -> Outcome:
    """The decay would count these effects into its constants, and the model would then add them again."""
    lumped = thermal_parameters.is_lumped(context.model)
    for name in ("mass", "area") if lumped else ("Cth",):
        thermal_parameters.note_default(name, context)
    used, spans = [], []
    for test in tests:
        load, rest = load_and_rest(test, options.rest)
        channels = {name: rows[: rest.stop] for name, rows in test.channels.items()}
        used.append(replace(test, channels=channels, gaps=tuple(g for g in test.gaps if g < rest.stop - 1)))
        spans.append({"file": test.name, "load": test.time[load][[0, -1]], "rest": test.time[rest][[0, -1]]})
    names = ["cp", "h"] if lumped else ["Rconv", "Rcond"]
    held = thermal_parameters.held_estimates(context)
    result = fitting.fit(
        context.model, used, names, voltage=options.voltage, known=held, channels=["T_surface"]
    )
    found = {name: result.estimates[name] for name in names}
    k1, k2 = _constants(result.model)
    listed = ", ".join(f"{name} = {cell_tests.plus_minus(e, e.unit)}" for name, e in found.items())
    return Outcome(
        summary=f"{listed}, fitted with the given {', '.join(effects)}.",
        found=found,
        results={
            "k1": k1,
            "k2": k2,
            "k1_ci95": None,
            "k2_ci95": None,
            "tests": [span | {"k1": k1, "k2": k2} for span in spans],
            "errors": comparison_results.errors(result.comparisons),
        },
        table=comparison_results.table(result.comparisons),
        figures=comparison_results.figures(result.comparisons),
        notices=result.notices,
    )


def _constants(model: Model) -> tuple[float, float]:
    """k1 and k2 of the cell with its further effects off."""
    if thermal_parameters.is_lumped(model):
        mass, cp, h, area = (float(model.value(name)) for name in ("mass", "cp", "h", "area"))
        return 1 / (mass * cp), h * area / (mass * cp)
    capacity, inner, outer = (float(model.value(name)) for name in ("Cth", "Rcond", "Rconv"))
    return outer / (capacity * (inner + outer)), 1 / (capacity * (inner + outer))


def _standard(truth: Model) -> Protocol:
    """A full 1C discharge, and an hour's rest."""
    discharge = cell_tests.HOUR * float(truth.value("soh")) * float(truth.value("soc_start"))
    return [
        Segment(60.0, T_ambient=cell_tests.ROOM),
        Segment(max(discharge, 1.0), c_rate=1.0),
        Segment(cell_tests.HOUR),
    ]


def _parameters(
    k1: Estimate, k2: Estimate, conductance: Estimate, context: StepContext
) -> dict[str, Estimate]:
    if thermal_parameters.is_lumped(context.model):
        return {
            "cp": thermal_parameters.divided_by(
                thermal_parameters.reciprocal(k1, "J/K"), "mass", "J/(kg.K)", context
            ),
            "h": thermal_parameters.divided_by(conductance, "area", "W/(m2.K)", context),
        }
    # The surface temperature gives Rconv and the time constant Cth·(Rcond + Rconv). Rcond follows from the known Cth.
    thermal_parameters.note_default("Cth", context)
    capacity = context.known.get("Cth", Estimate(context.model.value("Cth")))
    outer, whole = thermal_parameters.reciprocal(conductance, "K/W"), 1 / float(k2.value * capacity.value)
    inner = whole - float(outer.value)
    if inner <= 0:
        raise RunError(
            f"the cell cools as if its heat capacity were {1 / k1.value:.4g} J/K at most, but Cth is "
            f"{capacity.value:.4g} J/K. Check Cth, or use LumpedCell."
        )
    shares = [np.ptp(e.ci95) / 2 / e.value if e.ci95 else 0.0 for e in (k2, capacity, outer)]
    half_width = float(np.linalg.norm(np.array(shares) * np.array([whole, whole, outer.value])))
    return {
        "Rconv": outer,
        "Rcond": Estimate(inner, "K/W", ci95=(max(inner - half_width, 0.0), inner + half_width)),
    }


def _each(names: Sequence[str], each: Sequence[Cooling]) -> list[dict[str, object]]:
    return [
        {"file": name, "k1": one.k1.value, "k2": one.k2.value, "load": one.load, "rest": one.rest}
        for name, one in zip(names, each, strict=True)
    ]
