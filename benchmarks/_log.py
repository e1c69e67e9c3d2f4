"""The simulated log that both sides fit, and the test of having reached the optimum.

PyBOP's `CellTemperature` has one entropic coefficient, which also shifts the OCV, so the log's cell has too.
"""

import _cell
import numpy as np

ENTROPIC = -1e-4  # V/K
T_OCV = 298.15
NOISE = 0.02  # K
START = {"cp": 700.0, "h": 35.0}


def log(between: _cell.Between) -> dict[str, np.ndarray]:
    """The noise is the same either way, so both logs have the same optimum."""
    time, current = _cell.drive_cycle()
    temperature, voltage = _cell.reference(between, entropic=ENTROPIC)
    return {
        "time": time,
        "current": current,
        "voltage": voltage + ENTROPIC * (temperature - T_OCV),
        "T_surface": temperature + np.random.default_rng(1).normal(0, NOISE, len(time)),
    }


def distance(first: dict[str, float], second: dict[str, float] | None = None) -> float:
    """The largest gap in K between the reference's runs for two pairs of cp and h; by default, the truth."""
    one, other = (_cell.reference(entropic=ENTROPIC, **values)[0] for values in (first, second or {}))
    return _cell.gap(one, other)
