"""The classical equations against the figures of M. Yu. Elagin, Thermodynamics of Open Systems (2020), and CoolProp."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from support import table
from thermofmu.fluids import get_fluid
from thermofmu.fluids.classical.correlations import (
    FITS,
    perelshtein,
    saturated_water,
    water_gibbs_energy,
    water_pressure,
    water_temperature,
)
from thermofmu.fluids.classical.equations import boyarsky_constants
from thermofmu.fluids.classical.regression import fit_saturation, regress
from thermofmu.fluids.classical.substance import usual_name
from thermofmu.fluids.two_phase import SaturatedPair, two_phase

REFRIGERANTS = ("R12", "R22", "R115", "R134a")
R502 = "48.8%R22:data=elagin&51.2%R115:data=elagin"
R12_HYBRID = "wilson:R12:data=perelshtein:omega=0.176"
R134A_VIRIAL = f"virial:R134a:data=elagin:M={8.314462618 / 81.48}:saturation=fits:T_wet=373.5"
#: What is allowed of the largest deviations from CoolProp that a separate calculation of the same equations found.
MARGIN = 1.3


def ends(fluid, T):
    return fluid.saturation(fluid.bubble_pressure(float(T)))


def listed(formula):
    return usual_name({"C4H10": "butane", "C5H12": "pentane"}.get(formula, formula))


def off(found, exact):
    """In per cent."""
    return 100 * abs(found / exact - 1)


def assert_within(rows, percents):
    worst = np.max(rows, axis=0)
    assert (worst <= MARGIN * np.array(percents)).all(), worst


def line_errors(fluid, exact, temperatures):
    """ps, rho', rho'' and the latent heat."""
    rows = []
    for T in temperatures:
        found, true = ((a.p, a.rho, b.rho, b.h - a.h) for a, b in (ends(fluid, T), ends(exact, T)))
        rows.append(list(map(off, found, true)))
    return np.array(rows)


def cubic_errors(fluid, exact, low=0.65, high=0.9):
    """ps by equal Gibbs energy, and both densities at the true ps."""
    rows, equation = [], fluid.equation
    for T in (np.linspace(low, high, 6) * exact.T_crit).tolist():
        liquid, vapour = ends(exact, T)
        densities = off(equation.liquid(liquid.p, T).rho, liquid.rho), off(equation.gas(liquid.p, T).rho, vapour.rho)
        rows.append((off(fluid.bubble_pressure(T), liquid.p), *densities))
    return rows


def test_r12_by_wilson_and_perelshtein():
    fluid = get_fluid(f"{R12_HYBRID}:saturation=perelshtein")
    liquid, vapour = ends(fluid, 273)
    found = liquid.p, liquid.rho, vapour.rho, vapour.h - liquid.h, vapour.s - liquid.s
    assert found == pytest.approx((306800, 1396, 17.66, 154053, 564.3), rel=5e-4)
    assert fluid.equation.liquid(liquid.p, 273.0).rho == pytest.approx(1307, rel=5e-4)


def test_r134a_by_the_virial_set():
    fluid = get_fluid(R134A_VIRIAL)
    # The printed entropies have a datum of their own: 3183.8 J/(kg K) plus the plain antiderivative of cv0/T.
    substance = fluid.equation.substance
    shift = 3183.8 + substance.cv0.with_integrals(298.15)[2] - substance.s_datum
    for row in table("equations_of_state_r134a_virial_results.csv"):
        liquid, vapour = ends(fluid, row["T_K"])
        found = liquid.p, liquid.rho, (vapour.h - liquid.h) / 1e3, (liquid.s + shift) / 1e3, (vapour.s + shift) / 1e3
        keys = "p_Pa", "rho_liq_kg_m3", "r_kJ_kg", "s_liq_kJ_kgK", "s_vap_kJ_kgK"
        assert found == pytest.approx([row[key] for key in keys], rel=1e-3), row
        assert vapour.rho == pytest.approx(row["rho_vap_kg_m3"], rel=1e-3, abs=0.005)  # it has two decimals
        assert two_phase(fluid, row["T_K"], 0.5).dp_dT == pytest.approx(row["dpdT_Pa_K"], rel=5e-3)


@pytest.mark.parametrize(
    ("name", "warm", "rise"), [(R134A_VIRIAL, 343, 30.8e3), (f"{R12_HYBRID}:saturation=perelshtein", 353, 26.4e3)]
)
def test_enthalpy_takes_the_integral_of_cv0(name, warm, rise):
    fluid = get_fluid(name)
    assert ends(fluid, warm).vapour.h - ends(fluid, 273).vapour.h == pytest.approx(rise, abs=50)


def test_water_at_333_k():
    at, colder, warmer = (saturated_water(T) for T in (333.0, 332.99, 333.01))
    found = at.p, 1 / at.v_liquid, 1 / at.v_vapour, at.h_liquid, at.h_vapour, at.s_liquid, at.s_vapour
    assert found == pytest.approx((19800, 983, 0.130, 251e3, 2610e3, 829, 7910), rel=5e-3)
    assert water_gibbs_energy(333.0) == pytest.approx(-25.8e3, rel=5e-3)
    cold, warm = (np.array([x.u_liquid, x.u_vapour, 1 / x.v_liquid, 1 / x.v_vapour]) for x in (colder, warmer))
    assert (warm - cold) / 0.02 == pytest.approx((4170, 1320, -0.505, 0.00562), rel=0.01)


def test_perelshteins_critical_densities():
    for row in table("equations_of_state_saturation_parameters.csv"):
        line = perelshtein(listed(row["fluid"]))
        assert line.liquid_density(row["Tc_K"]) == pytest.approx(row["rho_c_kg_m3"], rel=2.5e-3), row["fluid"]
        assert line.pressure(row["Tc_K"]) == row["pc_Pa"]


def test_regression_of_the_entropy_of_steam():
    T, s = np.array([list(row.values()) for row in table("equations_of_state_steam_entropy.csv")]).T
    fit = regress(T / 647.2665, s, 8)
    statistics = fit.mean, fit.standard_deviation, fit.correlation
    assert statistics == pytest.approx((6.6536436, 1.1677937, -0.98455823), rel=1e-6)
    assert fit.total_sum_of_squares == pytest.approx(51.82, rel=1e-4)
    errors = fit.residual_sum_of_squares, fit.standard_error, fit.mean_relative_error
    assert errors == pytest.approx((0.02326, 0.02785, 0.00256), rel=0.003)
    assert 0.999 < fit.multiple_correlation < 1
    assert fit(T / 647.2665) + fit.residuals == pytest.approx(s)
    assert regress(T, s, 8).residuals == pytest.approx(fit.residuals, abs=1e-8)


def test_a_fluid_from_a_users_saturation_table():
    """Fitted to every other row, and checked on those between."""
    exact, T = get_fluid("R1234yf"), np.linspace(240, 340, 21)
    liquids = [ends(exact, at).liquid for at in T[::2]]
    fit = fit_saturation(T[::2], [end.p for end in liquids], [end.rho for end in liquids], degree=4)
    errors = line_errors(get_fluid(f"peng-robinson:R1234yf:{fit}"), exact, T[1::2]).max(axis=0)
    assert (errors < (0.02, 0.1, 2, 2)).all(), errors


@pytest.mark.parametrize(
    ("equation", "expected"),
    [("redlich-kwong", (72.673, -11826, 619.2, 169.83)), ("wilson", (73.199, -14830, 602.3, 172.36))],
)
def test_superheated_r22(equation, expected):
    fluid = get_fluid(f"{equation}:R22:data=elagin")
    state, ideal = fluid.pT(2e6, 350.0), get_fluid("ideal:R22:data=elagin").pT(2e6, 350.0)
    found = state.rho, state.u - ideal.u, fluid.equation.point(state.rho, 350.0).cv, state.a
    assert found == pytest.approx(expected, rel=5e-4)


def test_a_mixture_by_wilsons_rule():
    assert get_fluid(f"wilson:{R502}").pT(1.5e6, 353.0).rho == pytest.approx(67.205, rel=5e-4)


@pytest.mark.parametrize(
    ("name", "T", "p", "flux"),
    [
        ("redlich-kwong:R22:data=elagin", 373.0, 2e6, 7140.5),
        ("wilson:R22:data=elagin", 373.0, 2e6, 7197.6),
        ("wilson:R134a:data=elagin", 353.0, 1e6, 3846.4),
        (f"redlich-kwong:{R502}", 353.0, 1.5e6, 6122.4),
        (f"wilson:{R502}", 353.0, 1.5e6, 6167.0),
    ],
)
def test_the_greatest_mass_flux_on_an_isentrope(name, T, p, flux):
    fluid = get_fluid(name)
    inlet = fluid.pT(p, T)

    def negative_flux(ratio):
        throat = fluid.ps(float(ratio) * p, inlet.s)
        return -throat.rho * math.sqrt(2 * (inlet.h - throat.h))

    assert -minimize_scalar(negative_flux, bounds=(0.4, 0.8)).fun == pytest.approx(flux, rel=2e-3)


def test_boyarskys_constants():
    assert boyarsky_constants(0.3) == pytest.approx((0.47974, 0.08797, 0.13695), abs=1e-5)


@pytest.mark.parametrize(("name", "percent"), list(zip(REFRIGERANTS, (0.9, 2.6, 3.4, 1.4), strict=True)))
def test_the_printed_heat_capacities(name, percent):
    printed, fitted = (get_fluid(f"ideal:{name}{data}").equation.substance.cv0 for data in (":data=elagin", ""))
    assert_within([off(printed(T), fitted(T)) for T in np.linspace(230, 400, 9)], percent)


@pytest.mark.parametrize(
    ("equation", "percents"),
    [
        ("redlich-kwong", (115, 24, 7)),
        ("wilson", (12, 17, 3.5)),
        ("barnes-king", (5.6, 18, 4.2)),
        ("soave", (3.6, 18, 4)),
    ],
)
@pytest.mark.parametrize("name", REFRIGERANTS)
def test_the_redlich_kwong_forms_against_coolprop(equation, percents, name):
    assert_within(cubic_errors(get_fluid(f"{equation}:{name}:data=elagin"), get_fluid(name)), percents)


@pytest.mark.parametrize("name", ["R12", "R22", "R134a", "propane"])
def test_boyarsky_against_coolprop(name):
    rows = cubic_errors(get_fluid(f"boyarsky-podchernyaev:{name}"), get_fluid(name), low=0.6)
    assert_within(rows, (4.1, 17, 6))
    assert_within([rows[0][1]], 2)


def test_the_hybrid_against_coolprop():
    fluid = get_fluid(f"{R12_HYBRID}:saturation=perelshtein")
    assert_within(line_errors(fluid, get_fluid("R12"), range(233, 354, 10)), (0.12, 0.22, 1.1, 1.5))


def test_perelshtein_against_coolprop():
    best = {"N2", "O2", "CO", "CO2", "NH3", "R11", "R12", "R22", "C4H10"}
    for name in {row["fluid"] for row in table("equations_of_state_saturation_parameters.csv")} - {"R502"}:
        line, exact, rows = perelshtein(listed(name)), get_fluid(listed(name)), []
        for T in np.linspace(max(0.6 * line.T_crit, exact.limits.T_min), 0.95 * line.T_crit, 8):
            liquid = ends(exact, T).liquid
            rows.append((off(line.pressure(T), liquid.p), off(line.liquid_density(T), liquid.rho)))
        assert_within(rows, (0.5, 0.7) if name in best else (3.2, 3.9))


def test_the_r134a_virial_set_against_coolprop():
    fluid, exact = get_fluid(R134A_VIRIAL), get_fluid("R134a")
    assert_within(line_errors(fluid, exact, range(253, 364, 10)), (0.9, 1.0, 2.4, 4.1))
    states = [exact.pT(exact.dew_pressure(T), T + rise) for T in range(253, 354, 20) for rise in (5.0, 10.0)]
    assert_within([off(fluid.equation.point(state.rho, state.T).p, state.p) for state in states], 1.5)


def test_the_r134a_handbook_table_against_coolprop():
    rows = []
    for row in table("equations_of_state_r134a_table.csv"):
        if 253 <= row["T_K"] <= 358:
            liquid, vapour = ends(get_fluid("R134a"), row["T_K"])
            printed = row["p_bar"] * 1e5, row["rho_liq_kg_m3"], row["rho_vap_kg_m3"], row["r_kJ_kg"] * 1e3
            rows.append(list(map(off, printed, (liquid.p, liquid.rho, vapour.rho, vapour.h - liquid.h))))
    assert_within(rows, (2.2, 0.4, 2.9, 2.9))


def gas_errors(fluid, exact):
    """The density at Tr from 0.8 to 2 and pr from 0.1 to 3, wherever the true fluid is below its critical density."""
    grid = [(pr, Tr) for Tr in (0.8, 0.9, 1.0, 1.2, 1.5, 2.0) for pr in (0.1, 0.5, 1.0, 2.0, 3.0)]
    states = [exact.pT(pr * exact.p_crit, Tr * exact.T_crit) for pr, Tr in grid if (pr, Tr) != (1, 1)]
    return [off(state.rho, fluid.pT(state.p, state.T).rho) for state in states if state.rho < exact.rho_crit]


@pytest.mark.parametrize("name", ["nitrogen", "oxygen", "methane", "argon", "CO2"])
def test_beattie_bridgeman_against_coolprop(name):
    assert_within(gas_errors(get_fluid(f"beattie-bridgeman:{name}"), get_fluid(name)), 4.4)


def test_the_water_fits_against_coolprop():
    rows = []
    for T in range(293, 594, 10):
        (liquid, vapour), fit = ends(get_fluid("water"), T), saturated_water(T)
        h = max(abs(fit.h_liquid - liquid.h), abs(fit.h_vapour - vapour.h))
        volumes = off(fit.v_liquid, liquid.v), off(fit.v_vapour, vapour.v)
        rows.append((off(water_pressure(T), liquid.p), *volumes, h, abs(water_temperature(liquid.p) - T)))
    assert_within(rows, (0.22, 0.05, 0.27, 4.6e3, 0.09))
    assert FITS["Water"].liquid_density(333.0) == 1 / saturated_water(333.0).v_liquid


def steam_errors():
    steam, exact, rows = get_fluid("steam:water"), get_fluid("water"), []
    for p in (1e4, 1e5, 1e6, 5e6, 10e6, 15e6, 20e6):
        for T in np.linspace(exact.saturation(p).vapour.T + 20, 873, 8).tolist():
            found, true = steam.pT(p, T), exact.pT(p, T)
            rows.append((off(found.rho, true.rho), abs(found.h - true.h), abs(found.s - true.s)))
    return rows


def test_steam_against_coolprop():
    assert_within(steam_errors(), (0.4, 8.1e3, 6.5))


def test_wet_water_from_the_fits():
    for row in table("open_volume_water_two_phase.csv"):
        wet = two_phase(saturated_water, row["T_K"], row["x"])
        assert (wet.v, wet.cv) == pytest.approx((row["v_m3_kg"], row["cv_J_kgK"]), rel=6e-3), row
        assert wet.k == pytest.approx(row["k"], abs=0.01), row
        assert wet.a == pytest.approx(row["a_m_s"], rel=5e-3, abs=0.06), row


def test_wet_r134a_from_the_handbook_table():
    """The printed slopes are forward differences, so the line is the tangent that has them."""
    keys = "p_bar", "rho_liq_kg_m3", "rho_vap_kg_m3", "h_liq_kJ_kg", "h_vap_kJ_kg", "s_liq_kJ_kgK", "s_vap_kJ_kgK"
    handbook = {}
    for row in table("equations_of_state_r134a_table.csv"):
        p, rho_liquid, rho_vapour, *caloric = (row[key] for key in keys)
        pair = SaturatedPair(1e5 * p, 1 / rho_liquid, 1 / rho_vapour, *(1e3 * y for y in caloric))
        handbook[row["T_K"]] = np.array([*pair[:3], pair.u_liquid, pair.u_vapour, *pair[5:]])
    for row in table("open_volume_r134a_two_phase.csv"):

        def tangent(T, T0=row["T_K"]):
            p, v1, v2, u1, u2, s1, s2 = handbook[T0] + (T - T0) / 5 * (handbook[T0 + 5] - handbook[T0])
            return SaturatedPair(p, v1, v2, u1 + p * v1, u2 + p * v2, s1, s2)

        wet = two_phase(tangent, row["T_K"], row["x"])
        printed = row["v_m3_kg"], row["cv_J_kgK"], row["c_sat_liq_J_kgK"]
        assert (wet.v, wet.cv, wet.c_liquid) == pytest.approx(printed, rel=6e-3), row
        assert wet.k == pytest.approx(row["k"], abs=0.002), row
        assert wet.a == pytest.approx(row["a_m_s"], abs=0.11), row


def test_wet_r134a_from_coolprop():
    wet = two_phase(get_fluid("R134a"), 300.0, 0.5)
    assert wet.cv == pytest.approx(3349, abs=1)
    assert wet.c_vapour < 0 < wet.c_liquid
    assert two_phase(get_fluid("R134a"), 243.0, 1.0)[2:4] == pytest.approx((144.4, 1.094), rel=1e-3)
