"""Tables that share an axis: when a step gives one a new grid, the others move to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from battherm.characterisation.resistance_lookup import look_up
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.step_support.context import StepContext

_LEAST_RESISTANCE = 1e-9  # Ω, as in the models


def regridded(context: StepContext, names: list[str], axes: Mapping[str, Array]) -> dict[str, Estimate]:
    """Those of `names` that are known as tables, on new `axes` of SOC and perhaps temperature."""
    model = context.model
    old, new = [np.asarray(model.value(axis)) for axis in axes], list(axes.values())

    def moved(table: Array) -> Array:
        if len(new) == 1:
            return np.interp(new[0], old[0], table)
        positive = np.maximum(table, _LEAST_RESISTANCE)  # an interval may start at zero
        return look_up(positive, (old[0], old[1]), (new[0], new[1]), float(model.value("activationEnergy")))

    found = {}
    for name in names:
        known = context.known.get(name)
        if known is None or not np.ndim(known.value):
            continue
        interval = None
        if known.ci95 is not None and np.isfinite(known.ci95).all():
            interval = moved(np.asarray(known.ci95[0])), moved(np.asarray(known.ci95[1]))
        value, determined = moved(np.asarray(known.value)), bool(np.all(known.determined))
        found[name] = replace(known, value=value, ci95=interval, determined=determined)
    return found
