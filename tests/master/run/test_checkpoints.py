"""A resumed run gives the numbers of an unbroken one."""

import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

import thermofmu
from support import TESTS

SCENARIO = TESTS / "units" / "master" / "troubled.toml"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return thermofmu.run(SCENARIO, target="native", out=tmp_path_factory.mktemp("unbroken"))


def assert_same(result, unbroken):
    assert (result.folder / "result.csv").read_bytes() == (unbroken.folder / "result.csv").read_bytes()
    assert result.metrics == pytest.approx(unbroken.metrics, rel=1e-12) and None not in result.metrics.values()
    assert all(result.summary[key] == unbroken.summary[key] for key in ("cycles", "assertions"))
    flows = (run.audit["balances"]["energy"]["inflows"] for run in (result, unbroken))
    assert next(flows) == pytest.approx(next(flows), rel=1e-12) and result.audit["energy_error"] < 1e-12


@pytest.mark.parametrize(("first", "second"), [("python", "native"), ("native", "python")])
def test_resumes_in_place_and_elsewhere_on_either_target(first, second, unbroken, tmp_path):
    thermofmu.run(SCENARIO, target=first, stop=63, checkpoint=True, out=tmp_path / "a")
    thermofmu.run(SCENARIO, target=second, stop=200, resume=tmp_path / "a", checkpoint=True, out=tmp_path / "a")
    assert_same(thermofmu.run(SCENARIO, target=first, resume=tmp_path / "a", out=tmp_path / "b"), unbroken)


def test_resumes_after_a_kill(tmp_path):
    command = [sys.executable, "-m", "thermofmu", "run", SCENARIO, "--checkpoint", "100", "--out", tmp_path / "a"]
    with subprocess.Popen([*command, "--stop", "1e7"]) as process:
        while not (tmp_path / "a" / "checkpoint.zip").exists() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    stop = 500 + 100 * (
        float((tmp_path / "a" / "result.csv.partial").read_text().splitlines()[-2].split(",")[0]) // 100
    )
    resumed = thermofmu.run(SCENARIO, stop=stop, target="native", resume=tmp_path / "a", out=tmp_path / "a")
    assert_same(resumed, thermofmu.run(SCENARIO, stop=stop, target="native", out=tmp_path / "b"))


def test_a_checkpoint_of_format_1_alone_gives_the_rest(unbroken, caplog):
    result = thermofmu.run(SCENARIO, target="native", resume=TESTS / "data" / "checkpoint_v1.zip")
    assert result.time[0] == 63 and "no longer beside it" in caplog.text
    assert result.metrics == pytest.approx(unbroken.metrics, rel=1e-9)
    assert np.allclose(result["box.T"][1:], unbroken["box.T"][unbroken.time > 63], rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": {"box.C": 90}}, "made with box.C = 100.0, but this run has 90"),
        ({"step": 0.125}, "made with the step = 0.25"),
        ({"stop": 60}, "at t = 63 s already. Give a later --stop"),
        ({"scenario": SCENARIO.with_name("tap.toml")}, "of the scenario 'troubled'"),
        ({"target": "reference"}, "need FMUs"),
        ({"resume": SCENARIO}, "damaged, or is not a checkpoint"),
        ({"resume": TESTS}, "no checkpoint"),
    ],
)
def test_refusals_leave_the_results(options, message, unbroken, tmp_path):
    shutil.copy(unbroken.folder / "result.csv", tmp_path / "result.csv.partial")
    given = {"scenario": SCENARIO, "target": "native", "resume": TESTS / "data" / "checkpoint_v1.zip"} | options
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.run(**given, out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["result.csv.partial"]
