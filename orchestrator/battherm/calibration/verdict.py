"""The verdict that opens the report, and its entry in `results.json`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from battherm import report
from battherm.calibration import advice
from battherm.calibration.body import CellBody
from battherm.calibration.cross_validation import SURFACE
from battherm.calibration.effects import Effects
from battherm.calibration.excerpts import Excerpt
from battherm.calibration.lab_files import LabFile
from battherm.calibration.model_search import EffectTrial
from battherm.calibration.scenario_text import ScenarioPlan
from battherm.fitting import Comparison
from battherm.fitting.consistency import ONE_BY_ONE
from battherm.messages.figures import Figure, Table
from battherm.messages.notices import Notice, Severity
from battherm.quantities.estimates import Estimate
from battherm.scenario.results import Verdict
from battherm.step_support.outcomes.comparison_results import comparison_plot

NAME = "calibrate"
_FEW_RUNS = 3
_POOR = 0.35  # of the error of holding the first reading
# The fitted runs set the model's range, and the choice of model has tried what these two advise.
_ANSWERED = ("extrapolated", "current_dependent")
# The verdict lists what is not settled, and the error that the model's misfit causes.
_RERATED: dict[str, Severity] = {
    "unidentifiable": "note",
    "placeholder": "note",
    "misfit": "caution",
    "inconsistent": "caution",
}
_RIG = ("h", "hEnds", "Rconv", "hNatural", "emissivity", "sensorCoupling")


@dataclass(frozen=True)
class Findings:
    """What the choice of model found.

    Attributes
    ----------
    unseen
        Each run against a model that was chosen and fitted without it, from the current alone.
    trials
        The effects that were tried, for the heat from the "measured voltage" and from the "current alone".
    """

    body: CellBody
    plan: ScenarioPlan
    unseen: Sequence[Comparison]
    trials: Mapping[str, Sequence[EffectTrial]]
    chosen: Effects
    outliers: int

    @property
    def errors(self) -> list[float]:
        """The RMSE of each unseen run, in K."""
        return [comparison.errors[SURFACE].rmse for comparison in self.unseen]

    @property
    def summary(self) -> str:
        """The error to expect, in words."""
        errors, data = self.errors, "simulated runs" if self.is_simulated else "runs"
        return (
            f"Expect an RMSE of {np.mean(errors):.2f} K on an unseen run, from the current alone. That is the mean "
            f"of {len(errors)} {data}, each predicted by a model that was chosen and fitted without it; their "
            f"median is {np.median(errors):.2f} K and the worst {max(errors):.2f} K."
        ) + f" It leaves out {self.outliers} that did not fit the others (see the files)." * bool(
            self.outliers
        )

    @property
    def is_simulated(self) -> bool:
        """Whether any run is not a measurement."""
        return any(comparison.simulated for comparison in self.unseen)

    def notices(self) -> Iterator[Notice]:
        """Return the warnings of the calibration itself."""
        campaign = self.plan.campaign
        yield from self.body.notices(campaign.curve.energy)
        if campaign.curve.origin == "loads":
            yield Notice("estimated_ocv", _cost_of_estimated_ocv(self.plan, self.unseen))
        if len(self.unseen) < _FEW_RUNS:
            message = "With two runs, the choice of model and the expected error are rough. Add a third."
            yield Notice("few_runs", message)
        holding = np.mean([comparison.errors[SURFACE].rmse_hold or 0.0 for comparison in self.unseen])
        if np.mean(self.errors) > _POOR * holding:
            message = (
                f"Unseen runs are missed by {np.mean(self.errors):.2g} K, where holding the first reading misses "
                f"them by {holding:.2g} K. The runs may come from several rigs or cells, or warm the cell too "
                "little. Calibrate from the files of one rig, with larger currents."
            )
            yield Notice("misfit", message)
        for file in campaign.files:
            if file.is_unread:
                yield Notice("unread_file", f"{file.name}: is set aside. {file.remarks[0]}")


def reviewed(notice: Notice) -> Notice | None:
    """Return a step's warning as it holds for a model that was tested on unseen runs, or None if it does not.

    How far the runs disagree is in the verdict, as the error on each when it is left out.
    """
    if notice.code in _ANSWERED or notice.message.startswith(ONE_BY_ONE):
        return None
    return Notice(notice.code, notice.message, _RERATED[notice.code]) if notice.code in _RERATED else notice


def verdict(findings: Findings, estimates: dict[str, Estimate]) -> Verdict:
    """Return the verdict, for the `estimates` that the scenario ended with."""
    plan, errors = findings.plan, findings.errors
    covered, unsettled = advice.tested_range(plan.campaign), advice.unsettled(plan.campaign, estimates)
    statements = {
        "It holds for": str(covered),
        "Not settled": f"{'; '.join(unsettled) or 'nothing that was estimated'}.",
        "Best further test": advice.next_test(plan.campaign, plan.campaign.runs[int(np.argmax(errors))]),
        "Cooling": _cooling(estimates),
    }
    files = [_file_entry(file, plan) for file in plan.campaign.files]
    figures = [
        Table("", ["", ""], [[label, text[0].upper() + text[1:]] for label, text in statements.items()]),
        Table(
            "Files",
            ["File", "Holds", "Used for", "Cut or set aside"],
            [
                [f["file"], ", ".join(f["kinds"]), ", ".join(f["used_for"]) or "nothing", f["reason"]]
                for f in files
            ],
        ),
        *_unseen_figures(findings),
        _trials_table(findings),
    ]
    results = {
        "verdict": [findings.summary, *(f"{label}: {text}" for label, text in statements.items())],
        "expected_rmse": float(np.mean(errors)),
        "median_rmse": float(np.median(errors)),
        "worst_rmse": max(errors),
        "simulated": findings.is_simulated,
        "range": vars(covered),
        "unsettled": unsettled,
        "next_test": statements["Best further test"],
        "effects": [
            {"heat_from": stage, **vars(t), "kept": t.effect in findings.chosen}
            for stage, trials in findings.trials.items()
            for t in trials
        ],
        "unseen": [
            {"file": c.name, "label": c.label, "soc": run.soc, **vars(c.errors[SURFACE])}
            for c, run in zip(findings.unseen, plan.campaign.runs, strict=True)
        ],
        "recordings": files,
    }
    chapter = report.Chapter(
        NAME,
        NAME,
        findings.summary,
        figures,
        notices=list(findings.notices()),
        simulated=findings.is_simulated,
    )
    return Verdict(chapter, results)


def _cooling(estimates: dict[str, Estimate]) -> str:
    fitted = [name for name in _RIG if name in estimates]
    sensor = " The output T_surface is what your sensor would read, and T_can is the true surface." * (
        "sensorCoupling" in estimates
    )
    return (
        f"The cooling ({', '.join(fitted)}) is that of your test rig, not of your vehicle. Put your own in "
        "its place: set these parameters in the tool that imports the FMU, or under `export` in scenario.yaml."
        + sensor
    )


def _cost_of_estimated_ocv(plan: ScenarioPlan, unseen: Sequence[Comparison]) -> str:
    curve = plan.campaign.curve
    heat, charge = (
        sum(np.trapezoid(np.abs(values), c.time) for c in unseen for values in pick(c))
        for pick in (lambda c: [c.heats["Q_joule"]], lambda c: [c.inputs["current"]])
    )
    return (
        f"There is no slow discharge, so the OCV is estimated from the loads. "
        f"It may be {1e3 * curve.uncertainty:.0f} mV "
        f"off, which is {curve.uncertainty * charge / heat:.0%} of the irreversible heat. The fit makes up for that on "
        "runs like these, but the heat in watts, the reaction heat and the cooling are that much less certain. "
        f"The capacity, {curve.capacity / 3600:.3g} Ah, is that of the deepest discharge. Add a discharge at C/20."
    )


def _file_entry(file: LabFile, plan: ScenarioPlan) -> dict[str, Any]:
    campaign = plan.campaign
    named = [excerpt for excerpt, _ in plan.excerpts if excerpt.file is file]
    uses: dict[str, Sequence[Excerpt]] = {
        "the OCV": campaign.curve.sweeps,
        "the reaction heat": campaign.entropic_tests,
        "the resistance maps": campaign.pulse_tests,
        "the fits": campaign.runs,
    }
    used_for = [use for use, excerpts in uses.items() if any(each in named for each in excerpts)]
    remarks = list(file.remarks)
    if not plan.with_entropic_steps and "entropic steps" in file.kinds:
        remarks.append(
            "The entropic steps cover too few states of charge, so the loads give the reaction heat."
        )
    if plan.pairs is None and any(test.file is file for test in campaign.pulse_tests):
        remarks.append("The pulses cover too little of the charge, so the loads give the resistance maps.")
    if not named and not remarks:
        is_sweep = "slow charge" in file.kinds
        remarks.append(
            "The model needs no slow charge, since it has no hysteresis."
            if is_sweep
            else "It has no load that is large and long enough."
        )
    return {
        "file": file.name,
        "kinds": list(dict.fromkeys(file.kinds)),
        "used": bool(named),
        "used_for": used_for,
        "reason": " ".join(remarks),
    }


def _unseen_figures(findings: Findings) -> Iterator[Figure]:
    order = np.argsort(findings.errors)
    for word, index in (("best", order[0]), ("worst", order[-1])):
        plot = comparison_plot(findings.unseen[index])
        title = f"The {word} unseen run, with {findings.errors[index]:.2f} K: {plot.title}"
        yield replace(plot, title=title, panels=plot.panels[:2], caption="From the current alone.")
    rows: list[list[Any]] = [
        [
            c.label,
            f"{run.soc:.0%}",
            _air(run),
            *(round(size or 0.0, 2) for size in (e.rmse, e.max, e.rmse_hold)),
        ]
        for c, run in zip(findings.unseen, findings.plan.campaign.runs, strict=True)
        for e in [c.errors[SURFACE]]
    ]
    yield Table(
        "Each run, unseen",
        ["Run", "SOC at the start", "Air", "RMSE [K]", "Largest [K]", "Hold [K]"],
        rows,
        caption="Hold is the RMSE of holding the first reading.",
    )


def _air(run: Excerpt) -> str:
    origin = "logged" if run.T_ambient is None else "from the cell's sensor"
    return f"{run.recording.filled('T_ambient')[0] - 273.15:z.1f} °C, {origin}"


def _trials_table(findings: Findings) -> Table:
    rows: list[list[Any]] = [
        [
            str(t.effect),
            stage,
            round(t.without, 3),
            round(t.error, 3),
            "kept" if t.effect in findings.chosen else "left out",
        ]
        for stage, trials in findings.trials.items()
        for t in trials
    ]
    return Table(
        "The choice of model",
        ["Effect", "Heat from", "Without it [K]", "With it [K]", ""],
        rows,
        caption="The mean RMSE of the runs that were left out of the fit, from each effect's last test. "
        "An effect is also kept where another needs it.",
    )
