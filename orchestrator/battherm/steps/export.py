"""Writes the model with its values as an FMU, or as a Modelica class."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from battherm import compilers, exporting
from battherm.compilers.interface import BuildOptions
from battherm.exchange.cell_tables import check_cell
from battherm.exchange.targets import Target, chosen_target, export_cell
from battherm.exporting.review import review, verdict
from battherm.exporting.writing import class_name, source_of
from battherm.messages.figures import Table
from battherm.messages.ranking import ranked
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.types import OneOrMore, OutputFile


class ExportOptions(StepOptions):
    """The options of the `export` step."""

    file: OutputFile = Field(description="A name that ends in .fmu, .mo, .mat or .py.")
    target: Target | None = Field(None, description="The tool that a .py or .mat file is for.")
    fmi: Literal[2, 3] = 2
    platforms: OneOrMore[str] = Field([], description="Default: all that the compiler can build.")


def check(options: ExportOptions, context: StepContext) -> None:
    """Check the file's name, and that a compiler can build the FMI version and platforms."""
    source_of(context.model)
    with at("file"):
        if chosen_target(options.file, options.target):
            check_cell(context.model)
        elif options.file.endswith(".mo"):
            class_name(Path(options.file))
    with at("platforms"):
        compilers.choose(context.model.compiler_choice, BuildOptions(options.fmi, tuple(options.platforms)))


def run(options: ExportOptions, context: StepContext) -> Outcome:
    """Write the FMU, the Modelica class, or the parameters for another tool."""
    target = context.output(options.file)
    if tool := chosen_target(options.file, options.target):
        handed = export_cell(context.model, target, tool, pedigree(context))
        files = [file.name for file in handed.files]
        results = {"file": options.file, "files": files, "target": tool, "left_out": handed.left_out}
        return Outcome(handed.summary, results=results, notices=handed.notices)
    if options.file.endswith(".mo"):
        is_simulated = any(estimate.simulated for estimate in context.known.values())
        exporting.export_modelica(
            context.model, target, context.title + " (from simulated data)" * is_simulated
        )
        reviewed = review(context.model, pedigree(context), probe=False)
        summary = f"Wrote {options.file}.{verdict(reviewed.faults)}"
        return Outcome(summary, results={"file": options.file}, notices=reviewed.notices)
    done = exporting.export_fmu(
        context.model, target, fmi=options.fmi, platforms=options.platforms, pedigree=pedigree(context)
    )
    ending = f".{verdict(done.faults)}" if done.faults else "; it passed its checks."
    return Outcome(
        f"Wrote {options.file}: FMI {options.fmi} for {', '.join(done.platforms)}{ending}",
        results={
            "file": options.file,
            "fmi": options.fmi,
            "platforms": done.platforms,
            "compiler": done.compiler,
        },
        figures=[Table("Checks", ["Check", "Result"], [(check.name, check.detail) for check in done.checks])],
        notices=done.notices,
    )


def pedigree(context: StepContext) -> exporting.Pedigree:
    """Collect the estimates, errors and warnings of the run so far, for the FMU's documentation."""
    errors = [
        {**error, "step": name, "simulated": name in context.simulated_steps}
        for name, outcome in context.earlier.items()
        for error in outcome.results.get("errors", ())
    ]
    warnings = [each.message for each in ranked({name: o.notices for name, o in context.earlier.items()})]
    return exporting.Pedigree(
        title=context.title,
        estimates=context.known,
        errors=errors,
        warnings=warnings,
        checksums=context.checksums,
        failed_validations=context.failed_validations,
    )
