"""Seconds from cells that hold numbers, durations, times of day or dates."""

import io
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.table import LabTable, column_option
from battherm.quantities.values import Array

DAY = 86400.0
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PLAIN_CLOCK = r"[0-9]{1,9}:[0-9]{2}:[0-9]{2}(?:[.,][0-9]+)?"
_DAYS = re.compile(r"(\d{1,4})\s*(?:d|days?|\.|-)?", re.IGNORECASE)
_STAMP = re.compile(
    r"'?(?P<day>.*?)[\s,T_]*(?<![\d:])(?P<a>\d+):(?P<b>\d\d?)(?::(?P<c>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC|GMT)?\s*(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"\d{1,4}[./-]\d\d?[./-]\d{1,4}")
_DATE = re.compile(r"\w{1,9}[ ./-]+\w{1,9}[ ,./-]+\d{1,4}")
_FOUR_FIELDS = re.compile(r"(\d+):(\d\d):(\d\d):(\d\d)(?:\.\d+)?")
# A spreadsheet formula, a date with its year last as `ctime` writes it, and a Chinese or Japanese date.
_SPELLINGS = (
    (r'^="?([^"]*)"?$', r"\1"),
    (r"^\w{3} (\w{3}) +(\d+) ([\d:.]+) (?:[A-Z]{3,4}([-+][\d:]+|) )?(\d{4})$", r"\2 \1 \5 \3\4"),
    (r"^(\d{4})年(\d+)月(\d+)日\s*", r"\1/\2/\3 "),
)
_CELLS_ASKED = 50


@dataclass(frozen=True)
class Times:
    """`values` are seconds, unless they are plain numbers. Dates count from 1970."""

    values: Array
    kind: Literal["number", "h:mm:ss", "date"]


def seconds(table: LabTable, index: int, cells: Any, unit: str | None, dates: Any = None) -> Times:
    """`dates` is a column that may hold the day of each time."""
    import pandas as pd

    if cells.dtype.kind == "m":
        return Times(cells.dt.total_seconds().to_numpy(float, na_value=np.nan), "h:mm:ss")
    if cells.dtype.kind == "M":
        return Times(since_1970(pd.to_datetime(cells, utc=True)), "date")
    sample = [] if cells.dtype.kind in "fiub" else [str(c).strip() for c in cells.dropna()[:_CELLS_ASKED]]
    if 2 * sum(":" in cell for cell in sample) <= len(sample):
        return Times(numbers(table, cells), "number")
    texts = cells.astype(str).where(cells.notna(), "").str.strip()
    for written, usual in _SPELLINGS:
        if 2 * sum(bool(re.match(written, cell)) for cell in sample) > len(sample):
            texts = texts.str.replace(written, usual, regex=True)
    if _FOUR_FIELDS.fullmatch(sample[-1]) and _leads_with_days(texts, unit):
        texts = texts.str.replace(":", "d ", n=1)
    if dates is not None and _only_days(dates) and not any(_NUMERIC_DATE.search(cell) for cell in sample):
        texts = (dates.astype(str).str.strip().str.removesuffix(" 00:00:00") + " " + texts).fillna("")
    elif all(_ISO_DATE.match(cell) for cell in sample):
        values = since_1970(pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True))
        if np.isnan(values).sum() <= (texts == "").sum() + _CELLS_ASKED and np.isfinite(values[0]):
            return Times(values, "date")
    return _any_stamps(table, index, texts, unit)


def _leads_with_days(texts: Any, unit: str | None) -> bool:
    """Whether `0:01:02:03` is d:hh:mm:ss. Other cyclers write h:mm:ss and then hundredths."""
    fields = texts.str.extract(_FOUR_FIELDS).dropna().to_numpy(int)
    if fields[:, 1].max() > 23 or fields[:, 3].max() > 59:
        return False
    steps = np.diff(fields, axis=0)
    # Hundredths that tick between rows would pass 59 too.
    only_last_moves = (steps[:, 3] > 0) & ~steps[:, :3].any(axis=1)
    return bool(
        (unit or "").lower().startswith("d")
        or steps[:, 0].any()
        or only_last_moves.sum() > 0.3 * len(steps) > 3
    )


def holds_stamps(cells: Any) -> bool:
    """True for a column of dates or of h:mm:ss."""
    if cells.dtype.kind in "fiubmM":
        return cells.dtype.kind in "mM"
    sample = [str(cell).strip() for cell in cells.dropna()[:_CELLS_ASKED]]
    return len(set(sample)) > 1 and 2 * sum(bool(_STAMP.fullmatch(cell[:64])) for cell in sample) > len(
        sample
    )


def since_1970(stamps: Any) -> Array:
    """Seconds since 1970 for a pandas series of UTC times."""
    import pandas as pd

    return np.array((stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float, na_value=np.nan))


def _only_days(dates: Any) -> bool:
    sample = [str(cell).strip().removesuffix(" 00:00:00") for cell in dates.dropna()[:_CELLS_ASKED]]
    return bool(sample) and all(_DATE.fullmatch(cell) for cell in sample[:3])


def _plain_stamps(texts: Any, days: dict[str, int]) -> tuple[Array, Any]:
    """The usual `h:mm:ss` and `date h:mm:ss`, at the speed of the CSV parser. Other cells are left NaN."""
    import pandas as pd

    clock, day_of_row = np.full(len(texts), np.nan), np.zeros(len(texts), int)
    dated = " " in texts.iloc[len(texts) // 2]
    plain = texts.str.fullmatch(r"[0-9A-Za-z./-]+ " * dated + _PLAIN_CLOCK).to_numpy(bool)
    if plain.any():
        lines = io.StringIO("\n".join(texts[plain].tolist()).replace(",", ".").replace(" ", ":"))
        kinds = {"day": str} if dated else {}
        parts = pd.read_csv(lines, sep=":", names=[*kinds, "h", "m", "s"], dtype=kinds, na_filter=False)
        clock[plain] = 3600.0 * parts["h"].astype(float) + 60.0 * parts["m"] + parts["s"]
        if dated:
            codes, names = parts["day"].factorize()
            day_of_row[plain] = np.array([days.setdefault(name, len(days)) for name in names])[codes]
    return clock, day_of_row


def _any_stamps(table: LabTable, index: int, texts: Any, unit: str | None) -> Times:
    days: dict[str, int] = {"": 0}
    clock, day_of_row = _plain_stamps(texts, days)
    others = np.flatnonzero(np.isnan(clock))
    for row, text in zip(others.tolist(), texts.iloc[others].tolist(), strict=True):
        match = _STAMP.fullmatch(text) if len(text) < 64 else None
        if match is None:
            if _DATE.fullmatch(text):  # spreadsheets leave midnight out
                clock[row], day_of_row[row] = 0.0, days.setdefault(text, len(days))
            continue
        day, a, b, c, fraction, half, zone, zone_minutes = match.groups()
        part = float(f".{fraction}") if fraction else 0.0
        if c is None and not day and not half and _leads_with_minutes(table, index, text, fraction, unit):
            clock[row] = 60 * int(a) + int(b) + part
            continue
        hours = int(a) % 12 + 12 * (half.upper() == "PM") if half else int(a)
        clock[row] = 3600 * hours + 60 * int(b) + int(c or 0) + part
        if zone:
            clock[row] -= 3600 * int(zone) + 60 * int(zone[0] + (zone_minutes or "0"))
        day_of_row[row] = days.setdefault(day, len(days))
    readings = [np.array([_day(text, first) for text in days])[day_of_row] + clock for first in (False, True)]
    values = _likelier(table, index, *readings)
    return Times(values, "date" if np.nanmax(values, initial=0) > 3650 * DAY else "h:mm:ss")


def _leads_with_minutes(
    table: LabTable, index: int, text: str, fraction: str | None, unit: str | None
) -> bool:
    spelled = (unit or "").lower()
    if fraction or spelled.startswith("m"):
        return True
    if spelled.startswith("h"):
        return False
    option = column_option("time", table.reference(index), "min")
    raise table.error(
        f"the time '{text}' may be h:mm or mm:ss. For mm:ss say {option}; for h:mm, the unit h."
    )


def _day(text: str, day_first: bool) -> float:
    from dateutil import parser

    if not text:
        return 0.0
    if count := _DAYS.fullmatch(text):
        return int(count[1]) * DAY
    parts = re.split("[./-]", text) if _NUMERIC_DATE.fullmatch(text) else []
    year_first = bool(parts) and len(parts[0]) == 4
    day_first = not year_first and (day_first or "." in text)
    try:
        date = parser.parse(text, dayfirst=day_first, ignoretz=True)
    except (ValueError, OverflowError):
        return np.nan
    if parts and not year_first and date.day != int(parts[0 if day_first else 1]):
        return np.nan  # dateutil swaps day and month when they do not fit
    if date.year <= 1900:  # a spreadsheet shows a duration of over a day as a date in 1900
        return (date - datetime(1899, 12, 31)).total_seconds()
    return date.replace(tzinfo=UTC).timestamp()


def _likelier(table: LabTable, index: int, month_first: Array, day_first: Array) -> Array:
    """The order of day and month that reads every date, and that runs on through midnight."""
    unread = [np.isnan(values).sum() for values in (month_first, day_first)]
    if unread[0] != unread[1]:
        return month_first if unread[0] < unread[1] else day_first
    steps = [np.diff(values[np.isfinite(values)]) for values in (month_first, day_first)]
    differing = np.abs(steps[0] - steps[1]) > 1
    if not differing.any():
        return month_first
    for values, step in zip((month_first, day_first), steps, strict=True):
        if np.abs(step[differing]).max() < 2 * DAY:
            return values
    raise table.error(
        f"the dates in {table.label(index)} may have the day or the month first. "
        f"Save them as 2024-02-01, or name a column of elapsed time with {column_option('time')}."
    )
