"""Compressed files, unpacked into a temporary folder. The limit on size holds for what comes out."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from battherm.errors import InputError, did_you_mean
from battherm.labdata.libraries import refuse_if_too_large

STREAMS: dict[bytes, tuple[str, Callable[[Path], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh91AY": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_PIECE = 1 << 22
_NOT_DATA = (".md", ".pdf", ".png", ".jpg", ".docx", ".dbc", ".py", ".m")


def unpack_stream(path: Path, file: str, opener: Callable[[Path], Any], folder: Path) -> Path:
    """Unpack a gzip, bzip2 or xz file into `folder`, and return its path there."""
    with opener(path) as stream:
        return _copy(stream, folder / f"unpacked{Path(path.stem).suffix}", file)


def unpack_member(
    path: Path, file: str, wanted: str | int | None, folder: Path
) -> tuple[Path, str | int | None]:
    """One file of a zip archive, and what is left of `wanted`: the sheet in `cell.xlsx:sheet`."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if _may_be_data(name)]
        name, rest = _member(names, wanted, file)
        if archive.getinfo(name).flag_bits & 1:
            raise InputError(f"{file}: needs a password. Unpack it, and name the file inside.")
        refuse_if_too_large(archive.getinfo(name).file_size, file)
        with archive.open(name) as stream:
            suffixes = "".join(PurePosixPath(name.replace("\\", "/")).suffixes[-2:])
            return _copy(stream, folder / f"unpacked{suffixes}", file), rest


def _may_be_data(name: str) -> bool:
    path = PurePosixPath(name.lower())
    is_about_the_data = path.name.startswith((".", "readme", "licen")) or "__macosx" in path.parts
    return not name.endswith("/") and path.suffix not in _NOT_DATA and not is_about_the_data


def _member(names: list[str], wanted: str | int | None, file: str) -> tuple[str, str | int | None]:
    if not names:
        raise InputError(f"{file}: is a zip archive without a lab file. Check its contents.")
    member, _, rest = str(wanted).partition(":")
    found = [name for name in names if name == member] or [
        n for n in names if PurePosixPath(n).name == member
    ]
    if len(found) == 1:
        return found[0], rest or None
    if len(names) == 1:
        return names[0], wanted
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1], None
    if wanted is not None and not found:
        raise InputError(f"{file}: holds no file '{member}'.{did_you_mean(member, names)}")
    listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    raise InputError(
        f"{file}: holds several files: {listed}. Choose one, as in `table: {names[0]}` (battherm read: --table)."
    )


def _copy(stream: Any, target: Path, file: str) -> Path:
    with target.open("wb") as copy:
        while piece := stream.read(_PIECE):
            refuse_if_too_large(copy.tell() + len(piece), file)
            copy.write(piece)
    return target
