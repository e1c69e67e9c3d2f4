"""Fitting cp and h to a simulated log of the drive cycle, beside PyBOP with its `CellTemperature` model.

Both take the heat from the logged current and voltage, and start from the same guess with a model that is
built and warm. An optimum counts if the reference, run with its values, stays within 0.01 K of the truth and
of the other side's. PyBOP's fastest solver and optimiser that get there count. Our time is that of the
whole `fit`, which also finds the first temperature, the intervals and the warnings; PyBOP's is the search.
"""

import _cell
import _log
import _ours
import _peers
import numpy as np
from _settings import optional
from _timing import fastest

from battherm import fitting
from battherm.labdata.recording import Recording

TARGETS = {"Against PyBOP [times faster]": (">=", 200)}


def measure() -> dict[str, float]:
    model = _ours.cell().with_values(_log.START | {"dOCVdT": _log.ENTROPIC, "entropicShift": True})
    channels = _log.log("centred") | {"T_ambient": np.full(_cell.SECONDS + 1, _cell.T_AIR)}
    recording = Recording("drive cycle", channels, soc=_cell.SOC_START, simulated=True)

    def fit() -> dict[str, float]:
        estimates = fitting.fit(model, recording, list(_log.START), voltage="measured").estimates
        return {name: float(estimates[name].value) for name in _log.START}

    found = fit()
    seconds = fastest(fit)
    figures = {
        "battherm [ms]": 1e3 * seconds,
        "battherm's optimum from the truth [K]": _ours.accurate("battherm", _log.distance(found)),
    }
    with optional():
        peer = _peers.best("pybop_fit")
        figures |= {
            f"PyBOP: {peer['setting']} [ms]": 1e3 * peer["seconds"],
            "PyBOP's evaluations": peer["evaluations"],
            "PyBOP's optimum from the truth [K]": _ours.accurate("PyBOP", _log.distance(peer["found"])),
            "Between the optima [K]": _ours.accurate(
                "One of the optima", _log.distance(found, peer["found"])
            ),
            "Against PyBOP [times faster]": peer["seconds"] / seconds,
        }
    return figures
