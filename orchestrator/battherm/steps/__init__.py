"""One module a kind of step, found by its file name and imported only when a scenario uses it.

A step module has `class Options(StepOptions)`, `run(options, context) -> Outcome` and, where names or
ranges can be checked before anything is compiled, `check(options, context)`. Its docstring's first line
describes it in the JSON Schema.
"""

import importlib
import pkgutil
from types import ModuleType
from typing import Any, get_type_hints


def kinds() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__))


def module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")


def options_class(kind: str) -> Any:
    """The class of a step's options, which is the annotation of the `options` argument of its `run`."""
    return get_type_hints(module(kind).run)["options"]
