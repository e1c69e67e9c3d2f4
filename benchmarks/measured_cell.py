"""From lab files to an FMU: a warm `battherm run` on Phillip Kollmeyer's Panasonic 18650PF data.

It reads three MAT files, takes the OCV from the C/20 test, fits cp and h on US06, validates on HWFET, and
writes the FMU and the report. The figures are those of a whole process, the quickest of three after a first.
It needs `--data`, the folder that holds `panasonic_18650pf/`.
"""

import tempfile
from pathlib import Path

from _processes import battherm_run, warm_costs
from _settings import data_folder

SCENARIO = """\
version: 1
model: LumpedCell
parameters:
  mass: 0.0475 kg
  area: 0.00433 m^2
steps:
  - ocv:
      data: 25degC_c20.mat
      branch: discharge
  - fit:
      data: {file: 25degC_us06.mat, T_ambient: initial, soc: 100 %}
      estimate: [cp, h]
  - validate:
      data: {file: 25degC_hwfet.mat, T_ambient: initial, soc: 100 %}
  - export:
      file: panasonic.fmu
"""
TARGETS = {"Peak memory [MB]": ("<=", 500)}


def measure() -> dict[str, float]:
    data = data_folder("panasonic_18650pf") / "panasonic_18650pf"
    with tempfile.TemporaryDirectory() as name:
        Path(name, "cell.yaml").write_text(SCENARIO, encoding="utf-8")
        command = battherm_run("cell.yaml", "--data", data)
        [run] = warm_costs([command], Path(name), rounds=3)
    return {"Read, fit, validate and export [s]": run.seconds, "Peak memory [MB]": run.megabytes}
