"""The command line: its verbs, its exit statuses and its messages."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from fmpy import read_model_description

from support.rigs import RIGS, rig
from thermofmu import Result, __version__
from thermofmu.cli.main import main

COMMAND = [sys.executable, "-m", "thermofmu"]
FILES = ["report.html", "result.csv", "summary.json"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main([str(word) for word in words]), *capfd.readouterr())


def test_no_arguments_show_the_verbs(cli):
    status, out, _ = cli()
    assert status == 0
    assert all(verb in out for verb in ("list", "describe", "build", "run"))


def test_version(cli, capfd):
    with pytest.raises(SystemExit, match="0"):
        cli("--version")
    assert capfd.readouterr().out == f"thermofmu {__version__}\n"


def imports_of(*words):
    """The packages that a command imports, and what it prints."""
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}, done.stdout


def test_a_warm_native_run_imports_nothing_that_only_building_needs(tmp_path):
    words = "run", "refrigerator", "--target", "native", "--stop", "1min", "--set", "T_amb=90degF", "--out", tmp_path
    imports_of(*words)
    imported, _ = imports_of(*words)
    assert "fmpy" in imported and not imported & {"CoolProp", "casadi", "pint"}


@pytest.mark.parametrize(("word", "expected"), [("--help", "run a scenario"), ("list", "refrigerator_r134a")])
def test_help_and_list_import_nothing_heavy(word, expected):
    imported, printed = imports_of(word)
    assert expected in printed
    assert "argparse" in imported
    assert not imported & {"CoolProp", "casadi", "pandas", "pint", "fmpy"}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["thermostat"], "Temperature at which the compressor starts"),
        ([RIGS / "drain.py", "--fluid", "oil"], "fluid  oil"),
        (["refrigerator", "--set", "T_amb=32degC"], "305.15 K"),
        ([RIGS / "box.toml"], "Length of a cycle"),
    ],
)
def test_describe(cli, words, expected):
    status, out, err = cli("describe", *words)
    assert (status, err) == (0, "")
    assert expected in out


def test_build_names_each_fmu_after_its_file(cli, tmp_path):
    status, out, _ = cli("build", "thermostat", RIGS / "link.py")
    assert (status, out.split()) == (0, [os.path.join("build", name) for name in ("thermostat.fmu", "link.fmu")])
    assert read_model_description(tmp_path / "build" / "link.fmu").description == "A thermal conductance."


def test_run_takes_units_and_writes_three_files(cli, tmp_path):
    options = ["--set", "T_hot=46.85degC", "link.G=0", "--set", "hot.C=1kJ/K", "--stop", "1min", "--step", "500ms"]
    status, out, err = cli("run", rig(tmp_path, "pair"), *options, "--interval", "30")
    assert (status, err) == (0, "")
    assert "gap     20 K" in out
    result = Result("results/pair")
    assert sorted(path.name for path in result.folder.iterdir()) == FILES
    assert result.time.tolist() == [0, 30, 60]
    assert result["hot.E"][0] == 320_000


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("rnu", "Did you mean 'run'?"),
        ("run", "required: scenario"),
        ("run refrigirator", "Did you mean 'refrigerator'?"),
        ("run lost.toml", "There is no file lost.toml"),
        ("run pair.toml --stpo 3", "Did you mean '--stop'?"),
        ("run pair.toml --stop", "expected one argument"),
        ("run pair.toml --set T_hot", "write NAME=VALUE"),
        ("run pair.toml --set T_hto=300", "Did you mean 'T_hot'?"),
        ("run pair.toml --set hot.T_max=200", "cannot start from these values. hot at t = 0 s"),
        ("run pair.toml --out pair.toml", "Give another folder"),
        ("describe termostat", "Did you mean 'thermostat'?"),
        ("build termostat", "Did you mean 'thermostat'?"),
        ("build thermostat --target pyton", "Did you mean 'python'?"),
        ("build thermostat --fluid R12", "No unit among these is built with a choice 'fluid'"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, tmp_path, words, expected):
    rig(tmp_path, "pair")
    status, out, err = cli(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("thermofmu: ")
    assert expected in err


def test_a_failure_is_one_line_and_status_1(tmp_path):
    words = ["run", rig(tmp_path, "pair"), "--set", "cold.T_max=310", "--out", tmp_path / "out"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith("thermofmu: cold at t = 34.") and "melts at" in done.stderr
    assert f"The results so far are in {tmp_path / 'out'}" in done.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == FILES


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)])
def test_an_interrupt_keeps_the_results_and_is_status_130(tmp_path, number):
    out = tmp_path / "out"
    partial, deadline = out / "result.csv.partial", time.monotonic() + 120
    words = ["run", rig(tmp_path, "box"), "--stop", "1e9", "--out", out]
    with subprocess.Popen([*COMMAND, *words], stderr=subprocess.PIPE, text=True) as process:
        try:
            while not (partial.exists() and partial.stat().st_size > 2000):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            process.send_signal(number)
            err = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert (process.returncode, err.count("\n")) == (130, 1)
    result = Result(out)
    assert result.summary["status"] == "interrupted"
    assert result.time[-1] == result.summary["simulated_time"] > 100
    assert result.metrics["pull_down"] == 40
    assert "The run was interrupted." in (out / "report.html").read_text(encoding="utf-8")


@posix
def test_a_terminal_gets_a_progress_bar(tmp_path):
    """The tests above show that a pipe gets none."""
    import termios

    reader, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = ["run", rig(tmp_path, "pair"), "--out", tmp_path]
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError), open(reader, "rb", buffering=0) as screen:  # Linux ends a terminal with an error
            while more := screen.read(4096):
                shown += more
    assert process.returncode == 0
    assert b"pair:   0%|" in shown and b"of 100 s" in shown
