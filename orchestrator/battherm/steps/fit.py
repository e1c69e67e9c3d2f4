"""Estimates parameters, arrays or tables from recordings."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from battherm import fitting, labdata
from battherm.errors import InputError, did_you_mean
from battherm.fitting import estimation
from battherm.fitting.problem import Mapper
from battherm.fitting.search import TOLERANCE
from battherm.fitting.target import BLOCKS, FEWEST_BLOCKS
from battherm.fitting.unknowns import check_scaled_with, estimable, name_of
from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.model import parameters
from battherm.quantities.display import number
from battherm.quantities.estimates import Estimate
from battherm.step_support.context import Outcome, StepContext, at
from battherm.step_support.options.types import Count, OneOrMore, Seed, Time
from battherm.step_support.outcomes import comparison_results

_MOST_CORRELATED = 16


class FitOptions(comparison_results.ComparisonOptions):
    """The options of the `fit` step."""

    estimate: OneOrMore[str] = Field(
        description="Names, entries such as `kZone[2]`, or `sum(kAmbient)` to keep an array's proportions."
    )
    keep: OneOrMore[str] = Field([], description="Those estimates that later steps use. Default: all.")
    bounds: dict[str, tuple[Any, Any]] = Field(
        {}, description="Lowest and highest values, within the model's."
    )
    priors: dict[str, tuple[Any, Any]] = Field(
        {}, description="The range that holds an estimated parameter with 95 % probability before the fit."
    )
    scale_with: dict[str, str] = Field(
        {}, description="For a parameter that is not estimated, an estimated one to which it keeps its ratio."
    )
    tolerance: Annotated[float, Field(gt=0, lt=1)] = Field(
        TOLERANCE,
        description="The search ends when a step lowers the sum of squares by less than this share.",
    )
    blocks: Annotated[Count, Field(ge=FEWEST_BLOCKS)] = Field(
        BLOCKS, description="The number of means to which each recording is reduced."
    )
    starts: Annotated[Count, Field(le=1000)] | None = Field(
        None, description="Starting points. Default: 33 for zones or an unlogged fan, and else 1."
    )
    seed: Seed = Field(0, description="Of the starting points.")
    profile: OneOrMore[str] = Field(
        [], description="Parameters whose interval is found by profile likelihood."
    )
    fan_switches: Annotated[int, Field(strict=True, ge=0, le=50)] | list[Time] = Field(
        0, description="How often, or roughly when, a fan that is not logged went on and off."
    )


def check(options: FitOptions, context: StepContext) -> None:
    """Check the names and bounds only, since an earlier step may still change values and sizes."""
    estimated = [name_of(written) for written in options.estimate]
    for index, name in enumerate(estimated):
        with at("estimate", index):
            estimable(context.model, name)
    for key in ("keep", "profile", "bounds", "priors"):
        for name in map(name_of, getattr(options, key)):
            with at(key):
                if name not in estimated:
                    raise InputError(f"'{name}' is not estimated here.{did_you_mean(name, estimated)}")
    for name, leader in options.scale_with.items():
        with at("scale_with", name):
            check_scaled_with(context.model, name, leader, estimated)
    _ranges("bounds", options.bounds, context)
    for name, (low, high) in _ranges("priors", options.priors, context).items():
        with at("priors", name):
            if low >= high:
                raise InputError(f"The prior of {name} is its 95 % range. Write [low, high].")


def run(options: FitOptions, context: StepContext) -> Outcome:
    """Fit the model, and pass the estimates on to later steps."""
    bounds, priors = _ranges("bounds", options.bounds, context), _ranges("priors", options.priors, context)
    with at("estimate"):
        estimation.check(
            context.model,
            options.estimate,
            bounds,
            options.profile,
            options.fan_switches,
            priors,
            options.scale_with,
        )
    result = fitting.fit(
        context.model,
        options.recordings(context),
        options.estimate,
        voltage=options.voltage,
        known=context.known,
        channels=options.channels,
        bounds=bounds,
        starts=options.starts,
        seed=options.seed,
        profile=options.profile,
        fan_switches=options.fan_switches,
        map_starts=_on_cluster(context.scheduler) if context.scheduler else None,
        priors=priors,
        per_recording=options.per_recording,
        scale_with=options.scale_with,
        tolerance=options.tolerance,
        blocks=options.blocks,
    )
    comparisons = result.comparisons
    extras = {
        "totals": result.totals,
        "fan_switches": result.fan_switches,
        "next_tests": [vars(advice) for advice in result.next_tests],
        "left_out": [
            {"file": c.name, "label": c.label, "values": values}
            for c, values in zip(comparisons, result.left_out, strict=False)
        ],
    }
    return Outcome(
        summary=f"{', '.join(_headlines(result))}. {comparison_results.summary(comparisons)}.",
        found={
            n: e
            for n, e in result.estimates.items()
            if not options.keep
            or options.scale_with.get(n, n.removesuffix("Grid")) in map(name_of, options.keep)
        },
        results={
            "errors": comparison_results.errors(comparisons),
            "recordings": comparison_results.recordings(comparisons),
            "converged": result.converged,
            "correlations": {"parameters": result.labels, "matrix": result.correlations},
            **{key: value for key, value in extras.items() if value},
        },
        table=comparison_results.table(comparisons),
        figures=[*comparison_results.figures(comparisons), *_figures(result)],
        notices=[*result.notices, *comparison_results.notices(comparisons, result.estimates)],
        shared=result,
    )


def _on_cluster(scheduler: str) -> Mapper:
    from battherm import sweeping

    return partial(sweeping.map_each, scheduler=scheduler)


def _ranges(
    key: str, written: Mapping[str, tuple[Any, Any]], context: StepContext
) -> dict[str, tuple[float, float]]:
    found = {}
    for name, ends in written.items():
        with at(key, name):
            variable = estimable(context.model, name_of(name))
            low, high = (float(np.min(parameters.convert(end, variable, bare_is_si=False))) for end in ends)
            found[name_of(name)] = (low, high)
    return found


def _headlines(result: fitting.FitResult) -> Iterator[str]:
    totals = {name_of(label): (label, total) for label, total in result.totals.items()}
    for name, whole in result.estimates.items():
        if whole.ci95 is None:
            continue
        label, estimate = totals.get(name, (name, whole))
        values = np.ravel(estimate.value)
        flags = np.broadcast_to(np.ravel(estimate.determined), len(values))
        if not flags.any():
            yield f"{label} not determined"
        elif np.ptp(values):
            yield f"{label} ({flags.sum()} of {len(flags)} values determined)"
        else:
            shown = f"{label} = {number(values[0])} {estimate.unit}".removesuffix(" 1").strip()
            yield f"{shown} (prior)" if estimate.source == "prior" else shown


def _figures(result: fitting.FitResult) -> Iterator[Figure]:
    """The report lists the parameters by itself, so the table is for what else was estimated."""
    rows = [
        _row(label, e.value if e.determined else None, e.ci95, e.unit) for label, e in result.totals.items()
    ]
    for name, times in result.fan_switches.items():
        for index, (time, *ends) in enumerate(
            zip(np.ravel(times.value), *np.asarray(times.ci95), strict=True)
        ):
            rows.append(_row(f"{name}: fan {'off' if index % 2 else 'on'}", time, ends, "s"))
    if rows:
        yield Table("Totals and switching times", ["", "Value", "95 % from", "to", "Unit"], rows)
    for name, estimate in result.estimates.items():
        if estimate.ci95 is not None and np.ndim(estimate.value) == 1 and np.ptp(estimate.value):
            yield from _curve(result, name, estimate)
    yield from _left_out(result)
    if 1 < len(result.labels) <= _MOST_CORRELATED:
        pairs = zip(result.labels, np.round(result.correlations, 3).tolist(), strict=True)
        matrix = [[label, *row] for label, row in pairs]
        yield Table(
            "Correlations",
            ["", *result.labels],
            matrix,
            caption="Near 1 or −1, the data cannot separate two parameters.",
        )
    if result.next_tests:
        ranked: list[list[Any]] = [[advice.test, advice.factor] for advice in result.next_tests]
        caption = "Calculated from the model's sensitivities, for the parameters that are not determined."
        yield Table(
            "What to run next", ["Test", "Narrows the intervals by a factor of"], ranked, caption=caption
        )


def _left_out(result: fitting.FitResult) -> Iterator[Table]:
    names = [n for n, value in next(iter(result.left_out), {}).items() if np.size(value) == 1]
    if names:
        header = [f"{name} [{result.estimates[name].unit or 1}]" for name in names]
        rows: list[list[Any]] = [
            [comparison.label, *(float(np.sum(values[name])) for name in names)]
            for comparison, values in zip(result.comparisons, result.left_out, strict=True)
        ]
        caption = "To first order. Where the values move more than noise explains, the intervals are widened."
        yield Table("Without each recording", ["Left out", *header], rows, caption=caption)


def _row(label: str, value: Any, ends: Any, unit: str) -> list[Any]:
    limits = [float(end) if np.isfinite(end) else "no limit" for end in ends]
    return [label, "undetermined" if value is None else float(value), *limits, unit]


def _curve(result: fitting.FitResult, name: str, estimate: Estimate) -> Iterator[Plot]:
    info = result.model.info
    for axis in filter(None, parameters.axes(info, name)):
        x_label, grid = labdata.display(
            axis, np.asarray(result.model.value(axis)), info.parameters[axis].unit
        )
        low, high = np.where(np.isfinite(np.asarray(estimate.ci95)), np.asarray(estimate.ci95), np.nan)
        curve = Series(name, grid, estimate.value, band=(low, high))
        yield Plot(
            f"Fitted {name}",
            x_label,
            [Panel(f"{name} [{estimate.unit}]", [curve])],
            caption="With its 95 % band.",
        )
