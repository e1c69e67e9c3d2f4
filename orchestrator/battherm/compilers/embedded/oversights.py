"""Catches what Rumoca accepts in silence and then gets wrong."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from battherm.compilers.embedded.dae import Dae, without_comments
from battherm.errors import InputError, did_you_mean

_EXTENDS = re.compile(r"\bextends\s+([\w.]+)\s*\(")
_MODIFIER = re.compile(r"(?:\s*\b(?:each|final)\b)*\s*(\w+)")


def make_good(dae: Dae, texts: Mapping[Path, str]) -> None:
    code = {file: without_comments(text) for file, text in texts.items()}
    _check_modifiers(dae, code)
    _fix_what_is_compiled_in(dae, "\n".join(code.values()))
    _check_shared_declarations(dae)


def _fix_what_is_compiled_in(dae: Dae, code: str) -> None:
    """Whole numbers and the conditions of components and connections can be compiled in, yet left settable."""
    conditions = re.findall(r"\bif\b((?:(?!\b(?:then|if)\b)[^;])*?)(?:;|\bannotation\b)", code)
    conditions += [
        condition
        for condition, body in re.findall(
            r"\b(?:else)?if\b([^;]*?)\bthen\b(?=(.*?)\bend if\b)", code, re.DOTALL
        )
        if re.search(r"\bconnect\s*\(", body) and not re.match(r"[^;]*\belse", body)
    ]
    rounded = re.findall(r"\binteger\s*\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)", code)
    named = set(re.findall(r"\w+", " ".join(conditions + rounded)))
    waiting = [index for argument in _whole_arguments(dae) for index in _parameters(dae, argument)]
    for index, variable in enumerate(dae.variables):
        if variable.role != "parameter":
            continue
        if re.search(r"(?<!inner )\bouter\b", dae.around(variable.span)[0]):
            variable.attributes.update(is_tunable=False)  # a copy that nothing reads
        elif variable.type == "integer" or variable.name.rpartition(".")[2] in named:
            waiting.append(index)
    while waiting:
        attributes = dae.variables[waiting.pop()].attributes
        attributes.update(evaluable=True, is_tunable=False)
        waiting += _parameters(dae, attributes["binding"]) if attributes["binding"] is not None else ()


def _whole_arguments(dae: Dae) -> Iterator[int]:
    """Rumoca makes a copy of a function for the values of these."""
    for node in dae.nodes:
        if node.kind == "call":
            declared = dae.tables["functions"][node.detail["function"]]["parameters"]
            for argument, parameter in zip(node.operands, declared, strict=False):
                if dae.tables["value_types"][parameter["value_type"]]["scalar"] in ("integer", "boolean"):
                    yield argument


def _check_modifiers(dae: Dae, texts: Mapping[Path, str]) -> None:
    """A modifier in `extends` that names nothing is dropped."""
    parts = {part for variable in dae.variables for part in re.findall(r"\w+", variable.name)}
    outside = (re.sub(r"\bextends\b[^;]*", "", text) for text in texts.values())
    declared = {name for text in outside for name in re.findall(r"\w+", text)}
    package, _, short = dae.name.rpartition(".")
    for file, text in texts.items():
        own = re.search(rf"\b(?:model|block)\s+{short}\b.*?\bend\s+{short}\s*;", text, re.DOTALL)
        is_here = file.stem != short or package.endswith(file.parent.name) or not package
        for clause in _EXTENDS.finditer(text):
            # Whether another class is used at all is not known, so any declared name passes there.
            is_own = own and is_here and own.start() < clause.start() < own.end()
            known = parts if is_own else parts | declared
            for name in _modifiers(text, clause.end()):
                if name[1] not in known and name[1] not in ("redeclare", "replaceable", "break"):
                    line = text.count("\n", 0, name.start(1)) + 1
                    raise InputError(
                        f"{file}:{line}: {clause[1]} has no '{name[1]}' to modify.{did_you_mean(name[1], parts)}"
                    )


def _modifiers(text: str, start: int) -> Iterator[re.Match[str]]:
    depth = 0
    for mark in re.compile(r"[(\[{,}\])]").finditer(text, start - 1):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0:
            return
        if depth == 1 and mark[0] in "(," and (name := _MODIFIER.match(text, mark.end())):
            yield name


def _check_shared_declarations(dae: Dae) -> None:
    """With `part(n = n)`, where both n come from one class, loops and branches in `part` use that class's default."""
    for variable in dae.variables:
        binding = variable.attributes["binding"]
        if not variable.attributes["evaluable"] or binding is None:
            continue
        for other in _parameters(dae, binding):
            if dae.variables[other].span == variable.span and not _is_default(dae, other):
                short = variable.name.rpartition(".")[2]
                raise dae.unsupported(
                    f"passing the size or switch '{short}' between two heirs of one class (pass it through "
                    "a final parameter with another name)",
                    dae.nodes[binding].span,
                )


def _parameters(dae: Dae, index: int) -> Iterator[int]:
    """Those whose values, and not only sizes, an expression uses."""
    node = dae.nodes[index]
    if node.kind == "builtin" and node.detail["builtin"] == "size":
        return
    if node.kind == "coordinate" and "parameter" in node.detail:
        yield node.detail["parameter"]
    for operand in node.operands:
        if operand is not None:
            yield from _parameters(dae, operand)


def _is_default(dae: Dae, index: int) -> bool:
    """Whether its value stands in its own declaration, or that has none."""
    variable = dae.variables[index]
    after = re.sub(r"\(.*?\)", "", dae.around(variable.span)[1].partition("annotation")[0], flags=re.DOTALL)
    written = re.search(r"=\s*([\w.]+)", after)
    binding = variable.attributes["binding"]
    value = dae.nodes[variable.attributes["start"] if binding is None else binding]
    return not written or (value.kind == "literal" and written[1] == str(*value.detail.values()).lower())
