"""The package as a user gets it: in a new virtual environment, away from the checkout.

Every path has spaces in it, and the working folder cannot be written.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from fmpy.validation import validate_fmu

from support import ROOT, Fmu, needs
from support.browser import Browser
from support.environments import install, new_environment
from thermofmu.model.catalogue import scenario_files

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installation")]

# Root may write anywhere unless it gives that right up.
UNPRIVILEGED = [shutil.which("setpriv"), "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
# Native FMUs come from the cache. A Python FMU names its environment, so each would be built anew.
EVERY_SCENARIO = """
import sys, thermofmu
from thermofmu.cli.main import main
from thermofmu.master.scenario.reader import read_scenario

for name in thermofmu.list_scenarios():
    scenario = read_scenario(name)
    stop = min(scenario.stop, 20 * scenario.step)
    main(["run", name, "--stop", str(stop), "--out", f"{sys.argv[1]}/{name}"])
"""


class User:
    """Has a virtual environment with only what the wheel asks for, and a read-only working folder."""

    def __init__(self, home, wheel):
        self.home, self.work, self.out = home, home / "read only", home / "my results"
        self.work.mkdir(mode=0o555)
        self.tools = new_environment(home / "my venv").parent
        install(self.tools / "python", wheel)

    def call(self, tool, *words, status=0, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
        command = [*UNPRIVILEGED, self.tools / tool, *words]
        done = subprocess.run(command, cwd=self.work, env=environment, capture_output=True, text=True, timeout=900)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """It is made from the source archive."""
    folder = tmp_path_factory.mktemp("my wheel")
    command = [sys.executable, "-m", "build", "--installer", "uv", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def user(wheel, tmp_path_factory):
    user = User(tmp_path_factory.mktemp("new home"), wheel)
    assert str(user.home) in user.call("python", "-c", "import thermofmu; print(thermofmu.__file__)")
    return user


def test_pip_installs_the_same_files_from_a_git_url(wheel, tmp_path):
    """So all that holds for the wheel holds for this way too. The URL gives what has been committed."""
    subprocess.run([needs.program("git"), "clone", "-q", ROOT, tmp_path / "my git"], check=True)
    words = ["install", "-q", "--no-deps", "--no-compile", "--target", tmp_path / "site"]
    subprocess.run([sys.executable, "-m", "pip", *words, f"git+{(tmp_path / 'my git').as_uri()}"], check=True)
    installed = {path.relative_to(tmp_path / "site").as_posix() for path in (tmp_path / "site").glob("thermofmu/**/*")}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("thermofmu/")} <= installed
    listed = subprocess.check_output([sys.executable, "-m", "thermofmu", "list"], cwd=tmp_path / "site", text=True)
    assert all(name in listed for name in scenario_files())


@pytest.fixture(scope="module")
def results(user):
    """The folders of 20 steps of every scenario, and what was printed."""
    printed = user.call("python", "-c", EVERY_SCENARIO, user.out)
    return [user.out / name for name in scenario_files()], printed


def test_every_scenario_runs_on_the_native_target(results):
    folders, printed = results
    for folder in folders:
        assert (folder / "report.html").is_file(), printed
        summary = json.loads((folder / "summary.json").read_bytes())
        assert (summary["status"], summary["target"]) == ("completed", "native"), summary["message"]
        assert all(balance["error"] < 1e-6 for balance in summary["audit"]["balances"].values()), folder.name


def test_a_browser_draws_every_report(results, tmp_path):
    with Browser(tmp_path) as browser:
        flaws = [f"{folder.name}: {flaw}" for folder in results[0] for flaw in browser.flaws(folder / "report.html")]
    assert flaws == []


def test_the_refrigerator_pulls_down_with_no_compiler_and_no_other_program(user):
    """The FMUs are built by two workers, which must be ended with no help from pgrep."""
    words = ["run", "refrigerator", "--stop", "100min", "--out", user.out]
    printed = user.call("thermofmu", *words, PATH=str(user.tools), CC="", THERMOFMU_JOBS="2")
    assert printed.count("No C compiler was found") == 1 and "Traceback" not in printed and "Warning" not in printed
    summary = json.loads((user.out / "summary.json").read_bytes())
    assert summary["target"] == "python"
    assert summary["metrics"]["pull_down_time"]["value"] == pytest.approx(5744, rel=0.01)


def test_build_makes_both_kinds_of_fmu(user):
    """On an empty cache, so the tables are built too."""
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
