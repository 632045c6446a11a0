"""Sizing, rating, profile and balance point, against calculated figures, the built FMUs and an independent march."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, strategies as st
from pytest import approx

from support import ROOT, Fmu
from support.capillary_march import March, Point, enthalpy
from support.expansion_rig import Rig
from thermofmu import InputError
from thermofmu.fluids import get_fluid
from thermofmu.physics.refrigeration.capillary_design import (
    Inlet,
    TubeRangeWarning,
    balance,
    displacement_compressor,
    profile,
    rate,
    size,
)

any_size = pytest.mark.filterwarnings("ignore::thermofmu.physics.capillary_design.TubeRangeWarning")

INLET = Inlet("R600a", T_cond=313.15, subcooling=3)
TUBE = {"diameter": 0.7e-3, "length": 3.0}
COLD = {"diameter": 0.7e-3, "T_evap": 248.15}
COMPRESSOR = displacement_compressor("R600a", V_d=8.8e-6, n=48.5, T_suction=305.15)


@pytest.mark.parametrize(
    ("fluid", "T_evap", "diameter", "kg_per_h", "length"),
    [
        ("R600a", 248.15, 0.7e-3, 1.45, 1.916),
        ("R134a", 248.15, 0.66e-3, 2.6, 2.481),
        ("R12", 250.15, 0.8e-3, 3.3, 4.263),
    ],
)
@pytest.mark.filterwarnings("error::thermofmu.physics.capillary_design.TubeRangeWarning")
def test_sized_tubes_pass_their_flow_in_the_fmu(fluid, T_evap, diameter, kg_per_h, length):
    inlet = Inlet(fluid, T_cond=313.15, subcooling=3)
    tube = size(inlet, T_evap=T_evap, diameter=diameter, mdot=kg_per_h / 3600)
    assert tube.length == approx(length, rel=0.003)
    assert tube.choked
    with Rig("capillary", fluid=fluid) as rig:
        rated = rig.at(inlet.p, inlet.h, tube.p_out, diameter=diameter, length=tube.length)
    assert 3600 * rated["mdot"] == approx(kg_per_h, rel=1e-3)
    assert rated["choked"]
    for name in ("p_exit", "x_exit", "liquid_length"):
        assert rated[name] == approx(getattr(tube, name), rel=2e-3)


@any_size
@given(
    h=st.floats(2e5, 7e5),
    ratio=st.floats(0.05, 0.999),
    length=st.floats(0.1, 20),
    loss=st.floats(0, 2),
    multiplier=st.floats(0.8, 1.3),
)
def test_sizing_inverts_rating(h, ratio, length, loss, multiplier):
    inlet = Inlet("R600a", p=8e5, h=h)
    common = {"p_out": ratio * 8e5, "diameter": 1e-3, "entrance_loss": loss, "flow_multiplier": multiplier}
    assert size(inlet, mdot=rate(inlet, length=length, **common).mdot, **common).length == approx(length, rel=1e-6)


def test_sizing_for_a_duty():
    tube = size(INLET, duty=100, **COLD)
    assert (tube.capacity, tube.T_evap) == approx((100, 248.15))
    rise = enthalpy("R600a", tube.p_out, "superheat_K", 20) - enthalpy("R600a", INLET.p, "subcooling_K", 3)
    assert size(INLET, duty=100, suction_superheat=20, **COLD).mdot == approx(100 / rise, rel=1e-6)


def test_ways_to_give_one_inlet():
    assert Inlet(get_fluid("isobutane"), T_cond="40degC", subcooling="3degC").h == approx(INLET.h)
    assert Inlet("r-600a", p=INLET.p, T=310.15).h == approx(INLET.h)
    assert Inlet("R600a", p="5bar", subcooling=0).h == approx(Inlet("R600a", p=5e5, quality=0).h)
    assert Inlet("R600a", p="5bar", superheat=0).h == approx(Inlet("R600a", p=5e5, quality=1).h)


@pytest.mark.parametrize("T_evap", [243.15, 248.15, 258.15])
@any_size
def test_a_sized_tube_balances_at_its_design_point(T_evap):
    tube = size(INLET, T_evap=T_evap, diameter=0.7e-3, compressor=COMPRESSOR)
    point = balance(INLET, COMPRESSOR, diameter=0.7e-3, length=tube.length)
    assert point.T_evap == approx(T_evap, abs=1e-4)
    assert (point.choked, point.p_exit) == (tube.choked, approx(tube.p_exit, rel=1e-5))


def test_the_built_tube_and_compressor_agree_at_the_balance_point():
    point = balance(INLET, COMPRESSOR, **TUBE)
    h_suction = PropsSI("H", "P", point.p_out, "T", 305.15, "R600a")
    values = {"suction.p": point.p_out, "suction.h": h_suction, "discharge.p": INLET.p}
    with Fmu("compressor", values, fluid="R600a") as compressor, Rig("capillary", fluid="R600a") as rig:
        flows = compressor["suction.mdot"], rig.at(INLET.p, INLET.h, point.p_out)["mdot"]
    assert flows == approx((point.mdot, point.mdot), rel=1e-3)


def test_no_balance():
    assert balance(INLET, lambda *_: 0.0, **TUBE) is None
    assert balance(INLET, lambda *_: 1.0, **TUBE) is None
    assert balance(INLET, COMPRESSOR, T_evap_min="-10degC", **TUBE) is None
    assert balance(INLET, COMPRESSOR, T_evap_max="-40degC", **TUBE) is None


def test_a_compressor_map_is_asked_only_within_the_range():
    asked = []
    point = balance(INLET, lambda p, _: asked.append(p) or 5e-9 * p, T_evap_min=243.15, T_evap_max=263.15, **TUBE)
    assert point.mdot == approx(5e-9 * point.p_out)
    low, high = (PropsSI("P", "T", T, "Q", 1, "R600a") for T in (243.149, 263.151))
    assert low < min(asked) < max(asked) < high


@pytest.mark.parametrize(
    ("state", "p_out"),
    [({"subcooling": 5}, 0.6e5), ({"subcooling": 20}, 4.5e5), ({"quality": 0.2}, 0.6e5), ({"superheat": 10}, 0.6e5)],
)
def test_profile(state, p_out):
    inlet = Inlet("R600a", p=5.5e5, **state)
    tube = rate(inlet, p_out=p_out, **TUBE)
    along = profile(tube)
    assert (along.position[0], along.p[0], along.T[0]) == approx((0, inlet.p, inlet.T))
    assert (along.position[-1], along.p[-1], along.x[-1]) == approx((3.0, tube.p_exit, tube.x_exit), rel=1e-3)
    assert np.ptp(along.h + along.velocity**2 / 2) < 1e-3
    assert np.all(np.diff(along.position) > 0)
    assert np.all(np.diff(along.s) > 0)

    G = tube.mdot / (np.pi * 0.7e-3**2 / 4)
    position, p, v = np.array([*March(Point("R600a", inlet.p, inlet.h, p_out, 0.7e-3, 3.0), 600).states(G)])[::-1].T
    assert along.position == approx(np.interp(along.p, p, position), abs=0.003)
    assert along.velocity == approx(G * np.interp(along.p, p, v), rel=0.005)


def test_a_choked_profile_ends_at_the_speed_of_sound():
    along = profile(rate(INLET, p_out=0.5e5, **TUBE), points=2)
    rho_low, rho_high = (PropsSI("D", "P", along.p[-1] + dp, "S", along.s[-1], "R600a") for dp in (-50, 50))
    assert along.velocity[-1] == approx(np.sqrt(100 / (rho_high - rho_low)), rel=0.005)


def test_a_profile_starts_behind_the_entrance_loss():
    along = profile(rate(INLET, p_out=0.5e5, entrance_loss=1.5, flow_multiplier=1.2, **TUBE))
    rho = PropsSI("D", "P", INLET.p, "H", INLET.h, "R600a")
    assert INLET.p - along.p[0] == approx(1.5 * rho * along.velocity[0] ** 2 / 2, rel=0.003)
    assert along.position[[0, -1]] == approx([0, 3.0], abs=1e-6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rate(INLET, T_evap=250, diameter=0.5e-3, length=3), "diameter of 0.0005 m"),
        (lambda: size(INLET, duty=30, **COLD), "length .* 0.6 to 6 m"),
        (lambda: balance(INLET, COMPRESSOR, diameter=0.7e-3, length=0.5), "length of 0.5 m"),
        (lambda: rate(Inlet("R600a", p=2e6, T=300), T_evap=280, diameter=2.2e-3, length=1), "capacity .* 4000 W"),
    ],
)
def test_warns_outside_the_usual_range(call, words):
    with pytest.warns(TubeRangeWarning, match=words) as caught:
        assert call().mdot > 0
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Inlet("R600x", p=5e5, quality=0), "R600"),
        (lambda: Inlet("R600a", p=5e5), "exactly one of subcooling"),
        (lambda: Inlet("R600a", p=5e5, T_cond=300, quality=0), "got p and T_cond"),
        (lambda: Inlet("R600a", T_cond=40, subcooling=3), "T = 40 K.*Check T_cond"),
        (lambda: Inlet("R600a", p=5e6, subcooling=3), "no saturation state.*subcooling"),
        (lambda: Inlet("R600a", p=5e5, subcooling=-1), "subcooling = -1 K"),
        (lambda: Inlet("R600a", p=5e5, quality=1.5), "quality = 1.5"),
        (lambda: rate(INLET, T_evap=-25, **TUBE), "Check T_evap"),
        (lambda: rate(INLET, T_evap=330, **TUBE), "above the inlet"),
        (lambda: rate(INLET, T_evap=250, diameter=0.7, length=3), "diameter = 0.7 m"),
        (lambda: rate(INLET, T_evap=250, diameter="3kg", length=3), "diameter: "),
        (lambda: rate(INLET, T_evap=250, diameter=1e-3, length=float("nan")), "length: "),
        (lambda: size(INLET, **COLD), "exactly one of mdot, duty, compressor"),
        (lambda: size(INLET, mdot=0, **COLD), "positive"),
        (lambda: size(INLET, mdot=1.45, **COLD), "wider bore"),
        (lambda: size(Inlet("R600a", p=5e5, superheat=5), duty=100, **COLD), "cannot cool"),
        (lambda: balance(INLET, 4e-4, **TUBE), "must be a function"),
        (lambda: balance(INLET, lambda *_: float("nan"), **TUBE), r"compressor\("),
        (lambda: balance(INLET, COMPRESSOR, T_evap_min=260, T_evap_max=250, **TUBE), "must lie below"),
        (lambda: profile(rate(INLET, p_out=INLET.p, **TUBE)), "Nothing flows"),
        (lambda: profile(rate(INLET, p_out=1e5, **TUBE), points=1), "points = 1"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_manuals_example_prints_what_it_says(capsys):
    blocks = (ROOT / "docs" / "machines" / "expansion-devices.md").read_text(encoding="utf-8").split("```")
    code = next(block.removeprefix("python") for block in blocks if block.startswith("python"))
    exec(code, {})
    promised = [line.partition("# ")[2] for line in code.splitlines() if line.startswith("print")]
    assert capsys.readouterr().out.splitlines() == promised
