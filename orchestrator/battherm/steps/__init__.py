"""The kinds of step. Each is one module, which is found by its file name and imported only when it is used.

A step module has a subclass of `StepOptions` named after the step, and `run(options, context) -> Outcome`,
whose `options` argument is annotated with that class. If names or ranges can be checked before anything is
compiled, it also has `check(options, context)`. The first line of its docstring describes it in the JSON
Schema.
"""

import importlib
import pkgutil
from types import ModuleType
from typing import Any, get_type_hints


def kinds() -> list[str]:
    """Return the names of all kinds of step."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__))


def module(kind: str) -> ModuleType:
    """Import and return the module of one kind of step."""
    return importlib.import_module(f"{__name__}.{kind}")


def options_class(kind: str) -> Any:
    """The class of a step's options, which is the annotation of the `options` argument of its `run`."""
    return get_type_hints(module(kind).run)["options"]
