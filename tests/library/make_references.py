"""Simulates each example with OpenModelica, and stores the result that the tests hold the embedded compiler to.

Run it with `omc` on the PATH after a change of the physics, and review the difference.
Names limit it to those examples.
"""

import re
import sys
from pathlib import Path

import numpy as np

from battherm import Model
from battherm.files.locations import LIBRARY

FOLDER = Path(__file__).with_name("references")
EXAMPLES = (LIBRARY / "Examples" / "package.order").read_text().split()


def make(name):
    stop = float(re.search(r"StopTime = (\d+)", (LIBRARY / "Examples" / f"{name}.mo").read_text())[1])
    model = Model(f"BatteryThermal.Examples.{name}", compiler="openmodelica")
    time = np.linspace(0, stop, 41)
    header = f"Simulated by {model.compiler.version()}. Columns: time in s, and T in K."
    table = np.column_stack([time, model.simulate(time, {})["T"]])
    np.savetxt(FOLDER / f"{name}.csv", table, ["%g", "%.5f"], ",", header=header)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for example in sys.argv[1:] or EXAMPLES:
        make(example)
