"""The `crankcase` FMU: solubility, the standing state, a pump-down and its invariants."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx
from scipy.optimize import brentq

import thermofmu
from support import Fmu
from support.misses import with_misses
from thermofmu.fluids import get_fluid
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit
from thermofmu.physics.refrigeration.standing_state import standing_state

OKA = {"V": 2.9e-3, "m_oil": 0.34, "rho_oil": 870.8}
OKA_CIRCUIT = {**OKA, "V_rest": 0.37e-3}
MODERN = {"V": 2.3e-3, "m_oil": 0.2, "rho_oil": 900.0}
FLUIDS = ["R600a", "R134a", "R12"]


def equilibrium_pressure(fluid, w, T):
    """The FMU's p_eq, when it is charged so that its sump has the share w."""
    charge = brentq(lambda charge: standing_state(fluid, T, charge=charge, **MODERN).w - w, 1e-3, 0.4)
    with Fmu("crankcase", {"charge": charge, "T_start": T}, fluid=fluid) as shell:
        assert shell["w"] == approx(w, rel=1e-4)
        return shell["p_eq"]


@pytest.mark.parametrize(("w", "activity"), [(0.05, 0.151), (0.1, 0.302), (0.2, 0.540)])
def test_r12_activity(w, activity):
    p_sat = get_fluid("R12").bubble_pressure(305.0)
    assert equilibrium_pressure("R12", w, 305.0) / p_sat == approx(activity, abs=1e-3)


# T, w and p, through the SorpPropLib data base. R600a in POE ISO 7: Marcelino Neto and Barbosa, Int. J. Refrig. 31
# (2008) 34. R134a in pentaerythritol tetrapentanoate: Wahlstrom and Vamling, J. Chem. Eng. Data 44 (1999) 823.
# The corners and the middle of each set; the first is the fit's worst point of all.
MEASURED = {
    "R600a": [
        (283.15, 0.0096, 9968), (283.15, 0.3676, 179901), (303.15, 0.1667, 225674), (333.15, 0.0235, 87860),
        (333.15, 0.425, 696160),
    ],
    "R134a": [
        (303.0, 0.0211, 51500), (303.0, 0.2402, 458300), (343.0, 0.0541, 332600), (363.0, 0.0126, 112900),
        (363.0, 0.1295, 1065000),
    ],
}  # fmt: skip


POINTS = [(fluid, *point) for fluid, points in MEASURED.items() for point in points]
#: The error at the worst point of each fit.
MISSES = {POINTS[0]: 0.126, POINTS[6]: 0.055}
REASONS = {
    point: f"{miss:.1%} off: three constants do not fit this corner of the data" for point, miss in MISSES.items()
}


@pytest.mark.parametrize(("fluid", "T", "w", "p"), with_misses(POINTS, REASONS))
def test_solubility_against_measured_points(fluid, T, w, p):
    assert equilibrium_pressure(fluid, w, T) == approx(p, rel=0.05)


@pytest.mark.parametrize(("fluid", "T", "w", "p"), MISSES)
def test_the_misses_of_the_solubility_do_not_grow(fluid, T, w, p):
    assert equilibrium_pressure(fluid, w, T) == approx(p, rel=MISSES[fluid, T, w, p] + 0.002)


def oil_constants(fluid, solubility):
    variables = load_unit(find_unit("crankcase"))(fluid=fluid, solubility=solubility).variables
    return [variables[name].start for name in ("r", "b0", "b1") if name in variables]


def test_a_stated_oil():
    assert oil_constants("R600a", "poe_iso_7") == oil_constants("R600a", "auto") == [0.1386, -0.359, 1.21]
    assert oil_constants("R134a", "pe_tetrapentanoate") == oil_constants("R134a", "auto") == [0.2104, -0.370, 1.225]
    assert oil_constants("R12", "mineral") == oil_constants("R12", "auto") == []
    assert oil_constants("R600a", "raoult") == approx([58.12 / 400, 0, 0], abs=1e-4)
    assert oil_constants("R12", "raoult") == approx([120.91 / 400, 0, 0], abs=1e-4)


def test_an_oil_with_no_data_for_the_fluid_is_refused():
    with pytest.raises(thermofmu.InputError, match=r"R600a in the oil 'mineral' is not known\. Choose solubility ="):
        Fmu("crankcase", solubility="mineral")


@pytest.mark.parametrize(("charge", "p"), [(0.090, 285.9e3), (0.095, 298.7e3), (0.100, 311.4e3)])
def test_standing_state_of_the_oka_6m(charge, p):
    with Fmu("crankcase", {**OKA_CIRCUIT, "charge": charge, "T_start": 305.15}, fluid="R12") as shell:
        assert shell["p"] == approx(p, rel=1e-3)
        assert shell["p"] == approx(np.interp(charge, (0.09, 0.1), (290e3, 310e3)), rel=0.03)
        assert shell["m_dissolved"] / charge == approx(0.55, abs=0.01)


@given(st.sampled_from(FLUIDS), st.floats(0.005, 0.3), st.floats(270, 320))
def test_standing_state_its_inverse_and_the_unit_agree(fluid, charge, T):
    standing = standing_state(fluid, T, charge=charge, **OKA_CIRCUIT)
    assert standing.charge == approx(charge, rel=1e-9)
    assert standing_state(fluid, T, p=standing.p, **OKA_CIRCUIT) == approx(standing, rel=1e-8)
    for fill in ({"charge": charge}, {"p_fill": standing.p}):
        with Fmu("crankcase", {**OKA_CIRCUIT, **fill, "T_start": T, "T_amb": T, "body.T": T}, fluid=fluid) as shell:
            shell.step(100.0)
            assert shell["p"] == approx(standing.p, rel=5e-4)
            assert shell["m_dissolved"] / charge == approx(standing.dissolved_share, rel=5e-4)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "either charge= or p="),
        ({"charge": 0.1, "p": 1e5}, "either charge= or p="),
        ({"charge": -0.1}, "charge = -0.1 kg is out of range"),
        ({"charge": 5.0}, "full of liquid"),
        ({"p": 5e6}, "full of liquid"),
        ({"charge": 0.1, "m_oil": 5.0}, "the oil alone"),
    ],
)
def test_an_impossible_standing_state_is_refused(given, words):
    with pytest.raises(thermofmu.InputError, match=words):
        standing_state("R12", 300, **{**OKA, **given})


@pytest.mark.parametrize("target", ["native", "reference"])
@pytest.mark.parametrize(
    ("phi", "p", "dissolved", "T_oil"),
    [
        (1, (303.9e3, 207.9e3, 128.2e3), (55.1e-3, 35.7e-3, 21.4e-3), 301.7),
        (1e-4, (277.0e3, 179.2e3, 123.7e3), (58.9e-3, 44.4e-3, 29.1e-3), 302.8),
        (0, (268.4e3, 101.4e3, 30.5e3), (60.0e-3,) * 3, 305.15),
    ],
)
def test_pump_down(phi, p, dissolved, T_oil, target):
    result = thermofmu.run("crankcase_pumpdown", set={"phi": phi}, target=target)

    def at(name, times):
        return np.interp(times, result.time, result[f"crankcase.{name}"])

    assert result.metrics["initial_dissolved"] == approx(60.0e-3, rel=1e-3)
    assert at("p", (10, 60, 120)) == approx(p, rel=0.003)
    assert at("m_dissolved", (10, 60, 120)) == approx(dissolved, rel=0.005)
    assert at("T_oil", 60) == approx(T_oil, abs=0.1)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-9


def test_pumping_the_oil_dry_leaves_no_negative_mass():
    result = thermofmu.run("crankcase_pumpdown", set={"phi": 1}, stop=1100, step=0.5)
    assert 0 <= result["crankcase.m_dissolved"].min() < 5e-5


def inventories(shell):
    return np.array([shell["m"] + shell["m_dissolved"], shell["U"] + shell["E_sump"] + shell["E_shell"]])


@given(
    st.sampled_from(FLUIDS),
    st.lists(
        st.tuples(st.floats(-0.2, 1), st.floats(0, 1), st.floats(280, 380), st.booleans()), min_size=1, max_size=9
    ),
)
def test_only_the_ports_change_mass_and_energy(fluid, steps):
    with Fmu("crankcase", fluid=fluid) as shell:
        expected = inventories(shell)
        for inflow, outflow, T_body, running in steps:
            G_in, G_out = 5e-4 * inflow, 5e-4 * outflow
            H_in, H_out = G_in * (shell["inlet.h"] - 5e4), G_out * shell["outlet.h"]
            shell.set({"inlet.mdot": G_in, "inlet.Hdot": H_in, "outlet.mdot": G_out, "outlet.Hdot": H_out})
            shell.set({"body.T": T_body, "running": running}).step(1.0)
            expected += (G_in - G_out, H_in - H_out + shell["body.Q"] - shell["Q_room"])
        assert inventories(shell) == approx(expected, rel=1e-9)


@pytest.mark.parametrize("fluid", FLUIDS)
@pytest.mark.parametrize("change", [25, -25])
def test_a_closed_shell_releases_when_warmed_absorbs_when_cooled_and_settles(fluid, change):
    T = 298.15 + change
    with Fmu("crankcase", {"T_amb": T, "body.T": T}, fluid=fluid) as shell:
        dissolved = shell["m_dissolved"]
        shell.step(300.0).step(1e-3)
        assert change * shell["release"] > 0
        assert change * (shell["p_eq"] - shell["p"]) > 0
        shell.step(1000.0, 20)
        assert shell["p"] == approx(shell["p_eq"], rel=1e-6)
        assert shell["p"] == approx(standing_state(fluid, T, charge=0.055, **MODERN).p, rel=5e-4)
        assert change * (dissolved - shell["m_dissolved"]) > 0


def test_returning_liquid_makes_the_shell_wet_and_the_outlet_takes_vapour():
    fluid = get_fluid("R600a")
    with Fmu("crankcase", {"inlet.mdot": 5e-3, "inlet.Hdot": 5e-3 * fluid.Tx(260.0, 0.0).h}) as shell:
        dew = fluid.saturation(shell.step(1.0, 3)["p"]).vapour
        assert shell["U"] / shell["m"] < dew.u - 1e5
        assert shell["outlet.h"] == approx(dew.h, abs=10)


def test_a_sump_above_the_critical_temperature_still_works():
    with Fmu("crankcase", {"T_amb": 350, "body.T": 420}, fluid="R134a") as shell:
        shell.step(1000.0, 20)
        assert shell["T_oil"] > get_fluid("R134a").T_crit + 10
        assert shell["p"] == approx(shell["p_eq"], rel=1e-6)
