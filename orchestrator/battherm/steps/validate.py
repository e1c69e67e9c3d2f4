"""Compares the model with recordings that it was not fitted to."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from battherm import fitting
from battherm.errors import InputError
from battherm.fitting.misfit import misfit_notices
from battherm.messages import progress
from battherm.step_support.context import Outcome, StepContext, at
from battherm.step_support.options.types import Section, TemperatureStep, Voltage
from battherm.step_support.outcomes import comparison_results


class Limit(Section):
    """The largest errors that are allowed."""

    rmse: TemperatureStep | None = Field(None, description="On each temperature of each recording.")
    rmse_loaded: TemperatureStep | None = Field(None, description="On the same, under load alone.")
    max: TemperatureStep | None = Field(None, description="On the largest temperature error.")
    voltage_rmse: Voltage | None = Field(None, description="On a predicted voltage.")


def _as_mapping(raw: Any) -> Any:
    return raw if isinstance(raw, dict | Limit) else {"rmse": raw}


class ValidateOptions(comparison_results.ComparisonOptions):
    """The options of the `validate` step."""

    limit: Annotated[Limit, BeforeValidator(_as_mapping, json_schema_input_type=Limit | str)] = Field(
        Limit(), description="The RMSE allowed, or a mapping. Missing it makes the exit status 1."
    )


def run(options: ValidateOptions, context: StepContext) -> Outcome:
    """Compare the model with each recording, and its errors with the limit."""
    comparisons = []
    recordings = options.recordings(context)
    fits = [done.shared for done in context.earlier.values() if isinstance(done.shared, fitting.FitResult)]
    for index, recording in enumerate(recordings):
        progress.announce("Comparing", index, len(recordings))
        with at("data" if options.data else "rig", index):
            comparisons.append(
                fitting.compare(
                    context.model,
                    recording,
                    options.voltage,
                    options.channels,
                    per_recording=options.per_recording,
                    bands_from=fits,
                )
            )
    with at("limit"):
        missed = list(_missed(options.limit, comparisons))
    limits = options.limit.model_dump(exclude_none=True)
    verdict = "" if not limits else "; limit missed" if missed else "; within the limit"
    return Outcome(
        summary=f"{comparison_results.summary(comparisons, in_full=True)}{verdict}.",
        results={
            "errors": comparison_results.errors(comparisons),
            "recordings": comparison_results.recordings(comparisons),
        }
        | ({"limit": limits, "passed": not missed} if limits else {}),
        table=comparison_results.table(comparisons),
        figures=comparison_results.figures(comparisons),
        notices=[
            *(n for c in comparisons for n in c.notices),
            *misfit_notices(comparisons),
            *comparison_results.notices(comparisons),
        ],
        failure=" ".join(missed) or None,
    )


def _missed(limit: Limit, comparisons: Sequence[fitting.Comparison]) -> Iterator[str]:
    checks = [
        ("K", "rmse", "an RMSE", limit.rmse),
        ("K", "rmse_loaded", "an RMSE under load", limit.rmse_loaded),
        ("K", "max", "a largest error", limit.max),
        ("V", "rmse", "an RMSE", limit.voltage_rmse),
    ]
    for unit, figure, kind, most in checks:
        if most is None:
            continue
        found = [
            (comparison.label, channel, getattr(error, figure))
            for comparison in comparisons
            for channel, error in comparison.errors.items()
            if comparison.model.info.outputs[channel].unit == unit and getattr(error, figure) is not None
        ]
        if not found:
            where = " under load" if figure == "rmse_loaded" else ""
            raise InputError(f"no channel in {unit} is compared{where}, so this limit would test nothing.")
        for name, channel, size in found:
            if size > most:
                yield f"{name}: {channel} has {kind} of {size:.3g} {unit}; the limit is {most:g} {unit}."
