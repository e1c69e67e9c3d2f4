"""Whole calibrations of simulated cells, judged on runs that the campaign does not have."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from simulated_campaigns import Segment, random_cell, rest, unseen_errors, write_campaign, write_export

import battherm
from battherm.files.locations import SCENARIOS


@pytest.fixture(scope="module")
def lfp(tmp_path_factory):
    """A prismatic cell whose campaign also has a run with the fan off."""
    folder, cell = tmp_path_factory.mktemp("lfp"), random_cell("prismatic LFP", 7)
    write_campaign(cell, folder / "simulated")
    still = replace(cell, model=cell.model.with_values({"Rconv": 3 * cell.model.value("Rconv")}))
    write_export(folder / "simulated/fan_off.csv", still.log(cell.discharge(1.5, 35)))
    (folder / "out").mkdir()
    (folder / "out/scenario.yaml").write_text("# my own work")
    return cell, battherm.calibrate(folder / "simulated", cell.mass, cell.size, folder / "out")


def test_a_prismatic_lfp_cell_predicts_new_runs_as_well_as_it_says(lfp):
    cell, results = lfp
    real = np.mean(unseen_errors(cell, results.folder / "cell.fmu"))
    assert real < 0.15
    assert 1 / 2.5 < results.calibration["expected_rmse"] / real < 2.5
    found = {name: estimate.value for name, estimate in results.parameters.items()}
    assert found.get("Cth", found.get("cp", 0) * cell.mass) == pytest.approx(cell.heat_capacity, rel=0.25)
    assert found["activationEnergy"] == pytest.approx(cell.model.value("activationEnergy"), rel=0.15)


def test_each_file_is_used_or_has_a_reason(lfp):
    files = {entry["file"].rpartition("/")[2]: entry for entry in lfp[1].calibration["recordings"]}
    assert {name for name, entry in files.items() if not entry["used"]} == {"fan_off.csv", "test_9.csv"}
    assert "does not fit the others" in files["fan_off.csv"]["reason"]
    assert "chamber" in files["test_9.csv"]["reason"]


def test_the_report_opens_with_the_verdict_on_simulated_data(lfp):
    page = (lfp[1].folder / "report.html").read_text(encoding="utf-8")
    order = [
        "Expect an RMSE",
        "simulated runs",
        "your test rig",
        "Cut or set aside",
        "best unseen",
        "worst unseen",
    ]
    places = [page.index(words) for words in [*order, "<h2>Summary"]]
    assert places == sorted(places)
    assert json.loads((lfp[1].folder / "results.json").read_text("utf-8"))["calibration"]["simulated"]


def test_the_scenario_gives_the_same_model_and_replaces_no_edit(lfp, tmp_path):
    results = lfp[1]
    assert (results.folder / "previous/scenario_1.yaml").read_text() == "# my own work"
    again = battherm.run(results.folder / "scenario.yaml", tmp_path)
    for name, estimate in results.parameters.items():
        np.testing.assert_allclose(
            again.parameters[name].value, estimate.value, rtol=1e-4, atol=1e-9, err_msg=name
        )


def test_two_runs_agree_and_say_what_an_estimated_ocv_costs(tmp_path):
    cell = random_cell("pouch", 8)
    write_campaign(cell, tmp_path / "lab", slow=False, pulses=False)
    first, second = (
        battherm.calibrate(tmp_path / "lab", cell.mass, cell.size, tmp_path / name) for name in "ab"
    )
    assert first.calibration == second.calibration
    assert (first.folder / "parameters.yaml").read_text("utf-8") == (
        second.folder / "parameters.yaml"
    ).read_text("utf-8")
    assert "of the irreversible heat" in next(
        w["message"] for w in first.warnings if w["code"] == "estimated_ocv"
    )
    assert "C/20" in first.calibration["next_test"]
    assert max(unseen_errors(cell, first.folder / "cell.fmu")) < 0.2


def test_a_resistance_that_changes_its_shape_in_the_cold_gets_a_map(tmp_path):
    cell = random_cell("pouch", 10)
    warm = cell.model.value("Rdischarge")
    table = np.hstack([warm * np.array([[6], [5], [4], [2], [1.5]]), warm])
    maps = {"temperatureGrid": [273.15, 298.15], "Rdischarge": table, "Rcharge": table}
    cell = replace(cell, model=cell.model.with_values(maps | {"Rpair": np.array([0.3 * table] * 2)}))
    write_export(tmp_path / "slow.csv", cell.log(cell.slow_sweeps()[:3]))
    for seed, (rate, celsius) in enumerate((rate, celsius) for rate in (0.7, 1, 1.4) for celsius in (0, 25)):
        write_export(tmp_path / f"{seed}.csv", cell.log(cell.discharge(rate, celsius), seed))
    results = battherm.calibrate(tmp_path, cell.mass, cell.size, tmp_path / "out")
    assert results.parameters["temperatureGrid"].value == pytest.approx([273.15, 298.15])
    log = cell.log(cell.discharge(1.2, 10))
    assert (
        battherm.fitting.compare(
            battherm.Model(results.folder / "cell.fmu"), replace(log, soc=1.0), "predicted"
        )
        .errors["T_surface"]
        .rmse
        < 0.2
    )


def test_a_core_sensor_and_entropic_steps_are_used(tmp_path):
    cell = random_cell("prismatic LFP", 11)
    shifting = replace(cell, model=cell.model.with_values({"entropicShift": True}))
    steps = [Segment(720, c_rate=1), rest(3600), *(rest(7200, each, every=120) for each in (25, 40, 10, 25))]
    write_export(tmp_path / "steps.csv", shifting.log([rest(600, 25), *steps * 4]))
    write_export(tmp_path / "slow.csv", cell.log(cell.slow_sweeps()[:3]))
    for rate in (1.5, 2, 3):
        write_export(
            tmp_path / f"{rate}.csv", cell.log(cell.discharge(rate, 25), sensors=["T_surface", "T_core"])
        )
    results = battherm.calibrate(tmp_path, cell.mass, cell.size, tmp_path / "out")
    assert len(results.steps["entropic"]["points"]) == 4
    assert results.parameters["Cth"].value == pytest.approx(cell.heat_capacity, rel=0.1)


def test_a_bpx_file_gives_the_ocv(shared, tmp_path):
    (file,) = (path for path in (shared / "data/bpx").glob("*.json") if "lfp" in path.name.lower())
    published, cell = battherm.load_model(file), random_cell("pouch", 9)
    taken = {name: published.value(name) for name in ("capacity", "ocvGrid", "ocv")}
    small = {name: 7 * cell.model.value(name) for name in ("Rdischarge", "Rcharge", "Rpair", "Rconv")}
    cell = replace(cell, model=cell.model.with_values(taken | small | {"Cth": 40.0}))
    for rate in (1, 2, 3):
        write_export(tmp_path / f"{rate}.csv", cell.log(cell.discharge(rate, 25), rate))
    results = battherm.calibrate(
        sorted(tmp_path.iterdir()), "40 g", 18650, tmp_path / "out", parameters_from=file
    )
    assert results.parameters["ocv"].value == pytest.approx(published.value("ocv"))
    assert results.parameters["cp"].prior == pytest.approx(
        published.value("cp") * np.array([1 / 1.12, 1.12]), abs=1
    )
    assert results.calibration["expected_rmse"] < 0.5


@pytest.mark.parametrize(
    ("path", "size", "words"),
    [
        ("test_1.csv", "21700", "Run a full discharge"),
        ("tset_1.csv", "21700", "test_1.csv"),
        (".", "big", "--size"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, path, size, words):
    arguments = [SCENARIOS / "simulated" / path, "--mass", "70 g", "--size", size, "--out", tmp_path / "out"]
    done = subprocess.run(
        [sys.executable, "-m", "battherm", "calibrate", *arguments], capture_output=True, text=True
    )
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not (tmp_path / "out").exists()
