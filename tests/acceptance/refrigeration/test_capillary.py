"""The built `capillary` FMU against calculated figures, an independent march, and the invariants of the model."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, strategies as st
from pytest import approx
from scipy.optimize import brentq

from support import table
from support.capillary_march import REGIMES, March, Point, enthalpy, random_points
from support.expansion_rig import Rig
from support.misses import known_miss

pytestmark = pytest.mark.xdist_group("capillary")

FLUIDS = ("R600a", "R134a", "R12")
P_IN, P_OUT, AREA = 5.5e5, 0.6e5, np.pi * 0.7e-3**2 / 4
LIQUID = enthalpy("R600a", P_IN, "subcooling_K", 3)
VAPOUR = enthalpy("R600a", P_IN, "superheat_K", 10)


@cache
def tube(fluid="R600a"):
    return Rig("capillary", target="native" if fluid in FLUIDS else "python", fluid=fluid)


def flow(*ends, **values):
    return tube().at(*ends, **values)["mdot"]


def printed_case(length):
    """R12 from 12 to 2 bar, which flashes at 11 bar."""
    return tube("R12").at(12e5, enthalpy("R12", 11e5, "quality", 0), 2e5, diameter=0.8e-3, length=length)


@pytest.mark.parametrize(("kg_per_h", "length"), [(5.202, 2.529), (8, 1.089)])
def test_converged_lengths_of_the_printed_runs(kg_per_h, length):
    assert brentq(lambda L: 3600 * printed_case(L)["mdot"] - kg_per_h, 0.5, 5, xtol=1e-5) == approx(length, rel=0.005)


def test_converged_flow_and_choking_of_the_printed_runs():
    assert 3600 * printed_case(2.8)["mdot"] == approx(4.928, rel=0.005)
    short = printed_case(1.089)
    assert short["choked"]
    assert short["p_exit"] == approx(3.6e5, rel=0.003)


@pytest.mark.parametrize(
    "row", table("capillary_tube_coolprop_flows.csv"), ids=lambda row: "-".join(map(str, [*row.values()][:5]))
)
def test_calculated_flows(row):
    fluid, p_in = row["fluid"], row["p_in_Pa"]
    h_in = enthalpy(fluid, p_in, row["inlet_kind"], row["inlet_value"])
    result = tube(fluid).at(p_in, h_in, row["p_out_Pa"], diameter=row["d_m"], length=row["L_m"])
    assert result["mdot"] == approx(row["mdot_kg_per_s"], rel=0.003)
    assert result["p_exit"] == approx(row["p_exit_Pa"], rel=0.02)
    assert result["choked"] == row["choked"]


@cache
def errors_against_the_march(fluid, regime, count):
    """The worst in flow and in exit pressure. With -s they are printed."""
    errors = []
    for i, point in enumerate(random_points(fluid, regime, count)):
        high, low = (point.p_in, point.h_in), (point.p_out, PropsSI("H", "P", point.p_out, "T", 350, fluid))
        ends, sign = ((*low, *high), -1) if i % 2 else ((*high, *low), 1)
        result = tube(fluid).at(*ends, diameter=point.diameter, length=point.length)
        mdot, p_exit = March(point).rate(near=sign * result["mdot"])
        errors.append((sign * result["mdot"] / mdot - 1, result["p_exit"] / p_exit - 1))
    in_flow, in_pressure = np.abs(errors).max(axis=0)
    print(f"{fluid}, {regime}: worst error {in_flow:.2%} in flow, {in_pressure:.1%} in exit pressure")
    return in_flow, in_pressure


#: Where the exit pressure of the larger sample is too low: by how much, and why.
MISSES = {
    ("CO2", "superheated"): (0.076, "the gas condenses inside the tube"),
    ("CO2", "supercritical"): (0.072, "the stream crosses the dew line inside the tube"),
}


def samples():
    for fluid, regime in product((*FLUIDS, "CO2"), REGIMES):
        if fluid in FLUIDS:
            yield fluid, regime, 4
        miss = MISSES.get((fluid, regime))
        yield pytest.param(fluid, regime, 40, marks=[pytest.mark.slow, known_miss(miss and "{:.1%}: {}".format(*miss))])


@pytest.mark.parametrize(("fluid", "regime", "count"), list(samples()))
def test_against_the_march_in_both_directions(fluid, regime, count):
    in_flow, in_pressure = errors_against_the_march(fluid, regime, count)
    assert in_flow < 0.015
    assert in_pressure < 0.06


@pytest.mark.slow
@pytest.mark.parametrize(("fluid", "regime"), MISSES)
def test_where_the_exit_pressure_misses_the_flow_holds_and_the_miss_does_not_grow(fluid, regime):
    in_flow, in_pressure = errors_against_the_march(fluid, regime, 40)
    assert in_flow < 0.015
    assert in_pressure < MISSES[fluid, regime][0] + 0.001


def test_the_march_is_converged_and_meets_poiseuille():
    point = Point("R600a", P_IN, LIQUID, P_OUT, 0.7e-3, 3.0)
    assert March(point).rate(1e-3)[0] == approx(March(point, nodes=1600).rate(1e-4)[0], rel=3e-4)
    rho, mu = (PropsSI(name, "P", P_IN, "H", LIQUID, "R600a") for name in "DV")
    poiseuille = np.pi * 0.7e-3**4 * rho * 500 / (128 * mu * 3.0)
    assert March(point._replace(p_out=P_IN - 500)).rate(1e-5)[0] == approx(poiseuille, rel=1e-3)
    assert flow(P_IN, LIQUID, P_IN - 500) == approx(poiseuille, rel=1e-3)


def test_liquid_length_and_exit_quality_follow_the_march():
    result = tube().at(P_IN, LIQUID, P_OUT)
    position, p, v = np.array(
        [*March(Point("R600a", P_IN, LIQUID, P_OUT, 0.7e-3, 3.0)).states(result["mdot"] / AREA)]
    ).T
    assert result["liquid_length"] == approx(position[v < 1.001 * v[0]][-1], rel=0.01)
    assert result["x_exit"] == approx(PropsSI("Q", "P", p[-1], "D", 1 / v[-1], "R600a"), abs=0.001)


@given(p_a=st.floats(0.4e5, 15e5), p_b=st.floats(0.4e5, 15e5), h_a=st.floats(1.5e5, 7e5), h_b=st.floats(1.5e5, 7e5))
def test_conserves_is_symmetric_and_makes_entropy(p_a, p_b, h_a, h_b):
    result = tube().at(p_a, h_a, p_b, h_b, Q_hx=2.0)
    mdot, h = result["mdot"], h_a if p_a > p_b else h_b
    assert np.sign(mdot) == np.sign(p_a - p_b)
    assert result["outlet.mdot"] == mdot
    assert result["inlet.Hdot"] == approx(mdot * h, rel=1e-12)
    assert result["outlet.Hdot"] == approx(mdot * h - 2.0, rel=1e-12)
    assert flow(p_b, h_b, p_a, h_a) == approx(-mdot, rel=1e-9)
    assert min(p_a, p_b) <= result["p_exit"] <= max(p_a, p_b)
    if abs(p_a - p_b) > 100:
        s_a, s_b = (PropsSI("S", "P", p, "H", result["inlet.Hdot"] / mdot, "R600a") for p in (p_a, p_b))
        assert mdot * (s_b - s_a) > 0


@pytest.mark.parametrize("fluid", FLUIDS)
@pytest.mark.parametrize("x", [0, 1])
def test_continuous_across_the_saturation_line(fluid, x):
    h = enthalpy(fluid, 9e5, "quality", x)
    flows = [tube(fluid).at(9e5, h + shift, 1e5)["mdot"] for shift in np.linspace(-20, 20, 41)]
    assert np.abs(np.diff(np.log(flows))).max() < 1e-4


@pytest.mark.parametrize(("fluid", "p_in"), [("R600a", 5.5e5), ("R134a", 11e5), ("R12", 10e5)])
def test_a_tenth_of_vapour_takes_a_third_of_the_flow(fluid, p_in):
    liquid, wet = (tube(fluid).at(p_in, enthalpy(fluid, p_in, "quality", x), 0.11 * p_in)["mdot"] for x in (0, 0.1))
    assert 0.295 < 1 - wet / liquid < 0.375


def test_rises_with_subcooling_and_falls_with_quality():
    inlets = [("subcooling_K", K) for K in np.linspace(30, 0.1, 30)] + [("quality", x) for x in np.linspace(0, 0.7, 30)]
    assert np.all(np.diff([flow(P_IN, enthalpy("R600a", P_IN, *inlet), P_OUT) for inlet in inlets]) < 0)


def test_rises_again_towards_the_dew_line_as_the_march_does():
    """The last of the liquid takes most of the mean viscosity with it."""
    wet, dry = (Point("R600a", P_IN, enthalpy("R600a", P_IN, "quality", x), P_OUT, 0.7e-3, 3.0) for x in (0.8, 1))
    gain = flow(*dry[1:4]) / flow(*wet[1:4])
    assert gain > 1
    assert gain == approx(March(dry).rate(1e-4)[0] / March(wet).rate(1e-4)[0], rel=0.003)


@pytest.mark.parametrize("h", [LIQUID, (LIQUID + VAPOUR) / 2, VAPOUR], ids=["liquid", "wet", "vapour"])
def test_trends(h):
    assert np.all(np.diff([flow(p, h, P_OUT) for p in np.linspace(1e5, 15e5, 30)]) > 0)
    assert np.all(np.diff([flow(P_IN, h, P_OUT, length=L) for L in np.geomspace(0.05, 30, 30)]) < 0)
    assert np.all(np.diff([flow(P_IN, h, p) for p in np.linspace(P_IN, 1.2e5, 30)]) > 0)


def test_constant_once_choked():
    p_exit = tube().at(P_IN, LIQUID, P_OUT)["p_exit"]
    assert not tube().at(P_IN, LIQUID, 1.02 * p_exit)["choked"]
    choked = [tube().at(P_IN, LIQUID, p) for p in np.geomspace(0.98 * p_exit, 5e3, 12)]
    assert all(result["choked"] for result in choked)
    # The fit along the tube spans down to the back pressure, which leaves a trace in the flow.
    assert [result["mdot"] for result in choked] == approx([choked[0]["mdot"]] * 12, rel=1e-3)


@pytest.mark.parametrize("h", [LIQUID, (LIQUID + VAPOUR) / 2, VAPOUR], ids=["liquid", "wet", "vapour"])
def test_passes_through_zero_with_a_finite_slope(h):
    assert flow(P_IN, h, P_IN) == 0
    slopes = [flow(P_IN, h, P_IN - dp) / dp for dp in (-10, -0.1, -1e-3, 1e-3, 0.1, 10)]
    assert slopes == approx([slopes[0]] * 6, rel=1e-3)


def test_calibration_parameters():
    plain = flow(P_IN, LIQUID, P_OUT)
    assert flow(P_IN, LIQUID, P_OUT, flow_multiplier=1.1) == approx(1.1 * plain, rel=1e-12)
    assert flow(P_IN, LIQUID, P_OUT, diameter=0.72e-3) / plain == approx(1.08, abs=0.005)
    # An entrance loss is a pressure drop of K G^2 v/2 ahead of a plain tube.
    throttled = flow(P_IN, LIQUID, P_OUT, entrance_loss=5.0)
    drop = 5.0 * (throttled / AREA) ** 2 / (2 * PropsSI("D", "P", P_IN, "H", LIQUID, "R600a"))
    assert throttled < 0.995 * plain
    assert throttled == approx(flow(P_IN - drop, LIQUID, P_OUT), rel=1e-4)
