import numpy as np
import pytest

from battherm.files.locations import SCENARIOS
from battherm.model import Model
from battherm.model.plausibility import implausible_values
from battherm.quantities.estimates import Estimate
from battherm.scenario.plan import make_plan

CELL = {
    "mass": "46 g",
    "area": "42 cm^2",
    "cp": "1000 J/(kg K)",
    "h": "12 W/(m2 K)",
    "capacity": "3 Ah",
    "ocv": ["3 V", "4.2 V"],
    "Rdischarge": "30 mOhm",
    "dOCVdT": ["-0.8 mV/K", "0.2 mV/K"],
    "activationEnergy": "30 kJ/mol",
}


def judged(given=None, **found):
    model = Model("LumpedCell").with_values(CELL | (given or {}))
    units = {name: model.info.parameters[name].unit for name in found}
    return implausible_values(model, {name: Estimate(v, units[name], "fit") for name, v in found.items()})


def test_a_usual_cell_passes():
    assert judged() == {}
    assert judged({"h": 0, "activationEnergy": 0}) == {}


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("cp", 1840.0, "cp is 1,840 J/(kg·K), but lithium-ion cells have 800 to 1,300. The sensor probably"),
        ("cp", 400.0, "The heat is probably too small"),
        ("h", 2500.0, "h is 2,500 W/(m²·K)"),
        ("h", 0.1, "`area` too large"),
        ("dOCVdT", np.array([-4e-3, 1e-4]), "dOCVdT reaches -4 mV/K"),
        ("Rdischarge", 30.0, "Rdischarge × capacity is 90,000 mΩ·Ah"),
        ("activationEnergy", 3e5, "300 kJ/mol"),
    ],
)
def test_a_found_value_is_serious(name, value, words):
    ((key, notice),) = judged(**{name: value}).items()
    assert (key, notice.code, notice.severity) == (name, "implausible", "serious")
    assert words in notice.message


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("cp", "1 J/(kg K)"),
        ("mass", "46 kg"),
        ("area", "42 mm^2"),
        ("Rdischarge", "30 uOhm"),
        ("dOCVdT", "0.1 V/K"),
        ("activationEnergy", "30 J/mol"),
        ("T_start", "25 K"),
    ],
)
def test_a_wrong_unit_in_a_given_value_is_a_caution(name, written):
    notice = judged({name: written})[name]
    assert notice.severity == "caution"
    assert "wrong unit" in notice.message


def test_a_default_mass_is_named_as_the_cause():
    found = implausible_values(Model("LumpedCell"), {"cp": Estimate(160.0, "J/(kg.K)", "fit")})
    assert "default `mass`" in found["cp"].message


def test_an_undetermined_value_is_not_judged():
    placeholder = Estimate(9000.0, "J/(kg.K)", "fit", determined=False)
    assert implausible_values(Model("LumpedCell"), {"cp": placeholder}) == {}


def test_a_heat_capacity_is_judged_by_the_mass_or_else_by_the_energy():
    cell, found = Model("TwoResistorCell"), {"Cth": Estimate(92.0, "J/K", "fit")}
    weighed = implausible_values(cell, found | {"mass": Estimate(0.046, "kg", "given")})
    assert "Cth / mass is 2,000 J/(kg·K)" in weighed["Cth"].message
    rated = cell.with_values({"capacity": "2.5 Ah", "ocv": 4.0})
    assert implausible_values(rated, found) == {}
    assert "200 J/(K·Wh)" in implausible_values(rated, {"Cth": Estimate(2000.0, "J/K")})["Cth"].message


def test_a_pack_written_as_one_cell_passes():
    pack = {"ocv": 355.0, "capacity": "60 Ah", "Rdischarge": 0.1, "dOCVdT": -0.02, "Cth": 2e5}
    assert implausible_values(Model("ZonePack").with_values(pack), {}) == {}


@pytest.mark.parametrize("name", ["cell_8ah", "body_6p5ah", "pack_hev", "pack_phev", "reduce_module"])
def test_the_published_batteries_pass(name, tmp_path):
    workspace = make_plan(SCENARIOS / f"{name}.yaml", tmp_path, None, "embedded", {}).workspace
    assert implausible_values(workspace.open_model(None, workspace.known), workspace.known) == {}


CYLINDER = {
    "hBase": (2000.0, 1e6),
    "hNatural": (3.0, 40.0),
    "sensorCoupling": (0.7, 0.1),
    "kRadial": (0.5, 30.0),
    "kAxial": (30.0, 900.0),
    "canCapacity": (4.0, 30.0),
    "Rohmic": (0.0, 20.0),
    "tafelVoltage": (0.05, 50.0),
    "hysteresis": (0.01, 10.0),
    "dOCVdTAged": (1.0, 0.3),
}


@pytest.mark.parametrize("name", CYLINDER)
def test_each_value_of_a_cylinder_and_its_effects_has_limits(name):
    cell = Model("CylindricalCell").with_values({"capacity": "3 Ah", "mass": "46 g"})
    unit = cell.info.parameters[name].unit
    usual, absurd = (implausible_values(cell, {name: Estimate(v, unit, "fit")}) for v in CYLINDER[name])
    assert (list(usual), list(absurd)) == ([], [name])
