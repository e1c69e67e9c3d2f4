"""The cost of a 96s4p `CellPack`, beside one with about a tenth of its cells.

The cells are those of `drive_cycle`, with scatter, busbars, neighbours and a cold plate under flow. A build is one
whole process, from empty caches. Memory is that of Python and the C compiler together.
A run is an hour of the drive cycle at 1 Hz, with every output of every cell at every second, on the loaded FMU.
"""

import pickle
import sys
import tempfile
from pathlib import Path

import _cell
import _ours
from _processes import cost
from _settings import sized
from _timing import timed

from battherm.model import Model

TARGETS = {
    "96s4p, build [s]": ("<=", 120),
    "96s4p, build's peak memory [MB]": ("<=", 3000),
    "96s4p, an hour's run [s]": ("<=", 10),
    "For ten times the cells, build [times]": ("<=", 15),
    "For ten times the cells, run [times]": ("<=", 15),
}
_PARALLEL = 4
_PACK = {"Cth": _cell.MASS * _cell.CP, "resistanceScatter": 0.05, "capacityScatter": 0.02}
_PACK |= {"Rtab": 5e-4, "Rrail": 2e-4, "Rlink": 1e-4, "nParallel": _PARALLEL}
_BUILD = """
import pickle, shutil, sys
from battherm.model import Model
values = pickle.loads(open("values", "rb").read())
shutil.copy(Model("CellPack", compiler="embedded").with_values(values).fmu_path(), "pack.fmu")
"""


def pack_cost(series: int) -> dict[str, float]:
    values = _ours.CIRCUIT | _PACK | {"nSeries": sized(series, tiny=1)}
    time, current = _cell.drive_cycle(3600)
    inputs = {"current": _PARALLEL * current, "massFlow": 1e-3 * series}
    inputs |= dict.fromkeys(("T_ambient", "T_coolant"), _cell.T_AIR)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "values").write_bytes(pickle.dumps(values))
        build = cost([sys.executable, "-c", _BUILD], folder, {"BATTHERM_CACHE": str(folder / "cache")})
        model = Model(folder / "pack.fmu")
        model = model.with_values({n: v for n, v in values.items() if n in model.info.parameters})
        model.simulate(time[:2], {})
        run, _ = timed(lambda: model.simulate(time, inputs))
    return {"build [s]": build.seconds, "build's peak memory [MB]": build.megabytes, "an hour's run [s]": run}


def measure() -> dict[str, float]:
    costs = {series: pack_cost(series) for series in (10, 96)}
    figures = {
        f"{series}s4p, {label}": value for series, each in costs.items() for label, value in each.items()
    }
    for name, label in (("build", "build [s]"), ("run", "an hour's run [s]")):
        figures[f"For ten times the cells, {name} [times]"] = costs[96][label] / costs[10][label] * 10 / 9.6
    return figures
