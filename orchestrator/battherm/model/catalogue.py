"""Finds the Modelica sources behind a model's name."""

import re
from pathlib import Path

from battherm.compilers.interface import ModelSource
from battherm.errors import InputError, did_you_mean
from battherm.files.locations import LIBRARY

_QUALIFIED_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)
_HEADING = re.compile(r'^\s*(?:model|block)\s+(\w+)\s*(?:"([^"]*)")?', re.MULTILINE)
_CAUSAL = "FMUs"


def locate(name: str, library: Path | None = None) -> ModelSource:
    """A short name is one of the library's causal models, unless the user's own file defines it."""
    if not _QUALIFIED_NAME.fullmatch(name):
        raise InputError(f"'{name}' is neither a Modelica class name nor the path of an .fmu file.")
    libraries = _libraries(library)
    if "." in name or any(_defines(own, name) for own in libraries[1:]):
        return ModelSource(name, libraries)
    ready = model_descriptions(library)
    if name not in ready:
        own = " Name a model of your own in full, as Package.Model." if library else ""
        raise InputError(f"There is no model '{name}'.{did_you_mean(name, ready)}{own}")
    return ModelSource(f"{LIBRARY.name}.{_CAUSAL}.{name}", libraries)


def model_descriptions(library: Path | None = None) -> dict[str, str]:
    """The models that go by a short name. Only their first lines are read, so that listing is instant."""
    files = sorted((_libraries(library)[0] / _CAUSAL).glob("*.mo"))
    headings = {file.stem: _HEADING.search(file.read_text("utf-8", "replace")) for file in files}
    return {name: heading[2] or "" for name, heading in headings.items() if heading and heading[1] == name}


def _libraries(library: Path | None) -> tuple[Path, ...]:
    if library is None:
        return (LIBRARY,)
    own = library.absolute()
    own = own.parent if own.name == "package.mo" else own
    if not ((own / "package.mo").is_file() or (own.suffix == ".mo" and own.is_file())):
        raise InputError(
            f"{library}: not a Modelica library. Give a .mo file, or a folder with a package.mo."
        )
    # An edited copy of our library stands in for the shipped one.
    return (own,) if own.name == LIBRARY.name else (LIBRARY, own)


def _defines(library: Path, name: str) -> bool:
    """Whether `name` is a top-level class of a single-file library."""
    text = library.read_bytes().replace(b"\0", b"") if library.is_file() else b""
    ending = rb"end\s+%s\s*;" % name.encode()
    return re.search(rb"^%s|\b%s\s*\Z" % (ending, ending), text, re.MULTILINE) is not None
