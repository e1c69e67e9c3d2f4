"""Times in a stated format, and times that are packed into one number, such as 314095000 for 14 March 09:50."""

import re
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.table import LabTable
from battherm.labdata.times import DAY, Times, since_1970
from battherm.quantities.values import Array

COMPLETE = "%Y%m%d%H%M%S"
_PACKED = {6: "%H%M%S", 8: "%d%H%M%S", 10: "%m%d%H%M%S", 12: "%y%m%d%H%M%S", 14: COMPLETE}
_ROWS_ASKED = 100_000
_YEARS_TO_TRY = ("2001", "2004")  # the second has a 29 February


def clock_option(clock_format: str) -> str:
    """The option that gives a clock's format, as a scenario and as `battherm read` take it."""
    return f'`clock: "{clock_format}"` (battherm read: --clock "{clock_format}")'


def packed_format(values: Array) -> str | None:
    """The likely format, if the last two digits never reach 60 and skip from one minute to the next."""
    values = values[:_ROWS_ASKED]
    values = np.floor(values[np.isfinite(values)])
    if len(values) < 3 or values.min() < 0 or (values % 100 >= 60).any() or (values % 10_000 >= 6000).any():
        return None
    digits = len(str(int(values.max())))
    if digits == len("yyyymmddhhmmss") and 1990 <= values[0] // 1e10 < 2100:
        return COMPLETE
    steps, minutes = np.diff(values), np.diff(values // 100)
    inside, across = steps[(minutes == 0) & (steps > 0)], steps[minutes == 1]
    if len(inside) and len(across):
        is_packed = len(across) > 1 and abs(np.median(across) - 40 - np.median(inside)) <= 1
    else:  # one row a minute or fewer: the minutes skip from one hour to the next
        hours = np.diff(values // 10_000)
        inside, across = steps[(hours == 0) & (steps > 0)], steps[hours == 1]
        is_packed = len(inside) and len(across) and abs(np.median(across) - 4000 - np.median(inside)) <= 1
    # A pulse test may log the first minute of every 100 s, but its clock starts near zero.
    return _PACKED.get(max(6, digits + digits % 2)) if is_packed and values[0] >= 1000 else None


def formatted(table: LabTable, index: int, cells: Any, clock_format: str, dates: Any = None) -> Times:
    """Seconds from cells in a `time.strptime` format. `dates` is a column that may hold their first part."""
    import pandas as pd

    if "%" not in clock_format:
        raise table.error(
            f"the clock's format '{clock_format}' has no codes. Write one such as {clock_option('%H%M%S')}."
        )
    texts, fractions = cells.astype(str).where(cells.notna(), "").str.strip(), np.zeros(len(cells))
    if re.fullmatch("(%[YymdjHMS])+", clock_format):  # numbers have lost their leading zeros
        fractions, whole = np.modf(numbers(table, cells))
        width = len(clock_format) + 2 * ("%Y" in clock_format) + ("%j" in clock_format)
        texts = pd.Series(np.nan_to_num(whole).astype(np.int64)).astype(str).str.zfill(width)
    has_year = bool(re.search("%[Yy]", clock_format))
    choices = [texts] if dates is None else [texts, dates.astype(str).str.strip().to_numpy() + " " + texts]
    readings = []
    for choice in choices:
        for year in [""] if has_year else _YEARS_TO_TRY:
            pattern = f"%Y {clock_format}" if year else clock_format
            try:
                stamps = pd.to_datetime(
                    f"{year} " + choice if year else choice, format=pattern, errors="coerce", utc=True
                )
            except (ValueError, re.error) as error:
                raise table.error(f"the clock's format '{clock_format}' is not valid: {error}.") from error
            readings.append(since_1970(stamps) + fractions)
    values = min(readings, key=lambda reading: np.isnan(reading).sum())
    unread = np.isnan(values) & cells.notna().to_numpy()
    if 2 * unread.sum() > len(values):
        raise table.error(
            f"{table.label(index)} holds '{cells[unread].iloc[0]}', which does not fit the clock's format "
            f"'{clock_format}'. Its codes are %Y or %y, %m, %d, %H, %M, %S and %f.",
            cells.index[unread.argmax()],
        )
    if has_year:
        return Times(values, "date")
    known = np.flatnonzero(np.isfinite(values))
    values[known[1:]] += 365 * DAY * np.cumsum(np.diff(values[known]) < -300 * DAY)
    return Times(values - np.floor(np.nanmin(values, initial=np.inf) / DAY) * DAY, "h:mm:ss")
