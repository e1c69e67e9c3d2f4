"""The batched form against the FMU that it was made with."""

import numpy as np
import pytest
from own_models import own_model

from battherm import InputError, Model, RunError
from battherm.model import batches
from battherm.model.catalogue import model_descriptions
from battherm.runtime import BatchCase

TIME = np.r_[np.arange(0.0, 600), 600 + 60 * np.arange(60)]
WAVE = np.sin(TIME / 13) + np.random.default_rng(0).normal(0, 0.3, len(TIME)) * (TIME < 600)
INPUTS = {
    "current": 25 * WAVE + 4,
    "T_ambient": 298.0,
    "speed": 12 + 5 * WAVE,
    "T": 306 + 8 * WAVE,
    "solar": 500.0,
}
CIRCUIT = {
    "ocv": [3.1, 3.6, 3.8, 4.2],
    "dOCVdT": [-3e-4, 1e-4, 0.0],
    "temperatureGrid": [280.0, 300.0, 320.0],
    "Rdischarge": [[0.02, 0.01, 0.006], [0.012, 0.006, 0.004], [0.012, 0.006, 0.004]],
    "Rcharge": 0.005,
    "tauPair": [8.0],
    "soc_start": 0.9,
}
SIZES = {"CoreInShell": {"meshCells": 1, "shellCells": 0}, "Module": {"nCells": 4}}


def in_lanes(model, inputs, outputs, cases, accuracy=0.01, time=TIME):
    """None for a case that the lanes leave to the FMU."""
    batch = [BatchCase(case, inputs) for case in cases]
    found = model.fmu.lanes().play(model.values, time, batch, outputs, accuracy)
    return [each and each.outputs for each in found]


def assert_like_the_fmu(model, inputs, outputs, cases, accuracy=0.01, time=TIME):
    for case, found in zip(cases, in_lanes(model, inputs, outputs, cases, accuracy, time), strict=True):
        expected = model.simulate(time, inputs, outputs, **case)
        for name in outputs:
            assert found[name] == pytest.approx(expected[name], abs=accuracy, rel=accuracy / 300), (
                case,
                name,
            )


@pytest.mark.parametrize("name", model_descriptions())
def test_every_shipped_model_agrees_with_its_fmu(name):
    model = Model(name, compiler="embedded").with_values(SIZES.get(name, {}))
    parameters, outputs = model.info.parameters, model.info.outputs
    inputs = {key: row for key, row in INPUTS.items() if key in model.info.inputs}
    varied = next(each for each in ("T_start", "vehicleMass", "T_on") if each in parameters)
    cases = [{varied: model.value(varied) + step} for step in np.linspace(-1.5, 9, 11)]
    names = [key for key, output in outputs.items() if output.unit == "K" and len(output.shape) < 2] or list(
        outputs
    )
    for case, found in zip(cases, model.simulate_many(TIME, inputs, names, cases), strict=True):
        expected = model.simulate(TIME, inputs, names, **case)
        for key in names:
            allowed = 1e-3 if outputs[key].unit == "K" else 1e-4 * np.ptp(expected[key])
            assert found[key] == pytest.approx(expected[key], abs=allowed), (case, key)


@pytest.fixture(scope="module")
def cell():
    effects = {
        "hNatural": 3.0,
        "emissivity": 0.9,
        "sensorLag": [5.0],
        "diffusionTime": [100.0],
        "hysteresis": 0.01,
    }
    dependence = {"tafelVoltage": 0.08, "Rohmic": 0.002, "mapCurrent": 5.0, "mass": 0.15}
    return Model("CylindricalCell", compiler="embedded").with_values(CIRCUIT | effects | dependence)


@pytest.mark.parametrize("accuracy", [0.01, 0.001])
@pytest.mark.parametrize("load", [{"current": INPUTS["current"]}, {"power": 60 * WAVE + 10}])
def test_lanes_at_different_table_points_keep_the_stated_accuracy(cell, load, accuracy):
    cases = [{"soc_start": 1 - k / 40, "T_start": 275.0 + 5 * k, "kRadial": 0.3 * (k + 1)} for k in range(9)]
    assert_like_the_fmu(cell, load, ["T_surface", "T_core", "voltage"], cases, accuracy)


def test_one_case_with_a_stated_accuracy_takes_another_step_to_the_same_result():
    cell = Model("LumpedCell", compiler="embedded").with_values(CIRCUIT)
    tight, cheap = (
        m.simulate(TIME, {"current": INPUTS["current"]})["T_surface"]
        for m in (cell, cell.with_accuracy(0.01))
    )
    assert 0 < np.abs(cheap - tight).max() < 0.01 < 1 < np.ptp(tight)
    with pytest.raises(InputError, match="accuracy"):
        cell.with_accuracy(0)


def test_thermostats_switch_each_at_its_own_time():
    pack = Model("ZonePack", compiler="embedded").with_values({"thermostat": True, "Cth": 2000.0})
    cases = [{"T_fanOn": 303.0 + k, "T_fanOff": 302.0 + k} for k in range(8)]
    assert_like_the_fmu(pack, {"Q_extra": 25.0}, ["T_max", "T_min"], cases)
    switches = [
        np.abs(np.diff(each["fan_on"])).sum() for each in in_lanes(pack, {"Q_extra": 25.0}, ["fan_on"], cases)
    ]
    assert min(switches) >= 4 and len(set(switches)) > 2


def test_a_lane_that_fails_leaves_the_others_right():
    cell = Model("LumpedCell", compiler="embedded").with_values({"ocv": [3.0, 4.0]})
    time, load = np.arange(0.0, 200), {"power": 300.0}
    cases = [{"Rdischarge": ohms} for ohms in (1e-3, 0.011, 0.1, 2e-3, -1.0)]
    found = in_lanes(cell, load, ["T_surface"], cases, time=time)
    assert [each is None for each in found] == [False, True, True, False, True]
    assert found[3]["T_surface"] == pytest.approx(
        cell.simulate(time, load, **cases[3])["T_surface"], abs=0.01
    )
    results = batches.play(cell, time, [BatchCase(case, load) for case in cases], ["T_surface"], 0.01)
    assert "cannot deliver" in str(results[1]) and "outside the range" in str(results[4])
    with pytest.raises(RunError, match="cannot deliver"):
        cell.simulate_many(time, load, None, cases)


def test_a_narrow_latent_heat_is_neither_stepped_over_nor_blurred(tmp_path):
    model = own_model(
        tmp_path,
        """parameter Real T_melt = 310; output Real T(unit = "K", start = 300, fixed = true);
        equation (100 + 5000*exp(-((T - T_melt)/0.05)^2)/(0.05*sqrt(3.14159265359)))*der(T) = 100;""",
    )
    found = model.with_accuracy(0.01).simulate_many(
        [0, 100], {}, ["T"], [{"T_melt": 305.0 + k} for k in range(4)]
    )
    assert [each["T"][-1] for each in found] == pytest.approx([350] * 4, abs=0.01)
