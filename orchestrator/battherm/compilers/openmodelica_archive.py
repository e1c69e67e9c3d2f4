"""Checks an FMU that omc wrote for the faults that it keeps quiet about, and adds our page to it."""

import re
import zipfile
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from battherm.errors import RunError

if TYPE_CHECKING:
    from fmpy.model_description import ModelDescription

_PAGE = "documentation/index.html"
_SHARED_SUNDIALS = re.compile(rb"(?:lib)?sundials_\w+\.(?:so(?:\.\d+)*|dll|(?:\d+\.)*dylib)")


def model_description(fmu: Path, model: str) -> "ModelDescription":
    import fmpy

    try:
        return fmpy.read_model_description(str(fmu))
    except Exception as error:  # FMPy raises bare Exceptions
        raise RunError(
            f"OpenModelica built an FMU of {model} that is not valid: {error}\n"
            "One known cause is an `output Real` that is set in a `when`. Set a Boolean by an equation, "
            "such as `on = T > high or (pre(on) and T > low)`, and compute the output from that."
        ) from error


def check_solver(fmu: Path, model: str) -> None:
    with zipfile.ZipFile(fmu) as archive:
        names = archive.namelist()
        flags = b"".join(archive.read(name) for name in names if name.endswith("_flags.json"))
        binaries = [name for name in names if name.startswith("binaries/") and not name.endswith("/")]
        own = b"".join(archive.read(name) for name in binaries if "sundials" not in name)
    if not own:
        raise RunError(
            f"OpenModelica built an FMU of {model} with no binary. It needs a C compiler, CMake and zip."
        )
    if b"cvode" not in flags:
        raise RunError(
            f"OpenModelica left CVODE out of its FMU of {model}, which would then be wrong at long steps. "
            "Use OpenModelica 1.26 or later, or --compiler embedded."
        )
    needed = {name.decode() for name in _SHARED_SUNDIALS.findall(own)}
    if missing := needed - {PurePosixPath(name).name for name in binaries}:
        raise RunError(
            f"OpenModelica left {', '.join(sorted(missing))} out of its FMU of {model}, which would not load "
            "elsewhere. It needs CMake 3.21 or later to bundle them. Or use --compiler embedded."
        )


def copy_with_page(fmu: Path, page: str, target: Path) -> None:
    with zipfile.ZipFile(fmu) as source, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as copy:
        for entry in source.infolist():
            if not (page and entry.filename == _PAGE):
                copy.writestr(entry, source.read(entry))
        if page:
            copy.writestr(_PAGE, page)
