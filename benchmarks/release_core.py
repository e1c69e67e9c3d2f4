"""`core_70ah` from an empty cache, beside release 2ed00c8.

Each side is one whole `battherm run` of the shipped scenario, which builds eleven meshes of 432 to 8,424 cells
and finds 25 steady states. Not even the C compiler has anything in its cache. Every temperature that the steps
report must agree within 0.01 K.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import _ours
import _release
import numpy as np
from _settings import TINY, is_set, optional

from battherm.files.locations import SCENARIOS

TARGETS = {"Against the release [times faster]": (">=", 3)}
_TINY = {
    "version": 1,
    "model": "CoreInShell",
    "parameters": {"meshCells": 1, "shellCells": 1},
    "steps": [{"steady": {"inputs": {"heat": "7.35 W", "T_ambient": "293 K"}, "maps": False}}],
}


def _temperatures(results: dict[str, Any], like: dict[str, Any]) -> np.ndarray:
    """Those that `like` has, in its order."""
    found = [
        results["steps"][step]["outputs"][name]
        for step, outcome in like["steps"].items()
        if outcome["kind"] == "steady"
        for name in outcome["outputs"]
        if name.startswith("T_")
    ]
    return np.concatenate(found, axis=None)


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder, scenario = Path(name), SCENARIOS / "core_70ah.yaml"
        if is_set(TINY):
            scenario = folder / "core.yaml"
            scenario.write_text(json.dumps(_TINY), encoding="utf-8")
        now, ours = _release.run(scenario, folder / "now", {"BATTHERM_CACHE": str(folder / "cache")})
        figures = _release.figures("battherm", now)
        with optional():
            then, theirs = _release.run(scenario, folder / "then", _release.environment(folder / "its cache"))
            gap = np.abs(_temperatures(ours, theirs) - _temperatures(theirs, theirs)).max()
            figures |= _release.figures("The release", then) | {
                "Largest difference [K]": _ours.accurate("One of the two", gap),
                "Against the release [times faster]": then.seconds / now.seconds,
            }
    return figures
