"""A function together with the FMUs of its models, so that it can run on a machine without their sources."""

import hashlib
import io
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from battherm import runtime
from battherm.compilers.interface import ModelInfo
from battherm.errors import RunError
from battherm.model import Model
from battherm.runtime import native

Build: TypeAlias = tuple[str, tuple[tuple[str, int | bool], ...]]
"""A model's name and sizes."""


@dataclass(frozen=True)
class PortableFunction:
    """`files` says where, on the machine that loads it, each build's FMU is."""

    function: bytes
    infos: Mapping[Build, ModelInfo]
    files: Mapping[Build, Path]

    @classmethod
    def of(cls, function: Callable[[Any], Any]) -> "PortableFunction":
        """Builds every model that the function holds, if it is not built yet."""
        stream = io.BytesIO()
        pickler = _ModelPickler(stream)
        pickler.dump(function)
        infos = {build: model.info for build, model in pickler.models.items()}
        files = {build: model.fmu_path().absolute() for build, model in pickler.models.items()}
        return cls(stream.getvalue(), infos, files)

    def load(self) -> Callable[[Any], Any]:
        """Unpickle the function in a worker process, with models that use the FMUs in `files`."""
        _PrebuiltModel.portable = self
        _PrebuiltModel.loaded = {}
        if self.files:
            native.library()  # its first build must not count against an item's time
        return pickle.loads(self.function)


def fmu_checksum(model: Model) -> str:
    """Return the SHA-256 of the model's FMU."""
    return hashlib.sha256(model.fmu_path().read_bytes()).hexdigest()


def _build(model: Model) -> Build:
    return model.name, tuple(sorted(model.source.structure.items())) if model.source else ()


class _ModelPickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.models: dict[Build, Model] = {}

    def reducer_override(self, item: Any) -> Any:
        if not isinstance(item, Model):
            return NotImplemented
        self.models[_build(item)] = item
        state = {key: part for key, part in item.__getstate__().items() if key != "info"}
        return object.__new__, (_PrebuiltModel,), state


class _PrebuiltModel(Model):
    """Never compiles: it takes its interface and its FMU from the one function that its process has loaded."""

    portable: PortableFunction
    loaded: dict[Build, runtime.Fmu]

    @cached_property
    def info(self) -> ModelInfo:
        return self.portable.infos[self._sent_build()]

    @cached_property
    def fmu(self) -> runtime.Fmu:
        if (build := self._sent_build()) not in self.loaded:
            self.loaded[build] = runtime.load(self.fmu_path())
        return self.loaded[build]

    def fmu_path(self) -> Path:
        return self.portable.files[self._sent_build()]

    def _sent_build(self) -> Build:
        if (build := _build(self)) not in self.portable.files:
            raise RunError(f"{self.name} was not sent to this worker with the sizes {dict(build[1])}.")
        return build
