"""The maths namespace gives the same on floats, arrays and symbols, and its derivatives are right."""

import casadi as ca
import numpy as np
import pytest
from hypothesis import given, strategies as st

from thermofmu import SimulationError
from thermofmu.model import maths as m
from thermofmu.model.checks import collecting
from thermofmu.model.differentiation import derivative

ELEMENTWISE = {
    "roots": lambda a, b: m.sqrt(a) * m.exp(b) / m.log(1 + a) + m.log10(a) ** 2 + a**b,
    "angles": lambda a, b: m.sin(a) * m.cos(b) + m.tan(a / 3) + m.atan2(a, b) + m.atan(b) * m.tanh(a),
    "arcs": lambda a, b: m.asin(a / 4) * m.acos(b / 4),
    "limits": lambda a, b: m.minimum(a, b) * m.maximum(a * a, b) + m.absolute(a - b) * m.sign(b - 1.01),
    "clamp": lambda a, b: m.clamp(a * b) + m.clamp(a - b, -1.0, 1.0, smooth=0.4),
    "logic": lambda a, b: m.where(m.either(m.both(a > 1, b > 1), m.negate(a < b)), lambda: a * b, a - b),
    "modulo": lambda a, b: m.modulo(a - 5 * b, 0.77) + m.floor(a),
    "signed_sqrt": lambda a, b: m.signed_sqrt(a - b, 0.1),
    "interpolate": lambda a, b: m.interpolate(a, (0.5, 1.0, 2.5), (b, 3.0, -b * b)),
}
SEARCHES = {
    "solve": lambda a, b: m.solve(lambda x: x**3 + b * x - a, 0.0, 1 + a),
    "falling": lambda a, b: m.solve(lambda x: a - m.exp(b * x), -50.0, 50.0, guess=40.0, rising=False),
    "nested": lambda a, b: m.solve(lambda x: m.solve(lambda y: y * y - x, 0.0, 9.0) * b - a / 9, 1e-6, 80.0),
    "kinked": lambda a, b: m.solve(lambda x: m.clamp(x * b, 0.0, 4.0) - a, -100.0, 100.0),
}
POINTS = np.random.default_rng(0).uniform(0.1, 3, (40, 2))


def traced(function):
    x = ca.SX.sym("x", 2)
    with collecting() as checks:
        y = function(x[0], x[1])
    return ca.Function("f", [x], [y, derivative(y, x), ca.logic_all(ca.vertcat(1, *(c.holds for c in checks)))])


@pytest.mark.parametrize("name", ELEMENTWISE | SEARCHES)
def test_symbols_give_the_values_and_slopes_of_floats(name):
    function = (ELEMENTWISE | SEARCHES)[name]
    compiled = traced(function)
    for a, b in POINTS.tolist():
        value, slopes, holds = compiled([a, b])
        assert holds
        assert float(value) == pytest.approx(function(a, b), rel=1e-7, abs=1e-7)
        d = 1e-5
        expected = [(function(a + x, b + y) - function(a - x, b - y)) / (2 * d) for x, y in ((d, 0), (0, d))]
        assert slopes.full().ravel() == pytest.approx(expected, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_arrays_give_the_values_of_floats(name):
    function = ELEMENTWISE[name]
    assert function(*POINTS.T) == pytest.approx([function(a, b) for a, b in POINTS.tolist()])


def test_a_branch_not_taken_neither_fails_nor_spoils_the_slope():
    def guarded(a, b):
        def root():
            m.require(a >= 0, "negative")
            return m.sqrt(a) * b

        return m.where(a >= 0, root, 2 * a)

    assert guarded(-4.0, 1.0) == -8
    value, slopes, holds = traced(guarded)([-4, 1])
    assert (float(value), slopes.full().tolist(), bool(holds)) == (-8, [[2, 0]], True)


@given(st.floats(-2, 3))
def test_a_root_is_found_inside_the_bracket_or_on_its_ends_and_refused_outside(root):
    def search(a, b):
        return m.solve(lambda x: m.tanh(5 * (x - a)), 0.0, b, name="the root")

    value, _, holds = traced(search)([root, 1])
    if 0 <= root <= 1:
        assert holds
        assert float(value) == pytest.approx(root, abs=1e-9)
        assert search(root, 1.0) == pytest.approx(root, abs=1e-9)
    elif not -1e-3 < root < 1.001:
        assert not holds
        with pytest.raises(SimulationError, match="no solution for the root between 0 and 1"):
            search(root, 1.0)


def test_a_smooth_clamp_has_no_corner():
    slopes = np.diff(m.clamp(np.linspace(-1, 2, 3001), smooth=0.2)) / 1e-3
    assert np.abs(np.diff(slopes)).max() < 0.003
    assert m.clamp(0.5, smooth=0.2) == 0.5
