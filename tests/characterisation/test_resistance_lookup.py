import numpy as np

from battherm.characterisation.resistance_lookup import look_up

SOC = np.array([0.2, 0.4, 0.6, 0.8])
NEW_GRID = np.array([0.0, 0.3, 0.8, 1.0]), np.array([253.15, 288.15, 333.15])


def arrhenius(soc, kelvin):
    """Straight in the state of charge within the grid, flat beyond it, and with 25 kJ/mol."""
    over_soc = 0.02 - 0.01 * np.clip(soc, 0.2, 0.8)
    return over_soc[:, None] * np.exp(25000 / 8.314462618 * (1 / kelvin - 1 / 298.15))


def test_two_temperatures_give_the_arrhenius_law_between_and_beyond_them():
    grid = SOC, np.array([278.15, 298.15])
    np.testing.assert_allclose(look_up(arrhenius(*grid), grid, NEW_GRID), arrhenius(*NEW_GRID), rtol=1e-12)


def test_one_temperature_follows_the_activation_energy():
    grid = SOC, np.array([298.15])
    found = look_up(arrhenius(*grid), grid, NEW_GRID, activation_energy=25000)
    np.testing.assert_allclose(found, arrhenius(*NEW_GRID), rtol=1e-12)
