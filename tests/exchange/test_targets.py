"""What is written for other tools. `benchmarks/exchange.py` runs it in PyBaMM and thevenin."""

import runpy
import subprocess
import sys
import types

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from battherm.errors import InputError
from battherm.exchange.targets import chosen_target, export_cell
from battherm.exporting import Pedigree
from battherm.model import Model
from battherm.scenario.runner import run

CIRCUIT = {
    "capacity": "3 Ah",
    "ocv": [3.0, 4.2],
    "Rdischarge": 0.02,
    "Rcharge": 0.02,
    "activationEnergy": 30e3,
    "Rpair": 0.01,
    "tauPair": [40.0],
}
LUMPED = {"mass": 0.05, "cp": 1000.0, "h": 20.0, "area": 0.004}


def arrhenius(kelvin):
    return np.exp(30e3 / 8.314462618 * (1 / kelvin - 1 / 298.15))


def exported(folder, target, model="LumpedCell", **values):
    cell = Model(model).with_values(CIRCUIT | (LUMPED if model == "LumpedCell" else {}) | values)
    return export_cell(cell, folder / f"cell.{'mat' if target == 'simscape' else 'py'}", target, Pedigree())


def test_thevenin_gets_the_battery_at_its_terminals(tmp_path):
    handed = exported(tmp_path, "thevenin", cellsInSeries=4, cellsInParallel=2, mass=0.4, soh=0.9)
    found = runpy.run_path(handed.files[0])["get_parameters"]()
    assert handed.left_out == {}
    assert [found["capacity"], found["ocv"](0.5), found["mass"] * found["Cp"]] == pytest.approx(
        [5.4, 14.4, 400]
    )
    assert found["h_therm"] * found["A_therm"] == pytest.approx(0.08)
    assert found["R0"](0.3, 270.0) == pytest.approx(0.04 * arrhenius(270.0))
    assert found["R1"](0.3, 330.0) * found["C1"](0.3, 330.0) == pytest.approx(40)


def test_pybamm_gets_a_rising_ocv_and_a_core_behind_its_surface(tmp_path, monkeypatch):
    network = {"Cth": 50.0, "Rcond": 2.0, "Rconv": 10.0}
    handed = exported(tmp_path, "pybamm", "TwoResistorCell", ocv=[3.0, 3.31, 3.3, 3.4], **network)
    monkeypatch.setitem(sys.modules, "pybamm", types.ModuleType("pybamm"))
    found = runpy.run_path(handed.files[0])
    assert (np.diff(found["OCV"]) > 0).all()
    assert "up to 5 mV" in handed.left_out["ocv"]
    assert [found[n] for n in ("HEAT_CAPACITY", "CELL_TO_SURFACE", "SURFACE_TO_AIR")] == pytest.approx(
        [50, 0.5, 0.1]
    )


def test_simscape_gets_the_same_tables_in_both_files(tmp_path):
    handed = exported(tmp_path, "simscape", Rcharge=0.015, dOCVdT=2e-4, entropicShift=True)
    assert "Simscape itself was not run" in handed.summary
    found, table = loadmat(handed.files[0], squeeze_me=True), pd.read_csv(handed.files[1])
    soc, kelvin = np.meshgrid(found["SOC_vec"], found["T_vec"], indexing="ij")
    np.testing.assert_allclose(found["V0_mat"], 3 + 1.2 * soc + 2e-4 * (kelvin - 298.15))
    np.testing.assert_allclose(found["R0_ch_mat"], 0.015 * arrhenius(kelvin))
    np.testing.assert_allclose(table["R1 [Ohm]"], 0.01 * arrhenius(table["T [K]"]))
    assert (found["AH"], found["thermal_mass"], set(table["tau1 [s]"])) == (3, 50, {40})


def test_a_cylinder_keeps_its_mean_temperature_and_its_loss_at_the_typical_rise(tmp_path):
    values = {"kRadial": 0.5, "h": 10.0, "hEnds": 0.0, "hNatural": 3.0}
    found = loadmat(exported(tmp_path, "simscape", "CylindricalCell", **values).files[0], squeeze_me=True)
    assert found["R_cell_to_surface"] == pytest.approx(1 / (8 * np.pi * 0.5 * 0.065), rel=0.05)
    assert found["G_surface_to_air"] == pytest.approx((10 + 3 * 10**0.25) * np.pi * 0.018 * 0.065, rel=1e-3)


EFFECTS = {
    "dOCVdT": 1e-4,
    "Rcharge": 0.01,
    "sensorLag": [9.0],
    "kCoolant": 0.1,
    "soh": 0.9,
    "RchargeAged": 0.05,
}


@pytest.mark.parametrize(
    ("target", "own"), [("pybamm", set()), ("thevenin", {"dOCVdT", "Rcharge"}), ("simscape", {"dOCVdT"})]
)
def test_what_a_target_cannot_hold_is_named(target, own, tmp_path):
    handed = exported(tmp_path, target, **EFFECTS)
    assert set(handed.left_out) == own | {"sensorLag", "kCoolant", "RchargeAged"}
    (notice,) = (notice for notice in handed.notices if notice.code == "not_exported")
    assert all(name in notice.message and name in handed.summary for name in handed.left_out)


@pytest.mark.parametrize(
    ("file", "target", "words"),
    [
        ("a.py", None, "needs a `target`"),
        ("a.fmu", "pybamm", "must end in .py"),
        ("pybamm.py", "pybamm", "hide"),
    ],
)
def test_a_file_must_suit_its_target(file, target, words):
    with pytest.raises(InputError, match=words):
        chosen_target(file, target)


def test_the_step_and_the_command_warn_of_defaults_and_refuse_a_pack(tmp_path):
    (tmp_path / "s.yaml").write_text("version: 1\nmodel: LumpedCell\nsteps: [export: {file: cell.mat}]")
    results = run(tmp_path / "s.yaml", tmp_path / "out")
    assert all((results.folder / name).exists() for name in ("cell.mat", "cell_tables.csv"))
    assert results.warnings[0]["severity"] == "serious"
    line = [sys.executable, "-m", "battherm", "export", "ZonePack", "--to", "a.py", "--target", "pybamm"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Export it as an FMU" in done.stderr) == (2, True)
