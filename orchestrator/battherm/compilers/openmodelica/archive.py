"""Checks an FMU that omc wrote for faults that omc does not report, and sets its name and documentation."""

import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from battherm.compilers.interface import ADAPTED_MARK
from battherm.compilers.openmodelica.installation import BuildError

if TYPE_CHECKING:
    from fmpy.model_description import ModelDescription

STEP = "battherm_step"

_DESCRIPTION = "modelDescription.xml"
_PAGE = "documentation/index.html"
# Kept in the FMU, so that a build from the cache gives them too.
_WARNINGS = "documentation/compiler_warnings.json"
_SHARED_SUNDIALS = re.compile(rb"(?:lib)?sundials_\w+\.(?:so(?:\.\d+)*|dll|(?:\d+\.)*dylib)")


def model_description(fmu: Path, model: str) -> "ModelDescription":
    """Raises `BuildError` if it is not valid."""
    import fmpy

    try:
        return fmpy.read_model_description(str(fmu))
    except Exception as error:  # FMPy raises bare Exceptions
        raise BuildError(
            f"OpenModelica built an FMU of {model} that is not valid: {error}\n"
            "One known cause is an `output Real` that is set in a `when`. Set a Boolean by an equation, "
            "such as `on = T > high or (pre(on) and T > low)`, and compute the output from that."
        ) from error


def check_solver(fmu: Path, model: str) -> None:
    """Raises `BuildError` unless the FMU has a binary, uses CVODE and holds the libraries for it."""
    with zipfile.ZipFile(fmu) as archive:
        names = archive.namelist()
        flags = b"".join(archive.read(name) for name in names if name.endswith("_flags.json"))
        binaries = [name for name in names if name.startswith("binaries/") and not name.endswith("/")]
        own = b"".join(archive.read(name) for name in binaries if "sundials" not in name)
    if not own:
        raise BuildError(
            f"OpenModelica built an FMU of {model} with no binary. It needs a C compiler, CMake and zip."
        )
    if b"cvode" not in flags:
        raise BuildError(
            f"OpenModelica left CVODE out of its FMU of {model}, which would then be wrong at long steps. "
            "Use OpenModelica 1.25 or later, or --compiler embedded."
        )
    needed = {name.decode() for name in _SHARED_SUNDIALS.findall(own)}
    if missing := needed - {PurePosixPath(name).name for name in binaries}:
        raise BuildError(
            f"OpenModelica left {', '.join(sorted(missing))} out of its FMU of {model}, which would not load "
            "elsewhere. It needs CMake 3.21 or later to bundle them. Or use --compiler embedded."
        )


def finish(fmu: Path, target: Path, model: str, description: str, page: str, warnings: Sequence[str]) -> None:
    """Copies it under the model's name in place of the wrapper's, with `page` in place of omc's own."""
    with zipfile.ZipFile(fmu) as source, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as copy:
        root = ElementTree.fromstring(source.read(_DESCRIPTION))
        root.attrib |= {"modelName": model, "description": description}
        if _has_our_step(source):
            root.set("generationTool", f"{root.get('generationTool')}, {ADAPTED_MARK}")
        ours = {_DESCRIPTION: ElementTree.tostring(root, "UTF-8", xml_declaration=True)}
        ours |= {_PAGE: page.encode()} if page else {}
        ours |= {_WARNINGS: json.dumps(list(warnings)).encode()} if warnings else {}
        for entry in source.infolist():
            if entry.filename not in ours:
                copy.writestr(entry, source.read(entry), compresslevel=1)
        for name, content in ours.items():
            copy.writestr(name, content)


def stored_warnings(fmu: Path) -> list[str]:
    """Those of its build, and one if its results can depend on the communication step."""
    with zipfile.ZipFile(fmu) as archive:
        found: list[str] = json.loads(archive.read(_WARNINGS)) if _WARNINGS in archive.namelist() else []
        if _has_our_step(archive):
            return found
    return [
        *found,
        "This version of OpenModelica builds its FMUs in a way that battherm does not know, so their solver is "
        "as OpenModelica left it. It sees an event only at the end of a step, and can pass over a narrow latent "
        "heat or a short pulse in a table. Keep `every` short, or use --compiler embedded.",
    ]


def _has_our_step(archive: zipfile.ZipFile) -> bool:
    return any(name.endswith(f"/{STEP}.h") for name in archive.namelist())
