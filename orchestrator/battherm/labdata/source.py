"""Which file to read, and what the user has said about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Column:
    """The column or columns that hold one channel.

    Parameters
    ----------
    columns : tuple of str or int
        Header names, or numbers from 1. Several are averaged. If it is empty, the reader finds the column.
    unit : str, optional
        The unit of the values, such as ``"mA"``. It overrules the header.
    """

    columns: tuple[str | int, ...]
    unit: str | None = None


@dataclass(frozen=True)
class Source:
    """A lab file and the options for reading it: a scenario's `data` mapping, in SI units.

    Parameters
    ----------
    file : Path
        The file.
    name : str, optional
        The path as the user wrote it, for messages and results.
    table : str or int, optional
        The sheet, MAT variable, TDMS group or file in a zip archive, by name or by number from 1.
    columns : mapping of str to Column, optional
        For each channel, its column. Other channels are still found.
    discharge : {"negative", "positive"}, optional
        The sign of a discharge in the file.
    window : tuple of float, optional
        Start and end, in s from the file's first sample.
    soc : float, optional
        The state of charge at the first sample kept, from 0 to 1.
    T_ambient : float or "initial", optional
        The air's temperature in K, or the cell's first reading. It replaces a logged one.
    joined : tuple of Source, optional
        Further files on their own clocks.
    clock : str, optional
        The format of the times, in the codes of `time.strptime`, such as ``"%m%d%H%M%S"``.
    interval : float, optional
        A fixed time between rows, in s. A column of times is then not used.
    gaps : {"unknown", "rests"}, optional
        With ``"rests"``, no current flows where nothing was logged.
    drives : "all" or tuple of int, optional
        Split the log into drives, and keep these, numbered from 1.
    drive_gap : float, optional
        The shortest time without a sample that ends a drive, in s.
    dbc : Path, optional
        The DBC file that decodes a CAN log.
    """

    file: Path
    name: str = ""
    table: str | int | None = None
    columns: Mapping[str, Column] = field(default_factory=dict)
    discharge: Literal["negative", "positive"] | None = None
    window: tuple[float, float] | None = None
    soc: float | None = None
    T_ambient: float | Literal["initial"] | None = None
    joined: tuple["Source", ...] = ()
    clock: str | None = None
    interval: float | None = None
    gaps: Literal["unknown", "rests"] = "unknown"
    drives: Literal["all"] | tuple[int, ...] = ()
    drive_gap: float = 600.0
    dbc: Path | None = None
