"""`battherm calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from battherm.cli import reading_flags as flags
from battherm.cli.options import CompilerName, CompilerOption
from battherm.cli.run import summarise
from battherm.cli.terminal import say, showing_progress


def calibrate(
    paths: Annotated[list[Path], typer.Argument(help="The raw files of one cell, or folders of them.")],
    mass: Annotated[str, typer.Option(metavar="M", help='The mass of the cell, such as "46 g".')],
    size: Annotated[
        str, typer.Option(metavar="S", help='18650, a cylinder "26 x 65 mm", or a box "148 x 91 x 27 mm".')
    ],
    out: Annotated[Path | None, typer.Option(help="The output folder. Default: results/calibrate.")] = None,
    parameters_from: Annotated[
        Path | None, typer.Option(metavar="BPX", help="A BPX file to start from.")
    ] = None,
    compiler: CompilerOption = CompilerName.auto,
    table: flags.TableFlag = None,
    column: flags.ColumnFlag = None,
    unit: flags.UnitFlag = None,
    discharge: flags.DischargeFlag = None,
    clock: flags.ClockFlag = None,
    interval: flags.IntervalFlag = None,
    gaps: flags.GapsFlag = flags.Gaps.unknown,
    drives: flags.DrivesFlag = None,
    drive_gap: flags.DriveGapFlag = None,
    dbc: flags.DbcFlag = None,
) -> None:
    """Make a validated FMU from a cell's raw files, with no scenario."""
    from dataclasses import replace

    from battherm.calibration import job

    source = flags.source_from_flags(
        paths[0],
        table=table,
        column=column,
        unit=unit,
        discharge=discharge,
        clock=clock,
        interval=interval,
        gaps=gaps,
        drives=drives,
        drive_gap=drive_gap,
        dbc=dbc,
    )
    with showing_progress():
        results = job.calibrate(
            [replace(source, file=path) for path in paths],
            mass,
            size,
            out,
            parameters_from=parameters_from,
            compiler=compiler.value,
            on_step=lambda name, summary: say(f"{name}: {summary}"),
        )
    assert results.calibration is not None
    for file in results.calibration["recordings"]:
        if file["reason"]:
            say(f"{'cut' if file['used'] else 'set aside'}: {file['file']}: {file['reason']}")
    summarise(results, results.calibration["verdict"])
    print(f"FMU: {results.folder / 'cell.fmu'}\nScenario: {results.folder / job.SCENARIO}")
