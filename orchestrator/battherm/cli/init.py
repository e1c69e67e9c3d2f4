"""`battherm init`."""

from pathlib import Path
from typing import Annotated

import typer

from battherm.cli.terminal import say


def init(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy the Modelica library and the example scenarios, to edit."""
    from battherm.files.locations import LIBRARY, SCENARIOS
    from battherm.scenario.starter import write_starter

    for path in write_starter(folder):
        say(f"{path}: differs from the shipped file, and is kept as it is.")
    print(f"Library, for OMEdit: {folder / LIBRARY.name / 'package.mo'}")
    examples = folder / SCENARIOS.name
    print(f"Scenarios, which use that copy: {examples}")
    print(
        f'Try, on simulated files: battherm calibrate "{examples / "simulated"}" --mass "70 g" --size 21700'
    )
    print(f'After an edit of the library: battherm run "{examples / "cell_6p5ah.yaml"}"')
