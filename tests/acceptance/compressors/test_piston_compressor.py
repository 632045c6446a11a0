"""The hermetic crank and cam compressors against closed forms and stored cross-checks."""

import math

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, settings, strategies as st
from pytest import approx

import thermofmu
from support import Fmu
from support.compressor_rig import (
    P_DISCHARGE,
    P_SUCTION,
    T_SUCTION,
    T_WALL,
    W_RATED,
    assert_cycle_closes,
    bench,
    between,
    course,
    hermetic,
    settled,
)
from thermofmu.fluids import get_fluid

pytestmark = pytest.mark.slow
crank, cam = (pytest.mark.xdist_group(name) for name in ("piston_compressor", "cam_compressor"))

PERIOD = math.tau / W_RATED


def piston(values, reeds=None):
    return Fmu("piston_compressor", values, **({"reeds": reeds, "target": "python"} if reeds else {"target": "native"}))


def assert_rating(found, mdot, power, T):
    assert (found["discharge.mdot"], found["P_indicated"]) == approx((mdot * 1e-3, power), rel=0.003)
    assert found["T_discharge"] == approx(T, abs=0.2)


def refusal(name, values):
    with Fmu(name, values, start=False, target="native") as fmu:
        with pytest.raises(FMICallException):
            fmu.slave.exitInitializationMode()
        return fmu.messages[0]


@crank
def test_the_rated_point():
    with piston(hermetic()) as fmu:
        found, cycle = settled(fmu, PERIOD), course(fmu, PERIOD)
    assert_rating(found, 1.505, 99.5, 434.6)
    assert (found["eta_v"], found["P_friction"]) == approx((0.659, 16.4), rel=0.005)
    assert (found["mdot_leak"], found["Q_wall"]) == approx((0.060e-3, 3.5), rel=0.03)
    assert (cycle["p"].min(), cycle["p"].max()) == approx((111e3, 1561e3), rel=0.005)
    assert found["suction.mdot"] * hermetic()["suction.h"] - found["suction.Hdot"] == approx(3.2, rel=0.01)
    assert cycle["discharge.mdot"].min() < 0  # the reed closes late
    # The area of the diagram beyond each line, found here from the samples.
    dV = np.gradient(cycle["V"]) * 360 / PERIOD
    assert found["loss_inlet"] == approx(np.mean(np.maximum(P_SUCTION - cycle["p"], 0) * dV), rel=0.003)
    assert found["loss_outlet"] == approx(-np.mean(np.maximum(cycle["p"] - P_DISCHARGE, 0) * dV), rel=0.003)


@crank
@pytest.mark.parametrize(
    ("change", "expected", "leak"),
    [
        ({"leak_share": 0}, (1.550, 99.2, 434.6), 0),
        ({"gap": 16e-6}, (1.297, 100.8, 434.5), 0.34),
        ({"wall_heat": 0}, (1.508, 99.2, 437.2), 0.06),
    ],
)
def test_variations_of_the_rated_point(change, expected, leak):
    with piston(hermetic(**change)) as fmu:
        found = settled(fmu, PERIOD)
    assert_rating(found, *expected)
    assert found["mdot_leak"] == approx(leak * 1e-3, rel=0.05)


@crank
def test_quasi_static_reeds():
    with piston(hermetic(), "quasi_static") as fmu:
        found, cycle = settled(fmu, PERIOD, 1e-4), course(fmu, PERIOD)
    assert_rating(found, 1.519, 98.9, 433.5)
    assert (cycle["p"].min(), cycle["p"].max()) == approx((120e3, 1533e3), rel=0.003)
    assert cycle["discharge.mdot"].min() > -1e-6


@crank
def test_a_slow_tight_adiabatic_cylinder_meets_the_closed_form():
    r12 = get_fluid("R12")
    gas = r12.pT(P_SUCTION, T_SUCTION)
    ideal = r12.ps(P_DISCHARGE, gas.s)
    with piston(hermetic(w_held=2 * math.tau, leak_share=0, wall_heat=0), "quasi_static") as fmu:
        found = fmu.step(0.5001, 3).read()
    assert found["eta_v"] == approx(1 - 0.04 * (ideal.rho / gas.rho - 1), rel=0.005)
    assert found["T_discharge"] == approx(ideal.T, abs=1)


@crank
@pytest.mark.parametrize(
    ("ratio", "eta_v", "power"),
    [(1, 0.970, 29.1), (4, 0.867, 64.3), (8, 0.738, 75.0), (12, 0.611, 74.0), (20, 0.362, 56.4), (28, 0.107, 27.1)],
)
def test_flow_and_power_against_the_pressure_ratio(ratio, eta_v, power):
    with piston(hermetic(1e5, ratio * 1e5), "quasi_static") as fmu:
        found = settled(fmu, PERIOD, 5e-4)
    assert (found["eta_v"], found["P_indicated"]) == (approx(eta_v, abs=0.002), approx(power, abs=0.2))


@crank
@settings(max_examples=10)
@given(st.floats(6e4, 4e5), st.floats(1.2, 8), st.floats(150, 400), st.floats(300, 400))
def test_every_cycle_closes_and_makes_entropy(p, ratio, w, T_wall):
    values, r12 = hermetic(p, p * ratio, w_held=w, T_start=T_wall), get_fluid("R12")
    with piston(values) as fmu:
        found = settled(fmu.step(math.tau / w, 10), math.tau / w)
    assert_cycle_closes(found)
    assert found["P_shaft"] == approx(found["P_indicated"] + found["P_friction"], rel=1e-5)
    gas, mdot = r12.ph(p, values["suction.h"]), found["discharge.mdot"]
    returned = mdot * gas.h - found["suction.Hdot"]
    rise = r12.ph(p * ratio, found["h_discharge"]).s - gas.s
    assert mdot * rise + found["Q_wall"] / T_wall + returned / gas.T > 0


@crank
def test_the_bench_on_its_motor():
    result = bench("compressor_bench")
    found, last = result.metrics, result["compressor.w"][result.time > result.summary["cycles"]["rises"][-2]]
    assert (found["mass_flow"], found["indicated_power"]) == approx((1.487e-3, 98.1), rel=0.003)
    assert (found["shaft_power"], found["electric_power"]) == approx((114.1, 168), rel=0.005)
    assert found["discharge_temperature"] == approx(434.2, abs=0.2)
    assert (found["mean_speed"], last.min(), last.max()) == approx((48.0 * math.tau, 292.0, 306.3), rel=0.002)
    parts = found["isentropic_power"] + sum(value for name, value in found.items() if name.startswith("loss_"))
    assert parts == approx(found["electric_power"], rel=1e-3)


@crank
def test_a_stall_on_the_bench_fails_the_run():
    with pytest.raises(thermofmu.AssertionsFailedError, match="keeps_turning"):
        thermofmu.run("compressor_bench", set={"compressor.breakdown_torque": 0.1}, stop=0.5, step=1e-3)


@crank
def test_a_start_from_rest():
    with piston(between("R12", 330e3, 330e3, 305.15) | {"T_start": 305.15, "T_held": True}) as fmu:
        run_up = course(fmu, 0.5, 250)
        end = fmu.step(0.3).read()
    assert (end["w_mean"], end["mdot_mean"]) == (approx(302.5, rel=0.005), approx(6.28e-3, rel=0.003))
    assert 0.002 * (np.argmax(run_up["w"] > 0.95 * end["w_mean"]) + 1) == approx(0.25, abs=0.04)
    lean = 0.00965 * np.cos(run_up["theta"]) / np.sqrt(0.04**2 - (0.00965 * np.sin(run_up["theta"])) ** 2)
    J = 4e-4 + 0.04 * (0.00965 * np.sin(run_up["theta"]) * (1 + lean)) ** 2
    assert run_up["E_moving"] == approx(J * run_up["w"] ** 2 / 2, rel=1e-5)


@crank
def test_a_restart_against_pressure_stalls():
    result = thermofmu.run("compressor_start", stop=3.5, step=5e-3)
    found = result.metrics
    assert found["run_up_time"] == approx(0.22, abs=0.01)
    assert found["highest_pressure"] > 1e6
    assert found["last_turn"] < 2.5 and found["lowest_speed"] < 0
    assert result["compressor.P_el"][result.time > 3.1].min() > 250
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11


@crank
def test_a_wet_suction_runs_and_a_liquid_one_is_refused():
    wet, flooded = ({"suction.h": get_fluid("R12").px(P_SUCTION, x).h} for x in (0.85, 0.2))
    with piston(hermetic() | wet) as fmu:
        found = settled(fmu, PERIOD)
    assert_cycle_closes(found)
    assert found["T_discharge"] < T_WALL
    assert "mostly liquid" in refusal("piston_compressor", hermetic() | flooded)


@cam
@pytest.mark.parametrize(
    ("friction", "power", "torques"),
    [(0, 102.4, (-0.86, 2.96)), (0.02, 128.7, (-0.76, 3.25)), (0.15, 313.4, (-0.50, 5.39))],
)
def test_the_cam_compressor(friction, power, torques):
    with Fmu("cam_compressor", hermetic(friction=friction), target="native") as fmu:
        found, cycle = settled(fmu, PERIOD / 2), course(fmu, PERIOD / 2, 720)
    assert_rating(found, 1.541, 97.7, 429.5)
    assert_cycle_closes(found)
    assert (found["eta_v"], found["P_shaft"]) == (approx(0.664, rel=0.003), approx(power, rel=0.003))
    assert (cycle["torque"].min(), cycle["torque"].max()) == approx(torques, abs=0.01)
    assert cycle["contact_force"].min() == approx(18.8, abs=0.1)
    assert cycle["P_friction"].min() >= 0 and not cycle["contact_lost"].any()
    assert abs(cycle["shaking_force"]).max() < 1e-9
    assert found["P_shaft"] - found["P_indicated"] == approx(found["P_friction"], rel=1e-4)
    assert friction or found["P_friction"] == approx(4.7, rel=0.01)


@cam
def test_without_springs_the_followers_leave_the_cam():
    with Fmu("cam_compressor", hermetic(preload=0, spring_rate=0), target="native") as fmu:
        cycle = course(fmu.step(PERIOD, 3), PERIOD / 2)
    assert cycle["contact_lost"].any()
    assert cycle["contact_force"].min() == approx(-23, abs=1)


@cam
def test_a_cam_that_locks_itself_is_refused():
    assert "locks itself" in refusal("cam_compressor", {"friction": 0.7})


@cam
def test_the_cam_bench_on_its_motor():
    found = bench("cam_compressor").metrics
    share = found["mean_speed"] / W_RATED
    assert 0.97 < share < 1
    assert (found["mass_flow"], found["shaft_power"]) == approx((1.541e-3 * share, 313.4 * share), rel=0.005)
