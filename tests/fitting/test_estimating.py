import numpy as np
import pytest
from fitting.closed_forms import AIR, CAPACITY, LOSS, heat_pulse, log, lumped, network_pulse, rise, stepped
from scipy.optimize import curve_fit

from battherm import fitting
from battherm.errors import InputError, RunError
from battherm.model import Model
from battherm.quantities.estimates import Estimate


def warned(result, code):
    return " ".join(notice.message for notice in result.notices if notice.code == code)


def network(**values):
    return Model("TwoResistorCell").with_values({"Cth": 150, "Rcond": 2, "Rconv": 2} | values)


def half_width(estimate):
    return (estimate.ci95[1] - estimate.ci95[0]) / 2


def test_with_white_noise_it_agrees_with_curve_fit_on_the_closed_form():
    pulse = heat_pulse()

    def surface(time, cp, h, start):
        tau = 0.1 * cp / (0.01 * h)
        return AIR + rise(time, 100, 2100, tau) / (0.01 * h) + start * np.exp(-time / tau)

    best, covariance = curve_fit(surface, pulse.time, pulse["T_surface"], [1000, 20, 0.01])
    result = fitting.fit(lumped(cp=100, h=200), pulse, ["cp", "h"])
    for index, estimate in enumerate(result.estimates.values()):
        deviation = np.sqrt(covariance[index, index])
        assert estimate.value == pytest.approx(best[index], abs=0.2 * deviation)
        assert half_width(estimate) == pytest.approx(1.96 * deviation, rel=0.25)
    assert result.notices == ()


def test_a_long_log_of_fast_loads_is_fitted_as_exactly_as_a_short_one():
    time = np.arange(0, 20000.0, 0.5)
    current = np.repeat(np.random.default_rng(1).normal(0, 8, len(time) // 10), 10)
    cycle = log(
        time, current=current, voltage=3.6 - 0.01 * current, T_surface=stepped(time, 0.01 * current**2)
    )
    result = fitting.fit(lumped(cp=600, h=40), cycle, ["cp", "h"])
    assert result.estimates["cp"].value == pytest.approx(1000, rel=1e-3)
    assert result.estimates["h"].value == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("noise", [0.0, 0.02])
def test_a_surface_sensor_cannot_separate_capacity_from_inner_resistance(noise):
    result = fitting.fit(network(), network_pulse(noise), ["Cth", "Rcond", "Rconv"])
    assert "cannot separate Cth and Rcond" in warned(result, "unidentifiable")
    assert result.estimates["Cth"].ci95 == (0, np.inf)
    assert not result.estimates["Rcond"].determined
    assert result.estimates["Rconv"].determined
    assert result.estimates["Rconv"].value == pytest.approx(3.371, rel=2e-3)


def test_the_next_test_is_the_insulated_one_or_a_core_sensor():
    result = fitting.fit(network(), network_pulse(), ["Cth", "Rcond", "Rconv"])
    shrink = {advice.test: advice.shrink for advice in result.next_tests}
    best = result.next_tests[0].test
    assert best in ("the insulated test", "the same test with a core sensor")
    assert best in warned(result, "unidentifiable")
    assert min(shrink["the insulated test"], shrink["the same test with a core sensor"]) > 100
    assert shrink["the power pulse test"] < 1.5


def test_the_uncertainty_of_a_known_capacity_widens_the_inner_resistance():
    known = {"Cth": Estimate(272.0, "J/K", ci95=(266.56, 277.44))}
    result = fitting.fit(network(Cth=272), network_pulse(), ["Rcond", "Rconv"], known=known)
    # The time constant is fixed, so 2 % of Cth is 2 % of Rcond + Rconv.
    assert half_width(result.estimates["Rcond"]) == pytest.approx(0.02 * (1.8 + 3.371), rel=0.05)
    assert half_width(result.estimates["Rconv"]) < 0.01
    draws = result.sample(400, seed=1)
    capacity, inner = (np.array([draw[name] for draw in draws]) for name in ("Cth", "Rcond"))
    assert 1.96 * inner.std() == pytest.approx(half_width(result.estimates["Rcond"]), rel=0.1)
    assert np.corrcoef(capacity, inner)[0, 1] < -0.98


def test_a_profile_agrees_with_the_linear_interval_where_that_holds():
    linear, profiled = (fitting.fit(lumped(), heat_pulse(0.2), ["cp", "h"], profile=p) for p in ([], ["cp"]))
    assert half_width(profiled.estimates["cp"]) == pytest.approx(half_width(linear.estimates["cp"]), rel=0.05)


def test_a_profile_finds_the_limit_that_a_straight_line_misses():
    """Rcond cannot be negative, so Cth is at most the time constant over Rconv."""
    result = fitting.fit(network(), network_pulse(), ["Cth", "Rcond", "Rconv"], profile=["Cth"])
    low, high = result.estimates["Cth"].ci95
    assert low == 0
    assert high == pytest.approx(272 * (1.8 + 3.371) / 3.371, rel=0.03)


def test_a_parameter_stuck_at_a_bound_is_named():
    result = fitting.fit(lumped(), heat_pulse(), ["cp", "h"], bounds={"h": (5, 15)})
    assert result.estimates["h"].value == pytest.approx(15, rel=1e-3)
    assert "h stopped at the upper bound" in warned(result, "at_bound")


def test_a_model_that_lacks_a_time_constant_is_said_not_to_fit():
    time = np.arange(0, 4000.0, 5)
    surface = AIR + 3 * rise(time, 100, 2100, tau=60) + 3 * rise(time, 100, 2100, tau=1500)
    surface += np.random.default_rng(0).normal(0, 0.02, len(time))
    two_lags = log(time, heat=(time >= 100) & (time < 2100), T_surface=surface)
    assert "T_surface" in warned(fitting.fit(lumped(), two_lags, ["cp", "h"]), "misfit")


def test_the_entropic_table_comes_from_temperature_alone_over_the_soc_that_was_visited():
    time = np.arange(0, 9000.0, 5)
    current = np.select([time < 500, time < 1940, time < 4500, time < 5940], [0, 10.0, 0, -10.0])
    soc = 0.9 - np.r_[0, np.cumsum(current[:-1] * 5)] / 36000
    surface = np.full(len(time), AIR)
    for _ in range(5):
        surface = stepped(time, 0.005 * current**2 - current * surface * 5e-4 * (soc - 0.6))
    cycle = log(time, soc=0.9, current=current, voltage=3.6 - 0.005 * current, T_surface=surface)
    result = fitting.fit(lumped(cp=800), cycle, ["cp", "h", "dOCVdT"])
    grid = result.estimates["dOCVdTGrid"].value
    np.testing.assert_allclose(grid, [0.5, 0.6, 0.7, 0.8, 0.9], atol=2e-3)
    np.testing.assert_allclose(result.estimates["dOCVdT"].value, 5e-4 * (grid - 0.6), atol=3e-6)
    assert result.estimates["cp"].value == pytest.approx(1000, rel=0.01)


def test_a_predicted_voltage_gives_the_resistance_of_each_direction():
    time = np.arange(0, 3000.0)
    current = np.where(time % 40 < 20, 10.0, -10.0)
    resistance = np.where(current > 0, 0.012, 0.008)
    surface = stepped(time, resistance * current**2)
    pulses = log(time, current=current, voltage=3.6 - resistance * current, T_surface=surface)
    result = fitting.fit(lumped(cp=500), pulses, ["Rdischarge", "Rcharge", "cp"], voltage="predicted")
    np.testing.assert_allclose(result.estimates["Rdischarge"].value, 0.012, rtol=1e-3)
    np.testing.assert_allclose(result.estimates["Rcharge"].value, 0.008, rtol=1e-3)
    assert result.estimates["cp"].value == pytest.approx(CAPACITY / 0.1, rel=2e-3)


def at_power(watts):
    """Through 0.1 ohm from 3.6 V, which can give 32.4 W at most."""
    time = np.arange(0, 600.0)
    volts = (3.6 + np.sqrt(3.6**2 - 0.4 * watts)) / 2
    heat = (3.6 - volts) ** 2 / 0.1
    return log(time, power=watts, voltage=volts, T_surface=AIR + heat * rise(time) / LOSS)


def test_a_trial_that_crashes_is_survived():
    result = fitting.fit(lumped(Rdischarge=0.05), at_power(32.0), ["Rdischarge"])
    np.testing.assert_allclose(result.estimates["Rdischarge"].value, 0.1, rtol=1e-3)


def test_a_start_that_crashes_gives_the_models_reason():
    with pytest.raises(RunError, match="cannot deliver"):
        fitting.fit(lumped(Rdischarge=0.2), at_power(32.0), ["Rdischarge"])


@pytest.mark.parametrize(
    ("estimate", "words"),
    [
        (["hh"], "Did you mean 'h'"),
        (["nOcv"], "a count"),
        (["T_start"], "first readings"),
        (["kCoolant"], "rough value"),
        (["ocv[3]"], "counted from 1"),
        (["h", "h"], "more than once"),
        ([], "Nothing to estimate"),
    ],
)
def test_what_cannot_be_estimated_is_refused(estimate, words):
    with pytest.raises(InputError, match=words):
        fitting.fit(lumped(), heat_pulse(), estimate)
