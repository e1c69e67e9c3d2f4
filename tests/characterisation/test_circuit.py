"""The heat source's circuit against closed forms, in a cell too heavy to change its temperature."""

import numpy as np
import pytest

from battherm.errors import RunError
from battherm.model import Model
from battherm.model.validity import extrapolation

TIME = np.linspace(0, 100, 21)
MAP = {"temperatureGrid": [278.15, 298.15], "Rdischarge": [[0.04, 0.02], [0.02, 0.01]], "Rcharge": 0.005}


@pytest.fixture(scope="module")
def cell():
    """Its one pair is next to nothing until a test sets it, so that one build serves all."""
    values = {"cp": 1e12, "capacity": 3.6e9, "ocv": 4.0, "tauPair": [20.0], "Rpair": 1e-9, **MAP}
    return Model("LumpedCell").with_values(values)


def last(model, output, values=None, **inputs):
    return model.with_values(values or {}).simulate(TIME, inputs, [output])[output][-1]


@pytest.mark.parametrize("kelvin", [258.15, 278.15, 288.15, 318.15])
def test_resistance_follows_arrhenius_within_and_beyond_the_map(cell, kelvin):
    ohms = 0.015 * 2 ** ((1 / kelvin - 1 / 298.15) / (1 / 278.15 - 1 / 298.15))
    heat = last(cell, "Q_joule", {"T_start": kelvin, "soc_start": 0.5}, current=10.0)
    assert heat == pytest.approx(100 * ohms, rel=1e-5)


def test_a_charge_has_its_own_resistance(cell):
    assert last(cell, "voltage", current=-10.0) == pytest.approx(4.05)


def test_a_measured_voltage_leaves_the_circuit_out_of_a_steady_state(cell):
    measured = cell.with_values({"measuredVoltage": True, "h": 10, "area": 0.05})
    found = measured.steady({"current": 10.0, "V_measured": 3.8, "T_ambient": 300.0})
    assert found["T_surface"] == pytest.approx(300 + 10 * 0.2 / 0.5)


def test_a_pair_charges_and_relaxes(cell):
    current = np.where(TIME < 50, 10.0, 0.0)
    voltage = cell.with_values({"Rpair": 0.03}).simulate(TIME, {"current": current}, ["voltage"])["voltage"]
    pair = 0.3 * (np.exp(-np.maximum(TIME - 50, 0) / 20) - np.exp(-TIME / 20))
    np.testing.assert_allclose(voltage, 4 - 0.01 * current - pair, atol=2e-5)


@pytest.mark.parametrize(("watts", "ohms"), [(300.0, 0.01), (-300.0, 0.005)])
def test_power_takes_the_smaller_current_that_gives_it(cell, watts, ohms):
    amperes = (4 - np.sqrt(16 - 4 * ohms * watts)) / (2 * ohms)
    assert last(cell, "I_terminal", power=watts) == pytest.approx(amperes, rel=1e-4)


def test_power_beyond_the_matched_load_is_refused(cell):
    with pytest.raises(RunError, match="cannot deliver"):
        last(cell, "voltage", power=1.01 * 16 / (4 * 0.01))


def test_a_held_voltage_lets_the_current_decay(cell):
    sloped = cell.with_values({"ocv": [3.0, 4.0], "capacity": 7200.0, "soc_start": 0.5})
    current = sloped.simulate(TIME, {"V_hold": 3.6}, ["I_terminal"])["I_terminal"]
    np.testing.assert_allclose(current, -0.1 / 0.005 * np.exp(-TIME / (0.005 * 7200)), rtol=1e-3)


def test_age_lies_straight_between_the_new_and_aged_tables(cell):
    aged = {"soh": 0.95, "sohAged": 0.8, "RdischargeAged": 0.03, "dOCVdT": 1e-4, "dOCVdTAged": -3e-4}
    assert last(cell, "Q_joule", aged, current=10.0) == pytest.approx(100 * 0.015, rel=1e-5)
    assert last(cell, "Q_reaction", aged, current=10.0) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("shift", "volts"), [(False, 4.0), (True, 4.004)])
def test_the_ocv_follows_temperature_only_on_request(cell, shift, volts):
    values = {"entropicShift": shift, "dOCVdT": 2e-4, "T_start": 318.15}
    assert last(cell, "voltage", values) == pytest.approx(volts)
    assert last(cell, "Q_reaction", values, current=10.0) == pytest.approx(-10 * 318.15 * 2e-4)


@pytest.mark.parametrize(
    ("values", "soc", "kelvin", "amperes", "words"),
    [
        ({}, 0.5, 290.0, 1.0, None),
        ({}, 0.5, 310.0, 0.0, None),
        ({"measuredVoltage": True}, 0.5, 310.0, 1.0, None),
        ({}, 0.5, 310.0, 1.0, "5.0 to 25.0 °C"),
        ({"socGrid": [0.2, 0.9]}, 0.1, 290.0, 1.0, "20 to 90 %"),
        ({}, -0.2, 290.0, 1.0, "capacity"),
        ({"soh": 0.9}, 0.5, 290.0, 1.0, "aged"),
    ],
)
def test_leaving_the_measured_range_under_load_is_said(cell, values, soc, kelvin, amperes, words):
    rows = {"soc": np.array([soc]), "T_cell": np.array([kelvin]), "I_terminal": np.array([amperes])}
    warned = [(n.code, words in n.message) for n in extrapolation(cell.with_values(values), rows)]
    assert warned == ([("extrapolated", True)] if words else [])


def test_diffusion_reads_the_map_ahead_of_the_mean_charge(cell):
    values = {"diffusionTime": [20.0], "activationEnergy": 25e3, "capacity": 3600.0, "T_start": 278.15}
    lag = 20 * np.exp(25e3 / 8.314462618 * (1 / 278.15 - 1 / 298.15))
    surface = 1 - 10 / 3600 * (TIME + lag * (1 - np.exp(-TIME / lag)))
    heat = cell.with_values(values).simulate(TIME, {"current": 10.0}, ["Q_joule"])["Q_joule"]
    np.testing.assert_allclose(heat, 100 * (0.04 - 0.02 * surface), rtol=1e-4)


def test_a_lagging_sensor_follows_a_steady_rise_late_by_its_time_constant(cell):
    values = {"sensorLag": [8.0], "cp": 100.0, "mass": 1.0, "h": 0.0}
    rows = cell.with_values(values).simulate(TIME, {"Q_extra": 10.0}, ["T_surface", "T_cell"])
    np.testing.assert_allclose(rows["T_cell"] - rows["T_surface"], 0.8 * (1 - np.exp(-TIME / 8)), atol=1e-4)
