"""The `volume` FMU against closed forms, CoolProp and Elagin's table of wet steam; and the `vapour_pump`."""

import math
from functools import cache

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, strategies as st
from pytest import approx

import thermofmu
from support import Fmu, table
from support.misses import with_misses
from thermofmu.fluids import get_fluid
from thermofmu.physics.vessels.stirred_volume import state_at_density

slow = pytest.mark.slow


def vessel(fluid="R600a", start_from="Tx", **more):
    """Each variant runs too briefly to repay the compiler."""
    structure = {key: more.pop(key) for key in ("outlet_phase", "wall") if key in more}
    return Fmu("volume", more, target="python", fluid=fluid, start_from=start_from, **structure)


def step_to(unit, name, target, dt):
    """Step until an output has crossed the target, and interpolate all outputs to that moment."""
    after = unit.read()
    side = after[name] < target
    for _ in range(20_000):
        before, after = after, unit.step(dt).read()
        if (after[name] < target) != side:
            share = (target - before[name]) / (after[name] - before[name])
            return {key: before[key] + share * (after[key] - before[key]) for key in after}
    raise AssertionError(f"{name} never reached {target}")


def feed(unit, mdot, h):
    return unit.set({"inlet.mdot": mdot, "inlet.Hdot": mdot * h})


@pytest.mark.parametrize(
    ("fluid", "temperatures"),
    [
        ("R600a", (250.0, 300.0, 390.0)),
        pytest.param("CO2", (220.0, 280.0, 303.0), marks=slow),
        pytest.param("water", (280.0, 373.15, 600.0), marks=slow),
    ],
)
@pytest.mark.parametrize(("start_from", "x"), [("Tx", 0.0), ("Tx", 1.0), ("mT", 0.0), ("mT", 1.0), ("pT", 1.0)])
def test_start_on_the_saturation_line_and_leave_it_both_ways(fluid, temperatures, start_from, x):
    for T in temperatures:
        line = get_fluid(fluid).Tx(T, x)
        first = {"Tx": {"x_start": x}, "mT": {"m_start": 0.05 * line.rho}, "pT": {"p_start": line.p}}[start_from]
        for sign in (1, -1):
            with vessel(fluid, start_from, T_start=T, **first) as unit:
                unit.step(1.0)
                assert (unit["p"], unit["rho"]) == approx((line.p, line.rho), rel=5e-4)
                assert unit["T"] == approx(T, abs=0.005)
                assert (unit["x"], unit["f"]) == approx((x, 1 - x), abs=1e-3)
                unit.set({"heat.Q": sign * 200 * unit["m"]}).step(1.0, 5)
                expected = get_fluid(fluid).rho_u(line.rho, line.u + sign * 1000)
                assert unit["T"] == approx(expected.T, abs=0.01)
                assert unit["p"] == approx(expected.p, rel=5e-4)


@given(st.floats(3, 7.5), st.floats(200, 550), st.one_of(st.none(), st.floats(0, 1)))
def test_start_from_mass_and_temperature_in_any_phase(log_p, T, x):
    fluid = get_fluid("R600a")
    state = fluid.pT(10**log_p, T) if x is None or T > 400 else fluid.Tx(T, x)
    assert state_at_density(fluid, state.rho, T).u == approx(state.u, abs=0.1)
    with vessel(start_from="mT", m_start=0.05 * state.rho, T_start=T) as unit:
        assert unit["m"] == approx(0.05 * state.rho, rel=1e-12)
        assert unit["T"] == approx(T, abs=0.02)


@pytest.mark.parametrize(("fluid", "p", "T"), [("CO2", 3e6, 218.0), ("CO2", 3e7, 230.0), ("nitrogen", 2e7, 70.0)])
def test_a_liquid_near_its_melting_line_is_found_from_its_density(fluid, p, T):
    assert state_at_density(get_fluid(fluid), get_fluid(fluid).pT(p, T).rho, T).p == approx(p, rel=1e-6)


@slow
def test_methane_fill():
    with vessel("methane", "pT", p_start=1e6, T_start=293.15) as unit:
        end = step_to(feed(unit, 0.02, get_fluid("methane").pT(25e6, 293.15).h), "p", 20e6, 1.0)
    assert end["T"] == approx(332.42, abs=0.01)
    assert end["m"] == approx(6.482, rel=3e-3)


@slow
def test_nitrogen_blowdown():
    with vessel("nitrogen", "pT", p_start=20e6, T_start=300, mdot_draw=0.02) as unit:
        m, end = unit["m"], step_to(unit, "p", 5e6, 1.0)
    assert end["T"] == approx(199.10, abs=0.01)
    assert end["m"] / m == approx(0.4422, rel=3e-3)


@slow
@pytest.mark.parametrize(("phase", "T", "p"), [("vapour", 270.24, 240.5e3), ("liquid", 292.80, 504.3e3)])
@pytest.mark.parametrize("through_port", [False, True])
def test_draw_from_a_tank_of_dimethyl_ether(phase, T, p, through_port):
    with vessel("DimethylEther", "mT", outlet_phase=phase, V_start=0.1, m_start=50, T_start=293.15) as unit:
        for _ in range(600):
            port = {"outlet.mdot": 0.01, "outlet.Hdot": 0.01 * unit["outlet.h"]}
            unit.set(port if through_port else {"mdot_draw": 0.01}).step(1.0)
        assert unit["T"] == approx(T, abs=0.01)
        assert unit["p"] == approx(p, rel=3e-3)


def test_heated_vessel_goes_liquid_full():
    with vessel("R134a", "mT", V_start=1e-3, m_start=1.0, T_start=280, **{"heat.Q": 100.0}) as unit:
        unit.step(900.0)
        full = step_to(unit, "f", 1 - 1e-9, 0.2)
        assert full["T"] == approx(342.53, abs=0.03)
        assert full["heat_in"] == approx(91.47e3, rel=3e-3)
        assert unit.step(1013.4 - unit.time)["p"] == approx(5.469e6, rel=0.003)


@cache
def wet_steam_errors(coldest, hottest):
    """The worst of volume, speed of sound, isentropic exponent and cv, against Elagin's appendix 2."""
    errors = []
    for row in table("open_volume_water_two_phase.csv"):
        if row["x"] > 0 and coldest <= row["T_K"] <= hottest:
            # The speed of sound jumps at the dew line, and the table's is that of the wet side.
            with vessel("water", T_start=row["T_K"], x_start=min(row["x"], 0.9999)) as unit:
                m, T, a, rho, p = (unit[name] for name in ("m", "T", "a", "rho", "p"))
                heat = 1e-3 * row["cv_J_kgK"]
                cv = heat / (T - unit.set({"heat.Q": -m * heat}).step(1.0)["T"])
            found = {"v_m3_kg": 1 / rho, "a_m_s": a, "k": a * a * rho / p, "cv_J_kgK": cv}
            errors.append([value / row[name] - 1 for name, value in found.items()])
    assert len(errors) >= 7
    return np.abs(errors).max(axis=0)


NEAR_CRITICAL = (603, 623)
MISSES = {NEAR_CRITICAL: "up to 4.2 %: the table comes from fits to the saturation line, which worsen here"}


@slow
@pytest.mark.parametrize(("coldest", "hottest"), with_misses([(283, 593), NEAR_CRITICAL], MISSES))
def test_wet_steam_against_the_printed_table(coldest, hottest):
    assert (wet_steam_errors(coldest, hottest) < (0.007, 0.007, 0.011, 0.015)).all()


@slow
def test_the_miss_of_wet_steam_does_not_grow():
    assert (wet_steam_errors(*NEAR_CRITICAL) < (0.009, 0.026, 0.043, 0.023)).all()


def test_sound_speed_of_r134a_at_the_dew_line():
    with vessel("R134a", T_start=243, x_start=0.9999) as unit:
        assert unit["a"] == approx(144.4, rel=3e-3)
        assert unit["a"] ** 2 * unit["rho"] / unit["p"] == approx(1.094, rel=3e-3)


@pytest.mark.parametrize("drive", [{"mdot_draw": 0.01}, {"dVdt": 2e-3}, {"dVdt": -4.5e-4}])
def test_mixed_outflow_or_boundary_motion_keeps_the_entropy(drive):
    with vessel(T_start=320, x_start=0.6, **drive) as unit:
        first = unit.read()
        unit.step(10.0, 10)
        assert abs(math.log(unit["p"] / first["p"])) > 1
        assert unit["s"] == approx(first["s"], rel=1e-5)
        assert unit["work_out"] == approx(first["U"] - unit["U"] + unit["enthalpy_in"], abs=1e-6)


@pytest.mark.parametrize("x", [0.05, 0.9])
def test_the_temperature_form_of_the_balance_agrees(x):
    """m cv dT/dt = G (h_in - h) + Q + T p_T (v G - dV/dt), with the wet cv and p_T from the saturation line."""
    fluid, T, G, Q, dVdt = get_fluid("R600a"), 300.0, 2e-3, 300.0, 1e-4
    state, h_in = fluid.Tx(T, x), fluid.Tx(330.0, 1.0).h
    p_T = (fluid.bubble_pressure(T + 0.01) - fluid.bubble_pressure(T - 0.01)) / 0.02
    cv = (state_at_density(fluid, state.rho, T + 0.01).u - state_at_density(fluid, state.rho, T - 0.01).u) / 0.02
    with vessel(T_start=T, x_start=x, dVdt=dVdt, **{"heat.Q": Q}) as unit:
        m, before = unit["m"], unit["T"]
        rate = (feed(unit, G, h_in).step(0.01)["T"] - before) / 0.01
    assert m * cv * rate == approx(G * (h_in - state.h) + Q + T * p_T * (state.v * G - dVdt), rel=1e-3)


@slow
def test_perfect_gas_fill_from_vacuum():
    with vessel("nitrogen", "pT", p_start=11, T_start=200) as unit:
        feed(unit, 1e-3, get_fluid("nitrogen").pT(1e4, 200.0).h).step(1.0, 30)
        assert unit["T"] == approx(1.4 * 200, rel=1e-3)


@slow
def test_perfect_gas_choked_blowdown():
    k, G0, dt = 1.4, 1e-4, 0.02
    with vessel("nitrogen", "pT", p_start=1e4, T_start=300) as unit:
        m0 = unit["m"]
        for _ in range(3000):
            unit.set({"mdot_draw": G0 * unit["p"] / 1e4 * math.sqrt(300 / unit["T"])}).step(dt)
        assert unit["p"] / 1e4 == approx((1 + (k - 1) * unit.time * G0 / (2 * m0)) ** (-2 * k / (k - 1)), rel=1e-3)


@pytest.mark.parametrize(("phase", "x"), [("vapour", 1.0), ("liquid", 0.0), ("mixed", 0.3)])
def test_the_outlet_draws_its_phase(phase, x):
    with vessel(outlet_phase=phase, T_start=300, x_start=0.3) as unit:
        assert unit["outlet.h"] == approx(get_fluid("R600a").Tx(300.0, x).h, abs=0.5)
        assert unit["inlet.h"] == unit["h"]


def test_the_outlet_follows_when_its_phase_runs_out():
    with vessel(outlet_phase="liquid", T_start=300, x_start=0.3, mdot_draw=0.01) as unit:
        step_to(unit, "p", 1e5, 1.0)
        assert unit["x"] == 1
        assert unit["outlet.h"] == approx(unit["h"], abs=0.1)
    with vessel(outlet_phase="vapour", T_start=300, x_start=1e-3, **{"heat.Q": 5e3}) as unit:
        step_to(unit, "p", 2e6, 1.0)
        assert unit["f"] == 1
        assert unit["outlet.h"] == approx(unit["h"], abs=0.1)


def test_walls():
    with vessel(wall="fixed", T_start=300, T_amb=310, UA_inner=3, UA_per_density=0.5) as unit:
        assert unit["Q_amb"] == approx((3 + 0.5 * unit["rho"]) * 10, rel=1e-4)
        assert unit.step(1e3, 10)["T"] == approx(310, abs=1e-3)
    with vessel(wall="lumped", T_start=300, T_amb=310, UA_inner=0, UA_outer=5, C_wall=1e3) as unit:
        assert unit.step(200.0)["T_wall"] == approx(310 - 10 / math.e, abs=2e-3)
        assert unit["heat_in"] == 0


@given(st.lists(st.tuples(*[st.floats(-1, 1)] * 4, st.floats(0, 1)), min_size=1, max_size=8), st.floats(0, 1))
def test_mass_and_energy_close(steps, x):
    with vessel(wall="lumped", outlet_phase="vapour", T_start=300, x_start=x) as unit:
        first, mass, energy = unit.read(), 0.0, 0.0
        for inflow, outflow, heat, motion, draw in steps:
            G_in, G_out, Q = 0.01 * inflow, 0.01 * outflow, 500 * heat
            H_in, H_out = G_in * unit["inlet.h"], G_out * unit["outlet.h"]
            unit.set({"inlet.mdot": G_in, "inlet.Hdot": H_in, "outlet.mdot": G_out, "outlet.Hdot": H_out})
            unit.set({"heat.Q": Q, "dVdt": 1e-3 * motion, "mdot_draw": 0.01 * draw}).step(1.0)
            mass += G_in - G_out - 0.01 * draw
            energy += H_in - H_out + Q + unit["Q_amb"] - unit["Hdot_draw"] - unit["P_work"]
        assert (unit["m"] - first["m"], unit["mass_in"]) == approx((mass, mass), abs=1e-12)
        assert unit["U"] + unit["E_wall"] - first["U"] - first["E_wall"] == approx(energy, abs=1e-6)
        assert unit["U"] - first["U"] == approx(unit["enthalpy_in"] + unit["heat_in"] - unit["work_out"], abs=1e-6)


@pytest.mark.parametrize(
    ("drive", "words"),
    [
        ({"mdot_draw": 1.0}, "run empty|outside the fluid's range"),
        ({"dVdt": -0.1}, "shrunk to nothing|outside the fluid's range"),
        ({"heat.Q": 1e8}, "outside the fluid's range"),
        ({"heat.Q": -1e6}, "outside the fluid's range"),
    ],
)
@pytest.mark.parametrize("target", ["native", "reference"])
def test_an_impossible_state_ends_in_a_clear_error(tmp_path, drive, words, target):
    scenario = tmp_path / "tank.toml"
    scenario.write_text('version = 1\n[run]\nstop = 10\nstep = 1\n[units.tank]\nmodel = "volume"\n')
    with pytest.raises(thermofmu.SimulationError, match=words) as failure:
        thermofmu.run(scenario, set={f"tank.{name}": value for name, value in drive.items()}, target=target)
    assert "tank" in str(failure.value)


@pytest.mark.parametrize(
    ("start_from", "values", "words"),
    [
        ("Tx", {"T_start": 450}, "no saturation state at T = 450"),
        ("mT", {"m_start": 60}, "rho = 1200 kg/m3 and T = 298.15 K is outside"),
        ("mT", {"m_start": 1e-9}, "rho = 2e-08 kg/m3 and T = 298.15 K is outside"),
        ("pT", {"T_start": 50}, "T = 50 K is outside"),
    ],
)
def test_an_impossible_start_is_refused(start_from, values, words):
    with Fmu("volume", values, start=False, target="python", fluid="R600a", start_from=start_from) as unit:
        with pytest.raises(FMICallException):
            unit.slave.exitInitializationMode()
        assert words in " ".join(unit.messages)


@pytest.mark.parametrize("target", ["native", "reference"])
def test_a_pump_empties_a_volume_whose_other_ports_are_open(tmp_path, target):
    scenario = tmp_path / "pumped.toml"
    scenario.write_text(
        'version = 1\nconnections = [["tank.outlet", "pump.inlet"]]\n[run]\nstop = 1000\nstep = 1\n'
        '[units.tank]\nmodel = "volume"\n[units.pump]\nmodel = "vapour_pump"\n'
    )
    result = thermofmu.run(scenario, target=target)
    assert result["tank.m"][-1] / result["tank.m"][0] == approx(1 / math.e, rel=1e-3)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-9


def test_a_stopped_pump_draws_nothing():
    with Fmu("vapour_pump") as pump:
        assert pump.step(1.0)["mdot"] == approx(5e-5 * get_fluid("R600a").room.rho, rel=1e-4)
        assert pump.set({"on": False}).step(1.0)["mdot"] == 0
