import pickle

import numpy as np
import pytest

from battherm.errors import InputError
from battherm.model import Model
from battherm.model.defaults import default_notices


@pytest.fixture(scope="module")
def cell():
    return Model("TwoResistorCell")


def test_an_array_sets_its_size_and_one_value_fills_a_table(cell):
    assert cell.with_values({"ocv": ["3 V", "3500 mV", 4.2]}).value("ocvGrid").tolist() == [0, 0.5, 1]
    assert set(cell.with_values({"ocv": 3.3}).value("ocv")) == {3.3}


def test_a_table_of_another_length_takes_the_old_axis_away(cell):
    first = cell.with_values({"ocvGrid": [0, 0.1, 0.2, 1], "ocv": [3, 3.3, 3.4, 4]})
    assert first.with_values({"ocv": [3, 3.5, 4]}).value("ocvGrid").tolist() == [0, 0.5, 1]


def test_changing_a_value_keeps_the_fmu_and_the_original(cell):
    changed = cell.with_values({"Cth": "0.3 kJ/K"})
    assert changed.fmu_path() == cell.fmu_path()
    assert pickle.loads(pickle.dumps(changed)).values == {"Cth": 300}
    assert not cell.values


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"Rcnod": 1}, "Did you mean 'Rcond'"),
        ({"current": 1}, "is an input"),
        ({"Cth": [1, 2]}, "one value"),
        ({"Cth": -1}, "too low"),
        ({"Cth": np.nan}, "finite"),
        ({"ocv": [3, 4], "ocvGrid": [0, 0.5, 1]}, "same length"),
        ({"ocv": [3, 3.5, 4], "ocvGrid": [0, 1, 0.5]}, "must rise"),
        ({"ocv": [[3, 4], [3]]}, "differ in length"),
        ({"nOcv": 2.5}, "whole number"),
    ],
)
def test_a_value_that_would_not_be_honoured_is_refused(cell, values, words):
    with pytest.raises(InputError, match=words):
        cell.with_values(values)


def test_only_defaults_that_shape_the_result_are_named(cell):
    (notice,) = default_notices(cell.with_values({"Cth": 272}), {"Q_extra": 1.0}, 3600)
    assert "Rcond" in notice.message and "Rconv" in notice.message
    assert "Cth" not in notice.message and "capacity" not in notice.message
    assert not default_notices(cell.with_values({"Cth": 272, "Rcond": 1, "Rconv": 3}), {"Q_extra": 1.0}, 3600)
