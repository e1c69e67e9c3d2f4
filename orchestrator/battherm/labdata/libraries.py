"""The libraries that read binary formats, and the limit on what they may unpack."""

import gc
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
    """Import the library that reads `file`, or say how to install it."""
    return optional_module(module, *_PACKAGES[module], f"{file}: reading this format")


@contextmanager
def without_logging() -> Iterator[None]:
    """Some libraries log a traceback before they raise an error."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def opened_quietly(opener: Callable[[Any], Any], file: Any) -> Any:
    """After a failed open, asammdf's destructor fails too, and Python would print that traceback."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            with without_logging():
                return opener(file)
        except Exception as error:
            cause = str(error)
        gc.collect()
        raise ValueError(cause)
    finally:
        sys.unraisablehook = hook


def refuse_if_too_large(size: int, file: str) -> None:
    """Raise `InputError` if `size`, in bytes, is over the limit."""
    if size > LARGEST_FILE:
        raise InputError(
            f"{file}: holds {size / 1e9:.1f} GB or more when unpacked, over the limit of {LARGEST_FILE / 1e9:g} GB. "
            "Export a part of the test, or fewer columns."
        )
