"""The three refrigerators, run from their built FMUs.

"Measured" is Elagin (2020), table 12.2. The cross-checks hold the code to stored values of another program
for the same equations. They say nothing of the physics, and must be renewed when an equation changes.
"""

import itertools
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import thermofmu
from support import ROOT, table
from support.misses import known_miss, with_misses

MACHINES = {"R600a": "refrigerator", "R134a": "refrigerator_r134a", "R12": "refrigerator_oka6m"}
SETTLED_BY = {"R600a": "6h", "R134a": "6h", "R12": "5h"}
DESIGN = {"R600a": (0.055, 3.0), "R134a": (0.125, 3.3), "R12": (0.106, 2.8)}  # charge and capillary length
KHSHV_8 = {"compressor.V_d": 5.8e-6, "compressor.n": 48, "compressor.P0": 75}
LONG_CONDENSER = {
    f"condenser.{name}": value
    for name, value in {"V": 0.154e-3, "C": 1155, "UA_air": 14.1, "UA_wet": 128, "UA_dry": 12.8}.items()
}
#: Rounding over a day's 86,400 steps walks about sqrt(steps) * eps = 7e-14, by a path that differs between processors.
ROUNDING = 1e-12
#: The rows of a result have twelve digits.
RECORDED = 1e-11
slow = pytest.mark.slow


@cache
def _run(fluid, settings, options):
    usual = {"stop": SETTLED_BY[fluid], "target": "native"}
    return thermofmu.run(MACHINES[fluid], set=dict(settings), **usual | dict(options))


def run(fluid, settings=None, **options):
    return _run(fluid, tuple((settings or {}).items()), tuple(options.items()))


def power_share_energy(result):
    return [result.metrics[name] for name in ("running_power", "run_fraction", "energy_per_day")]


def oka(compressor, length, more=None):
    return run("R12", {**(KHSHV_8 if compressor == "KhShV-8" else {}), "capillary.length": length, **(more or {})})


def switching_times(result):
    return np.sort(result.summary["cycles"]["rises"] + result.summary["cycles"]["falls"])


def charge(result):
    parts = ("condenser.m", "evaporator.m_1", "evaporator.m_2", "crankcase.m", "crankcase.m_dissolved")
    return sum(result[name] for name in parts)


MEASURED = [
    row
    for row in table("refrigerator_oka6m_energy.csv")
    if row["kind"] == "measured" and row["compressor"] != "KhShV-8B"
]


@pytest.mark.xdist_group("table 12.2")
class TestTable12_2:
    @pytest.mark.parametrize("row", MEASURED, ids=lambda row: f"{row['compressor']} {row['L_capillary_m']} m")
    def test_measured(self, row):
        result = oka(row["compressor"], row["L_capillary_m"])
        measured = [row[name] for name in ("P_running_W", "run_fraction", "E_kWh_per_day")]
        assert power_share_energy(result) == pytest.approx(measured, rel=0.027)
        assert result.metrics["heat_leak"] == pytest.approx(row["Q0_W"], rel=0.02)

    @pytest.mark.parametrize(
        ("compressor", "length", "more", "check"),
        [
            ("KKh-0.125", 2.8, None, (138.3, 0.418, 1.386)),
            ("KhShV-8", 2.8, None, (172.6, 0.347, 1.437)),
            ("KhShV-8", 2.4, None, (173.8, 0.340, 1.418)),
            ("KhShV-8", 2.0, None, (174.8, 0.334, 1.403)),
            ("KhShV-8", 1.6, None, (175.8, 0.333, 1.407)),
            ("KhShV-8", 2.0, LONG_CONDENSER, (169.2, 0.337, 1.370)),
        ],
    )
    def test_cross_check(self, compressor, length, more, check):
        assert power_share_energy(oka(compressor, length, more)) == pytest.approx(check, rel=0.005)

    def test_trends(self):
        serial, short, cooled = (
            oka("KhShV-8", *case).metrics["energy_per_day"] for case in ((2.8,), (2.0,), (2.0, LONG_CONDENSER))
        )
        assert short < serial
        assert 0.01 < 1 - cooled / short < 0.04


@slow
def test_the_best_charge_lies_between_85_and_115_g():
    check = {60: 1.555, 80: 1.431, 95: 1.390, 106: 1.386, 119: 1.429, 150: 1.680}
    energy = {grams: run("R12", {"charge": grams / 1000}).metrics["energy_per_day"] for grams in check}
    assert energy == pytest.approx(check, rel=0.01)
    assert 85 < min(energy, key=energy.get) < 115
    assert min(energy[60], energy[150]) > 1.08 * min(energy.values())


CYCLING = {
    "R12": (291e3, 0.60, 33.6, 11.7, (138.3, 0.418, 1.386), (-12.2, 4.9)),
    "R600a": (201e3, 0.78, 95.7, 45.7, (80.8, 0.380, 0.736), (-17.9, 4.4)),
    "R134a": (414e3, 0.63, 97.9, 45.7, (93.2, 0.379, 0.848), (-17.5, 4.3)),
}
EACH = [pytest.param(fluid, marks=pytest.mark.xdist_group(fluid)) for fluid in MACHINES]


@pytest.mark.parametrize("fluid", EACH)
def test_cycling(fluid):
    standing, dissolved, pull_down, period, powers, temperatures = CYCLING[fluid]
    result = run(fluid)
    metrics = result.metrics
    assert result.summary["cycles"]["settled"]
    assert metrics["standing_pressure"] == pytest.approx(standing, rel=0.005)
    assert result["crankcase.m_dissolved"][0] / DESIGN[fluid][0] == pytest.approx(dissolved, abs=0.01)
    assert [metrics["pull_down_time"], metrics["period"]] == pytest.approx([60 * pull_down, 60 * period], rel=0.01)
    assert power_share_energy(result) == pytest.approx(powers, rel=0.005)
    mean = [metrics[f"{name}_temperature"] - 273.15 for name in ("freezer", "fresh_food")]
    assert mean == pytest.approx(temperatures, abs=0.2)


def pull_down_rows(fluid):
    return [row for row in table("refrigerator_pulldown_calculated.csv") if row["set"] == fluid]


@pytest.mark.parametrize("fluid", EACH)
def test_pull_down_history(fluid):
    rows = pull_down_rows(fluid)
    room = {"T_amb": rows[0]["T_amb_K"]}
    result = run(fluid) if room["T_amb"] == 298.15 else run(fluid, room, stop="1h")
    cut_out = result.metrics["pull_down_time"]
    assert cut_out == pytest.approx(rows[-1]["t_s"], rel=0.005)
    assert_history(fluid, result, [*rows[:-1], rows[-1] | {"t_s": cut_out}])


def shell_pressure_error_at_10_s(fluid, **options):
    (row,) = (row for row in pull_down_rows(fluid) if row["t_s"] == 10)
    return run(fluid, {"T_amb": row["T_amb_K"]}, stop=10, **options)["crankcase.p"][-1] / row["p_shell_Pa"] - 1


LATE_SHELL = {"R600a": "3.3 % low: the shell empties with a time constant of 5 s, and the default step is 1 s"}


@pytest.mark.parametrize("fluid", with_misses(MACHINES, LATE_SHELL))
def test_the_shell_pressure_at_10_s(fluid):
    assert shell_pressure_error_at_10_s(fluid) == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize("fluid", MACHINES)
def test_the_error_at_10_s_does_not_grow_and_falls_with_the_step(fluid):
    assert shell_pressure_error_at_10_s(fluid) == pytest.approx(0, abs=0.034)
    assert shell_pressure_error_at_10_s(fluid, step=0.5) == pytest.approx(0, abs=0.02)


def assert_history(fluid, result, rows):
    """But for the shell's pressure at 10 s, which has its own test."""
    by_mass = {"abs": 0.015 * DESIGN[fluid][0]}
    for column, series, tolerance in (
        ("p_cond_Pa", result["condenser.p"], {"rel": 0.015}),
        ("p_shell_Pa", result["crankcase.p"], {"rel": 0.015}),
        ("P_el_W", result["compressor.P_el"], {"rel": 0.015}),
        ("T_freezer_K", result["cabinet.T_z"], {"abs": 0.2}),
        ("T_fresh_K", result["cabinet.T_f"], {"abs": 0.2}),
        ("T_oil_K", result["crankcase.T_oil"], {"abs": 0.2}),
        ("m_cond_kg", result["condenser.m"], by_mass),
        ("m_evaporators_kg", result["evaporator.m_1"] + result["evaporator.m_2"], by_mass),
        ("m_dissolved_kg", result["crankcase.m_dissolved"], by_mass),
    ):
        held = [row for row in rows if (column, row["t_s"]) != ("p_shell_Pa", 10)]
        found = np.interp([row["t_s"] for row in held], result.time, series)
        assert found == pytest.approx([row[column] for row in held], **tolerance), column


@pytest.mark.parametrize("fluid", EACH)
def test_head_pressure_peaks_early_and_the_sides_meet_after_a_stop(fluid):
    result = run(fluid)
    peak = result["condenser.p"].argmax()
    assert 9 * 60 < result.time[peak] < 16 * 60
    assert result["condenser.m"][peak] > 0.4 * DESIGN[fluid][0]
    since_stop = result.time - result.summary["cycles"]["falls"][2]
    met = (since_stop > 0) & (result["condenser.p"] - result["crankcase.p"] < 10e3)
    assert 60 < since_stop[met][0] < 240


@pytest.mark.xdist_group("R600a")
def test_isobutane_runs_below_atmospheric_pressure():
    result = run("R600a")
    cut_out = result.summary["cycles"]["falls"][-1]
    assert np.interp(cut_out, result.time, result["crankcase.p"]) == pytest.approx(48e3, rel=0.03)


@pytest.mark.parametrize("fluid", EACH[:2])
def test_modern_machines_lie_among_those_measured_in_homes(fluid):
    """The ranges of eight appliances in the tracebase data set (Reinhardt et al., SustainIT 2012; ODbL)."""
    result = run(fluid)
    power, share, energy = power_share_energy(result)
    assert 31 < result.metrics["period"] / 60 < 166
    assert 0.14 < share < 0.66
    assert 66 < power < 141
    assert 0.2 < energy < 1.7
    cycles = result.summary["cycles"]
    early, late = np.interp([cycles["rises"][-2] + 40, cycles["falls"][-1]], result.time, result["compressor.P_el"])
    assert 1.04 < early / late < 1.38


@pytest.mark.parametrize("fluid", EACH)
def test_invariants(fluid):
    result = run(fluid)
    assert charge(result) == pytest.approx(DESIGN[fluid][0], rel=RECORDED, abs=0)
    assert result.audit["mass_error"] < ROUNDING
    energy = result.audit["balances"]["energy"]
    assert energy["largest_residual"] < 1e-12 * energy["inflows"]["compressor.P_el"]
    assert all((result[name] > 0).all() for name, unit in result.units.items() if unit == "kg")
    cold = result.metrics["freezer_temperature"]
    assert 0 < result.metrics["cop"] < cold / (298.15 - cold)
    assert (result["condenser.T_out"][result["condenser.subcooling"] > 1e-6] >= 298.15).all()


@slow
def test_sensitivities_that_a_simpler_model_would_miss():
    def at(settings):
        return run("R600a", settings, stop="10h").metrics

    base = at({})
    for grams, freezer, share in ((45, -23.6, 0.51), (65, -13.6, 0.30)):
        metrics = at({"charge": grams / 1000})
        assert metrics["freezer_temperature"] - 273.15 == pytest.approx(freezer, abs=0.2)
        assert metrics["run_fraction"] == pytest.approx(share, rel=0.03)
    assert at({"evaporator.eps": 0})["energy_per_day"] / base["energy_per_day"] == pytest.approx(1.24, rel=0.005)
    more_subcooling = at({"condenser.K_T": 2})
    assert more_subcooling["energy_per_day"] / base["energy_per_day"] == pytest.approx(0.93, rel=0.005)
    assert more_subcooling["freezer_temperature"] - base["freezer_temperature"] == pytest.approx(1.9, abs=0.1)
    assert at({"crankcase.phi_running": 0, "crankcase.phi_stopped": 0})["pull_down_time"] is None


@slow
@pytest.mark.parametrize("factor", [0.1, 10])
def test_the_evaporation_coefficient_hardly_matters(factor):
    changed = run("R12", {"crankcase.phi_running": 1e-4 * factor, "crankcase.phi_stopped": 1e-5 * factor})
    assert changed.metrics["energy_per_day"] == pytest.approx(run("R12").metrics["energy_per_day"], rel=0.005)


def warmer_room(metric):
    """Its value in a room of 305 K, over that at 293 K."""
    cool, warm = (run("R12", {"T_amb": T}, stop="7h").metrics[metric] for T in (293, 305))
    return warm / cool


@slow
@pytest.mark.xdist_group("R12")
class TestAWarmerRoom:
    """Elagin calculates 2 to 2.5 times the energy, and a COP that is 25 to 35 % lower."""

    @known_miss("1.74 times: the conductances are constant here, and Elagin's thermostat setting is unknown")
    def test_the_energy(self):
        assert 2 <= warmer_room("energy_per_day") <= 2.5

    @known_miss("20 % lower, probably from the same causes as the energy")
    def test_the_cop(self):
        assert 0.25 <= 1 - warmer_room("cop") <= 0.35

    def test_the_misses_do_not_grow(self):
        assert 1.72 < warmer_room("energy_per_day") <= 2.5
        assert 0.19 < 1 - warmer_room("cop") <= 0.35


@slow
@pytest.mark.parametrize("fluid", MACHINES)
def test_halving_the_step_changes_the_energy_by_under_half_a_percent(fluid):
    """Self-convergence."""
    assert run(fluid, step=0.5).metrics["energy_per_day"] == pytest.approx(
        run(fluid).metrics["energy_per_day"], rel=0.005
    )


@slow
def test_with_the_compressor_off_the_machine_returns_to_its_standing_state(tmp_path):
    scenario = tmp_path / "cut.toml"
    scenario.write_text('version = 1\nextends = "refrigerator"\nevents.off = { at = "1h", set.thermostat.shift = 100 }')
    result = thermofmu.run(scenario, stop="30h", interval=600, target="native")
    assert result["cabinet.T_z"].min() < 260
    for name in ("crankcase.p", "condenser.p", "crankcase.m_dissolved", "evaporator.m_1"):
        assert result[name][-1] == pytest.approx(result[name][0], rel=0.005), name


@slow
@pytest.mark.parametrize("fluid", MACHINES)
def test_a_whole_day_conserves_charge_and_energy(fluid):
    result = run(fluid, stop=None)
    assert result.summary["simulated_time"] == 86400
    assert charge(result) == pytest.approx(DESIGN[fluid][0], rel=RECORDED, abs=0)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < ROUNDING
    assert power_share_energy(result) == pytest.approx(CYCLING[fluid][4], rel=0.005)


def test_a_step_that_the_coupling_cannot_take_is_refused():
    with pytest.raises(thermofmu.InputError, match=r"--step 4: .* holds up to a step of 3 s"):
        thermofmu.run("refrigerator_r134a", step=4)


@pytest.mark.xdist_group("R600a")
def test_the_python_fmus_give_the_same_numbers_through_pull_down_and_a_stop():
    python, native = (run("R600a", stop="2.1h", target=target).to_dataframe() for target in ("python", "native"))
    assert python.to_numpy() == pytest.approx(native.to_numpy(), rel=1e-6, abs=1e-12)


@pytest.mark.xdist_group("R600a")
def test_the_first_minutes_agree_with_reference():
    fmus, reference = (run("R600a", stop=300, target=target) for target in ("native", "reference"))
    assert reference.audit["mass_error"] < 1e-9
    for name in ("condenser.p", "crankcase.p", "crankcase.m_dissolved", "condenser.m", "compressor.P_el"):
        found, expected = (np.interp(range(60, 301, 10), result.time, result[name]) for result in (fmus, reference))
        assert found == pytest.approx(expected, rel=0.01), name


@slow
@pytest.mark.parametrize(("fluid", "stop"), [("R600a", "2.9h"), ("R134a", "5890s"), ("R12", "0.9h")])
def test_switching_times_and_energy_agree_with_reference(fluid, stop):
    """The R134a machine takes minutes on reference for each stop, so only its pull-down is compared."""
    fmus = run(fluid, stop=stop)
    reference = run(fluid, stop=stop, target="reference", tolerance=1e-4)  # ample here, and four times as fast
    assert len(switching_times(reference)) >= (1 if fluid == "R134a" else 4)
    assert switching_times(fmus) == pytest.approx(switching_times(reference), rel=0.01)
    used = (result.audit["balances"]["energy"]["inflows"]["compressor.P_el"] for result in (fmus, reference))
    assert next(used) == pytest.approx(next(used), rel=0.01)
    if fluid != "R134a":  # which has no whole cycle yet
        assert fmus.metrics["energy_per_day"] == pytest.approx(reference.metrics["energy_per_day"], rel=0.01)


def assert_sound(result, total):
    assert np.isfinite(result.to_dataframe().to_numpy()).all()
    assert charge(result) == pytest.approx(total, rel=RECORDED, abs=0)
    assert result.audit["energy_error"] < 1e-12


@slow
@pytest.mark.parametrize("fluid", MACHINES)
@pytest.mark.parametrize(("room", "filled", "length"), list(itertools.product((16, 43), (0.6, 1.5), (0.5, 2))))
def test_no_failure_in_the_corners_of_the_design_range(fluid, room, filled, length):
    total, metres = DESIGN[fluid][0] * filled, DESIGN[fluid][1] * length
    settings = {"T_amb": f"{room}degC", "charge": total, "capillary.length": metres}
    assert_sound(thermofmu.run(MACHINES[fluid], set=settings, stop="6h", interval=60, target="native"), total)


@slow
@pytest.mark.parametrize(
    "settings",
    [
        {"charge": 0.002},
        {"charge": 0.25},
        {"charge": 1},
        {"T_amb": "60degC"},
        {"T_amb": "-20degC"},
        {"capillary.length": 30, "capillary.diameter": 2e-4},
        {"capillary.length": 0.05, "capillary.diameter": 5e-3},
        {"condenser.UA_air": 0},
    ],
    ids=str,
)
def test_beyond_the_range_there_is_a_result_or_a_clear_error(settings):
    try:
        result = thermofmu.run("refrigerator", set=settings, stop="1h", target="native")
        assert_sound(result, settings.get("charge", 0.055))
    except thermofmu.ThermofmuError as error:
        assert " at t = " in str(error)
        assert "nan" not in str(error)


@pytest.mark.xdist_group("R600a")
def test_the_plain_master_script_gives_the_same_numbers():
    script = ROOT / "scenarios" / "refrigerator_master.py"
    printed = subprocess.run([sys.executable, script, "0.1"], capture_output=True, text=True, check=True).stdout
    names, values = (line.split(",") for line in printed.splitlines())
    result = run("R600a")
    row = result.time.tolist().index(300)
    assert list(map(float, values)) == pytest.approx([result[name][row] for name in names], rel=1e-3)
