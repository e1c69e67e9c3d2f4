"""From a lab file, and those joined to it, to a recording."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from battherm.labdata.balance import add_sign_and_charge
from battherm.labdata.channels import SI_UNITS, TEMPERATURES
from battherm.labdata.drives import chosen_drives, with_rests
from battherm.labdata.gap_charge import Basis
from battherm.labdata.joining import align, join, resampled
from battherm.labdata.log import Log, load
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.opening import checksum, open_table
from battherm.labdata.recording import Recording
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable, column_option, counted, raise_questions
from battherm.messages.notices import Notice
from battherm.quantities.values import Array

_ORDER = [*SI_UNITS, *TEMPERATURES]
_GAPS_LISTED = 3


@dataclass(frozen=True)
class Reading:
    """The recordings, one for each drive or else just one, with how the first file was understood.

    `marks` holds, for the code of a notice, the times at which it applies.
    """

    recordings: Sequence[Recording]
    mapping: ColumnMapping
    sign: str
    marks: Mapping[str, Array]

    @property
    def recording(self) -> Recording:
        """The one recording. Raises `InputError` if there are several drives."""
        if len(self.recordings) > 1:
            raise self.mapping.table.error(
                f"has {len(self.recordings)} drives, where one recording is needed. "
                "Choose one, as in `drives: 1`, or use `read_drives` in Python."
            )
        return self.recordings[0]


def read(source: Source | Path | str, need: Collection[str] = ()) -> Recording:
    """Read a lab file or a vehicle's log.

    Parameters
    ----------
    source : Source, Path or str
        The file, or a `Source` that holds the file and its options.
    need : collection of str, optional
        Channels that have to be there, such as ``["current", "T_surface"]``.

    Returns
    -------
    Recording
        Channels in SI units, with discharge positive and the time counted from the file's first sample.
        Its `notices` list the repairs, and the conflicts between its columns.

    Raises
    ------
    InputError
        If the file is unreadable, or needs options. The message lists all that it needs.
    """
    source = source if isinstance(source, Source) else Source(Path(source))
    return understand(source, open_table(source), need).recording


def read_drives(source: Source | Path | str, need: Collection[str] = ()) -> list[Recording]:
    """Read a log of many trips, as one recording for each drive.

    Parameters
    ----------
    source : Source, Path or str
        A file, which is split into all its drives; or a `Source`, which is split as its `drives` says.
    need : collection of str, optional
        Channels that have to be there.

    Returns
    -------
    list of Recording
        As from `read`. Each keeps the file's clock, and has its own state of charge at its first sample.

    Raises
    ------
    InputError
        As for `read`, or if the log lacks a drive that is asked for.
    """
    source = source if isinstance(source, Source) else Source(Path(source), drives="all")
    return list(understand(source, open_table(source), need).recordings)


def understand(source: Source, table: LabTable, need: Collection[str] = ()) -> Reading:
    """Read an opened table and the files joined to it, and keep how they were understood."""
    logs = _logs(source, table, need)
    main = logs[0]
    channels, gaps = join(logs)

    def from_start(times: Array) -> Array:
        # Dates are floats near 1e9, which hold no more than microseconds.
        return np.round(times - main.time[0], 6 if main.calendar == 0 else 9)

    channels["time"] = from_start(channels["time"])
    if source.window:
        channels, gaps = part_of(channels, gaps, _window(table, channels["time"], source.window))
    parts = {table.file: slice(0, len(channels["time"]))}
    if source.drives:
        drives = chosen_drives(source, table, channels["time"], from_start(main.time[main.restarts() + 1]))
        parts = {f"{table.file}, drive {number}": samples for number, samples in drives.items()}
    checksums = {name: digest for log in logs for name, digest in checksum(log.source).items()}
    recordings = [
        _recording(name, logs, *part_of(channels, gaps, samples), checksums, is_first=not place)
        for place, (name, samples) in enumerate(parts.items())
    ]
    marked = [*table.marked_rows, *([("gap", main.rows[main.gaps])] if len(main.gaps) else [])]
    marks: dict[str, Array] = {}
    for code, rows in marked:
        marks[code] = np.union1d(marks.get(code, ()), from_start(main.time[main.rows.isin(rows)]))
    return Reading(recordings, main.mapping, main.sign, marks)


def _logs(source: Source, table: LabTable, need: Collection[str]) -> list[Log]:
    """Every file on the first one's clock, with its sign and charge; or one error with all that they need."""
    if source.gaps not in ("unknown", "rests"):
        raise table.error(f"`gaps` is 'unknown' or 'rests', not '{source.gaps}'.")
    files = [(source, table), *((other, open_table(other)) for other in _joined(source))]
    tables, logs = [table for _, table in files], []
    for each, its_table in files:
        with its_table.gathering_questions():
            logs.append(load(each, its_table))
    if len(logs) > 1 and any(table.questions for table in tables):
        raise_questions(tables)
    for log in logs[1:]:
        _apply_own_window(log)
        align(logs[0], log)
    for log in logs:
        giver = next((other for other in (log, *logs) if "voltage" in other.channels), None)
        with log.mapping.table.gathering_questions():
            add_sign_and_charge(log, None if giver is None else resampled(giver, "voltage", log.time))
    if len(logs) == len(files):
        has = dict.fromkeys(["time", *(name for log in logs for name in log.channels)])
        has |= {"T_ambient": None} if any(log.source.T_ambient is not None for log in logs) else {}
        hints = [
            n.message.removeprefix(f"{table.file}: ") for n in table.notices if n.code == "unread_column"
        ]
        for channel in need:
            if channel not in has and not (
                table.questions and channel in (*logs[0].mapping.roles, "charge", "T_surface")
            ):
                hint = next(
                    (hint for hint in hints if f"{channel}=" in hint),
                    f"Name its column with {column_option(channel)}.",
                )
                table.questions.append(table.error(f"has no {channel}, only {', '.join(has)}. {hint}"))
    raise_questions(tables)
    return logs


def part_of(channels: Mapping[str, Array], gaps: Any, samples: slice) -> tuple[dict[str, Array], Any]:
    """Return the channels at `samples`, and the gaps among those, counted from their first."""
    gaps = np.asarray(gaps, int)
    inside = gaps[(gaps >= samples.start) & (gaps < samples.stop - 1)] - samples.start
    return {name: values[samples] for name, values in channels.items()}, inside


def _recording(
    name: str,
    logs: Sequence[Log],
    channels: dict[str, Array],
    gaps: Any,
    checksums: Mapping[str, str],
    is_first: bool,
) -> Recording:
    """The file's own notices, and a stated `soc`, go with the first recording."""
    main = logs[0]
    notices = [notice for log in logs for notice in log.mapping.table.notices] if is_first else []
    notices += [notice for log in logs for notice in _gap_notices(log, main.time[0], channels["time"])]
    if main.source.gaps == "rests":
        channels, gaps = with_rests(channels, gaps), gaps[:0]
    if "charge" in channels:
        channels["charge"] = channels["charge"] - channels["charge"][0]
    ambient = next((log.source.T_ambient for log in logs if log.source.T_ambient is not None), None)
    if ambient is not None:
        level = _first_cell_reading(main.mapping.table, channels) if ambient == "initial" else ambient
        channels["T_ambient"] = np.full(len(channels["time"]), level)
    soc = next((log.source.soc for log in logs if log.source.soc is not None and is_first), None)
    if soc is None and "soc" in channels and 0 <= channels["soc"][0] <= 1:
        soc = float(channels["soc"][0])
    return Recording(
        name=name,
        channels=dict(sorted(channels.items(), key=lambda item: (*_ORDER, item[0]).index(item[0]))),
        soc=soc,
        gaps=tuple(gaps.tolist()),
        notices=tuple(dict.fromkeys(notices)),
        simulated=any(is_simulated(log.source, log.mapping) for log in logs),
        checksums=checksums,
        part=chosen_part(main.source),
    )


def chosen_part(source: Source) -> str:
    """Return the table and the window of a source in words, where they were chosen."""
    table = [] if source.table is None else [f"table {source.table}"]
    return ", ".join(table + ([f"{source.window[0]:g} to {source.window[1]:g} s"] if source.window else []))


def is_simulated(source: Source, mapping: ColumnMapping) -> bool:
    """Only a model knows the heat that a cell makes. Other made-up logs are marked by their folder."""
    has_heat = any(header.key in ("qtotal", "qjoule") for header in mapping.table.headers)
    return (mapping.vendor.own_channels and has_heat) or Path(
        source.file
    ).absolute().parent.name.lower() == "simulated"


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
        log.keep(kept)
        log.gaps = log.gaps[(log.gaps >= kept.start) & (log.gaps < kept.stop - 1)] - kept.start


def _first_cell_reading(table: LabTable, channels: dict[str, Array]) -> float:
    for names in (["T_surface"], ["T_mean"], ["T_min", "T_max"], ["T_core"], ["T_max"], ["T_min"]):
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
    file = log.mapping.table.file
    if log.source.gaps == "rests":
        yield Notice("rest", f"{file}: {message} The battery rests there, as stated.")
        return
    bases = log.gap_basis[inside].tolist() if len(log.gap_basis) else []
    for basis in dict.fromkeys(bases):
        count = bases.count(basis)
        message += (
            f" {basis.value.capitalize()}." if count == len(bases) else f" In {count} of them, {basis.value}."
        )
    yield Notice("gap", f"{file}: {message}")
    if guessed := sum(basis.is_guess for basis in bases):
        advice = "Export every row, or with an amp-hour counter."
        if "step" not in log.support and (Basis.rest in bases or "soc" in log.channels):
            advice = (
                "If the battery rested, say `gaps: rests`, or split the log with `drives: all` "
                "(battherm read: --gaps, --drives)."
            )
        yield Notice(
            "charge_unknown", f"{file}: the charge across {counted(guessed, 'gap')} is a guess. {advice}"
        )
