"""One cylinder through its FMU: ideal processes against Cantera, invariants, and refusals."""

import math

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, settings, strategies as st
from pytest import approx

from support import Fmu, needs
from support.engine_rig import trace

pytestmark = pytest.mark.xdist_group("engine_cylinder")

W, CYCLE = 100 * math.pi, 0.04
CLOSED = {"lift": 0, "heat_transfer_factor": 0, "completeness": 1, "spark_advance": 0, "burn_out_angle": 1e-7}
CREEPING = {"shaft.w": 1e-4}  # the piston moves by less than a nanometre while the charge burns
VESSEL = CLOSED | CREEPING | {"theta_start": 0, "p_start": 2e6, "T_start": 700}
AT_BOTTOM = CLOSED | {"theta_start": -math.pi, "p_start": 1e5, "T_start": 330}


def cylinder(values=None, tolerance=None):
    return Fmu("engine_cylinder", values, tolerance=tolerance)


@pytest.fixture(scope="module")
def mixture():
    """Cantera's stoichiometric charge, and its frozen products."""
    ct = needs.module("cantera")
    fuel, names = "C8H18,isooctane", {"O2", "N2", "CO2", "H2O"}
    species = [s for s in ct.Species.list_from_file("nasa_gas.yaml") if s.name in {fuel, *names}]
    N2 = 12.5 * 79 / 21
    fresh, burned = {fuel: 1, "O2": 12.5, "N2": N2}, {"CO2": 8, "H2O": 9, "N2": N2}
    return ct.Solution(thermo="ideal-gas", species=species), fresh, burned


def test_the_ideal_otto_cycle():
    with cylinder(AT_BOTTOM, 1e-7) as fmu:
        heat = fmu["m_fuel"] * 44.65e6
        fmu.step(CYCLE / 4 * (1 - 1e-6))
        assert (fmu["T"], fmu["p"]) == approx((688.5, 2.0447e6), rel=1e-3)
        work = fmu["P_indicated"] * CYCLE / 4
        fmu.set(CREEPING).step(0.2)
        assert (fmu["T"], fmu["p"]) == approx((3191.4, 10.026e6), rel=1e-3)
        work += fmu.set({"shaft.w": W}).step(CYCLE / 4)["P_indicated"] * CYCLE / 4
        assert (fmu["T"], work / fmu["V_swept"], work / heat) == approx((1820.2, 1.6168e6, 0.4727), rel=1e-3)


def test_burning_in_a_rigid_vessel():
    with cylinder(VESSEL, 1e-7) as fmu:
        assert fmu["T_b"] == approx(2708.8, rel=1e-3)
        x, *rest = trace(fmu, 5e-5, 600, "x_burned", "T_u", "T_b", "p", "V_b")
        rising = (x > 0.3) & (x < 0.7)
        half = [np.interp(0.5, x[rising], values[rising]) for values in rest]
        assert half == approx([886.6, 3050.0, 5.876e6, 0.784 * fmu["V"]], rel=1e-3)
        assert (fmu.step(0.2)["T"], fmu["p"]) == approx((3200.3, 9.6725e6), rel=1e-3)


@pytest.mark.parametrize(("T", "p"), [(500, 5e5), (850, 4e6)])
def test_other_vessels_against_cantera(mixture, T, p):
    gas, fresh, burned = mixture
    gas.TPX = T, p, fresh
    gas.UVX = gas.u, gas.v, burned
    with cylinder(VESSEL | {"p_start": p, "T_start": T}) as fmu:
        assert (fmu.step(0.4)["T"], fmu["p"]) == approx((gas.T, gas.P), rel=2e-4)


def test_the_knock_integral_follows_the_end_gas_along_canteras_isentrope(mixture):
    gas, fresh, _ = mixture
    gas.TPX = 700, 2e6, fresh
    with cylinder(VESSEL, 1e-7) as fmu:
        x, p, knock = trace(fmu, 1e-4, 600, "x_burned", "p", "knock_cycle")
    p, rates = [2e6, *p[x < 0.9]], []
    for pressure in p:
        gas.SP = gas.s, pressure
        rates.append(1 / (17.68e-3 * 0.95**3.402 * (pressure / 101325) ** -1.7 * math.exp(3800 / gas.T)))
    assert knock[len(p) - 2] == approx(np.trapezoid(rates, dx=1e-4), rel=1e-3)
    assert x[-1] > 0.95 and knock[-1] == knock[len(p) - 1]  # it stops at 90 % burned


def test_a_closed_unfired_cylinder_keeps_its_entropy(mixture):
    gas, fresh, _ = mixture
    with cylinder(AT_BOTTOM | {"ignition": False}, 1e-7) as fmu:
        entropies = []
        for T, p in trace(fmu, CYCLE / 16, 32, "T", "p").T:
            gas.TPX = T, p, fresh
            entropies.append(gas.s)
        assert np.ptp(entropies) < 0.02 and (fmu["T"], fmu["p"]) == approx((330, 1e5), rel=2e-5)


def test_the_inertia_torque_has_no_mean():
    torques = []
    for mass in (0, 0.6):
        with cylinder({"m_reciprocating": mass}, 1e-7) as fmu:
            torques.append(trace(fmu, CYCLE / 24, 24, "shaft.torque")[0])
    inertia = torques[1] - torques[0]
    assert abs(inertia).max() > 35 and abs(inertia.mean()) < 1e-3


def test_between_fixed_reservoirs():
    with cylinder() as fmu:
        assert fmu.step(CYCLE, 5)["shaft.torque"] == approx(31.9, rel=0.003)
        fuel = fmu["inlet.mdot_fuel"] * 44.65e6
        assert fmu["P_indicated"] / fuel < 0.4727
        stage, T_u, T_b, V_b, V, defect = trace(fmu, CYCLE / 360, 360, "stage", "T_u", "T_b", "V_b", "V", "U_defect")
        lit = stage == 1
        assert lit.sum() > 20 and (T_b > T_u)[lit].all() and ((V_b > 0) & (V_b < V))[lit].all()
        assert 0 < abs(defect).max() < 1e-5 * fuel * CYCLE


@pytest.mark.slow
def test_a_free_wall_settles_where_the_coolant_takes_its_heat():
    with cylinder({"wall_fixed": False, "C_wall": 10, "T_wall_start": 363}) as fmu:
        fmu.step(CYCLE, 25)
        assert fmu["Q_coolant"] == approx(fmu["Q_wall"], rel=2e-3)
        assert 363 + fmu["Q_coolant"] / 70 == approx(450, abs=20)


@pytest.mark.parametrize("values", [{"ignition": False}, {"inlet.Y_fuel": 0}, {"inlet.Y_burned": 0.65}])
def test_no_ignition_without_spark_fuel_or_fresh_charge(values):
    with cylinder(values | {"exhaust.Y_burned_fuel": 0.03}) as fmu:
        assert trace(fmu, CYCLE / 20, 60, "x_burned").max() < 1e-4
        assert fmu["imep"] < 0 and fmu["NO"] < 1e-12


def test_a_shaft_that_is_thrown_back_while_the_charge_burns():
    with cylinder({"theta_start": -1.9, "shaft.w": 30, "spark_advance": 0.6}) as fmu:
        assert fmu.step(0.044)["stage"] == 1
        fmu.set({"shaft.w": -30}).step(0.11)
        assert fmu["stage"] == 3 and fmu["p"] == approx(101325, rel=0.003)


@settings(max_examples=10)
@given(st.floats(30, 800), st.floats(0.6, 2), st.floats(2e4, 2e5), st.floats(-0.3, 1.1), st.floats(0, 12))
def test_mass_energy_and_fuel_are_conserved_at_any_operating_point(w, air_ratio, p, advance, start):
    Y_fuel, time = 1 / (1 + 15.03 * air_ratio), 8 * math.pi / w
    values = {"inlet.Y_fuel": Y_fuel, "exhaust.Y_burned_fuel": Y_fuel, "inlet.p": p, "spark_advance": advance}

    def total(*names):
        return sum(fmu[name] for name in names)

    def held():
        return np.array([fmu["m"], total("U", "E_wall", "E_motion"), total("m_fuel", "m_burned_fuel")])

    def through(port):
        return np.array(
            [fmu[f"{port}.mdot"], fmu[f"{port}.Hdot"], total(f"{port}.mdot_fuel", f"{port}.mdot_burned_fuel")]
        )

    with cylinder(values | {"shaft.w": w, "theta_start": start}) as fmu:
        before = held()
        fmu.step(time)
        gained = through("inlet") - through("exhaust") - [0, total("Q_coolant", "shaft.P", "P_friction"), 0]
        assert (abs(held() - before - gained * time) < 1e-12 * np.array([1e-3, 1e4, 1e-4])).all()
        assert -1e-8 < fmu["m_fuel"] < fmu["m"] and 0 <= fmu["m_burned_fuel"] <= fmu["m_burned"] < fmu["m"] + 1e-8


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"rod": 0.03}, "longer than half the stroke"),
        ({"plug_offset": 0.04}, "plug_offset = 0.04"),
        ({"inlet_open": 11}, "must open before it closes"),
    ],
)
def test_refusals(values, message):
    with Fmu("engine_cylinder", values, start=False) as fmu:
        with pytest.raises(FMICallException):
            fmu.slave.exitInitializationMode()
        assert message in fmu.messages[0]
