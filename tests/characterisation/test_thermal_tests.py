import numpy as np
import pytest

from battherm.characterisation.cooling import cooling_constants
from battherm.characterisation.insulated import heat_capacity
from battherm.errors import InputError
from battherm.labdata.recording import Recording


def heated(capacity, outer, inner=0.0, *, watts=0.543, on=(300, 3900), end=3900, noise=0.0, seed=0):
    """The closed form of a core behind `inner` and `outer` K/W, heated for a while."""
    time = np.arange(0, end + 1.0, 5)
    rise = [-np.expm1(-np.maximum(time - switch, 0) / (capacity * (inner + outer))) for switch in on]
    surface = 298.15 + watts * outer * (rise[0] - rise[1])
    heat = watts * ((time >= on[0]) & (time < on[1]))
    surface += noise * np.random.default_rng(seed).standard_normal(len(time))
    channels = {"heat": heat, "current": 8 * (heat > 0), "T_ambient": np.full(len(time), 298.15)}
    return Recording("test", {"time": time, "T_surface": surface, **channels})


def covered(estimates, truth):
    return np.mean([estimate.ci95[0] <= truth <= estimate.ci95[1] for estimate in estimates])


def test_a_cell_without_a_leak_gives_heat_over_slope():
    found = heat_capacity(heated(272, 1e9, noise=0.02))
    assert found.heat_capacity.value == pytest.approx(272, rel=0.002)
    assert not found.notices


@pytest.mark.parametrize("inner", [0.0, 1.8])
def test_a_leak_is_named_and_taken_out(inner):
    found = heat_capacity(heated(272, 40, inner, noise=0.005), inner)
    assert found.uncorrected > 310
    assert found.heat_capacity.value == pytest.approx(272, rel=0.003)
    assert found.leak.value == pytest.approx(1 / 40, rel=0.02)
    assert [notice.code for notice in found.notices] == ["leak"]


def test_the_interval_of_a_leaky_test_holds_the_truth_19_times_in_20():
    found = [heat_capacity(heated(272, 40, noise=0.05, seed=seed)).heat_capacity for seed in range(200)]
    assert 0.91 < covered(found, 272) < 0.99


def test_a_cell_that_does_not_warm_is_refused():
    with pytest.raises(InputError, match="does not rise"):
        heat_capacity(heated(1e12, 40, noise=0.02))


def discharge(**options):
    return heated(0.295 * 939.7, 1 / (24.927 * 0.037), watts=1.8, on=(60, 1860), end=3000, **options)


def test_cooling_gives_the_constants_of_the_8_ah_cell():
    test = discharge()
    found = cooling_constants(test, test["heat"], rest=500)
    assert found.k1.value == pytest.approx(1 / (0.295 * 939.7), rel=1e-3)
    assert found.k2.value == pytest.approx(24.927 * 0.037 / (0.295 * 939.7), rel=1e-3)
    assert (found.load, found.rest) == ((60, 1860), (1860, 2360))


def test_the_intervals_of_cooling_hold_the_truth_19_times_in_20():
    tests = [discharge(noise=0.02, seed=seed) for seed in range(200)]
    found = [cooling_constants(test, test["heat"]) for test in tests]
    assert 0.9 < covered([one.k1 for one in found], 1 / (0.295 * 939.7)) < 0.995
    assert 0.9 < covered([one.conductance for one in found], 24.927 * 0.037) < 0.995


def test_cooling_needs_a_rest():
    test = heated(277, 1.1)
    with pytest.raises(InputError, match="no rest"):
        cooling_constants(test, test["heat"])
