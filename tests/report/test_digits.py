"""The numbers of result.csv."""

import math

import numpy as np
from hypothesis import given, strategies as st
from pytest import approx

from thermofmu.report.digits import csv_lines

DIGITS = np.array([15, 12, 12])


def test_round_and_whole_numbers_look_as_typed():
    rows = np.array([[0.1 + 0.2, 1.0, 100.0], [86400.0, -273.15000000000003, 0.0], [1 / 3, 2 / 3, 1.25e-30]])
    assert csv_lines(rows, DIGITS) == b"0.3,1,100\n86400,-273.15,0\n0.333333333333333,0.666666666667,1.25e-30\n"
    assert csv_lines(rows[:0], DIGITS) == b""


def test_what_is_not_finite_keeps_its_name():
    assert csv_lines(np.array([[1.0, math.nan, -math.inf]]), DIGITS) == b"1,nan,-inf\n"


@given(st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 3), min_size=1, max_size=20))
def test_any_number_reads_back_to_its_digits(rows):
    for line, row in zip(csv_lines(np.array(rows), DIGITS).decode().splitlines(), rows, strict=True):
        for text, value, digits in zip(line.split(","), row, DIGITS.tolist(), strict=True):
            assert float(text) == approx(value, rel=7 * 10.0**-digits, abs=5e-324)
