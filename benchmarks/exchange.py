"""A cell exported for PyBaMM and for thevenin, run in those packages, beside its own FMU.

The cells are made up, and have only what each package can hold. Their maps are over five states of charge and
three temperatures, and they start full at 5 °C. The load is 40 seeded steps of 20 to 90 s between 1C of charge
and 3C of discharge. Each package runs at its default solver settings. The figures are the largest differences
in any second. Simscape is not run.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from _peers import answer_of

from battherm import Model
from battherm.exchange.targets import Target, export_cell
from battherm.exporting import Pedigree

AIR = 278.15
_SHAPE = np.outer([1.8, 1.2, 1.0, 1.0, 1.1], [2.6, 1.0, 0.7])
_CIRCUIT: dict[str, Any] = {
    "capacity": 3 * 3600.0,
    "ocv": [3.0, 3.5, 3.65, 3.9, 4.2],
    "temperatureGrid": [273.15, 298.15, 318.15],
    "Rdischarge": 0.02 * _SHAPE,
    "Rcharge": 0.02 * _SHAPE,
    "Rpair": [0.008 * _SHAPE, 0.012 * _SHAPE[::-1]],
    "tauPair": [8.0, 120.0],
    "T_start": AIR,
}
_LUMPED = {"mass": 0.046, "cp": 1050.0, "h": 15.0, "area": 0.0042}
_BEYOND_THEVENIN = {"Rcharge": 0.016 * _SHAPE, "dOCVdT": [-4e-4, -1e-4, 2e-4, 0.0]}
_FLAT = {"ocv": [2.9, 3.3, 3.3, 3.3, 3.4], "Cth": 48.0, "Rcond": 3.0, "Rconv": 12.0}
CASES: dict[str, tuple[Target, str, dict[str, Any]]] = {
    "PyBaMM, one temperature": ("pybamm", "LumpedCell", _LUMPED | _BEYOND_THEVENIN),
    "PyBaMM, core and surface, flat OCV": ("pybamm", "TwoResistorCell", _FLAT | _BEYOND_THEVENIN),
    "thevenin": ("thevenin", "LumpedCell", _LUMPED),
}
_LIMITS = {"temperature [K]": 0.05, "voltage [mV]": 2.0}
TARGETS = {f"{case}: {label}": ("<=", limit) for case in CASES for label, limit in _LIMITS.items()}


def _steps() -> list[tuple[float, float]]:
    random = np.random.default_rng(0)
    drawn = zip(random.uniform(-3, 9, 39).round(2), random.integers(20, 90, 39), strict=True)
    return [(6.0, 90.0), *((float(current), float(seconds)) for current, seconds in drawn)]


def measure() -> dict[str, float]:
    steps, figures = _steps(), {}
    starts = np.cumsum([0.0, *(seconds for _, seconds in steps)])
    time = np.concatenate([start + np.arange(t + 1) for start, (_, t) in zip(starts, steps, strict=False)])
    current = np.concatenate([np.full(int(seconds) + 1, amperes) for amperes, seconds in steps])
    for case, (target, name, values) in CASES.items():
        model = Model(name).with_values(_CIRCUIT | values)
        ours = model.simulate(time, {"current": current, "T_ambient": AIR})
        with tempfile.TemporaryDirectory() as folder:
            handed = export_cell(model, Path(folder, "cell.py"), target, Pedigree())
            if handed.left_out:
                raise RuntimeError(handed.summary)
            theirs = answer_of("exported_cell", target, handed.files[0], json.dumps(steps))
        gaps = {output: np.abs(ours[output] - rows).max() for output, rows in theirs.items()}
        figures[f"{case}: rise [K]"] = ours["T_cell"].max() - AIR
        figures[f"{case}: voltage [mV]"] = 1e3 * gaps.pop("voltage")
        figures[f"{case}: temperature [K]"] = max(gaps.values())
    return figures
