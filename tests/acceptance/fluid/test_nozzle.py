"""The nozzle and the relief valve: fluxes against stored cross-checks, limits, and volumes that they join."""

import math
import re

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, strategies as st
from pytest import approx

import thermofmu
from support import ROOT, Fmu
from thermofmu.fluids import get_fluid
from thermofmu.physics.flow.throat import throat

slow = pytest.mark.slow
pytestmark = pytest.mark.xdist_group("nozzle")


def passing(fluid, a, p_b, h_b=None, **more):
    """The outputs of a nozzle of 1 m2, whose flow is then the flux."""
    values = {"area": 1.0, "inlet.p": a.p, "inlet.h": a.h, "outlet.p": p_b, "outlet.h": a.h if h_b is None else h_b}
    with Fmu("nozzle", values | more, target="python", fluid=fluid) as nozzle:
        return nozzle.step(1.0).read()


def state(fluid, p, T=None, x=None):
    return get_fluid(fluid).px(p, x) if T is None else get_fluid(fluid).pT(p, T)


@pytest.mark.parametrize(
    ("fluid", "inlet", "flux", "ratio", "more"),
    [
        ("Air", {"p": 1e6, "T": 300.0}, 2342.7, 0.527, {}),
        *(
            pytest.param(*case, marks=slow)
            for case in (
                ("Nitrogen", {"p": 2e7, "T": 300.0}, 48370, 0.487, {}),
                ("Methane", {"p": 2e7, "T": 293.15}, 43289, 0.484, {}),
                ("Water", {"p": 1e6, "x": 0.0}, 6441, 0.891, {}),
                ("Water", {"p": 1e6, "x": 0.1}, 3617.9, 0.678, {}),
                ("Water", {"p": 1e6, "x": 1.0}, 1444.0, 0.577, {"x_throat": 0.961}),
                ("R134a", {"p": 1e6, "x": 0.2}, 7105.8, 0.696, {"T_throat": 299.68}),
                ("R134a", {"p": 1e6, "T": 302.54}, 24216, 0.754, {}),
                ("R134a", {"p": 1e6, "T": 353.0}, 3856.6, 0.596, {}),
                ("CO2", {"p": 5.72905e6, "x": 1.0}, 19806, 0.609, {"x_throat": 0.836}),
            )
        ),
    ],
)
def test_choked_flux(fluid, inlet, flux, ratio, more):
    a = state(fluid, **inlet)
    out = passing(fluid, a, 1e5)
    assert out["choked"]
    assert out["inlet.mdot"] == out["outlet.mdot"] == approx(flux, rel=3e-3)
    assert out["outlet.Hdot"] == approx(out["outlet.mdot"] * a.h, rel=1e-12)
    assert out["p_throat"] / a.p == approx(ratio, abs=0.001)
    assert {name: out[name] for name in more} == approx(more, abs=0.002, rel=2e-4)
    assert out["entropy_production"] > 0


@slow
def test_unchoked_fluxes_and_bernoulli():
    assert passing("Water", state("Water", 1e6, x=0.1), 8e5)["inlet.mdot"] == approx(3409.9, rel=3e-3)
    assert passing("R134a", state("R134a", 1e6, 353.0), 8e5)["inlet.mdot"] == approx(3369.2, rel=3e-3)
    cold = state("Water", 1e6, 290.0)
    for dp in (2e3, 1e5, 9.9e5):
        out = passing("Water", cold, 1e6 - dp)
        assert out["inlet.mdot"] == approx(math.sqrt(2 * cold.rho * dp), rel=5e-4)
        assert not out["choked"]


@slow
def test_a_throat_that_would_freeze_is_an_error():
    with pytest.raises(FMICallException):
        passing("CO2", state("CO2", 7e5, x=1.0), 1e5)
    with pytest.raises(thermofmu.SimulationError, match="would freeze"):
        throat(get_fluid("CO2"), 7e5, state("CO2", 7e5, x=1.0).s, 1e5)
    assert passing("CO2", state("CO2", 1e6, x=1.0), 1e5)["choked"]  # only the search's probes are too cold


# On floats, since each of these fluids would need tables of its own.
@pytest.mark.parametrize(
    ("fluid", "p", "T", "flux", "ratio", "unchoked", "share"),
    [
        ("Hydrogen", 7e7, 293.15, 40207, 0.464, None, 3e-3),
        ("R22", 2e6, 373.0, 7174.0, 0.585, 6197.0, 3e-3),
        ("rk:R22:data=elagin:saturation=none", 2e6, 373.0, 7140.5, 0.585, 6177.8, 2e-3),
        ("wilson:R22:data=elagin:saturation=none", 2e6, 373.0, 7197.6, 0.582, 6203.1, 2e-3),
        ("wilson:R134a:data=elagin:saturation=none", 1e6, 353.0, 3846.4, 0.596, 3360.2, 2e-3),
        ("rk:48.8%R22:data=elagin&51.2%R115:data=elagin:saturation=none", 1.5e6, 353.0, 6122.4, 0.597, None, 2e-3),
        ("wilson:48.8%R22:data=elagin&51.2%R115:data=elagin:saturation=none", 1.5e6, 353.0, 6167.0, 0.596, None, 2e-3),
    ],
)
def test_other_fluids_and_equations(fluid, p, T, flux, ratio, unchoked, share):
    s = state(fluid, p, T).s
    jet = throat(get_fluid(fluid), p, s, 0.1 * p)
    assert jet.flux == approx(flux, rel=share)
    assert jet.state.p / p == approx(ratio, abs=0.005)
    assert jet.w == approx(jet.state.a, rel=1e-4)
    if unchoked:
        assert throat(get_fluid(fluid), p, s, 0.8 * p).flux == approx(unchoked, rel=share)


@slow
@pytest.mark.parametrize("equation", ["rk", "wilson", "barnes-king", "soave"])
def test_redlich_kwong_forms_against_coolprop(equation):
    for name, p, T in (
        ("R22", 2e6, 373.0),
        ("R22", 5e5, 320.0),
        ("R134a", 1e6, 353.0),
        ("R12", 1e6, 353.0),
        ("R115", 1e6, 353.0),
    ):
        fluids = (name, f"{equation}:{name}:saturation=none")
        real, classical = (throat(get_fluid(fluid), p, state(fluid, p, T).s, 0.1 * p).flux for fluid in fluids)
        assert classical == approx(real, rel=0.015)


def test_the_flow_rises_with_the_drop_and_meets_the_perfect_gas():
    a, k = state("Air", 1e4, 300.0), 1.4
    ratios = np.array([1, 0.9999, 0.9995, 0.999001, 0.998999, 0.99, 0.9, 0.7, 0.53, 0.5, 0.1])
    fluxes = np.array([passing("Air", a, a.p * ratio)["inlet.mdot"] for ratio in ratios])
    assert fluxes[0] == 0
    assert (np.diff(fluxes[:-1]) > 0).all()
    assert fluxes[-1] == approx(fluxes[-2], rel=1e-9)
    b = np.maximum(ratios[3:], (2 / (k + 1)) ** (k / (k - 1)))
    assert fluxes[3:] == approx(np.sqrt(2 * k / (k - 1) * a.p * a.rho * (b ** (2 / k) - b ** (1 + 1 / k))), rel=5e-4)


@given(st.floats(1e4, 1e7), st.floats(1e4, 1e7), st.floats(250, 600), st.floats(250, 600))
def test_swapping_the_sides_reverses_the_flow(p_a, p_b, T_a, T_b):
    a, b = state("Air", p_a, T_a), state("Air", p_b, T_b)
    forth, back = passing("Air", a, p_b, b.h), passing("Air", b, p_a, a.h)
    for name in ("inlet.mdot", "outlet.Hdot"):
        assert forth[name] == approx(-back[name], rel=1e-9)
    assert forth["entropy_production"] >= -1e-6 * abs(forth["inlet.mdot"])
    checked = passing("Air", a, p_b, b.h, check_valve=True, opening=0.5)
    assert checked["inlet.mdot"] == approx(max(forth["inlet.mdot"], 0) / 2, rel=1e-9)


def run_text(folder, text, **options):
    (folder / "machine.toml").write_text(text, encoding="utf-8")
    result = thermofmu.run(folder / "machine.toml", target="python", **options)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    return result


@slow
@pytest.mark.parametrize(("area", "step"), [(1e-5, 0.1), (1e-5, 1.0), (1e-3, 1.0)])
def test_two_volumes_equalise_without_chatter(tmp_path, area, step):
    result = run_text(
        tmp_path,
        f"""version = 1
        connections = [["a.outlet", "nozzle.inlet"], ["nozzle.outlet", "b.inlet"]]
        run = {{ stop = 30, step = {step} }}
        units.nozzle = {{ model = "nozzle", set = {{ area = {area} }} }}
        units.a = {{ model = "volume", build = {{ fluid = "Air" }}, set = {{ V_start = 0.02, p_start = 1e6 }} }}
        units.b = {{ model = "volume", build = {{ fluid = "Air" }}, set = {{ V_start = 0.01, p_start = 1e5 }} }}""",
    )
    late = result.time > 15
    assert (result["a.p"] - result["b.p"]).min() > -0.002 * 9e5
    assert abs(result["a.p"] - result["b.p"])[late].max() < 0.1
    assert abs(result["nozzle.inlet.mdot"][late]).max() < 1e-8
    assert result["a.p"][-1] == approx(7e5, rel=3e-3)  # a perfect gas keeps the sum of p V


def test_a_steady_flow_of_colder_gas_predicts_a_steady_pressure():
    cold, warm, mdot = state("Air", 1e5, 200.0), state("Air", 1e5, 300.0), 1e-3
    flows = {"inlet.mdot": mdot, "inlet.Hdot": mdot * cold.h, "mdot_draw": mdot, "heat.Q": mdot * (warm.h - cold.h)}
    with Fmu("volume", {"T_start": 300.0} | flows, target="python", fluid="Air") as volume:
        volume.step(1.0)
        assert volume["inlet.drift"] == approx(-volume["inlet.compliance"] * mdot, rel=1e-4)
        assert volume["inlet.compliance"] / volume["outlet.compliance"] == approx(200 / 300, rel=0.003)


@slow
def test_a_small_volume_between_two_wide_nozzles_settles(tmp_path):
    result = run_text(
        tmp_path,
        """version = 1
        connections = [["v_{i}.outlet", "n_{i}.inlet"], ["n_{i}.outlet", "v_{i + 1}.inlet"]]
        run = { stop = 60, step = 0.1 }
        units.n = { model = "nozzle", count = 2, set = { area = 1e-5 } }
        [units.v]
        model = "volume"
        count = 3
        build = { fluid = "Air" }
        each = { V_start = [0.02, 0.002, 0.02], p_start = [1e6, 5e5, 1e5] }""",
    )
    late = result.time > 50
    assert (result["v_1.p"] - result["v_3.p"]).min() > -0.01 * 9e5
    assert max(abs(result[f"v_{i}.p"] - result["v_2.p"])[late].max() for i in (1, 3)) < 0.1


@slow
def test_the_tutorial(tmp_path):
    page = (ROOT / "docs/wiring-a-machine.md").read_text(encoding="utf-8")
    text = "\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL))
    usual = run_text(tmp_path, text)
    assert usual.metrics["pressure"] == approx(6, rel=1e-3)
    assert usual.metrics["vented"] == 0
    high = run_text(tmp_path, text, set={"p_set": "10bar"})
    assert high.metrics["peak"] == approx(8, abs=0.003)
    assert high["receiver.p"][high.time > 100].min() == approx(7.3e5, abs=1000)
    assert high["relief.pop_count"][-1] > 10


@slow
def test_a_modulating_relief_valve_lifts_in_proportion():
    for p, lift in ((1.05e6, 0), (1.125e6, 0.25), (1.5e6, 1)):
        a = state("Air", p, 300.0)
        with Fmu("relief_valve", {"pops": False, "area": 1.0, "inlet.p": p, "inlet.h": a.h}) as valve:
            assert valve.step(1.0)["inlet.mdot"] == approx(lift * passing("Air", a, 1e5)["inlet.mdot"], rel=1e-6)


def test_two_thermal_masses_meet_at_their_mean(tmp_path):
    (tmp_path / "pair.toml").write_text(
        """version = 1
        connections = [["a.outlet", "bar.inlet"], ["bar.outlet", "b.inlet"]]
        run = { stop = 150, step = 0.1 }
        units.bar = { model = "heat_conductor", set = { UA = 10 } }
        units.a = { model = "thermal_mass", set = { C = 1000, T_start = 400 } }
        units.b = { model = "thermal_mass", set = { C = 3000, T_start = 300 } }""",
        encoding="utf-8",
    )
    result = thermofmu.run(tmp_path / "pair.toml")
    assert result["a.T"] == approx(325 + 75 * np.exp(-result.time / 75), abs=0.03)


@slow
def test_tank_filling():
    result = thermofmu.run("tank_filling")
    p, rising = result["tank.p"], result["tank.p"] < 24e6
    assert np.interp(20e6, p[rising], result["tank.T"][rising]) == approx(332.42, abs=0.01)
    assert np.interp(20e6, p[rising], result["tank.m"][rising]) == approx(6.482, rel=3e-3)
    assert result.metrics["final_pressure"] == approx(25e6, rel=1e-6)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10


@slow
def test_tank_blowdown():
    result = thermofmu.run("tank_blowdown", set={"UA_inner": 0}, stop=80)
    falling = -result["tank.p"]
    assert np.interp(-5e6, falling, result["tank.T"]) == approx(199.10, abs=0.1)
    assert np.interp(-5e6, falling, result["tank.m"]) / result["tank.m"][0] == approx(0.4422, rel=3e-3)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
