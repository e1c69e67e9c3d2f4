"""A scenario that plays the benchmark's drive cycle on its cell."""

import json
from pathlib import Path

import _cell
import _ours
import numpy as np

from battherm.labdata import write_csv


def write(folder: Path, seconds: int) -> Path:
    """`seconds` is one drive cycle, or a whole number of pairs of cycles, forth and back."""
    length = min(seconds, 2 * _cell.SECONDS)
    time, current = _cell.drive_cycle(length)
    write_csv(folder / "drive.csv", {"time": time, "current": current})
    declared = _ours.cell().info.parameters
    segment = {
        "profile": {"file": "drive.csv", "discharge": "positive"},
        "T_ambient": f"{_cell.T_AIR} K",
        "repeat": seconds // length,
    }
    scenario = {
        "version": 1,
        "model": "LumpedCell",
        "parameters": {name: _with_unit(v, declared[name].unit) for name, v in _ours.PARAMETERS.items()},
        "steps": [{"simulate": {"protocol": [segment]}}],
    }
    path = folder / "drive.yaml"
    path.write_text(json.dumps(scenario, indent=1), encoding="utf-8")
    return path


def _with_unit(value: float | np.ndarray, unit: str) -> object:
    if np.ndim(value):
        return [_with_unit(entry, unit) for entry in np.asarray(value)]
    return float(value) if unit == "1" else f"{value} {unit}"
