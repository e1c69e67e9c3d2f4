"""Signals that each have their own times, as in MDF, TDMS and CAN files, seen as one table."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.headers import parse_header
from battherm.labdata.table import LabTable
from battherm.quantities.values import Array

_INTERVALS_HELD = 4.5


@dataclass(frozen=True)
class Signal:
    """`samples` gives the times and the values. It is called only for signals that are read."""

    name: str
    unit: str
    samples: Callable[[], tuple[Array, Array]]


def from_signals(
    file: str, container: str, signals: Sequence[Signal], time_header: str = "time (s)"
) -> LabTable:
    """The rows are the samples of the fastest signal that is read. The others hold their last value."""
    if not signals:
        raise InputError(f"{file}: holds no signal with samples. Record or export it again.")

    @cache
    def samples(index: int) -> tuple[Array, Array]:
        try:
            time, values = signals[index - 1].samples()
        except MemoryError:
            raise
        except Exception as error:  # each library has its own errors
            raise InputError(
                f"{file}: its signal '{signals[index - 1].name}' is damaged ({error}). Copy or export it again."
            ) from error
        order = np.argsort(time, kind="stable")
        return time[order], values[order]

    def fetch(wanted: Collection[int]) -> Any:
        import pandas as pd

        read = {index: samples(index) for index in sorted(wanted) if index}
        time = max((time for time, _ in read.values() or [samples(1)]), key=len)
        columns = {0: time} | {index: _held(*signal, time) for index, signal in read.items()}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(time) + 1))[sorted(wanted)]

    texts = [
        time_header,
        *(f"{signal.name} ({signal.unit})" if signal.unit else signal.name for signal in signals),
    ]
    return LabTable(
        file,
        [parse_header(text) for text in texts],
        fetch,
        container,
        length=1,
        row_word="sample",
        has_signals=True,
    )


def _held(time: Array, values: Array, at: Array) -> Array:
    """NaN where the signal has stopped. Just before it starts or resumes, its next value stands in."""
    if time is at or not len(time):
        return values if time is at else np.full(len(at), np.nan)
    reach = _INTERVALS_HELD * np.percentile(np.diff(time), 90, method="lower") if len(time) > 1 else np.inf
    before = np.clip(np.searchsorted(time, at, "right") - 1, 0, None)
    nearest = np.where(at - time[before] <= reach, before, np.minimum(before + 1, len(time) - 1))
    return np.where(np.abs(at - time[nearest]) <= reach, values[nearest], np.nan)
