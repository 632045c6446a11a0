"""The laws of reeds, gaps, cams and motors against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

from thermofmu.physics.chambers.reeds import Reed
from thermofmu.physics.flow.valve_areas import gap_flow, window_depth
from thermofmu.physics.mechanics.kinematics import cassini_oval


@pytest.mark.parametrize(
    ("length", "thickness", "compliance", "hertz"), [(0.02, 2e-4, 1.456e-7, 415), (0.015, 2.5e-4, 2.359e-8, 922)]
)
def test_a_reed_is_a_cantilever(length, thickness, compliance, hertz):
    reed = Reed(0.006, 0.0015, length, thickness, 2.06e11)
    assert (reed.compliance, reed.frequency(7800.0) / math.tau) == approx((compliance, hertz), rel=1e-3)
    assert [reed.settled_lift(dp, "quasi_static") for dp in (-1.0, 1e3, 1e6)] == approx(
        [0, 1e3 * compliance, 0.0015], rel=1e-3
    )
    assert [reed.settled_lift(dp, "on_off") for dp in (-1.0, 1.0)] == [0, 0.0015]


@given(st.floats(-2e6, 2e6), st.floats(1, 100), st.floats(1, 100), st.floats(1e-6, 1e-4))
def test_the_flow_through_a_gap_solves_its_equation(dp, rho_a, rho_b, gap):
    flux = gap_flow(dp, rho_a, rho_b, gap, 0.07, 0.018, 1.2e-5) / (0.07 * gap)
    resisted = 2 * abs(math.log(rho_a / rho_b)) * flux * abs(flux) + 12 * 1.2e-5 * 0.018 / gap**2 * flux
    assert resisted == approx(dp * (rho_a + rho_b) / 2, rel=1e-12, abs=1e-9)


@given(st.floats(-50, 50), st.floats(-1, 6), st.floats(0.1, 6))
def test_a_window_recurs(angle, opens, width):
    depth = window_depth(angle, opens, opens + width, math.tau)
    assert abs(depth) < 1e-9 or (depth > 0) == ((angle - opens) % math.tau < width)


def test_the_oval_cam():
    R, travel = cassini_oval(np.radians([30, 45, 60]), 0.008, 1.5)
    assert approx([0.0187539, 0.0165868, 0.0146701], rel=1e-3) == R
    assert travel.dx == approx([0.0078209, 0.0082293, 0.0061178], rel=1e-3)
    angles = np.linspace(0, math.pi / 2, 901)
    R, travel = cassini_oval(angles, 0.008, 1.5)
    t = travel.dx / R
    assert (travel.dx.max(), np.degrees(angles[travel.dx.argmax()])) == approx((0.008431, 39.4), rel=1e-3)
    assert (t.max(), (t * (1 - 0.3 * t - 0.15**2) / (t + 0.15)).max()) == approx((0.4961, 0.636), rel=1e-3)
    assert (travel.ddx[0], travel.x[0], travel.x[-1]) == approx((0.018722, 0, 0.008), rel=1e-3)
    assert np.gradient(travel.dx, angles)[1:-1] == approx(travel.ddx[1:-1], abs=1e-6)
