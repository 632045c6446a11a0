"""The laws of working chambers and of combustion, each against an independent form."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from support import needs
from thermofmu.physics.chambers.balances import Side, orifice
from thermofmu.physics.engines.flame import flame_front
from thermofmu.physics.engines.gas import Charge
from thermofmu.physics.engines.nitric_oxide import formation_rate
from thermofmu.physics.flow.valve_areas import air_viscosity, slit_flow
from thermofmu.physics.mechanics.kinematics import harmonic, slider_crank

R = 0.041


@given(st.floats(-20, 20), st.sampled_from([(slider_crank, 0.121), (slider_crank, 0.04), (harmonic, 2 / 3)]))
def test_a_travel_has_its_own_derivatives(angle, case):
    law, second = case
    before, now, after = (law(angle + shift, 0.071, second) for shift in (-1e-5, 0, 1e-5))
    assert (now.dx, now.ddx) == approx(((after.x - before.x) / 2e-5, (after.dx - before.dx) / 2e-5), abs=1e-8)


@given(st.floats(0.01, 0.97), st.floats(1.1, 1.67))
def test_the_orifice_is_the_isentropic_nozzle_in_both_directions(ratio, k):
    up, down = Side(5e5, 4.0, 7.0, k, (0.2,)), Side(5e5 * ratio, 1.0, 3.0, 1.3, (0.9,))
    z = max(ratio, (2 / (k + 1)) ** (k / (k - 1)))
    expected = 1e-4 * math.sqrt(2 * 5e5 * 4.0 * k / (k - 1) * (z ** (2 / k) - z ** (1 + 1 / k)))
    stream = orifice(1e-4, up, down)
    assert stream.mdot == approx(expected, rel=1.2e-3)
    assert (stream.Hdot, *stream.components) == approx((7 * stream.mdot, 0.2 * stream.mdot))
    assert orifice(1e-4, down, up) == stream.reversed()


def slit(p):
    """The flow by the law, and by Poiseuille's."""
    width, viscosity = math.pi * 0.057, air_viscosity(450.0)
    poiseuille = width * 26e-6**3 * (p**2 - 1e10) / (24 * viscosity * 0.035 * 287 * 450)
    return slit_flow(p, 1e5, 26e-6, width, 0.035, 287 * 450.0, viscosity), poiseuille


def test_the_slit_law():
    assert slit(1.2e5) == approx((5.139e-6, 5.140e-6), rel=5e-3)
    assert slit(5e6) == approx((0.01486, 0.0292), rel=5e-3)


@given(st.floats(1e4, 2e7))
def test_a_slit_never_passes_more_than_poiseuille_flow(p):
    flow, poiseuille = slit(p)
    assert flow * poiseuille >= 0 and abs(flow) <= abs(poiseuille) * (1 + 1e-12)


def test_the_fuel():
    assert approx((15.03, 44.65e6), rel=3e-4) == (Charge.L0, Charge.LHV)


@given(st.floats(0.6, 3))
def test_burning_keeps_the_mass(air_ratio):
    gas = Charge()
    assert [gas.of(1.0, Y(air_ratio)).mass for Y in (gas.fresh, gas.burned)] == approx([1, 1], rel=1e-12)


def sliced_sphere(r, height, e):
    """Volume and free surface from 400 slices."""
    depth = min(r, height)
    rho = np.sqrt(r**2 - ((np.arange(400) + 0.5) * depth / 400) ** 2)
    free = np.arccos(np.clip((rho**2 + e**2 - R**2) / (2 * rho * e), -1, 1))
    wetted = np.arccos(np.clip((R**2 + e**2 - rho**2) / (2 * R * e), -1, 1))
    return depth * np.mean(free * rho**2 + wetted * R**2 - e * R * np.sin(wetted)), 2 * r * depth * free.mean()


def test_a_free_flame_is_a_hemisphere():
    assert flame_front(2 / 3 * math.pi * 0.005**3, 0.008, 2 * R, 0.012) == approx((0.005, 2 * math.pi * 0.005**2))


@given(st.floats(0.001, 0.9), st.floats(0.005, 0.07), st.floats(1e-5, 0.03))
def test_a_cut_flame_agrees_with_its_slices(share, height, offset):
    V = share * math.pi * R**2 * height
    radius = brentq(lambda r: sliced_sphere(r, height, offset)[0] - V, 1e-5, 0.2)
    front = flame_front(V, height, 2 * R, offset)
    assert front.radius == approx(radius, rel=3e-3)
    assert front.area == approx(sliced_sphere(radius, height, offset)[1], rel=0.02)


@pytest.fixture(scope="module")
def zeldovich():
    """GRI-Mech 3.0 with its C, H and O chemistry in full, and of nitrogen's only the three thermal reactions."""
    ct = needs.module("cantera")
    full = ct.Solution("gri30.yaml")
    names = {"H2", "H", "O", "O2", "OH", "H2O", "HO2", "CO", "CO2", "N2", "N", "NO"}
    reactions = [
        reaction
        for reaction in full.reactions()
        if (taking_part := {*reaction.reactants, *reaction.products}) <= names
        and ("N" in taking_part or "NO" not in taking_part)
        and not {"N", "CO2"} <= taking_part
    ]
    species = [s for s in full.species() if s.name in {*names, "AR", "CH4", "C2H6"}]
    return ct, ct.Solution(thermo="ideal-gas", kinetics="gas", species=species, reactions=reactions)


@pytest.mark.parametrize("air_ratio", [0.8, 0.9, 1.0, 1.01, 1.1, 1.3])
@pytest.mark.parametrize(("T", "p"), [(2300.0, 2e6), (2600.0, 5e6), (2900.0, 5.5e6)])
def test_nitric_oxide_forms_as_in_a_cantera_reactor(zeldovich, air_ratio, T, p):
    ct, gas = zeldovich
    c, spare = 50 / 3 * max(1 - air_ratio, 0), 12.5 * max(air_ratio - 1, 0)
    gas.TPX = T, p, {"CO2": 8 - c, "CO": c, "H2O": 9 - c / 2, "H2": c / 2, "O2": spare, "N2": 47.024 * air_ratio}
    gas.equilibrate("HP")
    Y_equilibrium, amounts = gas["NO"].Y[0], gas.mole_fraction_dict()
    assert brentq(lambda Y: formation_rate(air_ratio, T, p, Y), 0, 0.1) == approx(Y_equilibrium, rel=0.07)

    NO = amounts.pop("NO")
    gas.TPX = gas.T, p, amounts | {"N2": amounts["N2"] + NO / 2, "O2": amounts["O2"] + NO / 2}
    reactor = ct.IdealGasConstPressureReactor(gas, energy="off", clone=False)
    time = 0.7 * Y_equilibrium / formation_rate(air_ratio, T, p, 0.0)
    ct.ReactorNet([reactor]).advance(time)
    ours = solve_ivp(lambda t, Y: [formation_rate(air_ratio, T, p, float(Y[0]))], (0, time), [0.0], atol=1e-12)
    assert ours.y[0, -1] == approx(reactor.phase["NO"].Y[0], rel=0.2)
