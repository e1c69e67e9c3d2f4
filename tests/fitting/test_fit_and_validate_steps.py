import json

import pandas as pd
import pytest
from fitting.closed_forms import heat_pulse

from battherm.errors import InputError
from battherm.labdata import write_csv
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


@pytest.mark.parametrize("limit", ["0.5 K", "{max: 1 K}"])
def test_a_missed_limit_is_a_failure_that_names_the_file(steps, limit):
    assert "pulse.csv: T_surface" in steps(f"validate: {{data: pulse.csv, limit: {limit}}}").failure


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
        ("fit: {estimate: [cp], fan_switches: 2, data: pulse.csv}", "has no fan"),
        ("fit: {estimate: [cp], rig: {noise: 0.1 K}}", "protocol"),
        ("validate: {data: pulse.csv, channels: T_core}", "no output 'T_core'"),
        ("validate: {data: pulse.csv, limit: {voltage_rmse: 10 mV}}", "would test nothing"),
    ],
)
def test_a_mistake_is_named_with_its_line(steps, step, words):
    with pytest.raises(InputError, match=rf"s\.yaml:5.*{words}"):
        steps(step)
