"""The package as a user gets it: in a new virtual environment, away from the checkout.

Every path has spaces in it, and the working folder cannot be written.
"""

import json
import os
import subprocess
import sys

import pytest
from fmpy.validation import validate_fmu

from support import ROOT, Fmu, needs
from support.browser import Browser
from thermofmu.model.catalogue import scenario_files

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installation")]

# Root may write anywhere unless it gives that right up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
# Native FMUs come from the cache. A Python FMU names its environment, so each would be built anew.
EVERY_SCENARIO = """
import sys, thermofmu
from thermofmu.cli.main import main
from thermofmu.master.scenario import read_scenario

for name in thermofmu.list_scenarios():
    scenario = read_scenario(name)
    stop = min(scenario.stop, 20 * scenario.step)
    main(["run", name, "--target", "native", "--stop", str(stop), "--out", f"{sys.argv[1]}/{name}"])
"""


class User:
    """Has a virtual environment and a read-only working folder."""

    def __init__(self, home):
        self.home, self.work, self.tools = home, home / "read only", home / "my venv" / "bin"
        self.work.mkdir(mode=0o555)
        subprocess.run([sys.executable, "-m", "venv", self.tools.parent], check=True)

    def call(self, tool, *words, status=0, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
        command = [*([] if tool == "pip" else UNPRIVILEGED), self.tools / tool, *words]
        done = subprocess.run(command, cwd=self.work, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr


@pytest.fixture(scope="module")
def newcomer(tmp_path_factory):
    return User(tmp_path_factory.mktemp("new home"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def user(newcomer, request):
    """The git URL gives what has been committed."""
    folder = newcomer.home / f"my {request.param}"
    if request.param == "wheel":  # which is made from the source archive
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, capture_output=True)
        source = next(folder.glob("*.whl"))
    else:
        subprocess.run([needs.program("git"), "clone", "-q", ROOT, folder], check=True)
        source = f"git+{folder.as_uri()}"
    newcomer.call("pip", "install", "-q", "--no-compile", source)
    newcomer.out = newcomer.home / f"from {request.param}"
    assert str(newcomer.home) in newcomer.call("python", "-c", "import thermofmu; print(thermofmu.__file__)")
    yield newcomer
    newcomer.call("pip", "uninstall", "-qy", "thermofmu")


@pytest.fixture(scope="module")
def results(user):
    """The folders of 20 steps of every scenario, and what was printed."""
    printed = user.call("python", "-c", EVERY_SCENARIO, user.out)
    return [user.out / name for name in scenario_files()], printed


def test_every_scenario_runs(results):
    folders, printed = results
    for folder in folders:
        assert (folder / "report.html").is_file(), printed
        summary = json.loads((folder / "summary.json").read_bytes())
        assert summary["status"] == "completed", summary["message"]
        assert all(balance["error"] < 1e-6 for balance in summary["audit"]["balances"].values()), folder.name


@pytest.mark.parametrize("user", ["wheel"], indirect=True)
def test_a_browser_draws_every_report(results, tmp_path):
    with Browser(tmp_path) as browser:
        flaws = [f"{folder.name}: {flaw}" for folder in results[0] for flaw in browser.flaws(folder / "report.html")]
    assert flaws == []


def test_the_refrigerator_pulls_down_on_python_fmus(user):
    user.call("thermofmu", "run", "refrigerator", "--stop", "100min", "--out", user.out)
    summary = json.loads((user.out / "summary.json").read_bytes())
    assert summary["metrics"]["pull_down_time"]["value"] == pytest.approx(5744, rel=0.01)


def test_build_makes_both_kinds_of_fmu(user):
    """The cache is empty for the first installation, so that builds the tables too."""
    cache, flows = user.home / "my cache", []
    for target in ("python", "native"):
        words = ["build", "capillary", "--target", target, "--out", user.out / target]
        user.call("thermofmu", *words, THERMOFMU_CACHE=str(cache))
        assert validate_fmu(str(user.out / target / "capillary.fmu")) == []
        with Fmu(user.out / target / "capillary.fmu", {"inlet.p": 5.5e5, "inlet.h": 2.9e5}) as tube:
            flows.append(tube.step(1.0)["outlet.mdot"])
    assert any((cache / "tables").iterdir())
    assert flows[0] == pytest.approx(flows[1], rel=1e-6) and 1e-4 < flows[0] < 1e-3


def test_doctor_hosts_a_python_fmu(user):
    assert "Python FMU in a C host" in user.call("thermofmu", "doctor")


@pytest.mark.parametrize("words", ["run tank_venting", "build thermostat", "sweep tank_venting --vary T_start=290,295"])
def test_a_default_folder_that_cannot_be_written_is_explained(user, words):
    assert "PermissionError" in user.call("python", "-c", "open('probe', 'w')", status=1)
    (message,) = user.call("thermofmu", *words.split(), status=2).splitlines()
    assert "Cannot write into" in message and "--out" in message
    assert not any(user.work.iterdir())
