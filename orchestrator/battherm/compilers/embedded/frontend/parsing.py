"""Parses the classes that a model uses. This is the one module that calls Rumoca.

Rumoca can flatten too, but version 0.10.2 then drops nested redeclarations and misspelt modifiers, and
binds a modifier that is passed down under its own name to the default, all in silence.
"""

import json
import os
import re
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import rumoca

from battherm.compilers.embedded.faults import Mistake, ModelFault, Place, Unsupported
from battherm.compilers.embedded.frontend.conversion import Converter
from battherm.compilers.embedded.frontend.diagnosis import explain
from battherm.compilers.embedded.frontend.sources import Library
from battherm.compilers.embedded.frontend.syntax import ClassDefinition
from battherm.compilers.wrapper import checked_name

_ENVIRONMENT = threading.Lock()
_PROBE = "BatthermProbe"
_TREE_TARGET = Path(__file__).with_name("tree_target")


@lru_cache(maxsize=32)  # a model may be built at several sizes
def parse(name: str, libraries: tuple[Library, ...], own: Place) -> Mapping[str, ClassDefinition]:
    """The top-level classes, less all that the model `name` does not use. `own` is the user's library."""
    # A component that is switched off makes Rumoca look its class up and go no further. It loads only
    # the libraries whose names it sees in this text.
    mentioned = " ".join(Path(library.name).stem for library in libraries)
    probe = f"model {_PROBE} {checked_name(name)} unused if false; Real x = 0; end {_PROBE}; // {mentioned}"
    with tempfile.TemporaryDirectory() as scratch:
        roots, originals = _copy(libraries, Path(scratch))
        try:
            with _without_modelica_path():
                model = rumoca.Session(roots=roots).loads(probe, model=_PROBE, filename="probe.mo")
            printed = model.codegen(str(_TREE_TARGET)).files[0].content
            listed = json.loads(model.to_json("dae", pretty=False))["source_map"]["files"]
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise _syntax_error(libraries) or explain(str(error), name, libraries, Path(own.file)) from error
        files = {
            number: (str(originals[Path(file).resolve()]), text.encode())
            for number, file, text in listed
            if Path(file).resolve() in originals
        }
    converter = Converter(files)
    return {key: converter.definition(raw) for key, raw in _tree(printed)["classes"].items() if key != _PROBE}


@contextmanager
def _without_modelica_path() -> Iterator[None]:
    """Rumoca would load whole libraries from there, on top of the parts that it is given."""
    with _ENVIRONMENT:
        hidden = os.environ.get("MODELICAPATH")
        # Not through os.environ, so that other threads of Python still see it.
        os.unsetenv("MODELICAPATH")
        try:
            yield
        finally:
            if hidden is not None:
                os.putenv("MODELICAPATH", hidden)


def _copy(libraries: tuple[Library, ...], scratch: Path) -> tuple[list[str], dict[Path, Path]]:
    """Rumoca reads UTF-8 alone, and editors on Windows save otherwise."""
    roots, originals = [], {}
    for index, library in enumerate(libraries):
        root = scratch / str(index) / library.name
        roots.append(str(root))
        for file, text in library.texts:
            copy = root / file.relative_to(library.path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(text, encoding="utf-8", newline="\n")
            originals[copy.resolve()] = file
    return roots, originals


def _tree(printed: str) -> Any:
    """The template prints JSON, but for `none` and Rust's escapes."""

    def escape(found: re.Match[str]) -> str:
        return (
            json.dumps(chr(int(found[1], 16)))[1:-1]
            if found[1]
            else {"\\'": "'", "\\0": ""}.get(found[0], found[0])
        )

    text = re.sub(r"\\(?:u\{([0-9a-f]+)\}|.)", escape, printed)
    return json.loads(re.sub(r'(?<!\\)": none\b', '": null', text), strict=False)


def _syntax_error(libraries: tuple[Library, ...]) -> ModelFault | None:
    for file, text in (pair for library in libraries for pair in library.texts):
        problems = rumoca.validate_source(text, filename=file.name)
        said = "".join(problem.message for problem in problems if problem.rule == "syntax-error")
        if found := re.search(r"× (.*?)\s*╭─\[.*?:(\d+):\d+\]", said, re.DOTALL):
            cause = " ".join(found[1].replace("│", "").split())
            if not re.search("expected|syntax", cause, re.IGNORECASE):
                return Unsupported(f"this, or it is not valid ({cause})", Place(str(file), int(found[2])))
            return Mistake(
                f"{cause}. Correct the Modelica. If OMEdit accepts it, run with --compiler openmodelica, "
                "which needs OpenModelica.",
                Place(str(file), int(found[2])),
            )
    return None
