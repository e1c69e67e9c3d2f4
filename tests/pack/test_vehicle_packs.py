"""What a pack in a car adds: an uneven start, busbars and a chiller. Expected values are closed forms."""

import numpy as np
import pytest

from battherm import Model, load_model
from battherm.files.locations import SCENARIOS
from battherm.fitting import compare, fit
from battherm.labdata import Recording
from battherm.scenario.runner import run

TIME, AIR = np.arange(0, 7200.0, 10), 290.0
SHARES, RATES = np.array([0.2, 0.5, 0.3]), np.array([1e-4, 0.5e-4, 2e-4])
LOSSES = 40000 * SHARES * RATES


def unlinked(**values):
    zones = {"Cth": 40000, "massShare": SHARES, "kZone": 0, "kAmbient": LOSSES, "thermostat": False}
    return Model("ZonePack").with_values(zones | values)


def cool_down(starts, channels):
    zones = AIR + np.array(starts) * np.exp(-np.outer(TIME, RATES))
    levels = {"T_min": zones.min(axis=1), "T_mean": zones @ SHARES, "T_max": zones.max(axis=1)}
    logged = {name: levels[name] for name in channels}
    return Recording("log", {"time": TIME, "T_ambient": np.full(len(TIME), AIR), **logged})


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pack_starts_with_its_logged_spread_and_mean(sign):
    found = compare(unlinked(), cool_down(sign * np.array([11, 16, 10]), ["T_min", "T_mean", "T_max"]))
    assert list(found.errors) == ["T_max", "T_mean", "T_min"]
    assert max(error.max for error in found.errors.values()) < 0.03
    assert not found.notices


@pytest.mark.parametrize("channels", [["T_min", "T_max"], ["T_mean", "T_max"]])
def test_two_readings_are_enough_for_a_spread(channels):
    found = compare(unlinked(), cool_down([14, 16, 10], channels))
    for name in channels:
        assert found.predicted[name][0] == pytest.approx(found.measured[name][0], abs=0.03)


def test_a_fit_from_an_uneven_start_finds_the_loss():
    log = cool_down([11, 16, 10], ["T_min", "T_mean", "T_max"])
    found = fit(unlinked(kAmbient=2 * LOSSES), log, ["sum(kAmbient)"], starts=1)
    np.testing.assert_allclose(found.model.value("kAmbient"), LOSSES, rtol=0.01)


def test_whole_degrees_that_are_one_apart_are_no_spread():
    steady = {"T_ambient": AIR, "T_min": AIR, "T_max": AIR + 1}
    log = Recording(
        "log", {"time": TIME} | {name: np.full(len(TIME), level) for name, level in steady.items()}
    )
    assert not np.any(compare(unlinked(), log).model.value("dT_start"))


def test_a_given_spread_is_a_difference_in_any_unit():
    found = unlinked(dT_start=["0 K", "2 degC", "0 K"], T_start=300).simulate(TIME[:2], {}, ["T_zone"])
    assert found["T_zone"][0] == pytest.approx([300, 302, 300])


@pytest.mark.parametrize(
    ("name", "firsts"),
    [("PackInCabin", {"T_min": 295, "T_max": 300, "T_cabin": 320}), ("Module", {"T_min": 295, "T_max": 300})],
)
def test_a_cabin_and_a_module_start_as_logged(name, firsts):
    time = np.arange(10.0) / 100
    log = Recording(
        "log", {"time": time} | {n: np.full(10, v) for n, v in (firsts | {"T_ambient": AIR}).items()}
    )
    found = compare(Model(name), log)
    assert {name: found.predicted[name][0] for name in firsts} == pytest.approx(firsts, abs=0.01)


def test_the_busbars_heat_goes_to_zone_1_and_adds_nothing_to_the_total():
    # 10 A for 100 s make 1000 J in 0.1 Ohm, of which 400 J are the busbars'.
    pack = unlinked(kAmbient=0, Rdischarge=0.1, Rbusbar=0.04, T_start=300)
    zones = pack.simulate(np.array([0.0, 100]), {"current": 10}, ["T_zone"])["T_zone"][-1]
    np.testing.assert_allclose((zones - 300) * 40000 * SHARES, [400, 0, 0] + 600 * SHARES, rtol=1e-3)


@pytest.mark.parametrize(("fan", "conductance"), [(0, 1), (1, 9)])
def test_the_chiller_cools_while_the_fan_is_on(fan, conductance):
    pack = unlinked(kAmbient=0, kAmbientFan=0, kCoolant=1, kChiller=8, T_start=300)
    found = pack.simulate(TIME, {"fan": fan, "T_coolant": 280}, ["T_mean"])["T_mean"]
    np.testing.assert_allclose(found, 280 + 20 * np.exp(-conductance * TIME / 40000), atol=0.005)


def test_the_bmw_pack_predicts_two_other_trips_with_values_that_a_pack_could_have(shared, tmp_path):
    results = run(SCENARIOS / "pack_bmw_i3.yaml", tmp_path, data=shared / "data")
    assert max(error["rmse"] for error in results.steps["validate"]["errors"]) < 0.9
    # 96 cells of 1.8 kg with their frames, at 800 to 1300 J/(kg K).
    assert 150e3 < load_model(tmp_path / "parameters.yaml").value("Cth") < 260e3
