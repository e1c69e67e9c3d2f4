"""The flags that say how to read a lab file."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from battherm.errors import InputError

if TYPE_CHECKING:
    from battherm.labdata import Column, Source


class Sign(StrEnum):
    """The values of `--discharge`."""

    negative = "negative"
    positive = "positive"


class Gaps(StrEnum):
    """The values of `--gaps`."""

    unknown = "unknown"
    rests = "rests"


TableFlag = Annotated[str | None, typer.Option(help="The sheet, MAT variable or file in a zip archive.")]
ColumnFlag = Annotated[
    list[str] | None,
    typer.Option(metavar="CHANNEL=NAME", help="A header, or a number from 1. Repeat a channel to average."),
]
UnitFlag = Annotated[list[str] | None, typer.Option(metavar="CHANNEL=UNIT", help="Such as time=min.")]
DischargeFlag = Annotated[Sign | None, typer.Option(help="The sign of a discharge in the file.")]
ClockFlag = Annotated[
    str | None, typer.Option(metavar="FORMAT", help="The format of the times, such as %m%d%H%M%S.")
]
IntervalFlag = Annotated[
    str | None, typer.Option(metavar="TIME", help="A fixed time between rows, such as 100ms.")
]
GapsFlag = Annotated[Gaps, typer.Option(help="rests: no current flows where nothing was logged.")]
DrivesFlag = Annotated[
    str | None, typer.Option(metavar="all|1,3", help="Split the log into drives, and keep these.")
]
DriveGapFlag = Annotated[
    str | None, typer.Option(metavar="TIME", help="The shortest gap that ends a drive, by default 10min.")
]
DbcFlag = Annotated[Path | None, typer.Option(help="The DBC file that decodes a CAN log.")]


def source_from_flags(
    file: Path,
    *,
    table: str | None = None,
    column: Sequence[str] | None = None,
    unit: Sequence[str] | None = None,
    discharge: Sign | None = None,
    clock: str | None = None,
    interval: str | None = None,
    gaps: Gaps = Gaps.unknown,
    drives: str | None = None,
    drive_gap: str | None = None,
    dbc: Path | None = None,
) -> "Source":
    """Return the `Source` that these flags describe, or raise `InputError` for a malformed one."""
    from battherm.labdata import Source

    sign: Any = None if discharge is None else discharge.value
    return Source(
        file,
        table=table and _name_or_number(table),
        columns=_columns(column or (), unit or ()),
        discharge=sign,
        clock=clock,
        interval=None if interval is None else _seconds("--interval", interval),
        gaps="rests" if gaps is Gaps.rests else "unknown",
        drives=_drives(drives),
        drive_gap=Source.drive_gap if drive_gap is None else _seconds("--drive-gap", drive_gap),
        dbc=dbc,
    )


def _seconds(flag: str, written: str) -> float:
    from battherm.quantities import units

    try:
        value = units.to_si(written, "s")
    except InputError as error:
        raise InputError(f"{flag}: {error}") from error
    if value <= 0:
        raise InputError(f"{flag} must be above zero.")
    return value


def _drives(written: str | None) -> Any:
    if written is None or written == "all":
        return written or ()
    numbers = [part.strip() for part in written.split(",")]
    if not all(number.isdecimal() for number in numbers):
        raise InputError("--drives takes `all`, or numbers from 1, such as --drives 1,3.")
    return tuple(map(int, numbers))


def _name_or_number(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _columns(named: Sequence[str], units: Sequence[str]) -> dict[str, "Column"]:
    from battherm.labdata import Column

    def pairs(written: Sequence[str], flag: str, example: str) -> list[tuple[str, str]]:
        split = [(key.strip(), value.strip()) for key, _, value in (text.partition("=") for text in written)]
        if not all(key and value for key, value in split):
            raise InputError(f"{flag} takes a channel and a value, such as {flag} {example}.")
        return split

    names, unit_of = pairs(named, "--column", "T_surface=T1"), dict(pairs(units, "--unit", "time=min"))
    return {
        channel: Column(tuple(_name_or_number(n) for c, n in names if c == channel), unit_of.get(channel))
        for channel in (*dict(names), *unit_of)
    }
