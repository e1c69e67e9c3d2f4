"""A three-zone pack stepped by the matrix exponential, apart from the product."""

import numpy as np
from scipy.linalg import expm

from battherm.labdata.recording import Recording
from battherm.model import Model

SHARE = np.array([0.1, 0.8, 0.1])
PACK = {
    "Cth": 42100.0,
    "kZone": [0.3, 0.2],
    "kAmbient": [0.4, 1.5, 0.1],
    "kZoneFan": [1.5, 1.0],
    "kAmbientFan": [3.0, 14.0, 1.0],
}
ZERO = 273.15


def model(**values):
    return Model("ZonePack").with_values({"massShare": SHARE} | values)


def conductances(links, losses):
    chain = np.diff(np.eye(len(losses)), axis=0)
    return chain.T @ np.diag(links) @ chain + np.diag(losses)


def zones(every, heat, air, fan, values=PACK):
    """`fan` is a list of states, or a function of the hottest zone and the last state."""
    steps = []
    for suffix in ("", "Fan"):
        losses = np.array(values[f"kAmbient{suffix}"])
        rates = np.zeros((5, 5))
        rates[:3] = np.c_[-conductances(values[f"kZone{suffix}"], losses), SHARE, losses]
        rates[:3] /= (values["Cth"] * SHARE)[:, None]
        steps.append(expm(every * rates)[:3])
    found, on = [np.full(3, air[0])], False
    for k in range(len(heat) - 1):
        on = fan(found[-1].max(), on) if callable(fan) else fan[k]
        found.append(steps[int(on)] @ np.r_[found[-1], heat[k], air[k]])
    return np.array(found)


def bms_log(every, heat, air, fan, *, logs_fan=True, step=0.0, values=PACK):
    found = zones(every, heat, air, fan, values)
    if step:
        found = ZERO + step * np.round(
            (found - ZERO + np.random.default_rng(0).normal(0, 0.1, found.shape)) / step
        )
    channels = {"time": every * np.arange(len(heat)), "heat": heat, "T_ambient": air}
    channels |= {"T_min": found.min(axis=1), "T_max": found.max(axis=1)} | ({"fan": fan} if logs_fan else {})
    return Recording("bms", {name: np.asarray(column, float) for name, column in channels.items()})
