"""Tables that share an axis: when a step gives one a new grid, the others move to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from battherm.characterisation.gridding import GriddedMap
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.step_support.context import StepContext


def regridded(context: StepContext, names: list[str], axes: Mapping[str, Array]) -> dict[str, Estimate]:
    """Those of `names` that are known as tables, on new `axes` of SOC and perhaps temperature."""
    model = context.model
    old, new = [np.asarray(model.value(axis)) for axis in axes], list(axes.values())

    def moved(table: Array) -> Array:
        if len(new) == 1:
            return np.interp(new[0], old[0], table)
        surface = GriddedMap(
            soc=old[0], temperature=old[1], logarithm=np.log(table), error=np.zeros(table.shape)
        )
        return np.exp(surface.on(new[0], new[1], float(model.value("activationEnergy"))).logarithm)

    found = {}
    for name in names:
        if name in context.known and np.ndim((known := context.known[name]).value):
            bounded = known.ci95 is not None and np.isfinite(known.ci95).all()
            found[name] = replace(
                known,
                value=moved(np.asarray(known.value)),
                ci95=(moved(np.asarray(known.ci95[0])), moved(np.asarray(known.ci95[1])))
                if known.ci95 and bounded
                else None,
                determined=bool(np.all(known.determined)),
            )
    return found
