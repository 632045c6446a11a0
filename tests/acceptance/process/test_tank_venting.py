"""The vented tank against the thesis, stored cross-checks, closed forms and NASA's tests."""

import math
from functools import cache, partial

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, settings, strategies as st
from pytest import approx
from scipy.special import erfcx

import thermofmu
from support import TESTS, Fmu, table
from support.misses import with_misses
from thermofmu.fluids import get_fluid
from thermofmu.fluids.coolprop import CoolPropSource
from thermofmu.fluids.martin_hou_r11 import MartinHouR11
from thermofmu.fluids.volatile import volatile

pytestmark = pytest.mark.xdist_group("tank_venting")
RUNS = table("tank_venting_drop_tower.csv")
legacy_fmu = partial(Fmu, TESTS / "units" / "legacy_tank.py", target="python")


def tank_fmu(values=None, tolerance=None, **variant):
    """A variant runs too briefly to repay the compiler."""
    return Fmu("vented_tank", values, tolerance=tolerance, target="python" if variant else "native", **variant)


def printed(column):
    return [run[f"p_end_{column} [Pa]"] / 1e3 for run in RUNS]


def geometry(run):
    names = {"volume": "V_ullage [m3]", "nozzle_diameter": "d_nozzle [m]", "discharge_coefficient": "Cd [-]"}
    return {name: run[column] for name, column in names.items()} | {"T_start": run["T0 [K]"]}


def vent(tank, run, rows=60, **nozzle_values):
    """Couples a tank to the nozzle for 3 s. Returns its outputs and the vent flow at the end of each row."""
    values = {"diameter": run["d_nozzle [m]"], "discharge_coefficient": run["Cd [-]"]} | nozzle_values
    history, step = [], 0.005
    with tank, Fmu("vent_nozzle", values, fluid="R11") as nozzle:
        before = None
        for _ in range(rows):
            for _ in range(round(3 / rows / step)):
                # The tank's state is extrapolated to the middle of the step, which allows long steps.
                now = {f"inlet.{name}": tank[f"outlet.{name}"] for name in ("p", "h", "T", "cv")}
                nozzle.set({name: 1.5 * value - 0.5 * (before or now)[name] for name, value in now.items()}).step(step)
                tank.set({"outlet.mdot": nozzle["mdot"], "outlet.Hdot": nozzle["Hdot"]}).step(step)
                before = now
            history.append(tank.read())
    return history


@cache
def final_pressures(make=tank_fmu, **structure):
    tanks = ((make({"V": run["V_ullage [m3]"], "T_start": run["T0 [K]"]}, **structure), run) for run in RUNS)
    return np.array([vent(tank, run, rows=1)[-1]["p"] / 1e3 for tank, run in tanks])


def draw(tank, mdot, step, count):
    """Takes a set flow, and yields after each step."""
    for _ in range(count):
        yield tank.set({"outlet.mdot": mdot, "outlet.Hdot": mdot * tank["h"]}).step(step)


@pytest.fixture(scope="module")
def run_4():
    return thermofmu.run("tank_venting")


def test_run_4(run_4):
    rows = np.searchsorted(run_4.time, np.array([0.5, 1, 2, 3]) - 1e-9)
    assert run_4["tank.p"][rows] == approx([79030, 64820, 47180, 37210], abs=20)
    assert run_4["tank.mdot_evaporated"][rows] == approx([0.101e-3, 0.124e-3, 0.137e-3, 0.136e-3], rel=0.005)
    assert [run_4["tank.T"][-1], run_4["tank.T_surface"][-1]] == approx([267.2, 271.4], abs=0.1)
    assert run_4.metrics["final_pressure"] == approx(37210, abs=20)


def test_balances(run_4):
    assert max(run_4.audit["mass_error"], run_4.audit["energy_error"]) < 1e-12
    whole = run_4["tank.m"] + run_4["tank.m_liquid"] + run_4["nozzle.m_vented"]
    assert whole == approx(whole[0], rel=1e-10)
    ends = [get_fluid("R11").saturation(p) for p in run_4["tank.p"]]
    evaporated, vented = -run_4["tank.m_liquid"], run_4["nozzle.m_vented"]
    latent = np.trapezoid([vapour.h - liquid.h for liquid, vapour in ends], evaporated)
    assert latent == approx(run_4["tank.heat_drawn"][-1], rel=1e-5)
    carried = np.trapezoid([vapour.h for _, vapour in ends], evaporated) - np.trapezoid(run_4["tank.h"], vented)
    assert carried == approx(run_4["tank.U"][-1] - run_4["tank.U"][0], rel=1e-4)


@cache
def five_runs():
    """The scenario's final pressures in kPa."""
    results = (thermofmu.run("tank_venting", set=geometry(run), target="native") for run in RUNS)
    return np.array([result.metrics["final_pressure"] / 1e3 for result in results])


#: By how many kPa the model ends below each of NASA's tests.
GAPS = {1: 0.9, 2: 6.5, 3: 14.6, 4: 16.6, 5: 20.8}
MISSES = {run: f"{GAPS[run]} kPa low: nothing evaporates from the film on the wall" for run in (2, 3, 4, 5)}


@pytest.mark.slow
@pytest.mark.parametrize("run", with_misses(GAPS, MISSES))
def test_the_measured_pressure(run):
    assert five_runs()[run - 1] == approx(printed("measured")[run - 1], rel=0.05)


@pytest.mark.slow
def test_the_gaps_to_the_measured_pressures_do_not_grow():
    assert (abs(five_runs() - printed("measured")) < np.array([*GAPS.values()]) + 0.15).all()
    assert all(final_pressures(interface="none") < five_runs())


@pytest.mark.slow
def test_cross_check_of_the_five_runs():
    assert five_runs() == approx([85.30, 63.75, 46.10, 37.21, 20.57], abs=0.02)
    assert five_runs() == approx(printed("duhamel_model"), abs=1.2)


@pytest.mark.slow
def test_the_fmus_agree_with_reference(run_4):
    reference = thermofmu.run("tank_venting", target="reference", tolerance=1e-6)
    assert run_4.metrics["final_pressure"] == approx(reference.metrics["final_pressure"], rel=5e-4)


@pytest.mark.slow
def test_the_five_runs_with_the_equation_of_the_thesis():
    found = final_pressures(properties="martin_hou")
    assert found == approx([85.01, 63.54, 45.97, 37.07, 20.50], abs=0.02)
    assert found == approx(printed("duhamel_model"), abs=1.2)


@pytest.mark.slow
def test_without_evaporation_the_vapour_is_isentropic():
    assert final_pressures(interface="none") == approx([82.42, 53.13, 30.76, 19.53, 4.80], abs=0.02)
    history, source = vent(tank_fmu(interface="none"), RUNS[4]), CoolPropSource("R11")
    entropies = [source.point(row["rho"], row["T"]).s for row in history]
    assert entropies == approx([entropies[0]] * len(history), abs=0.002)
    assert history[-1]["vapour_superheat"] < -20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("properties", "kPa", "share", "kelvin"), [("martin_hou", 0.1, 1e-3, 0.03), ("coolprop", 0.4, 4e-3, 0.1)]
)
def test_the_printout_with_its_slip(properties, kPa, share, kelvin):
    assert final_pressures(legacy_fmu, properties=properties) == approx(printed("no_evaporation_model"), abs=kPa)
    tank = legacy_fmu({"V": 1.929898e-4, "T_start": 295.411, "m_start": 1.075132e-3}, properties=properties)
    for found, row in zip(vent(tank, RUNS[4]), table("tank_venting_printed_trace.csv"), strict=True):
        assert found["p"] == approx(row["p [Pa]"], rel=share)
        if row["T_vapour [K]"]:
            assert found["m"] == approx(row["m_vapour [kg]"], rel=share)
            assert found["T"] == approx(row["T_vapour [K]"], abs=kelvin)


@pytest.mark.slow
@pytest.mark.parametrize("run", with_misses(GAPS, {5: "16.1 against 13.1 kPa; the cause is not known"}))
def test_the_earlier_model(run):
    row = RUNS[run - 1]
    values = {"V": row["V_ullage [m3]"], "T_start": get_fluid("R11").px(row["p0_listed [Pa]"], 1.0).T}
    found = vent(tank_fmu(values, interface="step"), row, rows=1)[-1]["p"]
    assert found == approx(row["p_end_earlier_model [Pa]"], abs=1e3)


@pytest.mark.slow
def test_properties_at_the_surface_raise_the_pressure_a_little():
    plain, local = (vent(tank_fmu({"surface_properties": on}), RUNS[3], 1)[-1]["p"] for on in (False, True))
    assert 100 < local - plain < 900


def test_the_r11_of_the_thesis():
    r11 = MartinHouR11()
    surface = r11.surface(101325.0)
    assert approx(296.97, abs=0.005) == surface.T
    assert [surface.latent, *r11.liquid(surface.T)] == approx([180.3e3, 1478.8, 0.0867, 867], rel=1e-3)
    gas = r11.gas(1 / 0.17248, 296.4)
    assert (gas.p, gas.cv) == (approx(1e5, rel=1e-4), approx(514, rel=5e-3))
    assert (r11.gas(1 / 0.17248, 296.41).u - gas.u) / 0.01 == approx(gas.cv, rel=1e-4)


def test_a_closed_valve_changes_nothing():
    history = vent(tank_fmu(), RUNS[3], rows=2, opening=0.0)
    assert history[-1]["p"] == approx(get_fluid("R11").dew_pressure(296.5), rel=1e-6)
    assert abs(history[-1]["heat_drawn"]) < 1e-6


def test_the_pressure_recovers_after_closing_and_never_passes_saturation():
    with tank_fmu() as tank:
        p_start = tank["p"]
        lowest = min(tank["p"] for _ in draw(tank, 4e-4, 0.01, 100))
        recovery = [lowest, *(tank["p"] for step in np.geomspace(1e-3, 300, 60) for _ in draw(tank, 0.0, step, 1))]
        assert tank["layer_too_deep"]
    assert all(np.diff(recovery) > 0)
    assert p_start - 0.1 * (p_start - lowest) < recovery[-1] < p_start


def test_a_rise_of_pressure_condenses_vapour():
    with tank_fmu() as tank:
        tank.set({"inlet.mdot": 1e-4, "inlet.Hdot": 1e-4 * tank["h"]}).step(0.5)
        assert tank["mdot_evaporated"] < 0 and tank["m_liquid"] > 0.15


def test_the_closed_form_for_a_constant_outflow():
    fluid, mdot = get_fluid("R11"), 1e-7
    liquid, vapour = fluid.Tx(296.5, 0.0), fluid.Tx(296.5, 1.0)
    latent, effusivity = vapour.h - liquid.h, math.sqrt(math.prod(volatile(fluid).liquid(296.5)))
    assert effusivity == approx(338, rel=0.005)
    dp_dm = fluid.pT(vapour.p, 296.501).a ** 2 / 1.93e-4
    rate = (5.568e-3 * effusivity / latent * 296.5 * (vapour.v - liquid.v) / latent * dp_dm) ** 2
    with tank_fmu(tolerance=1e-9) as tank:
        found = [tank["der(m)"] / mdot + 1 for _ in draw(tank, mdot, 0.1 / rate, 20)]
    assert found == approx(1 - erfcx(np.sqrt(0.1 * np.arange(1, 21))), abs=2e-3)
    assert found[9] == approx(0.572, abs=2e-3)


def test_the_state_does_not_grow():
    with tank_fmu() as tank:
        sizes = []
        for _ in draw(tank, 1e-6, 1.0, 100):
            state = tank.slave.getFMUstate()
            sizes.append(len(tank.slave.serializeFMUstate(state)))
            tank.slave.freeFMUstate(state)
    assert max(sizes) < 1.1 * sizes[0]  # numbers stored as text differ in length


@pytest.mark.slow
def test_the_solid_after_a_step_of_its_surface():
    values = {"A": 1.0, "k": 1.0, "rho": 1.0, "c": 1.0, "T_start": 301.0, "surface.T": 300.0}
    with Fmu("semi_infinite_solid", values, tolerance=1e-11) as solid:
        for t in np.geomspace(1e-4, 1e4, 25):
            solid.step(t - solid.time)
            assert -solid["der(E)"] == approx(1 / math.sqrt(math.pi * t), rel=2e-4)
            assert -solid["E"] == approx(2 * math.sqrt(t / math.pi), rel=2e-5)  # also the flux under a ramp


@pytest.mark.slow
@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(1e-3, 10), st.floats(-20, 20)), min_size=1, max_size=8))
def test_the_lags_equal_the_sum_over_the_whole_history(changes):
    jumps = []
    with Fmu("semi_infinite_solid", {"A": 1.0, "k": 1.0, "rho": 1.0, "c": 1.0, "surface.T": 296.5}) as solid:
        for duration, fall in changes:
            jumps.append((solid.time, fall))
            solid.set({"surface.T": solid["surface.T"] - fall}).step(duration)
        terms = [2 * fall * math.sqrt((solid.time - t) / math.pi) for t, fall in jumps]
        assert -solid["E"] == approx(sum(terms), abs=1e-4 * sum(map(abs, terms)) + 1e-6)


def test_the_nozzle_choked_subsonic_and_reversed():
    p, T, cv, R = 2e5, 320.0, 550.0, get_fluid("R11").R
    k, area = 1 + R / cv, 0.875 * math.pi / 4 * 1.32e-3**2
    with Fmu("vent_nozzle", {"inlet.p": p, "inlet.T": T, "inlet.cv": cv}, fluid="R11") as nozzle:
        choked = area * p * math.sqrt(k / (R * T)) * (2 / (k + 1)) ** ((k + 1) / (2 * (k - 1)))
        assert nozzle["choked"] and nozzle["mdot"] == approx(choked, rel=1e-6)
        subsonic = area * p * math.sqrt(2 * k / ((k - 1) * R * T) * (0.8 ** (2 / k) - 0.8 ** ((k + 1) / k)))
        assert nozzle.set({"p_back": 0.8 * p}).step(1.0)["mdot"] == approx(subsonic, rel=1e-6)
        assert not nozzle["choked"]
        assert nozzle.set({"p_back": 2 * p}).step(1.0)["mdot"] == 0


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"m_liquid_start": 1e-5}, "the liquid has run out"),
        ({"T_start": 170.0, "area_factor": 0.0}, "lowest pressure of the liquid"),
    ],
)
def test_it_stops_where_the_model_ends(values, message):
    with tank_fmu(values) as tank, pytest.raises(FMICallException):
        list(draw(tank, 0.3 * tank["m"], 0.1, 30))
    assert message in "".join(tank.messages)
