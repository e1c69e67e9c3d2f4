"""`battherm export` and `battherm check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

import typer

from battherm.cli.options import CompilerName, CompilerOption, LibraryOption, SetOption, assignments
from battherm.cli.terminal import aligned, say, showing_progress
from battherm.errors import InputError, RunError
from battherm.messages.notices import label


class TargetName(StrEnum):
    """The tools that a cell's parameters can be written for."""

    pybamm = "pybamm"
    thevenin = "thevenin"
    simscape = "simscape"


def export(
    model: Annotated[str, typer.Argument(help="A model's name, a run's parameters.yaml, or a BPX file.")],
    to: Annotated[Path, typer.Option(help="The .fmu, .mo, .mat or .py file to write.")],
    fmi: Annotated[int, typer.Option(min=2, max=3, help="The version of FMI.")] = 2,
    platform: Annotated[
        list[str] | None, typer.Option(help="linux64, win64, darwin64, ... May be repeated. Default: all.")
    ] = None,
    library: LibraryOption = None,
    compiler: CompilerOption = CompilerName.auto,
    overrides: SetOption = None,
    target: Annotated[
        TargetName | None, typer.Option(help="The tool that a .py or .mat file is for.")
    ] = None,
) -> None:
    """Write a model with its values as a checked FMU, as a Modelica class, or for another tool."""
    from battherm import exporting
    from battherm.exchange.targets import Target, chosen_target, export_cell
    from battherm.exporting.review import review, verdict
    from battherm.model import Model
    from battherm.scenario import parameter_file
    from battherm.scenario.plan import overridden

    try:
        tool = chosen_target(str(to), cast(Target, target.value) if target else None)
    except InputError as error:
        raise InputError(f"--to {error}") from error
    with showing_progress():
        if model.lower().endswith((".yaml", ".yml", ".json")):
            stored = parameter_file.read(Path(model), compiler.value, library)
        else:
            stored = parameter_file.StoredParameters(Model(model, library, compiler.value), {})
        given = overridden(stored.model, assignments(overrides))
        chosen = stored.model.with_values({name: estimate.value for name, estimate in given.items()})
        if chosen.library and to.resolve().is_relative_to(chosen.library.resolve()) and to.exists():
            raise InputError(f"--to {to}: is part of the model's library. Choose another name.")
        pedigree = exporting.Pedigree(
            estimates=stored.estimates | given, failed_validations=stored.failed_validations
        )
        if tool:
            handed = export_cell(chosen, to, tool, pedigree)
            notices, line = handed.notices, handed.summary
        elif to.suffix == ".mo":
            exporting.export_modelica(chosen, to)
            reviewed = review(chosen, pedigree, probe=False)
            notices, line = reviewed.notices, _wrote(to, verdict(reviewed.faults))
        else:
            done = exporting.export_fmu(
                chosen, to, fmi=2 if fmi == 2 else 3, platforms=platform or (), pedigree=pedigree
            )
            notices, line = done.notices, _wrote(to, verdict(done.faults))
        for notice in notices:
            say(f"{label(notice.severity)}: {notice.message}")
    print(line)


def _wrote(file: Path, verdict: str) -> str:
    return f"Wrote {file}.{verdict}" if verdict else f"Wrote {file}"


def check(
    fmu: Annotated[Path, typer.Argument(help="An FMU from any tool. It is native code, and is run.")],
) -> None:
    """Validate an FMU, run both its kinds at two step sizes, and compare them."""
    from battherm.exporting import check_fmu

    with showing_progress():
        checks = check_fmu(fmu)
    verdicts = ["note" if each.is_note else "ok" if each.passed else "FAILED" for each in checks]
    print(aligned([(v, each.name, each.detail) for v, each in zip(verdicts, checks, strict=True)], indent=""))
    if not all(each.passed for each in checks):
        raise RunError(f"{fmu}: failed the checks marked above.")
