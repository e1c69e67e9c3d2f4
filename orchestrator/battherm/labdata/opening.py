"""From a path to the one table that is meant. A file's first bytes tell its kind, not its name."""

import hashlib
import stat
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from battherm.errors import InputError, did_you_mean
from battherm.labdata import binary_files
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable
from battherm.labdata.text_files import open_text
from battherm.labdata.vendors import main_roles

_OPENERS: dict[bytes, tuple[str, Callable[[Path, str], list[LabTable]]]] = {
    b"PK\x03\x04": ("xlsx or ndax", binary_files.open_archive),
    b"\xd0\xcf\x11\xe0": ("xls", binary_files.open_workbook),
    b"MATLAB 5": ("MAT", binary_files.open_mat),
    b"PAR1": ("Parquet", binary_files.open_parquet),
    b"NEWARE2": ("Neware", binary_files.open_neware),
}
_REFUSED = {
    b"MATLAB 7.3": "is a MAT 7.3 file, which is not read. Save it again with save(..., '-v7').",
    b"BIO-LOGIC MODULAR": "is a binary BioLogic file, which is not read. Export it as text (.mpt).",
    b"\x00\x01\x00\x00Standard": "is a binary database, such as Arbin's .res. Export it as CSV or xlsx.",
    b"\x1f\x8b": "is compressed with gzip. Unpack it first.",
    b"%PDF": "is a PDF document. Name the file that the instrument exported.",
    b"version https://git-lfs": "is a Git LFS pointer, not the data. Run `git lfs pull`.",
}
_MUCH_LONGER = 5


def open_table(source: Source) -> LabTable:
    path, file = Path(source.file), source.name or str(source.file)
    start = _first_bytes(path, file)
    for mark, cause in _REFUSED.items():
        if start.startswith(mark):
            raise InputError(f"{file}: {cause}")
    for mark, (kind, opener) in _OPENERS.items():
        if start.startswith(mark):
            try:
                tables = opener(path, file)
            except (InputError, MemoryError, KeyboardInterrupt):
                raise
            except BaseException as error:  # each library has its own errors, and those in Rust may panic
                raise InputError(
                    f"{file}: is a truncated or damaged {kind} file ({error}). Copy or export it again."
                ) from error
            return _chosen(tables, source.table, file)
    if source.table not in (None, 1):
        raise InputError(f"{file}: is a text file, which has no sheets or variables. Remove `table`.")
    return open_text(path, file)


def checksum(source: Source) -> dict[str, str]:
    with Path(source.file).open("rb") as stream:
        return {
            source.name or str(source.file): f"sha256:{hashlib.file_digest(stream, 'sha256').hexdigest()}"
        }


def _first_bytes(path: Path, file: str) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{file}: is {'a folder' if path.is_dir() else 'not a file'}. Name a lab file.")
        binary_files.refuse_if_too_large(status.st_size, file)
        with path.open("rb") as stream:
            return stream.read(32)
    except OSError as error:
        raise InputError(f"{file}: cannot be opened: {error.strerror}. Check the path.") from error


def _chosen(tables: Sequence[LabTable], wanted: str | int | None, file: str) -> LabTable:
    names = [table.name for table in tables]
    if wanted is not None:
        found = [t for t in tables if t.name == str(wanted)]
        found = found or [t for t in tables if t.name.casefold() == str(wanted).casefold()]
        if not found and isinstance(wanted, int) and 1 <= wanted <= len(tables):
            found = [tables[wanted - 1]]
        if not found:
            raise InputError(
                f"{file}: has no table '{wanted}'.{did_you_mean(str(wanted), filter(None, names))}"
            )
        tables = found[:1]
    tables = [table for table in tables if table.length]
    if not tables:
        raise InputError(f"{file}: has no rows of numbers. Check `table`, or export it again.")
    ranks = [len(main_roles(table.headers) - {"clock"}) for table in tables]
    best = [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks)]
    longest = max(best, key=lambda table: table.length)
    alike = [table for table in best if table.headers == longest.headers]
    summaries = [
        t for t in best if t not in alike and max(ranks) and t.length * _MUCH_LONGER < longest.length
    ]
    if len(alike) + len(summaries) < len(best) or not _follow_on(alike):
        listed = ", ".join(table.name for table in best[:12]) + (", ..." if len(best) > 12 else "")
        raise InputError(
            f"{file}: holds several tables: {listed}. "
            f"Choose one with `table: {best[0].name}` (battherm read: --table)."
        )
    return alike[0] if len(alike) == 1 else _end_to_end(alike)


def _follow_on(tables: Sequence[LabTable]) -> bool:
    """Cyclers go on in a new sheet when one is full. Its clock then starts where the last one stopped."""
    from battherm.labdata.times import seconds

    if len(tables) == 1:
        return True
    clocks = [i for i, header in enumerate(tables[0].headers) if main_roles([header]) & {"time", "clock"}]
    for index in clocks:
        times = [seconds(table, index, table.fetch([index])[index].dropna(), None).values for table in tables]
        if all(
            len(a) > 1 and len(b) and 0 <= b[0] - a[-1] <= max(a[1:] - a[:-1]) for a, b in pairwise(times)
        ):
            return True
    return False


def _end_to_end(tables: Sequence[LabTable]) -> LabTable:
    def fetch(wanted: Collection[int]) -> Any:
        import pandas as pd

        frame = pd.concat([table.fetch(wanted) for table in tables], ignore_index=True)
        frame.index += 1
        return frame

    name = " + ".join(table.name for table in tables)
    return replace(tables[0], fetch=fetch, name=name, row_word="record", notices=[])
