"""`calibrate`: sorts the files, chooses the model, and writes and runs its scenario."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from battherm.calibration import starting_values, verdict
from battherm.calibration.body import CellBody, cell_body
from battherm.calibration.campaign import Campaign, sort_files
from battherm.calibration.effects import Effect, model_name, pair_times, thermal_recipe
from battherm.calibration.lab_files import read_all
from battherm.calibration.scenario_text import ScenarioPlan, scenario_text
from battherm.calibration.selection import Selector
from battherm.errors import InputError
from battherm.files.atomic import write_text
from battherm.fitting.threads import threads
from battherm.labdata import Source
from battherm.model import Model
from battherm.quantities.values import Value
from battherm.scenario import parameter_file, publishing, runner
from battherm.scenario.plan import RunPlan, make_plan
from battherm.scenario.results import Results
from battherm.step_support.context import Outcome, recording_key
from battherm.step_support.options.measurements import DataOptions

SCENARIO = "scenario.yaml"
_FROM_BPX = ("capacity", "ocvGrid", "ocv", "dOCVdTGrid", "dOCVdT", "cp")


def calibrate(
    paths: str | Path | Source | Sequence[str | Path | Source],
    mass: str | float,
    size: str | int,
    out: str | Path | None = None,
    *,
    parameters_from: str | Path | None = None,
    compiler: str = "auto",
    on_step: Callable[[str, str], None] | None = None,
) -> Results:
    """Make a validated FMU from the raw files of one cell, with no scenario.

    It writes `cell.fmu`, the `scenario.yaml` that gives it, and that scenario's report and results.

    Parameters
    ----------
    paths
        Lab files, and folders of them. A `labdata.Source` also says how to read its file, or all in its folder.
    mass
        The cell's mass, such as "46 g". A number is in kg.
    size
        A format such as 18650, a cylinder such as "26 x 65 mm", or a box such as "148 x 91 x 27 mm".
    out
        The output folder. Default: `results/calibrate`.
    parameters_from
        A BPX file. The fits start from its specific heat and reaction heat, and take its OCV if there is no
        slow discharge.
    compiler
        "auto", "embedded" or "openmodelica".
    on_step
        Called with each stage's name and summary when it ends.

    Returns
    -------
    Results
        What the scenario found. Its `calibration` holds the verdict, with `expected_rmse` in K.

    Raises
    ------
    InputError
        If the mass or the size is wrong, or the files are too little for a model. It names the test to run.
    RunError
        If a model cannot be built or fitted.
    """
    body, folder = cell_body(mass, size), Path("results", "calibrate") if out is None else Path(out)
    listed = [paths] if isinstance(paths, str | Path | Source) else paths
    sources = [each if isinstance(each, Source) else Source(Path(each)) for each in listed]
    _check_sources(sources)
    publishing.check_outputs(folder, [], [])
    start_file = None if parameters_from is None else Path(parameters_from)
    known = _from_bpx(start_file) if start_file else {}
    say = on_step or (lambda name, summary: None)
    campaign = sort_files(read_all(sources, folder), body, known)
    say("sort", _sorted(campaign))
    findings = _choose(campaign, body, known, start_file)
    kept = [str(effect) for effect in Effect if effect in findings.chosen]
    say("choose", f"{findings.plan.model.name} with {', '.join(kept) or 'no further effect'}.")
    plan = _written_and_checked(findings, folder, compiler)
    return runner.run_plan(
        plan, on_step, lambda workspace: verdict.verdict(findings, workspace.known), verdict.reviewed
    )


def _check_sources(sources: Sequence[Source]) -> None:
    if not sources:
        raise InputError("Name at least one lab file, or a folder of them.")
    for source in sources:
        if source.joined or source.T_ambient is not None:
            raise InputError(
                f"{source.file}: `calibrate` finds the air itself, and joins no files. Leave out `T_ambient` and "
                f"`joined`, and add them to the {SCENARIO} that it writes."
            )


def _from_bpx(path: Path) -> dict[str, Value]:
    stored = parameter_file.read(path, "embedded")
    if not stored.is_bpx:
        raise InputError(f"{path}: is no BPX file. To go on from a parameters.yaml, name it in a scenario.")
    return {name: estimate.value for name, estimate in stored.estimates.items() if name in _FROM_BPX}


def _sorted(campaign: Campaign) -> str:
    origin = {"slow discharge": "a slow discharge", "file": "the BPX file", "loads": "the loads"}
    tests = {"pulse test": len(campaign.pulse_tests), "entropic test": len(campaign.entropic_tests)}
    others = "".join(f", {count} {name}{'s' * (count > 1)}" for name, count in tests.items() if count)
    return (
        f"{len(campaign.files)} files hold {len(campaign.runs)} runs{others}. "
        f"{campaign.curve.capacity / 3600:.3g} Ah and the OCV come from {origin[campaign.curve.origin]}."
    )


def _choose(
    campaign: Campaign, body: CellBody, known: Mapping[str, Value], start_file: Path | None
) -> verdict.Findings:
    entropic = starting_values.entropic_values(campaign)
    known = {**known, **entropic}
    with threads() as mapper:
        selector = Selector(campaign, body, known, mapper)
        outliers = selector.set_outliers_aside()
        thermal = selector.thermal()
        circuit, unseen = selector.circuit(thermal)
    campaign, chosen = selector.campaign, thermal.chosen | circuit.chosen
    thermal_fit, circuit_fit = thermal_recipe(body, chosen, known), selector.circuit_recipe(chosen)
    parameters = thermal_fit.parameters | circuit_fit.parameters
    has_maps = starting_values.has_pulse_maps(campaign)
    parameters |= {} if has_maps else selector.maps(chosen)
    parameters |= campaign.curve.values if campaign.curve.origin == "loads" else {}
    is_fitted = "activationEnergy" in circuit_fit.estimate
    is_assumed = (
        not is_fitted and parameters["activationEnergy"] and circuit.best.model.value("nTemperature") == 1
    )
    plan = ScenarioPlan(
        title=f"Calibrated cell of {body}",
        model=Model(model_name(body, chosen), compiler="embedded"),
        campaign=campaign,
        parameters_from=start_file,
        parameters=parameters,
        illustrative=["activationEnergy"] if is_assumed else [],
        with_hysteresis=Effect.hysteresis in chosen,
        with_entropic_steps=bool(entropic),
        pairs=pair_times(chosen) if has_maps else None,
        thermal=thermal_fit,
        circuit=circuit_fit,
    )
    trials = {"measured voltage": [*thermal.trials.values()], "current alone": [*circuit.trials.values()]}
    return verdict.Findings(body, plan, unseen, trials, chosen, outliers)


def _written_and_checked(findings: verdict.Findings, folder: Path, compiler: str) -> RunPlan:
    """The scenario in its place, ready to run on the files as they were read."""
    header = [
        "Written by `battherm calibrate`. Edit it as you like. `battherm run scenario.yaml --out NEW` then writes "
        "NEW/cell.fmu. Even without an edit, that run may call warnings serious which the verdict of `calibrate` "
        "lists as not settled.",
        findings.summary + " An edit here is not tested in that way.",
    ]
    path = folder / SCENARIO
    _write_keeping_edits(path, scenario_text(findings.plan, folder, header))
    plan = make_plan(path, folder, None, compiler, {})
    entries = [
        entry for step in plan.steps if isinstance(step.options, DataOptions) for entry in step.options.data
    ]
    # The second fit names the runs of the first again.
    for entry, (excerpt, need) in zip(entries, findings.plan.excerpts, strict=False):
        plan.workspace.recordings[recording_key(entry.source(), need)] = [excerpt.recording]
    errors = [
        {
            "file": c.name,
            "label": f"{c.label}, left out of the fit",
            "channel": name,
            **vars(c.errors[name]),
            "voltage": c.voltage,
        }
        for c in findings.unseen
        for name in c.errors
    ]
    plan.workspace.earlier[verdict.NAME] = Outcome(
        "", results={"errors": errors}, notices=list(findings.notices())
    )
    plan.workspace.simulated_steps |= {verdict.NAME} if findings.is_simulated else set()
    return plan


def _write_keeping_edits(path: Path, text: str) -> None:
    """A scenario of that name may hold the user's work, so it moves aside."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_file() and path.read_bytes() != text.encode():
        (kept := path.parent / publishing.PREVIOUS).mkdir(exist_ok=True)
        names = (kept / f"{path.stem}_{number}{path.suffix}" for number in range(1, 1_000_000))
        path.replace(next(name for name in names if not name.exists()))
    write_text(path, text)
