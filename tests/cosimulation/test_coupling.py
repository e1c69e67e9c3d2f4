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
