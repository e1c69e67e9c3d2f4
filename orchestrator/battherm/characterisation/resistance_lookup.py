"""Reads a resistance map at other points, through an FMU of the library's function `resistance`."""

from functools import cache
from pathlib import Path

import numpy as np

from battherm.model import Model
from battherm.quantities.values import Array


def look_up(
    table: Array, grid: tuple[Array, Array], new_grid: tuple[Array, Array], activation_energy: float = 0.0
) -> Array:
    """Return the values that a cell model would read from `table` at the points of `new_grid`.

    Parameters
    ----------
    table
        Positive values over [soc, temperature], in any unit.
    grid, new_grid
        Rising states of charge, and rising temperatures in K.
    activation_energy
        In J/mol. It is used only where `grid` has one temperature.

    Returns
    -------
    Array
        Values over `new_grid`, in the unit of `table`.
    """
    if all(map(np.array_equal, grid, new_grid)):
        return table
    model = _lookup_model().with_values(
        {"socGrid": grid[0], "temperatureGrid": grid[1], "map": table, "activationEnergy": activation_energy}
    )
    soc, temperature = np.meshgrid(*new_grid, indexing="ij")
    # The model has no states, so each row of inputs is one independent point.
    time = np.arange(soc.size, dtype=float)
    found = model.simulate(time, {"soc": soc.ravel(), "T": temperature.ravel()}, ["R"])
    return found["R"].reshape(soc.shape)


@cache
def _lookup_model() -> Model:
    """The embedded compiler builds it: that needs no other tool, and callers have no compiler to pass on."""
    return Model("ResistanceLookup", Path(__file__).with_name("ResistanceLookup.mo"), "embedded")
