"""Finds Modelica libraries that are installed on this machine, such as the standard library."""

import os
import re
import shutil
from pathlib import Path

PATH_VARIABLE = "BATTHERM_MODELICA_PATH"
_VARIABLES = (PATH_VARIABLE, "MODELICAPATH", "OPENMODELICALIBRARY")


def search_path() -> list[Path]:
    """The folders that hold libraries: those that the user names, then OpenModelica's own."""
    named = [Path(part) for name in _VARIABLES for part in os.environ.get(name, "").split(os.pathsep) if part]
    user = [
        Path(home, ".openmodelica", "libraries")
        for name in ("HOME", "APPDATA")
        if (home := os.environ.get(name))
    ]
    homes = [Path(home) for home in [os.environ.get("OPENMODELICAHOME")] if home]
    homes += [Path(omc).resolve().parents[1] for omc in [shutil.which("omc")] if omc]
    folders = [*named, *user, *(home / "lib" / "omlibrary" for home in homes)]
    # Someone who names the library itself means the folder around it.
    around = (folder.parent if (folder / "package.mo").is_file() else folder for folder in folders)
    return list(dict.fromkeys(folder.absolute() for folder in around if folder.is_dir()))


def find_library(name: str, version: str = "") -> Path | None:
    """Its folder or file: of the same major `version` if there is one, and else the newest.

    A library is stored as `Name`, or with its version as `Name 4.0.0`.
    """
    pattern = re.compile(rf"{re.escape(name)}(?: (\d.*?))?(?:\.mo)?")
    for folder in search_path():
        found = {
            entry: _numbers(match[1] or "")
            for entry in sorted(folder.glob(f"{name}*"))
            if (match := pattern.fullmatch(entry.name))
            and (entry.suffix == ".mo" or (entry / "package.mo").is_file())
        }
        if found:
            wanted = _numbers(version)
            return max(found, key=lambda at: (found[at][:1] == wanted[:1] != (), found[at]))
    return None


def missing_library(name: str) -> str:
    """What to tell someone whose model uses a library that is not installed."""
    what = "the Modelica Standard Library" if name == "Modelica" else f"the library {name}"
    return (
        f"{what} is not installed. Install it with OpenModelica (OMEdit: File > Manage Libraries), "
        f"or set {PATH_VARIABLE} or MODELICAPATH to the folder that holds it."
    )


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))
