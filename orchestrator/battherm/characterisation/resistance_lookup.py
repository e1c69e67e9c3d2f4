"""Reads a resistance map at other points, through an FMU of the library's functions."""

from collections.abc import Mapping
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
    soc, temperature = np.meshgrid(*new_grid, indexing="ij")
    return MapReader(*grid, activation_energy).at(table, soc.ravel(), temperature.ravel()).reshape(soc.shape)


class MapReader:
    """Reads tables on one grid of states of charge, and of temperatures in K."""

    def __init__(self, soc: Array, temperature: Array, activation_energy: float) -> None:
        self._model = _lookup_model().with_values(
            {"socGrid": soc, "temperatureGrid": temperature, "activationEnergy": activation_energy}
        )

    def at(
        self,
        table: Array,
        soc: Array,
        temperature: Array,
        current: Array | float = 1.0,
        dependence: Mapping[str, float] | None = None,
    ) -> Array:
        """Return the table's value at each point. `dependence` holds the parameters of the current's effect."""
        # The model has no states, so each row of inputs is one independent point.
        time, inputs = np.arange(len(soc), dtype=float), {"soc": soc, "T": temperature, "current": current}
        return self._model.simulate(time, inputs, ["R"], map=table, **(dependence or {}))["R"]


@cache
def _lookup_model() -> Model:
    """The embedded compiler builds it: that needs no other tool, and callers have no compiler to pass on."""
    return Model("ResistanceLookup", Path(__file__).with_name("ResistanceLookup.mo"), "embedded")
