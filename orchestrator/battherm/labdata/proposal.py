"""Which column is likely which, in a file without a header. The user has to confirm it."""

from itertools import permutations

import numpy as np

from battherm.errors import InputError
from battherm.labdata.cells import numbers
from battherm.labdata.clock import INTERVAL_OPTION, likely_time_unit
from battherm.labdata.placeholders import blank_sentinels
from battherm.labdata.table import LabTable, columns_option
from battherm.labdata.times import holds_stamps
from battherm.quantities.values import Array

_MOST_COLUMNS = 16
_MOST_ROWS = 200_000


def proposal(table: LabTable) -> InputError:
    """The error for a file without a header."""
    frame = table.fetch(range(min(len(table.headers), _MOST_COLUMNS))).iloc[:_MOST_ROWS]
    stamps = [index for index in frame if holds_stamps(frame[index])]
    columns = {index: numbers(table, frame[index]) for index in frame if index not in stamps}
    for values in columns.values():
        blank_sentinels(values)
    columns = {index: values for index, values in columns.items() if np.isfinite(values).mean() > 0.9}
    complete = np.all([np.isfinite(values) for values in columns.values()], axis=0)
    columns = {index: values[complete] for index, values in columns.items()} if np.sum(complete) > 2 else {}
    found: dict[str, tuple[int, str | None]] = {"time": (stamps[0], None)} if stamps else _time(columns)
    found |= _electrical(columns)
    found |= _temperatures(columns)
    if not found:
        return table.error(f"has no header. Name its columns, as in {columns_option({'time': (1, 's')})}.")
    option = columns_option({name: (index + 1, unit) for name, (index, unit) in found.items()})
    interval = "" if "time" in found else f" Give the time between rows too, as in {INTERVAL_OPTION}."
    return table.error(
        f"has no header. Check these columns, which its values suggest, and name them: {option}.{interval}"
    )


def _time(columns: dict[int, Array]) -> dict[str, tuple[int, str | None]]:
    """Each of these three functions takes the columns that it explains out of `columns`."""
    steps = {index: np.diff(values) for index, values in columns.items()}
    rising = [i for i in list(columns)[:3] if (steps[i] >= 0).mean() > 0.99 and (steps[i] > 0).mean() > 0.9]
    rising = [i for i in rising if columns[i][-1] > 3 * columns[i][0] or columns[i][0] > 5000]
    if not rising:
        return {}
    # A count of the rows may come before the time.
    counts_rows = (
        len(rising) > 1
        and (steps[rising[0]] == 1).all()
        and np.ptp(steps[rising[1]]) < 1e-2 * steps[rising[1]].max()
    )
    index = rising[1] if counts_rows else rising[0]
    for taken in rising[: 1 + counts_rows]:
        del columns[taken]
    return {"time": (index, likely_time_unit(float(np.median(steps[index]))))}


def _electrical(columns: dict[int, Array]) -> dict[str, tuple[int, str | None]]:
    def is_within(index: int, low: float, high: float) -> bool:
        least, most = np.percentile(columns[index], [1, 99])
        return bool(low < least < most < min(high, 2.5 * least))

    ranges = ((1.5, 4.7, "V"), (1500, 4700, "mV"), (150, 260, "V"), (330, 900, "V"))
    voltages = [
        (index, unit) for low, high, unit in ranges for index in columns if is_within(index, low, high)
    ]
    if not voltages:
        return {}
    voltage, unit = voltages[0]
    volts = columns.pop(voltage)
    found: dict[str, tuple[int, str | None]] = {"voltage": (voltage, unit)}
    for current, power in permutations(columns, 2):
        product = np.abs(columns[current] * volts)
        if product.any() and np.abs(product - np.abs(columns[power])).sum() < 0.02 * product.sum():
            del columns[power]
            break
    else:
        # The voltage jumps when the current does, and a temperature does not.
        moves = np.diff(volts)
        likeness = {
            index: abs(np.diff(values) @ moves)
            / (np.linalg.norm(np.diff(values)) * np.linalg.norm(moves) or 1.0)
            for index, values in columns.items()
        }
        current = max(likeness, key=lambda index: likeness[index], default=-1)
        if likeness.get(current, 0) < 0.5:
            return found
    return {"current": (current, "mA" if np.abs(columns.pop(current)).max() >= 400 else "A")} | found


def _temperatures(columns: dict[int, Array]) -> dict[str, tuple[int, str | None]]:
    rises, units = {}, {}
    for index, values in columns.items():
        is_smooth = np.percentile(np.abs(np.diff(values)), 99) < 2
        for low, high, unit in ((-45, 130, "degC"), (230, 400, "K")):
            if is_smooth and low < values.min() and np.abs(values).max() > 5 and values.max() < high:
                rises[index], units[index] = np.ptp(values), unit
    one_stays = bool(rises) and min(rises.values()) < 0.5 * max(rises.values())
    # Where the air drifts as much as the cell warms, the cell is the warmer one.
    order = sorted(rises, key=lambda index: rises[index] if one_stays else columns[index].mean())
    found: dict[str, tuple[int, str | None]] = {"T_surface": (order[-1], units[order[-1]])} if order else {}
    if one_stays:
        found["T_ambient"] = order[0], units[order[0]]
    return found
