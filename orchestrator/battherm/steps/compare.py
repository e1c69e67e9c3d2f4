"""Sets the outputs of earlier `steady` steps side by side."""

from typing import Any

import numpy as np
from pydantic import Field

from battherm.errors import InputError, did_you_mean
from battherm.messages.figures import Panel, Plot, Series, Table
from battherm.protocols.segments import INPUT_OF
from battherm.quantities import units
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.types import OneOrMore, Text


class CompareOptions(StepOptions):
    """The options of the `compare` step."""

    steps: OneOrMore[Text] = Field(description="The names of `steady` steps.")
    against: str = Field(description="The parameter or input in which they differ.")
    outputs: OneOrMore[str]
    minus: OneOrMore[Text] = Field([], description="One step for each, whose outputs are subtracted.")
    published: dict[str, list[Any]] = Field({}, description="For an output, one published figure a step.")

    def needs_model(self) -> bool:
        """Return False, as the step only reads earlier results."""
        return False


def check(options: CompareOptions, context: StepContext) -> None:
    """Check that the named steps are earlier `steady` steps, and that the lists have the same length."""
    steady = [name for name, kind in context.kinds_before.items() if kind == "steady"]
    for key, names in (("steps", options.steps), ("minus", options.minus)):
        for index, name in enumerate(names):
            with at(key, index):
                if name not in steady:
                    raise InputError(
                        f"no `steady` step before this is named '{name}'.{did_you_mean(name, steady)}"
                    )
    lists = {("minus",): options.minus} | {
        ("published", n): figures for n, figures in options.published.items()
    }
    for place, listed in lists.items():
        with at(*place):
            if listed and len(listed) != len(options.steps):
                raise InputError(
                    f"has {len(listed)} entries for {len(options.steps)} steps. Give one for each."
                )
            if place[0] == "published" and place[-1] not in options.outputs:
                raise InputError(f"'{place[-1]}' is not among `outputs`. Add it there.")


def run(options: CompareOptions, context: StepContext) -> Outcome:
    """Tabulate and plot each output against the chosen parameter or input."""
    with at("against"):
        x = [_setting(context.earlier[name], options.against) for name in options.steps]
    columns: dict[str, Any] = {}
    results, panels = {}, []
    for output in options.outputs:
        with at("outputs"):
            values = _values(context, options.steps, output)
            if options.minus:
                values = values - _values(context, options.minus, output)
        unit = context.earlier[options.steps[0]].shared.info.outputs[output].unit
        results[output] = columns[f"{output} [{unit}]"] = values
        series = [Series("simulated", x, values)]
        if options.published.get(output):
            with at("published", output):
                figures = [
                    units.to_si(raw, unit, difference=bool(options.minus))
                    for raw in options.published[output]
                ]
            columns[f"{output}, published [{unit}]"] = figures
            series.append(Series("published", x, figures, style="points"))
        panels.append(Panel(f"{'Difference in ' if options.minus else ''}{output} [{unit}]", series))
    labels = [" − ".join(names) for names in zip(*filter(None, (options.steps, options.minus)), strict=True)]
    table = {"step": labels, options.against: x, **columns}
    rows = [
        [c if isinstance(c, str) else f"{c:.6g}" for c in row] for row in zip(*table.values(), strict=True)
    ]
    return Outcome(
        f"Compared {len(x)} steady states against {options.against}.",
        results={"against": options.against, "values": x, "outputs": results},
        table=table,
        figures=[Plot(context.name, options.against, panels), Table("The figures", list(table), rows)],
    )


def _setting(step: Outcome, name: str) -> float:
    inputs = step.results["inputs"]
    value = (
        inputs[INPUT_OF.get(name, name)] if INPUT_OF.get(name, name) in inputs else step.shared.value(name)
    )
    if np.ndim(value):
        raise InputError(f"'{name}' is an array. Name a single value.")
    return float(value)


def _values(context: StepContext, steps: list[str], output: str) -> Any:
    found = [
        {n: v for n, v in context.earlier[name].results["outputs"].items() if not np.ndim(v)}
        for name in steps
    ]
    for name, outputs in zip(steps, found, strict=True):
        if output not in outputs:
            raise InputError(f"step '{name}' has no output '{output}'.{did_you_mean(output, outputs)}")
    return np.array([outputs[output] for outputs in found])
