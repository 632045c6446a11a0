"""The CO2 engine against stored cross-checks with dry ice, and against Elagin's printed run."""

import math

import numpy as np
import pytest
from CoolProp import CoolProp
from hypothesis import given, strategies as st
from pytest import approx
from scipy.optimize import newton

import thermofmu
from support import Fmu, table
from support.misses import known_miss, with_misses
from thermofmu.fluids import get_fluid
from thermofmu.fluids.dry_ice import co2_with_dry_ice

slow = pytest.mark.slow
pytestmark = pytest.mark.xdist_group("co2_motor")
W = 261.8
TURN = 2 * math.pi / W
SOURCE_GAS = "wilson:CO2:data=elagin:saturation=none:T_min=40"


def test_dry_ice_at_one_atmosphere_and_at_the_triple_point():
    fluid = co2_with_dry_ice()
    assert fluid.sublimation_pressure(194.686) == approx(101325, rel=2e-4)
    frosty = fluid.ph(101325, 3e5)
    assert approx(194.686, abs=0.002) == frosty.T
    liquid, vapour = fluid.nearest_saturation(0.0)
    frozen = fluid.ph(fluid.p_triple * (1 - 1e-6), 3e5)
    assert (vapour.h - frozen.h) / (1 - frozen.x) - (vapour.h - liquid.h) == approx(199e3, rel=0.005)
    halfway = fluid.rho_u(frozen.rho, frozen.u + 2e4)
    assert (halfway.p, halfway.T) == approx((fluid.p_triple, fluid.T_triple), rel=1e-5)
    assert 0 < fluid.solid_share(halfway) < fluid.solid_share(frozen)


@given(st.floats(3.5, 5.7), st.floats(1200, 2900))
def test_the_cold_states_agree_with_one_another_and_with_coolprop(log_p, s):
    fluid, p = co2_with_dry_ice(), 10**log_p
    state = fluid.ps(p, s)
    by_energy = fluid.rho_u(state.rho, state.u)
    assert (by_energy.p, by_energy.T, by_energy.s, fluid.ph(p, state.h).s) == approx((p, state.T, s, s), rel=1e-4)
    assert fluid.ps(1.001 * p, s).h - fluid.ps(0.999 * p, s).h == approx(0.002 * p * state.v, rel=0.01)
    if state.x == 1:
        gas = CoolProp.AbstractState("HEOS", "CO2")
        gas.specify_phase(CoolProp.iphase_gas)
        gas.update(CoolProp.DmassT_INPUTS, state.rho, state.T)
        assert (gas.p(), gas.hmass()) == approx((p, state.h), rel=1e-4)


def test_a_state_beyond_the_extension_is_refused():
    for p, h in ((300.0, 2e5), (1e5, -3e5)):
        with pytest.raises(thermofmu.SimulationError, match="below 150 K or all solid"):
            co2_with_dry_ice().ph(p, h)


def until_the_triple_point(scenario, settings):
    """Rounding decides which of two checks meets it first."""
    with pytest.raises(
        thermofmu.SimulationError, match=r"cartridge.*(outside the fluid's range|begins to freeze)"
    ) as raised:
        thermofmu.run(scenario, set=settings, stop=20, interval=0.01, target="native")
    assert raised.value.result["cartridge.p"][-1] == approx(5.18e5, rel=0.02)
    return raised.value.result


@pytest.fixture(scope="module")
def bench():
    return thermofmu.run("co2_engine_bench", target="native")


NAMES = ("cartridge.p", "cartridge.T", "motor.mdot_mean", "motor.P_indicated_mean", "motor.T")
#: What the FMUs give where they miss.
MISSED = {(3, NAMES[2]): 2.79e-3, (3, NAMES[3]): 40.3, (3, NAMES[4]): 200.9, (21, NAMES[4]): 196.3}
EXPECTED = {
    3: (5.521e6, 291.6, 2.64e-3, 36.6, 216.6),
    21: (4.502e6, 283.2, 2.04e-3, 32.5, 197.8),
    42: (3.566e6, 274.0, 1.50e-3, 25.5, 194.8),
}


STORED = {(turn, name): value for turn, row in EXPECTED.items() for name, value in zip(NAMES, row, strict=True)}
CAUSE = "the stored calculation seems to stall at the triple point while the ports are open"


def figure(bench, turn, name):
    end = np.searchsorted(bench.time, turn * TURN + 1e-9)
    return bench[name][end - 120 : end].min() if name == "motor.T" else bench[name][end]


@slow
@pytest.mark.parametrize(
    ("turn", "name"),
    with_misses(STORED, {case: f"{ours:g} against {STORED[case]:g}: {CAUSE}" for case, ours in MISSED.items()}),
)
def test_42_revolutions_at_a_held_speed(bench, turn, name):
    tolerance = {"abs": 0.5} if name.endswith(".T") else {"rel": 0.02}
    assert figure(bench, turn, name) == approx(STORED[turn, name], **tolerance)


@slow
@pytest.mark.parametrize("case", MISSED, ids=str)
def test_the_misses_do_not_grow(bench, case):
    assert figure(bench, *case) == approx(STORED[case], abs=1.05 * abs(MISSED[case] - STORED[case]))


@slow
def test_the_balances_and_the_flow_at_the_triple_point(bench):
    assert max(bench.audit["mass_error"], bench.audit["energy_error"]) < 1e-10
    at_triple_point = (abs(bench["motor.p"] / 517964 - 1) < 1e-4) & (bench["motor.exhausting"] > 0)
    assert at_triple_point.any()
    assert bench["motor.outlet.mdot"][at_triple_point & (abs(bench["motor.angle"] - math.pi) < 0.5)].min() > 3e-3
    assert 0 < bench["motor.eta_is"][-1] < 1


@slow
def test_the_printed_angle_of_the_inlet(bench):
    assert bench["motor.inlet_open"][0] == approx(5.344, abs=0.002)


@slow
@known_miss("1.933 rad: the book takes a two-term series for the piston's travel, and the unit the exact law")
def test_the_printed_angle_of_the_exhaust(bench):
    assert bench["motor.exhaust_open"][0] == approx(1.937, abs=0.002)


@slow
def test_the_miss_of_the_exhausts_angle_does_not_grow(bench):
    assert bench["motor.exhaust_open"][0] == approx(1.937, abs=0.0045)


@slow
@pytest.mark.parametrize(("UA", "time", "left"), [(0, 7.0, 5.4e-3), (3, 13.3, 3.0e-3)])
def test_endurance_at_a_held_speed(UA, time, left):
    result = until_the_triple_point("co2_engine_bench", {"UA_inner": UA})
    assert (result.time[-1], result["cartridge.m"][-1]) == approx((time, left), rel=0.05)


@slow
def test_the_free_shaft_at_full_lift(tmp_path):
    (tmp_path / "free.toml").write_text(
        """version = 1
        extends = "co2_engine_bench"
        connections = [
            ["cartridge.outlet", "motor.inlet"], ["motor.outlet", "air.inlet"],
            ["motor.shaft", "shaft.drive1"], ["shaft.load1", "propeller.shaft"],
        ]
        run.step = 2e-5
        units.shaft = { model = "shaft", set = { J = 3.125e-6, w_start = "speed" } }
        units.propeller = { model = "propeller", set = { J = 0, friction = 0 } }
        units.cartridge.every = 10
        units.air.every = 10
        units.dynamometer.every = 10""",
        encoding="utf-8",
    )
    result = until_the_triple_point(tmp_path / "free.toml", {"UA_inner": 3})
    assert (result["motor.w_mean"].max() * 30 / math.pi, result.time[-1]) == approx((9970, 7.4), rel=0.05)


def motor(supply, fluid=None, **more):
    values = {"inlet.p": supply.p, "inlet.h": supply.h, "outlet.p": 1e5, "shaft.w": W, "conductivity": 0.0}
    return Fmu("co2_motor", values | more, target="native", **({"fluid": fluid} if fluid else {}))


@slow
def test_the_throttled_motor_and_its_propeller():
    with motor(get_fluid("CO2").Tx(293.0, 1.0), lift_limited=True, x_inlet=4e-5) as unit:
        unit.step(TURN, 20)
        assert (unit["P_indicated_mean"], unit["mdot_mean"]) == approx((1.24, 6.8e-5), rel=0.005)
    with Fmu("propeller", {"shaft.w": W, "friction": 0.0}, target="native") as propeller:
        assert propeller["P"] == approx(0.08 * 1.2 * (W / (2 * math.pi)) ** 3 * 0.18**5)


@slow
def test_the_default_machine_meets_its_rating():
    result = thermofmu.run("co2_engine", stop=15, interval=0.1, target="native")
    assert result["motor.w_mean"][result.time > 1] * 30 / math.pi == approx(2500, abs=500)
    assert result["cartridge.m_liquid"][-1] > 5e-3
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10


def gas_at(rho, T):
    fluid = get_fluid(SOURCE_GAS)
    return fluid.rho_u(rho, newton(lambda u: fluid.rho_u(rho, u).T - T, fluid.pT(1e5, T).u, tol=1e-3))


@slow
@pytest.mark.parametrize("turn", [3, 12, 27, 42])
def test_the_printed_revolutions_with_the_books_gas(turn):
    (row,) = (row for row in table("co2_engine_run.csv") if row["revolution"] == turn)
    with motor(gas_at(row["rho_vapour_kg_m3"], row["T_vapour_K"]), SOURCE_GAS) as unit:
        unit.step(TURN, 3).step(1e-7)
        assert unit["mdot_mean"] == approx(row["mdot_exhaust_kg_s"], rel=0.03)
        assert unit["P_indicated_mean"] == approx(row["power_indicated_W"], rel=0.05)
        for point in table("co2_engine_cylinder_trace.csv"):
            if point["revolution"] == turn and point["phi_rad"] < 1.97:
                unit.step((point["phi_rad"] - unit["angle"]) / W)
                assert unit["rho"] == approx(point["rho_kg_m3"], rel=0.04)
                assert unit["T"] == approx(point["T_K"], abs=6)
