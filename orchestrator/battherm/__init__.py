"""From cycler files to a validated battery thermal FMU.

The names exported here are the public API; the modules behind them may change. All values are SI.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from battherm.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Loads the API on first use, so that the command line starts quickly."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    raise AttributeError(f"module 'battherm' has no attribute '{name}'")
