"""The Wankel engines against their measured ratings, to which ports and seals were fitted, and a second calculation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from support import Fmu, table
from support.engine_rig import RPM, last_cycle, periodic, trace
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wankel_rotor")]

SCENARIOS = {"KKM-502": "wankel_engine", "VAZ-415": "wankel_engine_vaz415"}
PUBLISHED = {(row["engine"], row["quantity"]): row for row in table("wankel_engine_performance.csv")}
E, RG, H = 0.014, 0.102, 0.067


def wankel(engine, rpm, degrees=30, rows=False, **settings):
    """Between fixed reservoirs the step only sets the rows, and each cycle cuts the residual twentyfold."""
    target = "native" if settings.get("gas") == "mixture" else "python"  # the builds that other tests need anyway
    return periodic(SCENARIOS[engine], rpm, {"residual": 0.05, **settings}, degrees=degrees, rows=rows, target=target)


def one_rotor(rpm=4500, **settings):
    return wankel("VAZ-415", rpm, rotors=1, **settings).metrics["torque"]


@pytest.mark.parametrize(
    ("engine", "quantity", "gas", "calculated", "bsfc", "tolerance"),
    [
        ("KKM-502", "brake_power", "single", 39.4, 307.5, 0.05),
        ("KKM-502", "brake_power", "mixture", 43.6, 288.5, 0.13),
        ("KKM-502", "max_torque", "single", 68.5, 307.5, 0.16),
        ("KKM-502", "max_torque", "mixture", 76.8, 288.5, 0.06),
        ("VAZ-415", "brake_power", "single", 104.7, None, 0.05),
        ("VAZ-415", "brake_power", "mixture", 114.1, None, 0.13),
        ("VAZ-415", "max_torque", "single", 183.4, 300, 0.05),
        ("VAZ-415", "max_torque", "mixture", 203.4, 283, 0.13),
    ],
)
def test_the_ratings(engine, quantity, gas, calculated, bsfc, tolerance):
    row = PUBLISHED[engine, quantity]
    metrics = wankel(engine, row["speed_rpm"], gas=gas).metrics
    found = metrics["torque"] if quantity == "max_torque" else metrics["power"] / 1000
    assert found == approx(calculated, rel=0.02)
    assert found == approx(row["measured_high"], rel=tolerance)
    if bsfc:
        assert metrics["bsfc"] == approx(bsfc, rel=0.02)
    if bsfc and gas == "single":
        assert metrics["bsfc"] == approx(PUBLISHED[engine, "bsfc"]["source_computed"], rel=0.05)


def test_the_cycle_of_the_vaz415():
    result = wankel("VAZ-415", 4500, degrees=2, rows=True, rotors=1)
    names = "torque", "peak_pressure", "peak_pressure_angle", "peak_temperature", "volumetric_efficiency"
    assert [result.metrics[name] for name in names] == approx([91.7, 5.51e6, 27.5, 2633, 0.846], rel=0.02)
    p = [last_cycle(result, f"rotor_1.p[{i}]") for i in (1, 2, 3)]
    assert np.roll(p[1], -180) == approx(p[0], rel=2e-3) and np.roll(p[2], -360) == approx(p[0], rel=2e-3)


def test_spark_and_seals():
    advanced = [one_rotor(spark_advance=f"{degrees}deg") for degrees in (15, 25, 45)]
    assert advanced == approx([88.2, 91.0, 90.0], rel=0.02)
    assert [one_rotor(leak_area=area) for area in (0, 1e-6)] == approx([94.2, 71.7], rel=0.02)


def test_leakage_costs_more_at_low_speed():
    slow, fast = (one_rotor(rpm, gas="mixture") / one_rotor(rpm, gas="mixture", leak_area=0) for rpm in (2000, 4500))
    assert slow < fast - 0.02


def housing(a):
    return np.array([E * np.cos(3 * a) + RG * np.cos(a), E * np.sin(3 * a) + RG * np.sin(a)])


def test_the_geometry_is_that_of_the_trochoid():
    rotor = load_unit(find_unit("wankel_rotor"))()
    vars(rotor).update(eccentricity=E, radius=0.1, offset=0.002, width=H, compression_ratio=8.6)
    areas = []
    for theta, length in ((0, 0.18895), (1.5 * math.pi, 0.26010)):
        first = math.pi / 6 + theta / 3
        exact = quad(
            lambda a: math.sqrt(RG**2 + 9 * E**2 + 6 * RG * E * math.cos(2 * a)), first, first + 2 * math.pi / 3
        )
        shape = rotor.shape(theta)
        assert exact[0] == approx(length, rel=1e-4)
        assert (shape.wall - 2 * shape.V / H) / H - 1.04 * math.sqrt(3) * RG == approx(length, rel=0.015)
        x, y = housing(np.linspace(first, first + 2 * math.pi / 3, 5000))
        areas.append(np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2)
    with Fmu("wankel_rotor") as fmu:
        assert [(areas[1] - areas[0]) * H, fmu["V_swept"]] == approx([497.1e-6] * 2, rel=1e-4)


def test_the_forces_are_those_on_the_flanks():
    with Fmu("wankel_rotor", {"friction_factor": 0}) as fmu:
        assert [fmu["F_tangential"], fmu["F_radial"], fmu["shaft.torque"]] == approx([0, 0, 0], abs=1e-8)
        volume = sum(fmu[f"V[{i}]"] for i in (1, 2, 3))
        for _ in range(7):
            fmu.step(0.0131).step(1e-10)
            first = math.pi / 6 + fmu["theta"] / 3
            force = np.zeros(2)
            for i in range(3):  # a chamber that fires a turn later lies a third of the rotor behind
                dx, dy = housing(first - (i - 1) * 2 * math.pi / 3) - housing(first - i * 2 * math.pi / 3)
                force += fmu[f"p[{i + 1}]"] * H * np.array([-dy, dx])
            outwards = np.array([math.cos(3 * first), math.sin(3 * first)])
            tangential = outwards[0] * force[1] - outwards[1] * force[0]
            assert [fmu["F_radial"], fmu["F_tangential"]] == approx([force @ outwards, tangential], rel=1e-6)
            assert fmu["F_bearing"] == approx(np.linalg.norm(force + 3.5 * E * (3000 * RPM) ** 2 * outwards))
            assert fmu["shaft.torque"] == approx(E * tangential, rel=1e-4)
            assert sum(fmu[f"V[{i}]"] for i in (1, 2, 3)) == approx(volume, rel=1e-12)


def test_leaks_move_gas_and_lose_none():
    shut = {"Cd": 0, "ignition": False, "heat_transfer_factor": 0, "leak_area": 1e-6}
    with Fmu("wankel_rotor", shut) as fmu:
        energy = sum(fmu[f"U[{i}]"] for i in (1, 2, 3))
        *m, power = trace(fmu, 0.002, 20, "m[1]", "m[2]", "m[3]", "P_indicated")
        assert np.ptp(m[0]) > 0.01 * m[0].mean() and np.ptp(sum(m)) < 1e-16
        assert sum(fmu[f"U[{i}]"] for i in (1, 2, 3)) + 0.002 * power.sum() == approx(energy, abs=1e-9)
