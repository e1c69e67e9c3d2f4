"""Chooses the grid of an entropic table that has none yet."""

from collections.abc import Sequence

import numpy as np

from battherm.fitting.replay import Replay
from battherm.model import Model
from battherm.quantities.values import Array

_SPACING = 0.1
_TABLE, _GRID = "dOCVdT", "dOCVdTGrid"


def needs_grid(model: Model, estimate: Sequence[str]) -> bool:
    """Return whether `dOCVdT` is estimated without a grid. A grid that was set earlier is kept."""
    if _TABLE not in estimate or _GRID not in model.info.parameters or model.source is None:
        return False
    tables = (_GRID, _TABLE, f"{_TABLE}Aged")
    return "soc" in model.info.outputs and not any(np.ptp(model.values.get(name, 0.0)) for name in tables)


def with_grid(model: Model, replays: Sequence[Replay]) -> tuple[Model, dict[str, Array]]:
    """Return the model with a grid for `dOCVdT`, and that grid by its name.

    The knots are about 0.1 apart over the SOC that the recordings pass through. Where the SOC hardly changes,
    the table stays flat.
    """
    visited = np.concatenate([r.run(r.schedule, r.first_guess(), ["soc"], {})["soc"] for r in replays])
    low, high = np.round(np.clip([visited.min(), visited.max()], 0.0, 1.0), 3)
    count = round((high - low) / _SPACING) + 1
    if count < 2:
        return model, {}
    grid = np.linspace(low, high, count)
    flat = {
        name: np.full(count, np.mean(model.value(name)))
        for name in (_TABLE, f"{_TABLE}Aged")
        if name == _TABLE or name in model.values
    }
    return model.with_values({_GRID: grid, **flat}), {_GRID: grid}
