"""Splits a pulse's response into the series resistance and the RC pairs of a Thevenin circuit."""

from collections.abc import Sequence

import numpy as np

from battherm.characterisation.pulses import Pulse
from battherm.quantities.values import Array

# The first instants after a switch belong to processes far faster than any pair, and to the cycler itself.
_BLANK = 0.05  # of the pulse
_SAMPLES = 40  # each of the pulse and of its rest
_INDEPENDENT_SAMPLES = 10
_WELL_CHARGED = 3.0  # a pair that reaches a third of its voltage in the pulse needs no regularisation
_LEAST_SHARE = 0.02
_PULSES_TRIED = 24


def pair_resistances(pulse: Pulse, time_constants: Array) -> tuple[Array, Array]:
    """Return each RC pair's resistance and its standard error, in Ω.

    A pair that is too slow to show in the pulse is regularised towards its faster neighbour, and gets a large
    error.
    """
    from scipy.optimize import nnls

    design, response = _linear_system(pulse, time_constants)
    first, misfit = nnls(design, response)
    deviation = max(misfit / np.sqrt(len(response)), pulse.error)
    weight = np.sqrt(min(1.0, _INDEPENDENT_SAMPLES / len(response))) / deviation
    smoothing = np.diff(np.eye(len(first))[1:], axis=0) / pulse.net_resistance
    shown = np.minimum(1.0, _WELL_CHARGED * step_response(pulse.duration, time_constants[1:]))
    target = np.r_[weight * response, np.zeros(len(smoothing))]
    values, _ = nnls(np.vstack([weight * design, smoothing / shown[:, None]]), target)
    weakly_regularised = np.vstack([weight * design, smoothing])
    errors = np.sqrt(np.diag(np.linalg.pinv(weakly_regularised.T @ weakly_regularised)))
    return np.maximum(values[1:], _LEAST_SHARE * pulse.net_resistance), errors[1:]


def best_time_constants(pulses: Sequence[Pulse], count: int) -> Array:
    """Return the `count` time constants in s that fit all the pulses best."""
    from scipy.optimize import least_squares, nnls

    tried = list(pulses[:: max(1, len(pulses) // _PULSES_TRIED)])
    duration = float(np.median([pulse.duration for pulse in tried]))
    shortest, longest = np.log([_BLANK * duration, 30 * duration])

    def misfits(logarithms: Array) -> Array:
        systems = [_linear_system(pulse, np.exp(logarithms)) for pulse in tried]
        return np.concatenate([(a @ nnls(a, b)[0] - b) / np.abs(b).max() for a, b in systems])

    start = np.linspace(shortest, longest, count + 2)[1:-1]
    return np.sort(np.exp(least_squares(misfits, start, bounds=(shortest, longest), gtol=1e-12).x))


def step_response(time: Array | float, time_constants: Array) -> Array:
    """The share of its final voltage that each pair has reached, `time` after a step in current."""
    return -np.expm1(-np.maximum(np.asarray(time)[..., None], 0) / time_constants)


def _linear_system(pulse: Pulse, time_constants: Array) -> tuple[Array, Array]:
    """The design matrix and the response in Ω, at samples that are spaced logarithmically in time."""
    time, length = pulse.response.time, pulse.duration
    blank = _BLANK * length
    wanted = np.geomspace(blank, length, _SAMPLES)
    if time[-1] > length + blank:
        wanted = np.r_[wanted, length + np.geomspace(blank, time[-1] - length, _SAMPLES)]
    rows = np.unique(np.minimum(np.searchsorted(time, wanted - 1e-9), len(time) - 1))
    since = time[rows]
    pairs = step_response(since, time_constants) - step_response(since - length, time_constants)
    design = np.column_stack([since <= length + 1e-9, pairs])
    return design, pulse.response.overpotential[rows] / pulse.current
