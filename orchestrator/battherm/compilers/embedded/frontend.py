"""Parsing and flattening. This is the one module that calls Rumoca."""

import itertools
import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import rumoca

from battherm.compilers.embedded import oversights
from battherm.compilers.embedded.dae import Dae, Declaration, Node, beyond_the_subset, without_comments
from battherm.compilers.interface import ModelSource
from battherm.compilers.wrapper import wrapper_text
from battherm.errors import InputError
from battherm.files.decoding import read_text

_WRAPPER = "BatthermWrapper"
_NAMED_OPERANDS = ("base", "value", "operand", "lhs", "rhs", "body")
# The event indicator of a div, mod or rem has numbers among the nodes, but is left out of their list.
_UNWRITTEN_NODES = 6
_RANGE = ("start_expression", "stop_expression", "explicit_step_expression")


def flatten(source: ModelSource) -> Dae:
    texts = tuple((file, read_text(file)) for library in source.libraries for file in _files(library))
    return _flattened(
        source.name, source.libraries, wrapper_text(_WRAPPER, source.name, source.structure), texts
    )


@lru_cache(maxsize=32)  # a model is described first, and built later
def _flattened(
    name: str, libraries: tuple[Path, ...], wrapper: str, files: tuple[tuple[Path, str], ...]
) -> Dae:
    source, texts = ModelSource(name, libraries), dict(files)
    with tempfile.TemporaryDirectory() as scratch:
        # Rumoca reads UTF-8 alone, and editors on Windows save otherwise.
        copies = _copy(source, texts, Path(scratch))
        roots = [str(Path(scratch, str(i), library.name)) for i, library in enumerate(source.libraries)]
        try:
            # Rumoca loads only the libraries whose names it sees in this text.
            text = wrapper + "// " + " ".join(library.stem for library in source.libraries)
            model = rumoca.Session(roots=roots).loads(text, model=_WRAPPER, filename="wrapper.mo")
            document = json.loads(model.to_json("dae", pretty=False))
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise _explained(str(error).replace(_WRAPPER, source.name), source, texts) from error
    storage = document["storage"]
    sources = {
        number: (str(copies[Path(name).resolve()]), text.encode())
        for number, name, text in document["source_map"]["files"]
        if Path(name).resolve() in copies
    }
    variables = [_declaration(variable, storage["value_types"]) for variable in storage["variables"]]
    nodes = list(_nodes(storage.pop("expressions")))
    dae = Dae(source.name, _description(source.name, texts), variables, nodes, storage, sources)
    oversights.make_good(dae, texts)
    return dae


def _files(library: Path) -> list[Path]:
    return sorted(library.rglob("*.mo")) if library.is_dir() else [library]


def _copy(source: ModelSource, texts: Mapping[Path, str], scratch: Path) -> dict[Path, Path]:
    originals = {}
    for index, library in enumerate(source.libraries):
        for file in _files(library):
            copy = scratch / str(index) / file.relative_to(library.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(texts[file], encoding="utf-8", newline="\n")
            originals[copy.resolve()] = file
    return originals


def _description(name: str, texts: Mapping[Path, str]) -> str:
    *packages, short = name.split(".")
    heading = re.compile(rf'(?:model|block)\s+{short}\s+"([^"\\]*)"')
    likeliest = sorted(texts, key=lambda file: [file.parent.name] != packages[-1:])
    return next((found[1] for file in likeliest if (found := heading.search(texts[file]))), "")


def _declaration(variable: Mapping[str, Any], types: list[Any]) -> Declaration:
    kind = types[variable["value_type"]]
    return Declaration(
        variable["name"],
        variable["role"],
        str(kind["scalar"]),
        tuple(kind["dimensions"]),
        variable["attributes"],
        variable["declaration"]["span"],
    )


def _nodes(expressions: Mapping[str, Any]) -> Iterator[Node]:
    """Rumoca keeps the lists of all nodes end to end, and gives each node only their lengths."""
    operands, subscripts = iter(expressions["operands"]), iter(expressions["subscripts"])
    for node, provenance in zip(expressions["nodes"], expressions["provenance"], strict=True):
        ((kind, detail),) = node.items()
        found: list[Any] = []
        if kind == "range":
            found = [detail[name] for name in _RANGE if detail.get(name) is not None]
        elif kind not in ("literal", "coordinate", "function_value"):
            found = [detail[name] for name in _NAMED_OPERANDS if name in detail]
            found += itertools.islice(operands, detail.get("operand_count", 0))
            for subscript in itertools.islice(subscripts, detail.get("subscript_count", 0)):
                found.append(None if subscript["kind"] == "whole" else next(iter(subscript["kind"].values())))
        is_quotient = kind == "runtime_quotient_owner"
        yield Node("builtin" if is_quotient else kind, detail, tuple(found), provenance["span"])
        if is_quotient and "model" in detail["kind"]:
            yield from [Node("literal", {"real": 0.0}, (), provenance["span"])] * _UNWRITTEN_NODES


def _explained(message: str, source: ModelSource, texts: Mapping[Path, str]) -> InputError:
    """Rumoca's errors seldom say where they are, so look for the place."""
    for file, text in texts.items():
        problems = rumoca.validate_source(text, filename=file.name)
        said = "".join(problem.message for problem in problems if problem.rule == "syntax-error")
        if syntax := re.search(r"× (.*?)\s*╭─\[.*?:(\d+):\d+\]", said, re.DOTALL):
            cause = " ".join(syntax[1].replace("│", "").split())
            return InputError(f"{file}:{syntax[2]}: {cause}. Correct the Modelica.")
    cause = re.sub(
        r"^(\w+ failed: )?\S+ (could not be compiled|failed in \w+): ", "", message.splitlines()[0]
    )
    names = re.findall(r"['`]([A-Za-z_][\w.]*)['`]", cause)
    own = {file: text for file, text in texts.items() if file.is_relative_to(source.libraries[-1])}
    place = _first_use([*names, source.name.rpartition(".")[2]], own) or str(source.libraries[-1])
    if any(name.partition(".")[0] == "Modelica" for name in names):
        return beyond_the_subset(place, f"the Modelica Standard Library, which '{names[0]}' is part of")
    if source.name in names and re.search("unresolved|not found", cause):
        return InputError(f"{source.libraries[-1]}: has no class {source.name}. Check `model` and `library`.")
    if counts := re.match(r"unbalanced model: (\d+) equations, (\d+) unknowns", cause):
        return InputError(
            f"{place}: {source.name} has {counts[1]} equations for {counts[2]} unknowns. "
            "Look for a missing or doubled equation or connection."
        )
    if re.search("unresolved (?!Flat)|not found|unknown", cause):
        return InputError(f"{place}: {cause}. Check the spelling, and that it is declared.")
    return beyond_the_subset(place, f"something in {source.name}, or it is not valid Modelica ({cause})")


def _first_use(names: list[str], texts: Mapping[Path, str]) -> str | None:
    for name, (file, text) in itertools.product(names, texts.items()):
        for number, line in enumerate(without_comments(text).split("\n"), 1):
            if re.search(rf"(?<![\w.]){re.escape(name)}\b", line):
                return f"{file}:{number}"
    return None
