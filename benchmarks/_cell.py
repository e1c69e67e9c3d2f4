"""The work that every tool does: a made-up 3 Ah cell on a made-up drive cycle, and its reference.

The peers' environment imports this too, so it needs nothing but NumPy. All values are illustrative, and SI.

Tools read a sampled current in three ways: `held` until the next sample, `centred` on its sample, or `linear`
between samples. Each tool may take the way that suits it, and is judged against the reference for that way.
"""

from bisect import bisect_right
from functools import cache
from typing import Literal

import numpy as np

Between = Literal["held", "centred", "linear"]

ACCURACY = 0.01  # K
SECONDS = 4800
CAPACITY = 3.0 * 3600
SOC_START = 0.95
T_AIR = 293.15
MASS, AREA, CP, H = 0.048, 0.0043, 1050.0, 22.0
TAU = 25.0

SOC_GRID = np.linspace(0, 1, 11)
TEMPERATURE_GRID = np.array([273.15, 283.15, 298.15, 318.15])
OCV = np.array([3.00, 3.38, 3.49, 3.57, 3.63, 3.70, 3.80, 3.89, 3.98, 4.07, 4.19])
ENTROPIC = 1e-6 * np.array([-380, -300, -190, -90, 10, 70, 100, 60, 20, -10, -40])
_OVER_SOC = np.array([1.9, 1.45, 1.2, 1.08, 1.02, 1.0, 1.0, 1.01, 1.03, 1.06, 1.1])[:, None]
# The temperature has more effect at low SOC, so that neither map is a product of two curves.
R_SERIES = 0.024 * _OVER_SOC * np.array([2.0, 1.45, 1.0, 0.74]) ** (1.2 - 0.3 * SOC_GRID[:, None])
R_PAIR = 0.016 * _OVER_SOC**1.5 * np.array([2.7, 1.75, 1.0, 0.58]) ** (1.2 - 0.3 * SOC_GRID[:, None])

_SOCS, _TEMPERATURES = SOC_GRID.tolist(), TEMPERATURE_GRID.tolist()
_SUBSTEPS = 2


def drive_cycle(seconds: int = SECONDS) -> tuple[np.ndarray, np.ndarray]:
    """Time and current at 1 Hz: accelerating, cruising, braking and standing, with random variation.

    Beyond one cycle, every second one is played with the opposite sign, so that the cell never runs empty.
    """
    random = np.random.default_rng(0)
    trips = []
    for _ in range(SECONDS // 40):
        accelerate, cruise, brake, stand = random.integers([5, 20, 4, 3], [15, 70, 10, 20])
        levels = [random.uniform(4, 10), random.uniform(0.8, 2.8), random.uniform(-5, -2), 0.0]
        trips.append(np.repeat(levels, [accelerate, cruise, brake, stand]))
    demand = np.concatenate(trips)[:SECONDS]
    demand = demand * (1 + 0.2 * random.standard_normal(SECONDS))
    current = 0.9 * np.convolve(demand, [0, 0.5, 0.3, 0.2])[:SECONDS]
    return np.arange(seconds + 1.0), np.resize(np.r_[current, -current], seconds + 1)


def _locate(soc: float) -> tuple[int, float]:
    i = min(max(bisect_right(_SOCS, soc) - 1, 0), len(_SOCS) - 2)
    return i, (soc - _SOCS[i]) / (_SOCS[i + 1] - _SOCS[i])


def curve(values: list[float], soc: float) -> float:
    i, weight = _locate(soc)
    return values[i] + weight * (values[i + 1] - values[i])


def resistance(table: list[list[float]], soc: float, temperature: float) -> float:
    """Linear over the state of charge, and Arrhenius between the table's temperatures."""
    i, weight = _locate(soc)
    j = min(max(bisect_right(_TEMPERATURES, temperature) - 1, 0), len(_TEMPERATURES) - 2)
    low, high = table[i], table[i + 1]
    cold, warm = low[j] + weight * (high[j] - low[j]), low[j + 1] + weight * (high[j + 1] - low[j + 1])
    share = (1 / temperature - 1 / _TEMPERATURES[j]) / (1 / _TEMPERATURES[j + 1] - 1 / _TEMPERATURES[j])
    return cold * (warm / cold) ** share


@cache
def reference(
    between: Between = "held",
    seconds: int = SECONDS,
    *,
    entropic: float | None = None,
    cp: float = CP,
    h: float = H,
    substeps: int = _SUBSTEPS,
) -> tuple[np.ndarray, np.ndarray]:
    """Temperature and voltage by classical Runge-Kutta. `entropic` puts a constant in place of the table."""
    series, pair, ocv = R_SERIES.tolist(), R_PAIR.tolist(), OCV.tolist()
    slopes = ENTROPIC.tolist() if entropic is None else [entropic] * len(ocv)

    def rates(state: np.ndarray, current: float) -> np.ndarray:
        soc, over_pair, temperature = state.tolist()
        drop = current * resistance(series, soc, temperature) + over_pair
        heat = current * (drop - temperature * curve(slopes, soc))
        charging = (current * resistance(pair, soc, temperature) - over_pair) / TAU
        return np.array(
            [-current / CAPACITY, charging, (heat - h * AREA * (temperature - T_AIR)) / (MASS * cp)]
        )

    currents = drive_cycle(seconds)[1].tolist()
    state, step, rows = np.array([SOC_START, 0.0, T_AIR]), 1 / substeps, []
    for current, following in zip(currents, [*currents[1:], 0.0], strict=True):
        soc, over_pair, temperature = state.tolist()
        drop = current * resistance(series, soc, temperature) + over_pair
        rows.append((temperature, curve(ocv, soc) - drop))
        rise = (following - current) * step if between == "linear" else 0.0
        for part in range(substeps):
            first = following if between == "centred" and 2 * part >= substeps else current + part * rise
            a = rates(state, first)
            b = rates(state + step / 2 * a, first + rise / 2)
            c = rates(state + step / 2 * b, first + rise / 2)
            d = rates(state + step * c, first + rise)
            state = state + step / 6 * (a + 2 * (b + c) + d)
    temperatures, voltages = np.array(rows).T
    return temperatures, voltages


def gap(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.max(np.abs(first - second)))
