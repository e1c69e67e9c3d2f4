"""Modifiers, redeclarations and installed libraries mean what the Modelica specification says."""

import numpy as np
import pytest
from own_models import at_times, own_model
from random_networks import Network

from battherm import Model
from battherm.errors import InputError

TIME = np.array([0.0, 5, 60, 400])


@pytest.mark.parametrize("seed", range(6))
def test_random_networks_follow_the_matrix_exponential(tmp_path, seed):
    network = Network(seed)
    found = own_model(tmp_path, network.body, network.before).simulate(TIME, {})["T"]
    np.testing.assert_allclose(found, network.temperatures(TIME), rtol=0, atol=1e-4)


@pytest.mark.openmodelica
@pytest.mark.parametrize("seed", range(6, 9))
def test_random_networks_are_right_where_openmodelica_is_installed(tmp_path, seed):
    network = Network(seed)
    embedded = own_model(tmp_path, network.body, network.before)
    chosen = Model(embedded.name, embedded.library, "auto")
    np.testing.assert_allclose(chosen.simulate(TIME, {})["T"], network.temperatures(TIME), rtol=0, atol=1e-3)
    assert (chosen.compiler.name == "embedded") == bool(embedded.info.kept_through_redeclaration)


REPLACEABLE = """
partial package Fluid constant Real cp; replaceable function heat input Real dT; output Real q;
  algorithm q := cp*dT; end heat; end Fluid;
package Water extends Fluid(cp = 4200); end Water;
package Glycol extends Fluid(cp = 3300);
  redeclare function heat input Real dT; output Real q; algorithm q := 2*cp*dT; end heat; end Glycol;
model Pipe replaceable package Medium = Water; Real y = Medium.heat(2); end Pipe;
model Loop replaceable package Medium = Water; Pipe pipe(redeclare package Medium = Medium); end Loop;
model Gain replaceable parameter Real k = 1; Real y = k; end Gain;
model Driven input Real u = 3; Real y = 2*u; end Driven;
model Row parameter Real k[2] = {1, 2}; Gain gain[2](k = 10*k); end Row;
"""
USES = """
parameter Real seven = 7;
Loop plain; Loop changed(redeclare package Medium = Glycol);
Gain literal(redeclare parameter Real k = 5); Gain named(redeclare parameter Real k = seven);
Driven bound; Driven rebound(u = 4); Row row(k = {3, 4});
output Real y[8] = {plain.pipe.y, changed.pipe.y, literal.y, named.y, bound.y, rebound.y, row.gain[1].y, row.gain[2].y};
"""


def test_redeclared_packages_values_and_bound_inputs(tmp_path):
    found = at_times(own_model(tmp_path, USES, REPLACEABLE), [0])["y"][0]
    assert list(found) == [8400, 13200, 5, 7, 6, 8, 30, 40]


def test_values_set_inside_a_component_take_effect():
    car = Model("WholeVehicle", compiler="embedded")
    time, inputs = np.arange(131.0), {"speed": np.minimum(np.arange(131.0) / 2, 25)}

    def rise(values):
        found = car.with_values(values).simulate(time, inputs, ["T_max"])["T_max"]
        return found[130] - found[100]

    # At a given power the Joule heat is R*(P/V)^2. V is about 3.5 V at 0.15, and 4.03 V at 0.9.
    assert rise({"pack.Rdischarge": 4e-3}) / rise({}) == pytest.approx(2, rel=0.1)
    assert rise({"pack.soc_start": 0.15}) / rise({}) == pytest.approx((4.03 / 3.5) ** 2, rel=0.03)


def install(folder, version, conductance):
    library = folder / f"Walls {version}"
    library.mkdir(parents=True)
    (library / "package.mo").write_text(f'package Walls annotation (version = "{version}"); end Walls;')
    (library / "Brick.mo").write_text(f"within Walls; model Brick Real G = {conductance}; end Brick;")
    (library / "Unused.mo").write_text("within Walls; model Unused this is never read")


def test_an_installed_library_is_used_in_the_version_that_is_asked_for(tmp_path, monkeypatch):
    install(tmp_path / "libraries", "1.0.0", 3)
    install(tmp_path / "libraries", "2.0.0", 5)
    file = tmp_path / "House.mo"
    file.write_text(
        'model House Walls.Brick wall; output Real y = wall.G; annotation (uses(Walls(version = "1.0.0"))); end House;'
    )
    with pytest.raises(InputError, match=r"House.mo:1.*Walls is not installed"):
        Model("House", file, "embedded").fmu_path()
    monkeypatch.setenv("BATTHERM_MODELICA_PATH", str(tmp_path / "libraries"))
    assert at_times(Model("House", file, "embedded"), [0])["y"][0] == 3
    brick = tmp_path / "libraries" / "Walls 1.0.0" / "Brick.mo"
    brick.write_text(brick.read_text().replace("3", "44"))
    assert at_times(Model("House", file, "embedded"), [0])["y"][0] == 44
