"""The vane motor against stored cross-checks, its invariants, and Elagin's two printouts."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import thermofmu
from support import TESTS, Fmu, table
from thermofmu.fluids import get_fluid
from thermofmu.physics.chambers.vane_forces import port_area, vane_at

pytestmark = pytest.mark.xdist_group("vane_motor")
slow = pytest.mark.slow
R, E = 0.03, 0.006


def run(target="native", **settings):
    result = thermofmu.run("vane_motor", set=settings, target=target)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    return result


def rough(**settings):
    return run(residual=3e-3, **settings).metrics


@pytest.fixture(scope="module")
def rated():
    return run()


def mixed_exhaust(result):
    """The temperature of the last revolution's net outflow, so with the warm backflow taken off."""
    ends = result.time[-1] - np.array([0, 2 * math.pi / result["motor.w_mean"][-1]])
    H, m = (np.diff(np.interp(ends, result.time, result[f"exhaust.{name}_supplied"]))[0] for name in "Hm")
    return get_fluid("Air").ph(1.4e5, H / m).T


def check(result, air, gas, friction, power, T):
    metrics = result.metrics
    assert (metrics["air_flow"], metrics["gas_torque"]) == approx((air, gas), rel=0.005)
    assert metrics["friction_torque"] == approx(friction, rel=0.003)
    assert metrics["power"] == approx(power, rel=0.015)
    assert mixed_exhaust(result) == approx(T, abs=1)


@slow
def test_the_rated_point_and_the_balances_of_a_revolution(rated):
    check(rated, 0.03948, 5.850, 1.044, 2013, 232)
    assert rated.metrics["free_air"] / rated.metrics["power"] == approx(0.99e-3, rel=0.003)
    last = {name: rated[f"motor.{name}"][-150:].mean() for name in ("inlet.mdot", "outlet.mdot", "Q_wall")}
    gained = (rated["motor.inlet.Hdot"] - rated["motor.outlet.Hdot"])[-150:].mean() - last["Q_wall"]
    assert last["inlet.mdot"] == approx(last["outlet.mdot"], rel=1e-3)
    assert gained == approx(rated["motor.P_indicated_mean"][-1], rel=1e-3)
    assert 0 < rated["motor.eta_is"][-1] < 1
    assert np.ptp(sum(rated[f"motor.V[{i}]"] for i in range(1, 7))) < 1e-14
    assert rated["motor.shaft.J"] == approx(7.6e-4, rel=0.005)
    assert rated["motor.gas_torque"][0] == approx(0, abs=1e-6)  # all cells start at one pressure


@slow
@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"speed": "1000rpm"}, (0.02425, 8.003, 0.182, 819, 260.2)),
        ({"speed": "2000rpm"}, (0.02878, 7.194, 0.430, 1417, 242.8)),
        ({"speed": "6000rpm"}, (0.04738, 4.620, 1.776, 1787, 233.3)),
        ({"speed": "8000rpm"}, (0.05309, 3.595, 2.604, 831, 237.5)),
        ({"tilt": "30deg"}, (0.04062, 5.912, 0.976, 2068, 233.8)),
        ({"motor.end_gap": 6e-5}, (0.03736, 6.193, 1.216, 2085, 225.6)),
        ({"motor.vanes": 4, "target": "python", "residual": 3e-3}, (0.04438, 6.116, 0.828, 2215, 236.7)),
        ({"motor.vanes": 8, "target": "python", "residual": 3e-3}, (0.03653, 5.530, 1.261, 1788, 231.9)),
    ],
)
def test_other_points(settings, expected):
    check(run(**settings), *expected)


@slow
def test_the_free_speed_and_the_best_end_gap():
    assert rough(speed="8900rpm")["torque"] > 0 > rough(speed="9300rpm")["torque"]
    narrow, best, wide = (rough(**{"motor.end_gap": gap})["power"] for gap in (3.5e-5, 6.2e-5, 9e-5))
    assert narrow < best > wide


@slow
def test_a_later_cut_off_takes_more_air_for_ever_less_power(rated):
    points = [rated.metrics, *(rough(**{"motor.inlet_close": angle}) for angle in (1.315, 1.565))]
    air, power = (np.diff([point[name] for point in points]) for name in ("air_flow", "power"))
    assert (air > 0).all() and power[0] > max(power[1], 0)


@slow
@pytest.mark.parametrize(("rpm", "lost"), [(600, True), (630, False)])
def test_the_vanes_leave_the_bore_below_616_rpm(rpm, lost):
    flags = []
    for theta in np.linspace(0, math.pi / 3, 12):
        with Fmu("vane_motor", {"shaft.w": rpm * math.pi / 30, "theta_start": theta}, target="native") as motor:
            flags.append(motor["vane_contact_lost"])
    assert any(flags) == lost


@slow
def test_a_start_from_rest_and_a_load_that_is_too_heavy():
    result = thermofmu.run("vane_motor_start", target="native")
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    assert result.metrics["rise_time"] < 0.2 and 4000 < result.metrics["speed"] < 5500
    stalled = thermofmu.run("vane_motor_start", set={"load_torque": 20}, stop=0.02, target="native")
    assert stalled["shaft.w"].max() < 5


@slow
def test_vanes_that_would_fall_out_are_refused():
    with pytest.raises(thermofmu.ThermofmuError, match="must exceed the greatest protrusion"):
        run(**{"motor.vane_height": 0.011})


def listing(q, angles=()):
    """The printed columns at these angles of the fourth revolution, and that revolution's means."""
    rows = []
    with Fmu(TESTS / "units/vane_listing.py", {"q": q}, target="python") as motor:
        for psi in angles:
            motor.step(0.045 + psi / (2 * math.pi) * 0.015 - motor.time)
            rows.append([motor[name] for name in ("rho[1]", "T[1]", *(f"shown[{i}]" for i in range(1, 11)))])
        motor.step(0.06001 - motor.time)
        return rows, [motor[name] for name in ("means[1]", "means[2]", "means[3]", "speed", "loss")]


@slow
def test_the_printed_revolution():
    printed = table("vane_motor_cycle.csv")
    rows, (air, torque, friction, speed, loss) = listing(2, [row.pop("psi_rad") for row in printed])
    assert (air, torque, speed) == approx((0.0339, 4.34, 50.6), rel=0.01)
    assert friction == approx(2.09, rel=5e-3) and loss == approx(68.6e3, rel=0.02)
    shares = {"rho_kg_m3": 0.01, "p_Pa": 0.02, "V_m3": 5e-3, "shaft_torque_Nm": 0.025, "tip_film_m": 5e-3}
    shares |= {"A_inlet_m2": 0.03, "A_exhaust_m2": 0.03}
    amounts = {"T_K": {"abs": 2}, "end_leak_kg_s": {"abs": 3e-5}}
    misses = [
        (index, name, value, expected)
        for index, (row, values) in enumerate(zip(printed, rows, strict=True))
        for (name, expected), value in zip(row.items(), values, strict=True)
        if expected is not None and value != approx(expected, **amounts.get(name, {"rel": shares.get(name, 0.02)}))
    ]
    assert misses == []


@slow
def test_the_printed_case_with_the_true_rate_of_volume():
    air, torque = listing(1)[1][:2]
    assert (air, torque * 4000 * math.pi / 30) == approx((0.0361, 1607), rel=0.003)


def test_the_printed_geometry_of_tilted_vanes():
    def area(phi, tilt):
        return vane_at(phi + math.pi / 2, R, E, tilt).crescent - vane_at(phi, R, E, tilt).crescent

    for row in table("vane_motor_tangential.csv"):
        phi, tilt = math.radians(row["phi_deg"]), math.pi / 6
        vane = vane_at(phi, R, E, tilt)
        assert vane.protrusion == approx(row["protrusion_m"], abs=6e-5)
        assert R * math.cos(tilt) + vane.protrusion / 2 == approx(row["torque_arm_m"], abs=6e-5)
        assert math.degrees(vane.tip_angle) == approx(row["tip_stator_angle_deg"], abs=0.06)
        assert area(phi, tilt) - area(phi, 0) == approx(row["S_m2"], abs=8e-7)


@given(st.floats(0, 2 * math.pi), st.floats(-0.52, 0.52), st.integers(3, 16))
def test_the_slopes_are_true_and_the_cells_share_each_port_whole(phi, tilt, count):
    here, ahead, behind = (vane_at(phi + h, R, E, tilt) for h in (0, 1e-6, -1e-6))
    assert here.slope == approx((ahead.protrusion - behind.protrusion) / 2e-6, abs=1e-9)
    assert here.crescent_slope == approx((ahead.crescent - behind.crescent) / 2e-6, abs=1e-10)
    pitch = 2 * math.pi / count
    starts = [(phi + i * pitch) % (2 * math.pi) for i in range(count)]
    tips = [[vane_at(start + lead, R, E, tilt).tip_angle for lead in (0, pitch)] for start in starts]
    for opens, closes in ((0.1, 1.0), (3.7, 6.2)):
        whole = 0.5 * math.pi / 4 * ((R + E) * (closes - opens)) ** 2
        assert sum(port_area(*pair, opens, closes, R + E, 0.5) for pair in tips) == approx(whole)
