"""Numbers that an instrument writes where it has no reading. Each function turns them into NaN, in place."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from battherm.labdata.channels import ZERO_CELSIUS
from battherm.quantities.values import Array

_NINES = np.array([999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])
# Of 16 bits. A fleet's current has an offset of 1000 A, and the value below full scale marks a fault.
_FULL_SCALE = (3276.7, -3276.8, 6553.5, 6553.4, 5553.5, 5553.4, 32767, -32768, 65535)
_SENTINELS = np.array([*_NINES, *-_NINES, *_FULL_SCALE, -999, -999.25])
_OVERFLOW = 1e9
# An unplugged input, and the raw values 0, 254 and 255 under the usual offsets of a BMS.
_CELSIUS = (0, -40, -50, -60, 85, 87.5, 127, 205, 214, 215, 255)
_USUAL_RANGE = (ZERO_CELSIUS - 40, ZERO_CELSIUS + 85)
_JUMP, _LEAP = 8.0, 30.0
_SHORT_RUN, _ROWS_OF_WAKING = 3, 60
_FAR_BEYOND = 1.5
_LEAST_OFFSET = -500.0  # A


def blank_sentinels(values: Array) -> None:
    """Runs of nines, an integer's full scale, and overflows."""
    large = np.flatnonzero(np.abs(values) >= 999)
    if not len(large):
        return
    values[large[np.abs(values[large]) > _OVERFLOW]] = np.nan
    suspects = large[np.isin(values[large].astype(np.float32), _SENTINELS.astype(np.float32))]
    kept, values[suspects] = values[suspects], np.nan
    # 9999 mA is a fair reading among others of its size.
    fair = np.abs(kept) < 1.2 * np.nanmax(np.abs(values), initial=0)
    values[suspects[fair]] = kept[fair]


def is_temperature_placeholder(kelvin: float, zero: float) -> bool:
    """`zero` is what 0 in the file's unit is in K."""
    return kelvin == zero or any(kelvin == celsius + ZERO_CELSIUS for celsius in _CELSIUS)


def blank_temperature_placeholders(kelvin: Array, zero: float, is_air: bool) -> None:
    """A run of one placeholder, with a jump at each end. A chamber's set point may jump, but then it stays.

    `zero` is what 0 in the file's unit is in K.
    """
    low, high = np.nanmin(kelvin, initial=np.inf), np.nanmax(kelvin, initial=0)
    # An open input reads the end of the instrument's range, whatever that is.
    ends = [end for end in (low, high) if not _USUAL_RANGE[0] < end < _USUAL_RANGE[1]]
    jumps = {float(end): _LEAP for end in ends if np.count_nonzero(kelvin == end) > 1}
    jumps |= dict.fromkeys((zero, *(celsius + ZERO_CELSIUS for celsius in _CELSIUS)), _JUMP)
    for level, jump in jumps.items():
        if high - low > jump and low <= level <= high:
            for run, beside in _runs(kelvin, kelvin == level):
                leaps, is_brief = np.abs(beside - level) > jump, _is_brief(run, len(kelvin))
                if is_air:
                    is_false = leaps.all() and (
                        run.stop - run.start <= _SHORT_RUN or (is_brief and level != ZERO_CELSIUS)
                    )
                else:
                    # The reading before a drive's first is hours old, and may be near the placeholder by chance.
                    is_false = leaps.all() or (is_brief and leaps[-1] and run.stop - run.start <= _SHORT_RUN)
                if is_false:
                    kelvin[run] = np.nan


def _is_brief(run: slice, rows: int) -> bool:
    """As short as the time in which a BMS wakes."""
    return bool(run.stop - run.start <= min(_ROWS_OF_WAKING, rows / 20))


def blank_soc_placeholders(soc: Array) -> None:
    """Values far outside 0 to 1, sudden zeros, and sudden values above full."""
    soc[(soc < -0.1) | (soc > 1.1)] = np.nan
    for run, beside in _runs(soc, soc == 0):
        is_short = run.stop - run.start <= _SHORT_RUN < len(soc) / 5 or _is_brief(run, len(soc))
        if (beside > 0.1).all() and (len(beside) == 2 or is_short):
            soc[run] = np.nan
    for run, beside in _runs(soc, soc > 1.01):
        if _is_brief(run, len(soc)) and beside[-1] < 0.97:
            soc[run] = np.nan


def blank_pack_voltage_placeholders(volts: Array, usual: float) -> None:
    """A few readings far from the `usual` one: a signal's full scale, or a DC link with open contactors."""
    is_far = np.abs(volts / usual - 1) > 0.5
    if np.count_nonzero(is_far) < len(volts) / 10:
        volts[is_far] = np.nan


def blank_negated_voltages(volts: Array) -> None:
    """Some cyclers mark the rows of an impedance sweep with a minus. A cell that reverses passes through zero."""
    if 0 < 2 * np.count_nonzero(volts < 0) < len(volts) or volts[0] > 0 > np.nanmin(volts):
        for run, beside in _runs(volts, volts < 0):
            if (np.abs(beside + volts[run.start]) < 0.2 * beside).any():
                volts[run] = np.nan


def blank_current_without_voltage(current: Array, volts: Array) -> Any:
    """A BMS that is asleep sends raw zeros, which read as no voltage and the current's offset. Returns their rows."""
    is_silent = np.isnan(volts)
    if not is_silent.any() or is_silent.all():
        return np.empty(0, np.intp)
    rows = np.flatnonzero(
        is_silent & (np.abs(current) > _FAR_BEYOND * np.nanmax(np.abs(current[~is_silent]), initial=0))
    )
    rows = rows if len(rows) and not np.ptp(current[rows]) and current[rows[0]] <= _LEAST_OFFSET else rows[:0]
    current[rows] = np.nan
    return rows


def blank_current_that_voltage_ignores(current: Array, volts: Array) -> Any:
    """The current's raw zero may also come beside a true voltage, which does not answer it. Returns those rows."""
    lowest = np.nanmin(current, initial=0)
    is_lowest = current == lowest
    if lowest > _LEAST_OFFSET or -lowest < _FAR_BEYOND * np.nanmax(np.abs(current[~is_lowest]), initial=0):
        return np.empty(0, np.intp)
    ends = np.flatnonzero(is_lowest[:-2] & ~is_lowest[1:-1])
    answers = np.abs(volts[ends + 2] / volts[ends] - 1)
    if not np.isfinite(answers).any() or np.nanmedian(answers) > 0.005:
        return np.empty(0, np.intp)
    current[is_lowest] = np.nan
    return np.flatnonzero(is_lowest)


def _runs(values: Array, is_in: Any) -> Iterator[tuple[slice, Array]]:
    """Each run of rows for which `is_in` holds, with the nearest other reading on each side that has one."""
    others = np.flatnonzero(np.isfinite(values) & ~is_in) if is_in.any() else ()
    if len(others):
        edges = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).reshape(-1, 2)
        for (start, stop), after in zip(
            edges.tolist(), np.searchsorted(others, edges[:, 0]).tolist(), strict=True
        ):
            yield slice(start, stop), values[others[max(after - 1, 0) : after + 1]]
