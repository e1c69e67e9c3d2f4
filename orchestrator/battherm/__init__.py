"""From cycler files to a validated battery thermal FMU. All values are SI.

The public API is the names here, and the `__all__` of the packages among them. All else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from battherm import (
        characterisation,
        cosimulation,
        exporting,
        fitting,
        labdata,
        protocols,
        reduction,
        sweeping,
    )
    from battherm.calibration.job import calibrate
    from battherm.errors import BatthermError, InputError, RunError
    from battherm.model import Model
    from battherm.quantities.estimates import Estimate
    from battherm.scenario.parameter_file import load_model
    from battherm.scenario.results import Results
    from battherm.scenario.runner import run

__all__ = [
    "BatthermError",
    "Estimate",
    "InputError",
    "Model",
    "Results",
    "RunError",
    "calibrate",
    "characterisation",
    "cosimulation",
    "exporting",
    "fitting",
    "labdata",
    "load_model",
    "protocols",
    "reduction",
    "run",
    "sweeping",
]
_MODULE_OF = {
    **dict.fromkeys(("BatthermError", "InputError", "RunError"), "errors"),
    "Estimate": "quantities.estimates",
    "Model": "model",
    "Results": "scenario.results",
    "calibrate": "calibration.job",
    "load_model": "scenario.parameter_file",
    "run": "scenario.runner",
}


def __getattr__(name: str) -> Any:
    """Loads the API on first use, so that the command line starts quickly."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name in _MODULE_OF:
        return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'battherm' has no attribute '{name}'")
