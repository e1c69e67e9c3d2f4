"""From a path to the one table that is meant. A file's first bytes tell its kind, not its name."""

import errno
import hashlib
import shutil
import stat
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from battherm.errors import InputError
from battherm.labdata import archives, binary_files, can_logs, mat_files, measurement_files
from battherm.labdata.libraries import refuse_if_too_large
from battherm.labdata.long_format import one_column_a_signal
from battherm.labdata.sheets import main_table
from battherm.labdata.source import Source
from battherm.labdata.table import LabTable
from battherm.labdata.text_files import open_text

_ZIP, _MDF = b"PK\x03\x04", (b"MDF     ", b"UnFinMF ")
_OPENERS: dict[bytes | tuple[bytes, ...], tuple[str, Callable[[Path, str], list[LabTable] | None]]] = {
    _ZIP: ("zip, xlsx or ndax", binary_files.open_zipped_format),
    b"\xd0\xcf\x11\xe0": ("xls", binary_files.open_workbook),
    b"MATLAB 5": ("MAT", mat_files.open_mat),
    b"MATLAB 7.3": ("MAT", mat_files.open_hdf_mat),
    b"PAR1": ("Parquet", binary_files.open_parquet),
    b"NEWARE2": ("Neware", binary_files.open_neware),
    b"\x00\x01\x00\x00Standard": ("Arbin", binary_files.open_arbin),
    b"TDSm": ("TDMS", measurement_files.open_tdms),
    _MDF: ("MDF", measurement_files.open_mdf),
}
_REFUSED: dict[bytes | tuple[bytes, ...], str] = {
    b"BIO-LOGIC MODULAR": "is a binary BioLogic file, which is not read. In EC-Lab, export it as text (.mpt).",
    b"TDSh": "is the index of a TDMS file. Name the .tdms file beside it.",
    b"\x89HDF": "is an HDF5 file of no layout that battherm knows. Export it as CSV or Parquet.",
    (b"7z\xbc\xaf", b"Rar!"): "is a 7z or rar archive, which is not read. Unpack it first.",
    (
        b'{"',
        b"{\n",
        b"{\r",
        b"[{",
        b"[\n",
        b"[\r",
    ): "is a JSON file, which is not read. Save its table as CSV.",
    (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html"): "is an XML file or a web page. Export its data as CSV.",
    (
        b"\x93NUMPY",
        b"\x80\x04\x95",
        b"\x80\x05\x95",
    ): "holds Python objects. Save its table as CSV or Parquet.",
    b"SQLite format": "is an SQLite database, which is not read. Export its table as CSV.",
    b"%PDF": "is a PDF document. Name the file that the instrument exported.",
    b"version https://git-lfs": "is a Git LFS pointer, not the data. Run `git lfs pull`.",
}
_TAR = slice(257, 262)
_DEEPEST_PACKING = 2


def open_table(source: Source) -> LabTable:
    """Open the file, unpack it if needed, and return the table that `source` means."""
    table = _open(Path(source.file), source.name or str(source.file), source.table, source.dbc, 0)
    return one_column_a_signal(table)


def checksum(source: Source) -> dict[str, str]:
    """Of the file, and of the DBC file that decodes it."""
    files = {source.name or str(source.file): source.file} | (
        {Path(source.dbc).name: source.dbc} if source.dbc else {}
    )
    digests = {}
    for name, path in files.items():
        with Path(path).open("rb") as stream:
            digests[name] = f"sha256:{hashlib.file_digest(stream, 'sha256').hexdigest()}"
    return digests


def _open(path: Path, file: str, wanted: str | int | None, dbc: Path | None, depth: int) -> LabTable:
    start = _first_bytes(path, file)
    for mark, cause in _REFUSED.items():
        if start.startswith(mark):
            raise InputError(f"{file}: {cause}")
    if start[_TAR] == b"ustar":
        raise InputError(f"{file}: is a tar archive, which is not read. Unpack it, and name the file inside.")
    if reader := "MF4Reader" if dbc and start.startswith(_MDF) else can_logs.can_reader(start):
        if dbc is None:
            raise InputError(
                f"{file}: is a log of CAN frames. Name the file that decodes them: {can_logs.DBC_OPTION}."
            )
        with _library_errors(file, "CAN log"):
            return main_table(can_logs.open_can_log(path, file, reader, Path(dbc)), wanted, file)
    is_packed = start.startswith((_ZIP, *archives.STREAMS))
    if dbc and not is_packed:
        raise InputError(
            f"{file}: is no CAN log that battherm knows (ASC, BLF, MF4, TRC, candump). Remove `dbc`."
        )
    for mark, (kind, opener) in _OPENERS.items():
        if start.startswith(mark):
            with _library_errors(file, kind):
                tables = opener(path, file)
            if tables is not None:
                return main_table(tables, wanted, file)
    if is_packed:
        if depth == _DEEPEST_PACKING:
            raise InputError(f"{file}: holds archives within archives. Unpack it, and name the file inside.")
        return _open_packed(path, file, start, wanted, partial(_open, dbc=dbc, depth=depth + 1))
    if wanted not in (None, 1):
        raise InputError(f"{file}: is a text file, which has no sheets or variables. Remove `table`.")
    return open_text(path, file)


def _open_packed(
    path: Path,
    file: str,
    start: bytes,
    wanted: str | int | None,
    open_inner: Callable[[Path, str, str | int | None], LabTable],
) -> LabTable:
    kind, opener = next(
        (entry for mark, entry in archives.STREAMS.items() if start.startswith(mark)), ("zip", None)
    )
    folder = Path(tempfile.mkdtemp(prefix="battherm-"))
    try:
        with _library_errors(file, kind):
            if opener:
                inner = archives.unpack_stream(path, file, opener, folder)
            else:
                inner, wanted = archives.unpack_member(path, file, wanted, folder)
        table = open_inner(inner, file, wanted)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    # Columns are fetched later, so the unpacked file has to last as long as its table.
    weakref.finalize(table, shutil.rmtree, folder, ignore_errors=True)
    table.container = f"{kind}, {table.container}"
    return table


@contextmanager
def _library_errors(file: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # each library has its own errors, and those in Rust may panic
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise InputError(
                f"{file}: cannot be unpacked, as {tempfile.gettempdir()} is full. Free some space."
            ) from error
        raise InputError(
            f"{file}: is a truncated or damaged {kind} file ({error}). Copy or export it again."
        ) from error


def _first_bytes(path: Path, file: str) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{file}: is {'a folder' if path.is_dir() else 'not a file'}. Name a lab file.")
        refuse_if_too_large(status.st_size, file)
        with path.open("rb") as stream:
            return stream.read(512)
    except OSError as error:
        raise InputError(f"{file}: cannot be opened: {error.strerror}. Check the path.") from error
