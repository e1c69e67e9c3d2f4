"""A cell with one RC pair, tables and reversible heat on a 4,800 s drive cycle at 1 Hz, beside two peers.

Each side gives the temperature and the voltage at every second, from a model that is built and warm. Each
must be within 0.01 K of a Runge-Kutta reference. A peer tries its solvers from loose tolerances to tight, and
its fastest accurate one counts. battherm is told that accuracy, and is also timed at its default.
Times are the least of three runs or more.
"""

from functools import partial

import _cell
import _ours
import _peers
from _settings import optional
from _timing import fastest

TARGETS = {"Against PyBaMM [times faster]": (">=", 300), "Against thevenin [times faster]": (">=", 200)}


def measure() -> dict[str, float]:
    exact, cycle = _ours.cell(), _cell.drive_cycle()
    figures = {}
    for name, model in {
        "battherm by default": exact,
        "battherm": exact.with_accuracy(_cell.ACCURACY),
    }.items():
        work = partial(_ours.simulate, model, *cycle)
        error = _ours.accurate(name, _cell.gap(work(), _cell.reference()[0]))
        figures |= {f"{name} [ms]": 1e3 * fastest(work), f"{name}, error [K]": error}
    with optional():
        for peer in map(_peers.best, ("pybamm_cycle", "thevenin_cycle")):
            figures |= {
                f"{peer['name']}: {peer['setting']} [ms]": 1e3 * peer["seconds"],
                f"{peer['name']}, error [K]": _ours.accurate(peer["name"], peer["error"]),
                f"Against {peer['name']} [times faster]": 1e3 * peer["seconds"] / figures["battherm [ms]"],
            }
    return figures
