"""The cell's open-circuit voltage and capacity: from a slow discharge, or else estimated from other loads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from battherm.calibration.excerpts import Excerpt
from battherm.characterisation._signals import charge_taken, trapezoid_integral
from battherm.characterisation.ocv import OcvCurve, open_circuit_voltage
from battherm.fitting.unknowns import hat_functions
from battherm.labdata import Recording
from battherm.labdata.reading import part_of
from battherm.quantities.values import Array, Value

ROOM = 298.15
_GAS_CONSTANT = 8.314462618
_COMPLETE = 0.93  # of the largest charge that any sweep passed
_SAME_TEMPERATURE = 6.0  # K
_GRID = np.array([0, 0.01, 0.025, 0.05, 0.075, *np.linspace(0.1, 0.9, 17), 0.95, 0.98, 1])
_RESISTANCE_GRID = np.array([0, 0.05, 0.15, 0.4, 1])
_FLATNESS = np.array([0.01, 0.05, 0.5, 1])
_SLOW_SHARE = 0.3
_RELAXATION_TIMES = (30.0, 400.0)  # s
_ACTIVATION_ENERGIES = (10e3, 20e3, 30e3, 45e3)  # J/mol
_LEADING_REST = 300.0  # s
_LEAST_UNCERTAINTY = 0.015  # V
_SAMPLES = 3000
_SMOOTHING = 0.02
_NEARLY_FULL = 0.03  # of the voltage window


@dataclass(frozen=True)
class OpenCircuit:
    """The capacity in C and the OCV in V over the SOC, with their origin.

    Attributes
    ----------
    sweeps
        The slow discharge and any slow charge that the curve comes from.
    with_hysteresis
        The parameters for an OCV midway between both sweeps. It is empty without a complete slow charge.
    uncertainty
        For an estimated curve, how far off it may be, in V.
    """

    capacity: float
    soc: Array
    voltage: Array
    origin: Literal["slow discharge", "file", "loads"]
    sweeps: Sequence[Excerpt] = ()
    with_hysteresis: Mapping[str, Value] = field(default_factory=dict)
    uncertainty: float = 0.0

    @property
    def values(self) -> dict[str, Value]:
        """The model's parameters."""
        return {"capacity": self.capacity, "ocvGrid": self.soc, "ocv": self.voltage}

    @property
    def energy(self) -> float:
        """What the full cell stores, in Wh."""
        return self.capacity * float(np.trapezoid(self.voltage, self.soc)) / 3600

    def soc_at(self, volts: Array) -> Array:
        """Return the SOC at which the curve has these voltages."""
        return np.interp(volts, np.maximum.accumulate(self.voltage), self.soc)


def from_slow_sweeps(discharges: Sequence[Excerpt], charges: Sequence[Excerpt]) -> OpenCircuit:
    """Use the complete discharge that is nearest to room temperature, and a charge at that temperature."""
    most = max(map(_passed, discharges))
    complete = [sweep for sweep in discharges if _passed(sweep) > _COMPLETE * most]
    down = min(complete, key=lambda sweep: abs(_temperature(sweep) - ROOM))
    alike = [
        sweep
        for sweep in charges
        if abs(np.log(_passed(sweep) / _passed(down))) < 1 - _COMPLETE
        and abs(_temperature(sweep) - _temperature(down)) < _SAME_TEMPERATURE
    ]
    curve = open_circuit_voltage([down.recording], "discharge")
    found = OpenCircuit(
        float(curve.capacity.value), curve.soc, np.asarray(curve.ocv.value), "slow discharge", [down]
    )
    if not alike:
        return found
    both = [down, min(alike, key=lambda sweep: sweep.file is not down.file)]
    mean = open_circuit_voltage([sweep.recording for sweep in both], "mean")
    return replace(found, sweeps=both, with_hysteresis=_with_hysteresis(mean))


def _with_hysteresis(curve: OcvCurve) -> dict[str, Value]:
    assert curve.hysteresis is not None
    return {
        "ocv": curve.ocv.value,
        "hysteresisGrid": curve.hysteresis[0],
        "hysteresis": curve.hysteresis[1].value,
    }


def _passed(sweep: Excerpt) -> float:
    return float(np.ptp(charge_taken(sweep.recording)))


def _temperature(sweep: Excerpt) -> float:
    names = [name for name in ("T_surface", "T_ambient") if name in sweep.recording]
    return float(np.mean(sweep.recording.filled(names[0]))) if names else ROOM


def from_loads(logs: Sequence[Recording]) -> OpenCircuit | None:
    """Estimate the OCV from the discharges that start full. Return None if there is none, or none that rests.

    The voltage is regressed on the SOC, the current, and the current's recent means, and the OCV is what is left
    at no current. Rests and different rates make that certain. The uncertainty is the largest of the residual,
    how far the curve moves without the slowest mean, and a usual slow share of the least overpotential.
    """
    discharges = [each for log in logs if (each := _deepest_discharge(log))]
    if not discharges:
        return None
    # The correction for a first sample under load is rough, so it may not raise the mark for the others.
    firsts = np.array([log.filled("voltage")[0] for log in discharges])
    starts = firsts + [first_drop(log) for log in discharges]
    highest = max(firsts.max(), np.median(starts))
    window = highest - min(np.nanmin(log["voltage"]) for log in discharges)
    full = [log for log, start in zip(discharges, starts, strict=True) if _is_full(start, highest, window)]
    if not full:
        return None
    capacity = max(float(charge_taken(log).max()) for log in full)
    # A cold cell is far from open circuit, and says little about it.
    warm = max(min(log.filled("T_surface")[0], ROOM) for log in full) - 2 * _SAME_TEMPERATURE
    used = [log for log in full if log.filled("T_surface")[0] > warm or charge_taken(log).max() == capacity]
    if all(np.abs(log["current"]).min() > 0.5 * np.abs(log["current"]).max() for log in used):
        return None
    samples = [_even_samples(log, capacity) for log in used]
    fits = {energy: _regression(samples, energy, _RELAXATION_TIMES) for energy in _ACTIVATION_ENERGIES}
    energy = min(fits, key=lambda each: fits[each][1])
    (voltage, residual), (plainer, _) = fits[energy], _regression(samples, energy, _RELAXATION_TIMES[:-1])
    nearest = min(
        np.mean(np.abs(np.interp(each["soc"], _GRID, voltage) - each["voltage"])) for each in samples
    )
    uncertainty = max(
        _LEAST_UNCERTAINTY, residual, float(np.mean(np.abs(voltage - plainer))), _SLOW_SHARE * float(nearest)
    )
    voltage = np.minimum.accumulate(voltage[::-1])[::-1]
    return OpenCircuit(
        round(capacity, -1), _GRID.round(3), voltage.round(4), "loads", uncertainty=uncertainty
    )


def _is_full(start: float, highest: float, window: float) -> bool:
    """A full LFP cell rests up to 0.25 V below its charging voltage, and a half-full one little lower."""
    is_lfp = 3.335 < highest < 3.7
    return start >= (3.335 if is_lfp else highest - 2 * _NEARLY_FULL * window)


def first_drop(log: Recording) -> float:
    """Return the voltage that the first sample's current costs, from the steps of current in the log."""
    current, voltage = log["current"], log.filled("voltage")
    steps = np.diff(current)
    large = np.abs(steps) > 0.2 * np.abs(current).max()
    # Near empty the resistance is several times larger, so the lower steps count.
    ohms = -np.diff(voltage)[large] / steps[large]
    return float(current[0] * np.percentile(ohms[ohms > 0], 40)) if (ohms > 0).any() else 0.0


def _deepest_discharge(log: Recording) -> Recording | None:
    """From the last sample at which the cell is fullest, to the end of the rest after it is emptiest."""
    if "current" not in log or "T_surface" not in log:
        return None
    charge = charge_taken(log)
    depth = charge - np.minimum.accumulate(charge)
    bottom = int(np.argmax(depth))
    if depth[bottom] <= 0:
        return None
    top = int(np.flatnonzero(charge[: bottom + 1] <= charge[: bottom + 1].min() + 1e-4 * depth[bottom])[-1])
    is_charging = np.flatnonzero(log["current"][:top] < -0.01 * np.abs(log["current"]).max())
    rested = int(np.searchsorted(log.time, log.time[top] - _LEADING_REST))
    first = max(min(rested, top - 1), int(is_charging[-1]) if len(is_charging) else 0, 0)
    later = np.flatnonzero(charge[bottom:] < charge[bottom] - 0.005 * depth[bottom])
    rows = slice(first, bottom + int(later[0]) if len(later) else len(charge))
    channels, gaps = part_of(log.channels, log.gaps, rows)
    return replace(log, channels=channels, gaps=tuple(gaps.tolist())) if rows.stop - rows.start > 10 else None


def _even_samples(log: Recording, capacity: float) -> dict[str, Array]:
    """Means over equal times, so that densely logged pulses do not outweigh the rests."""
    from scipy.signal import lfilter

    step = min(max(np.ptp(log.time) / 30_000, 1.0), 10.0)
    edges = np.arange(log.time[0], log.time[-1], step)
    channels = {"soc": 1 - charge_taken(log) / capacity} | {
        name: log.filled(name) for name in ("current", "voltage", "T_surface")
    }
    found = {
        name: np.diff(np.interp(edges, log.time, trapezoid_integral(log.time, values))) / step
        for name, values in channels.items()
    }
    for tau in _RELAXATION_TIMES:
        kept = np.exp(-step / tau)
        found[f"mean over {tau}"] = lfilter([1 - kept], [1, -kept], found["current"])
    is_logged = ~np.isin(np.searchsorted(log.time, edges[1:]) - 1, log.gaps)
    rows = np.flatnonzero(is_logged)[:: max(is_logged.sum() // _SAMPLES, 1)]
    return {name: values[rows] for name, values in found.items()}


def _regression(
    samples: Sequence[Mapping[str, Array]], energy: float, times: Sequence[float]
) -> tuple[Array, float]:
    """The OCV on the grid, and the RMS residual in V. The resistances cannot be negative."""
    from scipy.linalg import block_diag
    from scipy.optimize import lsq_linear

    joined = {name: np.concatenate([each[name] for each in samples]) for name in samples[0]}
    scale = np.abs(joined["current"]).max() or 1.0
    factor = arrhenius_factor(energy, joined["T_surface"]) / scale
    loads = [factor * joined[name] for name in ("current", *(f"mean over {tau}" for tau in times))]
    of_ocv, of_resistance = (hat_functions(joined["soc"], grid) for grid in (_GRID, _RESISTANCE_GRID))
    design = np.hstack([of_ocv, *(-load[:, None] * of_resistance for load in loads)])
    # Samples at a small load are nearest to open circuit.
    weight = 1 / np.hypot(0.2, np.abs(loads[0]) + np.abs(loads[-1]))
    weight /= np.linalg.norm(weight)
    bends = np.diff(np.diff(np.eye(len(_GRID)), axis=0) / np.diff(_GRID)[:, None], axis=0)
    # One steady current cannot tell the resistance from the OCV. The resistance is then taken to be flat, except
    # near empty, and each slow part to be a usual share of the instant one.
    knots = np.eye(len(_RESISTANCE_GRID))
    slopes = np.kron(np.eye(len(loads)), _FLATNESS[:, None] * np.diff(knots, axis=0))
    shares = np.kron(np.c_[np.full(len(times), -_SLOW_SHARE), np.eye(len(times))], knots[-1:])
    smoothing = _SMOOTHING * block_diag(1e-3 * bends, np.vstack([slopes, 0.3 * shares]))
    matrix, triangle = np.linalg.qr(np.vstack([weight[:, None] * design, smoothing]))
    target = matrix[: len(weight)].T @ (weight * joined["voltage"])
    found = lsq_linear(triangle, target, (0, np.inf), method="bvls").x
    return found[: len(_GRID)], float(np.linalg.norm(weight * (design @ found - joined["voltage"])))


def arrhenius_factor(energy: float, kelvin: Array) -> Array:
    """Return a resistance at these temperatures over that at 25 °C, for an activation energy in J/mol."""
    return np.exp(energy / _GAS_CONSTANT * (1 / kelvin - 1 / ROOM))
