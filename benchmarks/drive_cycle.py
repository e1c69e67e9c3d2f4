"""A cell with one RC pair, tables and reversible heat on a 4,800 s drive cycle at 1 Hz, beside two peers.

Each side gives the temperature and the voltage at every second, from a model that is built and warm. Each
must be within 0.01 K of a Runge-Kutta reference. A peer tries its solvers from loose tolerances to tight, and
its fastest accurate one counts. Times are the least of three runs or more.
"""

import _cell
import _ours
import _peers
from _timing import fastest

TARGETS = {"Against PyBaMM [times faster]": (">=", 200), "Against thevenin [times faster]": (">=", 200)}


def measure() -> dict[str, float]:
    peers = [_peers.best("pybamm_cycle"), _peers.best("thevenin_cycle")]
    model, cycle = _ours.cell(), _cell.drive_cycle()
    error = _ours.accurate("battherm", _cell.gap(_ours.simulate(model, *cycle), _cell.reference()[0]))
    seconds = fastest(lambda: _ours.simulate(model, *cycle))
    figures = {"battherm [ms]": 1e3 * seconds, "battherm's error [K]": error}
    for peer in peers:
        figures |= {
            f"{peer['name']}: {peer['setting']} [ms]": 1e3 * peer["seconds"],
            f"{peer['name']}'s error [K]": _ours.accurate(peer["name"], peer["error"]),
            f"Against {peer['name']} [times faster]": peer["seconds"] / seconds,
        }
    return figures
