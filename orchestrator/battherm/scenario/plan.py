"""A scenario file, checked whole before anything is compiled."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from pydantic import Field

from battherm import steps
from battherm.errors import InputError, did_you_mean
from battherm.model import Model
from battherm.quantities.estimates import Estimate, Origin
from battherm.scenario import parameter_file
from battherm.scenario.document import Document, load, parse
from battherm.scenario.parameter_file import FormatVersion
from battherm.scenario.publishing import check_outputs, staging_folder
from battherm.step_support.context import Place, StepContext, StepOptions, Workspace, at, parameter_values
from battherm.step_support.options.types import Files, InputFile, RawValues, Section, Text

MOST_STEPS = 1000


class Scenario(Section):
    """A battherm scenario."""

    version: FormatVersion
    title: Text = ""
    model: str | None = Field(None, description="A model's name, or the path of an .fmu file.")
    library: InputFile | None = Field(None, description="Your own .mo file or package folder.")
    parameters_from: InputFile | None = Field(
        None, description="An earlier run's parameters.yaml, or a BPX file."
    )
    parameters: RawValues | None = Field(None, description="Values with their units.")
    illustrative: list[str] = Field(
        [], description="Those of `parameters` that are made up, to be labelled so."
    )
    published: list[str] = Field([], description="Those of `parameters` that come from a publication.")
    steps: Annotated[list[Any], Field(min_length=1, max_length=MOST_STEPS)]


@dataclass(frozen=True)
class PlannedStep:
    """A step with its checked options, and its place in the scenario file."""

    kind: str
    name: str
    module: ModuleType
    options: StepOptions
    place: Place


@dataclass(frozen=True)
class RunPlan:
    """A checked scenario, ready to run."""

    document: Document
    workspace: Workspace
    steps: list[PlannedStep]


def make_plan(
    path: Path,
    out: Path,
    data: Path | None,
    compiler: str,
    overrides: Mapping[str, Any],
    scheduler: str | None = None,
) -> RunPlan:
    """Read and check a whole scenario. Raise `InputError` with the file and line of a problem."""
    document = load(path)
    if not isinstance(document.data, dict):
        raise InputError(f"{path}:1: is not a scenario, which starts with `version: 1` and has `steps`.")
    if data is not None and not data.is_dir():
        raise InputError(f"--data {data}: there is no such folder.")
    files = Files(path.parent, data or path.parent, inputs=[path])
    scenario = document.validate(Scenario, document.data, context=files)
    planned = _steps(document, scenario, files)
    workspace = Workspace(
        title=scenario.title or path.stem,
        model_name=None,
        library=None,
        compiler=compiler,
        files=files,
        out=out,
        staging=staging_folder(out),
    )
    workspace.scheduler, workspace.kinds = scheduler, {step.name: step.kind for step in planned}
    _set_up(workspace, document, scenario, overrides)
    for step in planned:
        with document.locating_errors(*step.place):
            _check(step, StepContext(workspace, step.name, step.options))
    check_outputs(out, [*files.outputs, *(f"{step.name}.csv" for step in planned)], files.inputs)
    workspace.checksums[path.name] = _checksum(path)
    for named in filter(None, (scenario.parameters_from, scenario.library)):
        workspace.checksums[named.name] = _checksum(named.path)
    return RunPlan(document, workspace, planned)


def _check(step: PlannedStep, context: StepContext) -> None:
    if step.options.parameters or step.options.model or step.options.needs_model():
        context.model  # noqa: B018  (opening it checks its name and parameters)
    step.options.precheck(context)
    if hasattr(step.module, "check"):
        step.module.check(step.options, context)


def _steps(document: Document, scenario: Scenario, files: Files) -> list[PlannedStep]:
    """A kind that is used again without a name is numbered: `fit`, `fit_2`."""
    planned: list[PlannedStep] = []
    for index, entry in enumerate(scenario.steps):
        with document.locating_errors("steps", index):
            kind, raw = _kind_and_options(entry)
        place = ("steps", index, kind)
        module = steps.module(kind)
        options = document.validate(steps.options_class(kind), raw, place, files)
        taken = {step.name.casefold() for step in planned}
        numbered = (kind if n == 1 else f"{kind}_{n}" for n in range(1, MOST_STEPS + 2))
        name = options.name or next(name for name in numbered if name not in taken)
        if name.casefold() in taken:
            raise InputError(f"{document.where((*place, 'name'))}: two steps are named '{name}'. Rename one.")
        planned.append(PlannedStep(kind=kind, name=name, module=module, options=options, place=place))
    return planned


def _kind_and_options(entry: Any) -> tuple[str, Any]:
    entry = {entry: {}} if isinstance(entry, str) else entry
    if not isinstance(entry, dict) or not entry:
        raise InputError("a step is its kind with its options, such as `- simulate: {...}`.")
    kind, *others = entry
    if kind not in steps.kinds():
        raise InputError(f"there is no step '{kind}'.{did_you_mean(kind, steps.kinds())}")
    if others:
        raise InputError(
            f"'{others[0]}' stands beside '{kind}'. Indent it below, or start a new step with `-`."
        )
    return kind, {} if entry[kind] is None else entry[kind]


def _set_up(
    workspace: Workspace, document: Document, scenario: Scenario, overrides: Mapping[str, Any]
) -> None:
    """The model and the parameter set that the first step starts from."""
    workspace.model_name = scenario.model
    workspace.library = scenario.library.path if scenario.library else None
    if scenario.parameters_from:
        stored = parameter_file.read(scenario.parameters_from.path, workspace.compiler, workspace.library)
        workspace.model_name = scenario.model or stored.model.name
        workspace.library, workspace.stored_model = stored.model.library, stored.model
        workspace.failed_validations += stored.failed_validations
        workspace.add_estimates(stored.estimates)
        if stored.is_bpx and {"mass", "cp"} <= set(stored.estimates):
            with document.locating_errors("model"):
                _add_heat_capacity(workspace)
    if workspace.model_name or scenario.parameters or overrides:
        with document.locating_errors("model" if scenario.model else "parameters_from"):
            model = workspace.open_model(None, workspace.known)
        written = {n: raw for n, raw in (scenario.parameters or {}).items() if n not in overrides}
        given = overridden(model, overrides)
        with document.locating_errors(), at("parameters"):
            given |= _estimates(model, written)
            model = model.with_values({name: estimate.value for name, estimate in given.items()})
        workspace.add_estimates(_labelled(given, scenario, document, overrides))
        workspace.add_estimates(workspace.derived_for(model, workspace.known))
    workspace.given = dict(workspace.known)


def _add_heat_capacity(workspace: Workspace) -> None:
    """A cell with a core and a surface has one `Cth` in place of `mass` and `cp`."""
    if {"Cth", "Rcond"} <= set(workspace.open_model(None, {}).info.parameters):
        mass, cp = workspace.known["mass"], workspace.known["cp"]
        workspace.add_estimates({"Cth": Estimate(mass.value * cp.value, "J/K", cp.source, note=cp.note)})


def overridden(model: Model, overrides: Mapping[str, Any]) -> dict[str, Estimate]:
    """Convert the values of `--set` to estimates, checked against the model."""
    try:
        written = {n: parse(raw, n).data if isinstance(raw, str) else raw for n, raw in overrides.items()}
        return _estimates(model, written)
    except InputError as error:
        raise InputError(f"--set: {error}") from error


def _estimates(model: Model, written: RawValues) -> dict[str, Estimate]:
    values = parameter_values(model, written)
    return {
        name: Estimate(value, model.info.parameters[name].unit, "given") for name, value in values.items()
    }


def _labelled(
    given: dict[str, Estimate], scenario: Scenario, document: Document, overrides: Mapping[str, Any]
) -> dict[str, Estimate]:
    labelled = dict(given)
    labels: dict[Origin, list[str]] = {"published": scenario.published, "illustrative": scenario.illustrative}
    for label, names in labels.items():
        for index, name in enumerate(names):
            if name not in given:
                where = document.where((label, index))
                raise InputError(f"{where}: '{name}' is not under `parameters`.{did_you_mean(name, given)}")
            if name not in overrides:
                labelled[name] = Estimate(given[name].value, given[name].unit, label)
    return labelled


def _checksum(path: Path) -> str:
    folder = path.parent if path.name == "package.mo" else path
    digest = hashlib.sha256()
    for file in sorted(folder.rglob("*.mo")) if folder.is_dir() else [path]:
        digest.update(file.read_bytes())
    return f"sha256:{digest.hexdigest()}"
