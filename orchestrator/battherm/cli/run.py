"""`battherm run`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from battherm.cli.options import CompilerName, CompilerOption, SetOption, assignments
from battherm.cli.terminal import aligned, say, showing_progress
from battherm.errors import RunError
from battherm.messages.notices import SEVERITIES, label

if TYPE_CHECKING:
    from battherm.quantities.estimates import Estimate
    from battherm.scenario.results import Results

_MOST_CAUTIONS = 8
_LONGEST_LIST = 4


def run(
    scenario: Annotated[Path, typer.Argument(help="A scenario file, or the name of a shipped example.")],
    out: Annotated[Path | None, typer.Option(help="The output folder. Default: results/<scenario>.")] = None,
    data: Annotated[
        Path | None, typer.Option(help="Where relative data paths start. Default: the scenario's folder.")
    ] = None,
    compiler: CompilerOption = CompilerName.auto,
    overrides: SetOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run sweeps on.")
    ] = None,
) -> None:
    """Run a scenario, and write its report, parameters, tables and FMUs."""
    from battherm.files.locations import SCENARIOS
    from battherm.scenario import runner

    example = SCENARIOS / f"{scenario.name}.yaml"
    is_example = str(scenario) == scenario.name and not scenario.is_file() and example.is_file()
    try:
        with showing_progress():
            results = runner.run(
                example if is_example else scenario,
                out,
                data=data,
                compiler=compiler.value,
                parameters=assignments(overrides),
                scheduler=scheduler,
                on_step=lambda name, summary: say(f"{name}: {summary}"),
            )
    except KeyboardInterrupt as error:
        say("\n".join(["Interrupted.", *getattr(error, "__notes__", ())]))
        raise
    summarise(results)
    if results.failure:
        raise RunError(results.failure)


def summarise(results: "Results", closing: Sequence[str] = ()) -> None:
    """Print the values that were found, the warnings, the paragraphs `closing`, and where the report is."""
    found = dict.fromkeys(name for step in results.steps.values() for name in step.get("found", ()))
    rows = [_row(name, results.parameters[name]) for name in found if name in results.parameters]
    if shown := [row for row in rows if row]:
        print(aligned(shown, indent=""), flush=True)
    _say_warnings(results.warnings)
    print(*(f"\n{paragraph}\n" for paragraph in closing), sep="", end="\n" * bool(closing))
    print(f"Report: {results.folder / 'report.html'}")


def _say_warnings(warnings: Sequence[Mapping[str, Any]]) -> None:
    """Every serious warning and the first cautions. Notes are left to the report."""
    serious, cautions, notes = ([w for w in warnings if w["severity"] == each] for each in SEVERITIES)
    for warning in [*serious, *cautions[:_MOST_CAUTIONS]]:
        say(f"{label(warning['severity'])}: {warning['step']}: {warning['message']}")
    left = {"more warning": len(cautions[_MOST_CAUTIONS:]), "note": len(notes)}
    if counts := [f"{count} {noun}{'s' * (count > 1)}" for noun, count in left.items() if count]:
        say(f"The report has {' and '.join(counts)}.")


def _row(name: str, estimate: "Estimate") -> tuple[str, ...] | None:
    """Tables are left to the report."""
    import numpy as np

    from battherm.quantities.display import DisplayedEstimate

    shown = DisplayedEstimate.of(name, estimate)
    if shown.values.size > _LONGEST_LIST or name.endswith("Grid"):
        return None
    indices = list(np.ndindex(shown.values.shape))
    interval = shown.interval(indices[0]) if len(indices) == 1 and shown.determined.all() else ""
    return (
        name,
        f"{', '.join(map(shown.value, indices))} {shown.unit}",
        f"95 %: {interval}" if interval else "",
        ", ".join(estimate.labels),
    )
