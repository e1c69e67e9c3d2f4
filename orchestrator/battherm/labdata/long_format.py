"""Tables with one reading a row, as OBD apps and telemetry databases write them: time, signal, value, unit."""

import re
from functools import partial
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.headers import tidy
from battherm.labdata.signals import Signal, from_signals
from battherm.labdata.table import LabTable, counted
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
    is_timed = np.isfinite(times.values)

    def samples(rows: Any) -> tuple[Array, Array]:
        rows = rows[is_timed[rows]]
        return times.values[rows], numbers(table, frame[found["value"]].iloc[rows])

    units = _tidied(frame[found["unit"]]) if found["unit"] >= 0 else np.full(len(frame), "")
    signals = [
        Signal(str(name), str(unit), partial(samples, rows))
        for (name, unit), rows in frame.groupby([_tidied(names), units], sort=False).indices.items()
        if name
    ]
    container = f"{table.container}, one reading a row"
    wide = from_signals(table.file, container, signals, header.text if times.kind == "number" else "time (s)")
    if untimed := int((~is_timed & names.notna()).sum()):
        wide.note("skipped", f"left out {counted(untimed, table.row_word)} without a time.")
    return wide


def _tidied(cells: Any) -> Any:
    codes, texts = cells.factorize()
    return np.array([*(tidy(str(text)) for text in texts), ""], object)[codes]
