import numpy as np
import pytest
from fitting.closed_forms import AIR, heat_pulse, log, lumped, network_pulse, rise

from battherm import fitting
from battherm.errors import InputError
from battherm.model import Model


def network():
    return Model("TwoResistorCell").with_values({"Cth": 150, "Rcond": 2, "Rconv": 2})


def codes(result):
    return {notice.code: notice.severity for notice in result.notices}


def test_what_the_data_cannot_settle_keeps_its_prior_and_says_so():
    """The surface shows only Cth·(Rcond + Rconv), so each end of the prior has its own Rcond."""
    result = fitting.fit(network(), network_pulse(), ["Cth", "Rcond", "Rconv"], priors={"Cth": (255, 290)})
    capacity, inner = result.estimates["Cth"], result.estimates["Rcond"]
    assert (capacity.source, capacity.prior, inner.source) == ("prior", (255, 290), "fit")
    assert capacity.ci95 == pytest.approx((255, 290), rel=0.005)
    assert inner.ci95 == pytest.approx([272 * 5.171 / c - 3.371 for c in (290, 255)], rel=0.03)
    assert "unidentifiable" not in codes(result)


def test_a_prior_and_the_data_are_weighted_by_their_variances():
    pulse = heat_pulse(noise=0.3)
    alone = fitting.fit(lumped(), pulse, ["cp"]).estimates["cp"]
    half = np.log(alone.ci95[1] / alone.value)
    centre = alone.value * np.exp(half)
    prior = (centre * np.exp(-half), centre * np.exp(half))
    both = fitting.fit(lumped(), pulse, ["cp"], priors={"cp": prior}).estimates["cp"]
    assert np.log(both.value / alone.value) == pytest.approx(half / 2, rel=0.25)
    assert np.log(both.ci95[1] / both.value) == pytest.approx(half / np.sqrt(2), rel=0.2)


def test_data_that_contradicts_a_prior_is_named():
    result = fitting.fit(lumped(), heat_pulse(), ["cp", "h"], priors={"cp": (400, 600)})
    assert result.estimates["cp"].source == "fit"
    assert codes(result)["inconsistent"] == "serious"


def test_a_prior_turns_on_an_effect_that_is_off():
    time = np.arange(0, 3000.0, 5)
    lagged = (500 * rise(time) - 30 * rise(time, tau=30)) / (500 - 30)
    slow = log(time, heat=1.0, T_surface=AIR + 5 * lagged)
    result = fitting.fit(lumped(), slow, ["sensorLag"], priors={"sensorLag": (3, 100)})
    assert result.estimates["sensorLag"].value == pytest.approx([30], rel=0.01)


@pytest.mark.parametrize(
    ("estimate", "priors"), [(["Rconv"], {}), (["Cth", "Rcond", "Rconv"], {"Cth": (220, 400)})]
)
def test_an_unmeasured_core_has_a_wide_band_that_holds_the_truth(estimate, priors):
    """The held values give the surface exactly, with a core that leads it by 1.2 K, and not 1.6 K."""
    model = network().with_values({"Rcond": 1.35, "Cth": 272 * 5.171 / 4.721})
    result = fitting.fit(model, network_pulse(), estimate, priors=priors)
    (found,) = result.comparisons
    core = AIR + 0.879 * 5.171 * rise(found.time, 100, 6000, tau=272 * 5.171)
    low, high = found.bands["T_core"]
    assert ((low <= core) & (core <= high)).all()
    assert np.max(high - low) > 1 > 10 * np.max(np.diff(found.bands["T_surface"], axis=0)) - 0.1
    assert "unmeasured_core" in codes(result)


@pytest.mark.parametrize(
    ("priors", "bounds", "words"),
    [
        ({"h": (5, 50)}, {}, "not estimated"),
        ({"cp": (1200, 800)}, {}, r"\[low, high\]"),
        ({"cp": (0, 800)}, {}, "above zero"),
        ({"cp": (800, 1200)}, {"cp": (100, 500)}, "outside its bounds"),
    ],
)
def test_a_prior_that_makes_no_sense_is_refused(priors, bounds, words):
    with pytest.raises(InputError, match=words):
        fitting.fit(lumped(), heat_pulse(), ["cp"], priors=priors, bounds=bounds)
