"""A sensor's offset, air that is not logged, and a start that is not soaked."""

from dataclasses import replace

import numpy as np
import pytest
from fitting.closed_forms import AIR, LOSS, log, lumped, rise

from battherm import fitting
from battherm.errors import InputError

TIME = np.arange(0, 5000.0, 5)


def pulse(on, *, offset=0.0, warm=0.0, air=AIR):
    """1 W for 2,000 s, on a cell that starts `warm` above the air."""
    surface = AIR + warm * (1 - rise(TIME)) + rise(TIME, on, on + 2000) / LOSS + offset
    return log(TIME, heat=(on <= TIME) & (on + 2000 > TIME), T_surface=surface, T_ambient=air)


def assumed(found):
    return " ".join(notice.message for notice in found.notices if notice.code == "assumed")


@pytest.mark.parametrize(("on", "warm"), [(5, 0.0), (600, 0.0), (600, 8.0)])
def test_an_offset_comes_from_the_rest_or_the_first_reading(on, warm):
    found = fitting.compare(lumped(), pulse(on, offset=0.6, warm=warm), per_recording=["sensor_offset"])
    assert found.conditions.offsets["T_surface"] == pytest.approx(0.6, abs=2e-3)
    assert found.errors["T_surface"].max < 3e-3


def test_unlogged_air_is_where_a_warm_cell_is_heading():
    found = fitting.compare(lumped(), pulse(600, warm=14, air=np.nan), per_recording=["T_ambient"])
    assert (found.conditions.T_ambient, found.conditions.T_start) == pytest.approx((AIR, AIR + 14), abs=5e-3)
    assert found.time[found.judged_from] == 600


@pytest.mark.parametrize("on", [5, 600])
@pytest.mark.parametrize(("own", "air"), [([], AIR), (["sensor_offset"], AIR), (["T_ambient"], np.nan)])
def test_the_readings_that_are_judged_set_nothing(on, own, air):
    true = pulse(on, air=air)
    shifted = replace(true, channels={**true.channels, "T_surface": true["T_surface"] + (on <= TIME)})
    first, second = (fitting.compare(lumped(), each, per_recording=own) for each in (true, shifted))
    np.testing.assert_array_equal(first.predicted["T_surface"], second.predicted["T_surface"])
    assert second.errors["T_surface"].rmse_loaded == pytest.approx(1, abs=2e-3)


def test_a_recording_without_a_load_is_not_matched_to_its_own_end():
    cooling = log(TIME, T_surface=AIR + 5 * (1 - rise(TIME)), T_ambient=np.nan)
    found = fitting.compare(lumped(), cooling, per_recording=["T_ambient"])
    assert found.errors["T_surface"].max > 4.5
    assert "first reading" in assumed(found)


def test_a_warm_start_without_a_rest_is_no_offset():
    found = fitting.compare(lumped(), pulse(5, warm=8), per_recording=["sensor_offset"])
    assert found.conditions.offsets == {"T_surface": 0}
    assert found.errors["T_surface"].max < 2e-3
    assert "taken as zero" in assumed(found)


def test_a_fit_gives_each_recording_its_own_values():
    logs = [pulse(5, offset=0.5), pulse(600, offset=-0.4, warm=5), pulse(5, warm=4, air=np.nan)]
    result = fitting.fit(
        lumped(cp=700, h=30), logs, ["cp", "h"], per_recording=["sensor_offset", "T_ambient"]
    )
    first, second, third = (comparison.conditions for comparison in result.comparisons)
    assert [e.value for e in result.estimates.values()] == pytest.approx([1000, 20], rel=3e-3)
    assert [first.offsets["T_surface"], second.offsets["T_surface"]] == pytest.approx([0.5, -0.4], abs=0.01)
    assert third.T_ambient == pytest.approx(AIR, abs=0.01)


def test_an_unknown_value_of_a_recording_is_refused():
    with pytest.raises(InputError, match="sensor_offset and T_ambient"):
        fitting.compare(lumped(), pulse(5), per_recording=["offset"])
