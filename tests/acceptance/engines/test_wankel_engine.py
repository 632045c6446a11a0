"""The Wankel engines against their measured ratings, to which ports and seals were fitted, and stored cross-checks."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from support import Fmu, table
from support.engine_rig import RPM, last_cycle, periodic, trace
from support.misses import known_miss, with_misses
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("wankel_rotor")]

SCENARIOS = {"KKM-502": "wankel_engine", "VAZ-415": "wankel_engine_vaz415"}
PUBLISHED = {(row["engine"], row["quantity"]): row for row in table("wankel_engine_performance.csv")}
E, RG, H = 0.014, 0.102, 0.067


def wankel(engine, rpm, degrees=30, rows=False, **settings):
    """Between fixed reservoirs the step only sets the rows, and each cycle cuts the residual twentyfold."""
    return periodic(SCENARIOS[engine], rpm, {"residual": 0.05, **settings}, degrees=degrees, rows=rows)


def one_rotor(rpm=4500, **settings):
    return wankel("VAZ-415", rpm, rotors=1, **settings).metrics["torque"]


#: The figure in kW or N m, and the fuel consumption in g/kWh.
STORED = {
    ("KKM-502", "brake_power", "single"): (39.4, 307.5),
    ("KKM-502", "brake_power", "mixture"): (43.6, 288.5),
    ("KKM-502", "max_torque", "single"): (68.5, 307.5),
    ("KKM-502", "max_torque", "mixture"): (76.8, 288.5),
    ("VAZ-415", "brake_power", "single"): (104.7, None),
    ("VAZ-415", "brake_power", "mixture"): (114.1, None),
    ("VAZ-415", "max_torque", "single"): (183.4, 300),
    ("VAZ-415", "max_torque", "mixture"): (203.4, 283),
}
OTHER_GAS = "ports and seals were fitted with the single gas"
#: The error against the rating, and its cause.
MISSES = {
    ("KKM-502", "brake_power", "mixture"): (0.09, OTHER_GAS),
    ("KKM-502", "max_torque", "single"): (-0.13, "the model has no intake ram"),
    ("VAZ-415", "brake_power", "mixture"): (0.11, OTHER_GAS),
    ("VAZ-415", "max_torque", "mixture"): (0.09, OTHER_GAS),
}
RATING = ("engine", "quantity", "gas")


def rated(engine, quantity, gas):
    """The model's figure at the speed of the rating, and its fuel consumption there."""
    metrics = wankel(engine, PUBLISHED[engine, quantity]["speed_rpm"], gas=gas).metrics
    return metrics["torque"] if quantity == "max_torque" else metrics["power"] / 1000, metrics["bsfc"]


def rating_error(engine, quantity, gas):
    return rated(engine, quantity, gas)[0] / PUBLISHED[engine, quantity]["measured_high"] - 1


@pytest.mark.parametrize(
    RATING, with_misses(STORED, {case: f"{miss:+.0%}: {cause}" for case, (miss, cause) in MISSES.items()})
)
def test_the_ratings(engine, quantity, gas):
    """To the 5 % within which Elagin's own model meets them."""
    assert rating_error(engine, quantity, gas) == approx(0, abs=0.05)


@pytest.mark.parametrize(RATING, MISSES)
def test_the_misses_of_the_ratings_do_not_grow(engine, quantity, gas):
    assert rating_error(engine, quantity, gas) == approx(0, abs=abs(MISSES[engine, quantity, gas][0]) + 0.01)


@known_miss("307 and 289 g/kWh against 320 to 480; Elagin's own model gives 300. The cause is not known")
@pytest.mark.parametrize("gas", ["single", "mixture"])
def test_the_measured_fuel_consumption(gas):
    row = PUBLISHED["KKM-502", "bsfc"]
    assert row["measured_low"] <= rated("KKM-502", "brake_power", gas)[1] <= row["measured_high"]


@pytest.mark.parametrize(RATING, STORED)
def test_cross_check_at_the_rated_speeds(engine, quantity, gas):
    (found, bsfc), (stored, stored_bsfc) = rated(engine, quantity, gas), STORED[engine, quantity, gas]
    assert found == approx(stored, rel=0.003)
    if stored_bsfc:
        assert bsfc == approx(stored_bsfc, rel=0.01)
    if stored_bsfc and gas == "single":
        assert bsfc == approx(PUBLISHED[engine, "bsfc"]["source_computed"], rel=0.05)


def test_the_cycle_of_the_vaz415():
    result = wankel("VAZ-415", 4500, degrees=2, rows=True, rotors=1)
    names = "torque", "peak_pressure", "peak_pressure_angle", "peak_temperature", "volumetric_efficiency"
    assert [result.metrics[name] for name in names] == approx([91.7, 5.51e6, 27.5, 2633, 0.846], rel=0.005)
    p = [last_cycle(result, f"rotor_1.p[{i}]") for i in (1, 2, 3)]
    assert np.roll(p[1], -180) == approx(p[0], rel=2e-3) and np.roll(p[2], -360) == approx(p[0], rel=2e-3)


def test_spark_and_seals():
    advanced = [one_rotor(spark_advance=f"{degrees}deg") for degrees in (15, 25, 45)]
    assert advanced == approx([88.2, 91.0, 90.0], rel=0.003)
    assert [one_rotor(leak_area=area) for area in (0, 1e-6)] == approx([94.2, 71.7], rel=0.003)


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
