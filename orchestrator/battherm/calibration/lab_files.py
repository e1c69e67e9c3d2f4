"""Finds the files of a campaign, and reads each of them once."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from battherm.errors import InputError, did_you_mean
from battherm.labdata import Recording, Source
from battherm.labdata.opening import checksum, open_table
from battherm.labdata.reading import understand
from battherm.labdata.spectrum_reading import holds_spectra
from battherm.messages import progress
from battherm.quantities.values import Array
from battherm.scenario.publishing import PARAMETERS, RESULTS

_DOCUMENTS = {".docx", ".fmu", ".html", ".jpg", ".md", ".pdf", ".png", ".pptx", ".py", ".yaml", ".yml"}
_CELL_VOLTAGES = (1.0, 5.0)
_UNREAD = "It cannot be read:"
_SPECTRA = "It holds impedance spectra. They give the resistance over milliseconds, and heat builds up far more slowly."


@dataclass(eq=False)
class LabFile:
    """One file of the campaign.

    Attributes
    ----------
    name
        Its path, as the user gave it.
    source
        How it is read.
    logs
        What it holds: one recording, or one for each drive. It is empty if the file cannot be used.
    pauses
        The times in s at which the test stood still, although its clock shows no gap.
    kinds
        The kinds of test that were recognised in it.
    remarks
        What was cut or set aside, and why.
    """

    name: str
    source: Source
    logs: list[Recording] = field(default_factory=list)
    pauses: Array = field(default_factory=lambda: np.zeros(0))
    kinds: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def is_unread(self) -> bool:
        """Whether the reader refused it."""
        return any(remark.startswith(_UNREAD) for remark in self.remarks)


def read_all(given: Sequence[Source], out: Path) -> list[LabFile]:
    """Read each file, and all below a folder but its documents. One that does not read is listed with the reason."""
    files = {path.resolve(): replace(source, file=path) for source in given for path in _paths(source, out)}
    if not files:
        raise InputError(f"{', '.join(str(source.file) for source in given)}: holds no file to read.")
    found, names = list[LabFile](), dict[str, str]()
    for source in files.values():
        progress.announce("Reading the files", len(found), len(files))
        found.append(LabFile(str(source.file), replace(source, name=str(source.file))))
        try:
            _read(found[-1], names)
        except (InputError, OSError) as error:
            found[-1].remarks.append(f"{_UNREAD} {str(error).replace(f'{source.file}: ', '')}")
    return found


def _paths(source: Source, out: Path) -> Iterator[Path]:
    path = Path(source.file)
    if not path.exists():
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"{path}: there is no such file or folder.{did_you_mean(path.name, beside)}")
    if not path.is_dir():
        yield path
        return
    if path.resolve() == out.resolve():
        raise InputError(f"{path}: holds the lab files, so results cannot go there. Choose another --out.")
    for folder, below, names in os.walk(path):
        below[:] = sorted(
            name for name in below if name[0] != "." and not _holds_results(Path(folder, name), out)
        )
        files = (Path(folder, name) for name in sorted(names) if name[0] != ".")
        yield from (file for file in files if file.suffix.lower() not in _DOCUMENTS)


def _holds_results(folder: Path, out: Path) -> bool:
    """Our own tables read as logs, and would be fitted again."""
    return folder.resolve() == out.resolve() or all(
        (folder / name).is_file() for name in (RESULTS, PARAMETERS)
    )


def _read(file: LabFile, names: dict[str, str]) -> None:
    """`names` holds the first file that had each checksum."""
    source = file.source
    if (first := names.setdefault(checksum(source)[file.name], file.name)) != file.name:
        file.remarks.append(f"It is a copy of {first}.")
        return
    table = open_table(source)
    if holds_spectra(source, table):
        file.kinds.append("spectra")
        file.remarks.append(_SPECTRA)
        return
    reading = understand(source, table, need=("voltage",))
    volts = float(np.nanmedian(np.concatenate([log["voltage"] for log in reading.recordings])))
    if not _CELL_VOLTAGES[0] < volts < _CELL_VOLTAGES[1]:
        file.remarks.append(
            f"Its voltage of {volts:.3g} V is not that of one cell. Check the column and its unit. "
            "For a module or a pack, write a scenario."
        )
        return
    file.logs = list(reading.recordings)
    file.pauses = reading.marks.get("paused", file.pauses)
