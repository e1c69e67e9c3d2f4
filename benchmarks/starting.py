"""A warm `battherm run` of a small scenario, and `battherm --help`, beside importing the usual libraries.

The scenario reads the 4,800 s drive cycle from a file, simulates the cell of `drive_cycle`, and writes its
table and report. Each figure is a whole process, the quickest of five after a first.
"""

import sys
import tempfile
from pathlib import Path

import _cell
import _scenario
from _processes import BATTHERM, battherm_run, warm_costs

TARGETS = {
    "The run against the imports [times]": ("<=", 2),
    "--help against the imports [times]": ("<=", 1 / 3),
}


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        commands = [
            [sys.executable, "-c", "import numpy, scipy.optimize, pandas, fmpy"],
            battherm_run(_scenario.write(Path(name), _cell.SECONDS)),
            [*BATTHERM, "--help"],
        ]
        imports, run, help_ = warm_costs(commands, Path(name))
    return {
        "Importing numpy, scipy.optimize, pandas and fmpy [s]": imports.seconds,
        "battherm run [s]": run.seconds,
        "battherm run, peak memory [MB]": run.megabytes,
        "battherm --help [s]": help_.seconds,
        "The run against the imports [times]": run.seconds / imports.seconds,
        "--help against the imports [times]": help_.seconds / imports.seconds,
    }
