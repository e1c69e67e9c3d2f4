"""Effects that are off by default, each against its closed form."""

import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann

from battherm import Model, RunError

AIR = 298.15
STILL_AIR = {"hNatural": 3.5, "emissivity": 0.9}
CIRCUIT = {"capacity": 10800.0, "ocv": 3.6, "Rdischarge": 0.06, "Rcharge": 0.06, "soc_start": 0.5}


def flux(surface):
    return 3.5 * abs(surface - AIR) ** 0.25 * (surface - AIR) + 0.9 * Stefan_Boltzmann * (surface**4 - AIR**4)


@pytest.mark.parametrize("heat", [2.0, -0.5])
@pytest.mark.parametrize(
    ("name", "values", "area", "conductance"),
    [
        ("LumpedCell", {"area": 0.004, "h": 2.0}, 0.004, 0.008),
        ("TwoResistorCell", {"area": 0.004, "Rconv": 100.0}, 0.004, 0.01),
        ("CylindricalCell", {"h": 0.0, "hEnds": 0.0}, np.pi * 0.018 * 0.065, 0.0),
    ],
)
def test_still_air_carries_the_heat_away(name, values, area, conductance, heat):
    found = Model(name).with_values(values | STILL_AIR).steady({"Q_extra": heat, "T_ambient": AIR})
    assert area * flux(found["T_can"]) + conductance * (found["T_can"] - AIR) == pytest.approx(heat, rel=1e-5)
    assert found["Q_lost"] == pytest.approx(heat)


def test_still_air_cools_a_core_at_its_mean_surface_temperature():
    core = Model("CoreInShell").with_values({"meshCells": 2, "shellCells": 1, "h": 0.0} | STILL_AIR)
    found = core.steady({"Q_extra": 10.0, "T_ambient": AIR})
    area = 2 * (0.06 * 0.11 + 0.06 * 0.18 + 0.11 * 0.18)
    assert area * flux(found["T_surface"]) == pytest.approx(10.0, rel=1e-5)


def test_an_fmu_built_without_an_effect_refuses_its_value():
    with pytest.raises(RunError, match="use_emissivity"):
        Model("LumpedCell").simulate([0, 1], {}, emissivity=0.9)


def test_a_specific_heat_that_rises_slows_an_insulated_cell():
    """The heat is the integral of mass·cp·exp(slope·rise) over the rise."""
    cell = Model("CylindricalCell").with_values({"h": 0.0, "hEnds": 0.0, "mass": 0.05, "cpSlope": 0.004})
    rise = cell.simulate([0, 1000], {"Q_extra": 2.0})["T_core"][-1] - AIR
    assert rise == pytest.approx(np.log1p(0.004 * 2000 / 50) / 0.004, rel=1e-4)


def test_a_loose_sensor_reads_a_share_of_the_rise_and_late():
    cell = Model("LumpedCell").with_values({"h": 0.0, "mass": 0.1, "cp": 1000.0})
    found = cell.with_values({"sensorCoupling": 0.8, "sensorLag": "10 s"}).simulate(
        [0, 300], {"Q_extra": 5.0}
    )
    assert found["T_can"][-1] - AIR == pytest.approx(15.0)
    assert found["T_surface"][-1] - AIR == pytest.approx(0.8 * 0.05 * (300 - 10), rel=1e-5)


@pytest.fixture
def butler_volmer():
    values = {"tafelVoltage": 0.05, "Rohmic": 0.02, "mapCurrent": 3.0}
    return Model("LumpedCell").with_values(CIRCUIT | values)


def overpotential(current):
    return 0.02 * current + 0.04 * 3 * np.arcsinh(0.8 * current) / np.arcsinh(0.8 * 3)


def test_resistance_falls_with_the_current_and_the_map_holds_at_its_own(butler_volmer):
    current = np.array([3.0, 0.1, 15.0, -6.0])
    found = butler_volmer.simulate(np.arange(4.0), {"current": current})
    assert 3.6 - found["voltage"] == pytest.approx(overpotential(current))
    assert 3.6 - found["voltage"][0] == pytest.approx(0.06 * 3)


@pytest.mark.parametrize("load", [{"power": 40.0}, {"power": -30.0}, {"V_hold": 3.9}])
def test_power_and_a_held_voltage_meet_that_curve(butler_volmer, load):
    found = butler_volmer.simulate([0, 1], load)
    current, voltage = found["I_terminal"][-1], found["voltage"][-1]
    assert 3.6 - voltage == pytest.approx(overpotential(current))
    assert (voltage * current if "power" in load else voltage) == pytest.approx(*load.values())


def test_hysteresis_moves_with_the_charge_and_its_loop_becomes_heat():
    values = {"hysteresis": 0.02, "hysteresisSpan": 0.05, "hysteresis_start": 1.0, "h": 0.0}
    cell = Model("LumpedCell").with_values(CIRCUIT | values | {"mass": 0.1, "cp": 1000.0})
    found = cell.simulate([0, 360, 5000], {"current": np.array([3.0, 0, 0])})
    assert found["voltage"][1:] - 3.6 == pytest.approx(0.02 * (2 * np.exp(-2) - 1), rel=1e-4)
    lost = 0.02 * 10800 * (0.1 - 2 * 0.05 * (1 - np.exp(-2)))
    assert 100 * (found["T_cell"][-1] - AIR) == pytest.approx(9 * 0.06 * 360 + lost, rel=1e-5)


def test_an_aged_table_that_is_not_given_is_the_new_one():
    cell = Model("LumpedCell").with_values(CIRCUIT | {"dOCVdT": -3e-4, "soh": 0.9, "RchargeAged": 0.1})
    found = cell.simulate([0, 0], {"current": np.array([2.0, -2.0])})
    assert found["Q_joule"] == pytest.approx([4 * 0.06, 4 * 0.08])
    assert found["Q_reaction"][0] == pytest.approx(2 * AIR * 3e-4)
    assert np.array_equal(cell.value("RdischargeAged"), cell.value("Rdischarge"))
