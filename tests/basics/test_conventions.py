"""Rules of the source that ruff cannot check."""

import ast
import dataclasses
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest
from stored.python_api import walk

import battherm

PACKAGE = Path(battherm.__file__).parent
DOCUMENTED = {
    item: path
    for path, item in walk()
    if inspect.isfunction(item) or inspect.isclass(item)
    if item.__module__.split(".")[1] not in ("compilers", "runtime")
}


def test_no_class_name_is_used_twice():
    places = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(file.relative_to(PACKAGE).as_posix())
    shared = {name: files for name, files in places.items() if len(files) > 1}
    assert shared == {}


def entries(item, section):
    """The names that one section of a NumPy-style docstring lists."""
    found = re.search(rf"^{section}\n-+\n(.*?)(?:\n\n|\Z)", inspect.getdoc(item), re.DOTALL | re.MULTILINE)
    lines = [line for line in found[1].splitlines() if not line.startswith(" ")] if found else []
    return {name.strip(" *") for line in lines for name in line.partition(":")[0].split(",")}


@pytest.mark.parametrize("item", DOCUMENTED, ids=DOCUMENTED.values())
def test_the_api_documents_its_arguments_attributes_and_returns(item):
    assert item.__doc__
    if dataclasses.is_dataclass(item):
        fields = {field.name for field in dataclasses.fields(item) if not field.name.startswith("_")}
        assert fields <= entries(item, "Attributes") | entries(item, "Parameters")
    elif inspect.isfunction(item) or inspect.isfunction(item.__init__):
        signature = inspect.signature(item)
        assert set(signature.parameters) - {"self"} == entries(item, "Parameters")
        if inspect.isfunction(item) and signature.return_annotation not in (None, "None"):
            assert entries(item, "Returns") or entries(item, "Yields")
