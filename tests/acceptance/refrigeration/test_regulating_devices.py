"""The expansion devices in machines: the valve's bench, the solenoid tube in the refrigerator, and the reservoir."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import thermofmu
from support import Fmu
from support.capillary_march import enthalpy
from support.expansion_rig import Rig

DEVICES = ("capillary", "switched_capillary", "expansion_valve")
ENDS = 5.5e5, enthalpy("R600a", 5.5e5, "subcooling_K", 3), 0.6e5


def scenario(folder, text):
    path = folder / "scenario.toml"
    path.write_text(f"version = 1\n{text}", encoding="utf-8")
    return path


def assert_closed(result):
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11


@pytest.mark.parametrize("target", ["native", "reference"])
@pytest.mark.parametrize(
    ("settings", "p", "superheat", "opening", "mdot"),
    [
        ({}, 331.7e3, 4.5, 0.522, 19.53e-3),
        ({"dp_evap": 30e3}, 332.4e3, 4.8, 0.523, 19.57e-3),
        ({"dp_evap": 30e3, "valve.external": False}, 331.7e3, 7.2, 0.522, 19.53e-3),
    ],
    ids=["no drop", "external", "internal"],
)
def test_steady_bench(target, settings, p, superheat, opening, mdot):
    result = thermofmu.run("txv_bench", set=settings, target=target, interval=10)
    assert result.metrics["evaporating_pressure"] == approx(p, rel=0.003)
    assert result.metrics["superheat"] == approx(superheat, abs=0.05)
    assert result.metrics["opening"] == approx(opening, abs=0.002)
    assert result.metrics["mass_flow"] == approx(mdot, rel=0.003)
    assert abs(result.metrics["imbalance"]) < 1e-4
    assert_closed(result)


def test_the_start_converges_on_the_coupled_solution():
    coupled = thermofmu.run("txv_bench", stop=60, target="reference")
    default, fine = (thermofmu.run("txv_bench", stop=60, step=step) for step in (0.1, 0.02))
    later = coupled.time >= 2
    assert default["evaporator.p"][later] == approx(coupled["evaporator.p"][later], rel=0.003)
    errors = [
        np.abs(run["evaporator.superheat"] - coupled["evaporator.superheat"])[later].max() for run in (default, fine)
    ]
    assert errors[1] < min(0.2, errors[0] / 3)


def test_the_bench_does_not_hunt_with_a_slow_bulb_and_a_narrow_band():
    result = thermofmu.run("txv_bench", set={"valve.tau_bulb": 30, "valve.dp_band": 5e3}, stop=400)
    assert np.ptp(result["valve.opening"][result.time > 350]) < 1e-3
    assert 0.4 < result.metrics["opening"] < 0.6


def test_the_pressure_limit_starves_a_hot_coil():
    free, limited = (
        thermofmu.run("txv_bench", set={"T_air": "45degC", **more}).metrics for more in ({}, {"valve.p_mop": "4bar"})
    )
    assert limited["evaporating_pressure"] == approx(4e5 - 35e3 - 40e3 * limited["opening"], rel=1e-5)
    assert free["evaporating_pressure"] > 4e5
    assert limited["superheat"] > free["superheat"] + 5


def test_a_shut_valve_pumps_the_bench_down_to_its_cutout():
    result = thermofmu.run("txv_bench", set={"valve.A_max": 0}, stop=30)
    assert result.metrics["evaporating_pressure"] == approx(1e4, rel=0.01)
    assert_closed(result)


def test_the_solenoid_switches_between_two_plain_tubes():
    with Rig("switched_capillary", fluid="R600a") as switched, Rig("capillary", fluid="R600a") as plain:
        short, long = plain.at(*ENDS, length=3.0), plain.at(*ENDS, length=5.0)
        assert switched.at(*ENDS) == approx(short, rel=1e-9)
        assert switched.set({"valve_open": False}).step(1.0)["inlet.mdot"] == approx(long["mdot"], rel=1e-9)
        assert switched.set({"valve_open": True}).step(1.0)["inlet.mdot"] == approx(short["mdot"], rel=1e-9)
    assert long["mdot"] < 0.8 * short["mdot"]


@pytest.mark.parametrize(("valve_open", "length"), [("true", 3.0), ("false", 5.0)])
def test_the_solenoid_tube_replaces_the_refrigerators(tmp_path, valve_open, length):
    swap = f'[units.capillary]\nmodel = "switched_capillary"\nset = {{ valve_open = {valve_open} }}'
    switched = thermofmu.run(scenario(tmp_path, f'extends = "refrigerator"\n{swap}'), stop=900)
    plain = thermofmu.run("refrigerator", set={"capillary.length": length}, stop=900)
    for name in ("capillary.outlet.mdot", "condenser.p", "cabinet.T_z"):
        assert switched[name] == approx(plain[name], rel=1e-4)
    assert_closed(switched)


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("p_low", [1e5, 8e5, 12e5], ids=["forward", "equal", "reverse"])
def test_each_device_fits_one_wiring_and_makes_entropy(tmp_path, device, p_low):
    text = f"""
        connections = [["high.outlet", "device.inlet"], ["device.outlet", "low.inlet"]]
        run = {{ stop = 10, step = 1 }}
        [units]
        high = {{ model = "reservoir", build.given = "quality", set = {{ p = 8e5, x = 0.1 }} }}
        low = {{ model = "reservoir", build.given = "quality", set = {{ p = {p_low}, x = 0.9 }} }}
        device = {{ model = "{device}", build.fluid = "R134a" }}
    """
    result = thermofmu.run(
        scenario(tmp_path, text), set={"device.T_outlet": 330} if "valve" in device else {}, target="python"
    )
    m, H = result["high.m_supplied"][-1], result["high.H_supplied"][-1]
    assert np.sign(m) == np.sign(8e5 - p_low)
    assert (m, H) == approx((10 * result["device.inlet.mdot"][-1], 10 * result["device.inlet.Hdot"][-1]))
    assert (result["low.m_supplied"][-1], result["low.H_supplied"][-1]) == approx((-m, -H))
    assert_closed(result)
    if m:
        s_high, s_low = (PropsSI("S", "P", p, "H", H / m, "R134a") for p in (8e5, p_low))
        assert m * (s_low - s_high) > 0


@pytest.mark.parametrize(
    ("given", "values", "h"),
    [
        ("temperature", {"T": 350.0}, PropsSI("H", "P", 8e5, "T", 350, "R134a")),
        ("subcooling", {"subcooling": 7.0}, enthalpy("R134a", 8e5, "subcooling_K", 7)),
        ("subcooling", {"subcooling": 0.0}, enthalpy("R134a", 8e5, "quality", 0)),
        ("superheat", {"superheat": 7.0}, enthalpy("R134a", 8e5, "superheat_K", 7)),
        ("superheat", {"superheat": 0.0}, enthalpy("R134a", 8e5, "quality", 1)),
        ("quality", {"x": 0.3}, enthalpy("R134a", 8e5, "quality", 0.3)),
    ],
)
def test_a_reservoir_holds_its_state_whatever_flows(given, values, h):
    with Fmu("reservoir", {"p": 8e5, **values}, target="python", fluid="R134a", given=given) as reservoir:
        outputs = reservoir.set({"inlet.mdot": 2.0, "inlet.Hdot": 1e6, "outlet.mdot": 0.5}).step(1.0, 4).read()
    assert outputs["inlet.p"] == outputs["outlet.p"] == 8e5
    assert outputs["inlet.h"] == outputs["outlet.h"] == approx(h, abs=10)
    assert outputs["T_fluid"] == approx(PropsSI("T", "P", 8e5, "H", h, "R134a"), abs=0.02)
    assert (outputs["m_supplied"], outputs["H_supplied"]) == approx((-6.0, -4e6))
