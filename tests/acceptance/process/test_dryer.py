"""The web dryer against Elagin's table, stored cross-checks, and CoolProp's humid air."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

import thermofmu
from support import Fmu, table
from support.misses import known_miss

pytestmark = pytest.mark.xdist_group("dryer")
ELAGIN = {"law": "saturation_deficit", "cp_air": 1048, "cp_vapour": 1960, "T_max": 2000}
UNDRIED = 0.314  # kg in the piece of web that the table reports


@cache
def dryer(**values):
    return thermofmu.run("dryer", set=values, target="native")


def at_rest(T, Y, **more):
    with Fmu("drying_chamber", {"T_start": T, "Y_start": Y} | more) as chamber:
        return chamber.read()


def residuals(Kp):
    rows, result = table("drying_chamber_residual_moisture.csv")[3:], dryer(recirculation=Kp, **ELAGIN)
    found = np.interp([row["time_s"] for row in rows], result.time, UNDRIED * result["chamber.residual_moisture"])
    return found, np.array([row[f"residual_Kp{Kp}_kg"] for row in rows]), result.metrics


@pytest.mark.slow
@pytest.mark.parametrize(("Kp", "celsius", "ratio"), [(0, 57.3, 0.0127), (0.5, 75.5, 0.0272), (0.75, 123.4, 0.0552)])
def test_the_printed_table(Kp, celsius, ratio):
    found, printed, metrics = residuals(Kp)
    assert found == approx(printed, abs=0.010)
    assert metrics["air_temperature"] - 273.15 == approx(celsius, abs=0.1)
    assert metrics["humidity_ratio"] == approx(ratio, rel=0.005)


@pytest.mark.slow
@known_miss("up to 0.068 kg low: the table rests on inputs that are not printed, and this row was not fitted")
def test_the_printed_table_with_no_fresh_air():
    found, printed, _ = residuals(1)
    assert found == approx(printed, abs=0.010)


@pytest.mark.slow
def test_the_printed_trend_with_no_fresh_air():
    found, printed, _ = residuals(1)
    assert all(np.diff(found) > 0) and found[-1] == approx(printed[-1], abs=0.016)
    assert found == approx(printed, abs=0.07)  # the known miss does not grow


@pytest.mark.slow
def test_cross_check_with_no_fresh_air():
    found, _, metrics = residuals(1)
    assert found[[0, 2, -1]] == approx([0, 0.171, 0.298], abs=0.003)
    assert metrics["air_temperature"] - 273.15 == approx(607, abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("Kp", "celsius", "evaporation", "moisture"),
    [
        (0, [70.7, 60.1, 28.8], 0.0180, 0.614),
        (0.5, [113.1, 92.0, 38.6], 0.0310, 0.336),
        (0.75, [170.5, 133.0, 51.3], 0.0463, 0.008),
    ],
)
def test_the_wet_surface_law(Kp, celsius, evaporation, moisture):
    from CoolProp.CoolProp import HAPropsSI

    result = dryer(recirculation=Kp)
    T_in, T, T_surface = (result[name][-1] for name in ("handler.T_supply", "chamber.T", "chamber.T_surface"))
    assert np.array([T_in, T, T_surface]) - 273.15 == approx(celsius, abs=0.1)
    assert result.metrics["evaporation"] == approx(evaporation, rel=0.003)
    assert result.metrics["residual_moisture"] == approx(moisture, abs=0.001)
    assert result.metrics["specific_heat_use"] > 2.5
    assert HAPropsSI("Tdp", "T", T, "P", 1e5, "W", result.metrics["humidity_ratio"]) < T_surface < T
    profile = [result[f"chamber.moisture[{cell}]"][-1] for cell in range(1, 21)]
    assert all(np.diff([1, *profile, 0]) < 0)


@pytest.mark.slow
def test_balances():
    result = dryer(recirculation=0.75)
    assert max(result.audit[f"{name}_error"] for name in ("mass", "water", "energy")) < 1e-11
    assert result["chamber.m_web"][result.time < 120].max() == 0
    R = 287.05 + (461.5 - 287.05) * result["chamber.Y"]
    assert result["chamber.m"] * R * result["chamber.T"] == approx(1e5 * 40, rel=1e-5)


@pytest.mark.slow
def test_the_fmus_agree_with_the_coupled_equations():
    runs = [thermofmu.run("dryer", stop=300, target=target).metrics for target in ("native", "reference")]
    assert runs[0]["air_temperature"] == approx(runs[1]["air_temperature"], abs=0.1)
    assert runs[0]["residual_moisture"] == approx(runs[1]["residual_moisture"], abs=1e-3)


@pytest.mark.slow
def test_steam_dries_under_the_temperature_limit():
    result = dryer(recirculation=1)
    assert 0.99 < result["chamber.Y"].max() <= 1
    assert result["chamber.T_surface"][-1] == approx(372.76, abs=0.1)
    assert result.metrics["air_temperature"] == approx(423.15, abs=0.1)
    assert result.metrics["peak_temperature"] < 423.15 + 3
    assert result.metrics["evaporation"] == approx(1400 * (423.15 - 372.76) / 2.27e6, rel=0.003)


@pytest.mark.slow
def test_the_exit_moisture_is_controlled():
    result = dryer(target_moisture=0.2)
    assert result["chamber.residual_moisture"][result.time > 2500] == approx(0.2, abs=0.005)
    assert result.metrics["heater_energy"] < 0.9 * dryer(recirculation=0.75).metrics["heater_energy"]


@pytest.mark.parametrize(("celsius", "ratio", "wet_bulb"), [(70, 0.01, 29.61), (120, 0.055, 49.93)])
def test_the_wet_bulb(celsius, ratio, wet_bulb):
    assert at_rest(celsius + 273.15, ratio / (1 + ratio))["T_surface"] - 273.15 == approx(wet_bulb, abs=0.3)


def test_the_enthalpy():
    from CoolProp.CoolProp import HAPropsSI

    for T, ratio in ((343.15, 0.01), (393.15, 0.055), (423.15, 0.055)):
        found = at_rest(T, ratio / (1 + ratio))["supply.h"] * (1 + ratio)
        assert found == approx(HAPropsSI("H", "T", T, "P", 1e5, "W", ratio), rel=5e-3)


def test_nothing_evaporates_into_saturated_air():
    with Fmu("drying_chamber", {"T_start": 293.15, "Y_start": 0.0148}) as chamber:
        chamber.step(60.0)
        assert chamber["supersaturated"] and chamber["m_web"] > 2 and chamber["water_evaporated"] == 0


def test_the_limits_of_the_surface_temperature():
    assert at_rest(450.0, 1.0)["T_surface"] == approx(372.756, abs=0.001)
    assert 255 < at_rest(263.15, 5e-4)["T_surface"] < 263.15


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(0, 5), st.floats(0, 1), st.floats(1e-3, 0.2), st.floats(20, 300)), max_size=4))
def test_water_is_conserved_through_any_changes(changes):
    with Fmu("drying_chamber") as chamber:
        water = chamber["m_vapour"]
        for mdot, Y, feed, residence in changes:
            supply = {"supply.mdot": mdot, "supply.mdot_vapour": mdot * Y, "supply.Hdot": mdot * (2e5 + 2.7e6 * Y)}
            chamber.set(supply | {"water_feed": feed, "residence_time": residence}).step(30.0)
            water += 30 * (mdot * Y + chamber["water_flow_web"] - chamber["mdot_vapour_exhaust"])
            assert min(chamber[f"m_cell[{cell}]"] for cell in range(1, 21)) > -1e-7
        assert chamber["m_vapour"] + chamber["m_web"] == approx(water, rel=1e-10)


def test_the_controller_integrates_and_does_not_wind_up():
    with Fmu("pi_controller", {"gain": 2.0, "setpoint": 1.0, "measured": 0.9}) as controller:
        assert controller.step(10.0)["output"] == approx(2 * 0.1 * (1 + 5 / 10))
        assert controller.step(1000.0, 2)["output"] == approx(1.0) and controller["limited"]
        assert controller.set({"measured": 1.1}).step(1e-3)["output"] == approx(0.8, abs=1e-4)
        assert not controller["limited"] and math.isclose(controller["reset"], 1.0, abs_tol=1e-4)
