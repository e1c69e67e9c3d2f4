"""Adds what an FMU's description lacks, from the JSON of omc's `getModelInstance`: sizes, switches, bindings."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from battherm.compilers.interface import ModelInfo, Variable
from battherm.errors import InputError
from battherm.quantities.values import Value

Node = dict[str, Any]


def description(wrapper: Node) -> str:
    """The description string of the model that a wrapper extends."""
    bases = (element["baseClass"] for element in wrapper["elements"] if "baseClass" in element)
    return str(next(bases).get("comment", ""))


def input_bindings(instance: Node) -> dict[str, Value]:
    """The values that top-level inputs are declared with."""
    found: dict[str, Value] = {}
    for name, component in _components(instance):
        bound = component.get("value", {})
        if "." in name or "binding" not in bound or not _is_input(component):
            continue
        value = np.asarray(bound.get("value", bound["binding"]))
        if value.dtype.kind not in "biuf":
            raise InputError(
                f"The input {name} is declared equal to an expression, which OpenModelica would drop in silence. "
                f"Give it a number or a start value, as in {name}(start = 1), or make it a plain variable."
            )
        found[name] = value
    return found


def _is_input(element: Node) -> bool:
    """By its own prefix, or by that of its type, as with a connector."""
    kind = element.get("type") or element.get("baseClass")
    parts = (
        [kind, *(e for e in kind.get("elements", ()) if "baseClass" in e)] if isinstance(kind, dict) else []
    )
    return element.get("prefixes", {}).get("direction") == "input" or any(map(_is_input, parts))


def with_structure(info: ModelInfo, instance: Node) -> ModelInfo:
    """`info`, with what an FMU does not tell: which parameters are structural, and which they size."""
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
            modifiers = element.get("modifiers")
            for name, component in _components(element["baseClass"], scope):
                modifier = modifiers.get(name.removeprefix(scope)) if isinstance(modifiers, dict) else None
                is_final = isinstance(modifier, dict) and modifier.get("final")
                made_final = {"prefixes": {**component.get("prefixes", {}), "final": True}}
                yield name, component | made_final if is_final else component
        elif element.get("$kind") == "component" and element.get("prefixes", {}).get("public", True):
            yield scope + element["name"], element
            # An enumeration's literals are listed as components that have no type.
            if "dims" not in element and "type" in element:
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
