"""The expander against Elagin's printed cycle and criterion tables, and against stored cross-checks on CoolProp."""

import math

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from pytest import approx

from support import TESTS, Fmu, table
from support.compressor_rig import assert_cycle_closes, bench, course, settled
from thermofmu.fluids import get_fluid

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("piston_expander")]

PERIOD, CP = math.tau / 314, 1004.5
DUTY = {"inlet.p": 2e6, "outlet.p": 1e5, "shaft.w": 314}


def perfect(**values):
    return Fmu(
        TESTS / "units" / "perfect_gas_expander.py",
        DUTY | {"inlet.h": CP * 293, "outlet.h": CP * 175} | values,
        target="python",
    )


def real(**values):
    air = get_fluid("Air")
    ends = {"inlet.h": air.pT(2e6, 293.0).h, "outlet.h": air.pT(1e5, 175.0).h}
    return Fmu("piston_expander", DUTY | ends | values, target="native")


def criterion(found):
    return abs(1 - found["p_admission"] / 2e6) + 293 / (293 - found["T_release"]) + 1 / found["eta_v"]


@pytest.fixture(scope="module")
def printed_case():
    with perfect() as fmu:
        return settled(fmu, PERIOD), course(fmu, PERIOD, 1000)


def test_the_printed_cycle_results(printed_case):
    found, cycle = printed_case
    T2, closing = cycle["T"][cycle["exhausting"] > 0].mean(), np.flatnonzero(cycle["exhausting"])[-1]
    assert found["inlet.mdot"] == approx(0.0912, rel=0.003)
    assert found["eta_v"] == approx(0.391, abs=0.004)
    assert criterion(found) == approx(6.18, abs=0.06)
    assert abs(T2 - 167.7) < 2.5
    assert approx(0.744, abs=0.015) == (1 - T2 / 293) / (1 - 0.05**0.2857)
    assert (1 - T2 / 293) / (0.2857 * math.log(20)) == approx(0.500, abs=0.01)
    assert (found["p_release"], found["T_release"]) == (approx(602e3, rel=0.005), approx(211.8, abs=1.5))
    assert (cycle["p"][closing], cycle["T"][closing]) == (approx(135e3, rel=0.02), approx(140.5, abs=2.5))
    assert found["inlet_close"] == approx(1.257, abs=0.004)
    assert (found["P_indicated"], found["eta_is"]) == (approx(10946, rel=0.003), approx(0.691, abs=0.001))


def test_the_printed_trace(printed_case):
    """The printed flows are left out where a valve has just switched."""
    cycle = printed_case[1]
    cycle["rho"] = cycle["m"] / cycle["V"]
    for row in table("piston_expander_trace.csv"):
        at = {name: np.interp(row["phi_rad"], cycle["angle"], x, period=math.tau) for name, x in cycle.items()}
        assert (at["p"], at["rho"]) == approx((row["p_Pa"], row["rho_kg_m3"]), rel=0.025), row
        assert at["T"] == approx(row["T_K"], abs=3), row
        if row["t_s"] not in (0, 0.004, 0.010):
            assert (at["inlet.mdot"], at["outlet.mdot"]) == approx((row["G_in_kg_s"], row["G_out_kg_s"]), rel=0.03), row


def test_the_printed_criterion_tables():
    found = {}
    for row in table("piston_expander_criterion.csv"):
        timing = row["delta2_1"], row["phi_exhaust_close_rad"]
        with perfect(filling=timing[0], exhaust_close=timing[1]) as fmu:
            found[timing] = criterion(settled(fmu, PERIOD, 1e-4))
        assert found[timing] == approx(row["F_1"], abs=0.06), row
    assert min(found, key=found.get) == (0.44, 5.283)


def test_without_wall_heat_the_closed_expansion_is_isentropic():
    with perfect(wall_heat=0) as fmu:
        assert settled(fmu, PERIOD)["eta_is"] == approx(0.713, abs=0.001)
        cycle = course(fmu, PERIOD)
    closed = (cycle["angle"] > 1.3) & (cycle["angle"] < 3.1)
    invariant = (cycle["p"] * cycle["V"] ** 1.4)[closed]
    assert np.ptp(invariant) < 1e-4 * invariant[0]


def test_the_bench_on_real_air():
    found = bench("piston_expander").metrics
    assert (found["mass_flow"], found["shaft_power"]) == approx((0.0914, 10859), rel=0.003)
    assert (found["outlet_temperature"], found["release_temperature"]) == approx((173.6, 210.5), abs=0.1)
    assert found["isentropic_efficiency"] == approx(0.695, abs=0.001)
    assert (found["release_pressure"], found["wall_heat"]) == approx((595e3, -278), rel=0.003)
    assert found["cooling"] == approx(found["indicated_power"] + found["wall_heat"], rel=1e-3)
    assert 0 < found["loss_inlet"] < found["loss_outlet"] < found["loss_other"]


def test_a_shorter_filling():
    with real(filling=0.34) as fmu:
        found = settled(fmu, PERIOD)
    assert (found["inlet.mdot"], found["shaft.P"]) == approx((0.0693, 9241), rel=0.003)
    assert (found["T_discharge"], found["eta_is"]) == (approx(160.3, abs=0.1), approx(0.775, abs=0.001))
    assert_cycle_closes(found, "inlet", "outlet", -1)


@pytest.mark.parametrize(("timing", "port"), [({"exhaust_close": 4.6}, "inlet"), ({"filling": 0.08}, "outlet")])
def test_bad_timing_reverses_a_flow(timing, port):
    with real(**timing) as fmu:
        assert course(fmu.step(PERIOD, 5), PERIOD)[f"{port}.mdot"].min() < -0.01


def test_ramps_throttle_the_inlet():
    with real() as sharp, real(ramp=0.4) as ramped:
        assert settled(ramped, PERIOD)["loss_inlet"] > 1.5 * settled(sharp, PERIOD)["loss_inlet"]


def test_a_filling_inside_the_dead_volume_is_refused():
    with Fmu("piston_expander", {"filling": 0.03}, start=False, target="native") as fmu:
        with pytest.raises(FMICallException):
            fmu.slave.exitInitializationMode()
        assert "filling = 0.03 must lie between" in fmu.messages[0]
