"""A quick part of the study in benchmarks/intervals.py."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from battherm.fitting.uncertainty.correlated_noise import gradient_covariance

_spec = importlib.util.spec_from_file_location("study", Path(__file__).parents[2] / "benchmarks/intervals.py")
study = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(study)


@pytest.mark.parametrize("kind", study.SENSORS)
def test_the_cells_intervals_hold_the_truth_and_are_not_much_wider_than_they_need_be(kind):
    runs = list(study.network(study.SENSORS[kind], 20))
    assert np.mean(list(study.coverage(iter(runs), study.CELL).values())) >= 85
    errors = [
        (e.value - study.CELL[n]) / (e.ci95[1] - e.ci95[0]) * 3.92 for run in runs for n, e in run.items()
    ]
    assert 0.55 < np.std(errors) < 1.35


@pytest.mark.parametrize("autocorrelation", [0.0, 0.8, 0.97])
def test_the_interval_of_a_slope_through_correlated_noise_holds_the_truth(autocorrelation):
    line = np.c_[np.ones(500), np.linspace(-1, 1, 500)]
    solver = np.linalg.pinv(line)
    noises = lfilter([1], [1, -autocorrelation], np.random.default_rng(0).normal(size=(400, 1000)))[:, 500:]
    inverse = np.linalg.inv(line.T @ line)
    held = []
    for noise in noises:
        error = solver @ noise
        covariance = inverse @ gradient_covariance(line, noise - line @ error, inverse, [[500]]) @ inverse
        held.append(error[1] ** 2 < 1.96**2 * covariance[1, 1])
    assert 0.9 <= np.mean(held) <= 0.99
