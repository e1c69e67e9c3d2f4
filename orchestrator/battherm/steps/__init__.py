"""One module a kind of step, found by its file name and imported only when a scenario uses it.

A step module has `class Options(StepOptions)`, `run(options, context) -> Outcome` and, where names or
ranges can be checked before anything is compiled, `check(options, context)`. Its docstring's first line
describes it in the JSON Schema.
"""

import importlib
import pkgutil
from types import ModuleType


def kinds() -> list[str]:
    """Every module here is a step, but for `base`, `fields` and those whose names start with `_`."""
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return sorted(name for name in names if name not in ("base", "fields") and not name.startswith("_"))


def module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")
