"""What having OpenModelica costs: `scenarios/cell_6p5ah.yaml` under `auto`, beside the embedded compiler alone.

Each figure is a whole process with its children. A cold run starts from an empty cache of its own, and a warm
one is the quickest of three further runs. Processor time is given too, since other work on the machine
stretches wall-clock time. It needs `omc`.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path

from _processes import BATTHERM, cost
from _settings import Unavailable, sized

TARGETS = {
    "Cold, auto against embedded [times]": ("<=", 4),
    "Warm, auto against embedded [times]": ("<=", 1.5),
}
_WARM_ROUNDS = sized(3, tiny=1)
_TINY = """\
version: 1
model: TwoResistorCell
steps:
  - fit:
      estimate: Rconv
      rig: {noise: 0.02 K, protocol: [{T_ambient: 25 degC, for: 1 min}, {heat: 3 W, for: 20 min}]}
"""


def measure() -> dict[str, float]:
    if not shutil.which("omc"):
        raise Unavailable("it needs OpenModelica's omc on PATH")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tiny.yaml").write_text(_TINY, encoding="utf-8")
        cold, *warm = (
            [_seconds(each, folder) for each in ("embedded", "auto")] for _ in range(1 + _WARM_ROUNDS)
        )
        results = json.loads((folder / "auto" / "results.json").read_text(encoding="utf-8"))
    if not results["provenance"]["compiler"].startswith("OpenModelica"):
        raise RuntimeError("OpenModelica did not build the model. `battherm doctor` says why.")
    figures = {}
    for label, rounds in (("Cold", [cold]), ("Warm", warm)):
        for clock, kind in enumerate(("", ", processor time")):
            embedded, auto = (min(run[clock] for run in runs) for runs in zip(*rounds, strict=True))
            figures[f"{label}, embedded{kind} [s]"] = embedded
            figures[f"{label}, auto{kind} [s]"] = auto
            figures[f"{label}, auto against embedded{kind} [times]"] = auto / embedded
    checks = [check for step in results["steps"].values() for check in step.get("compiler_checks", ())]
    return figures | {
        "Largest difference between the builds [mK]": 1e3 * max(c["difference"] for c in checks)
    }


def _seconds(compiler: str, folder: Path) -> tuple[float, float]:
    """Wall-clock and processor time."""
    command = [
        *BATTHERM,
        "run",
        sized("cell_6p5ah", tiny="tiny.yaml"),
        "--compiler",
        compiler,
        "--out",
        compiler,
    ]
    before = os.times()
    elapsed = cost(command, folder, {"BATTHERM_CACHE": str(folder / f"cache of {compiler}")}).seconds
    after = os.times()
    return (
        elapsed,
        after.children_user + after.children_system - before.children_user - before.children_system,
    )
