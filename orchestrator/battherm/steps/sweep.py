"""Runs a protocol for many cases: a grid, a Latin hypercube, draws from a fit, or a batch of cells."""

import dataclasses
from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.errors import InputError, RunError, did_you_mean
from battherm.files.csv_writing import write_pieces
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.defaults import COOLANT_PATHS
from battherm.protocols.playing import unset_inputs
from battherm.protocols.segments import distinct_segments
from battherm.step_support.context import Outcome, StepContext, at
from battherm.step_support.options.protocol import ProtocolOptions, build_protocol
from battherm.step_support.options.sweep_design import DesignOptions
from battherm.step_support.options.types import Duration, Fraction, OneOrMore
from battherm.step_support.outcomes.sweep_results import SweepPresentation
from battherm.sweeping.cases import Experiment
from battherm.sweeping.designs import Design, stacked_draws
from battherm.sweeping.execution import DEFAULT_TIMEOUT, check_scheduler
from battherm.sweeping.sweep import resized_models, sweep

_MOST_OUTPUTS = 12
_USUAL_OUTPUTS = (("T_max", "T_min"), ("T_core", "T_surface"))


class SweepOptions(DesignOptions):
    """The options of the `sweep` step."""

    protocol: ProtocolOptions
    every: Duration = Field(1.0, description="The time between the rows of the bands.")
    soc: Fraction | None = Field(None, description="The state of charge at the start.")
    outputs: Annotated[OneOrMore[str], Field(max_length=_MOST_OUTPUTS)] = Field(
        [], description="The outputs to keep; the first decides the worst case. Default: the temperatures."
    )
    timeout: Annotated[Duration, Field(le=30 * 86400)] = Field(
        DEFAULT_TIMEOUT, description="How long one case may compute before it counts as failed."
    )


def check(options: SweepOptions, context: StepContext) -> None:
    """Check the scheduler, the protocol, the design and the fit to draw from."""
    check_scheduler(context.scheduler)
    experiment, design = _prepare(options, context)
    resized_models(experiment.model, design)
    fits = [name for name, kind in context.kinds_before.items() if kind == "fit"]
    if options.draw_from and options.draw_from not in fits:
        with at("draw_from"):
            raise InputError(
                f"no earlier fit is named '{options.draw_from}'.{did_you_mean(options.draw_from, fits)}"
            )


def run(options: SweepOptions, context: StepContext) -> Outcome:
    """Run all cases, and write their statistics and percentile bands."""
    experiment, design = _prepare(options, context)
    notices = _ambient_notices(experiment, design)
    if options.draw_from:
        with at("draw_from"):
            design, draw_notices = _with_draws(design, experiment.model, options, context)
        notices += draw_notices
    journal = context.out / f".{context.name}.resume"
    found = sweep(experiment, design, journal, scheduler=context.scheduler, timeout=options.timeout)
    if found.failures:
        number, reason = next(iter(found.failures.items()))
        failed = f"{len(found.failures):,} of {design.count:,} cases of {experiment.model.name} failed"
        if len(found.failures) == design.count:
            raise RunError(f"{failed}. The first: {reason}")
        message = f"{failed}, and are left out of every figure. The first is case {number + 1}: {reason}"
        notices.append(Notice("failed_cases", message))
    is_prediction = bool(options.draw_from) and not options.latin_hypercube
    presentation = SweepPresentation(
        model=experiment.model,
        design=design,
        outputs=experiment.outputs,
        found=found,
        is_prediction=is_prediction,
    )
    write_pieces(context.output(f"{context.name}.csv"), presentation.case_rows())
    write_pieces(context.output(f"{context.name}.bands.csv"), presentation.band_rows())
    return Outcome(
        summary=_summary(presentation),
        results=presentation.results(),
        figures=presentation.figures(),
        notices=[*notices, *found.notices],
    )


def _prepare(options: SweepOptions, context: StepContext) -> tuple[Experiment, Design]:
    with at("soc"):
        model = context.model.with_values({} if options.soc is None else {"soc_start": options.soc})
    protocol = build_protocol(options.protocol, model, context, options.every)
    with at("outputs"):
        experiment = Experiment(
            model=model, protocol=protocol, every=options.every, outputs=_outputs(options.outputs, model)
        )
    design = options.design(model, context)
    inputs = {name for segment in distinct_segments(protocol) for name in segment.input_names()}
    if "scale" in _varied(design) - set(model.info.parameters) and not inputs & {"current", "power"}:
        raise InputError("`scale` multiplies current and power, and this protocol has neither.")
    return experiment, design


def _varied(design: Design) -> set[str]:
    return {*design.grid, *design.samples, *(name for values in design.cells.values() for name in values)}


def _outputs(asked: list[str], model: Model) -> list[str]:
    scalars = {name: output for name, output in model.info.outputs.items() if not output.shape}
    for name in asked:
        if name not in scalars:
            raise InputError(f"{model.name} has no single output '{name}'.{did_you_mean(name, scalars)}")
    usual = ([name for name in names if name in scalars] for names in _USUAL_OUTPUTS)
    temperatures = [name for name, output in scalars.items() if output.unit == "K"]
    chosen = (
        asked
        or next((names for names in usual if names), [])
        or (temperatures or list(scalars))[:_MOST_OUTPUTS]
    )
    if not chosen:
        raise InputError(f"{model.name} has no single output to sweep.")
    return list(dict.fromkeys(chosen))


def _with_draws(
    design: Design, model: Model, options: SweepOptions, context: StepContext
) -> tuple[Design, list[Notice]]:
    """A parameter that was set again after the fit is not drawn, as the fit's uncertainty is not its own."""
    fit = context.earlier[str(options.draw_from)].shared
    draws = stacked_draws(fit.sample, options.samples, options.seed)
    drawn = {
        name: values
        for name, values in draws.items()
        if name in model.values and name not in _varied(design)
        if np.array_equal(model.value(name), fit.model.value(name))
    }
    if not drawn:
        raise InputError(
            f"nothing that '{options.draw_from}' found is still in force here, so nothing can be drawn."
        )
    notices = []
    if left_out := [name for name in draws if name not in drawn]:
        message = f"{', '.join(left_out)}: not drawn, since this step does not use the fit's value."
        notices.append(Notice("not_drawn", f"{message} The bands leave that uncertainty out."))
    if undetermined := [
        name for name, e in fit.estimates.items() if name in drawn and not np.all(e.determined)
    ]:
        message = f"The fit did not determine {', '.join(undetermined)}, so the bands are only a rough guide."
        notices.append(Notice("unidentifiable", message))
    context.simulated |= any(
        estimate.simulated for estimate in context.earlier[str(options.draw_from)].found.values()
    )
    return dataclasses.replace(design, samples={**design.samples, **drawn}), notices


def _ambient_notices(experiment: Experiment, design: Design) -> list[Notice]:
    model, varied = experiment.model, _varied(design)
    cooled = model.with_values({name: 1.0 for name in COOLANT_PATHS if name in varied})
    notices = unset_inputs(cooled, experiment.protocol, varied)
    if "T_ambient" in varied and "T_start" in model.values and "T_start" not in varied:
        start = float(model.value("T_start")) - 273.15
        message = f"`T_start` is set, so every case starts at {start:g} °C, whatever its air."
        notices.append(Notice("fixed_start", message))
    return notices


def _summary(presentation: SweepPresentation) -> str:
    found = presentation.found
    header, (lowest, _, median, _, highest) = presentation.shown(0, presentation.percentiles(0, 0))
    unit = (
        header.removeprefix(presentation.outputs[0]).replace("[", "").replace("]", "").replace("degC", "°C")
    )
    remarks = [f"{len(found.failures):,} failed"] * bool(found.failures)
    remarks += [f"{found.resumed:,} from an interrupted run"] * bool(found.resumed)
    remark = f" ({', '.join(remarks)})" if remarks else ""
    return (
        f"{presentation.design.count:,} cases{remark}; "
        f"{presentation.outputs[0]} peaks at {lowest:.4g} to {highest:.4g}{unit}, median {median:.4g}{unit}. "
        f"The highest is case {presentation.worst_case() + 1}."
    )
