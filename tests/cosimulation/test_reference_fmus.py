"""The Modelica Association's Reference FMUs, against the results that they carry.

BATTHERM_REFERENCE_FMUS names the folder that holds their `2.0` and `3.0`.
"""

import os
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from battherm.exporting import check_fmu
from battherm.scenario.runner import run

FOLDER = os.environ.get("BATTHERM_REFERENCE_FMUS")
IN_BOTH = ("BouncingBall", "Dahlquist", "Feedthrough", "Resource", "Stair", "VanDerPol")
NAMES = [*(f"{version}/{name}" for version in ("2.0", "3.0") for name in IN_BOTH), "3.0/StateSpace"]
pytestmark = pytest.mark.skipif(not FOLDER, reason="needs the Reference FMUs in BATTHERM_REFERENCE_FMUS")


def expected(fmu):
    """Its numeric results, with an array's elements as `y_1` and so on."""
    with zipfile.ZipFile(fmu) as archive:
        table = pd.read_csv(archive.open(f"extra/org.fmi-standard.fmi-ls-ref/{fmu.stem}_out.csv"))
    if fmu.stem == "StateSpace":
        table[["y_1", "y_2", "y_3"]] = table.pop("y").str.split(expand=True).astype(float)
    return table.select_dtypes(["number", "bool"]).astype(float)


def simulated(fmu, role, duration, step, folder):
    steps = {
        "model": f"simulate: {{name: s, model: {fmu}, every: {step} s, protocol: [{{for: {duration} s}}]}}",
        "component": f"cosimulate: {{name: s, components: {{a: {{model: {fmu}}}}}, "
        f"for: {duration} s, step: {step} s, every: {step} s}}",
    }
    (folder / "s.yaml").write_text(f"version: 1\nsteps:\n  - {steps[role]}\n", encoding="utf-8")
    table = pd.read_csv(run(folder / "s.yaml", folder / "out").folder / "s.csv", comment="#")
    return table.rename(
        columns=lambda name: name.split(" ")[0].removeprefix("a.").replace("[", "_").rstrip("]")
    )


@pytest.mark.parametrize("role", ["model", "component"])
@pytest.mark.parametrize("name", NAMES)
def test_it_gives_its_own_results(name, role, tmp_path):
    fmu = Path(FOLDER, f"{name}.fmu")
    wanted = expected(fmu)
    # Stair asks to end the run at 9 s.
    duration = 10 if fmu.stem == "Stair" else round(wanted["time"].iloc[-1], 6)
    found = simulated(fmu, role, duration, wanted["time"][1], tmp_path)
    # FMI 2 has fewer types to feed through.
    shared = [column for column in wanted if column in found or name != "2.0/Feedthrough"]
    assert len(shared) == len(set(found.columns) - {"h_ft"})  # an alias of h
    np.testing.assert_allclose(found[shared], wanted[shared], rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("role", ["model", "component"])
def test_roberts_gives_the_solution_of_its_equations(role, tmp_path):
    """It carries no result of its own."""

    def rates(_, y):
        first, third = -0.04 * y[0] + 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [first, -first - third, third]

    found = simulated(Path(FOLDER, "3.0/Roberts.fmu"), role, 0.4, 0.1, tmp_path)
    exact = solve_ivp(rates, (0, 0.4), [1, 0, 0], "Radau", found["time"], rtol=1e-10, atol=1e-14)
    np.testing.assert_allclose(found[["y1", "y2", "y3"]], exact.y.T, rtol=1e-3)


@pytest.mark.parametrize("name", [*NAMES, "3.0/Roberts"])
def test_it_passes_the_checks(name):
    checks = check_fmu(Path(FOLDER, f"{name}.fmu"))
    assert [check for check in checks if not check.passed or "not compared" in check.detail] == []
