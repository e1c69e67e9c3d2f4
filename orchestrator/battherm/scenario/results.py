"""The files that a run writes: `results.json`, `parameters.yaml`, the tables and the report."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from battherm import report
from battherm.errors import InputError
from battherm.files.atomic import write_text
from battherm.files.csv_writing import write_pieces
from battherm.messages.notices import label
from battherm.messages.ranking import MergedWarning, ranked
from battherm.model import Model
from battherm.model.parameters import axes, new_table
from battherm.quantities.estimates import Estimate
from battherm.quantities.frames import estimates_frame, estimates_html, summary_html
from battherm.scenario import compiler_use, parameter_file, publishing
from battherm.scenario.plain import plain
from battherm.scenario.plan import PlannedStep, RunPlan
from battherm.step_support.context import Outcome

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1


@dataclass(frozen=True)
class FinishedStep:
    """A step with its outcome, and whether that rests on simulated data."""

    step: PlannedStep
    outcome: Outcome
    simulated: bool


@dataclass(frozen=True)
class Verdict:
    """The conclusion of a calibration: the opening of the report, and `calibration` in `results.json`."""

    chapter: report.Chapter
    results: Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class Results:
    """What a run of a scenario found. Values are SI.

    Attributes
    ----------
    folder
        The output folder.
    parameters
        Every parameter at the end of the run, with its source and interval.
    steps
        Each step's results by its name, as in `results.json`.
    warnings
        Each warning's `code`, `severity`, `step` and `message`, the most severe first. One that merges
        several also has their `steps` and `messages`.
    provenance
        The versions of battherm and the compiler, and the checksums of the input files.
    failure
        The limits that were missed, or None.
    calibration
        From `calibrate`: the error to expect on unseen runs, what was done with each file, and the rest of its
        verdict, as in `results.json`. Otherwise None.
    """

    folder: Path
    parameters: Mapping[str, Estimate]
    steps: Mapping[str, Mapping[str, Any]]
    warnings: Sequence[Mapping[str, Any]]
    provenance: Mapping[str, Any]
    failure: str | None = None
    calibration: Mapping[str, Any] | None = None

    def to_pandas(self) -> "pd.DataFrame":
        """The parameters as a table, in SI units.

        Returns
        -------
        pandas.DataFrame
            One row for each parameter, or for each entry of an array, such as ``"kZone[2]"``. The columns are
            `value`, `unit`, `low` and `high` (the 95 % interval, or NaN), `source`, `determined` and `simulated`.
        """
        return estimates_frame(self.parameters)

    def table(self, step: str) -> "pd.DataFrame":
        """The table that a step wrote, read from its CSV file in the output folder.

        Parameters
        ----------
        step
            The step's name.

        Returns
        -------
        pandas.DataFrame
            Each header has its unit, as in ``"T_surface [degC]"``.

        Raises
        ------
        InputError
            If the run has no such step, or the step wrote no table.
        """
        import pandas as pd

        files = {name: path for name in self.steps if (path := self.folder / f"{name}.csv").is_file()}
        if step not in files:
            raise InputError(
                f"{self.folder}: there is no table of a step '{step}'. "
                f"Steps with a table: {', '.join(files) or 'none'}."
            )
        return pd.read_csv(files[step])

    def _repr_html_(self) -> str:
        stated = {name: e for name, e in self.parameters.items() if e.source != "default"}
        warnings = [f"{label(w['severity'])}: {w['step']}: {w['message']}" for w in self.warnings]
        return summary_html(
            f"Results in {self.folder}: {', '.join(self.steps)}",
            estimates_html(stated),
            filter(None, [self.failure, *warnings]),
        )

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r}: {', '.join(self.steps)}; {len(self.warnings)} warnings)"


def store(
    plan: RunPlan,
    finished: Sequence[FinishedStep],
    stopped: str | None = None,
    verdict: Verdict | None = None,
) -> Results:
    """Write all files of a run, and move them into the output folder. `stopped` is why it ended early."""
    workspace = plan.workspace
    try:
        results = _write_all(plan, finished, stopped, verdict)
    except BaseException:
        publishing.discard(workspace.staging)
        raise
    keep = publishing.earlier_files(workspace.out) if stopped else []
    publishing.publish(workspace.staging, workspace.files.inputs, keep=keep)
    return results


def _write_all(
    plan: RunPlan, finished: Sequence[FinishedStep], stopped: str | None, verdict: Verdict | None
) -> Results:
    workspace, staging = plan.workspace, plan.workspace.staging
    model = _final_model(plan)
    results = _gather(plan, finished, model, stopped, verdict)
    for done in finished:
        if done.outcome.table is not None:
            write_pieces(staging / f"{done.step.name}.csv", [done.outcome.table])
    if model:
        stored = parameter_file.text(
            model, workspace.in_force(model), workspace.title, workspace.out, workspace.failed_validations
        )
        write_text(staging / publishing.PARAMETERS, stored)
    _write_report(plan, finished, results, model, stopped is not None, verdict)
    contents = {
        "version": VERSION,
        "title": workspace.title,
        "model": _model_name(model),
        "status": "stopped" if stopped else "limit missed" if results.failure else "done",
        "failure": results.failure,
        "parameters": results.parameters,
        "steps": results.steps,
        "warnings": results.warnings,
        **({"calibration": results.calibration} if verdict else {}),
        "provenance": results.provenance,
        "files": sorted([publishing.RESULTS, *(path.name for path in staging.iterdir())]),
    }
    write_text(staging / publishing.RESULTS, json.dumps(plain(contents), indent=1, ensure_ascii=False) + "\n")
    return results


def _final_model(plan: RunPlan) -> Model | None:
    """The scenario's model or, where only steps name one, the last of those."""
    named = [plan.workspace.model_name, *(step.options.model for step in reversed(plan.steps))]
    name = next(filter(None, named), None)
    return plan.workspace.open_model(name, plan.workspace.known) if name else None


def _model_name(model: Model | None) -> str:
    return "" if model is None else model.file.name if model.file else model.name


def _gather(
    plan: RunPlan,
    finished: Sequence[FinishedStep],
    model: Model | None,
    stopped: str | None,
    verdict: Verdict | None,
) -> Results:
    workspace = plan.workspace
    missed = [f"Step '{done.step.name}': {done.outcome.failure}" for done in finished if done.outcome.failure]
    steps = {
        done.step.name: plain(
            {"kind": done.step.kind, "simulated": done.simulated, **done.outcome.results}
            | ({"found": done.outcome.found} if done.outcome.found else {})
        )
        for done in finished
    }
    warnings = [_entry(warning) for warning in warnings_of(finished, verdict)]
    provenance = {
        "battherm": version("battherm"),
        "compiler": _compiler(model),
        **compiler_use.provenance(steps),
        "inputs": dict(workspace.checksums),
    }
    parameters = _with_defaults(workspace.in_force(model), model) if model else dict(workspace.known)
    failure = "\n".join(filter(None, [stopped, *missed])) or None
    return Results(
        folder=workspace.out,
        parameters=parameters,
        steps=steps,
        warnings=warnings,
        provenance=provenance,
        failure=failure,
        calibration=plain(verdict.results) if verdict else None,
    )


def warnings_of(finished: Sequence[FinishedStep], verdict: Verdict | None = None) -> list[MergedWarning]:
    """Return the warnings of these steps, merged and with the most severe first."""
    own = {verdict.chapter.name: verdict.chapter.notices} if verdict else {}
    return ranked(own | {done.step.name: done.outcome.notices for done in finished})


def _entry(warning: MergedWarning) -> dict[str, Any]:
    return {
        "code": warning.code,
        "severity": warning.severity,
        "step": warning.steps[0],
        "message": warning.message,
    } | ({"steps": warning.steps, "messages": warning.messages} if len(warning.members) > 1 else {})


def _compiler(model: Model | None) -> str:
    return "none: ready FMUs" if model is None or model.file else model.compiler.version()


def _with_defaults(known: Mapping[str, Estimate], model: Model) -> dict[str, Estimate]:
    defaults = {
        name: Estimate(
            model.value(name) if new_table(parameter) else parameter.default, parameter.unit, "default"
        )
        for name, parameter in model.info.parameters.items()
        if name not in known and parameter.default is not None and parameter.settable
        if not (model.source and name in model.source.structure)
    }
    return {**known, **defaults}


def _write_report(
    plan: RunPlan,
    finished: Sequence[FinishedStep],
    results: Results,
    model: Model | None,
    stopped: bool,
    verdict: Verdict | None,
) -> None:
    declared = model.info.parameters if model else {}
    contents = report.Report(
        title=plan.workspace.title,
        chapters=[_chapter(done) for done in finished],
        model=_model_name(model),
        parameters=results.parameters,
        descriptions={name: parameter.description for name, parameter in declared.items()},
        axes={name: axes(model.info, name) for name in declared} if model else {},
        provenance=results.provenance,
        failure=results.failure,
        stopped=stopped,
        verdict=verdict.chapter if verdict else None,
    )
    write_text(plan.workspace.staging / publishing.REPORT, report.render(contents))


def _chapter(done: FinishedStep) -> report.Chapter:
    options, outcome = done.step.options, done.outcome
    return report.Chapter(
        name=done.step.name,
        kind=done.step.kind,
        summary=outcome.summary,
        figures=outcome.figures,
        found=outcome.found,
        notices=outcome.notices,
        simulated=done.simulated,
        failed=outcome.failure is not None,
        settings=({"model": options.model} if options.model else {}) | options.parameters,
    )
