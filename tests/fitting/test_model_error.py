"""Intervals, bands and warnings where the model is not the whole truth."""

import numpy as np
import pytest
from fitting.closed_forms import AIR, CAPACITY, LOSS, heat_pulse, log, lumped, rise

from battherm import fitting
from battherm.fitting import estimation
from battherm.fitting.misfit import misfit_notices
from battherm.fitting.uncertainty.sensor_errors import resolution
from battherm.quantities.estimates import Estimate

TIME = np.arange(0, 4000.0, 10)


def run(h=20.0, watts=1.0, seed=0, extra=0.0):
    loss = h / 100
    surface = AIR + watts * rise(TIME, 100, 2100, CAPACITY / loss) / loss + extra
    surface += np.random.default_rng(seed).normal(0, 0.02, len(TIME))
    return log(TIME, heat=watts * ((TIME >= 100) & (TIME < 2100)), T_surface=surface)


def warned(notices, code):
    return " ".join(notice.message for notice in notices if notice.code == code)


def test_leaving_a_recording_out_agrees_with_fitting_the_others():
    logs = [run(h, seed=seed) for seed, h in enumerate([19.0, 20.0, 20.5, 21.5])]
    result = fitting.fit(lumped(), logs, ["cp", "h"])
    for index, values in enumerate(result.left_out):
        again = fitting.fit(lumped(), logs[:index] + logs[index + 1 :], ["cp", "h"])
        assert values["h"] == pytest.approx(again.estimates["h"].value, abs=0.02)


def test_runs_that_differ_give_about_the_interval_of_their_mean():
    """Student's t for four degrees of freedom is 2.776."""
    film = [19.0, 19.6, 20.0, 20.4, 21.0]
    found = fitting.fit(lumped(), [run(h, seed=i) for i, h in enumerate(film)], ["h"]).estimates["h"]
    assert np.ptp(found.ci95) / 2 == pytest.approx(2.776 * np.std(film, ddof=1) / np.sqrt(5), rel=0.15)


def test_runs_that_agree_narrow_the_interval():
    one, four = (
        np.ptp(fitting.fit(lumped(), [run(seed=i) for i in range(n)], ["h"]).estimates["h"].ci95)
        for n in (1, 4)
    )
    assert four == pytest.approx(one / 2, rel=0.25)


@pytest.mark.parametrize("scatter", [0.0, 0.03])
def test_bands_hold_most_readings_of_new_runs_and_not_all(scatter):
    random, shares = np.random.default_rng(1), []
    for _ in range(10):
        films, heats = 20 * np.exp(random.normal(0, scatter, 8)), random.uniform(0.5, 2, 8)
        logs = list(map(run, films, heats, random.integers(1000, size=8)))
        result = fitting.fit(lumped(), logs[:4], ["cp", "h"])
        unseen = [fitting.compare(result.model, new, bands_from=result) for new in logs[4:]]
        shares += [found.errors["T_surface"].coverage for found in unseen]
    assert 0.85 < np.mean(shares) < 0.99


def test_a_model_that_has_changed_since_its_fit_gets_no_band():
    result = fitting.fit(lumped(), run(), ["cp", "h"])
    assert not fitting.compare(result.model.with_values({"h": 25}), run(), bands_from=result).bands


def test_recordings_that_exclude_each_other_are_named():
    assert "h is about" in warned(
        fitting.fit(lumped(), [run(17), run(24)], ["cp", "h"]).notices, "inconsistent"
    )
    assert not warned(fitting.fit(lumped(), [run(20), run(20.5)], ["cp", "h"]).notices, "inconsistent")


@pytest.mark.parametrize(("earlier", "is_named"), [((24.0, 26.0), True), ((19.0, 26.0), False)])
def test_an_earlier_interval_that_excludes_the_new_one_is_named(earlier, is_named):
    known = {"h": Estimate(25.0, "W/(m2.K)", "fit", earlier)}
    assert bool(warned(fitting.fit(lumped(), run(), ["h"], known=known).notices, "inconsistent")) == is_named


@pytest.mark.parametrize(
    ("extra", "words"),
    [(0.15 * np.sin(TIME / 300), None), (0.6, "sensor_offset"), (np.sin(TIME / 300), "lacks")],
)
def test_only_a_misfit_that_matters_is_named_with_its_cause(extra, words):
    said = warned(misfit_notices([fitting.compare(lumped(), run(extra=extra))]), "misfit")
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (-20 * rise(TIME, 500), "falls to"),
        (8 * rise(TIME, 2800), "moves to"),
        (0.7, None),
        (-1.5 * rise(TIME, 100, 2100), None),
    ],
)
def test_air_that_cannot_be_as_stated(extra, words):
    said = warned(fitting.compare(lumped(), run(extra=extra)).notices, "ambient")
    assert words in said if words else not said


def test_a_cell_that_rests_far_from_the_air_doubts_the_air_and_a_slow_one_does_not():
    def said(surface):
        return warned(fitting.compare(lumped(), log(TIME, T_surface=surface)).notices, "ambient")

    assert "stays at 30.0 °C" in said(AIR + 5 + 10 * (1 - rise(TIME, tau=300)))
    assert not said(AIR + 10 * (1 - rise(TIME, tau=5000)))


def test_a_search_that_runs_out_of_rounds_has_not_converged(monkeypatch):
    """The first search weights the prior before the noise is known, so the next round moves the optimum."""
    arguments = (lumped(), heat_pulse(), ["cp", "h"])
    assert fitting.fit(*arguments, priors={"cp": (790, 810)}).converged
    monkeypatch.setattr(estimation, "_MOST_ROUNDS", 1)
    result = fitting.fit(*arguments, priors={"cp": (790, 810)})
    assert not result.converged
    assert warned(result.notices, "not_converged")


@pytest.mark.parametrize("step", [0.5, 1.0])
@pytest.mark.parametrize(("noise", "every"), [(0.0, 2.0), (0.0, 0.1), (0.05, 1.3)])
def test_rounding_is_recognised_after_resampling(step, noise, every):
    true = AIR + rise(TIME) / LOSS + np.random.default_rng(0).normal(0, noise, len(TIME))
    resampled = np.interp(np.arange(0.37, 3990, every), TIME, step * np.round(true / step))
    assert resolution(resampled) == pytest.approx(step)


def test_plateaus_of_an_exact_signal_are_not_rounding():
    time = np.arange(0, 30000.0, 5)
    assert resolution(AIR + 5 * rise(time, 1000, 15000, tau=100)) == 0
    assert resolution(run()["T_surface"]) == 0


def test_a_long_rest_does_not_dilute_the_error_under_load():
    time = np.arange(0, 40000.0, 10)
    heat = (time >= 100) & (time < 2100)
    surface = AIR + rise(time, 100, 2100) / LOSS + 2 * heat
    error = fitting.compare(lumped(), log(time, heat=heat, T_surface=surface)).errors["T_surface"]
    assert (error.rmse, error.rmse_loaded, error.max) == pytest.approx((2 / np.sqrt(20), 2, 2), rel=2e-3)
    assert error.rmse_hold == pytest.approx(np.sqrt(np.mean((surface - AIR) ** 2)))
