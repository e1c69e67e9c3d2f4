"""The thermal tests count a heat path that the model already has once, and not twice."""

import json

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from battherm.scenario.runner import run

CELL = {"capacity": "3 Ah", "ocv": ["3 V", "4.2 V"], "Rdischarge": "60 mOhm", "dOCVdT": "0 V/K"}
LUMPED = {"mass": "47 g", "area": "43 cm^2", "cp": "1000 J/(kg K)", "h": "20 W/(m2 K)"}
TWO_RESISTORS = {"Cth": "47 J/K", "Rcond": "3 K/W", "Rconv": "12 K/W"}
PLATE = {"kCoolant": "0.086 W/K"}
STILL_AIR = {"hNatural": "3 W/(m2 K)", "emissivity": 0.9}
COLD_PLATE = (
    "protocol: [{for: 1 min, T_ambient: 25 degC, inputs: {T_coolant: 15 degC}}, "
    "{current: 2C, for: 20 min}, {for: 20 min}]"
)


def ran(folder, step, values):
    model = "LumpedCell" if "cp" in values else "TwoResistorCell"
    text = f"version: 1\nmodel: {model}\nparameters: {json.dumps(CELL | values)}\nsteps:\n  - {step}\n"
    (folder / "s.yaml").write_text(text)
    return run(folder / "s.yaml", folder / "out")


@pytest.mark.parametrize("effect", [PLATE, {"sensorLag": ["60 s"]}, STILL_AIR, {"sensorCoupling": 0.7}])
def test_cooling_finds_the_rig_s_cell_beside_another_effect(effect, tmp_path):
    truth = "parameters: {cp: 1100 J/(kg K), h: 12 W/(m2 K)}"
    results = ran(tmp_path, f"cooling: {{rig: {{every: 10 s, {truth}, {COLD_PLATE}}}}}", LUMPED | effect)
    assert [results.parameters[name].value for name in ("cp", "h")] == pytest.approx([1100, 12], rel=0.01)
    assert results.steps["cooling"]["k2"] == pytest.approx(12 * 43e-4 / (0.047 * 1100), rel=0.01)


def test_cooling_finds_two_resistances_beside_a_plate(tmp_path):
    truth = "parameters: {Rcond: 4 K/W, Rconv: 9 K/W}"
    found = ran(tmp_path, f"cooling: {{rig: {{every: 10 s, {truth}, {COLD_PLATE}}}}}", TWO_RESISTORS | PLATE)
    assert [found.parameters[name].value for name in ("Rcond", "Rconv")] == pytest.approx([4, 9], rel=0.01)


def test_an_insulated_cell_is_off_its_plate_and_out_of_the_air(tmp_path):
    results = ran(tmp_path, "insulated: {heat: 0.1 W, rig: {noise: 0.01 K}}", LUMPED | PLATE | STILL_AIR)
    assert results.parameters["cp"].value == pytest.approx(1000, rel=0.005)
    assert results.warnings == []


def loss(rise, h):
    """In W, to air at 25 degC."""
    return 43e-4 * ((h + 3 * rise**0.25) * rise + 0.9 * 5.670374e-8 * ((298.15 + rise) ** 4 - 298.15**4))


@pytest.mark.parametrize("h", [0, 20])
def test_a_steady_state_in_still_air_balances_the_heat(h, tmp_path):
    step = "steady: {inputs: {heat: 2 W, T_ambient: 25 degC}}"
    found = ran(tmp_path, step, LUMPED | STILL_AIR | {"h": f"{h} W/(m2 K)"}).steps["steady"]["outputs"]
    assert loss(found["T_surface"] - 298.15, h) == pytest.approx(2, rel=1e-3)


def test_a_power_pulse_in_still_air_gives_its_own_plateau_and_time(tmp_path):
    results = ran(tmp_path, "power_pulse: {heat: 2 W, rig: {every: 30 s}}", LUMPED | STILL_AIR)
    plateau = brentq(lambda rise: loss(rise, 20) - 2, 0, 100)
    seconds = quad(lambda rise: 47 / (2 - loss(rise, 20)), 0, 0.63212 * plateau)[0]
    found = results.steps["power_pulse"]
    assert [found["plateau"], found["time_constant"]] == pytest.approx([plateau, seconds], rel=0.01)
    assert results.parameters["h"].value == pytest.approx(20, rel=0.01)
