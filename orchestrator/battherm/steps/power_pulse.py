"""Finds the thermal resistances from a cell's response to a known heat."""

import numpy as np

from battherm import fitting
from battherm.errors import InputError
from battherm.model import Model
from battherm.protocols import Segment, Until, record
from battherm.step_support.cell_tests import HOUR, plus_minus, with_ambient
from battherm.step_support.context import Outcome, StepContext
from battherm.step_support.options.heating import HeatingOptions, widened
from battherm.step_support.outcomes import comparison_results, thermal_parameters

_USUAL = Segment(4 * HOUR, heat=0.879)


class PowerPulseOptions(HeatingOptions):
    """The options of the `power_pulse` step."""


def check(options: PowerPulseOptions, context: StepContext) -> None:
    """Check that the model is a lumped or a two-resistor cell."""
    thermal_parameters.is_lumped(context.model)


def run(options: PowerPulseOptions, context: StepContext) -> Outcome:
    """Set `h` and `cp`, or `Rconv` and `Rcond`. The test gives two parameters, so `Cth` has to be known."""
    lumped = thermal_parameters.is_lumped(context.model)
    names = ["h", "cp"] if lumped else ["Rconv", "Rcond"]
    for name in ("mass", "area") if lumped else ("Cth",):
        thermal_parameters.note_default(name, context)
    tests = [with_ambient(test, context) for test in options.heated(context, _USUAL, rest=2 * HOUR)]
    for test in tests:
        if not test["heat"].any():
            raise InputError(f"{test.name}: no heat goes in. Check the `heat` channel, or state the power.")
    thermal = thermal_parameters.held_estimates(context)
    result = fitting.fit(context.model, tests, names, known=thermal, channels=["T_surface"])
    found = {
        name: widened(result.estimates[name], options.relative_heat_uncertainty(context)) for name in names
    }
    heat = max(float(test["heat"].max()) for test in tests)
    resistance, time_constant = _response(result.model, lumped)
    if thermal_parameters.further_effects(result.model):
        air = float(np.nanmean(tests[0]["T_ambient"]))
        resistance, time_constant = _simulated_response(result.model, heat, air)
    listed = ", ".join(f"{name} = {plus_minus(e, e.unit)}" for name, e in found.items())
    return Outcome(
        summary=f"{listed}; time constant {time_constant:.4g} s.",
        found=found,
        results={
            "heat": heat,
            "plateau": heat * resistance,
            "time_constant": time_constant,
            "errors": comparison_results.errors(result.comparisons),
        },
        table=comparison_results.table(result.comparisons),
        figures=comparison_results.figures(result.comparisons),
        notices=result.notices,
    )


def _response(model: Model, lumped: bool) -> tuple[float, float]:
    """The surface's steady rise a watt, and the time constant."""
    value = {
        name: float(model.value(name))
        for name in (("mass", "cp", "h", "area") if lumped else ("Cth", "Rcond", "Rconv"))
    }
    if lumped:
        resistance = 1 / (value["h"] * value["area"])
        return resistance, value["mass"] * value["cp"] * resistance
    return value["Rconv"], value["Cth"] * (value["Rcond"] + value["Rconv"])


def _simulated_response(model: Model, heat: float, air: float) -> tuple[float, float]:
    """As `_response`, where no closed form holds: the time is that to 63 % of the steady rise."""
    around = {name: air for name in ("T_ambient", "T_coolant") if name in model.info.inputs}
    soaked = model.with_values({"T_start": air})
    rise = float(soaked.steady({"Q_extra": heat, **around}, ["T_surface"])["T_surface"]) - air
    until = Until("T_surface", air - rise * np.expm1(-1), rising=True)
    rows = record(soaked, [Segment(heat=heat, inputs=around, until=[until])], every=HOUR)
    return rise / heat, float(rows["time"][-1])
