"""`battherm export` and `battherm check`."""

from pathlib import Path
from typing import Annotated

import typer

from battherm.cli.options import CompilerName, CompilerOption, LibraryOption, SetOption, assignments
from battherm.cli.terminal import aligned, say, showing_progress
from battherm.errors import InputError, RunError
from battherm.messages.notices import label


def export(
    model: Annotated[str, typer.Argument(help="A model's name, or the parameters.yaml of a run.")],
    to: Annotated[Path, typer.Option(help="The .fmu or .mo file to write.")],
    fmi: Annotated[int, typer.Option(min=2, max=3, help="The version of FMI.")] = 2,
    platform: Annotated[
        list[str] | None, typer.Option(help="linux64, win64, darwin64, ... May be repeated. Default: all.")
    ] = None,
    library: LibraryOption = None,
    compiler: CompilerOption = CompilerName.auto,
    overrides: SetOption = None,
) -> None:
    """Write a model with its values as a checked FMU, or as a Modelica class."""
    from battherm import exporting
    from battherm.exporting.review import review, verdict
    from battherm.model import Model
    from battherm.scenario import parameter_file
    from battherm.scenario.plan import overridden

    if to.suffix not in (".fmu", ".mo"):
        raise InputError(f"--to {to}: must end in .fmu, or in .mo for a Modelica class.")
    with showing_progress():
        if model.lower().endswith((".yaml", ".yml")):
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
        if to.suffix == ".mo":
            exporting.export_modelica(chosen, to)
            reviewed = review(chosen, pedigree, probe=False)
            notices, faults = reviewed.notices, reviewed.faults
        else:
            done = exporting.export_fmu(
                chosen, to, fmi=2 if fmi == 2 else 3, platforms=platform or (), pedigree=pedigree
            )
            notices, faults = done.notices, done.faults
        for notice in notices:
            say(f"{label(notice.severity)}: {notice.message}")
    print(f"Wrote {to}{f'.{verdict(faults)}' if faults else ''}")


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
