"""A pack of single cells as a few zones: the values of `ReducedPack`."""

import numpy as np
from scipy.optimize import least_squares

from battherm.errors import InputError
from battherm.model import Model, trials
from battherm.model.counts import cell_counts
from battherm.model.defaults import has_cold_plate
from battherm.protocols.playing import one_c
from battherm.quantities.values import Array, Value
from battherm.runtime import SimulationError

_AIR = 298.15
_STAGE = 1200.0  # s
_PULSE = 30.0  # s
_RISE = 12.0  # K in one stage, without cooling
_MOST_RATE = 5.0
_SOC_START, _SOC_A_STAGE = 0.85, 0.25
_WEIGHTS = {"T_min": 1.0, "T_max": 1.0, "T_mean": 0.5, "T_outlet": 0.5, "voltage": 50.0}
_REGULARISATION = 0.1
_FAILED = 1e3
# Values that turn the control off without another build.
_UNCONTROLLED = {
    "heaterPower": 0.0,
    "V_chargeLimit": 0.0,
    "V_dischargeLimit": 0.0,
    "chargeLimit": 1e6,
    "dischargeLimit": 1e6,
}
_PUMP_RUNS = {"T_pumpOn": 101.0, "T_pumpOff": 100.0}


def nominal_flow(pack: Model) -> float:
    """Return the flow into the plate, in kg/s, that gives each channel its `massFlowNominal`."""
    channels = 1 if pack.value("channelsInSeries") else cell_counts(pack)[1]
    return float(pack.value("massFlowNominal")) * channels


def check_zones(zones: int) -> None:
    """Refuse too few zones."""
    if zones < 2:
        raise InputError("One zone cannot be both the hottest and the coldest. Allow at least 2 zones.")


def pack_zone_values(pack: Model, small: Model) -> dict[str, Value]:
    """Return the values that make `small`, which has the cell's, stand for the pack.

    Each zone's share, resistance and cooling are fitted to pulses under three flows and a step in the coolant.
    """
    zones = int(small.value("nSeries"))
    check_zones(zones)
    series, parallel = cell_counts(pack)
    # Under even currents, the rails make as much heat as this resistance in each cell would.
    rails = float(pack.value("Rrail")) * float(np.sum(np.arange(parallel) ** 2)) / parallel
    fixed: dict[str, Value] = {
        "cellsInSeries": series,
        "cellsInParallel": parallel,
        "Rtab": float(pack.value("Rtab")) + rails,
        "massFlowNominal": nominal_flow(pack),
    }
    fixed |= _start_offsets(pack, zones)
    pack, small = _uncontrolled(pack), _uncontrolled(small.with_values(fixed))
    time, inputs = _pulses(pack)
    wanted = pack.simulate(time, inputs, [*_WEIGHTS, "soc"])
    emptiest = int(wanted["soc"].argmin())
    charge = float(inputs["current"][:emptiest].sum()) * _PULSE / (wanted["soc"][0] - wanted["soc"][emptiest])
    fixed["capacityFactor"] = np.full(zones, charge / (3600 * one_c(pack) * float(pack.value("soh"))))
    cooling = max(float(np.mean(pack.value("coolingFactor"))), 1e-6)
    resistance = float(np.mean(pack.value("resistanceFactor")))
    weights = _WEIGHTS | {"voltage": _WEIGHTS["voltage"] / series}

    def values_of(x: Array) -> dict[str, Value]:
        shares, resistances, coolings = np.split(np.exp(x), 3)
        return {
            "groupShare": shares / shares.sum(),
            "resistanceFactor": resistance * resistances,
            "coolingFactor": cooling * coolings,
        }

    def response(model: Model, x: Array) -> dict[str, Array]:
        return model.simulate(time, inputs, list(weights), **fixed | values_of(x))

    def residuals(x: Array) -> Array:
        try:
            found = response(build, x)
        except SimulationError:
            return np.full(len(weights) * len(time) + len(x), _FAILED)
        errors = [weight * (found[name] - wanted[name]) for name, weight in weights.items()]
        return np.concatenate([*errors, _REGULARISATION * (x - start)])

    # Zone 1 starts as a few cool cells at the inlet, and the last as a few hot ones at the outlet.
    tilt = np.linspace(-1, 1, zones)
    start = np.r_[-1.5 * np.abs(tilt), 0.03 * tilt, -0.03 * tilt]
    build = trials.for_trials(
        small, lambda fast, reference: [(response(fast, start), response(reference, start))], "the pulses"
    )
    best = least_squares(residuals, start, bounds=(-8, 8), jac="3-point", ftol=1e-5).x
    return fixed | values_of(best)


def _start_offsets(pack: Model, zones: int) -> dict[str, Value]:
    """The zones do not know which cell is which, so they start at the mean."""
    means = {name: float(np.mean(pack.value(name))) for name in ("dT_start", "dSoc_start")}
    return {name: np.full(zones, mean) for name, mean in means.items() if mean}


def _uncontrolled(model: Model) -> Model:
    off = {name: value for name, value in _UNCONTROLLED.items() if name in model.values}
    return model.with_values(off | _PUMP_RUNS | {"T_start": _AIR, "soc_start": _SOC_START})


def _pulses(pack: Model) -> tuple[Array, dict[str, Array]]:
    """Two stages down in charge and two up, with pulses that are strong enough to warm this pack."""
    rate = one_c(pack)
    heat = pack.simulate(np.array([0.0, _PULSE]), {"current": rate}, ["Q_joule"])["Q_joule"][-1]
    capacity = float(np.prod(cell_counts(pack))) * float(pack.value("Cth") + pack.value("CthHousing"))
    rms = rate * min(np.sqrt(_RISE * capacity / _STAGE / max(heat, 1e-12)), _MOST_RATE)
    mean = min(0.7 * rms, _SOC_A_STAGE * float(pack.value("soh")) * rate * 3600 / _STAGE)
    time = np.arange(0, 5 * _STAGE, _PULSE)
    stage = (time // _STAGE).astype(int)
    swing = np.sqrt(rms**2 - mean**2) * (-1.0) ** np.arange(len(time))
    return time, {
        "current": np.array([1, 1, -1, -1, 0])[stage] * (mean + swing),
        "massFlow": np.array([1, 0.2, 0, 1, 0.5])[stage] * nominal_flow(pack) * has_cold_plate(pack),
        "T_coolant": _AIR - np.array([0, 0, 0, 10, 0])[stage],
    }
