"""The 95 % bands of a simulated protocol, from an earlier fit."""

from collections.abc import Mapping

import numpy as np

from battherm import labdata
from battherm.errors import InputError, RunError
from battherm.fitting import FitResult
from battherm.fitting.comparison import Band
from battherm.fitting.uncertainty.bands import BandModel
from battherm.messages.figures import Panel, Plot, Series
from battherm.model import Model
from battherm.quantities.values import Array, Value
from battherm.step_support.context import StepContext

_VOLTAGE = "predicted"


def band_model(context: StepContext, model: Model) -> BandModel:
    """Return that of the last fit that suits a simulation of `model`, or raise `InputError`."""
    for done in reversed(list(context.earlier.values())):
        fit = done.shared
        is_own = isinstance(fit, FitResult) and fit.model.name == model.name
        if is_own and fit._bands and fit._bands.channels(model, _VOLTAGE):
            return fit._bands
    raise InputError(
        "no earlier fit says how far this simulation can be off. It needs a `fit` of a temperature with "
        "`voltage: predicted`, whose values are all still in force."
    )


def bands(source: BandModel, model: Model, rows: Mapping[str, Array]) -> dict[str, Band]:
    """Return each temperature's band at the rows. A segment with `until` keeps the length that it had."""
    names = source.channels(model, _VOLTAGE)
    inputs = {name: rows[name] for name in model.info.inputs if name in rows}
    is_soaked = "T_start" in model.info.parameters and "T_start" not in model.values and "T_ambient" in rows
    start = {"T_start": float(rows["T_ambient"][0])} if is_soaked else {}

    def simulated(values: Mapping[str, Value]) -> Mapping[str, Array] | RunError:
        try:
            return model.simulate(rows["time"], inputs, names, **start, **values)
        except RunError as error:
            return error

    return source.bands(
        lambda trials: list(map(simulated, trials)), {name: rows[name] for name in names}, _VOLTAGE
    )


def plot(rows: Mapping[str, Array], found: Mapping[str, Band]) -> Plot:
    """Return the temperatures with their bands."""
    curves = []
    for name, ends in found.items():
        header, (values, low, high) = labdata.display("Temperature", np.array([rows[name], *ends]), "K")
        curves.append(Series(name, rows["time"] / 60, values, band=(low, high)))
    return Plot("Temperatures with their 95 % bands", "Time [min]", [Panel(header, curves)])
