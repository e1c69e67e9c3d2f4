"""An FMU as FMPy reads and loads it, with its variables by name."""

import ctypes
import os
import threading
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from battherm.compilers.description import grouped, read_info
from battherm.compilers.interface import ADAPTED_MARK, GENERATION_TOOL
from battherm.errors import InputError, RunError, did_you_mean
from battherm.files.locations import cache_folder
from battherm.quantities.values import Array
from battherm.runtime import archive, native

# FMPy changes the working folder while it loads a library.
_LOADING = threading.Lock()
_TYPE_NUMBERS = {"Int32": 1, "Integer": 1, "Enumeration": 1, "Boolean": 2}


class SimulationError(RunError):
    """The FMU refused a value, failed, crashed or hung."""


class Binary:
    """An unpacked FMU with its model description."""

    def __init__(self, path: Path, checksum: str) -> None:
        self.path = path
        self.folder = archive.unpack(path, checksum)
        self.description = archive.read_description(self.folder, path)
        self.info = read_info(self.description)
        self.version = int(self.description.fmiVersion[0])
        tool = self.description.generationTool or ""
        self.is_ours = tool.startswith(f"{GENERATION_TOOL} ")
        self.takes_any_step = self.is_ours or tool.endswith(ADAPTED_MARK)
        # A path in the cache would mean nothing to the reader of a message.
        is_cached = path.is_relative_to(cache_folder().absolute()) and path.stem in ("model", "received")
        self.name = self.info.name.rpartition(".")[2] if is_cached else str(path)
        self.variables = grouped(self.description.modelVariables)
        self._ports: dict[tuple[str, ...], native.Ports] = {}

    def load(self, kind: str = "CoSimulation") -> Any:
        """FMPy's binding of one kind of interface, not yet instantiated."""
        from fmpy import fmi2, fmi3

        interface = (
            self.description.coSimulation if kind == "CoSimulation" else self.description.modelExchange
        )
        if interface is None:
            raise InputError(f"{self.path}: has no {kind} interface. Export it with one.")
        classes = {2: (fmi2.FMU2Slave, fmi2.FMU2Model), 3: (fmi3.FMU3Slave, fmi3.FMU3Model)}[self.version]
        with _LOADING:
            folder = Path.cwd()
            try:
                return classes[kind != "CoSimulation"](
                    guid=self.description.guid,
                    modelIdentifier=interface.modelIdentifier,
                    unzipDirectory=str(self.folder),
                    instanceName="battherm",
                )
            except Exception as error:  # FMPy raises plain exceptions
                raise InputError(
                    f"{self.path}: has no binary that loads on this machine ({error}). Export it for this platform."
                ) from error
            finally:
                os.chdir(folder)

    @cached_property
    def functions(self) -> Any:
        """The addresses of the FMI functions that the C loop calls."""
        self._slave = self.load()
        names = [f"fmi{self.version}{name}" for name in native.FUNCTIONS[self.version].split()]
        found = (ctypes.cast(getattr(self._slave.dll, name, 0), ctypes.c_void_p) for name in names)
        return (ctypes.c_void_p * len(names))(*found)

    def ports(self, names: Iterable[str]) -> native.Ports:
        """Return the value references of these variables, for the C loop."""
        key = tuple(names)
        if key not in self._ports:
            elements = [element for name in key for element in self.elements(name)]
            self._ports[key] = native.Ports(
                [element.valueReference for element in elements],
                [_TYPE_NUMBERS.get(element.type, 0) for element in elements],
                sum(int(np.prod(self.variables[name][0])) for name in key),
            )
        return self._ports[key]

    def elements(self, name: str) -> list[Any]:
        """Return FMPy's variables for one name: one for a scalar, or those of an array."""
        if name not in self.variables:
            raise InputError(f"{self.name} has no variable '{name}'.{did_you_mean(name, self.variables)}")
        return self.variables[name][1]

    def settings(self, values: Mapping[str, Any], role: str) -> tuple[list[str], Array]:
        """Names and their values in one row. An FMU would ignore what it cannot set, so that is refused here."""
        declared = self.info.inputs if role == "input" else self.info.parameters
        names, row = [], []
        for name, value in values.items():
            if not (given := np.asarray(value, float)).size:
                continue
            if (variable := declared.get(name)) is None:
                raise InputError(f"{self.name} has no {role} '{name}'.{did_you_mean(name, declared)}")
            if not variable.settable:
                raise InputError(f"{self.name} computes '{name}' itself, and would ignore a value for it.")
            if given.shape not in ((), variable.shape):
                raise InputError(f"{self.name}: '{name}' needs values in the shape {variable.shape}.")
            names.append(name)
            row.append((given if given.shape == variable.shape else np.full(variable.shape, given)).ravel())
        return names, np.concatenate(row) if row else np.empty(0)
