"""A vehicle's log of many trips, and the parking between them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from battherm.labdata.channels import LOADS
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, counted
from battherm.quantities.values import Array

_FEWEST_SAMPLES = 3
_STOP_IN_A_REST = ("current", "power", "heat", "fan", "speed")


def chosen_drives(source: Source, table: LabTable, time: Array, restarts: Array) -> dict[int, slice]:
    """The samples of each drive that `source` asks for. `restarts` are times at which the clock started again."""
    is_end = (np.diff(time) >= source.drive_gap) | (np.isin(time[1:], restarts) & (np.diff(time) > 0))
    parts = [slice(*bounds) for bounds in pairwise([0, *(np.flatnonzero(is_end) + 1).tolist(), len(time)])]
    long = [p for p in parts if p.stop - p.start >= _FEWEST_SAMPLES and time[p.stop - 1] > time[p.start]]
    if len(long) < len(parts):
        table.note(
            "skipped",
            f"left out {counted(len(parts) - len(long), 'drive')} of under {_FEWEST_SAMPLES} samples.",
        )
    drives = dict(enumerate(long, 1))
    wanted = list(drives) if source.drives == "all" else source.drives
    if not drives or not drives.keys() >= set(wanted):
        raise table.error(
            f"has {counted(len(drives), 'drive')}, if one ends after {source.drive_gap:g} s without a sample. "
            "Check `drives`, or change `drive_gap` (battherm read: --drives, --drive-gap)."
        )
    return {number: drives[number] for number in wanted}


def with_rests(channels: Mapping[str, Array], gaps: Any) -> dict[str, Array]:
    """Two more samples in each gap, at its start and its end, with no load and no readings."""
    ends, places = np.column_stack([gaps, gaps + 1]).ravel(), np.repeat(gaps + 1, 2)

    def filling(name: str, values: Array) -> Any:
        if name in _STOP_IN_A_REST:
            return 0.0
        return values[ends] if name in ("time", "charge", "soc", *LOADS) else np.nan

    return {name: np.insert(values, places, filling(name, values)) for name, values in channels.items()}
