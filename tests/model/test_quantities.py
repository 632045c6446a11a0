"""Numbers with units, as users type them."""

import math

import pytest
from hypothesis import given, strategies as st

from thermofmu import InputError
from thermofmu.model.quantities import parse_value


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("32degC", "K", 305.15),
        ("-18 °C", "K", 255.15),
        ("\N{MINUS SIGN}18degC", "K", 255.15),
        ("68degF", "K", 293.15),
        ("55g", "kg", 0.055),
        ("2.5bar", "Pa", 2.5e5),
        ("24h", "s", 86400),
        ("1e3", "s", 1000),
        ("1e-1 ms", "s", 1e-4),
        ("0.7mm", "m", 7e-4),
        ("8 mm^2", "m2", 8e-6),
        ("8.8cm3", "m3", 8.8e-6),
        ("2.3 L", "m3", 2.3e-3),
        ("1.9 kJ/(kg.K)", "J/(kg.K)", 1900),
        ("75%", "1", 0.75),
        ("20deg", "rad", math.pi / 9),
        ("on", "bool", 1),
        (False, "bool", 0),
        ("2910rpm", "1/s", 48.5),
        ("2910 1/min", "1/s", 48.5),
        ("50Hz", "1/s", 50),
        ("3000rpm", "rad/s", 100 * math.pi),
        ("50Hz", "rad/s", 100 * math.pi),
    ],
)
def test_values(text, unit, value):
    assert parse_value(text, unit) == pytest.approx(value, rel=1e-12)


def test_a_converted_value_meets_a_bound_exactly():
    assert parse_value("-20degC", "K") == 253.15


def test_a_temperature_difference_takes_no_offset():
    assert parse_value("2degC", "K", difference=True) == 2


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("32C", "K", "write degC"),
        ("2,5", "m", "decimal point"),
        ("5 kg", "m", "cannot be converted to m"),
        ("nan", "m", "not a number"),
        ("1e999", "m", "not a number"),
        ("3 m**9**9**9", "m", "is not a unit"),
        ("3 foo", "m", "'foo' is not a unit"),
        ("maybe", "bool", "neither true nor false"),
    ],
)
def test_refusals(text, unit, message):
    with pytest.raises(InputError, match=message):
        parse_value(text, unit)


@given(st.text("0123456789.,eE-+ /*()^%kgmsKdC°", max_size=10))
def test_any_text_gives_a_finite_number_or_a_message(text):
    try:
        assert math.isfinite(parse_value(text, "kg"))
    except InputError as error:
        assert str(error).endswith(".")
