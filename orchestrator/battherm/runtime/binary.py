"""An FMU as FMPy reads and loads it, with its variables by name."""

import ctypes
import math
import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from battherm.compilers.description import grouped, read_info
from battherm.compilers.interface import ADAPTED_MARK, GENERATION_TOOL, SWITCHED_TAG
from battherm.errors import InputError, RunError, did_you_mean
from battherm.files.locations import cache_folder
from battherm.quantities.values import Array
from battherm.runtime import archive, native

# FMPy changes the working folder while it loads a library.
_LOADING = threading.Lock()
_ENUMERATION = {2: "Integer", 3: "Int64"}


class SimulationError(RunError):
    """The FMU refused a value, failed, crashed or hung."""


class RunEnded(SimulationError):
    """The FMU asked to end the run before it was over."""

    @classmethod
    def of(cls, binary: "Binary", time: float) -> "RunEnded":
        """Return the error for an FMU that ended at `time` in s."""
        return cls(
            f"{binary.name} asked to end the run at {time:.6g} s. Shorten the run, or check its values."
        )


class Binary:
    """An unpacked FMU with its model description. `own_step` is the step in s that it works in, or zero."""

    def __init__(self, path: Path, checksum: str) -> None:
        self.path, self.checksum = path, checksum
        self.folder = archive.unpack(path, checksum)
        self.description = archive.read_description(self.folder, path)
        self.info = read_info(self.description)
        self.version = int(self.description.fmiVersion[0])
        tool = self.description.generationTool or ""
        self.is_ours = tool.startswith(f"{GENERATION_TOOL} ")
        self.takes_any_step = self.is_ours or tool.endswith(ADAPTED_MARK)
        # The standard lets an FMU refuse a get after a set. These tools' FMUs answer it with the new outputs.
        self.is_strict = not (self.takes_any_step or tool.startswith("OpenModelica"))
        interface, experiment = self.description.coSimulation, self.description.defaultExperiment
        self.is_single_instance = bool(interface and interface.canBeInstantiatedOnlyOncePerProcess)
        self.has_fixed_step = bool(interface and not interface.canHandleVariableCommunicationStepSize)
        suggested = experiment.stepSize if experiment and self.has_fixed_step else None
        self.own_step = max(0.0, float((interface and interface.fixedInternalStepSize) or suggested or 0.0))
        # A path in the cache would mean nothing to the reader of a message.
        is_cached = path.is_relative_to(cache_folder().absolute()) and path.stem in ("model", "received")
        self.name = self.info.name.rpartition(".")[2] if is_cached else str(path)
        self.variables = grouped(self.description.modelVariables)
        self._ports: dict[tuple[str, ...], native.Ports] = {}

    def load(self, kind: str = "CoSimulation", folder: Path | None = None) -> Any:
        """FMPy's binding of one kind of interface, not yet instantiated. `folder` holds a copy of the binaries."""
        from fmpy import fmi2, fmi3

        interface = (
            self.description.coSimulation if kind == "CoSimulation" else self.description.modelExchange
        )
        if interface is None:
            raise InputError(f"{self.path}: has no {kind} interface. Export it with one.")
        classes = {2: (fmi2.FMU2Slave, fmi2.FMU2Model), 3: (fmi3.FMU3Slave, fmi3.FMU3Model)}[self.version]
        with _LOADING:
            working_folder = Path.cwd()
            try:
                return classes[kind != "CoSimulation"](
                    guid=self.description.guid,
                    modelIdentifier=interface.modelIdentifier,
                    unzipDirectory=str(folder or self.folder),
                    instanceName="battherm",
                )
            except Exception as error:  # FMPy raises plain exceptions
                raise InputError(
                    f"{self.path}: has no binary that loads on this machine ({error}). Export it for this platform."
                ) from error
            finally:
                os.chdir(working_folder)

    @contextmanager
    def functions(self) -> Iterator[Any]:
        """Give the addresses of the FMI functions for one instance.

        An FMU that allows one instance a process keeps it in global variables, so each gets its own copy of
        the library.
        """
        if not self.is_single_instance:
            yield self._addresses(self._shared_library)
            return
        with tempfile.TemporaryDirectory(prefix="battherm-", ignore_cleanup_errors=True) as scratch:
            shutil.copytree(self.folder, scratch, dirs_exist_ok=True, ignore=self._all_but_binaries)
            own = self.load(folder=Path(scratch))
            try:
                yield self._addresses(own)
            finally:
                own.freeLibrary()

    def _all_but_binaries(self, folder: str, names: list[str]) -> list[str]:
        return [name for name in names if name != "binaries"] if Path(folder) == self.folder else []

    @cached_property
    def _shared_library(self) -> Any:
        return self.load()

    def _addresses(self, slave: Any) -> Any:
        names = [f"fmi{self.version}{name}" for name in native.FUNCTIONS[self.version]]
        found = (ctypes.cast(getattr(slave.dll, name, 0), ctypes.c_void_p) for name in names)
        return (ctypes.c_void_p * len(names))(*found)

    @property
    def has_further_libraries(self) -> bool:
        """Whether it brings libraries beside its own, which the copies of that one would share."""
        own = self.description.coSimulation.modelIdentifier
        files = (self.folder / "binaries").glob("*/*")
        return any({".so", ".dll", ".dylib"} & set(file.suffixes) and file.stem != own for file in files)

    def fits_step(self, step: float) -> bool:
        """Return whether `step` in s is a whole number of the FMU's own steps."""
        count = step / self.own_step if self.own_step else 1.0
        return count > 0.5 and abs(count - round(count)) < 1e-9 * count

    @cached_property
    def switched(self) -> set[tuple[str, str]]:
        """Each output and input where the one follows the other only by way of a switch, as our FMUs tell."""
        if not self.is_ours:
            return set()
        root = ElementTree.parse(self.folder / "modelDescription.xml")
        return {(pair.attrib["output"], pair.attrib["input"]) for pair in root.iter(SWITCHED_TAG)}

    def ports(self, names: Iterable[str]) -> native.Ports:
        """Return the value references of these variables, for the C loop."""
        key, known = tuple(names), native.TYPES[self.version]
        if key not in self._ports:
            elements = [element for name in key for element in self.elements(name)]
            types = [_ENUMERATION[self.version] if e.type == "Enumeration" else e.type for e in elements]
            if texts := [e.name for e, kind in zip(elements, types, strict=True) if kind not in known]:
                raise InputError(f"{self.name}: '{texts[0]}' is not a number. Use its numeric variables.")
            # The C loop keeps pointers to these, so of two threads only the first may store one.
            self._ports.setdefault(
                key,
                native.Ports(
                    [element.valueReference for element in elements],
                    [known.index(kind) for kind in types],
                    [int(np.prod(element.shape or ())) for element in elements],
                ),
            )
        return self._ports[key]

    def elements(self, name: str) -> list[Any]:
        """Return FMPy's variables for one name: one for a scalar, or those of an array."""
        if name not in self.variables:
            raise InputError(f"{self.name} has no variable '{name}'.{did_you_mean(name, self.variables)}")
        return self.variables[name][1]

    def named(self, outputs: Sequence[str], written: Array) -> dict[str, Array]:
        """Split a table that has a row for each scalar into one array for each output."""
        found, first = {}, 0
        for name in outputs:
            shape = self.variables[name][0]
            size = math.prod(shape)
            found[name] = written[first : first + size].T.reshape(-1, *shape) if shape else written[first]
            first += size
        return found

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
