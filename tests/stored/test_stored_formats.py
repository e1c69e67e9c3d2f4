"""What an earlier release stored has to open whole. The files in version_1 are never edited."""

import json
from pathlib import Path

import numpy as np
import pytest

import battherm
from battherm.scenario import parameter_file
from battherm.scenario.plain import plain

STORED = Path(__file__).with_name("version_1")
RESULTS = json.loads((STORED / "results.json").read_text(encoding="utf-8"))


def keys(tree, path=()):
    if not isinstance(tree, dict):
        return {path}
    return {key for name, branch in tree.items() for key in keys(branch, (*path, name))}


def test_the_scenario_runs_and_its_results_keep_every_key(tmp_path):
    results = battherm.run(STORED / "scenario.yaml", tmp_path)
    assert keys(RESULTS) <= keys(json.loads((tmp_path / "results.json").read_text(encoding="utf-8")))
    assert results.steps["steady"]["outputs"]["T_core"] == pytest.approx(300 + 1.5 + 3, abs=0.02)
    for name, stored in RESULTS["parameters"].items():
        # An aged table that is not given is the new one.
        is_unmeasured = stored["source"] == "default" and name.endswith("Aged") and name != "sohAged"
        expected = RESULTS["parameters"][name.removesuffix("Aged")] if is_unmeasured else stored
        found = np.ravel(results.parameters[name].value)
        np.testing.assert_allclose(
            found, np.resize(expected["value"], np.size(stored["value"])), rtol=5e-3, err_msg=name
        )


def test_the_parameters_open_with_their_sources_and_intervals():
    estimates = plain(parameter_file.read(STORED / "parameters.yaml").estimates)
    assert estimates == {name: e for name, e in RESULTS["parameters"].items() if e["source"] != "default"}
    assert battherm.load_model(STORED / "parameters.yaml").value("capacity") == 23400
