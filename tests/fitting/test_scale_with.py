import numpy as np
import pytest

from battherm import InputError, Model, fitting
from battherm.protocols import Rig, Segment, Sensor

CELL = {"ocv": [3.0, 4.2], "Rdischarge": 0.002, "Rcharge": 0.001}


@pytest.fixture(scope="module")
def discharge():
    truth = Model("LumpedCell").with_values(CELL | {"Rdischarge": 0.01})
    return Rig(truth, Sensor(noise=0.01)).run(
        [Segment(60.0, T_ambient=298.15), Segment(600.0, current=20.0)], 5.0
    )


def test_a_parameter_that_the_data_never_shows_keeps_its_ratio(discharge):
    model = Model("LumpedCell").with_values(CELL)
    found = fitting.fit(
        model, discharge, ["Rdischarge"], voltage="predicted", scale_with={"Rcharge": "Rdischarge"}
    )
    assert found.model.value("Rcharge") == pytest.approx(np.full((2, 1), 0.005), rel=0.01)
    assert np.array(found.estimates["Rcharge"].ci95) == pytest.approx(
        np.array(found.estimates["Rdischarge"].ci95) / 2
    )
    assert all(np.allclose(drawn["Rcharge"], drawn["Rdischarge"] / 2) for drawn in found.sample(3))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scale_with": {"Rcharge": "h"}}, "not estimated"),
        ({"scale_with": {"cp": "Rdischarge"}}, "both estimated and scaled"),
        ({"scale_with": {"Rcharge": "cp"}}, "another size"),
        ({"scale_with": {"kCoolant": "cp"}}, "above zero"),
        ({"blocks": 5}, "at least 50"),
        ({"tolerance": 2}, "between 0 and 1"),
    ],
)
def test_a_scaling_or_a_tolerance_that_cannot_hold_is_refused(discharge, options, words):
    with pytest.raises(InputError, match=words):
        fitting.fit(Model("LumpedCell").with_values(CELL), discharge, ["Rdischarge", "cp"], **options)
