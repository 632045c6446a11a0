"""The laws of oil and of R12 in oil, against Elagin's tables and CoolProp."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

from support import table
from thermofmu import SimulationError
from thermofmu.fluids import get_fluid
from thermofmu.physics.refrigeration.oil import default_activity, r12_row_pressures
from thermofmu.physics.refrigeration.oil_properties import (
    OILS,
    r12_excess_volume,
    r12_liquid_specific_heat,
    r12_solution_enthalpy,
    solution_volume,
)


def test_the_pressure_law_has_the_printed_coefficients():
    for T in (250.0, 340.0):
        Y = 1 / T - 7.9151e-3 + 2.6726e-3 * math.log10(T) - 0.8625e-6 * T
        printed = [
            1e5 * 10 ** (row["A_K"] * Y + row["B"]) for row in table("oil_crankcase_r12_pressure_coefficients.csv")
        ]
        assert r12_row_pressures(T) == approx(printed[::-1], rel=1e-12)


def test_the_pressure_law_gives_p_sat_for_pure_r12():
    for T in np.arange(243.0, 354, 5).tolist():
        assert r12_row_pressures(T)[-1] == approx(get_fluid("R12").bubble_pressure(T), rel=0.025)


@given(st.sampled_from(["R12", "R600a", "R134a", "R290"]), st.floats(253, 380))
def test_activity_rises_from_0_to_1(fluid, T):
    activity = [default_activity(get_fluid(fluid))(w, T) for w in np.linspace(0, 1, 41).tolist()]
    assert (activity[0], activity[-1]) == approx((0, 1))
    assert np.all(np.diff(activity) > 0)


def test_oils():
    rows = table("oil_crankcase_oils.csv")
    assert [row["oil"] for row in rows] == list(OILS)
    for name, c, alpha, rho, beta in (row.values() for row in rows):
        assert OILS[name].specific_heat(353) == approx(c * (1 + 50 * alpha))
        assert OILS[name].density(343) == approx(rho * (1 - 50 * beta))


def test_specific_heat_of_liquid_r12():
    from CoolProp.CoolProp import PropsSI

    for T in range(253, 354, 5):
        assert r12_liquid_specific_heat(T) == approx(PropsSI("C", "T", T, "Q", 0, "R12"), rel=0.051)


def test_solution_enthalpy_against_its_table():
    errors = [
        abs(r12_solution_enthalpy(w / 10, row["T_K"]) / (4186.8 * row[f"h_w{w / 10}_kcal_per_kg"]) - 1)
        for row in table("oil_crankcase_r12_enthalpy.csv")
        for w in range(11)
    ]
    assert np.mean(errors) < 0.0034
    assert max(errors) < 0.0105


def test_solution_enthalpy_on_a_fluid_datum():
    r12 = get_fluid("R12")
    for T in (253.0, 273.0, 313.0, 353.0):
        assert r12_solution_enthalpy(1.0, T, h_r12=r12.Tx(273.0, 0.0).h) == approx(r12.Tx(T, 0.0).h, abs=5e3)
    assert r12_solution_enthalpy(0.0, 273.0, h_oil=0.0) == approx(0, abs=2.8e3)


def test_excess_volume_against_its_table():
    for row in table("oil_crankcase_r12_excess_volume.csv"):
        T = 385.12 * row["T_over_Tcrit"]
        found = [100 * r12_excess_volume(1 - oil / 10, T) for oil in range(11)]
        assert found == approx([0, *list(row.values())[1:], 0], abs=1e-9)
    assert r12_excess_volume(0.25, 385.12 * 0.81) == approx((2.02 + 1.37 + 1.69 + 1.16) / 400)
    assert r12_excess_volume(0.2, 350.0) < 0.04


def test_solution_volume():
    assert solution_volume(0.2, 800.0, 1250.0) == approx(1.16e-3)
    assert solution_volume(0.2, 800.0, 1250.0, excess=-0.01) == approx(0.99 * 1.16e-3)


@pytest.mark.parametrize("law", [r12_excess_volume, r12_solution_enthalpy, lambda w, T: r12_liquid_specific_heat(T)])
def test_no_law_extrapolates(law):
    with pytest.raises(SimulationError, match="T = 400 is outside"):
        law(0.1, 400.0)
