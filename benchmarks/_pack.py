"""The small pack that battherm and PyBaMM both simulate: cells of `_cell`, unequal and unequally cooled."""

import numpy as np

SERIES, PARALLEL = 2, 3
RESISTANCE_FACTORS = np.array([1.0, 1.2, 0.85, 1.1, 0.9, 1.3])
CAPACITY_FACTORS = np.array([1.0, 0.95, 1.03, 0.9, 1.0, 1.05])
COOLING_FACTORS = np.array([1.0, 0.5, 1.5, 2.0, 1.0, 0.6])
SECONDS = 1800
