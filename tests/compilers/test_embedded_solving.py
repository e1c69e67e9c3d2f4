"""Starts, nonlinear loops, tied states and narrow features, against closed forms."""

import numpy as np
import pytest
from own_models import at_times, own_model
from scipy.optimize import brentq

from battherm.errors import InputError
from battherm.runtime import SimulationError

SIGMA = 5.670374419e-8
STARTS = """
parameter Real Q = 6; parameter Real G(fixed = false, start = 1);
output Real steady; output Real calibrated(start = 310, fixed = true); output Real found = G;
Real U; output Real stored(start = 320, fixed = true);
output Real glowing(start = 300); Real first(start = 330, fixed = true); Real Q12; output Real second;
discrete output Real sampled(start = 0, fixed = true); discrete output Real atStart(start = 0, fixed = true);
initial equation der(steady) = 0; der(calibrated) = 0; der(glowing) = 0;
equation
  10*der(steady) = Q - 2*(steady - 290);
  10*der(calibrated) = Q - G*(calibrated - 290);
  U = 50*stored; der(U) = -0.5*(stored - 290);
  10*der(glowing) = Q - 5.670374419e-10*(glowing^4 - 290^4);
  20*der(first) = -Q12; 30*der(second) = Q12 - 0.5*(second - 290); first = second;
  when sample(0, 30) then sampled = stored; end when;
  when not (not initial()) then atStart = 1; end when;
"""


@pytest.mark.parametrize("heat", [6.0, 9.0])
def test_starts_hold_on_whatever_variable_they_are_stated(tmp_path_factory, heat):
    model = own_model(tmp_path_factory.getbasetemp(), STARTS)
    found = {name: column[-1] for name, column in at_times(model, [0, 100], Q=heat).items()}
    assert found == pytest.approx(
        {
            "steady": 290 + heat / 2,
            "calibrated": 310,
            "found": heat / 20,
            "stored": 290 + 30 / np.e,
            "glowing": (290**4 + heat / (0.01 * SIGMA)) ** 0.25,
            "second": 290 + 40 / np.e,
            "sampled": 290 + 30 * np.exp(-0.9),
            "atStart": 0,
        },
        abs=1e-4,
    )


def test_starts_that_contradict_each_other_are_refused(tmp_path):
    body = "Real a(start = 1, fixed = true); Real b(start = 2, fixed = true); equation der(a) = -a; b = a;"
    with pytest.raises((InputError, SimulationError), match="start"):
        at_times(own_model(tmp_path, body), [0, 1])


def test_a_surface_that_stores_no_heat_radiates(tmp_path):
    body = """
    input Real core(start = 300); output Real surface(start = 300);
    equation 2*(core - surface) = 0.1*5.670374419e-8*(surface^4 - 290^4) + 0.3*(surface - 290)*abs(surface - 290)^0.25;
    """
    cores = np.array([290.0, 300, 1200, 150, 290])

    def imbalance(surface, core):
        rise = surface - 290
        return 2 * (core - surface) - 0.1 * SIGMA * (surface**4 - 290**4) - 0.3 * rise * abs(rise) ** 0.25

    found = at_times(own_model(tmp_path, body), range(5), {"core": cores})["surface"]
    np.testing.assert_allclose(found, [brentq(imbalance, 1, 2000, (core,)) for core in cores], atol=1e-6)


def test_a_loop_with_no_solution_is_an_error(tmp_path):
    model = own_model(tmp_path, "output Real x(start = 1); equation x^2 = 1 - time;")
    with pytest.raises(SimulationError, match="x"):
        at_times(model, [0, 2])


TABLE = """function curve input Real x[:]; input Real y[size(x, 1)]; input Real u; output Real v; protected Integer i;
algorithm i := 1; for j in 2:size(x, 1) - 1 loop if u > x[j] then i := j; end if; end for;
v := y[i] + (y[i + 1] - y[i])*min(1, max(0, (u - x[i])/(x[i + 1] - x[i]))); end curve;"""
NARROW = """
output Real tabled(start = 300, fixed = true); output Real peaked(start = 300, fixed = true);
output Real pulsed(start = 0, fixed = true); output Real quiet(start = 0, fixed = true);
equation
  curve({0, 319.9, 320, 320.1, 1000}, {100, 100, 30100, 100, 100}, tabled)*der(tabled) = 100;
  (100 + 3000/(0.05*sqrt(3.141592653589793))*exp(-((peaked - 330)/0.05)^2))*der(peaked) = 100;
  der(pulsed) = curve({0, 40.2, 40.3, 40.4, 100}, {0, 0, 50, 0, 0}, time);
  der(quiet) = noEvent(if time > 71.2 and time < 71.4 then 10 else 0);
"""


@pytest.mark.parametrize("rows", [2, 11, 101])
def test_no_step_passes_over_a_latent_heat_or_a_pulse(tmp_path_factory, rows):
    model = own_model(tmp_path_factory.getbasetemp(), NARROW, TABLE)
    found = {name: column[-1] for name, column in at_times(model, np.linspace(0, 100, rows)).items()}
    # 3000 J of the 10000 J are latent.
    assert found == pytest.approx({"tabled": 370, "peaked": 370, "pulsed": 5, "quiet": 2}, abs=0.01)


# Each has a model of its own, since the short steps at one feature would help to find another.
HIDDEN = {
    "peak written as a product": (
        "(10 + 500/(0.05*sqrt(2*3.141592653589793))*exp(-200*(y - 10)*(y - 10)))*der(y) = 9;",
        (900 - 500) / 10,
    ),
    # The root passes 43 at 25/43 a second.
    "peak on a curved variable": (
        "der(y) = exp(-((sqrt(100 + 50*time) - 43)/0.05)^2);",
        0.05 * np.sqrt(np.pi) * 43 / 25,
    ),
    "two logistic switches on a curved variable": (
        "der(y) = 1/(1 + exp(-(sqrt(100 + 50*time) - 43)/0.2)) - 1/(1 + exp(-(sqrt(100 + 50*time) - 43.5)/0.2));",
        (43.5**2 - 43**2) / 50,
    ),
    "window written as a product, between two rows": (
        "der(y) = if (time - 42)*(time - 43) < 0 then 1 else 0;",
        1,
    ),
    # The parabola peaks at 18.9225, so it is above 18.9 for 3 s.
    "threshold just under a peak": ("der(x) = 0.87 - 0.02*time; der(y) = if x > 18.9 then 1 else 0;", 3),
}


@pytest.mark.parametrize("name", HIDDEN)
def test_a_feature_that_leaves_both_ends_of_a_step_alike_is_found(tmp_path, name):
    equations, expected = HIDDEN[name]
    other = "Real x(start = 0, fixed = true);" * ("der(x)" in equations)
    model = own_model(tmp_path, f"output Real y(start = 0, fixed = true); {other} equation {equations}")
    found = [at_times(model, np.linspace(0, 100, rows))["y"][-1] for rows in (2, 11, 101)]
    assert found == pytest.approx([expected] * 3, rel=1e-3)


def test_a_tiny_state_needs_no_nominal_value(tmp_path):
    """A film that grows with the root of time, from 5 nm."""
    film = own_model(tmp_path, "output Real d(start = 5e-9, fixed = true); equation der(d) = 1e-17/d;")
    assert 1e9 * at_times(film, [0, 100])["d"][-1] == pytest.approx(45, rel=1e-4)


def test_a_search_goes_on_from_the_row_that_it_used_last(tmp_path):
    """As in the standard library's TimeTable. The rate is the row's number: 2 for 10 s, 4 for 20 s, and then 5."""
    search = """function row input Real table[:]; input Real t; input Integer last; output Integer next;
    algorithm next := last;
    while next < size(table, 1) and t >= table[next] loop next := next + 1; end while; end row;"""
    body = """parameter Real table[5] = {0, 10, 10, 30, 1000}; Integer i(start = 1, fixed = true);
    output Real y(start = 0, fixed = true);
    equation when {initial(), time >= table[pre(i)]} then i = row(table, time, pre(i)); end when; der(y) = i;"""
    assert at_times(own_model(tmp_path, body, search), [0, 100])["y"][-1] == pytest.approx(20 + 80 + 350)


def test_a_state_starts_from_a_table_of_a_fixed_state(tmp_path):
    body = """
    parameter Real table[3] = {10, 20, 40}; parameter Real place = 2;
    Real first(start = place, fixed = true); Real read = table[noEvent(if first > 2.5 then 3 else 2)];
    output Real second(start = 0);
    initial equation second = read + first;
    equation der(first) = 1; der(second) = -second;"""
    model = own_model(tmp_path, body)
    assert at_times(model, [0, 1])["second"] == pytest.approx([22, 22 / np.e], rel=1e-5)
    assert at_times(model, [0], place=3.0)["second"] == pytest.approx([43])
