import numpy as np

from battherm.fields.profile_fits import residuals_by_order

POSITION = np.linspace(-0.09, 0.09, 200)


def test_a_cubic_is_met_from_order_three():
    residuals = residuals_by_order(POSITION, 300 + 1e4 * POSITION**3, range(1, 5))["polynomial"]
    assert (residuals > 1e-9).tolist() == [True, True, False, False]


def test_two_sines_are_met_by_two():
    profile = 300 + np.sin(40 * POSITION + 1) + 0.5 * np.cos(75 * POSITION)
    residuals = residuals_by_order(POSITION, profile, range(1, 3))["sum of sines"]
    assert (residuals > 1e-6).tolist() == [True, False]
