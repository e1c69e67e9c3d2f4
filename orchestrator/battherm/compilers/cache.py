"""Build products by the hash of what they were made from. Several processes can share the folder."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from battherm.errors import InputError, RunError
from battherm.files.locations import cache_folder

_CHECKSUM = "sha256"


def key(*parts: object) -> str:
    """A short hash of anything that JSON or NumPy can write."""
    text = json.dumps(parts, default=lambda item: np.asarray(item).tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def digest(path: Path, pattern: str = "*") -> str:
    """Of a file, or of the names and contents of the files below a folder that match `pattern`."""
    total = hashlib.sha256()
    try:
        if not path.is_dir():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        for folder, below, names in os.walk(path, followlinks=True):
            below[:] = sorted(name for name in below if name != "__pycache__")
            for name in sorted(name for name in names if fnmatch(name, pattern)):
                total.update(os.fsencode(folder[len(str(path)) :] + name) + Path(folder, name).read_bytes())
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from error
    return total.hexdigest()


def entry(entry_key: str, name: str, write: Callable[[Path], None]) -> Path:
    """The file or folder `name`, which `write` makes if it is missing or damaged."""
    target = cache_folder() / entry_key / name
    if not _is_whole(target):
        from filelock import FileLock

        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(target.with_name(f"{name}.lock")):
                if not _is_whole(target):
                    _make(target, write)
        except OSError as error:
            raise RunError(
                f"{cache_folder()}: the build cache cannot be written: {error.strerror or error}. "
                "Free some space, or set BATTHERM_CACHE to another folder."
            ) from error
    return target


def _is_whole(target: Path) -> bool:
    try:
        return target.with_name(f"{target.name}.{_CHECKSUM}").read_bytes() == digest(target).encode()
    except (OSError, InputError):
        return False


def _make(target: Path, write: Callable[[Path], None]) -> None:
    with tempfile.TemporaryDirectory(dir=target.parent, ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, target.name)
        write(draft)
        checksum = digest(draft)
        if target.exists():
            target.replace(Path(scratch, "damaged"))
        draft.replace(target)
    target.with_name(f"{target.name}.{_CHECKSUM}").write_text(checksum)
