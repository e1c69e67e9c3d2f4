"""A time that is spread over several columns, such as `Year`, `Month`, `Day`, `Hour`, `Minute` and `Second`."""

import re
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.times import DAY
from battherm.quantities.values import Array

_PARTS = {
    "year": "year|jahr|年",
    "month": "month|monat|月",
    "day": "days?|tag|日",
    "hour": "hours?|hrs?|hh?|stunde|时",
    "minute": "minutes?|mins?|mm|分",
    "second": "seconds?|secs?|ss?|sekunde|秒",
}


def clock_parts(mapping: ColumnMapping) -> dict[str, int]:
    """The column of each part, if there are hours and minutes, and no other column is the time."""
    keys = [header.key for header in mapping.table.headers]
    parts = {
        part: index
        for part, names in _PARTS.items()
        for index, key in enumerate(keys)
        if re.fullmatch(names, key)
    }
    has_own_time = mapping.is_given("time") or set(mapping.roles.get("time", ())) - set(parts.values())
    return parts if parts.keys() >= {"hour", "minute"} and not has_own_time else {}


def time_from_parts(mapping: ColumnMapping, frame: Any) -> Array | None:
    """The seconds, since 1970 if there is a year. None if the columns are one time in several units."""
    import pandas as pd

    columns = clock_parts(mapping)
    parts = {part: numbers(mapping.table, frame[index]) for part, index in columns.items()}
    if not parts or ("clock" in mapping.roles and "year" not in parts):
        return None
    within_an_hour = 60 * parts["minute"] + parts.get("second", 0.0)
    is_whole = not (np.nan_to_num([parts["hour"], parts["minute"]]) % 1).any()
    if not is_whole or not np.isfinite(within_an_hour).any() or np.nanmax(within_an_hour) > 3600:
        return None
    if np.nanmax(parts.get("second", 0.0)) > 60 or ("month" in parts and not {"year", "day"} <= parts.keys()):
        return None
    days = DAY * parts.get("day", 0.0)
    if "month" in parts:
        year = np.where(parts["year"] < 100, parts["year"] + 2000, parts["year"])
        dates = pd.to_datetime({"year": year, "month": parts["month"], "day": parts["day"]}, errors="coerce")
        days = (dates - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    time = days + 3600 * parts["hour"] + within_an_hour
    if not np.isfinite(time).any():
        return None
    mapping.meanings |= {index: f"the time's {part}" for part, index in columns.items()}
    return time
