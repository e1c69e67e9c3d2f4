"""Describes the public Python API as plain data. Run it under a release to record that release's API."""

import dataclasses
import inspect
import json
import re
import typing

import battherm


def public_objects():
    """Each name in `battherm.__all__`, and in the `__all__` of the packages among them."""
    for name in battherm.__all__:
        item = getattr(battherm, name)
        if inspect.ismodule(item):
            yield from ((f"{name}.{inner}", getattr(item, inner)) for inner in item.__all__)
        else:
            yield name, item


def arguments(function):
    """Written as in a signature, without annotations. A default that is no literal shows as `...`."""
    written = []
    for argument in inspect.signature(function).parameters.values():
        if argument.kind == argument.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        text = {argument.VAR_POSITIONAL: "*", argument.VAR_KEYWORD: "**"}.get(
            argument.kind, ""
        ) + argument.name
        if argument.default is not argument.empty:
            is_literal = isinstance(argument.default, bool | int | float | str | tuple | None)
            text += f"={argument.default!r}" if is_literal else "=..."
        written.append(text)
    return written


def members(kind):
    """The public fields, properties and methods that battherm defines for a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("battherm")]
    names = {name for base in own for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    if not dataclasses.is_dataclass(kind) and inspect.isfunction(kind.__init__):
        names |= set(re.findall(r"self\.(\w+)[^=\n]* = ", inspect.getsource(kind.__init__)))
    return sorted(name for name in names if not name.startswith("_"))


def classes_in(annotation):
    """The dataclasses of battherm in a type such as `list[Pulse]`."""
    if dataclasses.is_dataclass(annotation) and annotation.__module__.startswith("battherm"):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from classes_in(inner)


def walk():
    """Each public object under the path by which a program reaches it, such as `fitting.fit()`."""
    waiting = list(public_objects())
    named = [item for _, item in waiting]
    while waiting:
        path, item = waiting.pop(0)
        yield path, item
        reached = []
        if inspect.isclass(item):
            for name in members(item):
                if inspect.isfunction(method := getattr(item, name, None)):
                    waiting.append((f"{path}.{name}", method))
            fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
            reached = [(f"{path}.{field.name}", field.type) for field in fields if field.name[0] != "_"]
        elif inspect.isfunction(item):
            reached = [(f"{path}()", item.__annotations__.get("return"))]
        for below, annotation in reached:
            waiting += [(below, kind) for kind in classes_in(annotation) if kind not in named]


def describe():
    """For each path, its arguments if a program can call it by name, and its members if it is a class."""
    named = dict(public_objects())
    found = {}
    for path, item in walk():
        entry = found[path] = {}
        if inspect.isclass(item):
            entry["members"] = members(item)
        if inspect.isfunction(item) or (
            path in named and inspect.isfunction(getattr(item, "__init__", None))
        ):
            entry["arguments"] = arguments(item)
    return found


if __name__ == "__main__":
    lines = (f" {json.dumps(path)}: {json.dumps(entry)}" for path, entry in describe().items())
    print("{\n" + ",\n".join(lines) + "\n}")
