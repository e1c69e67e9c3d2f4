"""Logs worked out without the product, of a cell with Cth = 100 J/K that loses 0.2 W/K."""

import numpy as np

from battherm.labdata.recording import Recording
from battherm.model import Model

AIR = 298.15
CAPACITY, LOSS = 100.0, 0.2


def lumped(**values):
    """Its true values are cp = 1000 and h = 20."""
    cell = {"mass": 0.1, "area": 0.01, "cp": 1000, "h": 20, "ocv": 3.6, "capacity": 36000, "dOCVdT": 0}
    return Model("LumpedCell").with_values(cell | values)


def rise(time, on=0.0, off=np.inf, tau=CAPACITY / LOSS):
    """The share of the plateau reached under a heat between two instants."""
    return np.exp(-np.maximum(time - off, 0) / tau) - np.exp(-np.maximum(time - on, 0) / tau)


def stepped(time, heat):
    """The exact temperature under a heat that is held from each sample to the next."""
    above = np.zeros(len(time))
    for k, kept in enumerate(np.exp(-np.diff(time) * LOSS / CAPACITY)):
        above[k + 1] = kept * above[k] + (1 - kept) * heat[k] / LOSS
    return AIR + above


def log(time, *, gaps=(), soc=0.5, **channels):
    every = {"time": time, "T_ambient": AIR} | channels
    return Recording("log", {n: np.full(len(time), v, float) for n, v in every.items()}, soc, gaps)


def heat_pulse(noise=0.02, seed=0):
    """1 W from 100 to 2100 s."""
    time = np.arange(0, 4000.0, 5)
    surface = AIR + rise(time, 100, 2100) / LOSS + np.random.default_rng(seed).normal(0, noise, len(time))
    return log(time, heat=(time >= 100) & (time < 2100), T_surface=surface)


def network_pulse(noise=0.02):
    """The 6.5 Ah cell, with Cth = 272 J/K, Rcond = 1.8 K/W and Rconv = 3.371 K/W, from its surface."""
    time = np.arange(0, 9000.0, 10)
    surface = AIR + 0.879 * 3.371 * rise(time, 100, 6000, tau=272 * (1.8 + 3.371))
    surface += np.random.default_rng(0).normal(0, noise, len(time))
    return log(time, heat=0.879 * ((time >= 100) & (time < 6000)), T_surface=surface)
