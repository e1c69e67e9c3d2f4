"""A module's hottest and coldest cells as the zones of a `ZonePack`."""

import numpy as np
from scipy.optimize import least_squares

from battherm.model import Model, trials
from battherm.quantities.values import Array, Value
from battherm.runtime import SimulationError

_AIR = 298.15
_RISE = 10.0
_SAMPLES = 150
_OUTPUTS = ("T_min", "T_max", "T_mean")
_MEAN_WEIGHT = 0.5
_FAILED = 1e3


def zone_values(module: Model, pack: Model) -> dict[str, Value]:
    """The total heat capacity is kept. Shares and conductances are fitted to steps in the heat and the air."""
    capacity = float(module.value("CthCell")) * int(module.value("nCells"))
    conductance = 1 / (float(module.steady({"Q_extra": 1.0, "T_ambient": _AIR}, ["T_mean"])["T_mean"]) - _AIR)
    stage = capacity / conductance * np.linspace(0, 2.5, _SAMPLES, endpoint=False) ** 2
    time = np.concatenate([stage + i * (stage[-1] + stage[1]) for i in range(3)])
    inputs = {
        "Q_extra": np.repeat([_RISE * conductance, 0, 0], _SAMPLES),
        "T_ambient": np.repeat([_AIR, _AIR, _AIR + _RISE / 2], _SAMPLES),
    }
    weights = np.array([1, 1, _MEAN_WEIGHT])[:, None]

    def response(model: Model, **values: Value) -> Array:
        return weights * np.array(
            list(model.simulate(time, inputs, _OUTPUTS, T_start=_AIR, **values).values())
        )

    wanted, zones = response(module), int(pack.value("nZones"))

    def values_of(x: Array) -> dict[str, Value]:
        shares, to_air, between = np.split(np.exp(x), [zones, 2 * zones])
        shares /= shares.sum()
        to_air, between = to_air * shares * conductance, between * conductance
        return {"Cth": capacity, "massShare": shares, "kAmbient": to_air, "kZone": between}

    def both(fast: Model, reference: Model) -> list[tuple[trials.Outputs, trials.Outputs]]:
        values = values_of(start) | {"T_start": _AIR}
        return [
            (
                fast.simulate(time, inputs, _OUTPUTS, **values),
                reference.simulate(time, inputs, _OUTPUTS, **values),
            )
        ]

    def residuals(x: Array) -> Array:
        try:
            return np.r_[(response(build, **values_of(x)) - wanted).ravel(), 1e-2 * (x - start)]
        except SimulationError:
            return np.full(wanted.size + len(x), _FAILED)

    # Zone 1 starts as the well-cooled inlet, and the last as the outlet.
    start = np.r_[np.zeros(zones), np.linspace(0.3, -0.3, zones), np.full(zones - 1, -3.0)]
    build = trials.for_trials(pack, both, "the steps in heat and air")
    found = values_of(least_squares(residuals, start, bounds=(-10, 10), jac="3-point").x)
    # The module has one flow, so the pack's fan changes nothing.
    return found | {"kAmbientFan": found["kAmbient"], "kZoneFan": found["kZone"]}
