"""Files that were logged side by side, put on one clock."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from battherm.labdata.channels import LOADS
from battherm.labdata.log import Log
from battherm.quantities.values import Array

_SAME_START = 0.05


def align(main: Log, other: Log) -> None:
    """Put the times of `other` on the clock of `main`: by the calendar if both have one."""
    table = other.mapping.table
    if main.calendar is not None and other.calendar is not None:
        other.time = other.time + (other.calendar - main.calendar)
    elif 0.0 in (main.calendar, other.calendar):
        other.time = other.time - other.time[0] + main.time[0]
        table.note(
            "clock", f"is taken to start with {main.mapping.table.file}, as only one of them has dates."
        )
    start, end = other.time[[0, -1]] - main.time[0]
    length = main.time[-1] - main.time[0]
    covered = (min(end, length) - max(start, 0)) / length
    if covered <= 0:
        raise table.error(
            f"runs from {start:.6g} s to {end:.6g} s on the clock of {main.mapping.table.file}, which ends at "
            f"{length:.6g} s. Check that both are of one test, and the units and time zones of their clocks."
        )
    if covered < 1 - _SAME_START:
        table.note("missing", f"covers only {covered:.0%} of {main.mapping.table.file}.")


def resampled(log: Log, name: str, time: Array) -> Array:
    """Loads are held and readings interpolated. A reading is NaN where its file has none."""
    values = log.channels[name]
    if time is log.time:
        return values
    before = np.clip(np.searchsorted(log.time, time, "right") - 1, 0, None)
    if name in LOADS:
        return values[before]
    result = np.interp(time, log.time, values)
    if name != "charge":
        reach = np.median(np.diff(log.time))
        outside = (time < log.time[0] - reach) | (time > log.time[-1] + reach)
        result[outside | (np.isin(before, log.gaps) & (time > log.time[before]))] = np.nan
    return result


def join(logs: Sequence[Log]) -> tuple[dict[str, Array], Any]:
    """Channels and gaps on the first file's clock, with every sample of a load that another file gives."""
    main = logs[0]
    owners: dict[str, Log] = {}
    # A column that the user named wins over one that was recognised, and then the earlier file.
    for log in logs:
        for name in log.channels:
            if name not in owners or (log.mapping.is_given(name) and not owners[name].mapping.is_given(name)):
                owners[name] = log
    if "current" in owners:
        owners["charge"] = owners["current"]
    for log in logs:
        if lost := [name for name in log.channels if owners[name] is not log]:
            log.mapping.table.note(
                "skipped", f"its {', '.join(lost)} is left out, as another file gives it too."
            )
    drivers = [log for log in logs[1:] if any(owners.get(name) is log for name in LOADS)]
    time, gaps = main.time, main.gaps
    if drivers:
        time = np.unique(np.concatenate([log.time for log in (main, *drivers)]))
        kept = np.ones(len(time), bool)
        for log in (main, *drivers):
            kept &= (time >= log.time[0]) & (time <= log.time[-1])
        loaded = [log for log in logs if any(owners.get(name) is log for name in LOADS)]
        for log in loaded:
            for gap in log.gaps:
                kept &= (time <= log.time[gap]) | (time >= log.time[gap + 1])
        if kept.sum() < 2:
            raise main.mapping.table.error(
                "it and the files under `with` have no time in common. Check them."
            )
        time, gaps = time[kept], np.empty(0, np.intp)
        for log in loaded:
            starts = np.searchsorted(log.time, time[:-1], "right") - 1
            gaps = np.union1d(gaps, np.flatnonzero(np.isin(starts, log.gaps)))
    return {"time": time} | {name: resampled(log, name, time) for name, log in owners.items()}, gaps
