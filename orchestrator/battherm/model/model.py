"""A Modelica model or a ready FMU, together with its parameter values."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from battherm import compilers, runtime
from battherm.compilers.interface import Compiler, ModelInfo, ModelSource
from battherm.errors import InputError
from battherm.model import parameters
from battherm.model.catalogue import locate
from battherm.quantities.values import Array, Value

if TYPE_CHECKING:
    from contextlib import AbstractContextManager


class Model:
    """Immutable: `with_values` returns another. The FMU is built when it is first needed.

    `name` is a short name such as "LumpedCell", a full Modelica class name, or the path of an `.fmu`.
    """

    def __init__(self, name: str | Path, library: str | Path | None = None, compiler: str = "auto") -> None:
        self.name = str(name)
        self.library = None if library is None else Path(library)
        self.compiler_choice = compiler
        self.file = Path(name) if self.name.lower().endswith(".fmu") else None
        self.source: ModelSource | None = None if self.file else locate(self.name, self.library)
        self._values: dict[str, Value] = {}

    def __repr__(self) -> str:
        return f"Model({self.name!r}, with values for {', '.join(self._values) or 'nothing'})"

    def __getstate__(self) -> dict[str, Any]:
        return {key: item for key, item in vars(self).items() if key != "fmu"}

    @property
    def compiler(self) -> Compiler:
        return compilers.choose(self.compiler_choice, source=self.source)

    @cached_property
    def info(self) -> ModelInfo:
        """Parameters, inputs and outputs, at the present sizes."""
        if self.source is None:
            return self.fmu.info
        return compilers.attempt(
            self.compiler_choice, self.source, partial(compilers.describe, source=self.source)
        )

    @cached_property
    def fmu(self) -> runtime.Fmu:
        return runtime.load(self.fmu_path())

    def fmu_path(self) -> Path:
        """The FMU that simulates this model. Its start values are the defaults, not `values`."""
        if self.source is None:
            return Path(self.name)
        built = compilers.attempt(
            self.compiler_choice, self.source, partial(compilers.build, source=self.source)
        )
        compilers.warn_of_fallback(self.compiler_choice, self.source)
        return built

    @property
    def values(self) -> Mapping[str, Value]:
        """What has been set, in SI units and at full shape. Structural parameters are in `source`."""
        return MappingProxyType(self._full_values)

    def value(self, name: str) -> Value:
        """What has been set, or else the default."""
        if name in self._full_values:
            return self._full_values[name]
        if self.source and name in self.source.structure:
            return self.source.structure[name]
        known = self.info.parameters.get(name) or parameters.declared(self.info, name, self.name)
        if known.default is None:
            raise InputError(f"{self.name} has no default for '{name}'. Give it a value.")
        return known.default

    def with_values(self, values: Mapping[str, Any]) -> Model:
        """Values are SI numbers or texts such as "272 J/K". Arrays set the sizes; one value fills a table."""
        given = {
            name: parameters.convert(raw, parameters.declared(self.info, name, self.name), bare_is_si=True)
            for name, raw in values.items()
        }
        changed = self._resized(parameters.sizes_implied(self.info, given))
        # The axis of a table that has been replaced by one of another length goes with it.
        kept = {
            name: value
            for name, value in self._values.items()
            if not name.endswith("Grid") or np.shape(value) == changed.info.parameters[name].shape
        }
        changed._values = kept | {n: v for n, v in given.items() if not self.info.parameters[n].structural}
        parameters.check_together(changed.info, changed._values)
        return changed

    def simulate(
        self,
        time: Array,
        inputs: Mapping[str, Array | float],
        outputs: Sequence[str] | None = None,
        **trial_values: Value,
    ) -> dict[str, Array]:
        """Outputs at each time. Each row of inputs is held until the next."""
        wanted = list(self.info.outputs) if outputs is None else outputs
        return self.fmu.simulate(self._full_values | trial_values, np.asarray(time, float), inputs, wanted)

    def start(self, inputs: Mapping[str, float]) -> AbstractContextManager[Any]:
        """A run that can be advanced piece by piece."""
        return self.fmu.start(self._full_values, inputs)

    def steady(self, inputs: Mapping[str, float], outputs: Sequence[str] | None = None) -> dict[str, Value]:
        """Outputs once nothing changes any more."""
        return self.fmu.steady(
            self._full_values, inputs, list(self.info.outputs) if outputs is None else outputs
        )

    @cached_property
    def _full_values(self) -> dict[str, Value]:
        shapes = {name: self.info.parameters[name].shape for name in self._values}
        return {
            name: np.full(shapes[name], value, float) if shapes[name] and not np.ndim(value) else value
            for name, value in self._values.items()
        }

    def _resized(self, sizes: Mapping[str, int | bool]) -> Model:
        changed = copy.copy(self)
        vars(changed).update(vars(self))
        vars(changed).pop("_full_values", None)
        new = {name: size for name, size in sizes.items() if size != self.value(name)}
        if new and self.source:
            changed.source = dataclasses.replace(self.source, structure={**self.source.structure, **new})
            vars(changed).pop("info", None)
            vars(changed).pop("fmu", None)
        return changed
