"""A sweep of `TwoResistorCell` on a made-up drive cycle of 4,800 s whose current changes every second."""

from pathlib import Path

import numpy as np
from _settings import sized

from battherm.labdata import write_csv

CASES = sized(10_000, tiny=40)
# Enough to build all that a long sweep needs.
WARM_UP_CASES = 40
_SCENARIO = """\
version: 1
model: TwoResistorCell
parameters: {{capacity: 6.5 Ah, ocv: [3.0 V, 4.1 V], Rdischarge: 5 mOhm, Rcharge: 5 mOhm, dOCVdT: -0.1 mV/K}}
steps:
  - sweep:
      samples: {cases}
      latin_hypercube:
        Cth: {{from: 200 J/K, to: 350 J/K}}
        Rconv: {{from: 1 K/W, to: 6 K/W}}
        T_ambient: {{from: 0 degC, to: 40 degC}}
      protocol:
        - profile: {{file: drive.csv, discharge: positive}}
"""


def write(folder: Path, cases: int) -> Path:
    clock = np.arange(4801.0)
    current = 3 + 8 * np.sin(clock / 20) + np.random.default_rng(0).normal(0, 4, len(clock))
    write_csv(folder / "drive.csv", {"time": clock, "current": current})
    (folder / "sweep.yaml").write_text(_SCENARIO.format(cases=cases), encoding="utf-8")
    return folder / "sweep.yaml"
