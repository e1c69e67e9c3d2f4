"""`battherm doctor`."""

import sys
from importlib.util import find_spec

from battherm.cli.terminal import aligned, showing_progress
from battherm.errors import BatthermError, RunError

_EXTRAS = {"readers": ("fastnda", "pyarrow", "python_calamine"), "cluster": ("distributed",)}


def doctor() -> None:
    """Show the compilers and extras found, and try each compiler on a small model."""
    import battherm
    from battherm import compilers
    from battherm.compilers import installed
    from battherm.files.locations import LIBRARY, cache_folder

    with showing_progress():
        tried = {name: _try(name) for name in ("embedded", "openmodelica")}
    chosen, auto = "embedded", "the embedded compiler"
    if tried["openmodelica"][0]:
        chosen = "openmodelica"
        auto = "OpenModelica builds and exports; the embedded compiler takes trial runs where the two agree"
    elif compilers.choose("auto").name == "openmodelica" or compilers.fallback_reason():
        auto += ", with a warning, since OpenModelica is installed but cannot build"
    rows = [
        ("battherm", f"{battherm.__version__} on Python {sys.version.split()[0]}"),
        *((name, verdict) for name, (_, verdict) in tried.items()),
        ("--compiler auto", auto),
        ("library", str(LIBRARY)),
        (
            "standard library",
            str(installed.find_library("Modelica") or installed.missing_library("Modelica")),
        ),
        ("cache", f"{cache_folder()} (set BATTHERM_CACHE to move it; it is safe to delete)"),
        *((f"extra '{extra}'", _extra(modules)) for extra, modules in _EXTRAS.items()),
    ]
    print(aligned(rows, indent=""))
    if not tried[chosen][0]:
        raise RunError(
            f"The {chosen} compiler does not work here: see above, or choose another with --compiler."
        )


def _try(name: str) -> tuple[bool, str]:
    import numpy as np

    from battherm import compilers
    from battherm.model import Model

    try:
        # A build in the cache would hide a tool that has gone since.
        if name == "openmodelica" and (reason := compilers.fallback_reason()):
            return False, reason
        model = Model("LumpedCell", compiler=name)
        model.simulate(np.array([0.0, 60.0]), {"Q_extra": 1.0})
        return True, f"works: {model.compiler.version()}"
    except BatthermError as error:
        return False, str(error)


def _extra(modules: tuple[str, ...]) -> str:
    missing = [module for module in modules if find_spec(module) is None]
    return f"not installed (lacks {', '.join(missing)})" if missing else "installed"
