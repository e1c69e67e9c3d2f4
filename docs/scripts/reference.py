"""The reference of the public Python API, as Markdown, from the NumPy-style docstrings."""

import dataclasses
import inspect
import re
import textwrap
import typing
from collections.abc import Iterator
from typing import Any

import battherm

_PREFACE = """\
# Python API reference

<!-- Made from the docstrings by `python docs/scripts/make.py reference`. Do not edit it. -->

[Use battherm from Python](python.md) is the introduction. All values are in SI units.
"""
_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")


def markdown() -> str:
    packages = {"battherm": battherm} | {
        f"battherm.{name}": item
        for name in battherm.__all__
        if inspect.ismodule(item := getattr(battherm, name))
    }
    named = {
        title: {n: item for n in package.__all__ if not inspect.ismodule(item := getattr(package, n))}
        for title, package in packages.items()
    }
    seen = [item for items in named.values() for item in items.values()]
    contents = "\n".join(f"- [`{title}`](#{title.replace('.', '')})" for title in packages)
    blocks = [_PREFACE.strip(), contents]
    for title, package in packages.items():
        blocks += [f"## `{title}`", inspect.getdoc(package) or ""]
        waiting = list(named[title].items())
        while waiting:
            name, item = waiting.pop(0)
            blocks += _entry(name, item, "###", name in named[title])
            for kind in _result_types(item):
                if kind not in seen:
                    seen.append(kind)
                    waiting.append((kind.__name__, kind))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _entry(name: str, item: Any, level: str, is_named: bool = True) -> Iterator[str]:
    if not _is_ours(item):
        yield f"{level} `{name}`"
        yield "A name for type annotations."
        return
    yield f"{level} `{name}`"
    if not inspect.isclass(item) or (is_named and not issubclass(item, Exception)):
        yield f"`{name.rpartition('.')[2]}({_arguments(item)})`"
    yield from _docstring(item)
    for member, value in _members(item):
        if inspect.isfunction(value) or inspect.ismethod(value):
            yield from _entry(f"{name}.{member}", value, "####")
        else:
            yield f"#### `{name}.{member}`"
            yield from _docstring(value)


def _is_ours(item: Any) -> bool:
    is_defined = inspect.isclass(item) or inspect.isroutine(item)
    return is_defined and item.__module__.startswith("battherm")


def _members(item: Any) -> Iterator[tuple[str, Any]]:
    """The documented methods and properties of a class."""
    fields = {field.name for field in dataclasses.fields(item)} if dataclasses.is_dataclass(item) else set()
    for name in vars(item) if inspect.isclass(item) else ():
        if name[0] != "_" and name not in fields:
            value = getattr(item, name)
            if (_is_ours(value) or hasattr(value, "__get__")) and value.__doc__:
                yield name, value


def _result_types(item: Any) -> Iterator[type]:
    """The dataclasses that a function returns or that a dataclass holds, which a program meets without naming them."""
    if not _is_ours(item):
        return
    if dataclasses.is_dataclass(item):
        waiting = [field.type for field in dataclasses.fields(item) if field.name[0] != "_"]
    else:
        waiting = [getattr(item, "__annotations__", {}).get("return")]
    while waiting:
        kind = waiting.pop(0)
        waiting += typing.get_args(kind)
        is_internal = getattr(kind, "__module__", "").startswith(("battherm.compilers", "battherm.runtime"))
        if dataclasses.is_dataclass(kind) and _is_ours(kind) and not is_internal:
            yield kind


def _arguments(item: Any) -> str:
    """Without annotations. A default that is no literal shows as `...`."""
    shown = []
    for argument in inspect.signature(item).parameters.values():
        if argument.kind == argument.KEYWORD_ONLY and not any(text[0] == "*" for text in shown):
            shown.append("*")
        stars = {argument.VAR_POSITIONAL: "*", argument.VAR_KEYWORD: "**"}.get(argument.kind, "")
        is_literal = isinstance(argument.default, bool | int | float | str | tuple | None)
        default = (
            "" if argument.default is argument.empty else f"={argument.default!r}" if is_literal else "=..."
        )
        shown += (
            [f"{stars}{argument.name}{default}"]
            if argument.name != "self" and argument.name[0] != "_"
            else []
        )
    return ", ".join(shown)


def _docstring(item: Any) -> Iterator[str]:
    summary, *sections = _SECTION.split(inspect.getdoc(item) or "")
    yield summary.strip()
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title in _LISTS:
            entries = re.findall(r"^(\S.*)((?:\n+ +.*)*)", body, re.MULTILINE)
            lines = [f"`{head}`: {' '.join(text.split())}".rstrip(": ") for head, text in entries]
            is_short = len(lines) == 1 and title not in ("Parameters", "Attributes")
            yield (
                f"{title} {lines[0]}"
                if is_short
                else f"{title}:\n\n" + "\n".join(f"- {line}" for line in lines)
            )
        elif title == "Examples":
            yield f"```pycon\n{body.strip()}\n```"
        else:
            yield textwrap.dedent(body).strip()
