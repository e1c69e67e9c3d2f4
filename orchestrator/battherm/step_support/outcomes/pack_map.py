"""A run of a pack of single cells as a map, and the cell that got hottest."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battherm.labdata.channels import ZERO_CELSIUS
from battherm.messages.figures import PackMap
from battherm.model import Model
from battherm.quantities.values import Array

_FRAMES = 60


def pack_map(model: Model, rows: Mapping[str, Array]) -> PackMap:
    """Map temperature and current at even times, and at the moments of the hottest cell and the largest current."""
    time, temperature, current = rows["time"], rows["T_cells"], rows["I_cells"]
    even = np.searchsorted(time, np.linspace(time[0], time[-1], _FRAMES + 1), "right") - 1
    frames = np.unique(np.r_[even, temperature.max(axis=1).argmax(), np.abs(current).max(axis=1).argmax()])
    shape = (len(frames), -1, int(model.value("nParallel")))
    layers = {
        "Temperature [°C]": temperature[frames].reshape(shape) - ZERO_CELSIUS,
        "Current [A]": current[frames].reshape(shape),
    }
    caption = (
        "It opens at the hottest moment. The current's colours span each moment. Coolant enters at group 1."
    )
    return PackMap("The cells", [f"{seconds / 60:.4g} min" for seconds in time[frames]], layers, caption)


def hottest_cell(model: Model, rows: Mapping[str, Array]) -> dict[str, Any]:
    """Return the number of the cell that got hottest, its group and its place in that, all from 1, and the time."""
    row, cell = np.unravel_index(rows["T_cells"].argmax(), rows["T_cells"].shape)
    group, place = divmod(int(cell), int(model.value("nParallel")))
    return {"cell": int(cell) + 1, "group": group + 1, "place": place + 1, "time": float(rows["time"][row])}
