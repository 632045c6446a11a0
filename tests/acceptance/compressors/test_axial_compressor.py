"""The swash-plate compressor against Elagin's printed trace, measured capacities, and stored cross-checks."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx

from support import TESTS, Fmu, table
from support.compressor_rig import assert_cycle_closes, bench, between, course, settled
from support.misses import with_misses
from thermofmu.fluids import get_fluid

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("axial_compressor")]

PERIOD, LISTING = 0.02, TESTS / "units" / "axial_listing.py"


def duty(name="R134a", T_evap=278.0, T_cond=338.0):
    fluid = get_fluid(name)
    return between(name, fluid.dew_pressure(T_evap), fluid.dew_pressure(T_cond), T_evap + 15)


def assert_trace(cycle, suffix, p_share):
    def at(angle, name):
        return np.interp(angle, cycle["angle"], cycle[name + suffix], period=math.tau)

    for row in table("axial_compressor_v5_trace.csv"):
        early, late = row["phi_rad"], row["phi_mech_rad"]
        assert at(late, "V") == approx(row["V_m3"], rel=0.005), row
        assert at(late, "p") == approx(row["p_Pa"], rel=p_share), row
        assert at(early, "m") / at(early, "V") == approx(row["rho_kg_m3"], rel=0.03), row
        assert at(early, "T") == approx(row["T_K"], abs=5), row


@pytest.fixture(scope="module")
def v5():
    with Fmu("axial_compressor", duty(), target="native") as fmu:
        return settled(fmu, PERIOD), course(fmu, PERIOD, 720)


def test_the_printed_trace(v5):
    assert_trace(v5[1], "[1]", 0.03)


def test_the_printed_trace_with_the_assumptions_of_the_listing():
    limp = {"suction_thickness": 1e-5, "discharge_thickness": 1e-5, "polytropic": True}
    with Fmu(LISTING, duty() | limp, target="python") as fmu:
        found = settled(fmu, PERIOD, 1e-4)
        assert_trace(course(fmu, PERIOD), "", 0.04)
    assert (5 * found["discharge.mdot"], 5 * found["P_indicated"]) == approx((0.0688, 3563), rel=0.003)


def test_torque_and_friction(v5):
    found, cycle = v5
    torque = cycle["gas_torque"]
    assert_cycle_closes(found)
    assert (torque.min(), torque.max()) == approx((8.3, 14.6), abs=0.1)
    assert np.argmax(abs(np.fft.rfft(torque - torque.mean()))) == 5
    assert torque.mean() * 100 * math.pi == approx(found["P_indicated"], rel=1e-3)
    assert all(cycle[f"P_{part}"].min() > 0 for part in ("pistons", "shoes", "bearings"))
    assert np.ptp(cycle["shaft.J"]) < 1e-15


def test_five_cylinders_give_five_times_one(v5):
    with Fmu(LISTING, duty(), target="python") as fmu:
        one = settled(fmu, PERIOD, 1e-4)
    assert all(v5[0][name] == approx(5 * one[name], rel=2e-4) for name in ("discharge.mdot", "P_indicated", "P_shoes"))


def test_dynamic_reeds_at_the_pressures_of_the_listing():
    with Fmu(
        "axial_compressor", between("R134a", 342.2e3, 1879e3, 293.0), target="python", cylinders=2, reeds="dynamic"
    ) as fmu:
        found = settled(fmu, PERIOD, 1e-3)
    assert (2.5 * found["discharge.mdot"], 2.5 * found["P_indicated"]) == approx((0.0680, 3504), rel=0.003)


def test_the_bench():
    found = bench("axial_compressor", residual=1e-2).metrics
    expected = {"mass_flow": 0.0705, "volumetric_efficiency": 0.584, "indicated_power": 3527, "capacity": 8615}
    expected |= {"peak_pressure": 2.15e6, "shaft_power": 4358, "cop": 1.98}
    assert {name: found[name] for name in expected} == approx(expected, rel=0.003)
    assert found["discharge_temperature"] == approx(364.6, abs=0.2)
    assert (found["leakage"], found["wall_heat"]) == approx((0.0078, -96), rel=0.05)
    assert (found["loss_pistons"], found["loss_shoes"], found["loss_bearings"]) == approx((242, 504, 85), rel=0.003)


def pair(row, **more):
    """Two cylinders of a measured machine."""
    values = duty("R12", row["T_evap_K"], row["T_cond_K"]) | {"bore": row["bore_m"], "stroke": row["stroke_m"]}
    with Fmu(
        "axial_compressor",
        values | {"shaft.w": math.tau * row["speed_rev_s"]} | more,
        target="python",
        fluid="R12",
        cylinders=2,
    ) as fmu:
        return settled(fmu, 1 / row["speed_rev_s"], 2e-3)


MEASURED = {row["machine"]: row for row in table("axial_compressor_measured.csv")}
#: The error of the capacity, and its likely cause.
MISSES = {
    "KTK-5000G": (-0.10, "all but bore, stroke and speed is assumed, as are 10 K of subcooling"),
    "KGT-10000": (-0.07, "all but bore, stroke and speed is assumed, as are 10 K of subcooling"),
    "KGT-7500": (0.24, "it is printed with the dimensions and the speed of the KGT-10000"),
    "KT-2500": (0.68, "it is printed as the KTK-5000G at five sixths of the speed, with under half the capacity"),
}


@cache
def capacity_error(machine):
    row, r12 = MEASURED[machine], get_fluid("R12")
    effect = r12.Tx(row["T_evap_K"], 1.0).h - r12.Tx(row["T_cond_K"] - 10, 0.0).h
    return pair(row)["discharge.mdot"] * row["cylinders"] / 2 * effect / row["Q0_measured_W"] - 1


@pytest.mark.parametrize(
    "machine", with_misses(MEASURED, {name: f"{miss:+.0%}: {cause}" for name, (miss, cause) in MISSES.items()})
)
def test_measured_capacities(machine):
    assert capacity_error(machine) == approx(0, abs=0.05)


@pytest.mark.parametrize("machine", MISSES)
def test_the_misses_of_the_capacities_do_not_grow(machine):
    assert capacity_error(machine) == approx(0, abs=abs(MISSES[machine][0]) + 0.01)


def test_opposed_pistons_deliver_the_same_with_less_load_on_the_shoes():
    single, opposed = pair(MEASURED["KTK-5000E"]), pair(MEASURED["KTK-5000E"], opposed=True)
    assert opposed["discharge.mdot"] == approx(single["discharge.mdot"], rel=1e-4)
    assert opposed["P_shoes"] < single["P_shoes"]


def test_the_stroke_and_the_clutch(v5):
    with Fmu("axial_compressor", duty() | {"stroke_lag": 0.01}, target="native") as fmu:
        half = settled(fmu.set({"stroke_demand": 0.5}), PERIOD)
        free = fmu.set({"clutch": False}).step(PERIOD).read()
    with Fmu("axial_compressor", duty() | {"stroke": 0.015}, target="native") as fmu:
        assert half["discharge.mdot"] == approx(settled(fmu, PERIOD)["discharge.mdot"], rel=1e-4)
    assert half["discharge.mdot"] < v5[0]["discharge.mdot"] / 2
    assert (free["shaft.torque"], free["theta"]) == (0, half["theta"])
