"""Signal processing that the analyses share: where current flows, the charge passed, and the noise."""

from dataclasses import dataclass

import numpy as np

from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.quantities.values import Array

_SIGMA_PER_MAD = 1.4826
_LEAST_CORRELATION = 0.3
_SPIKE = 0.03  # of the load


@dataclass(frozen=True)
class Stretch:
    """Rows `first` to `last`, both included, of discharge (+1), rest (0) or charge (-1)."""

    first: int
    last: int
    sign: int

    @property
    def rows(self) -> slice:
        """Its rows as a slice."""
        return slice(self.first, self.last + 1)


def stretches(test: Recording, smallest: float = 0.005) -> list[Stretch]:
    """Split a log wherever the current starts, stops or changes sign. Below `smallest` of its peak is rest."""
    if "current" not in test or _is_only_noise(test):
        return [Stretch(0, len(test.time) - 1, 0)]
    current = test["current"]
    peak = np.abs(current).max()
    floor = max(smallest * peak, min(6 * noise(current), 0.5 * peak))
    sign = np.where(np.abs(current) > floor, np.sign(current), 0).astype(int)
    sign[_noise_spikes(np.abs(current), floor)] = 0
    firsts = np.r_[0, np.flatnonzero(np.diff(sign)) + 1]
    lasts = np.r_[firsts[1:] - 1, len(sign) - 1]
    return [Stretch(int(a), int(b), int(sign[a])) for a, b in zip(firsts, lasts, strict=True)]


def _is_only_noise(test: Recording) -> bool:
    """Pulses that are logged sparsely look like noise too, but the voltage follows them."""
    if "voltage" not in test or not 0 < np.abs(test["current"]).max() < 6 * noise(test["current"]):
        return False
    amperes, volts = np.diff(test["current"]), np.nan_to_num(np.diff(test["voltage"]))
    return bool(abs(amperes @ volts) <= _LEAST_CORRELATION * np.linalg.norm(amperes) * np.linalg.norm(volts))


def _noise_spikes(size: Array, floor: float) -> np.ndarray:
    """Single small samples after a rest. Taken for a load, one would hide the start of the pulse behind it."""
    before, after = np.r_[0.0, size[:-1]], np.r_[size[1:], size[-1]]
    is_alone = (before <= floor) & ((after <= floor) | (size < _SPIKE * after))
    return np.asarray(is_alone & (size < _SPIKE * size.max()))


def charge_taken(test: Recording) -> Array:
    """Return the charge in C since the first sample. The cycler's counter is preferred, as it covers gaps."""
    if "charge" in test:
        return test["charge"] - test["charge"][0]
    return held_integral(test.time, test["current"]) if "current" in test else np.zeros(len(test.time))


def state_of_charge(test: Recording, capacity: float, start: float | None = None) -> Array:
    """Return the SOC at each row, for a `capacity` in C. `start` is used if the recording states none."""
    start = start if test.soc is None else test.soc
    if start is None:
        raise InputError(f"{test.name}: its state of charge is not known. Add `soc:` beside its `file`.")
    soc = start - charge_taken(test) / capacity
    if soc.min() < -0.1 or soc.max() > 1.1:
        raise InputError(
            f"{test.name}: with a capacity of {capacity / 3600:.4g} Ah its state of charge runs from "
            f"{soc.min():.0%} to {soc.max():.0%}. Check `capacity`, its `soc` and its `discharge` sign."
        )
    return soc


def held_integral(time: Array, load: Array) -> Array:
    """The running integral of a load that holds from each sample to the next."""
    return np.r_[0.0, np.cumsum(load[:-1] * np.diff(time))]


def trapezoid_integral(time: Array, values: Array) -> Array:
    """Return the running integral of a smooth signal, by the trapezoidal rule."""
    return np.r_[0.0, np.cumsum((values[:-1] + values[1:]) / 2 * np.diff(time))]


def filled(test: Recording, channel: str) -> Array:
    """Return a channel with its missing readings interpolated linearly."""
    values = test[channel]
    known = np.isfinite(values)
    if not known.any():
        raise InputError(f"{test.name}: '{channel}' has no readings. Name another column under `columns`.")
    if known.all():
        return values
    return np.where(known, values, np.interp(test.time, test.time[known], values[known]))


def noise(values: Array) -> float:
    """Estimate the standard deviation of the white noise on a signal that is smooth apart from a few steps."""
    second_differences = np.diff(values[np.isfinite(values)], 2)
    return (
        float(_SIGMA_PER_MAD * np.median(np.abs(second_differences)) / np.sqrt(6))
        if len(second_differences)
        else 0.0
    )


def reading_error(values: Array) -> float:
    """Return `noise`, or the quantisation error of a sensor so coarse that most of its readings repeat."""
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    is_quantised = len(steps) and steps.any() and np.mean(steps == 0) > 0.2 and np.count_nonzero(steps) > 10
    return max(noise(values), float(steps[steps > 0].min()) / np.sqrt(12) if is_quantised else 0.0)


def clusters(values: Array, gap: float) -> list[np.ndarray]:
    """Indices of `values` in rising groups, split wherever neighbours are more than `gap` apart."""
    order = np.argsort(values, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order]) > gap) + 1)
