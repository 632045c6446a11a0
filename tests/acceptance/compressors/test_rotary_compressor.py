"""The trochoidal compressor against the delivery that it was fitted to, its geometry, and stored cross-checks."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from support import Fmu, table
from support.compressor_rig import assert_cycle_closes, bench, between, course, settled
from thermofmu.fluids import get_fluid
from thermofmu.studies.refrigeration.calorimeter import OnFloats

pytestmark = pytest.mark.xdist_group("rotary_compressor")

W = 1450 * math.pi / 30
PERIOD, DISPLACEMENT = 2 * math.tau / W, 1.769


def rk8(p_discharge=885857.0, **more):
    values = between("Air", 101325.0, p_discharge, 293.15) | {"shaft.w": W}
    return Fmu("rotary_compressor", values | more, target="native")


@pytest.mark.slow
def test_the_bench():
    found = bench("rotary_compressor", residual=1e-2).metrics
    assert found["free_air_delivery"] == approx(table("rotary_compressor_rk8.csv")[0]["delivery_m3_min"], rel=0.01)
    assert (found["mass_flow"], found["indicated_power"], found["peak_pressure"]) == approx(
        (0.0159, 6047, 920e3), rel=0.005
    )
    assert (found["discharge_temperature"], found["wall_heat"]) == (approx(588, abs=1), approx(521, rel=0.003))


@pytest.mark.slow
def test_torque_forces_and_balances():
    with rk8() as fmu:
        found, cycle = settled(fmu, PERIOD), course(fmu, PERIOD, 720)
    assert_cycle_closes(found)
    assert (cycle["gas_torque"].min(), cycle["gas_torque"].max()) == approx((-53, 153), abs=0.5)
    assert cycle["F_tangential"] * 0.0168 == approx(cycle["gas_torque"], abs=1e-9)
    assert np.ptp(cycle["V[1]"] + cycle["V[2]"]) < 1e-15
    assert cycle["suction.mdot"].min() < -0.01  # the clearance gas blows back


@pytest.mark.slow
def test_leakage_and_back_pressure_cut_the_delivery():
    with rk8(leak_area=0) as fmu:
        tight = settled(fmu, PERIOD)
    assert (tight["eta_v"] * DISPLACEMENT, tight["P_indicated"]) == approx((0.948, 5834), rel=0.003)
    assert tight["T_discharge"] == approx(546, abs=1)
    flows = []
    for p in (3e5, 6e5, 9e5):
        with rk8(p) as fmu:
            flows.append(settled(fmu, PERIOD)["discharge.mdot"])
    assert flows[0] > flows[1] > flows[2] > 0


@pytest.mark.parametrize("z", [2, 3])
def test_the_chambers_are_those_of_the_true_housing(z):
    E, A, H = 0.0168, 0.1008, 0.09
    machine = OnFloats("rotary_compressor", get_fluid("Air"), apexes=z)
    unit, volumes, walls = machine.unit, [], []
    for theta in np.linspace(0.3, 12, 5).tolist():
        t = theta / z + np.linspace(0, math.tau / z, 4001)
        arc = E * np.exp(1j * z * t) + A * np.exp(1j * t)
        length = quad(lambda t: abs(z * E * np.exp(1j * (z - 1) * t) + A), t[0], t[-1])[0]
        shape = unit.shape(theta + unit.lead(0))
        volumes.append(H * (arc.conj() * np.roll(arc, -1)).imag.sum() / 2 - shape.V)
        walls.append((shape.wall - 2 * shape.V / H) / H - length)
    assert np.ptp(volumes) < 1e-6 * unit.swept_volume()
    assert np.ptp(walls) < 0.01 * length
    assert z == 3 or np.mean(walls) == approx(0.2568, rel=0.005)

    machine.binding.assign(machine.binding.start(0.0))
    level = machine({})
    assert (level.results["F_tangential"], level.results["F_radial"]) == approx((0, 0), abs=1e-3)
    uneven = machine({"m": unit.m * np.arange(1, z + 1), "U": unit.U * np.arange(1, z + 1), "discharge.p": 9e5})
    assert uneven.results["F_tangential"] * E == approx(uneven.results["gas_torque"])
    assert uneven.results["mdot_leak"] > 0 and uneven.derivatives["m"].sum() == approx(0, abs=1e-15)
