import pytest
from hypothesis import given
from hypothesis import strategies as st

from battherm.errors import InputError
from battherm.quantities.units import c_rate, converter, to_si

# Factors from the definitions of the units.
KNOWN = [
    ("degC", "K", 1, 273.15),
    ("°C", "K", 1, 273.15),
    ("℃", "K", 1, 273.15),
    ("°F", "K", 5 / 9, 459.67 * 5 / 9),
    ("min", "s", 60, 0),
    ("days", "s", 86400, 0),
    ("mAh", "C", 3.6, 0),
    ("cm^2", "m2", 1e-4, 0),
    ("cm²", "m2", 1e-4, 0),
    ("g/cm3", "kg/m3", 1000, 0),
    ("kJ/(kg K)", "J/(kg.K)", 1000, 0),
    ("W·m⁻²·K⁻¹", "W/(m2.K)", 1, 0),
    ("mV/degC", "V/K", 1e-3, 0),
    ("µV/K", "V/K", 1e-6, 0),
    ("mΩ", "Ohm", 1e-3, 0),
    ("Wh/K", "J/K", 3600, 0),
    ("mph", "m/s", 0.44704, 0),
    ("%", "1", 0.01, 0),
]


@given(st.floats(-1e9, 1e9), st.sampled_from(KNOWN), st.sampled_from(["", " ", "  ", "\u00a0"]))
def test_any_number_converts_by_the_units_definition(number, known, space):
    written, unit, scale, offset = known
    assert to_si(f"{number!r}{space}{written}", unit) == pytest.approx(
        number * scale + offset, rel=1e-13, abs=1e-9
    )


@given(st.sampled_from(KNOWN))
def test_converting_back_undoes_a_conversion(known):
    there, back = converter(known[0], known[1]), converter(known[1], known[0])
    assert (7.0 * there[0] + there[1]) * back[0] + back[1] == pytest.approx(7.0)


@given(st.text("0123456789.eE+-*/^() mWKsdegC%,°²_", max_size=14))
def test_any_text_is_a_number_or_an_input_error(text):
    try:
        assert abs(to_si(f"1{text}", "W/K")) < float("inf")
    except InputError as error:
        assert str(error).endswith(".")


def test_a_difference_of_temperatures_has_no_offset():
    assert to_si("2 degC", "K", difference=True) == 2
    assert to_si("9 degF", "K", difference=True) == pytest.approx(5)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("25", "K", "no unit"),
        ("25 C", "K", "degC"),
        ("272 W", "J/K", "J/K"),
        ("1,5 W", "W", "decimal point"),
        ("42 100 J/K", "J/K", "thousands"),
        ("nan W", "W", "not a quantity"),
        ("1e999 W", "W", "not a quantity"),
        ("1 W**9**9**9", "W", "not a known unit"),
        ("5 a", "A", "not a known unit"),
        ("0.5 V", "1", "bare number"),
    ],
)
def test_an_ambiguous_quantity_is_refused(text, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(text, unit)


@pytest.mark.parametrize(
    ("text", "rate"),
    [("3C", 3), ("-0.5 C", -0.5), ("C/20", 0.05), ("-C/2", -0.5), ("3 A", None), ("C/0", None)],
)
def test_c_rates(text, rate):
    assert c_rate(text) == rate
