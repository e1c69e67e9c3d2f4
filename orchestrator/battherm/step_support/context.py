"""What every step is given, and what it returns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from pydantic import Field

from battherm import labdata
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.labdata.source import Source
from battherm.messages.figures import Figure
from battherm.messages.notices import Notice
from battherm.model import Model, cell_packs, parameters
from battherm.model.parameters import ParameterError
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Value
from battherm.step_support.options.types import FileName, Files, RawValues, Section

Place: TypeAlias = tuple[str | int, ...]
"""Keys and indices that lead to a value in a scenario."""

_Noted = TypeVar("_Noted")


class PlacedError(InputError):
    """An error about the option at `place`. The runner adds the scenario's file and line."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def at(*place: str | int) -> Iterator[None]:
    """Attach the place of this option to an `InputError` from the block, unless the error already has one."""
    try:
        yield
    except PlacedError:
        raise
    except ParameterError as error:
        raise PlacedError(str(error), (*place, error.parameter)) from error
    except InputError as error:
        raise PlacedError(str(error), place) from error


class StepOptions(Section):
    """The options that every step has."""

    name: FileName | None = Field(None, description="Names its results and its CSV file. Default: its kind.")
    model: str | None = Field(None, description="A model for this step alone.")
    parameters: RawValues = Field({}, description="Values for this step alone.")

    def needs_model(self) -> bool:
        """False for a step that names its own models, so that the scenario need not name one."""
        return True

    def precheck(self, context: "StepContext") -> None:
        """Checks that a family of steps shares. They run before the step's own `check`."""


@dataclass(frozen=True)
class Outcome:
    """What a step returns.

    Attributes
    ----------
    summary
        One line for the terminal and the report.
    found
        The estimates that later steps use.
    results
        The step's entry in `results.json`, in SI units.
    table
        The columns of `<step name>.csv`, under headers with units. See `labdata.display`.
    figures
        Plots and tables for the report.
    notices
        Warnings.
    failure
        Names a stated limit that was missed. Later steps still run, and the exit status is 1.
    shared
        An object for later steps, which they reach through `StepContext.earlier`. It is not stored.
    """

    summary: str
    found: Mapping[str, Estimate] = field(default_factory=dict)
    results: Mapping[str, Any] = field(default_factory=dict)
    table: Mapping[str, Any] | None = None
    figures: Sequence[Figure] = ()
    notices: Sequence[Notice] = ()
    failure: str | None = None
    shared: Any = None


@dataclass
class Workspace:
    """The state of a whole run. `staging` is the folder where files wait until the results are complete."""

    title: str
    model_name: str | None
    library: Path | None
    compiler: str
    files: Files
    out: Path
    staging: Path
    given: dict[str, Estimate] = field(default_factory=dict)
    known: dict[str, Estimate] = field(default_factory=dict)
    earlier: dict[str, Outcome] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    simulated_steps: set[str] = field(default_factory=set)
    recordings: dict[str, list[Recording]] = field(default_factory=dict)
    scheduler: str | None = None
    kinds: dict[str, str] = field(default_factory=dict)
    failed_validations: list[str] = field(default_factory=list)
    # How many of them are older than the last change of the parameters.
    outdated_failures: int = 0
    # The model that `parameters_from` names.
    stored_model: Model | None = None

    def open_model(self, name: str | None, known: Mapping[str, Estimate]) -> Model:
        """That model, or the scenario's, with those of the `known` values that it has."""
        name = name or self.model_name
        if name is None:
            raise InputError("no model is named. Add `model: LumpedCell`, say; `battherm models` lists them.")
        model = self._without_values(name)
        known = {**self.derived_for(model, known), **known}
        return model.with_values(
            {n: e.value for n, e in _in_force(model, known).items() if n in _settable_names(model)}
        )

    def derived_for(self, model: Model, known: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """Return the thermal values of a `CellPack`'s cells that follow from the `known` values of a cell."""
        if not cell_packs.is_cell_pack(model.info):
            return {}
        cell_packs.check_one_cell(known)
        sources = [self._without_values(self.model_name) if self.model_name else None, self.stored_model]
        cell = next((each for each in sources if each and not cell_packs.is_cell_pack(each.info)), None)
        return cell_packs.thermal_values(cell.info, known) if cell else {}

    def _without_values(self, name: str) -> Model:
        is_fmu = name.lower().endswith(".fmu")
        return Model(self.files.find(name) if is_fmu else name, self.library, self.compiler)

    def add_estimates(self, found: Mapping[str, Estimate]) -> None:
        """Add estimates at the end of `known`, whose order says which is newer."""
        self.known = {name: e for name, e in self.known.items() if name not in found} | dict(found)
        if found:
            self.outdated_failures = len(self.failed_validations)

    def add_validation(self, failure: str | None) -> None:
        """Note a validation against a limit. One that passes clears those that failed with other parameters."""
        if failure:
            self.failed_validations.append(failure)
        else:
            del self.failed_validations[: self.outdated_failures]
            self.outdated_failures = 0

    def in_force(self, model: Model) -> dict[str, Estimate]:
        """Return `known` without the sizes and axes that a newer table has replaced."""
        return _in_force(model, self.known)


def _settable_names(model: Model) -> set[str]:
    return {name for name, p in model.info.parameters.items() if p.settable or p.structural}


def _in_force(model: Model, known: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """`known` less the sizes and axes that a newer table of another length has replaced."""
    declared = model.info.parameters
    lengths: dict[str | None, int] = {}
    kept = {}
    for name, estimate in reversed(list(known.items())):
        shape = (
            dict(zip(declared[name].sizes, np.shape(estimate.value), strict=False))
            if name in declared
            else {}
        )
        stale_axis = name.endswith("Grid") and any(lengths.get(size, n) != n for size, n in shape.items())
        if not stale_axis and name not in lengths:
            kept[name] = estimate
            lengths = {size: n for size, n in shape.items() if size} | lengths
    return {name: estimate for name, estimate in known.items() if name in kept}


class StepContext:
    """What a step can use: its model, the known parameters, earlier outcomes and the output folder."""

    def __init__(self, workspace: Workspace, name: str, options: StepOptions) -> None:
        self.name = name
        self.title = workspace.title
        self.earlier: Mapping[str, Outcome] = workspace.earlier
        self.kinds_before = dict(takewhile(lambda step: step[0] != name, workspace.kinds.items()))
        self.scheduler = workspace.scheduler
        self.simulated_steps: Collection[str] = workspace.simulated_steps
        self.checksums: Mapping[str, str] = workspace.checksums
        self.failed_validations = tuple(workspace.failed_validations)
        self.notices: list[Notice] = []
        self.simulated = False
        self._workspace = workspace
        self._options = options
        self._model: Model | None = None

    @property
    def model(self) -> Model:
        """The step's model, with the parameter set so far and the step's own `parameters`."""
        if self._model is None:
            with at("model"):
                model = self.other_model(self._options.model)
            self._model = self.with_parameters(model, self._options.parameters, ("parameters",))
        return self._model

    @property
    def known(self) -> Mapping[str, Estimate]:
        """Every value that is not a default, with its origin and interval; some may not be the model's."""
        own = {
            name: Estimate(self.model.value(name), self.model.info.parameters[name].unit, "given")
            for name in self._options.parameters
        }
        return self._workspace.known | own

    @property
    def out(self) -> Path:
        """The output folder itself, for files that must survive an interrupted run. Results go to `output`."""
        return self._workspace.out

    def output(self, file_name: str) -> Path:
        """Where to write a result, named by an `OutputFile` option or after the step."""
        self._workspace.staging.mkdir(parents=True, exist_ok=True)
        return self._workspace.staging / file_name

    def other_model(self, name: str | None) -> Model:
        """A model by name or `.fmu` path, with those values of the parameter set that it has."""
        return self._workspace.open_model(name, self._workspace.known)

    def given_model(self, name: str | None = None) -> Model:
        """The step's model without anything that steps have found: the virtual rig starts from it."""
        model = self._workspace.open_model(name or self._options.model, self._workspace.given)
        own = {n: raw for n, raw in self._options.parameters.items() if n in model.info.parameters}
        return self.with_parameters(model, own, ("parameters",))

    @staticmethod
    def with_parameters(model: Model, written: RawValues, place: Place) -> Model:
        """Return the model with values as a scenario writes them. Errors point at `place`."""
        with at(*place):
            return model.with_values(parameter_values(model, written))

    def read(self, source: Source, need: Collection[str] = ()) -> Recording:
        """Read a lab file that must have the channels in `need`, and record its warnings and checksums."""
        return self.note(labdata.read(source, need))

    def read_drives(self, source: Source, need: Collection[str] = ()) -> list[Recording]:
        """As `read`, with one recording for each drive. Several steps often name a file, and it is read once."""
        kept, key = self._workspace.recordings, recording_key(source, need)
        if key not in kept:
            kept[key] = list(labdata.read_drives(source, need))
        return [self.note(drive) for drive in kept[key]]

    def note(self, data: _Noted) -> _Noted:
        """Record the warnings, checksums and simulated mark of a recording or spectrum, and return it."""
        self.notices += getattr(data, "notices", ())
        self._workspace.checksums |= getattr(data, "checksums", {})
        self.simulated |= getattr(data, "simulated", False)
        return data


def recording_key(source: Source, need: Collection[str]) -> str:
    """Return the key under which `Workspace.recordings` keeps what was read."""
    return repr((source, sorted(need)))


def parameter_values(model: Model, written: RawValues) -> dict[str, Value]:
    """SI values from a scenario's `parameters`, where a bare number is only for what has no dimension."""
    return {
        name: parameters.convert(raw, parameters.declared(model.info, name, model.name), bare_is_si=False)
        for name, raw in written.items()
    }
