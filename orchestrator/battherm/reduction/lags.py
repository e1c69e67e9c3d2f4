"""A core's step responses as sums of first-order lags: the values of `ReducedCore`."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from battherm.errors import InputError
from battherm.model import Model
from battherm.quantities.values import Array, Value

_FIELD_OF = {"T_core": "T", "T_faceX": "T_outerX", "T_faceY": "T_outerY", "T_faceZ": "T_outerZ"}
_MEANS = ("T_mean", "T_surface")
_PROBES = 4
_AIR = 298.15
_AIR_STEP = 10.0
_SAMPLES = 100
_FIRST_SAMPLE = 0.25
_TIME_CONSTANTS_TO_SETTLE = 15


def lag_values(core: Model, lags: int) -> dict[str, Value]:
    """Return the parameters of a `ReducedCore` with so many lags, fitted to the core's step responses."""
    if "heater" in core.info.parameters and core.value("heater"):
        raise InputError(
            "A core with a heater cannot be reduced: the small model has none. Turn `heater` off."
        )
    core = core.with_values({"T_start": _AIR})
    # Equal steps in temperature give the solver's tolerance the same weight in both responses.
    watts = _AIR_STEP / (float(core.steady({"Q_extra": 1.0, "T_ambient": _AIR}, ["T_mean"])["T_mean"]) - _AIR)
    time = _sample_times(core, watts)
    outputs = [*_FIELD_OF, *_FIELD_OF.values(), *_MEANS, "Q_lost"]
    heated, warmed, cooled = (
        core.simulate(time, {"Q_extra": heat, "T_ambient": _AIR + air}, outputs)
        for heat, air in ((watts, 0), (0, _AIR_STEP), (0, -_AIR_STEP))
    )
    places = {name: _probes(name, heated, warmed, cooled) for name in _FIELD_OF}

    def rises(run: Mapping[str, Array]) -> Array:
        probed = [run[field].reshape(len(time), -1)[:, places[name]] for name, field in _FIELD_OF.items()]
        return np.column_stack([*probed, *(run[name] for name in _MEANS)]) - _AIR

    # What is still to come of each response is a sum of decaying exponentials.
    final = rises(heated)[-1]
    heat_lag, heat_gain = _exponentials(
        time, np.c_[final - rises(heated), (watts - heated["Q_lost"]) * _AIR_STEP / watts], (lags + 1) // 2
    )
    air_lag, air_gain = _exponentials(
        time, np.c_[_AIR_STEP - rises(warmed), -warmed["Q_lost"] * _AIR_STEP / watts], lags // 2
    )
    return {
        "heatLag": heat_lag,
        "heatGain": heat_gain[:-1] / watts,
        "heatLoss": heat_gain[-1] / _AIR_STEP,
        "airLag": air_lag,
        "airGain": air_gain[:-1] / _AIR_STEP,
        "airLoss": air_gain[-1] * watts / _AIR_STEP**2,
    }


def _sample_times(core: Model, watts: float) -> Array:
    """From the start until all has settled, judged by how fast the core first warms."""
    warming = np.diff(
        core.simulate(np.array([0.0, 1.0]), {"Q_extra": watts, "T_ambient": _AIR}, ["T_mean"])["T_mean"]
    )
    slowest = 2 * _AIR_STEP / float(warming[0])  # twice, for the shell that has not begun to warm
    return np.r_[0, np.geomspace(_FIRST_SAMPLE, _TIME_CONSTANTS_TO_SETTLE * slowest, _SAMPLES)]


def _probes(
    name: str, heated: Mapping[str, Array], warmed: Mapping[str, Array], cooled: Mapping[str, Array]
) -> list[int]:
    """The places that are hottest under heat, early and late, and in air that has warmed or cooled."""
    late, early = int(0.8 * _SAMPLES), int(0.5 * _SAMPLES)
    moments = ((heated, late), (heated, early), (warmed, (early + late) // 2), (cooled, (early + late) // 2))
    assert len(moments) == _PROBES
    return [int(np.abs(run[_FIELD_OF[name]][row] - run[name][row]).argmin()) for run, row in moments]


def _exponentials(time: Array, curves: Array, count: int) -> tuple[Array, Array]:
    """Shared time constants, and each curve's weights, which sum to its first value."""

    def weights_and_residuals(log_constants: Array) -> tuple[Array, Array]:
        basis = np.exp(-time[:, None] / np.exp(log_constants))
        last = basis[:, -1:]
        rest = np.linalg.lstsq(basis[:, :-1] - last, curves - last * curves[0], rcond=1e-6)[0]
        weights = np.vstack([rest, curves[0] - rest.sum(axis=0)])
        return weights, (basis @ weights - curves).ravel()

    slowest = time[-1] / _TIME_CONSTANTS_TO_SETTLE / 2
    limits = np.log([_FIRST_SAMPLE, time[-1]])
    fits = (
        least_squares(
            lambda x: weights_and_residuals(x)[1],
            np.log(np.geomspace(slowest, fastest, count)),
            bounds=limits,
        )
        for fastest in (np.clip(slowest / ratio, 2 * _FIRST_SAMPLE, None) for ratio in (100, 1000))
    )
    best = np.sort(min(fits, key=lambda fit: fit.cost).x)
    return np.exp(best), weights_and_residuals(best)[0].T
