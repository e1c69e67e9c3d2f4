"""Tables with one reading a row, as OBD apps and telemetry databases write them: time, signal, value, unit."""

import re
from functools import partial
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.signals import Signal, from_signals
from battherm.labdata.table import LabTable
from battherm.labdata.times import seconds
from battherm.labdata.vendors import COMMON_NAMES, main_roles
from battherm.quantities.values import Array

_COLUMNS = {
    "time": "|".join((*COMMON_NAMES["time"], COMMON_NAMES["clock"][0])),
    "signal": "pid|field|(signal|channel|parameter|variable|sensor|metric)(name)?|name",
    "value": "(signal|physical)?value|reading",
    "unit": "units?",
}


def one_column_a_signal(table: LabTable) -> LabTable:
    """The table itself, unless it is in long format."""
    found = {
        part: next((i for i, header in enumerate(table.headers) if re.fullmatch(pattern, header.key)), -1)
        for part, pattern in _COLUMNS.items()
    }
    if min(found["time"], found["signal"], found["value"]) < 0 or "current" in main_roles(table.headers):
        return table
    frame = table.fetch(set(found.values()) - {-1})
    names, header = frame[found["signal"]], table.headers[found["time"]]
    if names.dtype.kind in "fiub" or not 1 < names.nunique() < len(names) / 2:
        return table
    times = seconds(table, found["time"], frame[found["time"]], header.unit)

    def samples(rows: Any) -> tuple[Array, Array]:
        rows = rows[np.isfinite(times.values[rows])]
        return times.values[rows], numbers(table, frame[found["value"]].iloc[rows])

    units = frame[found["unit"]].fillna("") if found["unit"] >= 0 else np.full(len(frame), "")
    signals = [
        Signal(str(name), str(unit), partial(samples, rows))
        for (name, unit), rows in frame.groupby([names, units], sort=False).indices.items()
    ]
    container = f"{table.container}, one reading a row"
    return from_signals(table.file, container, signals, header.text if times.kind == "number" else "time (s)")
