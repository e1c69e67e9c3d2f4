"""`battherm read`."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from battherm.cli import reading_flags as flags
from battherm.cli.terminal import aligned
from battherm.errors import InputError
from battherm.messages.notices import Notice

if TYPE_CHECKING:
    from battherm.labdata import Recording, Spectrum
    from battherm.labdata.matching import ColumnMapping


class Format(StrEnum):
    """The formats that `--to` writes."""

    csv = "csv"
    bdf = "bdf"


def read(
    file: Annotated[Path, typer.Argument(help="A cycler's export, a logger's table or a spectrum.")],
    page: Annotated[
        Path | None, typer.Argument(help="The HTML file that --plot writes.", show_default=False)
    ] = None,
    to: Annotated[Path | None, typer.Option(help="Write what was read to this CSV file.")] = None,
    written_as: Annotated[
        Format | None,
        typer.Option("--format", help="bdf is Battery Data Format, the default for a name in .bdf.csv."),
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the file, with its repairs marked.")] = False,
    table: flags.TableFlag = None,
    column: flags.ColumnFlag = None,
    unit: flags.UnitFlag = None,
    discharge: flags.DischargeFlag = None,
    clock: flags.ClockFlag = None,
    interval: flags.IntervalFlag = None,
    gaps: flags.GapsFlag = flags.Gaps.unknown,
    drives: flags.DrivesFlag = None,
    drive_gap: flags.DriveGapFlag = None,
    dbc: flags.DbcFlag = None,
) -> None:
    """Show how a lab file is understood, and convert it."""
    from battherm.cli import read_plot
    from battherm.labdata import writing
    from battherm.labdata.opening import open_table
    from battherm.labdata.reading import understand
    from battherm.labdata.spectrum_reading import holds_spectra, understand_spectra

    as_bdf, page = _wants_bdf(file, to, written_as), _page(file, page, plot)
    source = flags.source_from_flags(
        file,
        table=table,
        column=column,
        unit=unit,
        discharge=discharge,
        clock=clock,
        interval=interval,
        gaps=gaps,
        drives=drives,
        drive_gap=drive_gap,
        dbc=dbc,
    )
    opened = open_table(source)
    if holds_spectra(source, opened):
        if as_bdf:
            raise InputError(f"{file}: holds impedance spectra, which are only written as our CSV.")
        spectra, mapping = understand_spectra(source, opened)
        _show(mapping, "", spectra[0].notices, _spectra_summary(spectra))
        if to:
            writing.write_spectra(to, spectra)
            print(f"\nWrote {to}.")
        if page:
            read_plot.plot_spectra(page, spectra)
        return
    reading = understand(source, opened)
    recordings = reading.recordings
    if as_bdf and not ("current" in recordings[0] and "voltage" in recordings[0]):
        raise InputError(f"{file}: Battery Data Format needs a current and a voltage. Use --format csv.")
    titles = [
        r.name.removeprefix(f"{opened.file}, ").capitalize() if source.drives else "Summary"
        for r in recordings
    ]
    notices = [notice for recording in recordings for notice in recording.notices]
    _show(reading.mapping, reading.sign, notices, "\n\n".join(map(_summary, titles, recordings)))
    for title, recording in zip(titles, recordings, strict=True) if to else ():
        assert to is not None
        target = to if len(recordings) == 1 else _numbered(to, title)
        _wants_bdf(file, target, written_as)
        (writing.write_bdf if as_bdf else writing.write_csv)(target, recording.channels)
        print(
            f"\nWrote {target}"
            + (" in Battery Data Format, where positive current charges." if as_bdf else ".")
        )
    if page:
        read_plot.plot_reading(page, reading)


def _numbered(to: Path, title: str) -> Path:
    """`out_drive_2.bdf.csv` for `out.bdf.csv`."""
    ending = to.name[-len(".bdf.csv") :] if to.name.lower().endswith(".bdf.csv") else to.suffix
    return to.with_name(f"{to.name.removesuffix(ending)}_{title.lower().replace(' ', '_')}{ending}")


def _page(file: Path, page: Path | None, plot: bool) -> Path | None:
    if page is None:
        return Path(f"{file.name}.html") if plot else None
    if not plot or page.suffix.lower() not in (".html", ".htm") or page.resolve() == file.resolve():
        raise InputError(
            f"{page}: `read` takes one lab file. After --plot may come a name that ends in .html."
        )
    return page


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
    print(f"\nRepairs and warnings\n{aligned(repairs)}" if repairs else "\nRepairs: none.")
    print(f"\n{summary}")


def _summary(heading: str, recording: "Recording") -> str:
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
    start = f" from {recording.time[0]:.7g} s" if recording.time[0] else ""
    return f"{heading}: {title} over {length:.7g} s ({length / 3600:.3g} h){start}{sign}\n{aligned(rows)}"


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
