"""Builds and loads the C loop, and mirrors its structures."""

import ctypes
import shutil
import tempfile
from collections.abc import Sequence
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import cache as memoised
from pathlib import Path
from typing import Any

import numpy as np

from battherm.compilers import cache, toolchain
from battherm.messages import progress
from battherm.quantities.values import Array

ENDED, FAILED, NO_STOP = -3, -2, -1
TYPES = {
    2: ["Real", "Integer", "Boolean", *[""] * 8],
    3: [
        "Float64",
        "Int32",
        "Boolean",
        "Float32",
        "Int8",
        "UInt8",
        "Int16",
        "UInt16",
        "UInt32",
        "Int64",
        "UInt64",
    ],
}
_CALLS = {
    2: "Instantiate FreeInstance Reset SetupExperiment EnterInitializationMode ExitInitializationMode DoStep "
    "GetFMUstate SetFMUstate FreeFMUstate GetBooleanStatus GetRealStatus",
    3: "InstantiateCoSimulation FreeInstance Reset - EnterInitializationMode ExitInitializationMode DoStep "
    "GetFMUState SetFMUState FreeFMUState - -",
}
FUNCTIONS = {
    version: [*calls.split(), *(f"{verb}{name}" for verb in ("Get", "Set") for name in TYPES[version])]
    for version, calls in _CALLS.items()
}
"""In the order in which the C loop expects their addresses. One that a version lacks has a name that no FMU has."""
_SOURCES = Path(__file__).with_name("c")
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "slave_new": (c_void_p, c_int, c_int, c_int, c_int, c_double, c_void_p),
    "slave_has_ended": (c_int, c_void_p),
    "slave_message": (c_char_p, c_void_p),
    "slave_time": (c_double, c_void_p),
    "slave_instantiate": (c_int, c_void_p, c_char_p, c_char_p),
    "slave_free": (None, c_void_p),
    "slave_reset": (c_int, c_void_p),
    "slave_enter_initialisation": (c_int, c_void_p, c_double),
    "slave_exit_initialisation": (c_int, c_void_p),
    "slave_set": (c_int, c_void_p, c_void_p, c_void_p),
    "slave_get": (c_int, c_void_p, c_void_p, c_void_p),
    "transfer": (c_size_t, c_void_p, c_void_p),
    "couple": (c_size_t, c_void_p, c_void_p, POINTER(c_size_t)),
    "play": (c_int, c_void_p, c_void_p, POINTER(c_size_t), c_size_t, c_void_p, c_void_p, c_void_p),
}


class CStruct:
    """A C structure of sizes and pointers, which keeps alive what it points to."""

    def __init__(self, *fields: Any) -> None:
        self._fields = fields
        self._words = np.array([_word(field) for field in fields], np.uintp)
        self.address = self._words.ctypes.data


class Ports(CStruct):
    """Variables that are set or read together. `types` are places in `TYPES`, and `sizes` count values."""

    def __init__(self, references: Sequence[int], types: Sequence[int], sizes: Sequence[int]) -> None:
        typed = (np.array(types, np.intc), np.array(sizes, np.uintp)) if any(types) else (None, None)
        self.value_count = sum(sizes)
        super().__init__(len(references), self.value_count, np.array(references, np.uint32), *typed)


def table(ports: Ports, columns: Sequence[Array]) -> CStruct:
    """A column of one value stands for all rows."""
    strides = np.array([column.size > 1 for column in columns], np.uintp)
    return CStruct(ports, CStruct(*columns), strides, np.empty(ports.value_count))


def _word(field: Any) -> int:
    if isinstance(field, np.ndarray):
        return int(field.__array_interface__["data"][0])
    return field.address if isinstance(field, CStruct) else field or 0


@memoised
def library() -> Any:
    """Return the C loop as a loaded library. It is built once, and then kept in the cache."""
    host = toolchain.host()

    def write(target: Path) -> None:
        progress.announce("Building the simulation loop, once")
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            toolchain.compile_library(_SOURCES / "loop.c", Path(scratch, target.name), host)
            shutil.move(Path(scratch, target.name), target)

    name = f"loop{toolchain.PLATFORMS[host].suffix}"
    loaded = ctypes.CDLL(str(cache.entry(cache.key(host, cache.digest(_SOURCES)), name, write)))
    for function, (result, *arguments) in _SIGNATURES.items():
        getattr(loaded, function).restype, getattr(loaded, function).argtypes = result, arguments
    return loaded


def steps_taken() -> int:
    """Zero until the loop is loaded: asking does not build it."""
    return ctypes.c_longlong.in_dll(library(), "steps_taken").value if library.cache_info().currsize else 0
