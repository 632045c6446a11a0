"""The master on machines whose answers are known in closed form."""

import math

import numpy as np
import pytest
from pytest import approx

import thermofmu
from support.rigs import RIGS, drains, rig
from thermofmu import InputError, Result, SimulationError, run
from thermofmu.report.text import result_text

pytestmark = pytest.mark.usefixtures("either_target")


def test_flows_and_switches_step_before_the_units_that_take_them(tmp_path):
    assert run(rig(tmp_path, "pair"), stop=1).summary["order"] == ["link", "hot", "cold"]
    assert run(rig(tmp_path, "box"), stop=1).summary["order"] == ["thermostat", "cooler", "box"]


def test_the_coupling_is_the_explicit_euler_method(tmp_path):
    result = run(rig(tmp_path, "pair"))
    gap = 40 * (1 - 0.5 / 50) ** np.arange(201)
    assert result["hot.T"] - result["cold.T"] == approx(gap, abs=1e-8)
    assert result.metrics == approx({"gap": gap[-1], "passed": 100 * (40 - gap[-1]) / 2 / 1000})


def test_the_reference_has_no_coupling_error_and_python_converges_to_it(tmp_path):
    scenario = rig(tmp_path, "pair", sources=True)
    reference = run(scenario, target="reference")
    assert reference["hot.T"] - reference["cold.T"] == approx(40 * np.exp(-reference.time / 50), abs=0.01)
    assert reference.audit["energy_error"] < 1e-12
    coarse, fine = (run(scenario, step=step).metrics["gap"] - 40 * math.exp(-2) for step in (0.5, 0.05))
    assert coarse / fine == approx(10, rel=0.01)
    assert reference.metrics["gap"] == approx(40 * math.exp(-2), abs=abs(fine))


def test_a_finished_fmu_gives_what_its_source_gives(tmp_path):
    scenario = rig(tmp_path, "pair", sources=True)
    expected = run(scenario).to_dataframe()
    [fmu] = thermofmu.build(RIGS / "link.py", out=tmp_path / "parts")
    result = run(rig(tmp_path, "pair", {'"link.py"': '"parts/link.fmu"'}))
    assert result.summary["units"]["link"]["file"] == str(fmu)
    assert result.to_dataframe().equals(expected)


def test_start_formulas_follow_other_units_whatever_their_order(tmp_path):
    changes = {
        'T_start = "T_hot"': 'T_start = "cold.T + 10 * link.G"',
        "outlet.Q = 0": 'outlet.Q = 0, T_start = "T_hot - 20"',
    }
    result = run(rig(tmp_path, "pair", changes), set={"T_hot": "76.85degC", "tau": 25}, stop=1)
    assert (result["cold.T"][0], result["hot.T"][0]) == approx((330, 350))
    assert result["link.inlet.Q"][0] == approx(2 * 20)
    assert result.summary["units"]["hot"]["parameters"]["T_start"] == approx(350)


def test_a_formula_may_look_like_a_quantity(tmp_path):
    result = run(rig(tmp_path, "pair", {"50 / tau": "100/tau"}), stop=1)
    assert result.summary["units"]["link"]["parameters"]["G"] == 2


def test_a_scenario_extends_another(tmp_path):
    rig(tmp_path, "pair")
    (tmp_path / "more.toml").write_text('version = 1\nextends = "pair.toml"\nunits.hot.set.C = 200\nrun.stop = "1min"')
    summary = run(tmp_path / "more.toml").summary
    values = summary["units"]["hot"]["parameters"]
    assert (values["C"], values["T_start"], summary["simulated_time"]) == (200, 340, 60)


@pytest.mark.parametrize("every", [{"hot": 4}, {"link": 4}, {"hot": 2, "link": 4, "cold": 5}])
def test_slow_units_keep_the_audit_closed(tmp_path, every):
    changes = {f"[units.{unit}]": f"[units.{unit}]\nevery = {count}" for unit, count in every.items()}
    result = run(rig(tmp_path, "pair", changes), step=0.05, stop=99.99)
    assert result.time[-1] == approx(100)
    assert result.metrics["gap"] == approx(40 * math.exp(-2), rel=0.02)
    assert max(result.audit["balances"]["energy"]["unit_errors"].values()) < 1e-13
    if "hot" in every:
        assert np.count_nonzero(np.diff(result["hot.T"])) == 2000 / every["hot"]


@pytest.mark.parametrize("every", [{}, {1: 3}, {0: 2, 2: 3}])
def test_the_mass_that_a_ring_lacks_is_that_in_transit(tmp_path, every):
    result = run(drains(tmp_path, 3, ring=True, every=every))
    balance = result.audit["balances"]["mass"]
    lacking = 3 - sum(result[f"d{i}.m"][-1] for i in range(3))
    assert abs(lacking) > 1e-4
    assert balance["in_transit"] == approx(lacking, abs=1e-10)
    assert balance["inflows"] == {}
    assert max(result.audit["mass_error"], *balance["unit_errors"].values()) < 1e-13
    assert result.audit["energy_error"] is None


def test_what_leaves_a_slow_unit_is_booked_in_full(tmp_path):
    result = run(drains(tmp_path, 1, every={0: 5}))
    assert result.audit["balances"]["mass"]["inflows"]["d0.outlet.mdot"] == approx(math.exp(-1.2) - 1, rel=1e-4)
    assert result.audit["mass_error"] < 1e-13


def test_a_temperature_difference_takes_no_offset(tmp_path):
    result = run(rig(tmp_path, "box"), set={"thermostat.shift": "2degC", "thermostat.T_on": "9degC"}, stop=1)
    values = result.summary["units"]["thermostat"]["parameters"]
    assert (values["shift"], values["T_on"]) == approx((2, 282.15))


def test_the_audit_lists_what_crossed_the_boundary(tmp_path):
    result = run(rig(tmp_path, "box"), stop=30)
    balance = result.audit["balances"]["energy"]
    assert balance["inflows"] == approx({"box.inlet.Q": 300, "cooler.Q": -1200})
    assert (balance["inventory_at_start"], balance["inventory_change"], balance["throughput"]) == approx(
        (29100, -900, 750)
    )
    assert "does not close" not in result_text(result.summary)


@pytest.mark.parametrize("target", ["python", "reference"])
def test_the_audit_catches_and_names_a_leak(tmp_path, target):
    result = run(rig(tmp_path, "pair", sources=True), set={"cold.leak": 0.01}, target=target)
    errors = result.audit["balances"]["energy"]["unit_errors"]
    assert (result.audit["energy_error"], errors["cold"]) == approx((1 / 64000,) * 2, rel=1e-3)
    assert max(errors["hot"], errors["link"]) < 1e-12
    assert "The largest residual is in cold." in result_text(result.summary)


def test_two_leaks_that_cancel_are_still_pointed_out(tmp_path):
    result = run(rig(tmp_path, "pair"), set={"cold.leak": 1, "hot.leak": -1})
    assert result.audit["energy_error"] < 1e-12
    assert "does not close" in result_text(result.summary)


@pytest.mark.parametrize(("target", "step"), [("python", 0.02), ("reference", 0.25)])
def test_cycle_metrics_of_a_sawtooth(tmp_path, target, step):
    result = run(rig(tmp_path, "box", sources=True), target=target, step=step, stop=250)
    fall = (291 - 279.01) / 0.3
    exact = {"pull_down": fall, "restart": fall + 30, "period": 40, "share": 25, "mean": 7.36, "swing": 3, "start": 291}
    assert result.metrics == approx(exact, rel=4e-3 if target == "python" else 1e-6)
    cycles = result.summary["cycles"]
    assert (len(cycles["rises"]), cycles["used"], cycles["settled"]) == (5, 2, True)


def test_a_metric_that_the_run_cannot_give_is_null_with_a_reason(tmp_path):
    scenario = rig(tmp_path, "box", more='odd = { value = "1 / initial(box.rise)", unit = "1/K" }')
    metrics = run(scenario, stop=50).summary["metrics"]
    assert metrics["pull_down"]["value"] == 40
    for name, reason in {"period": "whole cycle", "restart": "not risen", "odd": "not a finite number"}.items():
        assert metrics[name]["value"] is None
        assert reason in metrics[name]["reason"]


def test_metrics_come_from_every_step_and_not_from_the_rows(tmp_path):
    scenario = rig(tmp_path, "box")
    assert run(scenario, interval=1e300).metrics == run(scenario, interval=0.25).metrics


def test_rows_are_regular_with_both_sides_of_each_switch_and_the_end(tmp_path):
    result = run(rig(tmp_path, "box"), stop=73, interval=30)
    assert result.time.tolist() == [0, 30, 40, 40.25, 60, 70.25, 70.5, 73]
    assert result["thermostat.on"].tolist() == [1, 1, 1, 0, 0, 0, 1, 1]


def test_time_does_not_drift_and_no_row_repeats_between_blocks(tmp_path):
    assert run(rig(tmp_path, "pair"), step=0.1, stop=250).time.tolist() == [n / 10 for n in range(2501)]


@pytest.mark.parametrize("target", ["python", "reference"])
def test_results_up_to_a_failure_are_kept(tmp_path, target):
    scenario = rig(tmp_path, "pair", sources=True)
    with pytest.raises(SimulationError, match=r"cold at t = 3[45].* melts at") as caught:
        run(scenario, set={"cold.T_max": 310}, target=target)
    result = caught.value.result
    assert result.summary["status"] == "failed"
    assert result.time[-1] == result.summary["simulated_time"] == approx(50 * math.log(2), abs=1)
    assert result.audit["energy_error"] < 1e-12


def test_a_result_gives_arrays_and_a_data_frame(tmp_path):
    result = run(rig(tmp_path, "pair"), out=tmp_path / "out")
    frame = Result(tmp_path / "out").to_dataframe()
    assert [frame.index.name, *frame.columns] == list(result)
    assert frame.loc[100.0, "hot.T"] == result["hot.T"][-1]
    assert result.units["hot.E"] == "J"
    assert "hot.T" in result and "hot.t" not in result
    with pytest.raises(KeyError, match=r"Did you mean 'hot\.T'"):
        result["hot.t"]


def test_a_result_never_shows_the_series_of_a_later_run(tmp_path):
    first, _ = (run(rig(tmp_path, "pair"), stop=stop, out=tmp_path) for stop in (1, 2))
    with pytest.raises(InputError, match="a later run has replaced it"):
        first["hot.T"]


def test_a_refused_run_leaves_the_earlier_results(tmp_path):
    scenario, out = rig(tmp_path, "pair"), tmp_path / "out"
    run(scenario, out=out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    with pytest.raises(InputError, match="cannot start"):
        run(scenario, set={"hot.T_max": 200}, out=out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_a_result_without_a_folder_cleans_up_after_itself(tmp_path):
    result = run(rig(tmp_path, "pair"), stop=1)
    folder = result.folder
    assert folder.is_dir()
    del result
    assert not folder.exists()


def test_a_summary_from_a_later_version_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text('{"version": 99}')
    with pytest.raises(InputError, match="Upgrade thermofmu"):
        Result(tmp_path)
