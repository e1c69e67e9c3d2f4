"""Works out the state of charge at which a part of a log starts."""

from collections.abc import Iterator, Sequence

import numpy as np

from battherm.calibration.open_circuit import OpenCircuit, first_drop
from battherm.characterisation._signals import Stretch, charge_taken
from battherm.labdata import Recording

_RESTED = 600.0  # s
_REST_ERROR = 0.02  # V, for hysteresis and relaxation
_LOAD_ERROR = 0.5  # of the voltage that the current costs
_COUNTING_ERROR = 0.03  # of the charge passed, since the capacity varies with the cell and its age
_FULL_ERROR = 0.003
_TAPERED = 0.25  # of a charge's current
_NEARLY_FULL = 0.96


def start_soc(log: Recording, parts: Sequence[Stretch], piece: slice, row: int, curve: OpenCircuit) -> float:
    """Return the SOC at the sample `row`, from the samples `piece` around it, which have no long gap.

    Each rest and each full charge gives an SOC, which the counted charge carries to `row`. They are weighted by
    their variances, so a rest on a flat part of the OCV counts for little.
    """
    charge = charge_taken(log) / curve.capacity
    if log.soc is not None and piece.start == 0:
        return round(float(np.clip(log.soc - charge[row], 0, 1)), 3)
    passed = np.r_[0, np.cumsum(np.abs(np.diff(charge)))]
    rows, soc, error = np.array(list(_readings(log, parts, piece, curve))).T
    at = rows.astype(int)
    weight = 1 / (error**2 + (_COUNTING_ERROR * (passed[at] - passed[row])) ** 2 + 1e-6)
    found = np.average(soc + charge[at] - charge[row], weights=weight)
    # "Full" is what the charger left, even if a cold cell then rests a little lower.
    around = slice(piece.start, min(int(np.searchsorted(passed, passed[row] + 0.3)), piece.stop))
    is_fullest = charge[row] - charge[around].min() < 0.005
    is_full = is_fullest and found > max(0.85, _NEARLY_FULL - weight.sum() ** -0.5)
    return 1.0 if is_full else round(float(np.clip(found, 0, 1)), 3)


def _readings(
    log: Recording, parts: Sequence[Stretch], piece: slice, curve: OpenCircuit
) -> Iterator[tuple[int, float, float]]:
    """The sample, the SOC that it shows, and the standard error of that."""
    voltage, time = log.filled("voltage"), log.time
    current = log["current"] if "current" in log else np.zeros(len(time))

    def from_voltage(row: int, volts: float, error: float) -> tuple[int, float, float]:
        low, middle, high = curve.soc_at(volts + np.array([-error, 0, error]))
        return row, float(middle), float(max(high - low, _FULL_ERROR))

    own = Recording(log.name, {"time": time[piece], "current": current[piece], "voltage": voltage[piece]})
    drop = first_drop(own) if current[piece].any() else 0.0
    is_unknown = not drop and current[piece.start] > 0.1 * np.abs(current[piece]).max() > 0
    if is_unknown:
        # With no step to show the resistance, the voltage gives only a lower limit, as does the charge taken.
        taken = np.ptp(charge_taken(log)[piece]) / curve.capacity
        least = min(max(float(curve.soc_at(voltage[piece.start])), taken), 1.0)
        yield piece.start, (least + 1) / 2, (1 - least) / 2 + _FULL_ERROR
    else:
        yield from_voltage(piece.start, voltage[piece.start] + drop, _REST_ERROR + _LOAD_ERROR * abs(drop))
    for part in parts:
        first, last = max(part.first, piece.start), min(part.last, piece.stop - 1)
        if last <= first or time[last] - time[first] < _RESTED:
            continue
        if part.sign == 0:
            still_moving = abs(voltage[last] - np.interp((time[first] + time[last]) / 2, time, voltage))
            yield from_voltage(last, voltage[last], _REST_ERROR + 2 * still_moving)
        has_tapered = part.sign < 0 and current[last] > _TAPERED * current[first : last + 1].min()
        if has_tapered and voltage[last] > curve.voltage[-1] - _REST_ERROR:
            yield last, 1.0, _FULL_ERROR
