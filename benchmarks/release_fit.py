"""The `panasonic_18650pf.yaml` of release 2ed00c8 with a warm cache, beside that release.

Each side is one whole `battherm run` of that same file, after a first run has filled its cache. Each fitted value
is compared with the release's, in widths of the release's 95 % interval. Tables count entry by entry. Values
whose interval is open, or has no width, are left out. It needs `--data`.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import _release
import numpy as np
from _processes import Cost
from _settings import TINY, data_folder, is_set

from battherm.compilers import cache
from battherm.scenario.document import parse

TARGETS = {
    "Against the release [times faster]": (">=", 6),
    "battherm, peak memory [MB]": ("<=", 1000),
    "Largest change of a fitted value [widths of its interval]": ("<=", 0.1),
}


def _scenario(folder: Path) -> Path:
    whole = _release.checkout() / "scenarios" / "panasonic_18650pf.yaml"
    if not is_set(TINY):
        return whole
    scenario = parse(whole.read_text(encoding="utf-8"), whole.name).data
    ocv, _, thermal, *_ = scenario["steps"]
    steps = [ocv, {"fit": thermal["fit"] | {"estimate": ["cp", "h"], "data": thermal["fit"]["data"][:1]}}]
    (folder / whole.name).write_text(json.dumps(scenario | {"steps": steps}), encoding="utf-8")
    return folder / whole.name


def _changes(ours: dict[str, Any], theirs: dict[str, Any]) -> dict[str, float]:
    """For each fitted parameter, the largest among its entries."""
    found = {}
    for name, before in theirs["parameters"].items():
        if before["source"] == "fit" and "ci95" in before:
            low, high = np.array(before["ci95"], float)
            change = np.abs(np.subtract(ours["parameters"][name]["value"], before["value"]))
            if (has_width := np.isfinite(high - low) & (high > low)).any():
                found[name] = float(np.max(change[has_width] / (high - low)[has_width]))
    return found


def measure() -> dict[str, float]:
    options = ["--data", data_folder("panasonic_18650pf")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = _scenario(folder)

        def run(out: str, environment: dict[str, str]) -> tuple[Cost, dict[str, Any]]:
            return _release.run(scenario, folder / out, environment, options)

        def warm_the_release(done: Path) -> None:
            run("then", _release.environment())
            done.touch()

        if not is_set(TINY):
            # The release never changes, so its slow first run is needed once for each cache.
            cache.entry(f"benchmark-release-{_release.COMMIT}", "has run panasonic", warm_the_release)
            run("now", {})
        (now, ours), (then, theirs) = run("now", {}), run("then", _release.environment())
    changes = _changes(ours, theirs)
    return {
        **_release.figures("battherm", now),
        **_release.figures("The release", then),
        "Against the release [times faster]": then.seconds / now.seconds,
        **{f"Change of {name} [widths of its interval]": change for name, change in changes.items()},
        "Largest change of a fitted value [widths of its interval]": max(changes.values()),
    }
