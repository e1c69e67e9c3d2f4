"""A whole cell's heat capacity and conductance, as the parameters that each model has for them."""

from dataclasses import replace

import numpy as np

from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.estimates import Estimate
from battherm.step_support.context import StepContext

# The value at which each is off.
_EFFECTS = {"kCoolant": 0.0, "hNatural": 0.0, "emissivity": 0.0, "sensorCoupling": 1.0}


def is_lumped(model: Model) -> bool:
    """Return True for a model like LumpedCell and False for one like TwoResistorCell, or raise `InputError`."""
    for lumped, names in ((True, {"mass", "cp", "h", "area"}), (False, {"Cth", "Rcond", "Rconv"})):
        if names <= set(model.info.parameters):
            return lumped
    raise InputError(f"this step is for LumpedCell and TwoResistorCell, not {model.name}. Use `fit` instead.")


def effects_off(model: Model) -> dict[str, float]:
    """Return the values that leave one linear path to the air, and a sensor that reads the surface."""
    return {name: off for name, off in _EFFECTS.items() if name in model.info.parameters}


def further_effects(model: Model) -> list[str]:
    """Return the parameters in force that a single exponential decay towards the air does not allow for."""
    names = [name for name, off in effects_off(model).items() if model.value(name) != off]
    return [*names, "sensorLag"] if np.size(model.values.get("sensorLag", ())) else names


def held_estimates(context: StepContext) -> dict[str, Estimate]:
    """Return the known thermal values whose uncertainty carries over to a fit of the others."""
    return {n: e for n, e in context.known.items() if n in ("Cth", "mass", "area", "sensorLag", *_EFFECTS)}


def divided_by(estimate: Estimate, name: str, unit: str, context: StepContext) -> Estimate:
    """Return the estimate divided by the cell's `mass` or `area`, in `unit`."""
    size = float(context.model.value(name))
    if size <= 0:
        raise InputError(f"`{name}` is zero. Give the cell's under `parameters`.")
    note_default(name, context)
    low, high = (np.asarray(estimate.ci95) / size).tolist()
    return replace(estimate, value=float(estimate.value) / size, unit=unit, ci95=(low, high))


def reciprocal(estimate: Estimate, unit: str) -> Estimate:
    """Return one over a positive estimate, with its interval."""
    low, high = np.asarray(estimate.ci95).tolist()
    return replace(
        estimate, value=1 / estimate.value, unit=unit, ci95=(1 / high, 1 / low if low > 0 else np.inf)
    )


def note_default(name: str, context: StepContext) -> None:
    """Warn if a parameter that the result depends on has its default value."""
    if name not in context.known:
        value, unit = context.model.value(name), context.model.info.parameters[name].unit
        message = f"The result rests on the default {name} = {value:g} {unit}. Give or measure your cell's."
        context.notices.append(Notice("default_parameter", message))


def pooled(estimates: list[Estimate]) -> Estimate:
    """Return the mean of repeated tests. Its interval is the wider of their own and Student's for their scatter."""
    if len(estimates) == 1:
        return estimates[0]
    from scipy.stats import t as student

    values, count = np.array([e.value for e in estimates]), len(estimates)
    own = np.sqrt(np.mean([(np.ptp(np.asarray(e.ci95)) / 2) ** 2 for e in estimates]) / count)
    half_width = float(max(own, student.ppf(0.975, count - 1) * values.std(ddof=1) / np.sqrt(count)))
    mean = float(values.mean())
    return replace(estimates[0], value=mean, ci95=(max(mean - half_width, 0.0), mean + half_width))
