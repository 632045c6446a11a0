"""The units of the distillation column, and the plant of 382 stages."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings, strategies as st
from pytest import approx

import thermofmu
from support import Fmu
from support.misses import known_miss
from thermofmu.physics.chemistry import water_ions

pytestmark = pytest.mark.xdist_group("column")

SOLUTES = ("NH3", "CO2", "anion")
FEED_FLOW, DISTILLATE_FLOW, BOTTOMS_FLOW = 1.229535e-5, 8.61217e-6, 3.68319e-6  # m3/s


def along(result, name):
    """A quantity on the 382 stages, with a row for each time."""
    packing = (f"section_{i}.{name}[{j}]" for i in range(1, 20) for j in range(1, 21))
    return np.column_stack([result[each] for each in (f"reboiler.{name}", *packing, f"condenser.{name}")])


def test_the_constants_of_light_water_at_25_degC():
    expected = 1.012e-14, 1.762e-5, 4.603e-7, 5.070e-11, 7.324e-4, 1.173
    assert water_ions.ion_constants(298.15, 0.0)[1:] == approx(expected, rel=1e-3, abs=0)


def test_clean_water_is_neutral():
    with Fmu("reboiler", {"T_given": True}) as reboiler:
        assert reboiler.step(10.0)["pH"] == approx(6.5998, abs=2e-4)
        assert reboiler["pH_excess"] == approx(0, abs=1e-9)


AMOUNTS = st.one_of(st.just(0.0), st.floats(-9, 2.5).map(lambda power: 10**power))


@settings(max_examples=25, deadline=None)
@given(st.tuples(AMOUNTS, AMOUNTS, AMOUNTS), st.tuples(AMOUNTS, AMOUNTS, AMOUNTS), st.floats(0.1, 600))
def test_charge_and_solutes_balance(held, fed, step):
    values = {f"{s}_start": n for s, n in zip(SOLUTES, held, strict=True)} | {"T_given": True}
    values |= {f"down_in.{s}": n / 100 for s, n in zip(SOLUTES, fed, strict=True)}
    with Fmu("reboiler", values) as reboiler:
        now = reboiler.step(step).read()
    for solute, before, added in zip(SOLUTES, held, fed, strict=True):
        left = step * (now[f"up_out.{solute}"] + now[f"bottoms.{solute}"])
        assert now[solute] + left == approx(before + step * added / 100, rel=1e-10, abs=1e-18)
    k, h = water_ions.ion_constants(344.15, 0.998), 10 ** -now["pH"]
    carbonate = now["c_CO2"] * (k.K1 * h + 2 * k.K1 * k.K2) / (h * h + k.K1 * h + k.K1 * k.K2)
    cations = 1000 * h + now["c_NH3"] * k.Kb * h / (k.Kb * h + k.Kw)
    assert cations == approx(1000 * k.Kw / h + now["c_anion"] + carbonate, rel=1e-7)


def test_exposure_follows_the_washing_out_of_an_acid():
    """The anion decays as exp(-t/tau), and the pH is back at 6 when c = h - Kw/h."""
    tau = 0.105 / ((23.94606 - 23.74642) * water_ions.molar_volume(344.15, 0.998))
    at_six = 1000 * (1e-6 - water_ions.ion_constants(344.15, 0.998).Kw / 1e-6)
    with Fmu("reboiler", {"T_given": True, "anion_start": 0.105 * 3 * at_six}) as reboiler:
        assert reboiler["outside"]
        assert reboiler.step(tau / 10, 20)["time_outside"] == approx(tau * np.log(3), rel=1e-3)
        assert not reboiler["outside"]
    with Fmu("column_condenser", {"NH3_start": 1e-3}) as condenser:
        left = 1e-3 - condenser.step(500.0)["NH3"]
        flow = 23.74642 * water_ions.molar_volume(water_ions.upgrader_boiling_point(13307), 0.005)
        assert condenser["NH3_exposure"] == approx(left / flow, rel=1e-3)


@pytest.mark.parametrize(("water", "end", "p"), [("Water", 13_100, 6_000), ("HeavyWater", 31_720, 60_000)])
def test_beyond_its_fit_the_boiling_point_moves_as_coolprop_s(water, end, p):
    rise = PropsSI("T", "P", p, "Q", 0, water) - PropsSI("T", "P", end, "Q", 0, water)
    assert water_ions.upgrader_boiling_point(p) - water_ions.upgrader_boiling_point(end) == approx(rise, abs=0.3)


def test_the_feed_gives_its_pulses_whole_at_any_step():
    values = {
        "pulses": 3,
        "pulse_start": 5,
        "pulse_length": 2,
        "pulse_period": 11,
        "pulse_anion": 1,
        "carry_over": 0.25,
    }
    with Fmu("column_feed", values) as feed:
        assert feed["within_limits"] and feed["feed.NH3"] == approx(0.0588 * FEED_FLOW, rel=1e-5)
        assert not feed.step(6.0)["within_limits"] and feed["pH"] == approx(3, abs=0.03)
        fed = 6 * feed["feed.anion"] + 94 * feed.step(94.0)["feed.anion"]
        assert fed == approx(0.25 * FEED_FLOW * (100 * 0.0161 + 3 * 2), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"reboiler.boil_up": 24.5, "condenser.draw": 1.0}, "boil_up exceeds"),
        ({"condenser.draw": 50}, "draw exceeds"),
        ({"reboiler.T_given": False, "reboiler.p": "1bar"}, "boiling-point fit holds from"),
        ({"section_10.feed_stage": 2}, "not among the stages 1 to 1"),
        ({"feed.pulse_length": "2h"}, "must not exceed pulse_period"),
        ({"start": "stedy"}, "steady"),
    ],
)
def test_impossible_settings_are_refused(setting, message):
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.run("column_thesis20", set=setting, stop=1, target="native")


@cache
def first_hour(step):
    return thermofmu.run("column", step=step, interval=300, target="native")


@pytest.mark.slow
@known_miss("2.7 % low: each of the 21 couplings delays the transient by up to a step")
def test_the_reboilers_ammonia_after_an_hour_at_the_default_step():
    assert first_hour(None)["reboiler.c_NH3"][-1] == approx(4.24e-4, rel=0.02)


@pytest.mark.slow
def test_the_plant_after_an_hour():
    """The figures are those of one coupled system, so steps of 1 s, the default, and 2 s are extrapolated to none."""
    result, coarse = first_hour(None), first_hour(2)
    pH, NH3, CO2, anion = (
        2 * along(result, name)[-1] - along(coarse, name)[-1] for name in ("pH", "c_NH3", "c_CO2", "c_anion")
    )
    assert len(result.summary["units"]) == 22
    assert pH[[0, 100, 300, 381]] == approx([5.80, 6.61, 7.27, 7.46], abs=0.005)
    assert NH3[[0, 300, 381]] == approx([4.24e-4, 1.542e-3, 4.62e-3], rel=0.005)
    assert (anion[0], CO2[-1]) == approx((1.962e-3, 2.76e-3), rel=0.005)
    assert (result.metrics["reboiler_pH"], result.metrics["condenser_pH"]) == approx((5.80, 7.46), abs=0.01)
    assert result.metrics["condenser_NH3"] == approx(4.62e-3, rel=0.02)
    assert result["reboiler.c_NH3"][-1] == approx(4.24e-4, rel=0.028)  # the known miss does not grow
    for solute in SOLUTES:
        assert result.audit[f"{solute}_error"] < 1e-13
        assert along(result, solute).min() > -1e-20  # mol; the integrator undershoots ahead of a front


@pytest.mark.slow
def test_the_plant_starts_steady_and_stays():
    result = thermofmu.run("column", set={"start": "steady"}, stop=600, step=30, target="native")
    pH, NH3, CO2, anion = (along(result, name) for name in ("pH", "c_NH3", "c_CO2", "c_anion"))
    assert pH[0, [0, 100, 300, 381]] == approx([4.85, 6.65, 7.27, 8.20], abs=0.005)
    assert NH3[0, [0, 300, 381]] == approx([0.03968, 1.543e-3, 0.06698], rel=0.003)
    assert anion[0, 0] == approx(0.0161 * FEED_FLOW / BOTTOMS_FLOW, rel=2e-3)
    assert CO2[0, -1] == approx(0.025 * FEED_FLOW / DISTILLATE_FLOW, rel=2e-3)
    assert pH[-1] == approx(pH[0], abs=1e-6)


@pytest.mark.slow
def test_carbon_dioxide_does_not_make_the_reboiler_acid():
    result = thermofmu.run("column", set={"start": "steady", "feed_anion": 0}, stop=1, target="native")
    assert result.metrics["reboiler_pH"] == approx(7.12, abs=0.01)


@pytest.mark.slow
def test_with_no_entrainment_an_acid_pulse_stays_below_the_feed():
    result = thermofmu.run("column_upset", set={"entrainment": 0, "start": "given"}, stop=900, target="native")
    anion = along(result, "anion")
    assert np.abs(anion[:, 202:]).max() == 0 < anion[-1, 201]
    exposed = [i for i in range(1, 20) if result[f"section_{i}.time_outside"][-1] > 0]
    assert exposed == list(range(exposed[0], 12)) and 1 < exposed[0] < 11


@pytest.mark.slow
def test_one_section_is_twenty_of_one_stage(tmp_path):
    def run(count, step):
        (tmp_path / "packing.toml").write_text(
            f"""version = 1
            connections = [["s_{{i}}.up_out", "s_{{i+1}}.up_in"], ["s_{{i+1}}.down_out", "s_{{i}}.down_in"]]
            run = {{ stop = 60, step = {step} }}
            [units.s]
            model = "column_section"
            count = {count}
            build.n_stages = {20 // count}
            set.p_foot = "25000 - 2000 * ({{i}} - 1) / {{n}}"
            set.p_head = "25000 - 2000 * {{i}} / {{n}}"
            set.x_foot = 0.5
            set.x_head = 0.5
            set.E_foot = "0.2 * ({{i}} - 1) / {{n}}"
            set.E_head = "0.2 * {{i}} / {{n}}"
            [units.s_1.set]
            up_in = {{ water = 24, NH3 = 5e-6, CO2 = 1e-6, anion = 0 }}
            [units.s_{count}.set.down_in]
            water = 24
            NH3 = 0
            CO2 = 0
            anion = 1e-6""",
            encoding="utf-8",
        )
        result = thermofmu.run(tmp_path / "packing.toml", interval=60, tolerance=1e-6, target="native")
        return np.array([result[name][-1] for name in result if ".pH[" in name])

    whole = run(1, 1)
    coarse, fine = (run(20, step) - whole for step in (0.1, 0.05))
    assert np.ptp(whole) > 1
    assert np.abs(2 * fine - coarse).max() < min(0.002, np.abs(fine).max() / 10)


@pytest.mark.slow
def test_the_hyperbolic_law_of_entrainment():
    """The anion on one stage goes up in drops and down in the liquid, in the ratio E to 1 - E."""
    values = {"E_foot": 0.01, "E_head": 0.2, "anion_start[19]": 1.0}
    for hyperbolic, E in ((False, 0.1905), (True, 1 / (100 - 95 * 19 / 20))):
        with Fmu("column_section", values | {"E_hyperbolic": hyperbolic}, target="native") as section:
            assert section["der(anion[20])"] / section["der(anion[18])"] == approx(E / (1 - E), rel=1e-3)
