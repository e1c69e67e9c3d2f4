"""Where the shipped library, the example scenarios and the cache are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries these inside the package; a checkout keeps them at its top.
_SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]

LIBRARY = _SHIPPED / "modelica" / "BatteryThermal"
SCENARIOS = _SHIPPED / "scenarios"


def cache_folder() -> Path:
    """Where built FMUs are kept: `BATTHERM_CACHE`, or else the platform's cache folder."""
    return Path(os.environ.get("BATTHERM_CACHE") or platformdirs.user_cache_dir("battherm")).absolute()
