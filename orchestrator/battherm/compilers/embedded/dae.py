"""A flattened model, with its loops and functions kept, as the rest of the compiler sees it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath
from typing import Any, TypeAlias

from battherm.errors import InputError

Span: TypeAlias = Mapping[str, int]
"""`source`, `start` and `end` of a piece of Modelica text, in bytes."""


@dataclass(frozen=True, slots=True)
class Node:
    """One operation. `operands` are indices of earlier nodes; a subscript that is `:` is None."""

    kind: str
    detail: Any
    operands: tuple[Any, ...]
    span: Span


@dataclass(frozen=True)
class Declaration:
    """`attributes` maps `binding`, `start`, `min`, `max` and `nominal` to nodes, and holds Rumoca's flags."""

    name: str
    role: str
    type: str
    shape: tuple[int, ...]
    attributes: dict[str, Any]
    span: Span


@dataclass(frozen=True)
class Dae:
    """`tables` holds Rumoca's lists of equations, functions, domains and conditions."""

    name: str
    description: str
    variables: Sequence[Declaration]
    nodes: Sequence[Node]
    tables: Mapping[str, Any]
    files: Mapping[int, tuple[str, bytes]]

    def where(self, span: Span | None, *, short: bool = False) -> str:
        """`file:line`. The `short` form has no folders, for text that goes into an FMU."""
        if not span or span["source"] not in self.files:
            return self.name
        name, text = self.files[span["source"]]
        line = text.count(b"\n", 0, span["start"]) + 1
        return f"{PurePath(name).name if short else name}:{line}"

    def around(self, span: Span) -> tuple[str, str]:
        """The text of a declaration up to the end of its name, and after that, less comments."""
        return _around(self.files.get(span["source"], ("", b""))[1], span["end"])

    def unsupported(self, construct: str, span: Span | None = None) -> InputError:
        return beyond_the_subset(self.where(span), construct)


@lru_cache(maxsize=4096)  # the parts of an array share their declarations
def _around(text: bytes, place: int) -> tuple[str, str]:
    before, after = (without_comments(part.decode(errors="replace")) for part in (text[:place], text[place:]))
    return before.rpartition(";")[2], after.partition(";")[0]


def without_comments(text: str) -> str:
    """Strings go too. Lines keep their numbers."""
    pattern = r'"(?:[^"\\]|\\.)*"|//[^\n]*|/\*.*?\*/'
    return re.sub(pattern, lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)


def beyond_the_subset(place: str, construct: str) -> InputError:
    return InputError(
        f"{place}: the embedded compiler does not handle {construct}. "
        "Install OpenModelica, and run with --compiler openmodelica."
    )
