"""The libraries that read binary formats, and the limit on what they may unpack."""

from typing import Any

from battherm.errors import InputError
from battherm.files.extras import optional_module

LARGEST_FILE = 4 * 10**9
# Module -> its package, and the extra that holds it.
_PACKAGES = {
    "python_calamine": ("python-calamine", "readers"),
    "pyarrow.parquet": ("pyarrow", "readers"),
    "fastnda": ("fastnda", "readers"),
    "h5py": ("h5py", "readers"),
    "nptdms": ("npTDMS", "readers"),
    "access_parser": ("access-parser", "readers"),
    "asammdf": ("asammdf", "vehicle"),
    "cantools": ("cantools", "vehicle"),
    "can": ("python-can", "vehicle"),
}


def library(module: str, file: str) -> Any:
    return optional_module(module, *_PACKAGES[module], f"{file}: reading this format")


def refuse_if_too_large(size: int, file: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            f"{file}: holds {size / 1e9:.1f} GB or more when unpacked, over the limit of {LARGEST_FILE / 1e9:g} GB. "
            "Export a part of the test, or fewer columns."
        )
