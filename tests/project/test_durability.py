"""Kills, a full disk and two processes at once corrupt nothing, and earlier results survive."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager, suppress

import pytest

import thermofmu
from support import Fmu
from support.rigs import rig
from thermofmu import Result
from thermofmu.cli.main import main
from thermofmu.export import building, native_fmu
from thermofmu.model.catalogue import find_unit
from thermofmu.model.drafts import atomically

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals, limits and mounts as on Linux")
KILLS = [signal.SIGKILL, signal.SIGTERM]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def drafts(folder):
    return sorted(folder.rglob("*partial*"))


@contextmanager
def started(*words, **variables):
    command, environment = [sys.executable, "-m", "thermofmu", *map(str, words)], os.environ | variables
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)


def switches(archive):
    with Fmu(archive, {"T": 300}) as thermostat:
        return thermostat["on"] and not thermostat.set({"T": 200}).step(1.0)["on"]


@pytest.fixture
def earlier(tmp_path):
    """The content of `out` after a completed run."""
    thermofmu.run(rig(tmp_path, "pair"), out=tmp_path / "out")
    return contents(tmp_path / "out")


@pytest.mark.parametrize("number", KILLS)
def test_a_run_has_its_folder_to_itself_and_a_kill_spares_earlier_results(number, earlier, tmp_path):
    out, rows = tmp_path / "out", tmp_path / "out" / "result.csv.partial"
    with started("run", rig(tmp_path, "box"), "--stop", "1e9", "--out", out) as process:
        wait_for(lambda: rows.exists() and rows.stat().st_size > 2000, process)
        with pytest.raises(thermofmu.InputError, match="Another run is writing into"):
            thermofmu.run(tmp_path / "pair.toml", out=out)
        with pytest.raises(thermofmu.InputError, match="Another run is writing into"):
            thermofmu.sweep(tmp_path / "pair.toml", {"tau": [1, 2]}, out=out)
        process.send_signal(number)
        said = process.communicate(timeout=120)[1]
    if number == signal.SIGKILL:
        assert contents(out).items() > earlier.items()
    else:
        assert contents(out / "earlier") == earlier and Result(out).summary["status"] == "interrupted"
        assert f"those of the last completed run in {out / 'earlier'}" in said
    thermofmu.run(tmp_path / "pair.toml", out=out)
    assert contents(out)["result.csv"] == earlier["result.csv"] and not drafts(out)


def test_failed_runs_keep_the_last_completed_one(earlier, tmp_path):
    for limit in (310, 305):
        with pytest.raises(thermofmu.SimulationError, match="melts") as raised:
            thermofmu.run(tmp_path / "pair.toml", set={"cold.T_max": limit}, out=tmp_path / "out")
        assert raised.value.result["cold.T"][-1] == pytest.approx(limit, abs=0.3)
        assert contents(tmp_path / "out" / "earlier") == earlier
    assert Result(tmp_path / "out" / "earlier").time[-1] == 100


@pytest.mark.slow
@pytest.mark.parametrize("number", KILLS)
def test_a_killed_build_leaves_no_damage_and_no_process(number, tmp_path):
    hold, reached, compiler = tmp_path / "hold", tmp_path / "reached", tmp_path / "cc"
    compiler.write_text(f'#!/bin/sh\ntouch "{reached}"\nwhile [ -e "{hold}" ]; do sleep 0.1; done\nexec cc "$@"\n')
    compiler.chmod(0o755)
    (tmp_path / "tmp").mkdir()
    places = {"CC": str(compiler), "THERMOFMU_CACHE": str(tmp_path / "cache"), "TMPDIR": str(tmp_path / "tmp")}
    out = thermofmu.build("thermostat", out=tmp_path / "out")[0].parent
    before, words = contents(out), ["build", "thermostat", "cabinet", "--target", "native", "--out", out]
    hold.touch()
    with started(*words, **places, THERMOFMU_JOBS="2") as process:
        wait_for(reached.exists, process)
        process.send_signal(number)
        process.wait()
        time.sleep(1)  # in which a worker notices
        hold.unlink()
        process.communicate(timeout=60)  # the pipe ends only once every worker has
    assert contents(out) == before and drafts(tmp_path)
    with started(*words, **places) as process:
        assert process.wait() == 0
    assert switches(out / "thermostat.fmu") and not drafts(tmp_path)


@pytest.mark.slow
def test_two_at_once_on_an_empty_cache(tmp_path):
    cache, words = {"THERMOFMU_CACHE": str(tmp_path / "cache")}, ["build", "thermostat", "--target", "native", "--out"]
    with started(*words, tmp_path / "out", **cache) as first, started(*words, tmp_path / "out", **cache) as second:
        assert [(process.communicate()[1], process.returncode) for process in (first, second)] == [("", 0)] * 2
    assert len(list((tmp_path / "cache" / "fmus").iterdir())) == 1 and not drafts(tmp_path)
    assert switches(tmp_path / "out" / "thermostat.fmu")


def test_a_damaged_entry_is_built_again_but_a_rival_s_whole_one_stays(tmp_path, monkeypatch):
    request = building.Request(find_unit("thermostat"), {}, "native")
    whole = building.cached_fmu(*request).archive.parent
    monkeypatch.setenv("THERMOFMU_CACHE", str(tmp_path))
    monkeypatch.setattr(native_fmu, "write_native_fmu", lambda *given: shutil.copy(whole / request.name, given[-1]))
    entry = shutil.copytree(whole, request.entry())
    for name in ("thermostat.fmu", "unpacked/binaries/linux64/thermostat.so", "unpacked/modelDescription.xml"):
        os.truncate(entry / name, 100)
        building.cached_fmu(*request)
        assert (entry / name).read_bytes() == (whole / name).read_bytes()

    def rival_first(packed, folder):
        unpack(packed, folder)
        shutil.rmtree(entry)
        (shutil.copytree(whole, entry) / "in use").touch()

    unpack = zipfile.ZipFile.extractall
    monkeypatch.setattr(zipfile.ZipFile, "extractall", rival_first)
    os.truncate(entry / request.name, 100)
    building.cached_fmu(*request)
    assert (entry / "in use").exists() and not drafts(tmp_path)


def test_only_abandoned_drafts_are_removed(tmp_path):
    elsewhere, old = tmp_path / ".partial-of-another-computer", tmp_path / ".partial-of-last-year"
    for folder in (elsewhere, old):
        folder.mkdir()
    os.utime(old, (0, 0))
    with atomically(tmp_path / "a") as first:
        first.write_text("a")
        with atomically(tmp_path / "b") as second:
            second.write_text("b")
    assert contents(tmp_path) == {"a": b"a", "b": b"b"} and drafts(tmp_path) == [elsewhere]


@pytest.fixture(params=["limit", "tmpfs"])
def disk(request, tmp_path):
    """A folder, and a block within which only so many more bytes fit: into each file, or on a small disk of its own."""
    import resource

    (folder := tmp_path / "disk").mkdir()

    @contextmanager
    def limited(spare):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (spare, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    @contextmanager
    def filled(spare):
        (folder / "ballast").write_bytes(bytes(shutil.disk_usage(folder).free - spare))
        yield
        (folder / "ballast").unlink()

    if request.param == "limit":
        yield folder, limited
        return
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("mounting is not permitted here")
    yield folder, filled
    subprocess.run(["umount", "--lazy", folder], check=True)


def one_message(capsys, *words):
    status, said = main(list(map(str, words))), capsys.readouterr().err
    assert (status, said.count("\n")) == (1, 1) and said.startswith("thermofmu: Cannot write ")
    assert "free some space" in said.lower()
    return said


def test_a_full_disk_under_a_run(disk, tmp_path, capsys):
    folder, leaving = disk
    scenario = rig(tmp_path, "box")
    before = contents(thermofmu.run(scenario, out=folder / "out").folder)
    with leaving(8192):
        assert "result.csv.partial" in one_message(capsys, "run", scenario, "--stop", "1e5", "--out", folder / "out")
    after = contents(folder / "out")
    rows = after.pop("result.csv.partial")
    assert after == before and len(rows) > 8000 and rows.endswith(b"\n")
    (folder / "out" / "result.csv.partial").unlink()
    with leaving(4096 if os.path.ismount(folder) else 1024):
        assert "summary.json" in one_message(capsys, "run", scenario, "--stop", "5", "--out", folder / "out")
    assert contents(folder / "out").items() > before.items()
    with leaving(65536):
        assert "summary.json are whole" in one_message(capsys, "run", scenario, "--out", folder / "new")
    assert contents(folder / "new")["result.csv"] == before["result.csv"] and not drafts(folder / "new")


def test_a_full_disk_under_a_sweep(disk, capsys):
    folder, leaving = disk
    scenario = "pyrite_gas_report"
    thermofmu.run(scenario, target="native", stop=1)
    with leaving(4096):
        one_message(capsys, "sweep", scenario, "--vary", "pressure=1e5:2e5:20", "--stop", 1, "--out", folder / "out")
    summary = thermofmu.sweep(scenario, {"pressure": "1e5:2e5:20"}, stop="1", out=folder / "out").summary
    assert summary["completed"] == 20 > summary["reused"] > 2


def test_a_full_disk_under_build_and_export(disk, tmp_path, capsys):
    folder, leaving = disk
    thermofmu.build("thermostat", target="native", out=tmp_path)
    thermofmu.build("thermostat", out=folder / "out")
    thermofmu.export_scenario("tank_filling", folder / "out" / "tank.ssp")
    before = contents(folder / "out")
    with leaving(8192):
        one_message(capsys, "build", "thermostat", "--target", "native", "--out", folder / "out")
        one_message(capsys, "export", "tank_filling", "--out", folder / "out" / "tank.ssp")
    assert contents(folder / "out") == before and not drafts(folder)


@pytest.mark.slow
def test_a_full_disk_under_the_cache(disk, tmp_path, capsys, monkeypatch):
    folder, leaving = disk
    monkeypatch.setenv("THERMOFMU_CACHE", str(folder / "cache"))
    with leaving(8192):
        assert "$" in one_message(capsys, "build", "thermostat", "--target", "native", "--out", tmp_path)
    assert not drafts(folder) and switches(*thermofmu.build("thermostat", target="native", out=tmp_path))
