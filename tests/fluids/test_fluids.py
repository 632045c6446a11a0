"""The tables, and the same calls on floats, against CoolProp called here."""

from functools import cache

import numpy as np
import pytest
from CoolProp import CoolProp

from support.fluid_tables import PAIRS, from_tables
from support.misses import with_misses
from thermofmu import InputError, SimulationError
from thermofmu.fluids import get_fluid
from thermofmu.fluids.names import coolprop_name

EVERYDAY = ["R600a", "R134a", "R12", "CO2", "water", "air"]
MORE = ["R290", "R1234yf", "R407C", "R410A", "ammonia", "nitrogen", "hydrogen", "R32"]
FLUIDS = EVERYDAY + [pytest.param(name, marks=pytest.mark.slow) for name in MORE]


def columns(rows):
    p, T, rho, h, s, wet = np.array(rows).T
    return {"p": p, "T": T, "rho": rho, "h": h, "s": s, "u": h - p / rho, "wet": wet > 0}


def row(state):
    return state.p(), state.T(), state.rhomass(), state.hmass(), state.smass(), 0 <= state.Q() <= 1


@cache
def samples(name):
    """Seeded states from 1 kPa up: anywhere, wet, on the saturation line, and from 1 mK to 30 K off either side."""
    limits, state = get_fluid(name).limits, CoolProp.AbstractState("HEOS", coolprop_name(name))
    rng, rows = np.random.default_rng(1), []
    while len(rows) < 2000:
        kind = rng.choice(["anywhere", "wet", "beside"])
        p = np.exp(
            rng.uniform(
                np.log(max(1.01 * limits.p_triple, 1e3)),
                np.log(limits.p_max if kind == "anywhere" else 0.95 * limits.p_crit),
            )
        )
        try:
            if kind == "wet":
                state.update(CoolProp.PQ_INPUTS, p, rng.choice([0, 1, rng.random(), 10 ** rng.uniform(-6, 0)]))
            elif kind == "beside":
                state.update(CoolProp.PQ_INPUTS, p, side := int(rng.integers(2)))
                state.update(CoolProp.PT_INPUTS, p, state.T() + (2 * side - 1) * 10 ** rng.uniform(-3, 1.5))
            else:
                state.update(
                    CoolProp.PT_INPUTS, p, np.exp(rng.uniform(np.log(1.15 * limits.T_min), np.log(limits.T_max)))
                )
        except ValueError:  # solid, or too near the line for CoolProp to tell the phase
            continue
        near_critical = abs(state.T() / limits.T_crit - 1) < 0.02 and abs(p / limits.p_crit - 1) < 0.1
        if state.T() > 1.005 * limits.T_min and not near_critical:
            rows.append(row(state))
    return columns(rows)


def errors(name, method, states):
    """The largest relative errors of p and rho, and the largest of T in kelvin."""
    keep = ~states["wet"] if method == "pT" else slice(None)
    exact = {key: values[keep] for key, values in states.items()}
    p, rho, T, covered = from_tables(get_fluid(name), method, *(exact[key] for key in PAIRS[method]), "p", "rho", "T")
    assert covered.all()
    return np.abs(p / exact["p"] - 1).max(), np.abs(rho / exact["rho"] - 1).max(), np.abs(T - exact["T"]).max()


@cache
def near_critical(name):
    """Single-phase states within 2 % of the critical temperature and 10 % of its pressure, and wet ones from 90 %."""
    fluid, state = get_fluid(name), CoolProp.AbstractState("HEOS", coolprop_name(name))
    rng, rows = np.random.default_rng(2), []
    while len(rows) < 2000:
        T, rho = (
            fluid.T_crit * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-4, -1.7)),
            fluid.rho_crit * rng.uniform(0.4, 1.7),
        )
        try:
            state.update(CoolProp.DmassT_INPUTS, rho, T)
        except ValueError:  # CoolProp has no saturation state for a blend this close
            continue
        if abs(state.p() / fluid.p_crit - 1) < 0.1:
            rows.append(row(state))
    return columns(rows)


@pytest.mark.parametrize("method", PAIRS)
@pytest.mark.parametrize("name", FLUIDS)
def test_tables_agree_with_coolprop(name, method):
    p, rho, T = errors(name, method, samples(name))
    assert max(p, rho) < 5e-4
    assert T < 0.02


BLEND = {"air": "5.1 % in density, and 33 % from p and T: the saturation line of a blend is replaced there"}


@pytest.mark.parametrize("name", with_misses(["R134a", "CO2", "water", "air"], BLEND))
def test_near_the_critical_point(name):
    states = near_critical(name)
    for method in ("rho_u", "ph", "ps"):
        p, rho, T = errors(name, method, states)
        assert max(p, rho) < 1e-3
        assert T < 0.05
    assert errors(name, "pT", states)[1] < 0.05  # density is hardly a function of p and T here


def test_the_miss_of_air_near_its_critical_point_does_not_grow():
    states = near_critical("air")
    for method in ("rho_u", "ph", "ps"):
        assert (np.array(errors("air", method, states)) < (0.03, 0.052, 0.75)).all(), method
    assert errors("air", "pT", states)[1] < 0.34


@pytest.mark.parametrize("method", PAIRS)
@pytest.mark.parametrize("name", FLUIDS)
def test_floats_agree_with_coolprop(name, method):
    fluid, exact = get_fluid(name), samples(name)
    for i in range(60):
        if method != "pT" or not exact["wet"][i]:
            state = getattr(fluid, method)(*(float(exact[key][i]) for key in PAIRS[method]))
            assert (state.p, state.rho, state.T) == pytest.approx(
                [exact[key][i] for key in ("p", "rho", "T")], rel=2e-5
            )


@pytest.mark.parametrize("name", FLUIDS)
def test_a_state_on_the_saturation_line(name):
    fluid = get_fluid(name)
    T = np.linspace(fluid.nearest_saturation(2e3).vapour.T + 0.5, 0.97 * fluid.T_crit, 25)
    for x in (0, 1):
        p, rho, u = (CoolProp.PropsSI(key, "T", T, "Q", x, coolprop_name(name)) for key in ("P", "Dmass", "Umass"))
        assert from_tables(fluid, "Tx", T, 0 * T + x, "p", "rho")[:2] == pytest.approx(np.array([p, rho]), rel=1e-4)
        T_found, x_found, covered = from_tables(fluid, "rho_u", rho, u, "T", "x")
        assert covered.all()
        assert T_found == pytest.approx(T, abs=2e-3)
        assert x_found == pytest.approx(0 * T + x, abs=1e-4)
    assert from_tables(fluid, "pT", p, T, "rho")[0] == pytest.approx(rho, rel=1e-4)
    assert [fluid.pT(*pair).rho for pair in zip(p.tolist(), T.tolist(), strict=True)] == pytest.approx(rho, rel=1e-4)


@pytest.mark.parametrize("name", ["R600a", "R134a", "R12"])
def test_sound_speed_quality_and_viscosity_are_the_same_both_ways(name):
    fluid = get_fluid(name)
    p = np.repeat([5e4, 2e5, 1e6, 2.5e6], 5)
    h = [
        fluid.px(at, 0.0).h + share * (fluid.px(5e4, 1.0).h - fluid.px(5e4, 0.0).h)
        for at, share in zip(p.tolist(), [-0.1, 0.03, 0.2, 1.4, 1.7] * 4, strict=True)
    ]
    exact = [[getattr(fluid.ph(*pair), key) for pair in zip(p.tolist(), h, strict=True)] for key in ("a", "x", "mu")]
    assert from_tables(fluid, "ph", p, h, "a", "x", "mu")[:3] == pytest.approx(np.array(exact), rel=2e-3)
    assert fluid.pT(1e5, 320.0).a == pytest.approx(CoolProp.PropsSI("A", "P", 1e5, "T", 320, name), rel=1e-9)


@pytest.mark.parametrize("name", ["R134a", "CO2", "R410A"])
@pytest.mark.parametrize("share", [0.997, 0.9992, 1.0, 1.0001])
def test_floats_cross_the_critical_pressure(name, share):
    fluid = get_fluid(name)
    for T in (0.9 * fluid.T_crit, 1.1 * fluid.T_crit):
        state = fluid.pT(share * fluid.p_crit, T)
        assert CoolProp.PropsSI("P", "Dmass", state.rho, "T", T, name) == pytest.approx(state.p, rel=1e-6)
        found = [fluid.ph(state.p, state.h).T, fluid.ps(state.p, state.s).T]
        assert found == pytest.approx([T, T], abs=1e-5)


def test_a_blend_has_its_glide():
    air = get_fluid("air")
    bubble, dew = (CoolProp.PropsSI("T", "P", 1e5, "Q", x, "Air") for x in (0, 1))
    assert dew - bubble > 2.5
    half = air.px(1e5, 0.5)
    middle = pytest.approx((bubble + dew) / 2, abs=1e-3)
    assert from_tables(air, "rho_u", [half.rho], [half.u], "T")[0, 0] == middle
    assert air.Tx(half.T, 0.5).p == pytest.approx(1e5, rel=1e-4)
    assert air.pT(1e5, half.T).x == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("method", "a", "b"),
    [
        ("pT", 1e5, 200.0),
        ("pT", 1e5, 2500.0),
        ("pT", 1.0, 300.0),
        ("ph", 3e8, 5e5),
        ("ph", 1e5, 2e5),
        ("rho_u", 5.0, 1e5),
        ("rho_u", 2000.0, 1e5),
        ("rho_u", -1.0, 4e5),
        ("rho_u", 1100.0, 9e5),
    ],
)
def test_dry_ice_and_other_states_out_of_range_are_refused_both_ways(method, a, b):
    fluid = get_fluid("CO2")
    assert not from_tables(fluid, method, [a], [b], "T")[1, 0]
    with pytest.raises(SimulationError, match=r"CO2 at .* is outside the fluid's range of 216.59 to"):
        getattr(fluid, method)(a, b)


def test_carbon_dioxide_is_a_gas_below_its_triple_pressure():
    rho, u = (CoolProp.PropsSI(key, "P", 1e5, "T", 230, "CO2") for key in ("Dmass", "Umass"))
    assert from_tables(get_fluid("CO2"), "rho_u", [rho], [u], "p", "T")[:, 0] == pytest.approx([1e5, 230, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("R600a", ["r-600a", "isobutane", "R 600A", "Iso-Butane", "HC-600a"]),
        ("R290", ["propane", "n-Propane"]),
        ("CO2", ["R744", "carbon dioxide"]),
        ("Water", ["H2O", "steam", "R-718"]),
        ("R134a", ["HFC-134a", "HEOS::R134a"]),
        ("R1234ze(E)", ["r1234zee"]),
    ],
)
def test_usual_spellings(name, spellings):
    assert {get_fluid(spelling).name for spelling in spellings} == {name}


def test_no_spelling_takes_another_fluids_name():
    assert all(coolprop_name(name) == name for name in CoolProp.FluidsList())


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("R454B", "'R454B' is a blend"),
        ("R32&R125", "is a blend"),
        ("R448A.mix", "is a blend"),
        ("isobutame", "Did you mean '(?i:isobutane)'"),
    ],
)
def test_other_names_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        get_fluid(name)
