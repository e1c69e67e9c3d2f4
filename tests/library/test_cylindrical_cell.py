"""The cylindrical cell against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0, j1

from battherm import Model, RunError

AIR, RADIUS, HEIGHT, MASS, CP = 298.15, 0.013, 0.065, 0.076, 1100.0
SIDE, END = 2 * np.pi * RADIUS * HEIGHT, np.pi * RADIUS**2
CELL = {"diameter": 2 * RADIUS, "height": HEIGHT, "mass": MASS, "cp": CP, "hEnds": 0.0, "T_start": AIR}


def cell(**values):
    return Model("CylindricalCell").with_values(CELL | values)


def bessel_series(time, radius, heat, k, h):
    """The rise in a long cylinder whose even source starts at time zero. `radius` is a share of the whole."""
    biot, source = h * RADIUS / k, heat / (END * HEIGHT)
    scan = np.linspace(1e-6, 200, 20000)

    def condition(x):
        return x * j1(x) - biot * j0(x)

    changes = np.flatnonzero(np.diff(np.sign(condition(scan))))
    roots = np.array([brentq(condition, scan[i], scan[i + 1]) for i in changes])
    weights = 2 * j1(roots) / (roots * (j0(roots) ** 2 + j1(roots) ** 2))
    fourier = k * END * HEIGHT / (MASS * CP) * time[:, None] / RADIUS**2
    modes = weights * j0(roots * radius) * -np.expm1(-(roots**2) * fourier) / roots**2
    return source * RADIUS**2 / k * modes.sum(axis=1)


@pytest.mark.parametrize(("k", "h"), [(0.5, 40.0), (0.3, 200.0), (3.0, 10.0)])
@pytest.mark.parametrize(("rings", "share_of_rise"), [(5, 0.01), (17, 0.001)])
def test_a_step_of_heat_follows_the_bessel_series(k, h, rings, share_of_rise):
    time = np.linspace(0, 4000, 401)
    found = cell(kRadial=k, h=h, nRings=rings).simulate(time, {"Q_extra": 2.0, "T_ambient": AIR})
    core, surface = (bessel_series(time, radius, 2.0, k, h) for radius in (0.0, 1.0))
    assert found["T_core"] - AIR == pytest.approx(core, abs=share_of_rise * core.max())
    assert found["T_can"] - AIR == pytest.approx(surface, abs=share_of_rise * core.max())


def test_the_ends_and_the_base_are_in_series_with_the_axial_conduction():
    """The mean of a slab with an even source is L/(3k) above its cooled face, for a length L to the hottest plane."""
    inputs = {"Q_extra": 1.0, "T_ambient": AIR, "T_coolant": AIR - 5}
    ends = cell(h=0.0, hEnds=300.0, kAxial=20.0).steady(inputs)
    assert ends["T_cell"] - AIR == pytest.approx((1 / 300 + HEIGHT / 2 / 60) / (2 * END))
    assert ends["Q_lost"] == pytest.approx(1.0)
    base = cell(h=0.0, hBase=500.0, kAxial=20.0).steady(inputs)
    assert base["T_cell"] - (AIR - 5) == pytest.approx((1 / 500 + HEIGHT / 60) / END)
    assert base["Q_coolant"] == pytest.approx(1.0)


def test_the_can_takes_its_heat_capacity_from_the_whole():
    """While an insulated cell warms steadily, the can's share of the heat has to be conducted out to it."""
    found = cell(h=0.0, canCapacity=12.0, kRadial=0.5).simulate([0, 3000, 4000], {"Q_extra": 1.0})
    assert np.diff(found["T_can"])[1] == pytest.approx(1000 / (MASS * CP), rel=1e-4)
    lead = found["T_core"][-1] - found["T_can"][-1]
    assert lead == pytest.approx(12 / (MASS * CP) / (4 * np.pi * 0.5 * HEIGHT), rel=1e-3)


def test_a_can_that_holds_more_than_the_cell_is_refused():
    with pytest.raises(RunError, match="canCapacity"):
        cell(canCapacity=100.0).simulate([0, 1], {})
