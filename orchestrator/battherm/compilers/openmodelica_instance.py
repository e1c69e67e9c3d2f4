"""Adds what an FMU's description lacks, from the JSON of omc's `getModelInstance`: sizes and switches."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from battherm.compilers.interface import ModelInfo, Variable

Node = dict[str, Any]


def with_structure(info: ModelInfo, instance: Node) -> ModelInfo:
    parameters = dict(info.parameters)
    declared = dict(_components(instance))
    for name, component in declared.items():
        variable = parameters.get(name) or _empty_array(name, component)
        if variable is None:
            continue
        scope = name[: -len(component["name"])]
        written = [scope + size for size in component.get("dims", {}).get("absyn", ())]
        if len(written) == len(variable.shape):
            sizes = tuple(size if size in info.parameters else None for size in written)
            variable = dataclasses.replace(variable, sizes=sizes)
        # A literal that the FMU will not take has been built into the equations.
        literal = component.get("value", {}).get("binding")
        is_open = isinstance(literal, int) and not component.get("prefixes", {}).get("final")
        if is_open and not variable.settable and variable.type != "Real":
            variable = dataclasses.replace(variable, default=literal, structural=True, settable=True)
        parameters[name] = variable
    return dataclasses.replace(info, parameters=parameters)


def _components(instance: Node | str, scope: str = "") -> Iterator[tuple[str, Node]]:
    """Public components by their dotted names, inherited ones too. A built-in type is a string."""
    for element in instance.get("elements", ()) if isinstance(instance, dict) else ():
        if element.get("$kind") == "extends":
            yield from _components(element["baseClass"], scope)
        elif element.get("$kind") == "component" and element.get("prefixes", {}).get("public", True):
            yield scope + element["name"], element
            if "dims" not in element:
                yield from _components(element["type"], f"{scope}{element['name']}.")


def _empty_array(name: str, component: Node) -> Variable | None:
    """A table of size zero has no element in the FMU, yet giving it values is how it gets a size."""
    lengths = component.get("dims", {}).get("typed", ())
    prefixes = component.get("prefixes", {})
    if prefixes.get("variability") != "parameter" or "0" not in lengths or not all(map(str.isdigit, lengths)):
        return None
    shape = tuple(map(int, lengths))
    return Variable(
        name,
        unit=_unit(component),
        description=component.get("comment", ""),
        default=np.zeros(shape),
        shape=shape,
        sizes=(None,) * len(shape),
        settable=not prefixes.get("final"),
    )


def _unit(element: Node) -> str:
    modifiers = element.get("modifiers")
    if isinstance(modifiers, dict) and (unit := modifiers.get("unit")):
        return str(unit["$value"] if isinstance(unit, dict) else unit).strip('"')
    kind = element.get("type") or element.get("baseClass")
    return next(filter(None, map(_unit, kind.get("elements", ()))), "") if isinstance(kind, dict) else ""
