"""Other tools' FMUs as they come: each interface and type, the untidy ones, the broken ones, and isolation."""

import math
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from hypothesis import given, strategies as st

import thermofmu
from support.probes import KINDS, STATES, VARIES, alone, binary, description, probe
from thermofmu import InputError, SimulationError, run
from thermofmu.cli.main import main
from thermofmu.export.toolchain import HERE, compilers
from thermofmu.master.fmi import archives
from thermofmu.master.fmi.interface import Interface, unpack

pytestmark = pytest.mark.usefixtures("either_target")
linux = pytest.mark.skipif(sys.platform != "linux", reason="names a Linux library or signal")


def failure(scenario, **options):
    with pytest.raises(SimulationError) as caught:
        run(scenario, **options)
    return str(caught.value), caught.value.result


def lags_as_it_should(result, tau=1.0):
    assert result["p.x"] == pytest.approx(1 - np.exp(-result.time / tau), abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_every_interface_and_type(tmp_path, kind):
    given = {"p.tau": "500ms", "p.n": 21, "p.flip": True, "p.label": "Kühl & <b>", "p.trouble": "none"}
    result = run(alone(tmp_path, kind=kind), set=given)
    lags_as_it_should(result, 0.5)
    assert [set(result[f"p.{name}"]) for name in ("y", "twice", "flipped")] == [{2}, {42}, {0}]
    assert result.units["p.y"] == "bar"
    assert result.summary["units"]["p"]["texts"] == {"label": "Kühl & <b>", "echo": "<Kühl & <b>>"}


def test_an_fmi_3_array_and_a_narrow_integer(tmp_path):
    assert run(alone(tmp_path, kind="cs3"), set={"p.w[2]": 5})["p.total"][-1] == 351
    with pytest.raises(InputError, match="does not fit an Int8"):
        run(tmp_path / "alone.toml", set={"p.n": 300})


def test_model_exchange_finds_state_and_time_events(tmp_path):
    assert run(alone(tmp_path, kind="me2"))["p.crossed"][-1] == pytest.approx(math.log(2), abs=1e-5)
    result = run(tmp_path / "alone.toml", set={"p.trouble": "tick", "p.at": 0.425})
    assert result["p.x"][-1] == pytest.approx(1 - math.exp(-0.575), abs=1e-5)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ({"p.n": 1.5}, "p.n = 1.5 must be a whole number"),
        ({"p.trouble": "crush"}, "Did you mean 'crash'"),
        ({"p.trouble": 99}, r"no value 99. Choose from: none \(1\)"),
        ({"p.u": "3kg"}, "cannot be converted to Pa"),
    ],
)
def test_a_value_that_its_type_cannot_have(tmp_path, setting, expected):
    with pytest.raises(InputError, match=expected):
        run(alone(tmp_path), set=setting)


@pytest.mark.parametrize("kind", KINDS)
def test_inputs_events_and_checkpoints(tmp_path, kind):
    scenario = alone(tmp_path, '[events.up]\nat = 0.3\nset = { "p.gain" = 5, "p.flip" = true }', kind=kind)
    (tmp_path / "in.csv").write_text("time,p.u\n0,1\n1,3\n")
    whole = run(scenario, inputs=tmp_path / "in.csv")
    assert (whole["p.y"][-1], whole["p.flipped"][-1]) == (pytest.approx(5 * 2.9), 0)
    options = {"inputs": tmp_path / "in.csv", "out": tmp_path / "out"}
    run(scenario, stop=0.5, checkpoint=True, **options)
    assert run(scenario, resume=tmp_path / "out", **options).to_dataframe().equals(whole.to_dataframe())


@pytest.mark.slow
def test_a_checkpoint_needs_a_state_of_the_same_fmu(tmp_path):
    run(alone(tmp_path), stop=0.5, checkpoint=True, out=tmp_path)
    with pytest.raises(InputError, match="p was another FMU then"):
        run(alone(tmp_path, kind="me2"), resume=tmp_path)
    with pytest.raises(InputError, match="p cannot save its state"):
        run(alone(tmp_path, can=""), checkpoint=True, out=tmp_path)


@pytest.mark.parametrize("kind", ["cs2", "cs3"])
def test_a_discarded_step_is_taken_in_halves(tmp_path, kind):
    result = run(alone(tmp_path, kind=kind), set={"p.longest": 0.03})
    lags_as_it_should(result)
    assert result["p.steps"][-1] == 40


def test_a_discard_under_the_compiled_loop(tmp_path):
    lags_as_it_should(run(alone(tmp_path, kind="simple"), set={"p.longest": 0.03}, target="native"))


@pytest.mark.parametrize("can", [VARIES, STATES])
def test_a_discard_with_no_way_back(tmp_path, can):
    message, _ = failure(alone(tmp_path, can=can), set={"p.longest": 0.03})
    assert message.startswith("p at t = 0 s: The FMU has discarded the step") and "shorter --step" in message


@pytest.mark.parametrize(
    ("kind", "trouble", "expected"),
    [
        *((kind, "fail", "Valve 7 is stuck.") for kind in KINDS),
        ("cs2", "fatal", "fmi2DoStep returned fmi2Fatal"),
        ("cs2", "quit", "asked to end the run at t = 0.5 s"),
        ("cs3", "quit", "asked to end the run at t = 0.5 s"),
        ("cs2", "not_finite", "y = nan is not finite"),
    ],
)
def test_a_failure_names_the_unit_and_keeps_the_results(tmp_path, kind, trouble, expected):
    message, result = failure(alone(tmp_path, kind=kind), set={"p.trouble": trouble})
    assert message.startswith("p at t = 0.5 s: ") and expected in message
    assert result.time[-1] == 0.5


@pytest.mark.parametrize(("own", "steps"), [(0.025, 40), (0.5, 2)])
def test_a_fixed_step(tmp_path, own, steps):
    named = {"<ModelVariables>": f'<DefaultExperiment stepSize="{own}"/><ModelVariables>'}
    result = run(alone(tmp_path, can="", changes=named), set={"p.longest": own})
    assert (result["p.steps"][-1], result["p.x"][-1]) == (steps, pytest.approx(1 - 1 / math.e))


def test_a_fixed_step_that_does_not_fit(tmp_path):
    with pytest.raises(InputError, match=r"only steps of 0.03 s.*whole multiple"):
        run(alone(tmp_path, kind="cs3", can='fixedInternalStepSize="0.03"'))


@pytest.mark.slow
def test_once_per_process(tmp_path):
    second = '[units.q]\nmodel = "probe.fmu"\nset = { u = 3, n = 0, flip = false, trouble = "once" }'
    result = run(alone(tmp_path, second, can='canBeInstantiatedOnlyOncePerProcess="true"'), set={"p.trouble": "once"})
    assert (result["p.y"][-1], result["q.y"][-1]) == (2, 6)
    assert "fmi2Error" in failure(alone(tmp_path, second, can=""))[0]  # which is what sharing a process does to it


def test_harmless_defects_are_warned_of(tmp_path, caplog):
    defects = {
        '<Real unit="s" start="0.5"/>': '<Real unit="Sekunden" declaredType="Lost" start="0.5" max="big" odd="1"/>',
        'causality="parameter" variability="fixed"><Real unit="s" start="1e9"': (
            'causality="parameter" variability="continuous"><Real unit="s" start="1e9"'
        ),
        '<Unknown index="2"': '<Unknown index="99"',
        "<fmiModelDescription": '\n\n<?xml version="1.0"?><!-- made by hand --><fmiModelDescription',
    }
    lags_as_it_should(run(alone(tmp_path, changes=defects)))
    for words in ("the unit 'Sekunden' is not defined", "the type 'Lost' is not defined", "max='big' is no number"):
        assert words in caplog.text
    findings = thermofmu.check(tmp_path / "probe.fmu")
    assert findings.runs and not findings.valid and "Sekunden" in str(findings)


@pytest.mark.parametrize("isolate", [False, True])
@pytest.mark.slow
def test_spaces_and_other_letters_in_paths(tmp_path, monkeypatch, isolate):
    (folder := tmp_path / "Kälte 冷 #1 100%").mkdir()
    monkeypatch.setenv("THERMOFMU_CACHE", str(folder / "cäche 1"))
    lags_as_it_should(run(alone(folder), isolate=isolate))


def with_missing_library(folder):
    (folder / "a.c").write_text("int helper(void) { return 0; }")
    (folder / "b.c").write_text("int helper(void); int use(void) { return helper(); }")
    for words in (["a.c", "-o", "liblicence.so"], ["b.c", "-L.", "-llicence", "-o", "b.so"]):
        subprocess.run([*compilers(HERE)[0], "-shared", "-fPIC", *words], cwd=folder, check=True)
    (folder / "liblicence.so").unlink()
    return {"files": {"binaries/linux64/probe.so": (folder / "b.so").read_bytes()}}


@linux
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"changes": {'fmiVersion="2.0"': 'fmiVersion="1.0"'}}, "this is an FMI 1.0 FMU"),
        ({"kind": "cs3", "changes": {"<CoSimulation": "<ModelExchange"}}, "offers ModelExchange, but no co-simulation"),
        ({"files": {"binaries/win64/probe.dll": ""}}, "no binary for this platform, linux64, only for win64"),
        ({"files": {"binaries/linux64/probe.so": "x" * 99}}, "probe.so, or a shared library that it needs, cannot"),
        (with_missing_library, "needs the shared library liblicence.so, which is missing"),
        ({"files": {"../outside.txt": ""}}, "would land outside its folder"),
        ({"files": {"resources\\..\\..\\outside.txt": ""}}, "would land outside its folder"),
        ({"changes": {'"probe" can': '"../probe" can'}}, "names no library"),
        ({"changes": {"<fmiModelD": '<!DOCTYPE a [<!ENTITY b "c">]><fmiModelD'}}, "entities are not expanded"),
    ],
)
def test_the_cause_is_named(tmp_path, capsys, options, expected):
    scenario = alone(tmp_path, **(options(tmp_path) if callable(options) else options))
    for words in (["run", scenario, "--out", tmp_path / "out"], ["check", tmp_path / "probe.fmu"]):
        assert main(list(map(str, words))) == 2
        assert expected in capsys.readouterr().err


def test_a_broken_zip(tmp_path):
    whole = probe(tmp_path / "probe.fmu").read_bytes()
    for damaged in (whole[:5000], whole[:5000] + b"?" * 9 + whole[5009:]):
        (tmp_path / "probe.fmu").write_bytes(damaged)
        with pytest.raises(InputError, match="broken zip archive"):
            unpack(tmp_path / "probe.fmu")


def test_an_archive_past_the_limit_is_not_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(probe(tmp_path / "probe.fmu"), "a") as archive:
        archive.writestr("resources/table", "")
        archive.getinfo("resources/table").file_size = archives.LARGEST
    monkeypatch.setenv("THERMOFMU_CACHE", str(tmp_path / "cache"))
    with pytest.raises(InputError, match=r"too large.*limit is 1024 MiB"):
        unpack(tmp_path / "probe.fmu")
    assert not (tmp_path / "cache").exists()


def test_backslashes_in_an_archive(tmp_path):
    library = f"binaries\\{HERE}\\probe{thermofmu.export.toolchain.PLATFORMS[HERE]}"
    lags_as_it_should(run(alone(tmp_path, files={library: binary()})))


@given(st.sampled_from(KINDS), st.data())
def test_a_damaged_description_is_read_or_refused(tmp_path_factory, kind, data):
    pieces, folder = description(kind, STATES).split('"'), tmp_path_factory.getbasetemp()
    for _ in range(5):
        place = 2 * data.draw(st.integers(0, len(pieces) // 2 - 1)) + 1
        pieces[place] = data.draw(st.sampled_from(["", "-1", "nan", "1e999", "x y", "é", "9" * 30, "<"]))
    (folder / "modelDescription.xml").write_text('"'.join(pieces), encoding="utf-8")
    try:
        interface = Interface(folder)
    except InputError:
        return
    assert interface.fmu.feedthrough.keys() >= interface.having("output").keys()


@pytest.mark.parametrize(
    ("trouble", "expected"),
    [
        pytest.param("crash", "crashed while in a step (signal 11, Segmentation fault)", marks=linux),
        ("exit", "crashed while in a step (exit status 9)"),
        ("hang", "hung while in a step: it gave no answer within the time limit of 1.5 s"),
    ],
)
def test_isolation(tmp_path, capsys, monkeypatch, trouble, expected):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    words = ["run", alone(tmp_path), "--isolate", "1.5", "--out", tmp_path, "--set", f"p.trouble={trouble}"]
    assert main(list(map(str, words))) == 1
    assert f"p at t = 0.5 s: the FMU {expected}" in capsys.readouterr().err
    kept = thermofmu.Result(tmp_path)
    lags_as_it_should(kept)
    assert kept.time[-1] == 0.5 and (tmp_path / "report.html").is_file()
    assert started and all(process.returncode is not None for process in started)


@pytest.mark.slow
def test_isolation_changes_no_number_and_survives_printing(tmp_path):
    runs = [run(alone(tmp_path), set={"p.trouble": "chatty"}, isolate=isolate) for isolate in (False, True)]
    assert runs[0].to_dataframe().equals(runs[1].to_dataframe())


@linux
@pytest.mark.slow
def test_a_hung_child_does_not_outlive_a_killed_master(tmp_path):
    os.mkfifo(log := tmp_path / "calls")
    words = ["run", alone(tmp_path), "--isolate", "--out", tmp_path, "--set", "p.trouble=hang", "p.at=0"]
    command, environment = [sys.executable, "-m", "thermofmu", *words], os.environ | {"PROBE_LOG": str(log)}
    with open(os.open(log, os.O_RDWR)) as calls, subprocess.Popen(command, env=environment, stderr=-1) as master:
        next(line for line in calls if "DoStep" in line)
        master.kill()
        master.communicate(timeout=20)  # which ends only when the child has let go of the same stream
    assert master.returncode == -9
