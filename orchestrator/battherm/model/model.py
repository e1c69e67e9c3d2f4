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
from battherm.errors import InputError, RunError
from battherm.model import batches, cell_packs, parameters
from battherm.model.catalogue import locate
from battherm.quantities.values import Array, Value

if TYPE_CHECKING:
    from contextlib import AbstractContextManager


class Model:
    """A Modelica model or a ready FMU, with its parameter values.

    A model does not change: `with_values` returns another. Its FMU is built when it is first needed, and
    threads may share it.

    Parameters
    ----------
    name
        A short name such as "LumpedCell", a full Modelica class name, or the path of an `.fmu` file.
    library
        Your own `.mo` file or package folder.
    compiler
        "auto", "embedded" or "openmodelica".

    Raises
    ------
    InputError
        If there is no such model or library.
    """

    def __init__(self, name: str | Path, library: str | Path | None = None, compiler: str = "auto") -> None:
        self.name = str(name)
        self.library = None if library is None else Path(library)
        self.compiler_choice = compiler
        self.file = Path(name) if self.name.lower().endswith(".fmu") else None
        self.source: ModelSource | None = None if self.file else locate(self.name, self.library)
        self._values: dict[str, Value] = {}
        self._accuracy: float | None = None

    def __repr__(self) -> str:
        return f"Model({self.name!r}, with values for {', '.join(self._values) or 'nothing'})"

    def __getstate__(self) -> dict[str, Any]:
        return {key: item for key, item in vars(self).items() if key != "fmu"}

    @property
    def compiler(self) -> Compiler:
        """The compiler that builds this model."""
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
        """The loaded FMU, which is built on first use."""
        return runtime.load(self.fmu_path())

    def fmu_path(self) -> Path:
        """Build the FMU, unless it is in the cache.

        Returns
        -------
        Path
            The FMU's file. Its start values are the model's defaults, not `values`.

        Raises
        ------
        BatthermError
            If the model cannot be compiled.
        """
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
        """Return one parameter's value.

        Parameters
        ----------
        name
            The parameter's name.

        Returns
        -------
        Value
            The value that was set, or else the default, in SI units. An aged table defaults to the new one.

        Raises
        ------
        InputError
            If there is no such parameter, or it has neither a value nor a default.
        """
        if name in self._full_values:
            return self._full_values[name]
        if self.source and name in self.source.structure:
            return self.source.structure[name]
        known = self.info.parameters.get(name) or parameters.declared(self.info, name, self.name)
        if (new := parameters.new_table(known)) is not None:
            return self.value(new)
        if known.default is None:
            raise InputError(f"{self.name} has no default for '{name}'. Give it a value.")
        return known.default

    def with_values(self, values: Mapping[str, Any]) -> Model:
        """Return a copy of the model with some parameters changed.

        Parameters
        ----------
        values
            SI numbers, or texts such as "272 J/K", by name. An array sets its table's size, and one value
            fills a table.

        Returns
        -------
        Model
            The new model.

        Raises
        ------
        InputError
            If a name is unknown, or a value has the wrong unit, range or shape.
        """
        given = {
            name: parameters.convert(raw, parameters.declared(self.info, name, self.name), bare_is_si=True)
            for name, raw in values.items()
        }
        if cell_packs.is_cell_pack(self.info):
            series, parallel = (int(given.get(name, self.value(name))) for name in cell_packs.SIZES)
            cell_packs.check_size(series, parallel, self._values | given)
        changed = self._resized(parameters.sizes_implied(self.info, given))
        # If a table is replaced by one of another length, its old axis is dropped.
        kept = {
            name: value
            for name, value in self._values.items()
            if not name.endswith("Grid") or np.shape(value) == changed.info.parameters[name].shape
        }
        changed._values = kept | {n: v for n, v in given.items() if not self.info.parameters[n].structural}
        is_resized = changed.source is not self.source
        parameters.check_together(
            changed.info, changed._values, [n for n in changed._values if is_resized or n in given]
        )
        return changed

    def with_accuracy(self, kelvin: float) -> Model:
        """Return a copy of the model whose `simulate` and `simulate_many` may take a cheaper step.

        Parameters
        ----------
        kelvin
            The solver's error that temperatures may have, in K, from 1e-5 to 1. Without this, it is some µK.

        Returns
        -------
        Model
            The new model. One that has no batched form runs as before, and so does `start`.

        Raises
        ------
        InputError
            If the accuracy is out of range.
        """
        if not 1e-5 <= kelvin <= 1:
            raise InputError(
                f"An accuracy of {kelvin:g} K cannot be asked for. Give 1e-5 to 1 K, such as 0.01."
            )
        changed = self._resized({})
        changed._accuracy = float(kelvin)
        return changed

    def simulate(
        self,
        time: Array,
        inputs: Mapping[str, Array | float],
        outputs: Sequence[str] | None = None,
        **trial_values: Value,
    ) -> dict[str, Array]:
        """Simulate the model from its start values.

        Parameters
        ----------
        time
            Times in s that never fall.
        inputs
            For each input, one SI value, or one for each time. A value holds until the next time.
        outputs
            The outputs to return. Default: all.
        **trial_values
            SI parameter values for this run alone. Their ranges are not checked.

        Returns
        -------
        dict[str, Array]
            Each output in SI units, with one row for each time.

        Raises
        ------
        InputError
            If a name is unknown, the times fall, or an input has the wrong length.
        RunError
            If the build or the simulation fails.
        """
        wanted = list(self.info.outputs) if outputs is None else outputs
        values, time = self._run_values(trial_values), np.asarray(time, float)
        if self._accuracy and (lanes := self.fmu.lanes(is_single=True)):
            (found,) = lanes.play(values, time, [runtime.BatchCase({}, inputs)], wanted, self._accuracy)
            if found:
                return found.outputs
        return self.fmu.simulate(values, time, inputs, wanted)

    def simulate_many(
        self,
        time: Array,
        inputs: Mapping[str, Array | float],
        outputs: Sequence[str] | None,
        cases: Sequence[Mapping[str, Value]],
    ) -> list[dict[str, Array]]:
        """Simulate several sets of parameter values, in the processor's SIMD lanes where the model allows.

        Parameters
        ----------
        time, inputs, outputs
            As for `simulate`.
        cases
            For each case, SI parameter values by name.

        Returns
        -------
        list[dict[str, Array]]
            Each case's outputs, as from `simulate`. They are good to 1 mK, or as `with_accuracy` states.

        Raises
        ------
        InputError, RunError
            As for `simulate`, for the first case that fails.
        """
        wanted, time = list(self.info.outputs) if outputs is None else outputs, np.asarray(time, float)
        batch = [runtime.BatchCase(case, inputs) for case in cases]
        found = batches.play(self, time, batch, wanted, self._accuracy or batches.USUAL_ACCURACY)
        if failures := [each for each in found if isinstance(each, RunError)]:
            raise failures[0]
        return [each for each in found if not isinstance(each, RunError)]

    def start(self, inputs: Mapping[str, float]) -> AbstractContextManager[Any]:
        """Start a run that can be advanced piece by piece.

        Parameters
        ----------
        inputs
            The SI values of the inputs at time zero.

        Returns
        -------
        AbstractContextManager[Any]
            A context manager. It gives a run whose `advance(time, inputs, outputs)` continues the simulation.

        Raises
        ------
        InputError, RunError
            As for `simulate`.
        """
        return self.fmu.start(self._run_values({}), inputs)

    def steady(self, inputs: Mapping[str, float], outputs: Sequence[str] | None = None) -> dict[str, Value]:
        """Find the steady state for constant inputs. The state of charge is held at its start value.

        Parameters
        ----------
        inputs
            SI values by name.
        outputs
            The outputs to return. Default: all.

        Returns
        -------
        dict[str, Value]
            Each output in SI units.

        Raises
        ------
        InputError
            If a name is unknown, or the FMU is not FMI 2 with model exchange.
        RunError
            If there is no steady state.
        """
        return self.fmu.steady(
            self._run_values({}), inputs, list(self.info.outputs) if outputs is None else outputs
        )

    def _run_values(self, trial_values: Mapping[str, Value]) -> dict[str, Value]:
        values = {**self._full_values, **trial_values}
        declared = self.info.parameters.values() if self.source else ()
        if unset := [p.name for p in declared if p.settable and p.default is None and p.name not in values]:
            raise InputError(
                f"{self.name} has no value for {', '.join(unset)}. Give it in the model or under `parameters`."
            )
        return values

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
