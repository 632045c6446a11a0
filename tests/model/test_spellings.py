"""Units as the headings of tables spell them."""

import pytest

from thermofmu.model.quantities import parse_value
from thermofmu.model.spellings import spelling_for, split_heading


@pytest.mark.parametrize("heading", ["T amb [°C]", "T amb ( °C )", "T amb / °C", "T amb /°C", "T amb in °C"])
def test_a_heading_has_a_name_and_a_unit(heading):
    assert split_heading(heading) == ("T amb", "°C")


@pytest.mark.parametrize(
    ("written", "unit", "two_of_them"),
    [
        ("C", "K", 275.15),
        ("deg. F", "K", 256.483333),
        ("k", "K", 2),
        ("-", "K", 2),
        ("mW", "W", 2e-3),
        ("MW", "W", 2e6),
        ("KW", "W", 2e3),
        ("BTUH", "W", 0.586142),
        ("lbm/hr", "kg/s", 2 * 0.45359237 / 3600),
        ("bara", "Pa", 2e5),
        ("RPM", "1/s", 1 / 30),
        ("Hrs", "s", 7200),
    ],
)
def test_spellings(written, unit, two_of_them):
    assert parse_value(f"2 {spelling_for(written, unit)}", unit) == pytest.approx(two_of_them, rel=1e-6)


@pytest.mark.parametrize(("written", "unit"), [("C", "W"), ("barg", "Pa"), ("mw", "W")])
def test_what_is_unlike_or_in_doubt_has_no_spelling(written, unit):
    assert spelling_for(written, unit) is None
