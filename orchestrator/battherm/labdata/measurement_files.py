"""ASAM MDF files through asammdf, and LabVIEW's TDMS files through npTDMS."""

import weakref
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.can_logs import DBC_OPTION
from battherm.labdata.libraries import library, opened_quietly, refuse_if_too_large, without_logging
from battherm.labdata.signals import Signal, from_signals
from battherm.labdata.table import LabTable, from_columns
from battherm.quantities.values import Array

_SWITCH = {b"on": 1.0, b"off": 0.0}


def open_mdf(path: Path, file: str) -> list[LabTable]:
    """One table of the signals of all channel groups."""
    mdf = opened_quietly(library("asammdf", file).MDF, path)

    def samples(group: int, index: int) -> tuple[Array, Array]:
        with without_logging():
            signal = mdf.get(group=group, index=index, raw=True)
            return np.asarray(signal.timestamps, float), _physical(signal)

    # Signals are read later, so the file stays open for as long as they can be asked for.
    weakref.finalize(samples, mdf.close)
    sizes = [group.channel_group.cycles_nr * group.channel_group.samples_byte_nr for group in mdf.groups]
    refuse_if_too_large(sum(sizes), file)
    found = [
        Signal(channel.name, mdf.get_channel_unit(group=number, index=index), partial(samples, number, index))
        for number, group in enumerate(mdf.groups)
        for index, channel in enumerate(group.channels)
        if sizes[number] and index != mdf.masters_db.get(number)
    ]
    signals = [signal for signal in found if not signal.name.startswith(("CAN_", "LIN_"))]
    if (
        found
        and not any(signal.unit for signal in signals)
        and any(s.name.startswith("CAN_DataFrame") for s in found)
    ):
        raise InputError(f"{file}: holds raw CAN frames. Name the file that decodes them: {DBC_OPTION}.")
    return [from_signals(file, f"MDF {mdf.version}", found)]


def _physical(signal: Any) -> Array:
    """A raw value that stands for a text, such as `not available`, is no reading."""
    values = signal.physical().samples
    if values.dtype.kind in "fiub" and values.ndim == 1:
        return values.astype(float)
    if signal.samples.dtype.kind not in "fiub" or signal.samples.ndim != 1:
        return np.full(len(values), np.nan)
    # Each raw value by itself, as asammdf gives only texts where texts and numbers are mixed.
    raw, places = np.unique(signal.samples, return_inverse=True)
    each = [signal.conversion.convert(raw[k : k + 1])[0] for k in range(len(raw))]
    return np.array([_SWITCH.get(v.lower(), np.nan) if isinstance(v, bytes) else v for v in each], float)[
        places
    ]


def open_tdms(path: Path, file: str) -> list[LabTable]:
    """Waveforms of all groups make one table. Each other group is a table of its own."""
    with without_logging():
        tdms = library("nptdms", file).TdmsFile.read(path)
    tables, waveforms = [], []
    for group in tdms.groups():
        channels = [channel for channel in group.channels() if len(channel)]
        timed = [channel for channel in channels if _is_waveform(channel)]
        if len(timed) == len(channels):
            waveforms += timed
        else:
            length = max(map(len, channels))
            columns = {_header(channel): _padded(channel[:], length) for channel in channels}
            tables.append(from_columns(file, "TDMS", columns, group.name))
    if waveforms:
        signals = [Signal(c.name, _unit(c), partial(_waveform_samples, c)) for c in waveforms]
        tables.append(from_signals(file, "TDMS", signals))
        tables[-1].name = "waveforms"
    for table in tables if tdms.file_status.incomplete_final_segment else ():
        table.note("truncated", "its last segment is incomplete: it is cut short, or the test still runs.")
    return tables


def _is_waveform(channel: Any) -> bool:
    """LabVIEW gives plain arrays an increment of 1 and no start time, which is not a sample interval."""
    increment = channel.properties.get("wf_increment")
    return bool(increment) and channel.dtype.kind in "fiub" and (increment != 1 or _start(channel) > 0)


def _start(channel: Any) -> float:
    start = channel.properties.get("wf_start_time")
    return (
        max(float((start - np.datetime64(0, "s")) / np.timedelta64(1, "s")), 0.0)
        if start is not None
        else 0.0
    )


def _waveform_samples(channel: Any) -> tuple[Array, Array]:
    first = _start(channel) + channel.properties.get("wf_start_offset", 0.0)
    return first + channel.properties["wf_increment"] * np.arange(len(channel)), channel[:].astype(float)


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")


def _header(channel: Any) -> str:
    return f"{channel.name} ({_unit(channel)})" if _unit(channel) else channel.name


def _padded(values: Any, length: int) -> Any:
    import pandas as pd

    return pd.Series(values).reindex(range(length))
