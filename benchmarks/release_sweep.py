"""A sweep of 10,000 drive cycles with a warm cache, beside release 2ed00c8.

Each side is one whole `battherm run` of the scenario of `sweeping`, on all cores. Every temperature in the two
tables of cases must agree within 0.01 K.
"""

import tempfile
from pathlib import Path

import _ours
import _release
import _sweep
import pandas as pd
from _processes import Cost
from _settings import TINY, is_set, optional

TARGETS = {"Against the release [times faster]": (">=", 5)}


def _run(out: Path, environment: dict[str, str]) -> tuple[Cost, pd.DataFrame]:
    if not is_set(TINY):
        _release.run(_sweep.write(out.parent, _sweep.WARM_UP_CASES), out, environment)
    spent, _ = _release.run(_sweep.write(out.parent, _sweep.CASES), out, environment)
    return spent, pd.read_csv(out / "sweep.csv").filter(like="[degC]")


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        now, ours = _run(Path(name, "now"), {})
        figures = _release.figures("battherm", now)
        with optional():
            then, theirs = _run(Path(name, "then"), _release.environment())
            gap = abs(ours[theirs.columns].to_numpy() - theirs.to_numpy()).max()
            figures |= _release.figures("The release", then) | {
                "Largest difference [K]": _ours.accurate("One of the two", gap),
                "Against the release [times faster]": then.seconds / now.seconds,
            }
    return figures
