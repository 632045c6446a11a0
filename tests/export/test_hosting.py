"""Python FMUs in a host that is no Python process."""

import shutil
import sys
from pathlib import Path

import pytest

import thermofmu
from support import TESTS, PythonFmu, built
from thermofmu.cli.main import main
from thermofmu.export import hosting
from thermofmu.export.building import cached_fmu
from thermofmu.export.hosting import environment, host_arguments, run_in_host

BALL = TESTS / "units" / "bouncing_ball.py"


def twenty_rounds(unit, folder, variables):
    with PythonFmu(unit) as fmu:
        names = [name for name in fmu.outputs if fmu.variables[name].type == "Real"]
        expected = list(map(fmu.step(0.125, 8).__getitem__, names))
    references = [str(fmu.variables[name].valueReference) for name in names]
    assert run_in_host([*host_arguments(folder, 20, 0.125, 8), *references], variables) == [expected] * 20


@pytest.mark.parametrize("unit", ["condenser", TESTS / "units" / "scripted_heater.py"], ids=["traced", "scripted"])
def test_loads_twenty_times_with_an_empty_environment(unit):
    twenty_rounds(unit, built(unit).unpacked, {})


def test_in_an_odd_folder_of_a_host_with_a_python_of_its_own(tmp_path):
    folder = shutil.copytree(built(BALL).unpacked, tmp_path / "Kühl #1 100%")
    twenty_rounds(BALL, folder, {"PYTHONHOME": str(tmp_path), "PYTHONPATH": str(tmp_path)})


def test_from_another_machine_it_says_what_to_set_and_then_runs(tmp_path):
    folder = shutil.copytree(built(BALL).unpacked, tmp_path / "moved")
    (folder / "resources" / "python.txt").write_text("/elsewhere/python\n/elsewhere/libpython.so\n")
    with pytest.raises(thermofmu.SimulationError, match=r"no Python at '/elsewhere/python'.*thermofmu doctor"):
        twenty_rounds(BALL, folder, {})
    twenty_rounds(BALL, folder, environment(with_loader=True))


def test_built_with_no_compiler_it_needs_the_environment(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(hosting, "has_compiler", lambda: False)
        folder = cached_fmu(BALL, {}).unpacked
    with pytest.raises(thermofmu.SimulationError, match="does not load"):
        twenty_rounds(BALL, folder, {})
    twenty_rounds(BALL, folder, environment(with_loader=False))


def test_doctor_prints_this_environment(capsys):
    assert main(["doctor"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines if "in a C host" in line] == ["ok", "ok"]
    assert f"  export THERMOFMU_PYTHON={sys.executable}" in lines
    assert Path(lines[-1].partition("LIBPYTHON=")[2]).is_file()


def test_doctor_says_what_is_missing(monkeypatch, capsys):
    monkeypatch.setattr("thermofmu.export.doctor.libpython", lambda: None)
    assert main(["doctor"]) == 1
    assert "no shared library. Install it" in capsys.readouterr().out
