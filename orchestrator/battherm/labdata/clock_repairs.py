"""Repairs that keep a clock from falling."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battherm.labdata.clock import Clock
from battherm.labdata.table import LabTable, counted
from battherm.quantities.values import Array

_FAR = 10


def repaired(table: LabTable, clock: Clock, rows: Any, channels: Mapping[str, Array]) -> tuple[Array, Any]:
    """Times that never fall, and which of the file's `rows` they belong to: an index array, or a slice."""
    time, order = clock.time, slice(None)
    steps = np.diff(time)
    if (steps < 0).any():
        time, order = _without_falls(table, clock, rows, channels)
        steps = np.diff(time)
    repeats = int(np.count_nonzero(steps == 0))
    if repeats > 0.6 * len(steps) and repeats < len(steps):
        table.note(
            "clock", "the time stamps are coarser than the rows. Rows that share one are spread evenly."
        )
        return _spread(time, steps), order
    if repeats and not clock.by_step:
        first = f"{table.row_word} {rows[order][np.argmax(steps == 0) + 1]}"
        table.note(
            "clock",
            f"the time repeats in {counted(repeats, 'row')}, first at {first}. All are kept.",
            rows[order][1:][steps == 0],
        )
    return time, order


def _spread(time: Array, steps: Array) -> Array:
    firsts = np.append(0, np.flatnonzero(steps) + 1)
    pace = (time[firsts[-1]] - time[firsts[-2]]) / (firsts[-1] - firsts[-2])
    tick, counts = np.median(steps[steps > 0]), np.diff(firsts, append=len(time))
    widths = np.append(np.minimum(np.diff(time[firsts]), tick), min(tick, pace * counts[-1]))
    return time + (np.arange(len(time)) - np.repeat(firsts, counts)) * np.repeat(widths / counts, counts)


def _without_falls(
    table: LabTable, clock: Clock, rows: Any, channels: Mapping[str, Array]
) -> tuple[Array, Any]:
    time, order = clock.time.copy(), np.arange(len(clock.time))

    def report(where: Any, what: str, code: str = "clock") -> None:
        if len(where):
            first = f"{table.row_word} {rows[order[where[0]]]}"
            table.note(
                code, f"{what} ({counted(len(where), 'place')}, first at {first}).", rows[order[where]]
            )

    steps = np.diff(time)
    if (steps < 0).sum() > max(1, 9 * (steps > 0).sum()):
        time, order, steps = time[::-1].copy(), order[::-1], -steps[::-1]
        table.note("clock", "the newest row comes first. The rows are read from the bottom up.")
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if not clock.by_step:
        outliers = _outliers(time, usual)
        sound = np.setdiff1d(np.arange(len(time)), outliers, assume_unique=True)
        time[outliers] = np.interp(outliers, sound, time[sound])
        report(outliers, "the time jumps away and back. Those rows are put between their neighbours")
        copies = _copied_rows(time, [values[order] for values in channels.values()])
        report(copies, "a row is a copy of an earlier one, and is left out")
        time, order = np.delete(time, copies), np.delete(order, copies)
    falls = np.flatnonzero(np.diff(time) < 0)
    if len(falls) > max(3, len(time) / 4) and not clock.by_step:
        message = "its rows are not in the order of time. Sort them, or name the test's time under `columns`."
        raise table.error(message, rows[order[falls[0] + 1]])
    before, after = time[falls], time[falls + 1]
    resets = clock.by_step | (before - after > _FAR * usual) | (after <= min(time[0], usual))
    # A step's clock starts with the step. Of another restart, we know no more than the usual interval.
    pause = np.where(clock.by_step | ((after > 0) & (after <= usual)), np.maximum(after, 0), usual)
    shifts = np.zeros(len(time))
    shifts[falls[resets] + 1] = (before - after + pause)[resets]
    if clock.by_step:
        report(falls[resets] + 1, "the clock starts again with each step. It is counted on")
    else:
        report(
            falls[resets] + 1,
            "the clock starts again. It is counted on, as if no time was lost",
            "clock_restart",
        )
    report(falls[~resets] + 1, "a row is slightly out of order. The rows are sorted")
    time = np.round(time + np.cumsum(shifts), 9)
    ranks = np.argsort(time, kind="stable")
    return time[ranks], order[ranks]


def _outliers(time: Array, usual: float) -> Any:
    """Rows whose time is far off, where the clock goes on afterwards as if nothing had happened."""
    before, here, after = time[:-2], time[1:-1], time[2:]
    off = np.maximum(before - here, here - after)
    lone = np.flatnonzero((before <= after) & (off > _FAR * usual) & (after - before < off)) + 1
    zeros, running = np.flatnonzero(time == 0), np.flatnonzero(time != 0)
    following = np.searchsorted(running, zeros)
    inside = (following > 0) & (following < len(running))
    zeros, following = zeros[inside], following[inside]
    dropped = zeros[time[running[following]] > time[running[following - 1]]]
    if len(time) > 2 and time[-1] == 0 < time[-2]:
        dropped = np.append(dropped, len(time) - 1)
    return np.union1d(lone, dropped)


def _copied_rows(time: Array, columns: list[Array]) -> Any:
    """Where two exports overlap, the second starts with the last rows of the first."""
    copies, start = [np.empty(0, int)], 0
    for end in (np.flatnonzero(np.diff(time) < 0) + 1).tolist():
        first = start + int(np.searchsorted(time[start:end], time[end]))
        again = slice(end, 2 * end - first)
        if first > start and all(np.array_equal(c[first:end], c[again], True) for c in (time, *columns)):
            copies.append(np.arange(again.start, again.stop))
        start = end
    return np.concatenate(copies)
