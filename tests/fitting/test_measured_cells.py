"""The shipped scenarios of two measured cells, against separate NumPy fits to the same files."""

import pytest

import battherm
from battherm import labdata
from battherm.files.locations import SCENARIOS
from battherm.fitting.uncertainty.sensor_errors import resolution


def serious(results):
    return [warning["message"] for warning in results.warnings if warning["severity"] == "serious"]


def test_each_rate_of_the_samsung_is_predicted_from_the_others(shared, tmp_path):
    results = battherm.run(SCENARIOS / "samsung_30q.yaml", tmp_path, data=shared / "data")
    for rate, reference in {"1C": 0.18, "2C": 0.08, "3C": 0.09, "4C": 0.20}.items():
        (unseen,) = results.steps[f"unseen_{rate}"]["errors"]
        assert unseen["rmse"] < reference + 0.05
        assert unseen["file"] not in [error["file"] for error in results.steps[f"without_{rate}"]["errors"]]
    assert 800 < results.parameters["cp"].value < 1300
    assert not {"implausible", "misfit"} & {warning["code"] for warning in results.warnings}


def test_the_core_of_the_a123_lies_in_its_band_and_is_met_once_it_is_fitted(shared, tmp_path):
    results = battherm.run(SCENARIOS / "a123_26650.yaml", tmp_path, data=shared / "data")
    blind, fitted = (
        {error["channel"]: error for error in results.steps[step]["errors"]}
        for step in ("core_from_surface", "validate")
    )
    assert blind["T_core"]["coverage"] > 0.9
    assert [fitted[name]["rmse"] for name in ("T_surface", "T_core")] == pytest.approx([0.19, 0.26], abs=0.03)
    found = {name: results.parameters[name].value for name in ("cp", "kRadial", "h")}
    assert found == pytest.approx({"cp": 96 / 0.076, "kRadial": 0.46, "h": 44}, rel=0.03)
    assert serious(results) == []


@pytest.mark.parametrize("trip", ["TripA02", "TripA25", "TripB11"])
def test_the_bmw_logs_whole_degrees(shared, trip):
    assert resolution(labdata.read(shared / f"data/bmw_i3/{trip}.csv")["T_max"]) == pytest.approx(1)
