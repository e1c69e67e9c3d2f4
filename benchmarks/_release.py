"""Runs the same command line with this battherm and with release 2ed00c8, which is taken from git."""

import json
import shutil
import subprocess
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from _processes import Cost, battherm_run, cost
from _settings import Unavailable

from battherm.compilers import cache
from battherm.files.locations import cache_folder

COMMIT = "2ed00c8"
_PARTS = ("orchestrator", "modelica", "scenarios")


def checkout() -> Path:
    """The release's files, in battherm's cache. It runs with the packages that are installed now."""

    def write(target: Path) -> None:
        archive = target.with_suffix(".zip")
        command = ["git", "archive", "--output", archive, COMMIT, *_PARTS]
        repository = Path(__file__).resolve().parents[1]
        if not shutil.which("git") or subprocess.run(command, cwd=repository, capture_output=True).returncode:
            raise Unavailable(f"the release needs git, and a clone whose history has {COMMIT}")
        with zipfile.ZipFile(archive) as files:
            files.extractall(target)

    return cache.entry(f"benchmark-release-{COMMIT}", "checkout", write)


def environment(own_cache: Path | None = None) -> dict[str, str]:
    """By default its cache lasts from one run of the benchmarks to the next."""
    return {
        "PYTHONPATH": str(checkout() / "orchestrator"),
        "BATTHERM_CACHE": str(own_cache or cache_folder() / f"benchmark-release-{COMMIT}" / "cache"),
    }


def run(
    scenario: Path, out: Path, environment: dict[str, str], options: Sequence[str | Path] = ()
) -> tuple[Cost, dict[str, Any]]:
    """The cost of one whole `battherm run`, and its results.json."""
    spent = cost(battherm_run(scenario, "--out", out, *options), out.parent, environment)
    return spent, json.loads((out / "results.json").read_text(encoding="utf-8"))


def figures(name: str, spent: Cost) -> dict[str, float]:
    return {f"{name} [s]": spent.seconds, f"{name}, peak memory [MB]": spent.megabytes}
