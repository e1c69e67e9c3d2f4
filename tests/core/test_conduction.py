"""CoreInShell against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

from battherm import fitting
from battherm.errors import InputError
from battherm.model import Model
from battherm.protocols import Rig, Segment, Sensor
from battherm.runtime import SimulationError

AIR, WATTS = 293.0, 7.35
HALF, K, H = 0.025, 0.8, 40.0
SOURCE = WATTS / (0.05 * 0.1 * 0.17)


def body(cells):
    values = {"kThrough": K, "kInPlane": 5.0, "density": 2000.0, "cp": 1000.0, "grading": 3.0, "T_start": AIR}
    return Model("CoreInShell").with_values({"meshCells": cells, "shellCells": 0, **values})


def slab(cells):
    return body(cells).with_values({"h": [H, H, 0, 0, 0, 0]})


@pytest.fixture(scope="module")
def layered():
    sizes = {"unitCells": 2, "meshCells": 1, "shellCells": 1, "heater": True, "symmetric": False}
    return Model("CoreInShell").with_values({**sizes, "heaterWidth": 1.0, "heaterHeight": 1.0})


def test_the_layers_give_the_published_homogenised_values():
    found = (
        body(2).steady({})["homogenised"],
        body(2).with_values({"kThrough": 0, "kInPlane": 0, "density": 0, "cp": 0}).steady({})["homogenised"],
    )
    assert found[0] == pytest.approx([K, 5, 2000, 1000])
    assert found[1] == pytest.approx([0.983, 38.54, 2197, 1193], rel=3e-4)


def test_a_slab_with_a_source_has_the_parabola_s_ends():
    found = slab(2).steady({"Q_extra": WATTS, "T_ambient": AIR})
    assert found["T_faceX"] == pytest.approx(AIR + SOURCE * HALF / H, abs=1e-8)
    assert found["T_core"] - found["T_faceX"] == pytest.approx(SOURCE * HALF**2 / (2 * K), abs=1e-8)


@pytest.mark.parametrize(
    ("h", "half", "k"),
    [([H, H, 0, 0, 0, 0], HALF, K), ([0, 0, H, H, 0, 0], 0.05, 5), ([0, 0, 0, 0, H, H], 0.085, 5)],
)
def test_the_error_falls_with_the_square_of_the_mesh(h, half, k):
    exact = AIR + SOURCE * half / H + SOURCE * half**2 / (3 * k)
    coarse, fine = (
        body(cells).with_values({"h": h}).steady({"Q_extra": WATTS, "T_ambient": AIR})["T_mean"] - exact
        for cells in (2, 6)
    )
    assert np.log(coarse / fine) / np.log(3) == pytest.approx(2, abs=0.1)


def test_a_cooling_slab_follows_the_series():
    roots = np.array(
        [brentq(lambda x: x * np.tan(x) - H * HALF / K, n * np.pi, (n + 0.4999) * np.pi) for n in range(30)]
    )
    time = np.array([0, 300.0, 1000, 3000])
    weights = 2 * np.sin(roots) ** 2 / (roots * (roots + np.sin(roots) * np.cos(roots)))
    exact = 10 * weights @ np.exp(-np.outer(roots**2, time * K / 2e6 / HALF**2))
    found = slab(6).simulate(time, {"T_ambient": AIR}, ["T_mean"], T_start=AIR + 10)["T_mean"]
    np.testing.assert_allclose(found - AIR, exact, atol=0.03)


@pytest.mark.parametrize("on_plus_x", [True, False])
def test_a_composite_wall_passes_what_its_resistances_allow(layered, on_plus_x):
    wall = layered.with_values({"h": [H, H, 0, 0, 0, 0], "shellThickness": 1e-9, "heaterOnPlusX": on_plus_x})
    layers = np.array([15.49, 2.15, 8.69, 19.37, 4.3]) / 1000 / [1.04, 398, 0.38, 1.48, 238]
    found = wall.steady({"T_ambient": AIR})
    assert found["Q_heater"] == pytest.approx(30 * 0.017 / (layers.sum() + 1 / H), rel=1e-5)
    assert found["T_face"][int(on_plus_x)] == pytest.approx(323)


def test_all_heat_leaves_through_the_faces_whatever_their_films(layered):
    cooled = layered.with_values({"h": [1, 20, 3, 40, 0, 6], "heaterWidth": 0.02, "heaterHeight": 0.03})
    found = cooled.steady({"Q_extra": WATTS, "T_ambient": AIR})
    assert found["Q_lost"] == pytest.approx(WATTS + found["Q_heater"], rel=1e-8)
    assert found["T_face"][2] > found["T_face"][3]


def test_heat_that_does_not_leave_is_stored():
    time = np.linspace(0, 2000, 2001)
    found = body(2).simulate(time, {"current": 70.0, "T_ambient": AIR}, ["T_mean", "Q_lost", "Q_total"])
    assert found["Q_total"] == pytest.approx(70**2 * 1.5e-3)
    stored = 2e6 * 0.05 * 0.1 * 0.17 * (found["T_mean"][-1] - AIR)
    assert stored == pytest.approx(np.trapezoid(WATTS - found["Q_lost"], time), rel=1e-5)


def test_conductivities_are_found_from_sensors_on_the_faces():
    truth = body(2).with_values({"h": 60.0})
    log = Rig(truth, Sensor(noise=0.005), sensors=["T_faceX", "T_faceY", "T_faceZ"]).run(
        [Segment(3000.0, heat=40.0, T_ambient=AIR), Segment(2000.0)], every=20
    )
    found = fitting.fit(truth.with_values({"kThrough": 2.0, "kInPlane": 15.0}), log, ["kThrough", "kInPlane"])
    assert [found.estimates[name].value for name in ("kThrough", "kInPlane")] == pytest.approx(
        [K, 5], rel=0.01
    )


def test_values_that_the_mesh_would_not_honour_are_refused(layered):
    with pytest.raises(SimulationError, match="Set symmetric to false"):
        body(2).with_values({"h": [4, 4, 4, 5, 4, 4]}).steady({})
    with pytest.raises(SimulationError, match="for a lumped core"):
        layered.with_values({"kThrough": 1.0}).steady({})
    with pytest.raises(SimulationError, match="no path for its heat"):
        body(2).with_values({"h": 0.0}).steady({"Q_extra": 1.0})


def test_a_mesh_past_the_limit_is_refused_before_any_build():
    with pytest.raises(InputError, match="over 20,000 cells"):
        Model("CoreInShell").with_values({"meshCells": 500})
