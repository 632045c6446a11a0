"""Which target a run takes when none is named."""

import json
import zipfile

import pytest

import thermofmu
from support import TESTS
from thermofmu.cli.main import main
from thermofmu.export import toolchain

SCENARIO = TESTS / "units" / "master" / "troubled.toml"


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setattr(toolchain, "find_spec", lambda name: None)


def target_of(**options):
    return thermofmu.run(SCENARIO, **{"stop": 20} | options).summary["target"]


def test_native_is_the_default_and_needs_no_remark(tmp_path, capsys, caplog):
    assert main(["run", str(SCENARIO), "--out", str(tmp_path)]) in (0, 3)
    assert "on the native target" in capsys.readouterr().out and "compiler" not in caplog.text


def test_with_no_compiler_one_line_says_how_to_get_one(no_compiler, caplog):
    assert target_of() == "python"
    (line,) = (message for message in caplog.messages if "compiler" in message)
    assert "python target" in line and "pip install ziglang" in line and "\n" not in line


def test_a_compiler_that_does_not_work_counts_as_none(monkeypatch, caplog):
    monkeypatch.setenv("CC", "false")
    assert target_of() == "python"
    assert "python target" in caplog.text and "The C compiler false failed" in caplog.text


def test_a_mistyped_compiler_is_named(no_compiler, caplog):
    target_of()
    assert "$CC is 'no-such-compiler'" in caplog.text


def test_a_compiler_with_no_headers_is_quoted_without_its_carets(monkeypatch, caplog):
    monkeypatch.setenv("CC", f"{toolchain.system_compiler()[0]} -nostdinc")
    assert target_of() == "python"
    assert "stddef.h" in caplog.text and "^" not in caplog.text


@pytest.mark.parametrize("kind", ["python", "native"])
def test_finished_fmus_run_as_what_they_are_with_or_without_a_compiler(kind, tmp_path, request, caplog):
    thermofmu.build("thermostat", target=kind, out=tmp_path)
    scenario = tmp_path / "finished.toml"
    scenario.write_text('version = 1\n[run]\nstep = 1\nstop = 5\n[units.a]\nmodel = "thermostat.fmu"\nset.T = 280\n')
    assert thermofmu.run(scenario).summary["target"] == kind
    request.getfixturevalue("no_compiler")
    assert thermofmu.run(scenario).summary["target"] == kind and "compiler" not in caplog.text


def test_a_named_target_is_never_replaced(no_compiler, caplog):
    assert target_of(target="python") == "python" and "compiler" not in caplog.text
    with pytest.raises(thermofmu.InputError, match="needs a C compiler"):
        target_of(target="native")


@pytest.mark.parametrize("target", ["python", "native"])
def test_a_checkpoint_resumes_on_the_target_that_wrote_it(target, tmp_path):
    target_of(target=target, checkpoint=True, out=tmp_path)
    with zipfile.ZipFile(tmp_path / "checkpoint.zip") as archive:
        assert json.loads(archive.read("checkpoint.json"))["target"] == target
    assert target_of(resume=tmp_path, stop=30) == target


def test_a_native_checkpoint_resumes_where_there_is_no_compiler(no_compiler, caplog):
    assert target_of(resume=TESTS / "data" / "checkpoint_v1.zip", stop=300) == "python"
    assert "No C compiler was found" in caplog.text
