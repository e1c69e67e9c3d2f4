"""BPX files with straight electrode potentials, whose cell has a closed form."""

import copy
import json

import numpy as np
import pytest

from battherm import load_model
from battherm.errors import InputError
from battherm.exchange.formulas import evaluate
from battherm.scenario.runner import run

MATERIAL = {
    "Particle radius [m]": 5e-6,
    "Surface area per unit volume [m-1]": 3e5,
    "Maximum concentration [mol.m-3]": 30000,
    "Minimum stoichiometry": 0.1,
    "Maximum stoichiometry": 0.9,
}
ENTROPIC = "Entropic change coefficient [V.K-1]"
FILE = {
    "Header": {"BPX": "1.0.0", "Model": "SPM"},
    "Parameterisation": {
        "Cell": {
            "Electrode area [m2]": 0.05,
            "Number of electrode pairs connected in parallel to make a cell": 2,
            "Density [kg.m-3]": 2500,
            "Volume [m3]": 2e-5,
            "Specific heat capacity [J.K-1.kg-1]": 900,
            "External surface area [m2]": 0.004,
        },
        "Negative electrode": MATERIAL | {"Thickness [m]": 1e-4, "OCP [V]": "0.5 - x/2", ENTROPIC: "1e-4*x"},
        "Positive electrode": MATERIAL
        | {"Thickness [m]": 1e-4, "OCP [V]": {"x": [1, 0], "y": [3.4, 4.4]}, ENTROPIC: -1e-4},
    },
    "State": {"Initial conditions": {"Initial state-of-charge": 1}},
}
# Half of the 10 cm³ is active, and 80 % of that is used.
CAPACITY = 96485.33 * 30000 * 0.5 * 1e-5 * 0.8


def written(folder, change=None):
    contents = copy.deepcopy(FILE)
    if change:
        change(contents, contents["Parameterisation"])
    (folder / "cell.json").write_text(json.dumps(contents))
    return folder / "cell.json"


def curve(model, name, soc):
    return np.interp(soc, model.value(f"{name}Grid"), model.value(name))


def test_a_file_gives_its_cell(tmp_path):
    cell = load_model(written(tmp_path))
    assert [cell.value(n) for n in ("capacity", "mass", "cp", "area")] == pytest.approx(
        [CAPACITY, 0.05, 900, 0.004]
    )
    assert list(cell.value("ocv")) == pytest.approx([3.5 - 0.45, 4.3 - 0.05])
    assert list(cell.value("dOCVdT")) == pytest.approx([-1.1e-4, -1.9e-4])


def test_a_bent_curve_is_held_within_half_a_millivolt_at_25_degc(tmp_path):
    def change(_, parameters):
        parameters["Negative electrode"]["OCP [V]"] = "exp(-20 * x)"
        parameters["Cell"]["Reference temperature [K]"] = 318.15

    soc = np.linspace(0, 1, 777)
    x = 0.1 + 0.8 * soc
    exact = 3.5 + 0.8 * soc - np.exp(-20 * x) + 20 * 1e-4 * (1 + x)
    np.testing.assert_allclose(curve(load_model(written(tmp_path, change)), "ocv", soc), exact, atol=5e-4)


def test_a_blend_fills_the_material_of_higher_potential_first(tmp_path):
    def change(_, parameters):
        half = MATERIAL | {"Surface area per unit volume [m-1]": 1.5e5}
        blend = {"a": half | {"OCP [V]": "1 - x/2", ENTROPIC: 1e-4}, "b": half | {"OCP [V]": "0.5 - x/2"}}
        parameters["Negative electrode"] = {"Thickness [m]": 1e-4, "Particle": blend}

    cell = load_model(written(tmp_path, change))
    assert cell.value("capacity") == pytest.approx(CAPACITY)
    assert curve(cell, "ocv", [0.25, 0.75]) == pytest.approx([3.7 - 0.75, 4.1 - 0.25], abs=1e-3)
    assert curve(cell, "dOCVdT", [0.25, 0.75]) == pytest.approx([-2e-4, -1e-4], abs=2e-6)


def test_two_branches_stand_for_an_ocp_that_is_left_at_zero(tmp_path):
    def change(_, parameters):
        parameters["Negative electrode"] |= {
            "OCP [V]": 0,
            "OCP (lithiation) [V]": 0.1,
            "OCP (delithiation) [V]": 0.3,
        }

    assert list(load_model(written(tmp_path, change)).value("ocv")) == pytest.approx([3.3, 4.1])


def test_a_cell_with_a_core_gets_the_heat_capacity_and_the_scenario_has_the_last_word(tmp_path):
    head = f"version: 1\nmodel: TwoResistorCell\nparameters_from: {written(tmp_path).name}\n"
    steps = "parameters: {capacity: 3 Ah}\nsteps: [steady: {inputs: {T_ambient: 25 degC}}]"
    (tmp_path / "s.yaml").write_text(head + steps)
    found = run(tmp_path / "s.yaml", tmp_path / "out").parameters
    assert (found["Cth"].value, found["capacity"].value) == pytest.approx((45, 10800))
    assert load_model(tmp_path / "out/parameters.yaml").value("Cth") == pytest.approx(45)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c, p: c["Header"].update(BPX=2.0), "Header: 'BPX' is 2.0"),
        (lambda c, p: p.pop("Cell"), "Parameterisation: 'Cell' is missing"),
        (lambda c, p: p["Cell"].update({"Volume [m3]": "2"}), "must be a number above zero"),
        (
            lambda c, p: p["Negative electrode"].update({"OCP [V]": "1/(x - 0.1)"}),
            "no finite value at x = 0.1",
        ),
        (lambda c, p: p["Negative electrode"].update({"OCP [V]": "3*x"}), "when empty"),
        (lambda c, p: p["Positive electrode"].update({"OCP [V]": {"x": [0, 1], "y": [4]}}), "same length"),
        (lambda c, p: p["Positive electrode"].update({"Minimum stoichiometry": 0.95}), "below the maximum"),
        (lambda c, p: c["State"].update(Degradation={"LLI": 0.1}), "give the cell's `soh`"),
    ],
)
def test_what_is_wrong_is_named(change, words, tmp_path):
    with pytest.raises(InputError, match=f"cell.json.*{words}"):
        load_model(written(tmp_path, change))


def test_a_file_that_is_cut_short_is_named(tmp_path):
    (tmp_path / "cell.json").write_text(json.dumps(FILE)[:-30])
    with pytest.raises(InputError, match="not valid JSON"):
        load_model(tmp_path / "cell.json")


def test_a_formula_keeps_python_s_precedence():
    assert evaluate(" -x**2 + 2**-1 *\n cosh(0)", np.array([3.0])) == pytest.approx([-8.5])
    assert np.isinf(evaluate("9**9**9**9", np.array([3.0]))).all()


@pytest.mark.parametrize(
    "text",
    ["abs(x)", "x.real", "exp(x, x)", "y", "'1'", "[x]", "1 +", pytest.param("-" * 9000 + "x", id="deep")],
)
def test_anything_else_is_no_formula(text):
    with pytest.raises(InputError, match="A formula may hold"):
        evaluate(text, np.zeros(1))
