"""Logs of CAN frames, read by python-can and decoded by cantools with the user's DBC file."""

import re
from collections import defaultdict
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.files import decoding
from battherm.labdata.libraries import library, opened_quietly, refuse_if_too_large, without_logging
from battherm.labdata.signals import Signal, from_signals
from battherm.labdata.table import LabTable, counted
from battherm.quantities.values import Array

DBC_OPTION = "`dbc: vehicle.dbc` (battherm read: --dbc)"
# How a file starts -> python-can's reader for it.
_READERS = {
    rb"LOGG": "BLFReader",
    rb"(\xef\xbb\xbf)?date .*\s+base (hex|dec)": "ASCReader",
    rb"\s*\(\d+\.\d+\) +\S+ +[0-9A-Fa-f]+#": "CanutilsLogReader",
    rb";\$FILEVERSION|;#{20}": "TRCReader",
    rb"timestamp,arbitration_id": "CSVReader",
}
_NO_READING = re.compile(
    r"sna|invalid|error|fault|^n/?a$|not.?(avail|valid)|unavail|init|unknown|fehler|ungültig", re.IGNORECASE
)
_PARAMETER_GROUP = 0x03FFFF00


def can_reader(start: bytes) -> str | None:
    """The name of python-can's reader for a file that starts with these bytes, if there is one."""
    return next((reader for mark, reader in _READERS.items() if re.match(mark, start)), None)


def open_can_log(path: Path, file: str, reader: str, dbc: Path) -> list[LabTable]:
    """One table of all signals that the DBC file describes. Each is decoded when it is fetched."""
    cantools, can = library("cantools", file), library("can", file)
    if reader == "MF4Reader":
        library("asammdf", file)
    try:
        database = cantools.database.load_string(decoding.read_text(dbc), "dbc", strict=False)
    except cantools.database.Error as error:
        raise InputError(f"{dbc}: is not a valid DBC file: {error}. Export it again.") from error
    messages = {(m.frame_id, m.is_extended_frame): m for m in database.messages}
    # J1939 puts the priority and the sender's address into the identifier.
    groups = {m.frame_id & _PARAMETER_GROUP: m for m in database.messages if m.protocol == "j1939"}
    frames: dict[tuple[Any, Any, int], list[tuple[float, bytes]]] = defaultdict(list)
    mode = "rb" if reader in ("BLFReader", "MF4Reader") else "r"
    with path.open(mode, encoding=None if mode == "rb" else "latin-1") as stream, without_logging():
        log = opened_quietly(getattr(can, reader), stream)
        refuse_if_too_large(getattr(log, "uncompressed_size", 0), file)
        for frame in log:
            message = messages.get((frame.arbitration_id, frame.is_extended_id))
            message = message or (
                frame.is_extended_id and groups.get(frame.arbitration_id & _PARAMETER_GROUP)
            )
            if message and not frame.is_error_frame and not frame.is_remote_frame:
                frames[message, frame.channel, frame.arbitration_id].append(
                    (frame.timestamp, bytes(frame.data))
                )
    if not frames:
        raise InputError(
            f"{file}: has no frame that {dbc} describes. Check that the DBC file is for this bus."
        )

    @cache
    def decoded(key: tuple[Any, Any, int]) -> list[tuple[float, dict[str, Any]]]:
        rows = []
        for time, data in frames[key]:
            try:
                rows.append((time, key[0].decode(data, decode_choices=False)))
            except cantools.database.DecodeError:
                continue
        if lost := len(frames[key]) - len(rows):
            table.note(
                "skipped",
                f"left out {counted(lost, 'frame')} of {key[0].name} that the DBC file does not fit.",
            )
        return rows

    def samples(key: tuple[Any, Any, int], signal: Any) -> tuple[Array, Array]:
        pairs = [(time, values[signal.name]) for time, values in decoded(key) if signal.name in values]
        time, values = np.array(pairs, float).reshape(-1, 2).T
        for raw, text in (signal.choices or {}).items():
            if _NO_READING.search(str(text)):
                values[values == signal.conversion.raw_to_scaled(raw, False)] = np.nan
        return time, values

    signals = [
        Signal(signal.name, signal.unit or "", partial(samples, key, signal))
        for key in sorted(frames, key=lambda key: (key[2], str(key[1])))
        for signal in key[0].signals
    ]
    table = from_signals(file, f"CAN log, decoded with {dbc.name}", signals)
    if _stops_in_mid_line(path) if mode == "r" else path.stat().st_size < getattr(log, "file_size", 0):
        table.note("truncated", "it stops in mid-record, so the end of the log is missing.")
    return [table]


def _stops_in_mid_line(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 16, 0))
        return not stream.read().endswith((b"\n", b"\r", b"TriggerBlock"))
