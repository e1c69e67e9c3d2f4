"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from battherm.errors import InputError


class CompilerName(StrEnum):
    """The choices of `--compiler`."""

    auto = "auto"
    embedded = "embedded"
    openmodelica = "openmodelica"


CompilerOption = Annotated[
    CompilerName, typer.Option("--compiler", help="auto takes OpenModelica where omc is found.")
]
LibraryOption = Annotated[Path | None, typer.Option("--library", help="Your own .mo file or package folder.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help='A parameter, such as "Cth=272 J/K". May be repeated.'),
]


def assignments(written: list[str] | None) -> dict[str, str]:
    """Split each `NAME=VALUE` of `--set`, or raise `InputError`."""
    found = {}
    for assignment in written or ():
        name, _, value = assignment.partition("=")
        if not name.strip() or not value.strip():
            raise InputError(f'--set {assignment}: write NAME=VALUE, such as --set "Cth=272 J/K".')
        found[name.strip()] = value.strip()
    return found
