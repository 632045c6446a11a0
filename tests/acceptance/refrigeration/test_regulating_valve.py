"""The built `expansion_valve` FMU between fixed states, and the gas nozzle that it uses."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fmpy.fmi1 import FMICallException
from hypothesis import given, strategies as st
from pytest import approx
from scipy.optimize import minimize_scalar

from support.capillary_march import enthalpy
from support.expansion_rig import Rig
from support.misses import with_misses
from thermofmu.physics.flow.seat import critical_ratio, expansion_factor

P_IN, P_OUT, AREA = 12e5, 3e5, 0.7 * 1.2e-6
LIQUID = enthalpy("R134a", P_IN, "subcooling_K", 5)
VAPOUR = enthalpy("R134a", P_IN, "superheat_K", 20)
#: A seat that the bulb cannot move.
FIXED = {"A_max": 0.0, "A_bleed": 1.2e-6}


@cache
def valve(fluid="R134a"):
    return Rig("expansion_valve", target="python" if fluid == "R12" else "native", fluid=fluid)


def dew(p):
    return PropsSI("T", "P", p, "Q", 1, "R134a")


def bernoulli(h, dp=P_IN - P_OUT):
    return AREA * np.sqrt(2 * PropsSI("D", "P", P_IN, "H", h, "R134a") * dp)


def isentropic_flux(fluid, p, h, p_back):
    """The greatest mass flux of the real fluid along its isentrope."""
    s = PropsSI("S", "P", p, "H", h, fluid)

    def flux(throat):
        rho, h_throat = PropsSI(["D", "H"], "P", throat, "S", s, fluid)
        return rho * np.sqrt(2 * (h - h_throat))

    best = minimize_scalar(lambda throat: -flux(throat), bounds=(p_back, p), options={"xatol": 1e-4 * p})
    return max(-best.fun, flux(p_back))


@pytest.mark.parametrize(("excess", "opening"), [(-5e4, 0), (34e3, 0), (45e3, 0.25), (65e3, 0.75), (2e5, 1)])
def test_opens_over_its_band_above_the_static_superheat(excess, opening):
    result = valve().at(P_IN, LIQUID, P_OUT, T_outlet=dew(P_OUT + excess))
    assert result["opening"] == approx(opening, abs=1e-3)
    assert result["mdot"] == approx(opening * bernoulli(LIQUID), rel=2e-3, abs=0)


def test_bleeds_when_shut():
    result = valve().at(P_IN, LIQUID, P_OUT, T_outlet=dew(P_OUT), A_bleed=0.12e-6)
    assert (result["opening"], result["mdot"]) == (0, approx(0.1 * bernoulli(LIQUID), rel=1e-3))


@pytest.mark.parametrize(("external", "opening"), [(False, 0.25), (True, 0.75)])
def test_only_an_external_equaliser_senses_the_coils_drop(external, opening):
    result = valve().at(P_IN, LIQUID, P_OUT, T_outlet=dew(P_OUT + 45e3), p_equaliser=P_OUT - 20e3, external=external)
    assert result["opening"] == approx(opening, abs=1e-3)


def test_an_external_equaliser_must_be_connected():
    with Rig("expansion_valve", fluid="R134a") as rig:
        with pytest.raises(FMICallException):
            rig.at(P_IN, LIQUID, P_OUT, external=True)
        assert "connect or set p_equaliser" in "".join(rig.messages)


@pytest.mark.parametrize("T_outlet", [290.0, 320.0, 400.0])
def test_the_pressure_limit_holds_however_hot_the_bulb(T_outlet):
    assert valve().at(P_IN, LIQUID, P_OUT, T_outlet=T_outlet, p_mop=P_OUT + 55e3)["opening"] == approx(0.5)


def test_the_bulb_lags_with_its_time_constant():
    valve().at(P_IN, LIQUID, P_OUT, T_outlet=270.0, tau_bulb=30.0)
    assert valve().set({"T_outlet": 280.0}).step(3.0, 10)["T_bulb"] == approx(280 - 10 / np.e, abs=0.001)


@pytest.mark.parametrize("x", [0, 0.05, 0.2, 0.5])
def test_flash_gas_cuts_the_capacity_by_the_mean_density(x):
    h = enthalpy("R134a", P_IN, "quality", x)
    assert valve().at(P_IN, h, P_OUT)["mdot"] == approx(bernoulli(h), rel=1e-3)


@pytest.mark.parametrize("p", [P_IN, 39e5, 50e5])
def test_the_flow_falls_without_a_jump_from_liquid_to_gas(p):
    steps = np.diff(np.log([valve().at(p, h, P_OUT)["mdot"] for h in np.linspace(2.3e5, 4.8e5, 500)]))
    assert -0.04 < steps.min() < steps.max() < 0


@pytest.mark.parametrize("x", [0, 0.5, 1])
def test_continuous_where_the_law_changes(x):
    h = enthalpy("R134a", P_IN, "quality", x)
    flows = [valve().at(P_IN, h + shift, P_OUT)["mdot"] for shift in np.linspace(-10, 10, 11)]
    assert np.abs(np.diff(np.log(flows))).max() < 3e-4


@cache
def vapour_errors(fluid):
    errors = []
    for p in (3e5, 10e5, 15e5):
        for superheat in (0.1, 10, 40):
            h = enthalpy(fluid, p, "superheat_K", superheat)
            for ratio in (0.2, 0.7, 0.95):
                result = valve(fluid).at(p, h, ratio * p, **FIXED)
                assert result["choked"] == (ratio == 0.2)
                errors.append(result["mdot"] / AREA / isentropic_flux(fluid, p, h, ratio * p) - 1)
    return np.array(errors)


MISSES = {"R600a": "2.3 % low near the dew line: the law has a constant isentropic exponent"}


@pytest.mark.parametrize("fluid", with_misses(["R600a", "R134a", "R12"], MISSES))
def test_vapour_follows_the_real_isentrope(fluid):
    """To the tolerance of the capillary's flow."""
    assert vapour_errors(fluid) == approx(0, abs=0.015)


def test_the_miss_of_the_vapour_flow_does_not_grow():
    assert vapour_errors("R600a").min() > -0.0235 and vapour_errors("R600a").max() < 0.015


def test_vapour_flow_rises_until_it_chokes_and_is_then_constant():
    results = [valve().at(P_IN, VAPOUR, p, **FIXED) for p in np.linspace(P_IN, 0.2e5, 40)]
    flows, choked = (np.array([result[name] for result in results]) for name in ("mdot", "choked"))
    assert np.all(np.diff(flows) > 0)  # by 1e-8 when choked, from the linear zone
    assert flows[choked > 0] == approx(flows[-1], rel=1e-6)
    assert 20 < choked.sum() < 28


@pytest.mark.parametrize("h", [LIQUID, VAPOUR], ids=["liquid", "vapour"])
def test_passes_through_zero_with_a_finite_slope(h):
    assert valve().at(P_IN, h, P_IN, **FIXED)["mdot"] == 0
    slopes = [valve().at(P_IN, h, P_IN - dp, **FIXED)["mdot"] / dp for dp in (-1, -1e-3, 1e-3, 1)]
    assert slopes == approx([bernoulli(h, 200) / 200] * 4, rel=1e-3)


@given(p_a=st.floats(0.5e5, 50e5), p_b=st.floats(0.5e5, 50e5), h_a=st.floats(1.5e5, 5e5), h_b=st.floats(1.5e5, 5e5))
def test_conserves_and_reverses(p_a, p_b, h_a, h_b):
    result = valve().at(p_a, h_a, p_b, h_b, **FIXED)
    mdot = result["mdot"]
    assert np.sign(mdot) == np.sign(p_a - p_b)
    assert result["outlet.mdot"] == mdot
    assert result["inlet.Hdot"] == result["outlet.Hdot"] == approx(mdot * (h_a if p_a > p_b else h_b), rel=1e-9)
    assert valve().at(p_b, h_b, p_a, h_a, **FIXED)["mdot"] == approx(-mdot, rel=1e-9)


@pytest.mark.parametrize("k", [0.8, 0.999, 1.13, 1.4, 1.67, 3.0])
@pytest.mark.parametrize("ratio", [0.0, 0.3, 0.7, 0.99995])
def test_the_nozzle_is_the_textbooks(k, ratio):
    b = max(ratio, (2 / (k + 1)) ** (k / (k - 1)))
    textbook = np.sqrt(k / (k - 1) * (b ** (2 / k) - b ** ((k + 1) / k)) / (1 - ratio))
    assert expansion_factor(ratio, k) == approx(textbook, rel=1e-7)


@pytest.mark.parametrize("k", [1 - 1e-9, 1.0, 1 + 1e-9])
def test_the_nozzle_is_isothermal_at_k_1(k):
    assert critical_ratio(k) == approx(np.exp(-0.5), rel=1e-8)
    assert expansion_factor(0.8, k) == approx(0.8 * np.sqrt(-np.log(0.8) / 0.2), rel=1e-8)
    assert expansion_factor(1.0, k) == 1
