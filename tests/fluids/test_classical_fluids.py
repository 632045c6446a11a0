"""One suite of thermodynamic identities over every classical equation; their names; and units built with them."""

import re

import casadi as ca
import numpy as np
import pytest
from CoolProp import CoolProp
from hypothesis import given, strategies as st

import thermofmu
from support import ROOT, Fmu
from support.fluid_tables import PAIRS, from_tables
from thermofmu import InputError, SimulationError
from thermofmu.fluids import get_fluid
from thermofmu.fluids.classical.equations import EQUATIONS
from thermofmu.fluids.classical.powers import Powers
from thermofmu.fluids.classical.regression import fit_saturation, regress
from thermofmu.fluids.classical.substance import mixture
from thermofmu.fluids.two_phase import two_phase

NEW = "soave:New:Tc=408:pc=36.3bar:omega=0.184:M=58.12g/mol:cv0=150+4.6*T"
HYBRID = "wilson:R12:saturation=perelshtein"
GASES = ["ideal", "abel", "virial", "beattie-bridgeman", "vukalovich-novikov"]
CUBICS = [f"{name}:R22" for name in EQUATIONS if name not in (*GASES, "steam")]
CUBICS += [NEW, "wilson:48.8%R22&51.2%R115", "redlich-kwong:30%R32&70%propane", "soave:water", "peng-robinson:N2"]
HYBRIDS = [HYBRID, "steam:water", "virial:R134a:saturation=fits"]
ALL = [f"{name}:R22" for name in GASES] + ["virial:R134a", "wilson:CO2:data=elagin:saturation=none", *CUBICS, *HYBRIDS]
SHARE = st.floats(0, 1)


def states(fluid, count=12):
    """Seeded gases, and where the fluid has them, wet states, their two ends and liquids."""
    rng, s, limits, found = np.random.default_rng(1), fluid.equation.substance, fluid.limits, []
    for _ in range(count):
        found.append(fluid.pT(0.8 * s.pc * 10 ** rng.uniform(-3, 0), s.Tc * rng.uniform(1.05, 1.3)))
        if fluid.condenses:
            T = rng.uniform(1.1 * limits.T_min, 0.999 * limits.T_crit)
            p = fluid.bubble_pressure(T)
            found += [fluid.Tx(T, rng.choice([0, 1, rng.random()])), fluid.pT(p, T + 5), fluid.pT(p, 0.95 * T)]
    return found


def incompressible(name, state):
    return name in HYBRIDS and state.x == 0


@pytest.mark.parametrize("name", ALL)
def test_the_slopes_and_the_fundamental_relation(name):
    """cv = du/dT, the slopes of p, and du = T ds - p dv in both directions, by central differences."""
    fluid, step = get_fluid(name), 1e-5
    for state in states(fluid, 3):
        if 0 < state.x < 1 or incompressible(name, state):
            continue
        rho, T = state.rho, state.T
        at, scale = fluid.equation.point(rho, T), fluid.R * T
        for d_rho, dT in ((0.0, step * T), (step * rho * min(1, fluid.equation.ceiling / rho - 1), 0.0)):
            a, b = (fluid.equation.point(rho + sign * d_rho, T + sign * dT) for sign in (-1, 1))
            assert b.u - a.u == pytest.approx(
                T * (b.s - a.s) - at.p * (1 / b.rho - 1 / a.rho), rel=1e-6, abs=1e-6 * step * scale
            )
            assert (b.p - a.p) / 2 == pytest.approx(at.dp_drho * d_rho + at.dp_dT * dT, rel=1e-6)
            if dT:
                assert (b.u - a.u) / (2 * dT) == pytest.approx(at.cv, rel=1e-6)


@pytest.mark.parametrize("name", ALL)
def test_the_speed_of_sound_is_the_slope_of_an_isentrope(name):
    fluid = get_fluid(name)
    for state in states(fluid, 3):
        if state.x > 0 and (state.x < 1 or fluid.nearest_saturation(state.p).vapour.T + 1 < state.T):
            a, b = (fluid.ps(state.p * k, state.s) for k in (0.9999, 1.0001))
            assert (b.p - a.p) / (b.rho - a.rho) == pytest.approx(state.a**2, rel=1e-4)


@pytest.mark.parametrize("name", ALL)
def test_a_thin_gas_is_ideal(name):
    fluid = get_fluid(name)
    T = 1.2 * fluid.T_crit
    thin, thinner = (fluid.equation.point(rho, T) for rho in (1e-8, 1e-9))
    assert thin.p == pytest.approx(1e-8 * fluid.R * T, rel=1e-4)
    assert (thinner.u - thin.u) / (fluid.R * T) == pytest.approx(0, abs=1e-6)
    assert (thinner.s - thin.s) / fluid.R == pytest.approx(np.log(10), rel=1e-4)


@pytest.mark.parametrize("name", ALL)
def test_flashes_go_round(name):
    fluid = get_fluid(name)
    for state in states(fluid, 3):
        for method in ("ph", "ps") if incompressible(name, state) else ("ph", "ps", "rho_u"):
            back = getattr(fluid, method)(*(getattr(state, key) for key in PAIRS[method]))
            assert (back.T, back.rho) == pytest.approx((state.T, state.rho), rel=1e-6), method
            assert back.p == pytest.approx(state.p, rel=1e-6, abs=0.01), method


@pytest.mark.parametrize("name", CUBICS)
def test_the_critical_point(name):
    fluid = get_fluid(name)
    s, slopes = (
        fluid.equation.substance,
        [fluid.equation.point(fluid.rho_crit * k, fluid.T_crit) for k in (0.99, 1, 1.01)],
    )
    assert slopes[1].dp_drho / (s.R * s.Tc) == pytest.approx(0, abs=1e-9)
    assert min(slopes[0].dp_drho, slopes[2].dp_drho) > 0
    assert (fluid.T_crit, fluid.p_crit) == pytest.approx((s.Tc, s.pc), rel=0.01 if s.components else 2e-5)


@pytest.mark.parametrize("name", CUBICS + HYBRIDS)
def test_clausius_clapeyron_and_equal_gibbs_energy(name):
    fluid = get_fluid(name)
    for T in np.linspace(1.1 * fluid.limits.T_min, 0.99 * fluid.T_crit, 3).tolist():
        (liquid, vapour), wet = fluid.saturation(fluid.bubble_pressure(T)), two_phase(fluid, T, 0.4)
        assert vapour.h - liquid.h == pytest.approx(T * (vapour.s - liquid.s), rel=1e-9)
        assert wet.dp_dT == pytest.approx((vapour.s - liquid.s) / (vapour.v - liquid.v), rel=1e-6)
        assert wet.a == pytest.approx(fluid.Tx(T, 0.4).a, rel=1e-5)


@pytest.mark.parametrize("equation", ["redlich-kwong", "wilson", "barnes-king", "soave"])
def test_a_mixture_of_one_substance_is_that_substance(equation):
    pure, mixed = (get_fluid(f"{equation}:{name}").equation for name in ("R22", "30%R22&70%R22"))
    assert mixed.point(50.0, 340.0) == pytest.approx(pure.point(50.0, 340.0), rel=1e-12)
    assert mixture([(1.0, pure.substance)]) is pure.substance


@pytest.mark.parametrize(("equation", "backend"), [("soave", "SRK"), ("peng-robinson", "PR")])
def test_against_coolprops_own_cubics(equation, backend):
    state = CoolProp.AbstractState(backend, "R22")
    constants = (
        f"Tc={state.T_critical()}:pc={state.p_critical()}:omega={state.acentric_factor()}:M={state.molar_mass()}"
    )
    fluid = get_fluid(f"{equation}:R22:{constants}")
    state.update(CoolProp.QT_INPUTS, 1, 300)
    assert (fluid.dew_pressure(300.0), fluid.Tx(300.0, 1.0).rho) == pytest.approx(
        (state.p(), state.rhomass()), rel=1e-4
    )


@pytest.mark.parametrize("name", ["R22", "air", "water", "CO2"])
def test_the_datum_and_the_heat_capacity_are_coolprops(name):
    ideal, exact = get_fluid(f"ideal:{name}"), get_fluid(name)
    for T, share in ((298.15, 2e-5), (exact.limits.T_min + 40, 5e-3), (800.0, 5e-3)):
        found, true = ideal.pT(10.0, T), exact.pT(10.0, T)
        assert found.h == pytest.approx(true.h, abs=share * exact.R * T * 5)
        assert found.s == pytest.approx(true.s, abs=share * exact.R * 5 + 1e-4 * true.s)


def viscosity_errors(name, substance):
    """Of the saturated liquid and vapour from 0.6 to 0.9 Tc, as shares."""
    fluid, exact = get_fluid(name), get_fluid(substance)
    grid = [(Tr * exact.T_crit, x) for x in (0.0, 1.0) for Tr in (0.6, 0.7, 0.8, 0.9)]
    return np.reshape([abs(fluid.Tx(*at).mu / exact.Tx(*at).mu - 1) for at in grid], (2, -1)).max(axis=1)


@pytest.mark.parametrize("substance", ["R600a", "R134a", "R12", "propane"])
def test_the_viscosity_estimate(substance):
    """No test of accuracy: it bounds the errors of corresponding states, which the manual gives."""
    assert (viscosity_errors(f"soave:{substance}", substance) < (0.36, 0.22)).all()


@given(SHARE, SHARE)
def test_any_state_in_range_goes_round(a, b):
    fluid = get_fluid("soave:CO2")
    limits = fluid.limits
    state = fluid.pT(
        limits.p_min * (limits.p_max / limits.p_min) ** a, limits.T_min * (limits.T_max / limits.T_min) ** b
    )
    found = [fluid.rho_u(state.rho, state.u).T, fluid.ph(state.p, state.h).T, fluid.ps(state.p, state.s).T]
    assert found == pytest.approx([state.T] * 3, rel=1e-8)


SLOW = ["beattie-bridgeman:N2", HYBRID, "steam:water", NEW]
TRACED = ["ideal:air", *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)]


@pytest.mark.xdist_group("classical")
@pytest.mark.parametrize("name", TRACED)
def test_traced_states_are_those_on_floats(name):
    fluid = get_fluid(name)
    every = states(fluid)
    for method, keys in PAIRS.items():
        chosen = [state for state in every if method != "pT" or not on_line(fluid, state)]
        chosen = [state for state in chosen if method != "rho_u" or not incompressible(name, state)]
        names = "p", "rho", "T", "s"
        *found, covered = from_tables(fluid, method, *([getattr(x, key) for x in chosen] for key in keys), *names)
        assert covered.all(), method
        exact = [[getattr(state, key) for state in chosen] for key in names]
        assert np.array(found) == pytest.approx(np.array(exact), rel=5e-4 if name == NEW else 1e-6), method
        assert not from_tables(fluid, method, [1.0, 1e5], [1e9, -1e9], "T")[-1].any(), method


def on_line(fluid, state):
    return fluid.condenses and abs(fluid.nearest_saturation(state.p).vapour.T - state.T) < 1e-3


def test_an_equation_can_be_traced_alone():
    equation, x = get_fluid("wilson:CO2:data=elagin").equation, ca.SX.sym("x", 2)
    traced = ca.Function("f", [x], [ca.vertcat(*equation.point(x[0], x[1]))])
    assert traced([60.0, 200.0]).full().ravel() == pytest.approx(equation.point(60.0, 200.0))


def test_every_spelling_leads_to_one_name():
    fluid = get_fluid("SRK : r-22 : pc=50bar : Tc=96degC")
    assert fluid.name == "soave:R22:Tc=369.15:pc=5000000"
    assert get_fluid("Van der Waals:isobutane").name == "van-der-waals:R600a"
    assert get_fluid("HEOS::R22").name == "R22"
    assert get_fluid("soave:R22:Tc=369.15:pc=5000001") is not fluid
    assert all(get_fluid(get_fluid(name).name) is get_fluid(name) for name in ALL)


@given(st.dictionaries(st.sampled_from([-2, -1.5, -1, 0, 1, 2, 3]), st.floats(-1e30, 1e30)))
def test_powers_read_back(terms):
    assert Powers.parse(str(Powers(terms))).terms == Powers(terms).terms


@given(st.sampled_from(ALL), st.integers(0, 80), st.text(":=&%*+-^/ Te0159{\0", max_size=3), st.integers(0, 2))
def test_a_mistyped_name_is_a_fluid_or_a_message(name, place, typed, lost):
    place %= len(name)
    try:
        fluid = get_fluid(name[:place] + typed + name[place + lost :])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert fluid.room.rho > 0


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sauve:R22", "no equation of state 'sauve'. Did you mean 'soave'"),
        ("soave:R222", "no fluid 'R222'. Did you mean 'R22'"),
        ("soave:New:Tc=400:pc=4e6", "needs omega, M, cv0"),
        ("soave:R22:M=86.5", "M = 86.5 kg/mol is out of range"),
        ("soave:R22:tc=370", "Did you mean 'Tc'"),
        ("soave:R22:b=1e-3", "soave has no constant 'b'"),
        ("soave:R22:Tc=370:Tc=371", "give Tc once"),
        ("soave:R22:cv0=600+T", "not a sum of powers"),
        ("soave:R22:cv0=600-2*T", "cv0 is -"),
        ("soave:R22:T_min=400", "T_min must lie below"),
        ("soave:R32:data=elagin", "no constants for R32"),
        ("soave:50%R22&40%R115", "add up to 90 %"),
        ("soave:R22&R115", "each with its share by mass"),
        ("soave:{x}", "not a substance"),
        ("ideal:R22:saturation=gibbs", "no liquid of its own"),
        ("soave:R600a:saturation=perelshtein", "do not cover R600a"),
        ("soave:R22:saturation=fits", "give both ln_ps and rho_liquid"),
        ("soave:R22:T_wet=300", "belong to a fitted line"),
        ("steam:R22", "water alone"),
        ("clausius:water", "Add :zc=0.27"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=re.escape(message)):
        get_fluid(name)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regress([1, 2, 3], [1, 2], 1), "3 values of x, 2 of y"),
        (lambda: regress([1, 2, 3], [1, 2, 3], 2), "more rows than coefficients"),
        (lambda: regress([1, 1, 1], [1, 2, 3], 1), "cannot tell 2 powers apart"),
        (lambda: regress([0, 1, 2], [1, 2, 3], [-1]), "not defined"),
        (lambda: regress([1, 2, 3], [1, float("nan"), 3], 1), "y is nan in row 2"),
        (lambda: fit_saturation([-10, 0, 10], [1, 2, 3], [3, 2, 1]), "T is -10 in row 1"),
        (lambda: get_fluid("ideal:air").Tx(80.0, 0.5), "a gas with no liquid"),
        (lambda: two_phase(get_fluid("air"), 80.0, 0.5), "blend with glide"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "method", "values", "message"),
    [
        ("virial:R22", "pT", (5e6, 250.0), "outside the fluid's range"),
        ("wilson:R22:saturation=none", "pT", (5e6, 250.0), "outside the fluid's range"),
        ("abel:air", "rho_u", (5000.0, 3e5), "outside the fluid's range"),
        ("soave:CO2", "rho_u", (100.0, -1e5), "outside the fluid's range"),
        ("soave:CO2", "ph", (1e6, float("nan")), "outside the fluid's range"),
        (HYBRID, "Tx", (375.0, 0.5), "no saturation state at T = 375"),
        (HYBRID, "rho_u", (1500.0, 2e5), "incompressible"),
    ],
)
def test_states_that_do_not_exist(name, method, values, message):
    with pytest.raises(SimulationError, match=message):
        getattr(get_fluid(name), method)(*values)


def test_the_examples_of_the_manual():
    page = (ROOT / "docs" / "equations-of-state.md").read_text(encoding="utf-8")
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, {})
    names = re.findall(r"^\| `([a-z-]+:[^`]+)`", page, re.MULTILINE)
    assert len(names) > 4
    assert all(get_fluid(name).room.rho > 0 for name in names)


def emptied(tmp_path, fluid, target, start_from, **values):
    """A volume that loses a set flow for ten seconds."""
    settings = ", ".join(f"{key} = {value}" for key, value in values.items())
    (tmp_path / "tank.toml").write_text(
        f'version = 1\n[run]\nstep = 1\nstop = 10\n[parameters]\nfluid = {{ text = "R600a" }}\n[units.tank]\n'
        f'model = "volume"\nbuild = {{ fluid = "$fluid", start_from = "{start_from}" }}\nset = {{ {settings} }}\n'
    )
    result = thermofmu.run(tmp_path / "tank.toml", set={"fluid": fluid}, target=target)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-9
    return result


@pytest.mark.parametrize("target", ["reference", "python", "native"])
@pytest.mark.slow
def test_a_gas_with_a_covolume_expands_as_the_textbook_says(tmp_path, target):
    """T (v - b)^(R/cv) is constant."""
    fluid = "abel:40%A:Tc=100:pc=30bar:omega=0:M=0.028:cv0=700&60%B:Tc=100:pc=30bar:omega=0:M=0.028:cv0=700:b=1e-3"
    result = emptied(tmp_path, fluid, target, "mT", V_start=0.01, m_start=2.0, T_start=300, mdot_draw=0.1)
    assert result["tank.T"][-1] == pytest.approx(300 * (4 / 9) ** (8.314462618 / 0.028 / 700), rel=1e-5)
    assert (result["tank.x"][-1], result["tank.f"][-1]) == (1, 0)


@pytest.mark.slow
@pytest.mark.xdist_group("classical")
@pytest.mark.parametrize("target", ["reference", "python", "native"])
@pytest.mark.parametrize("name", [NEW, HYBRID])
def test_a_wet_volume_empties_along_an_isentrope(tmp_path, name, target):
    fluid = get_fluid(name)
    start = fluid.Tx(300.0, 0.2)
    result = emptied(tmp_path, name, target, "Tx", V_start=1 / start.rho, T_start=300, x_start=0.2, mdot_draw=0.07)
    end = fluid.ps(float(result["tank.p"][-1]), start.s)
    found = [result[f"tank.{key}"][-1] for key in ("rho", "T", "x", "a")]
    assert found == pytest.approx([end.rho, end.T, end.x, end.a], rel=2e-4)
    assert end.rho == pytest.approx(0.3 * start.rho, rel=2e-4)


@pytest.mark.slow
def test_an_fmu_names_the_state_that_its_gas_lacks():
    name = "virial:20%R134a&80%R22"
    with Fmu("vapour_pump", target="native", fluid=name) as pump, pytest.raises(Exception, match="fmi2DoStep"):
        pump.set({"inlet.p": 3e6, "inlet.h": 2e5}).step(1.0)
    assert any(f"{name} at p = 3e+06 Pa and h = 200000 J/kg is outside" in text % () for text in pump.messages)


@pytest.mark.parametrize(
    ("unit", "fluid", "message"),
    [("capillary", "ideal:air", "no liquid"), ("vented_tank", "soave:R11", "conductivity")],
)
def test_a_unit_refuses_a_fluid_that_lacks_what_it_needs(tmp_path, unit, fluid, message):
    with pytest.raises(InputError, match=message):
        thermofmu.build(unit, fluid=fluid, out=tmp_path)
