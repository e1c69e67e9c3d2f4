import numpy as np
import pandas as pd
import pytest
from fmpy.ssp.simulation import simulate_ssp
from foreign_fmus import heater_fmu
from own_models import own_model
from scipy.linalg import expm

from battherm.cosimulation import System, cosimulate
from battherm.errors import InputError
from battherm.files.locations import SCENARIOS
from battherm.model import Model
from battherm.protocols import Segment, record
from battherm.scenario.runner import run


@pytest.fixture(scope="module")
def vehicle(tmp_path_factory):
    return run(SCENARIOS / "vehicle.yaml", tmp_path_factory.mktemp("vehicle")).folder


def test_four_fmus_stay_close_to_the_same_system_as_one_model(vehicle):
    coupled, whole = (pd.read_csv(vehicle / f"{name}.csv") for name in ("coupled", "as one model"))
    assert set(whole["fan"]) == {0, 1}
    for name in ("pack.T_max", "pack.T_min", "cabin.T_cabin"):
        np.testing.assert_allclose(
            coupled[f"{name} [degC]"], whole[f"{name.partition('.')[2]} [degC]"], atol=0.05
        )


def test_fmpy_s_ssp_runner_executes_the_system(vehicle):
    speed = pd.read_csv(SCENARIOS / "made_up_drive.csv")["speed [m/s]"].to_numpy()
    rows = simulate_ssp(
        vehicle / "vehicle.ssp",
        stop_time=1200,
        step_size=0.125,
        input={"vehicle_speed": lambda t: speed[int(t)]},
    )
    whole = pd.read_csv(vehicle / "as one model.csv")
    assert rows["pack.T_max"][-1] - 273.15 == pytest.approx(whole["T_max [degC]"].iloc[-1], abs=0.05)


def cell_in_cabin():
    cell = Model("TwoResistorCell").with_values({"Rcond": 0.5, "Rconv": 0.5})
    cabin = Model("Cabin").with_values({"CthCabin": 100.0, "kCabinAmbient": 1.0})
    connections = {"cabin.Q_extra": "cell.Q_lost", "cell.T_ambient": "cabin.T_cabin"}
    return System({"cell": cell, "cabin": cabin}, connections, {"cell.Q_extra": 5.0})


@pytest.mark.parametrize("method", ["gauss-seidel", "jacobi"])
def test_the_estimate_of_the_coupling_error_is_near_the_true_one(method):
    done = cosimulate(cell_in_cabin(), 1000, step=2, method=method)
    rates = np.array([[-1 / 272, 1 / 272, 5 / 272], [1 / 100, -2 / 100, 0], [0, 0, 0]])
    exact = 298.15 + np.array([expm(rates * time)[1, 2] for time in done.time])
    error = np.abs(done.outputs["cabin.T_cabin"] - exact).max()
    assert 1e-4 < error < 0.05
    assert done.coupling_errors["cabin.T_cabin"] == pytest.approx(error, rel=0.1)


def test_another_tool_s_fmu_is_coupled(tmp_path):
    components = {"cell": Model("TwoResistorCell"), "heater": Model(heater_fmu(tmp_path))}
    done = cosimulate(
        System(components, {"heater.T": "cell.T_core", "cell.Q_extra": "heater.heat"}), 4000, step=5
    )
    assert done.outputs["cell.T_core"][-1] == pytest.approx(
        (310 + 298.15 / 5.171) / (1 + 1 / 5.171), abs=1e-4
    )
    assert {notice.code for notice in done.notices} == {"unit_assumed"}


def test_units_are_converted(tmp_path):
    gauge = own_model(tmp_path, 'input Real T(unit = "degC"); output Real shown = T;')
    system = System({"cabin": Model("Cabin"), "gauge": gauge}, {"gauge.T": "cabin.T_cabin"})
    assert cosimulate(system, 2).outputs["gauge.shown"] == pytest.approx([25, 25, 25])


@pytest.mark.parametrize(
    ("connections", "words"),
    [
        ({"a.Q_extra": "b.T_surface"}, "a.Q_extra is in W, but b.T_surface is in K"),
        ({"a.T_surface": "b.T_ambient"}, "a.T_surface is not an input"),
        ({"a.Q_xtra": "b.Q_lost"}, "Did you mean 'Q_extra'"),
        (
            {"a.T_ambient": "b.T_surface", "b.T_ambient": "a.T_surface"},
            "algebraic loop: .*a.T_surface → b.T_ambient",
        ),
    ],
)
def test_a_wrong_connection_is_named(connections, words):
    cell = Model("TwoResistorCell")
    with pytest.raises(InputError, match=words):
        cosimulate(System({"a": cell, "b": cell}, connections), 10)


def with_thermostat(connections, start=298.15, heat=280.0, **limits):
    components = {
        "pack": Model("ZonePack").with_values({"T_start": start}),
        "ctl": Model("FanController").with_values(limits),
    }
    return System(components, dict(connections), {"pack.T_ambient": start, "pack.Q_extra": heat})


LOOP = [("ctl.T", "pack.T_max"), ("pack.fan", "ctl.fan")]


def test_a_thermostat_does_not_latch_on_its_input_s_default():
    done = cosimulate(with_thermostat(LOOP, 293.15, 0.0, T_on=297.0, T_off=290.0), 10)
    assert not done.outputs["ctl.fan"].any()


def test_a_start_value_follows_a_connection(tmp_path):
    lag = own_model(tmp_path, "input Real T; output Real y; initial equation y = T; equation der(y) = T - y;")
    cabin = Model("Cabin").with_values({"T_start": 280.0})
    connections = {"a.T": "b.y", "b.T": "cabin.T_cabin"}
    assert cosimulate(System({"a": lag, "b": lag, "cabin": cabin}, connections), 1).outputs["a.y"][0] == 280


def test_the_order_of_the_connections_has_no_part():
    first, second = (cosimulate(with_thermostat(c), 1800, 60, method="jacobi") for c in (LOOP, LOOP[::-1]))
    np.testing.assert_array_equal(first.outputs["pack.T_max"], second.outputs["pack.T_max"])
    assert np.argmax(first.outputs["pack.fan_on"]) == np.argmax(first.outputs["pack.T_max"] > 308.15)


@pytest.mark.parametrize("heat", [260.0, 270.0, 280.0, 290.0, 300.0])
def test_a_switch_does_not_hide_the_coupling_error(heat):
    system = with_thermostat(LOOP, heat=heat)
    coarse, fine = (cosimulate(system, 1800, step, every=60) for step in (60, 0.1))
    error = np.abs(coarse.outputs["pack.T_max"] - fine.outputs["pack.T_max"]).max()
    assert coarse.coupling_errors["pack.T_max"] == pytest.approx(error, rel=0.2, abs=2e-4)


def test_a_loop_through_a_switch_is_no_algebraic_loop(tmp_path):
    plant = own_model(tmp_path, "input Real fan; output Real T = 300 + time - 0.1*fan;")
    system = System(
        {"plant": plant, "ctl": Model("FanController")}, {"ctl.T": "plant.T", "plant.fan": "ctl.fan"}
    )
    done = cosimulate(system, 12)
    assert list(done.outputs["ctl.fan"]) == [0] * 9 + [1] * 4
    assert "algebraic_loop" not in [notice.code for notice in done.notices]


def test_kelvin_is_not_sent_to_an_fmu_that_takes_celsius(tmp_path):
    gauge = Model(
        own_model(tmp_path, 'input Real T_ambient(unit = "degC"); output Real y = T_ambient;').fmu_path()
    )
    with pytest.raises(InputError, match="takes T_ambient in degC"):
        record(gauge, [Segment(1.0, T_ambient=300.0)], 1.0)
