"""Sweeps, on a box under a thermostat: it cools for the share load/capacity of the time."""

import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import thermofmu
from support import TESTS, needs
from thermofmu.cli.main import main
from thermofmu.studies import workers

BOX = TESTS / "units" / "master" / "chain.toml"


def rows(folder):
    return list(csv.DictReader((folder / "sweep.csv").read_text(encoding="utf-8").splitlines()))


def journal(folder):
    return (folder / "points.jsonl").read_text().splitlines() if (folder / "points.jsonl").exists() else []


def test_a_grid_with_a_failed_point_and_then_a_larger_one(tmp_path, capsys, monkeypatch):
    command = [
        "sweep",
        str(BOX),
        "--vary",
        "load=5,0.01kW,99",
        "--vary",
        "cooler.capacity=40:80:2",
        "--out",
        str(tmp_path),
    ]
    assert main(command) == 0
    table = rows(tmp_path)
    assert [(float(row["load"]), float(row["cooler.capacity"])) for row in table[:3]] == [(5, 40), (5, 80), (10, 40)]
    assert [float(row["share"]) for row in table[:4]] == pytest.approx([12.5, 6.25, 25, 12.5], rel=0.02)
    assert table[5]["status"] == "failed" and "load = 99 W is out of range" in table[5]["reason"]
    assert "4 of 6 points completed" in capsys.readouterr().out
    assert '"type": "contour"' in (tmp_path / "report.html").read_text(encoding="utf-8")

    calls, evaluate = [], workers.evaluate
    monkeypatch.setattr(workers, "evaluate", lambda job: calls.append(job) or evaluate(job))
    study = thermofmu.sweep(BOX, {"load": [5, 10, 20], "cooler.capacity": [40, 80]}, out=tmp_path)
    assert len(calls) == 2 and study.summary["reused"] == 4 and rows(tmp_path)[:4] == table[:4]
    thermofmu.sweep(BOX, {"load": [5], "cooler.capacity": [40]}, set={"box.C": 50}, out=tmp_path)
    assert len(calls) == 3  # another machine's points are not taken for this one's


def test_a_latin_hypercube_has_one_point_in_each_slice(tmp_path):
    table = thermofmu.sweep(BOX, {"load": "5:15", "box.C": (50, 150)}, samples=5, out=tmp_path).to_dataframe()
    assert sorted((table["load"] - 5) // 2) == sorted((table["box.C"] - 50) // 20) == [0, 1, 2, 3, 4]
    assert table["share"].to_numpy() == pytest.approx(table["load"].to_numpy() / 0.4, rel=0.03)


def test_texts_can_be_varied_and_stay_text(tmp_path):
    thermofmu.sweep(BOX, {"kind": "=1+1,<b>", "load": [5, 10]}, out=tmp_path)
    assert [row["kind"] for row in rows(tmp_path)] == ["'=1+1"] * 2 + ["<b>"] * 2
    assert r"\u0026lt;b\u0026gt;" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_point_is_run_again_once_a_file_that_it_chose_has_changed(tmp_path):
    cooler = (BOX.parent / "cooler.py").read_text()
    (tmp_path / "it.toml").write_text(f"version = 1\nextends = '{BOX}'\nunits.cooler.model = '$kind.py'")
    (tmp_path / "cooler.py").write_text(cooler)
    shares = []
    for capacity in ("20.0", "80.0"):
        (tmp_path / "other.py").write_text(cooler.replace("40.0", capacity))
        shares += (
            thermofmu.sweep(tmp_path / "it.toml", {"kind": ["other"]}, out=tmp_path).to_dataframe()["share"].tolist()
        )
    assert shares == pytest.approx([50, 12.5], rel=0.02)


def test_what_a_file_drives_cannot_be_varied(tmp_path):
    (tmp_path / "in.csv").write_text("time,load\n0,5")
    with pytest.raises(thermofmu.InputError, match="an input file drives load"):
        thermofmu.sweep(BOX, {"load": [5, 10]}, inputs=tmp_path / "in.csv", out=tmp_path)


def test_a_run_ends_once_its_cycles_have_settled(tmp_path):
    (row,) = (
        thermofmu.sweep(BOX, {"load": [10]}, stop=1e6, until_settled=True, out=tmp_path).to_dataframe().itertuples()
    )
    assert row.simulated_time < 400 and row.share == pytest.approx(25, rel=0.02)
    assert thermofmu.run(BOX, stop=1e6, until_settled=True, target="native").time[-1] == row.simulated_time


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Say what to vary"),
        (["--vary", "lod=1,2"], "no parameter 'lod'. Did you mean 'load'"),
        (["--vary", "load=1bar,2"], "'1bar' cannot be converted to W"),
        (["--vary", "load=1:5"], "needs its number of values"),
        (["--vary", "load=1,,2"], "write the values like"),
        (["--vary", "load=5:1", "--samples", "3"], "a lower and a higher bound"),
        (["--vary", "load=1:50", "--samples", "3"], "load = 50 W is out of range"),
        (["--vary", "load=1", "--jobs", "0"], "give 1 or more"),
    ],
)
def test_refusals(words, message, tmp_path, capsys):
    assert main(["sweep", str(BOX), *words, "--out", str(tmp_path / "new")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "new").exists()


def wait_for(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)


def sweeping(folder, *more):
    grid = ["--vary", "load=5:20:12", "--stop", "3e4", "--out", folder]
    command = [sys.executable, "-m", "thermofmu", "sweep", BOX, *grid, *more]
    # Tests that a shell has put in the background ignore Ctrl-C, and so would their children.
    return subprocess.Popen(
        command, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )


def assert_whole(folder):
    assert [float(row["share"]) for row in rows(folder)] == pytest.approx(np.linspace(5, 20, 12) / 0.4, rel=0.02)
    assert len([json.loads(line) for line in journal(folder) if line.endswith("}}")]) == 12  # none was run twice


@pytest.mark.slow
def test_goes_on_after_ctrl_c_on_two_cores(tmp_path):
    with sweeping(tmp_path, "--jobs", "2") as process:
        wait_for(lambda: len(journal(tmp_path)) >= 2, process)
        os.killpg(process.pid, signal.SIGINT)
    assert process.returncode == 130 and 2 <= len(rows(tmp_path)) < 12
    with (tmp_path / "points.jsonl").open("a") as file:
        file.write('{"version": 1, "case": "cut short by a kill')
    assert sweeping(tmp_path, "--jobs", "2").wait() == 0
    assert_whole(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_point_that_crashes_its_process_is_a_row(jobs, tmp_path, write_unit):
    write_unit("""
        x = Parameter(1.0, "1", "x")
        y = Output("1", "y")
        def step(self, dt):
            self.y = self.x if self.x != 2 else __import__("os")._exit(1)
    """)
    text = "version = 1\nrun = { stop = 1, step = 1 }\nunits.it.model = 'trial.py'\n"
    (tmp_path / "it.toml").write_text(text + "metrics.y = { value = 'final(it.y)', unit = '1' }")
    thermofmu.sweep(tmp_path / "it.toml", {"it.x": [1, 2, 3, 4]}, jobs=jobs, out=tmp_path)
    assert [(row["y"], "crashed" in row["reason"]) for row in rows(tmp_path)] == [
        ("1.0", False), ("", True), ("3.0", False), ("4.0", False)
    ]  # fmt: skip


@pytest.mark.slow
def test_on_a_cluster_that_loses_a_worker_and_shares_no_disk(tmp_path):
    """The workers have another cache and folder, and the scenario's path, being relative, leads nowhere from there."""
    Client = needs.module("distributed").Client

    def dask(*words, **variables):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | variables, stderr=subprocess.DEVNULL)

    card = tmp_path / "scheduler.json"
    processes = [dask("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", card)]
    try:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"), processes[0])
        address = json.loads(card.read_text())["address"]
        alone = ["worker", address, "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        processes += [dask(*alone, THERMOFMU_CACHE=str(tmp_path / f"cache{n}")) for n in (1, 2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        command = ["sweep", BOX.name, "--vary", "load=5:20:12", "--stop", "3e4", "--scheduler", address]
        with subprocess.Popen(
            [sys.executable, "-m", "thermofmu", *command, "--out", tmp_path], cwd=BOX.parent
        ) as sweep:
            wait_for(lambda: len(journal(tmp_path)) >= 2, sweep)
            processes[1].kill()
        assert sweep.returncode == 0
        assert_whole(tmp_path)
        assert {path.name for path in (tmp_path / "cache2" / "shipped").glob("*/*")} == {"block.py", "cooler.py"}
    finally:
        for process in processes:
            process.kill(), process.wait()


def test_the_step_check_estimates_the_coupling_error():
    """The thermostat cuts out at the first step after 39.97 s."""
    study = thermofmu.step_check(BOX, step=3)
    checked = study.summary["metrics"]["pull_down"]
    assert (checked["value"], checked["at_half_step"], checked["estimated_error"]) == (42, 40.5, 3)
    assert "-3.7 %" in str(study)
