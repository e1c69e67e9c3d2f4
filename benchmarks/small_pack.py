"""A 2s3p pack of unequal, unequally cooled cells on 1,800 s of a drive cycle at 1 Hz, beside PyBaMM.

The cells are those of `drive_cycle`, without busbars, neighbours or a plate, which PyBaMM's model lacks. PyBaMM takes
the current as straight between its samples. For the differences, battherm holds that line's mean over each
twentieth of a second. For the times, it does so over each half second. Both must then be within 0.01 K of PyBaMM at a
tolerance of 1e-8, and PyBaMM's fastest setting that is counts. Both are built and warm.
"""

import _cell
import _ours
import _pack
import _peers
import numpy as np
from _timing import fastest

from battherm.model import Model

TARGETS = {"Largest difference in a cell's temperature [K]": ("<=", _cell.ACCURACY)}
_FINE, _COARSE = 20, 2


def _simulate(model: Model, pieces: int) -> dict[str, np.ndarray]:
    """Each sample is read under its own current, which then gives way to the piece's mean."""
    samples, current = _cell.drive_cycle(_pack.SECONDS)
    time = np.arange(_pack.SECONDS * pieces + 1) / pieces
    held = np.interp(time + 0.5 / pieces, samples, current)
    at = pieces * np.arange(len(samples))
    time, held, rows = np.insert(time, at, samples), np.insert(held, at, current), at + np.arange(len(at))
    inputs = {"current": _pack.PARALLEL * held, "T_ambient": _cell.T_AIR}
    return {
        name: values[rows] for name, values in model.simulate(time, inputs, ["T_cells", "I_cells"]).items()
    }


def measure() -> dict[str, float]:
    values = {
        "nSeries": _pack.SERIES,
        "nParallel": _pack.PARALLEL,
        "resistanceFactor": _pack.RESISTANCE_FACTORS,
        "capacityFactor": _pack.CAPACITY_FACTORS,
        "coolingFactor": _pack.COOLING_FACTORS,
        "Cth": _cell.MASS * _cell.CP,
        "kAir": _cell.H * _cell.AREA,
    }
    model = Model("CellPack", compiler="embedded")
    model = model.with_values(_ours.CIRCUIT | values | dict.fromkeys(("Rcond", "kSeries", "kParallel"), 0.0))
    fine = _simulate(model, _FINE)
    peer = _peers.best("pybamm_pack")
    temperatures, currents = np.array(peer["reference"]).swapaxes(1, 2)
    _ours.accurate("battherm", float(np.abs(_simulate(model, _COARSE)["T_cells"] - temperatures).max()))
    seconds = fastest(lambda: _simulate(model, _COARSE))
    return {
        "Largest rise of a cell [K]": temperatures.max() - _cell.T_AIR,
        "Largest difference in a cell's temperature [K]": np.abs(fine["T_cells"] - temperatures).max(),
        "Largest difference in a cell's current [A]": np.abs(fine["I_cells"] - currents).max(),
        "battherm [ms]": 1e3 * seconds,
        f"PyBaMM: {peer['setting']} [ms]": 1e3 * peer["seconds"],
        "Against PyBaMM [times faster]": peer["seconds"] / seconds,
    }
