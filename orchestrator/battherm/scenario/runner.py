"""Runs a checked scenario step by step, and stores what it finds even if a step fails."""

import dataclasses
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from battherm.compilers import usage
from battherm.errors import BatthermError, InputError, RunError
from battherm.messages import progress
from battherm.messages.notices import Notice, label
from battherm.model import cell_packs
from battherm.model.plausibility import implausible_values
from battherm.quantities.estimates import Estimate, placeholder_notices
from battherm.scenario import compiler_use, publishing
from battherm.scenario.plan import PlannedStep, RunPlan, make_plan
from battherm.scenario.results import FinishedStep, Results, Verdict, store, warnings_of
from battherm.step_support.context import Outcome, PlacedError, StepContext, Workspace

_REPORTED_ONCE = ("default_parameter", "placeholder", "compiler", "implausible", "cell_in_pack")


def run(
    scenario: str | Path,
    out: str | Path | None = None,
    *,
    data: str | Path | None = None,
    compiler: str = "auto",
    parameters: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    on_step: Callable[[str, str], None] | None = None,
) -> Results:
    """Run a scenario file, and write its report, parameters, tables and FMUs.

    Parameters
    ----------
    scenario
        The YAML file.
    out
        The output folder. Default: `results/<scenario name>`.
    data
        The folder where relative data paths start. Default: the scenario's.
    compiler
        "auto", "embedded" or "openmodelica".
    parameters
        Values that override the scenario's, written as in it, such as `{"Cth": "272 J/K"}`.
    scheduler
        The address of a Dask scheduler for sweeps and multi-start fits.
    on_step
        Called with each step's name and summary when it ends.

    Returns
    -------
    Results
        What the run found. A missed limit does not raise, but is named in its `failure`.

    Raises
    ------
    InputError
        If the scenario or a file that it names is wrong.
    RunError
        If a step fails. What the earlier steps found is stored first.
    """
    path = Path(scenario)
    folder = Path("results", path.stem) if out is None else Path(out)
    progress.announce("Checking the scenario")
    plan = make_plan(
        path, folder, None if data is None else Path(data), compiler, parameters or {}, scheduler
    )
    return run_plan(plan, on_step)


def run_plan(
    plan: RunPlan,
    on_step: Callable[[str, str], None] | None,
    conclude: Callable[[Workspace], Verdict] | None = None,
    review: Callable[[Notice], Notice | None] = lambda notice: notice,
) -> Results:
    """Run a checked scenario. `conclude` is called after its last step, and its verdict opens the report.

    `review` may change a step's warning, or drop it.
    """
    publishing.open_folder(plan.workspace.staging)
    finished: list[FinishedStep] = []
    try:
        for step in plan.steps:
            progress.announce(f"Step {len(finished) + 1} of {len(plan.steps)}: {step.name}")
            finished.append(_run_step(plan, step, review))
            if on_step:
                on_step(step.name, finished[-1].outcome.summary)
        verdict = conclude(plan.workspace) if conclude else None
    except BaseException as error:
        _store_partial_results(plan, finished, error)
        raise
    progress.announce("Writing the report")
    return store(plan, finished, verdict=verdict)


def _run_step(plan: RunPlan, step: PlannedStep, review: Callable[[Notice], Notice | None]) -> FinishedStep:
    workspace = plan.workspace
    context = StepContext(workspace, step.name, step.options)
    try:
        with usage.collecting() as used:
            outcome = step.module.run(step.options, context)
        outcome = compiler_use.added_to(outcome, used)
        _check_found_values(context, step, outcome)
        inherited = _inherited_placeholders(context, step, outcome, workspace.given)
        inherited += _cell_in_pack(context, step, workspace)
        implausible = _implausible(context, step, outcome)
    except BatthermError as error:
        where = plan.document.where((*step.place, *(error.place if isinstance(error, PlacedError) else ())))
        kind = InputError if isinstance(error, InputError) else RunError
        raise kind(f"{where}: step '{step.name}': {error}") from error
    simulated = context.simulated or any(estimate.simulated for estimate in outcome.found.values())
    found = {name: dataclasses.replace(e, simulated=simulated) for name, e in outcome.found.items()}
    workspace.add_estimates(found)
    if "passed" in outcome.results:
        workspace.add_validation(outcome.failure and f"Step '{step.name}': {outcome.failure}")
    said = {n for done in workspace.earlier.values() for n in done.notices if n.code in _REPORTED_ONCE}
    notices = tuple(
        n
        for n in dict.fromkeys(
            filter(None, map(review, [*context.notices, *outcome.notices, *inherited, *implausible]))
        )
        if n not in said
    )
    workspace.earlier[step.name] = dataclasses.replace(outcome, found=found, notices=notices)
    workspace.simulated_steps |= {step.name} if simulated else set()
    return FinishedStep(step, workspace.earlier[step.name], simulated)


def _check_found_values(context: StepContext, step: PlannedStep, outcome: Outcome) -> None:
    """Refuse estimates that the step's own model would refuse, so that the error names this step."""
    if outcome.found and step.options.needs_model():
        takes = {n for n, p in context.model.info.parameters.items() if p.settable or p.structural}
        try:
            context.model.with_values({n: e.value for n, e in outcome.found.items() if n in takes})
        except InputError as error:
            raise RunError(f"what it found does not suit the model: {error}") from error


def _implausible(context: StepContext, step: PlannedStep, outcome: Outcome) -> list[Notice]:
    """Judge the values as the step leaves them, unless it has done so itself, as an export does."""
    if not step.options.needs_model() or any(notice.code == "implausible" for notice in outcome.notices):
        return []
    return list(implausible_values(context.model, {**context.known, **outcome.found}).values())


def _inherited_placeholders(
    context: StepContext, step: PlannedStep, outcome: Outcome, given: Mapping[str, Estimate]
) -> list[Notice]:
    """Repeat the warning of an earlier run about undetermined values, which this run's reader may not see."""
    if not step.options.needs_model():
        return []
    latest = {**context.known, **outcome.found}
    kept = {name: estimate for name, estimate in given.items() if latest.get(name) is estimate}
    return placeholder_notices(kept, context.model.values)


def _cell_in_pack(context: StepContext, step: PlannedStep, workspace: Workspace) -> list[Notice]:
    if not step.options.needs_model() or not cell_packs.is_cell_pack(context.model.info):
        return []
    return cell_packs.cell_notices({**workspace.derived_for(context.model, context.known), **context.known})


def _store_partial_results(plan: RunPlan, finished: list[FinishedStep], error: BaseException) -> None:
    """An interrupted run never replaces complete results, and a failed one moves them to `previous/`."""
    workspace = plan.workspace
    interrupted = not isinstance(error, Exception)
    if not finished or (interrupted and publishing.earlier_files(workspace.out)):
        publishing.discard(workspace.staging)
        return
    for warning in warnings_of(finished):
        if warning.severity == "serious":
            error.add_note(f"{label(warning.severity)}: {warning.steps[0]}: {warning.message}")
    reason = "it was interrupted" if interrupted else str(error)
    left = ", ".join(step.name for step in plan.steps[len(finished) :])
    try:
        store(
            plan,
            finished,
            stopped=f"The run stopped early, with these steps not done: {left}. Cause: {reason}",
        )
    except BatthermError as second:
        error.add_note(f"What the earlier steps found could not be stored either: {second}")
    else:
        error.add_note(f"What the earlier steps found is in {workspace.out / publishing.REPORT}.")
