"""Finds omc, and what would keep it from building."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

from battherm.errors import InputError, RunError

NOT_FOUND = (
    "OpenModelica is not installed: there is no omc on PATH or under OPENMODELICAHOME. "
    "Install it from openmodelica.org, or use --compiler embedded."
)
_TOOLS = {
    "a C compiler": ("cc", "gcc", "clang"),
    "cmake": ("cmake",),
    "make": ("make", "gmake"),
    "zip": ("zip",),
}


class BuildError(RunError):
    """OpenModelica or its tools failed, through no fault of the model's that it could name."""


def find_omc() -> Path | None:
    """The omc under OPENMODELICAHOME, or else on PATH. Starts nothing."""
    home = os.environ.get("OPENMODELICAHOME")
    found = (home and shutil.which("omc", path=Path(home, "bin"))) or shutil.which("omc")
    if not found:
        return None
    # OMPython looks for it in a folder named bin.
    path = Path(found).absolute()
    return path if path.parent.name == "bin" else path.resolve()


def required_omc() -> Path:
    """The omc that `find_omc` finds. Raises `InputError` if there is none."""
    if omc := find_omc():
        return omc
    raise InputError(NOT_FOUND)


def version(omc: Path) -> str:
    """Its version number. Raises `BuildError` if it does not answer."""
    number, failure = _asked_for_version(omc)
    if failure:
        raise BuildError(failure)
    return number


def fault(omc: Path) -> str | None:
    """What is sure to make a build fail. Takes no build to find."""
    if failure := _asked_for_version(omc)[1]:
        return failure
    # On Windows it brings its own tools, which are not on PATH.
    missing = [
        tool for tool, names in _TOOLS.items() if os.name == "posix" and not any(map(shutil.which, names))
    ]
    if missing:
        return (
            f"OpenModelica ({omc}) cannot build an FMU without {' and '.join(missing)} on PATH. Install that."
        )
    return None


@cache
def _asked_for_version(omc: Path) -> tuple[str, str]:
    """The version, or else why there is none."""
    try:
        done = subprocess.run([omc, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, subprocess.SubprocessError) as error:
        cause = str(error)
    else:
        printed = done.stdout.decode(errors="replace").strip()
        if printed and not done.returncode:
            return printed.removeprefix("OpenModelica "), ""
        cause = done.stderr.decode(errors="replace").strip()[-300:] or f"exit status {done.returncode}"
    return "", f"OpenModelica ({omc}) does not run: {cause.rstrip('.')}. Repair it, or install it again."
