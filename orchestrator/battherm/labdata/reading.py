"""From a lab file, and those joined to it, to a recording."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from battherm.labdata.channels import SI_UNITS, TEMPERATURES
from battherm.labdata.joining import align, join, resampled
from battherm.labdata.log import Log, load, settle
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.opening import checksum, open_table
from battherm.labdata.recording import Recording
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, column_option
from battherm.labdata.vendors import OURS
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_ORDER = [*SI_UNITS, *TEMPERATURES]
_GAPS_LISTED = 3


@dataclass(frozen=True)
class Reading:
    """A recording, with how the first file's columns and sign were understood."""

    recording: Recording
    mapping: ColumnMapping
    sign: str


def read(source: Source | Path | str, need: Collection[str] = ()) -> Recording:
    """Read a lab file. Its time counts from its first sample. A channel in `need` has to be there."""
    source = source if isinstance(source, Source) else Source(Path(source))
    return understand(source, open_table(source), need).recording


def understand(source: Source, table: LabTable, need: Collection[str] = ()) -> Reading:
    logs = [load(source, table), *(load(other, open_table(other)) for other in _joined(source))]
    main = logs[0]
    for log in logs[1:]:
        _apply_own_window(log)
        align(main, log)
    for log in logs:
        giver = next((other for other in (log, *logs) if "voltage" in other.channels), None)
        settle(log, None if giver is None else resampled(giver, "voltage", log.time))
    channels, gaps = join(logs)
    # Dates are floats near 1e9, which hold no more than microseconds.
    channels["time"] = np.round(channels["time"] - main.time[0], 6 if main.calendar == 0 else 9)
    if source.window:
        kept = _window(table, channels["time"], source.window)
        channels = {name: values[kept] for name, values in channels.items()}
        gaps = gaps[(gaps >= kept.start) & (gaps < kept.stop - 1)] - kept.start
    if "charge" in channels:
        channels["charge"] = channels["charge"] - channels["charge"][0]
    ambient = next((log.source.T_ambient for log in logs if log.source.T_ambient is not None), None)
    if ambient is not None:
        level = _first_cell_reading(table, channels) if ambient == "initial" else ambient
        channels["T_ambient"] = np.full(len(channels["time"]), level)
    for channel in need:
        if channel not in channels:
            has = ", ".join(channels)
            raise table.error(f"has no {channel}, only {has}. Name its column with {column_option(channel)}.")
    soc = next((log.source.soc for log in logs if log.source.soc is not None), None)
    if soc is None and "soc" in channels and 0 <= channels["soc"][0] <= 1:
        soc = float(channels["soc"][0])
    notices = [notice for log in logs for notice in log.mapping.table.notices]
    notices += [notice for log in logs for notice in _gap_notices(log, main.time[0], channels["time"])]
    recording = Recording(
        table.file,
        dict(sorted(channels.items(), key=lambda item: (*_ORDER, item[0]).index(item[0]))),
        soc,
        tuple(gaps.tolist()),
        tuple(dict.fromkeys(notices)),
        any(is_simulated(log.source, log.mapping) for log in logs),
        {name: digest for log in logs for name, digest in checksum(log.source).items()},
    )
    return Reading(recording, main.mapping, main.sign)


def is_simulated(source: Source, mapping: ColumnMapping) -> bool:
    """Only a model knows the heat that a cell makes. Other made-up logs are marked by their folder."""
    ours = mapping.vendor is OURS and any(
        header.key in ("qtotal", "qjoule") for header in mapping.table.headers
    )
    return ours or Path(source.file).absolute().parent.name.lower() == "simulated"


def _joined(source: Source) -> Iterator[Source]:
    for other in source.joined:
        yield other
        yield from _joined(other)


def _window(table: LabTable, time: Array, window: Sequence[float]) -> slice:
    kept = slice(int(np.searchsorted(time, window[0])), int(np.searchsorted(time, window[1], "right")))
    if kept.stop - kept.start < 2:
        raise table.error(
            f"the `window` from {window[0]:g} s to {window[1]:g} s holds fewer than two samples. "
            f"The log runs from {time[0]:g} s to {time[-1]:g} s."
        )
    return kept


def _apply_own_window(log: Log) -> None:
    if log.source.window:
        kept = _window(log.mapping.table, log.time - log.time[0], log.source.window)
        log.time, log.channels = log.time[kept], {name: values[kept] for name, values in log.channels.items()}
        log.gaps = log.gaps[(log.gaps >= kept.start) & (log.gaps < kept.stop - 1)] - kept.start


def _first_cell_reading(table: LabTable, channels: dict[str, Array]) -> float:
    for names in (["T_surface"], ["T_min", "T_max"], ["T_core"], ["T_max"], ["T_min"]):
        if all(name in channels for name in names):
            readings = np.mean([channels[name] for name in names], axis=0)
            if np.isfinite(readings).any():
                return float(readings[np.isfinite(readings).argmax()])
    raise table.error(
        "`T_ambient: initial` needs a cell temperature, and there is none. "
        f"Give a temperature, or name the sensor with {column_option('T_surface')}."
    )


def _gap_notices(log: Log, origin: float, kept: Array) -> Iterator[Notice]:
    starts, ends = log.time[log.gaps] - origin, log.time[log.gaps + 1] - origin
    inside = (ends > kept[0] + 1e-6) & (starts < kept[-1] - 1e-6)
    if not inside.any():
        return
    spans = [f"from {a:.7g} s to {b:.7g} s" for a, b in zip(starts[inside], ends[inside], strict=True)]
    message = f"nothing was logged {', '.join(spans[:_GAPS_LISTED])}"
    message += f", and in {len(spans) - _GAPS_LISTED} more gaps." if len(spans) > _GAPS_LISTED else "."
    if len(log.bridged):
        guessed = np.count_nonzero(~log.bridged[inside])
        if not guessed:
            message += " The charge follows the file's counter."
        else:
            where = "" if guessed == len(spans) else f" in {guessed} of them"
            message += f" No counter gives the charge{where}, so the mean current on both sides stands in."
    yield Notice("gap", f"{log.mapping.table.file}: {message}")
