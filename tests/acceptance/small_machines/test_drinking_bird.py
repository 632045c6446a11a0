"""The drinking bird against stored cross-checks, and against what thermodynamics asks of it."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from pytest import approx
from scipy.optimize import brentq

import thermofmu
from support import Fmu

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("two_bulb_vessel")]


@cache
def run(RH, step=None):
    result = thermofmu.run("drinking_bird", set={"RH": RH}, stop=4000, step=step, interval=2, target="native")
    assert max(result.audit["water_error"], result.audit["energy_error"]) < 1e-9
    return result


def wet_bulb(RH):
    return HAPropsSI("B", "T", 293.15, "P", 101325, "R", RH)


def last_rise(result, name):
    """The row before the last rise of a signal."""
    return np.flatnonzero(np.diff(result[name]) > 0)[-1]


def leaving(result):
    return np.flatnonzero(np.diff(result["rocker.resting"][: last_rise(result, "rocker.dips")]) < 0)[-1]


@pytest.mark.parametrize(
    ("RH", "first", "period", "T_dip", "gap", "water", "heat"),
    [
        (0.3, 11.5, 21.1, 287.99, 0.336, 8.4e-8, 0.142),
        (0.5, 15.9, 30.3, 289.52, 0.318, 5.9e-8, 0.099),
        (0.9, 87, 174, 292.44, 0.288, 1.09e-8, 0.017),
    ],
)
def test_against_humidity(RH, first, period, T_dip, gap, water, heat):
    result = run(RH)
    metrics, row, T_h = result.metrics, leaving(result), result["vessel.T_h"]
    assert metrics["period"] == approx(period, rel=0.005)
    found = metrics["first_dip"], metrics["water_use"] / 3.6e6, metrics["body_heat"]
    assert found == approx((first, water, heat), rel=0.015)
    assert T_h[last_rise(result, "rocker.dips")] == approx(T_dip, abs=0.02)
    assert result["vessel.T_b"][row] - T_h[row] == approx(gap, rel=0.003)
    assert T_h.min() > wet_bulb(RH) and metrics["doubtful_dips"] == 0


def test_the_tipping_state_and_the_slow_rise():
    result = run(0.5)
    row = leaving(result)
    q, H, T_h, T_b = (result[f"vessel.{name}"][row] for name in ("q", "H", "T_h", "T_b"))
    assert (q, H) == approx((3.07e-6, 0.094), rel=0.005)
    assert result.time[last_rise(result, "rocker.dips")] - result.time[row] == approx(1.7, rel=0.1)
    slope = PropsSI("d(P)/d(T)|sigma", "T", (T_h + T_b) / 2, "Q", 0, "DiethylEther")
    assert T_b - T_h == approx(PropsSI("D", "T", T_b, "Q", 0, "DiethylEther") * 9.81 * H / slope, rel=0.003)


def test_it_is_an_ordinary_heat_engine():
    result = run(0.5)
    metrics, latent = result.metrics, 2.462e6
    assert metrics["body_heat"] + metrics["head_heat"] == approx(latent * metrics["water_use"] / 3.6e6, rel=0.003)
    assert metrics["lifting_power"] == approx(0.05, rel=0.2)
    carnot = (1 - result["vessel.T_h"] / result["vessel.T_b"]).max()
    assert metrics["lifting_power"] / 1e3 < carnot * metrics["body_heat"]


def test_the_period_goes_with_the_dryness_of_the_air():
    assert [run(RH).metrics["period"] * (1 - RH) for RH in (0.3, 0.5, 0.7)] == approx([14.8, 15.15, 15.7], rel=0.005)


def test_it_stands_still_in_saturated_air():
    result = thermofmu.run("drinking_bird", set={"RH": 1}, stop=600, target="native")
    assert result.metrics["dips"] == 0 and result.metrics["period"] is None
    assert result["vessel.T_h"] == approx(293.15, abs=1e-3) and abs(result["vessel.P_lift"]).max() < 1e-9


def test_it_stops_once_a_felt_that_holds_too_little_has_dried():
    result = thermofmu.run("drinking_bird", set={"felt.m_soaked": 5e-7}, stop=300, target="native")
    assert result.metrics["dips"] == 0 and abs(result["felt.m_w"][-1]) < 1e-9


def test_the_step_is_short_enough():
    """Self-convergence."""
    assert run(0.5).metrics["period"] == approx(run(0.5, 0.01).metrics["period"], rel=0.003)


@pytest.mark.parametrize(("transfer", "expected"), [("analogy", wet_bulb(0.5)), ("elagin", 285.5)])
def test_where_a_wet_head_alone_settles(transfer, expected):
    with Fmu("wet_surface", start=False, target="python", transfer=transfer) as felt:
        settled = brentq(lambda T: felt.set({"surface.T": T})["surface.Q"], 275, 293)
    assert settled == approx(expected, abs=0.5)
