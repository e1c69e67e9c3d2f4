import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from battherm.compilers.wrapper import quoted, wrapper_text
from battherm.errors import InputError


def test_sizes_switches_and_tables_are_written_as_modelica():
    values = {"n": 2, "on": True, "cell.C": 1e-7, "map": np.eye(2), "pairs": np.zeros((0, 3))}
    assert wrapper_text("W", "Lib.M", values, "Fitted", within="Mine") == (
        'within Mine;\nmodel W "Fitted"\n  extends Lib.M(\n    n = 2,\n    on = true,\n    cell.C = 1e-07,\n'
        "    map = {{1.0, 0.0}, {0.0, 1.0}},\n    pairs = fill(0.0, 0, 3));\n"
        "  annotation (experiment(Tolerance = 1e-08));\nend W;\n"
    )


def test_no_values_means_no_brackets():
    assert "  extends Lib.M;\n" in wrapper_text("W", "Lib.M", {})


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_keeps_every_digit(number):
    assert float(re.search(r"x = (.*)\);", wrapper_text("W", "M", {"x": np.float64(number)}))[1]) == number


@given(st.text(alphabet='"\\\n\0a;é'))
def test_a_text_cannot_end_its_literal(text):
    assert re.fullmatch(r'"([^"\\\n\0]|\\["\\n])*"', quoted(text))


@pytest.mark.parametrize("name", ["a b", "x=1); end W; //", "", "1a", "end", "a..b", "a\n"])
def test_what_is_not_a_name_is_refused_in_every_place(name):
    for arguments in [(name, "M", {}), ("W", name, {}), ("W", "M", {name: 1})]:
        with pytest.raises(InputError, match="not a Modelica name"):
            wrapper_text(*arguments)


@pytest.mark.parametrize("value", [np.nan, np.array([1, np.inf]), "1); end W;"])
def test_what_is_not_a_finite_number_is_refused(value):
    with pytest.raises(InputError, match=r"^x "):
        wrapper_text("W", "M", {"x": value})
