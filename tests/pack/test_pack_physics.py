import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pack.zone_oracle import PACK, SHARE, ZERO, conductances, model, zones
from scipy.linalg import expm

from battherm.errors import InputError
from battherm.model import Model


def test_zones_follow_the_matrix_exponential_with_the_fan_off_and_on():
    time = 60.0 * np.arange(300)
    heat, air, fan = 200.0 * (time < 12000), ZERO + 10.0 * (time > 3000), 1.0 * (time > 6000)
    inputs = {"Q_extra": heat, "T_ambient": air, "fan": fan}
    found = model(**PACK, T_start=ZERO).simulate(time, inputs)
    exact = zones(60, heat, air, fan)
    np.testing.assert_allclose(found["T_zone"], exact, atol=2e-3)
    np.testing.assert_allclose(found["T_min"], exact.min(axis=1), atol=2e-3)
    np.testing.assert_allclose(found["T_mean"], exact @ SHARE, atol=2e-3)


@given(st.sampled_from([1, 3]), st.integers(0, 2**32 - 1))
def test_a_random_network_stores_what_it_takes_in_less_what_it_loses(count, seed):
    random = np.random.default_rng(seed)
    values = {
        name: 10 ** random.uniform(-2, 1.3, count)
        for name in ("kAmbient", "kAmbientFan", "kCabin", "kCabinFan")
    }
    values |= {name: 10 ** random.uniform(-2, 1.3, count - 1) for name in ("kZone", "kZoneFan") if count > 1}
    values |= {name: random.dirichlet(np.full(count, 5)) for name in ("massShare", "heatShare")}
    values |= {name: 10 ** random.uniform(4, 5) for name in ("Cth", "CthCabin")}
    values |= {"kCabinAmbient": random.uniform(0, 40), "solarArea": 0.7, "heatByMass": bool(seed % 2)}
    fan, heat, sun = random.integers(2), random.uniform(0, 300), random.uniform(0, 1000)
    time = np.linspace(0, 2000, 2001)
    inputs = {"Q_extra": heat, "solar": sun, "fan": float(fan), "T_ambient": 280.0}
    found = Model("PackInCabin").with_values(values | {"T_start": 300.0}).simulate(time, inputs)
    losses = values["kAmbientFan" if fan else "kAmbient"]
    lost = (found["T_zone"] - 280) @ losses + values["kCabinAmbient"] * (found["T_cabin"] - 280)
    stored = values["Cth"] * values["massShare"] @ (found["T_zone"][-1] - 300)
    stored += values["CthCabin"] * (found["T_cabin"][-1] - 300)
    taken = (heat + 0.7 * sun) * time[-1]
    assert stored == pytest.approx(
        taken - np.trapezoid(lost, time), abs=1e-4 * (taken + np.trapezoid(abs(lost), time))
    )


def test_one_zone_in_a_cabin_is_the_papers_two_node_model():
    values = {"massShare": [1], "Cth": 84375, "kAmbient": [0.4], "kCabin": [16], "T_start": 300}
    cabin = {"CthCabin": 5e4, "kCabinAmbient": 20, "solarArea": 0.5}
    found = (
        Model("PackInCabin").with_values(values | cabin).simulate([0, 7200], {"solar": 800, "T_ambient": 300})
    )
    rates = np.zeros((3, 3))
    rates[:2] = np.c_[-conductances([16], [20, 0.4]), [400, 0]] / np.array([[5e4], [84375]])
    exact = 300 + expm(7200 * rates)[:2, 2]
    np.testing.assert_allclose([found["T_cabin"][-1], found["T_max"][-1]], exact, atol=2e-3)


def test_the_thermostat_switches_at_the_right_instants_between_rows():
    """Equal zones without links act as one, so each instant has a closed form."""
    values = {"Cth": 1e4, "kAmbient": 1 * SHARE, "kAmbientFan": 20 * SHARE, "T_start": 300}
    pack = model(**values, thermostat=True, T_fanOn=310, T_fanOff=307)
    on = -1e4 * np.log(1 - 10 / 100)
    off = on + 500 * np.log((10 - 5) / (7 - 5))
    found = pack.simulate([0, on + 100, off + 100], {"Q_extra": 100, "T_ambient": 300})
    exact = [300, 305 + 5 * np.exp(-100 / 500), 400 - 93 * np.exp(-100 / 1e4)]
    np.testing.assert_allclose(found["T_max"], exact, atol=2e-3)
    assert found["fan_on"].tolist() == [0, 1, 0]


def test_heat_scales_with_the_cells_in_series_and_parallel():
    pack = model(cellsInSeries=96, cellsInParallel=2, Rdischarge=2e-3)
    found = pack.simulate([0, 1], {"current": 100, "T_ambient": 300})
    assert found["Q_joule"][0] == pytest.approx(96 * 2 * 50**2 * 2e-3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"massShare": [0.1, 0.8, 0.2]}, "massShare sums to 1.1"),
        ({"kZone": [1, 1, 1]}, "kZone has 3 values"),
        ({"kAmbient": [1, 1]}, "kAmbient has 2 values"),
    ],
)
def test_shares_and_lengths_that_do_not_add_up_are_named(values, words):
    with pytest.raises(InputError, match=words):
        model(**values)
