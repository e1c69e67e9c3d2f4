"""`CellPack` in scenarios: a calibrated cell, warnings, sweeps, the map, the reduction and measured cells."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest

from battherm import load_model
from battherm.errors import InputError
from battherm.files.locations import SCENARIOS
from battherm.model import Model
from battherm.protocols import Segment, record
from battherm.scenario.runner import run

CIRCUIT = "capacity: 3 Ah, ocv: [3 V, 4 V], Rdischarge: 20 mOhm, Rcharge: 20 mOhm"
PAIR = "nSeries: 1, nParallel: 2"
HEATED = (
    "simulate: {every: 1 h, protocol: [{heat: 2 W, T_ambient: 25 degC, for: 100 s}, {heat: 2 W, for: 9 h}]}"
)


def run_text(folder, parameters, *steps, cell=None):
    if cell:
        (folder / "cell.yaml").write_text(
            f"version: 1\nmodel: {cell[0]}\nparameters: {{{CIRCUIT}, {cell[1]}}}"
        )
    lines = ["version: 1", "model: CellPack", *["parameters_from: cell.yaml"] * bool(cell)]
    lines += [f"parameters: {{{parameters}}}", "steps:", *(f"  - {step}" for step in steps)]
    (folder / "pack.yaml").write_text("\n".join(lines))
    return results_of(folder / "pack.yaml", folder)


def results_of(scenario, folder, **options):
    run(scenario, folder / "out", compiler="embedded", **options)
    return json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))


def messages(results):
    return " ".join(warning["message"] for warning in results["warnings"])


@pytest.mark.parametrize(
    ("name", "values", "capacity", "resistance"),
    [
        ("LumpedCell", "mass: 50 g, cp: 1000 J/(kg*K), h: 30 W/(m2.K)", 50, 0),
        ("TwoResistorCell", "Cth: 60 J/K, Rcond: 2 K/W, Rconv: 3 K/W", 60, 2),
        (
            "CylindricalCell",
            "mass: 46 g, kRadial: 0.5 W/(m.K), height: 65 mm, h: 30 W/(m2.K)",
            46,
            1 / (8 * np.pi * 0.5 * 0.065),
        ),
    ],
)
def test_a_pack_takes_a_calibrated_cell_without_its_rig(tmp_path, name, values, capacity, resistance):
    cell = name, f"{values}, kCoolant: 5 W/K, sensorCoupling: 0.5"
    results = run_text(tmp_path, f"{PAIR}, kAir: 0.1 W/K", HEATED, cell=cell)
    assert results["parameters"]["Cth"]["value"] == pytest.approx(capacity)
    assert results["steps"]["simulate"]["outputs"]["T_max"] == pytest.approx(
        298.15 + 10 + resistance, abs=1e-3
    )
    assert re.search(r"does not use (h|Rconv), kCoolant.*does not use sensorCoupling", messages(results))
    assert ("rest on defaults of the cell's model: Cth" in messages(results)) == (name == "CylindricalCell")


def test_a_step_s_pack_takes_the_scenario_s_cell(tmp_path):
    (tmp_path / "s.yaml").write_text(f"""version: 1
model: LumpedCell
parameters: {{mass: 50 g, cp: 1000 J/(kg*K)}}
steps:
  - simulate: {{model: CellPack, parameters: {{{PAIR}, kAir: 0 W/K}}, protocol: [{{heat: 2 W, for: 100 s}}]}}""")
    assert results_of(tmp_path / "s.yaml", tmp_path)["steps"]["simulate"]["outputs"][
        "T_max"
    ] == pytest.approx(300.15)


def test_values_of_several_cells_together_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"values of one cell.*cellsInSeries = 6"):
        run_text(tmp_path, PAIR, HEATED, cell=("LumpedCell", "cellsInSeries: 6"))


def test_a_plate_without_a_flow_and_a_flow_without_a_temperature_are_warned_of(tmp_path):
    assert "no coolant flows" in messages(run_text(tmp_path, f"{PAIR}, kPlate: 1 W/K", HEATED))
    flowing = HEATED.replace("for: 9 h", "for: 9 h, inputs: {massFlow: 5 g/s}")
    assert "the coolant is at 25 °C" in messages(run_text(tmp_path, PAIR, flowing))
    given = run_text(
        tmp_path, f"{PAIR}, kPlate: 1 W/K", flowing.replace("5 g/s", "5 g/s, T_coolant: 20 degC")
    )
    assert not re.search("no coolant flows|the coolant is at", messages(given))


def test_a_sweep_varies_the_flow_and_its_temperature(tmp_path):
    grid = "grid: {massFlow: [1 g/s, 4 g/s], T_coolant: [15 degC]}, outputs: T_outlet"
    run_text(tmp_path, f"{PAIR}, kAir: 0 W/K", HEATED.replace("simulate: {", f"sweep: {{{grid}, "))
    final = pd.read_csv(tmp_path / "out" / "sweep.csv").filter(regex="final").to_numpy().ravel()
    assert final == pytest.approx(15 + 2 / 3400 / np.array([1e-3, 4e-3]), abs=1e-3)


def test_the_map_opens_at_the_hottest_moment_and_a_c_rate_counts_the_cells(tmp_path):
    step = "simulate: {every: 10 s, protocol: [{current: 1C, for: 10 min}, {for: 1 h}]}"
    results = run_text(tmp_path, f"{PAIR}, {CIRCUIT}, Cth: 50 J/K, resistanceFactor: [1, 2]", step)
    simulated = results["steps"]["simulate"]
    assert simulated["hottest"] == {"cell": 2, "group": 1, "place": 2, "time": 600}
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    charts = [json.loads(html.unescape(text)) for text in re.findall("data-chart='([^']*)'", page)]
    [chart] = [each for each in charts if "sliders" in each["layout"]]
    [slider] = chart["layout"]["sliders"]
    assert slider["steps"][slider["active"]]["label"] == "10 min"
    assert chart["data"][0]["z"][1][0] == pytest.approx(simulated["maximum"]["T_max"] - 273.15, abs=1e-3)
    assert slider["steps"][0]["args"][0]["z"][1] == [[4], [2]]


def test_a_pack_exports_for_every_platform_and_its_fmu_takes_no_c_rate(tmp_path):
    run_text(tmp_path, f"{PAIR}, {CIRCUIT}, resistanceFactor: [1, 2]", "export: {file: pack.fmu}")
    exported = Model(tmp_path / "out" / "pack.fmu")
    assert exported.simulate(np.zeros(1), {"current": 3.0})["I_cells"][0] == pytest.approx([2, 1])
    with pytest.raises(InputError, match="Give currents in A"):
        record(exported, [Segment(10.0, c_rate=1.0)], every=10.0)


def test_preheating_shortens_a_cold_charge(tmp_path):
    steps = results_of(SCENARIOS / "pack_fast_charge.yaml", tmp_path)["steps"]
    assert steps["preheated"]["duration"] < steps["cold"]["duration"] / 2
    assert steps["preheated"]["maximum"]["V_cellMax"] < 4.202


def test_a_reduced_pack_follows_the_full_one_at_another_flow(tmp_path):
    values = f"nSeries: 13, nParallel: 2, {CIRCUIT}, Cth: 50 J/K, kPlate: 0.5 W/K, massFlowNominal: 4 g/s"
    values += ", resistanceScatter: 5 %, capacityScatter: 2 %, Rrail: 0.5 mOhm, Rlink: 1 mOhm, soh: 0.9"
    reduced = run_text(tmp_path, values, "reduce: {file: small.fmu}")["steps"]["reduce"]
    assert (reduced["model"], reduced["states"]) == ("ReducedPack", 10)
    assert (
        max(error["max"] for error in reduced["errors"] if error["channel"] != "voltage") < 0.6
    )  # a tenth of the rise
    time, inputs = np.array([0, 1500.0]), {"current": 9.0, "massFlow": 0.003, "T_coolant": 290.0}
    full = load_model(tmp_path / "out" / "parameters.yaml", "embedded").simulate(time, inputs)
    small = Model(tmp_path / "out" / "small.fmu").simulate(time, inputs)
    for name, allowed in {
        "T_max": 0.3,
        "T_min": 0.3,
        "soc": 1e-4,
        "voltage": 0.1,
        "Q_coolant": 1,
        "Q_lost": 0.1,
    }.items():
        assert small[name][-1] == pytest.approx(full[name][-1], abs=allowed), name


def test_the_measured_pair_is_predicted_from_its_cells_tables(tmp_path, shared):
    results = results_of(SCENARIOS / "pack_parallel_pair.yaml", tmp_path, data=shared / "data")
    for error in results["steps"]["current_sharing"]["errors"]:
        assert error["rmse"] < 0.03
        assert error["rmse_even"] == pytest.approx(0.073, abs=1e-3)


def test_tables_give_the_mean_curves_and_each_cell_s_factor(tmp_path):
    (tmp_path / "a.csv").write_text("soc,ocv,resistance\n0,3,0.01\n1,4,0.02\n")
    (tmp_path / "b.csv").write_text("resistance;soc;ocv\n0,06;1;4,2\n0,03;0;3\n")
    found = run_text(tmp_path, PAIR, "cell_tables: {files: [a.csv, b.csv]}")["parameters"]
    assert found["resistanceFactor"]["value"] == pytest.approx([0.5, 1.5])
    assert found["ocv"]["value"] == pytest.approx([3, 4.1])
    assert np.ravel(found["Rcharge"]["value"]) == pytest.approx([0.02, 0.04])


@pytest.mark.parametrize(
    ("table", "files", "message"),
    [
        ("soc,ocv,resistance\n0,3,0.01\n100,4,0.02", "a.csv, a.csv", "For per cent"),
        ("soc,ocv,dcr\n0,3,0.01\n1,4,0.02", "a.csv, a.csv", "no column 'resistance'"),
        ("soc,ocv,resistance\n0,3,0.01\n1,4", "a.csv, a.csv", "a.csv:3: 'resistance' is no number"),
        ("", "a.csv, a.csv", "no column 'soc'"),
        ("soc,ocv,resistance\n0,3,0.01\n1,4,0.02", "a.csv", "1 files for 2 cells"),
    ],
)
def test_a_bad_table_is_named(tmp_path, table, files, message):
    (tmp_path / "a.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        run_text(tmp_path, PAIR, f"cell_tables: {{files: [{files}]}}")
