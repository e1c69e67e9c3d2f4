"""Modifiers on their way down to what they modify. An element has a list of them, the outermost first."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from battherm.compilers.embedded.faults import Mistake
from battherm.compilers.embedded.frontend.syntax import Modification
from battherm.errors import did_you_mean

if TYPE_CHECKING:
    from battherm.compilers.embedded.flattening.classes import Scope

Selector: TypeAlias = str | tuple[int, int]
"""A field of a record, or an index from 0 with the length of its array."""


@dataclass(frozen=True, slots=True)
class Modifier:
    """Its names are looked up in `scope`. The `selectors` pick this element's part of its value."""

    written: Modification
    scope: Scope
    selectors: tuple[Selector, ...] = ()


def for_member(
    modifiers: Sequence[Modifier], name: str, element: tuple[Selector, ...] = ()
) -> list[Modifier]:
    """Those that reach the member `name`. `element` says which one of an array of components holds it."""
    found = []
    for modifier in modifiers:
        written, scope = modifier.written, modifier.scope
        if written.value is not None:
            whole = Modification(written.value, is_final=written.is_final, place=written.place)
            found.append(Modifier(whole, scope, (*modifier.selectors, *element, name)))
        own = [child for key, child in written.children if key == name]
        if sum(child.value is not None for child in own) > 1:
            raise Mistake(f"'{name}' is given two values. Keep one.", own[-1].place)
        for child in own:
            found.append(Modifier(child, scope, modifier.selectors + (() if child.is_each else element)))
    return found


def check_names(modifiers: Sequence[Modifier], names: Collection[str], owner: str) -> None:
    """Raise `Mistake` if they modify anything but `names`."""
    for name, child in _children(modifiers):
        if name not in names:
            raise Mistake(f"{owner} has no '{name}' to modify.{did_you_mean(name, names)}", child.place)


def check_final(modifiers: Sequence[Modifier], name: str) -> None:
    """Raise `Mistake` if one of them overrides a final one further in."""
    for index, modifier in enumerate(modifiers):
        if modifier.written.is_final:
            for outer in modifiers[:index]:
                # A whole record may be given to one that has final fields.
                is_field = bool(outer.selectors) and isinstance(outer.selectors[-1], str)
                if outer.written.redeclared is not None or (outer.written.value is not None and not is_field):
                    raise Mistake(f"'{name}' is final, so it cannot be modified.", outer.written.place)


def binding(modifiers: Sequence[Modifier]) -> Modifier | None:
    """The one whose value holds."""
    return next((modifier for modifier in modifiers if modifier.written.value is not None), None)


def not_overridden(inner: Sequence[Modifier], outer: Sequence[Modifier]) -> list[str]:
    """The dotted names that `inner` sets, and `outer` does not set again."""
    overridden = {name for modifier in outer for name in _names_set(modifier.written)}
    found = (name for modifier in inner for name in _names_set(modifier.written))
    return [name for name in dict.fromkeys(found) if name not in overridden]


def _names_set(written: Modification) -> Iterator[str]:
    for name, child in written.children:
        if child.value is not None or child.redeclared is not None:
            yield name
        yield from (f"{name}.{inner}" for inner in _names_set(child))


def _children(modifiers: Sequence[Modifier]) -> Iterator[tuple[str, Modification]]:
    return (child for modifier in modifiers for child in modifier.written.children)
