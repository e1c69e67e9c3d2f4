import json

import pandas as pd
import pytest
from fitting.closed_forms import LOSS, heat_pulse, rise

from battherm.errors import InputError
from battherm.labdata import write_csv
from battherm.scenario import parameter_file
from battherm.scenario.runner import run

HEAD = """\
version: 1
model: LumpedCell
parameters: {mass: 0.1 kg, area: 0.01 m2, cp: 500 J/(kg K), h: 10 W/(m2 K)}
steps:
"""


@pytest.fixture
def steps(tmp_path):
    write_csv(tmp_path / "pulse.csv", heat_pulse().channels)

    def run_steps(*lines):
        (tmp_path / "s.yaml").write_text(HEAD + "".join(f"  - {line}\n" for line in lines), encoding="utf-8")
        return run(tmp_path / "s.yaml", tmp_path / "out")

    return run_steps


def test_what_is_fitted_reaches_later_steps_and_is_stored(steps):
    results = steps("fit: {estimate: [cp, h], data: pulse.csv}", "validate: {data: pulse.csv, limit: 0.03 K}")
    stored = json.loads((results.folder / "results.json").read_text(encoding="utf-8"))
    low, high = stored["parameters"]["cp"]["ci95"]
    assert 990 < low < 1000 < high < 1010
    assert stored["steps"]["validate"]["errors"][0]["rmse"] == pytest.approx(0.02, rel=0.1)
    assert stored["steps"]["fit"]["correlations"]["parameters"] == ["cp", "h"]
    assert results.failure is None
    table = pd.read_csv(results.folder / "validate.csv")
    assert (table["T_surface_model [degC]"] - table["T_surface [degC]"]).abs().max() < 0.1


@pytest.mark.parametrize("limit", ["0.5 K", "{max: 1 K}", "{rmse_loaded: 0.5 K}"])
def test_a_missed_limit_is_a_failure_that_names_the_file(steps, limit):
    assert "pulse.csv: T_surface" in steps(f"validate: {{data: pulse.csv, limit: {limit}}}").failure


def test_a_prior_a_window_and_a_band_reach_the_files(steps):
    results = steps(
        "fit: {estimate: [cp, h], priors: {cp: [0.8 kJ/(kg K), 1.3 kJ/(kg K)]}, data: pulse.csv}",
        "validate: {data: {file: pulse.csv, window: [0 s, 50 min]}, per_recording: sensor_offset}",
    )
    stored = json.loads((results.folder / "results.json").read_text(encoding="utf-8"))
    assert stored["parameters"]["cp"]["prior"] == [800, 1300]
    assert parameter_file.read(results.folder / "parameters.yaml").estimates["cp"].prior == (800, 1300)
    (error,) = stored["steps"]["validate"]["errors"]
    assert (error["file"], error["label"]) == ("pulse.csv", "pulse.csv (0 to 3000 s)")
    table = pd.read_csv(results.folder / "validate.csv")
    inside = table["T_surface [degC]"].between(table["T_surface_low [degC]"], table["T_surface_high [degC]"])
    assert 0.85 < inside.mean() == pytest.approx(error["coverage"], abs=0.005)


def test_a_simulated_peak_has_a_band_that_holds_the_closed_form(steps):
    simulate = "simulate: {bands: on, every: 20 s, protocol: [{heat: 4 W, T_ambient: 300 K, for: 1000 s}]}"
    results = steps("fit: {estimate: [cp, h], data: pulse.csv}", simulate)
    low, high = results.steps["simulate"]["maximum_band"]["T_surface"]
    assert low < 300 + 4 / LOSS * rise(1000.0) < high < low + 0.3
    with pytest.raises(InputError, match="still in force"):
        steps("fit: {estimate: [cp, h], keep: h, data: pulse.csv}", simulate)


def test_only_what_is_kept_reaches_later_steps(steps):
    found = steps("fit: {estimate: [cp, h], keep: cp, data: pulse.csv}").parameters
    assert (found["cp"].source, found["h"].source, found["h"].value) == ("fit", "given", 10)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("fit: {estimate: [cpp], data: pulse.csv}", "Did you mean 'cp'"),
        ("fit: {estimate: [cp], keep: h, data: pulse.csv}", "'h' is not estimated"),
        ("fit: {estimate: [cp], profile: h, data: pulse.csv}", "'h' is not estimated"),
        ("fit: {estimate: [cp], bounds: {cp: [1 W, 2 W]}, data: pulse.csv}", "cp"),
        ("fit: {estimate: [cp], priors: {cp: [800, 1300]}, data: pulse.csv}", "unit"),
        ("fit: {estimate: [cp], priors: {h: [1 W, 2 W]}, data: pulse.csv}", "'h' is not estimated"),
        ("fit: {estimate: [cp], per_recording: offset, data: pulse.csv}", "sensor_offset"),
        ("fit: {estimate: [cp], fan_switches: 2, data: pulse.csv}", "has no fan"),
        ("fit: {estimate: [cp], rig: {noise: 0.1 K}}", "protocol"),
        ("validate: {data: pulse.csv, channels: T_core}", "no output 'T_core'"),
        ("validate: {data: pulse.csv, limit: {voltage_rmse: 10 mV}}", "would test nothing"),
    ],
)
def test_a_mistake_is_named_with_its_line(steps, step, words):
    with pytest.raises(InputError, match=rf"s\.yaml:5.*{words}"):
        steps(step)
