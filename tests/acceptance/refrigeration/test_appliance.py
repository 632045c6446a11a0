"""The refrigerator as it is used, tested, designed and calibrated."""

from functools import cache

import numpy as np
import pandas
import pytest
from CoolProp.CoolProp import HAPropsSI

import thermofmu
from support import ROOT, Fmu, manual
from thermofmu.cli.main import main
from thermofmu.physics.thermal.frost import saturated_humidity

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("appliance")]
KHSHV_8 = {"compressor.V_d": 5.8e-6, "compressor.n": 48, "compressor.P0": 75}


@cache
def run(name, **options):
    result = thermofmu.run(name, target="native", **options)
    assert max(balance["error"] for balance in result.audit["balances"].values()) < 1e-10
    return result


@pytest.mark.parametrize(("T", "share"), [(298.15, 0.6), (277.15, 1), (255.15, 1)])
def test_humidity_against_coolprop(T, share):
    assert saturated_humidity(T, share) == pytest.approx(HAPropsSI("W", "T", T, "P", 101325, "R", share), rel=0.015)


def test_a_door_costs_one_filling_of_air_and_then_the_convection():
    with Fmu("door", {"water_drains": False, "Vdot_gasket": 0, "open": True}, target="native") as door:
        x, heat = door.step(60)["x"], door.step(1)["load"]
        assert x > 0.9 and heat == pytest.approx(8 * x * 21, rel=1e-4)
        assert door.set({"open": False}).step(1000)["load"] * 1000 == pytest.approx(
            x * 0.18 * 1.25 * 1006 * 21, rel=1e-4
        )


def test_door_openings_cost_energy():
    used, shut = run("refrigerator_doors").metrics, run("refrigerator").metrics
    assert 3 < used["door_load"] < 12
    more = used["energy_per_day"] / shut["energy_per_day"] - 1
    assert 0.5 * used["door_load"] / shut["heat_leak"] < more < 3 * used["door_load"] / shut["heat_leak"]


def test_food_gives_up_its_heat_and_its_latent_heat():
    result = run("refrigerator_food")
    assert result.metrics["food_heat"] == pytest.approx(5 * 3.7 * (298.15 - result["food.T"][-1]), rel=1e-6)
    lag = 5 * 3700 / 2
    assert result.metrics["cooling_time"] == pytest.approx(lag * np.log((25 - 4.4) / (10 - 4.4)), rel=0.1)
    with Fmu("food", {"T_compartment": 255.15}, target="native") as food:
        heat = food.step(1e6)["load"] * 1e6
    assert heat == pytest.approx(5 * (3700 * 26 + 0.75 * 333.5e3 + 1900 * 17), rel=1e-4)


def test_frost_grows_and_each_defrost_clears_it():
    result = run("refrigerator_frost", stop="36h")
    frost, heating = result["frost.m"], result["defrost.phase"] == 1
    ends = np.flatnonzero(heating[:-1] & ~heating[1:])
    assert len(ends) == result.metrics["defrosts"] >= 2
    assert frost.max() > 0.05 and (frost[ends] < 1e-3).all() and not result["compressor.P_el"][heating].any()
    melting = result.metrics["water_drained"] * 333.5 / 3600
    assert 0.05 < melting / result.metrics["defrost_energy"] < 1


def test_a_bare_plate_is_the_stock_evaporator():
    options = {"set": {"humidity": 0, "door.UA": 0.1, "door.V": 0.005, "door.Vdot_gasket": 0}, "stop": "6h"}
    bare = thermofmu.run("refrigerator_frost", target="native", **options).metrics
    assert bare["energy_per_day"] == pytest.approx(run("refrigerator").metrics["energy_per_day"], rel=0.01)


def test_no_stop_is_shorter_than_the_minimum():
    assert run("refrigerator_oka6m", stop="5h").metrics["period"] < 750
    cycles = run("refrigerator_min_off", stop="5h").summary["cycles"]
    assert set(np.subtract(cycles["rises"], cycles["falls"][: len(cycles["rises"])])) == {600}


def test_a_variable_speed_pulls_down_sooner_and_uses_less():
    variable, fixed = run("refrigerator_variable_speed"), run("refrigerator")
    assert variable["controller.output"].max() == pytest.approx(1.3) and variable.metrics["running_speed"] < 0.7
    assert variable.metrics["energy_per_day"] < fixed.metrics["energy_per_day"]
    reached = [result.time[result["cabinet.T_f"] < 283.15][0] for result in (variable, fixed)]
    assert reached[0] < reached[1]


def test_the_energy_test_interpolates_to_what_a_run_at_that_setting_gives(tmp_path):
    summary = thermofmu.energy_test("refrigerator", out=tmp_path).summary
    for test in summary["tests"]:
        settings = {"T_amb": test["ambient"], "thermostat.shift": test["setting"]}
        direct = thermofmu.run("refrigerator", set=settings, until_settled=True, stop="3d", target="native").metrics
        assert direct["energy_per_day"] == pytest.approx(test["energy_per_day"], rel=0.003)
        margins = [target - direct[name] for name, target in summary["targets"].items()]
        assert min(margins) == pytest.approx(0, abs=0.15)
    assert summary["annual_energy"] == pytest.approx(182.5 * sum(test["energy_per_day"] for test in summary["tests"]))


def test_the_best_capillary_and_charge_of_the_oka6m(tmp_path):
    """Elagin (2020), ch. 12, finds 2.0 m for the KhShV-8, and recommends 90 to 100 g."""
    options = {"minimise": "energy_per_day", "until_settled": 0.01, "out": tmp_path}
    length = thermofmu.optimise("refrigerator_oka6m", {"capillary.length": "1.2:3.2"}, set=KHSHV_8, **options)
    assert 1.6 < length.values["capillary.length"] < 2.4
    charge = thermofmu.optimise("refrigerator_oka6m", {"charge": "60g:150g"}, **options)
    assert 0.085 < charge.values["charge"] < 0.115


def test_least_energy_at_a_given_freezer_temperature(tmp_path):
    vary, limit = {"charge": "45g:65g", "capillary.length": "1.5:5"}, "freezer_temperature <= -18degC"
    options = {"minimise": "energy_per_day", "subject_to": limit, "until_settled": True, "max_runs": 30}
    found = thermofmu.optimise("refrigerator", vary, out=tmp_path, **options).summary["metrics"]
    assert found["freezer_temperature"]["value"] == pytest.approx(255.15, abs=0.1)
    assert found["energy_per_day"]["value"] < run("refrigerator").metrics["energy_per_day"]


def test_a_fit_to_part_of_a_catalogue_predicts_the_rest(tmp_path, monkeypatch):
    """By the command that the manual gives."""
    steps = manual.steps((ROOT / "docs" / "studies.md").read_text(encoding="utf-8"))
    (command,) = (step.text for step in steps if step.text.startswith("thermofmu fit compressor_rating"))
    monkeypatch.chdir(ROOT)
    assert main([*command.split()[1:], "--out", str(tmp_path)]) == 0
    predicted = pandas.read_csv(tmp_path / "residuals.csv").query("fitted == 0")
    assert len(predicted) == 5 and (abs(predicted["residual"] / predicted["measured"]) < 0.011).all()
