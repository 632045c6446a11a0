"""A small sample of the survey in benchmarks/endurance.py, and what a user is told of values that go too far."""

import json
import subprocess
import sys

import pytest

import thermofmu
from support import ROOT
from support.rigs import rig
from thermofmu.model.catalogue import scenario_files

posix = pytest.mark.skipif(sys.platform == "win32", reason="the survey limits CPU time by signals")


def survey(folder, *words):
    command = [sys.executable, ROOT / "benchmarks" / "endurance.py", "--out", folder / "verdicts.jsonl", *words]
    done = subprocess.run(command, capture_output=True, text=True)
    return done, list(map(json.loads, (folder / "verdicts.jsonl").read_text().splitlines()))


@posix
@pytest.mark.slow
def test_every_scenario_gives_a_result_or_a_clear_error(tmp_path):
    done, entries = survey(tmp_path, "--only", "ordinary:0", "bounds:1")
    assert done.returncode == 0 and len(entries) == 2 * len(scenario_files()), done.stdout + done.stderr
    without = {entry["scenario"] for entry in entries if entry["ranges"] == "ordinary" and entry["verdict"] != "result"}
    assert without == {"pyrite_gas_report"}  # whose constants hold at one temperature


@posix
@pytest.mark.slow
def test_the_survey_finds_faults_and_outlives_them(tmp_path, write_unit):
    deeds = {"crash": "__import__('os')._exit(1)", "hang": "sum(range(10**15))", "NaN": "float('nan')", "result": "1"}
    for name, deed in deeds.items():
        write_unit(f"y = Output('1', 'Y')\ndef step(self, dt):\n    self.y = {deed} if dt else 0", name)
        (tmp_path / f"{name}.toml").write_text(
            f"version = 1\nrun = {{ stop = 1, step = 1 }}\nunits.it.model = '{name}.py'"
        )
    leaky = rig(tmp_path, "pair", {"outlet.Q = 0": "outlet.Q = 0, leak = 5"})
    scenarios = [*(tmp_path / f"{name}.toml" for name in deeds), leaky]
    done, entries = survey(tmp_path, *scenarios, "--only", "ordinary:0", "--limit", "3")
    assert done.returncode == 1 and [entry["verdict"] for entry in entries] == [*deeds, "open audit"]


def test_a_failure_names_the_values_that_were_set(tmp_path):
    with pytest.raises(
        thermofmu.InputError, match=r"T_heater_on = 300 K must be below .* Check tank.T_heater_on = 300\.$"
    ):
        thermofmu.run("dme_tank", set={"T_amb": 290, "tank.T_heater_on": 300}, target="native")
    with pytest.raises(thermofmu.InputError, match=r"tank at t = 0 s: .* Check charge = 150 kg\.$"):
        thermofmu.run("dme_tank", set={"T_amb": 290, "charge": "150 kg"}, target="native")
    with pytest.raises(thermofmu.SimulationError, match=r"melts.* Check cold.T_max = 310, tau = 40, or try a shorter"):
        thermofmu.run(rig(tmp_path, "pair"), set={"tau": 40, "cold.T_max": 310})


def test_a_tank_that_reaches_its_triple_point_says_so():
    """Rounding decides which of two checks meets it first."""
    frozen = r"T = 63\.15\d* K the content begins to freeze|range of 63\.151 to .* or is frozen"
    values = {"p_start": 6358.73, "p_back": 1206250, "T_amb": 100, "volume": 2271.96, "area": 0.0972755}
    with pytest.raises(thermofmu.SimulationError, match=frozen):
        thermofmu.run("tank_blowdown", set=values | {"UA_inner": 856752}, target="native")


def test_a_coupling_that_rings_is_pointed_out(caplog):
    """A tank of 2 cm3 that fills within one step swings about the pressure that fills it.

    With no heat from the wall the swing dies away. With much, the run is chaotic and differs from one CPU to the next.
    """
    values = {"p_start": 1e3, "p_back": 4e5, "T_amb": 800, "volume": 2e-6, "area": 4e-8, "UA_inner": 0}
    coarse = thermofmu.run("tank_blowdown", set=values, stop=15, target="native")
    assert coarse["tank.p"].max() > 4.1e5 and coarse.audit["mass_error"] < 1e-12
    assert "tank.outlet.mdot swings" in caplog.text and coarse.summary["notes"] == [coarse.summary["ringing"]]
    nudged = thermofmu.run("tank_blowdown", set=values | {"p_back": 4e5 + 1e-6}, stop=15, target="native")
    assert nudged["tank.p"] == pytest.approx(coarse["tank.p"], rel=1e-6)
    fine = thermofmu.run("tank_blowdown", set=values, stop=1, step=1e-3, target="native")
    assert fine["tank.p"].max() == pytest.approx(4e5, rel=1e-3) and not fine.summary["ringing"]
