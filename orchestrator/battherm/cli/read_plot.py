"""The page that `battherm read --plot` writes."""

import os
import sys
import webbrowser
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from battherm.files.atomic import write_text
from battherm.labdata import Recording, Spectrum, display
from battherm.labdata.channels import si_unit
from battherm.labdata.reading import Reading
from battherm.messages.figures import Panel, Plot, Series
from battherm.quantities.values import Array
from battherm.report import Chapter, Report, render


def plot_reading(page: Path, reading: Reading) -> None:
    """Write a page with one figure for each recording."""
    file = reading.mapping.table.file
    names = [r.name.removeprefix(file).strip(", ") or "recording" for r in reading.recordings]
    chapters = [
        Chapter(
            name=name,
            kind=name,
            summary=f"{len(recording.time):,} samples."
            + (f" The file's sign: {reading.sign}." if reading.sign else ""),
            figures=[channels_plot(recording, reading.marks)],
            notices=[replace(n, message=n.message.removeprefix(f"{file}: ")) for n in recording.notices],
            simulated=recording.simulated,
        )
        for name, recording in zip(names, reading.recordings, strict=True)
    ]
    _write(page, file, chapters, reading.recordings[0].checksums)


def plot_spectra(page: Path, spectra: Sequence[Spectrum]) -> None:
    """Write a page with the Nyquist plot of the sweeps."""
    series = [Series(s.name, 1e3 * s.impedance.real, -1e3 * s.impedance.imag, "points") for s in spectra]
    plot = Plot("Impedance", "Z_real [mOhm]", [Panel("-Z_imag [mOhm]", series)])
    first = spectra[0]
    chapter = Chapter(
        "sweeps",
        "sweeps",
        f"Sweeps: {len(spectra)}.",
        [plot],
        notices=first.notices,
        simulated=first.simulated,
    )
    _write(page, next(iter(first.checksums)), [chapter], first.checksums)


def channels_plot(recording: Recording, marks: Mapping[str, Array]) -> Plot:
    """One panel for each unit. Every panel shows the repairs as points on its first curve."""
    time, breaks = recording.time, np.array(recording.gaps, int) + 1
    panels: dict[str, list[Series]] = {}
    for name, values in recording.channels.items():
        if name == "time" or np.isnan(values).all():
            continue
        header, shown = display(name, values, si_unit(name) or "")
        label = "temperature [degC]" if name.startswith("T_") else header
        curves = [Series(name, np.insert(time, breaks, time[breaks]), np.insert(shown, breaks, np.nan))]
        known = np.isfinite(shown)
        for code, times in marks.items() if label not in panels else ():
            if len(inside := times[(times >= time[0]) & (times <= time[-1])]):
                curves.append(Series(code, inside, np.interp(inside, time[known], shown[known]), "points"))
        panels.setdefault(label, []).extend(curves)
    caption = "Discharge is positive. Points mark where a repair or warning applies, by its code."
    return Plot(
        "Channels", "time [s]", [Panel(label, series) for label, series in panels.items()], caption=caption
    )


def _write(page: Path, title: str, chapters: Sequence[Chapter], checksums: Mapping[str, str]) -> None:
    write_text(
        page, render(Report(title=Path(title).name, chapters=chapters, provenance={"inputs": checksums}))
    )
    print(f"\nWrote {page}.")
    if sys.stdout.isatty() and (
        sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    ):
        webbrowser.open(page.resolve().as_uri())
