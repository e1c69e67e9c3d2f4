from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from battherm.characterisation.entropic import entropic_points, entropic_table
from battherm.errors import InputError
from battherm.labdata.recording import Recording

COEFFICIENT = -1.2e-4


def stepped(celsius, self_discharge=lambda air: 0 * air, lag=600.0, noise=0.0, seed=0, soc=0.5):
    air = np.repeat(np.array(celsius, float), 360)
    kept = np.exp(-30 / lag)
    cell = air[0] + lfilter([0, 1 - kept], [1, -kept], air - air[0])
    voltage = 3.7 + COEFFICIENT * cell - 30 * np.r_[0, np.cumsum(self_discharge(air))[:-1]]
    errors = noise * np.random.default_rng(seed).standard_normal((2, len(air)))
    channels = {"voltage": voltage + errors[0], "T_surface": cell + 273.15 + 500 * errors[1]}
    return Recording("steps", {"time": 30.0 * np.arange(len(air)), **channels}, soc=soc)


@pytest.mark.parametrize("lag", [60.0, 600.0, 1400.0])
@pytest.mark.parametrize(
    "self_discharge",
    [lambda air: 5e-8 + 0 * air, lambda air: 1e-8 * 2 ** ((air - 25) / 10)],
    ids=["steady", "hot"],
)
def test_self_discharge_is_taken_out(lag, self_discharge):
    (point,) = entropic_points(stepped([55, 40, 25, 10], self_discharge, lag))
    assert len(point.plateaus) == 4
    assert point.coefficient.value == pytest.approx(COEFFICIENT, rel=0.01)


def test_the_interval_holds_the_truth():
    found = [entropic_points(stepped([18, 32], noise=1e-4, seed=s))[0].coefficient for s in range(100)]
    assert 0.89 < np.mean([e.ci95[0] < COEFFICIENT < e.ci95[1] for e in found]) < 1


def test_the_table_rises_and_joins_repeats():
    points = [entropic_points(stepped([18, 32], soc=soc))[0] for soc in (0.8, 0.2, 0.8)]
    soc, table = entropic_table(points)
    np.testing.assert_allclose(soc, [0.2, 0.8])
    np.testing.assert_allclose(table.value, COEFFICIENT, rtol=1e-3)


@pytest.mark.parametrize(
    ("test", "words"), [(stepped([25, 25]), "two plateaus"), (stepped([18, 32], soc=None), "soc")]
)
def test_what_is_missing_is_named(test, words):
    with pytest.raises(InputError, match=words):
        entropic_points(test)


def test_a_current_without_a_counter_still_moves_the_state_of_charge():
    test = stepped([18, 32, 32, 18, 32], soc=0.9)
    current = 0.5 * ((test.time >= 6 * 3600) & (test.time < 9 * 3600))
    moved = replace(test, channels={**test.channels, "current": current})
    with pytest.raises(InputError, match="needs `capacity`"):
        entropic_points(moved)
    assert [point.soc for point in entropic_points(moved, 3 * 3600.0)] == pytest.approx([0.9, 0.4])


def test_a_point_from_simulated_data_is_not_called_measured():
    points = entropic_points(replace(stepped([18, 32]), simulated=True))
    assert (points[0].coefficient.source, entropic_table(points)[1].source) == ("simulated", "simulated")
