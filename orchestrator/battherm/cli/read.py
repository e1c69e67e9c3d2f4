"""`battherm read`."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from battherm.cli.terminal import aligned
from battherm.errors import InputError
from battherm.messages.notices import Notice

if TYPE_CHECKING:
    from battherm.labdata import Column, Recording, Spectrum
    from battherm.labdata.matching import ColumnMapping


class Sign(StrEnum):
    negative = "negative"
    positive = "positive"


class Format(StrEnum):
    csv = "csv"
    bdf = "bdf"


def read(
    file: Annotated[Path, typer.Argument(help="A cycler's export, a logger's table or a spectrum.")],
    to: Annotated[Path | None, typer.Option(help="Write what was read to this CSV file.")] = None,
    written_as: Annotated[
        Format | None,
        typer.Option("--format", help="bdf is Battery Data Format, the default for a name in .bdf.csv."),
    ] = None,
    table: Annotated[str | None, typer.Option(help="The sheet or MAT variable.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANNEL=NAME", help="A header, or a number from 1. Repeat a channel to average."
        ),
    ] = None,
    unit: Annotated[list[str] | None, typer.Option(metavar="CHANNEL=UNIT", help="Such as time=min.")] = None,
    discharge: Annotated[Sign | None, typer.Option(help="The sign of a discharge in the file.")] = None,
) -> None:
    """Show how a lab file is understood, and convert it."""
    from battherm.labdata import Source, writing
    from battherm.labdata.opening import open_table
    from battherm.labdata.reading import understand
    from battherm.labdata.spectrum_reading import holds_spectra, understand_spectra

    as_bdf = _wants_bdf(file, to, written_as)
    columns = _columns(column or (), unit or ())
    sign: Any = None if discharge is None else discharge.value
    source = Source(file, table=table and _name_or_number(table), columns=columns, discharge=sign)
    opened = open_table(source)
    if holds_spectra(source, opened):
        if as_bdf:
            raise InputError(f"{file}: holds impedance spectra, which are only written as our CSV.")
        spectra, mapping = understand_spectra(source, opened)
        _show(mapping, "", spectra[0].notices, _spectra_summary(spectra))
        if to:
            writing.write_spectra(to, spectra)
    else:
        reading = understand(source, opened)
        recording = reading.recording
        if as_bdf and not ("current" in recording and "voltage" in recording):
            raise InputError(f"{file}: Battery Data Format needs a current and a voltage. Use --format csv.")
        _show(reading.mapping, reading.sign, recording.notices, _summary(recording))
        if to:
            (writing.write_bdf if as_bdf else writing.write_csv)(to, recording.channels)
    if to:
        print(
            f"\nWrote {to}" + (" in Battery Data Format, where positive current charges." if as_bdf else ".")
        )


def _wants_bdf(file: Path, to: Path | None, written_as: Format | None) -> bool:
    if to is None:
        if written_as:
            raise InputError("--format needs --to, the file to write.")
        return False
    if to.exists() and file.exists() and to.samefile(file):
        raise InputError(f"{to}: is the file that is read. Give --to another name.")
    if to.is_dir() or to.suffix.lower() in (".xlsx", ".xls", ".mat", ".parquet"):
        raise InputError(f"{to}: --to writes a CSV file. Give it a name that ends in .csv.")
    return written_as is Format.bdf if written_as else to.name.lower().endswith((".bdf.csv", ".bdf"))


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


def _show(mapping: "ColumnMapping", sign: str, notices: Sequence[Notice], summary: str) -> None:
    table = mapping.table
    print(f"Format: {mapping.vendor.name} ({table.container}{f', table {table.name}' if table.name else ''})")
    rows = [
        (
            str(index + 1),
            "".join(filter(str.isprintable, header.text)),
            mapping.meanings.get(index, "not used"),
        )
        for index, header in enumerate(table.headers)
    ]
    print(f"\nColumns\n{aligned(rows)}")
    if sign:
        print(f"\nSign: {sign}.")
    repairs = [(notice.code, notice.message.removeprefix(f"{table.file}: ")) for notice in notices]
    print(f"\nRepairs\n{aligned(repairs)}" if repairs else "\nRepairs: none.")
    print(f"\n{summary}")


def _summary(recording: "Recording") -> str:
    import numpy as np

    from battherm.labdata import display
    from battherm.labdata.channels import si_unit

    rows = [("", "first", "lowest", "highest", "last")]
    for name, values in recording.channels.items():
        header, shown = display(name, values[np.isfinite(values)], si_unit(name) or "")
        if name != "time" and len(shown):
            figures = shown[0], shown.min(), shown.max(), shown[-1]
            rows.append((header, *(f"{round(figure, 9) + 0.0:.5g}" for figure in figures)))  # type: ignore[arg-type]
    length = recording.time[-1] - recording.time[0]
    title = f"{len(recording.time):,} {'simulated ' if recording.simulated else ''}samples"
    sign = ", discharge positive" if "current" in recording else ""
    return f"Summary: {title} over {length:.7g} s ({length / 3600:.3g} h){sign}\n{aligned(rows)}"


def _spectra_summary(spectra: Sequence["Spectrum"]) -> str:
    from battherm.labdata.channels import ZERO_CELSIUS

    rows = [
        (
            f"{len(s.frequency)} points",
            f"{s.frequency.min():.4g} to {s.frequency.max():.4g} Hz",
            f"real part {s.impedance.real.min():.4g} to {s.impedance.real.max():.4g} Ohm",
            "" if s.temperature is None else f"{s.temperature - ZERO_CELSIUS:.1f} degC",
            "" if s.voltage is None else f"{s.voltage:.4g} V",
        )
        for s in spectra
    ]
    return f"Summary: {len(spectra)} impedance sweep{'s' * (len(spectra) > 1)}\n{aligned(rows)}"
