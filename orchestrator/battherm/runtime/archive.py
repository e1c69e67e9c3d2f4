"""Opens an FMU's archive without trusting it."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import Any
from xml.etree import ElementTree

from battherm.compilers import cache
from battherm.compilers.interface import BATCHED_FOLDER
from battherm.errors import InputError

LARGEST_CONTENT = 4 * 10**9
MOST_FILES = 100_000


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > MOST_FILES or sum(entry.file_size for entry in entries) > LARGEST_CONTENT:
                raise InputError(
                    f"{path}: unpacks to over {LARGEST_CONTENT // 10**9} GB or {MOST_FILES:,} files. "
                    "Export it without its large resources."
                )
            for name in (PureWindowsPath(entry.filename) for entry in entries):
                if name.anchor or ".." in name.parts:
                    raise InputError(f"{path}: holds '{name}', which points outside the FMU. Do not use it.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{path}: is not an FMU, or is damaged ({error}). Export it again.") from error


def unpack(path: Path, checksum: str) -> Path:
    """A folder in the cache with the FMU's files. Its sources are left out, unless its batched form needs them."""

    def write(target: Path) -> None:
        with _opened(path) as archive:
            target.mkdir()
            names = archive.namelist()
            is_batched = any(name.startswith(BATCHED_FOLDER) for name in names)
            archive.extractall(
                target, [name for name in names if is_batched or not name.startswith("sources/")]
            )

    return cache.entry(checksum[:32], "unpacked", write)


def read_description(folder: Path, path: Path) -> Any:
    """Return FMPy's model description of an unpacked FMU, or raise `InputError`."""
    import fmpy

    try:
        description = fmpy.read_model_description(folder, validate=False)
    except Exception as error:  # FMPy raises plain exceptions
        raise InputError(
            f"{path}: has no readable modelDescription.xml ({error}). Export it again."
        ) from error
    if description.fmiVersion[:1] not in ("2", "3"):
        raise InputError(f"{path}: is FMI {description.fmiVersion}. Export it as FMI 2 or 3.")
    _mark_relative_quantities(description, folder / "modelDescription.xml")
    return description


def _mark_relative_quantities(description: Any, file: Path) -> None:
    """FMPy 0.3 reads `relativeQuantity` from a declared type, but misses it on a variable."""
    text = file.read_bytes()
    if b"relativeQuantity" not in text:
        return
    # FMI 2 has the attribute on an inner element, and FMI 3 has a variable's aliases there.
    stated = {
        named.get("name"): flag in ("true", "1")
        for variable in ElementTree.fromstring(text).iterfind("ModelVariables/*")
        for typed in variable.iter()
        if (flag := typed.get("relativeQuantity"))
        for named in (variable, *variable.iterfind("Alias"))
    }
    for variable in description.modelVariables:
        variable.relativeQuantity = stated.get(variable.name, variable.relativeQuantity)
