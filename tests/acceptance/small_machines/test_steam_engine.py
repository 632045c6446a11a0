"""The wet-steam engine against stored cross-checks, its invariants, and Elagin's printed revolution."""

import math

import numpy as np
import pytest
from pytest import approx

import thermofmu
from support import TESTS, Fmu, table
from thermofmu.fluids import get_fluid

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("steam_cylinder")]
PRINTED = {
    "speed": 314,
    "p_supply": 4e6,
    "quality": 0.2,
    "p_exhaust": 8e5,
    "cylinder.inlet_open": 0.25,
    "cylinder.d_exhaust": 0.01,
}


def run(**settings):
    result = thermofmu.run("steam_engine", set=settings, target="native")
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    return result


@pytest.fixture(scope="module")
def design():
    return run()


def test_the_design_case(design):
    expected = {
        "mass_flow": 0.00920,
        "power": 2096,
        "efficiency": 0.645,
        "lowest_quality": 0.812,
        "highest_quality": 0.949,
    }
    assert {name: design.metrics[name] for name in expected} == approx(expected, rel=0.003)
    assert design["cylinder.P_isentropic"][-1] / design.metrics["mass_flow"] == approx(353.1e3, rel=1e-3)
    assert not design["cylinder.locked"].any()


def test_a_cold_wall_and_the_balances_of_a_cycle():
    result = run(alpha=2000)
    metrics = result.metrics
    assert (metrics["mass_flow"], metrics["power"]) == approx((0.00928, 2086), rel=0.003)
    assert metrics["wall_loss"] == approx(214, rel=0.01)
    ends = [
        np.interp(result.time[-1] - t, result.time, result[name])
        for name in ("boiler.m_supplied", "condenser.m_supplied", "boiler.H_supplied", "condenser.H_supplied")
        for t in (0, 2 * math.pi / 104.72)
    ]
    mdot_in, mdot_back, Hdot_in, Hdot_back = -np.diff(np.reshape(ends, (4, 2)))[:, 0] * 104.72 / (2 * math.pi)
    assert mdot_in == approx(-mdot_back, rel=1e-3)
    assert Hdot_in + Hdot_back - metrics["wall_loss"] == approx(metrics["power"], rel=1e-3)


def test_the_entropy_is_constant_between_the_valves(design):
    expanding = (design.time > 0.24) & (design["cylinder.angle"] > 1.26) & (design["cylinder.angle"] < 3.13)
    assert expanding.sum() > 50
    assert np.ptp(design["cylinder.s"][expanding]) < 1e-4 * design["cylinder.s"][-1]


def test_the_periodic_state_does_not_depend_on_the_start(design):
    assert run(**{"cylinder.theta_start": 2.0}).metrics["power"] == approx(design.metrics["power"], rel=1e-3)


def test_reverse_flow_keeps_an_overexpanded_cylinder_near_the_exhaust():
    blocked, free = (run(cut_off=0.5, p_exhaust=4e5, **{"cylinder.reverse_flow": flag}) for flag in (False, True))
    assert blocked["cylinder.outlet.mdot"].min() > -1e-6
    assert free["cylinder.outlet.mdot"].min() < -5e-3


def test_the_printed_case_with_physical_laws():
    metrics = run(**PRINTED).metrics
    assert metrics["power"] == approx(1615, rel=0.005)
    assert (metrics["mass_flow"], metrics["lowest_pressure"], metrics["peak_pressure"]) == approx(
        (0.081, 1.36e6, 5.12e6), rel=0.003
    )


def test_hydraulic_lock_is_reported():
    with pytest.raises(thermofmu.SimulationError, match="hydraulic lock") as raised:
        run(quality=0, alpha=1e5, T_wall=300, **{"cylinder.d_exhaust": 0.001})
    assert raised.value.result["cylinder.void_fraction"][-1] < 0.05


def test_the_printed_revolution():
    supply, rows, step = get_fluid("Water").px(4e6, 0.2), [], 1e-5
    values = {"inlet.p": 4e6, "inlet.h": supply.h, "outlet.p": 8e5, "outlet.h": supply.h, "shaft.w": 314.0}
    names = ("theta", "rho", "T", "p", "void_fraction", "P_indicated", "outlet.mdot")
    with Fmu(TESTS / "units/steam_listing.py", values, target="python") as cylinder:
        while not cylinder["locked"]:
            rows.append([cylinder[name] for name in names])
            assert cylinder.step(step)["theta"] < 2 * math.pi
        assert cylinder["theta"] == approx(6.11, abs=0.05)
    theta, rho, T, p, void, P, mdot = np.array(rows).T
    for row in table("steam_engine_cycle.csv"):
        phi = row["phi_rad"]
        assert np.interp(phi, theta, rho) == approx(row["rho_kg_m3"], rel=6e-3)
        assert np.interp(phi, theta, T) == approx(row["T_K"], abs=1)
        for series, key, allowed in ((p, "p_lead_Pa", {"rel": 0.03}), (void, "void_fraction_lead", {"abs": 0.02})):
            assert row[key] is None or np.interp(phi + 0.157, theta, series) == approx(row[key], **allowed)
    # The program divides by 41 print steps of 0.5 ms, not by the period.
    assert P.sum() * step / 0.0205 == approx(6890, rel=0.01)
    assert mdot.sum() * step / 0.0205 == approx(0.0154, rel=0.02)
