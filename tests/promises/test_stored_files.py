"""What a user stored with the first release opens whole. The release itself writes it here."""

import json
import shutil

import numpy as np
import pytest

import thermofmu
from support import TESTS, Fmu
from support.probes import VENDOR, vendor
from support.rigs import RIGS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("stored")]

STORE = """
import sys, thermofmu
rigs, scripted, catalogue = sys.argv[1:]
thermofmu.run(f"{rigs}/troubled.toml", out="whole")
for target in ("python", "native"):
    thermofmu.run(f"{rigs}/troubled.toml", target=target, stop=63, checkpoint=True, out=f"begun_{target}")
    thermofmu.build("thermostat", target=target, out=target)
    thermofmu.export_scenario(f"{rigs}/box.toml", f"{target}/box.ssp", target=target)
    thermofmu.run(f"{target}/box.ssp", out=f"{target}/packed")
thermofmu.export_scenario(f"{rigs}/box.toml", "box.fmu")
thermofmu.run(f"{rigs}/box.toml", out="box")
thermofmu.build(scripted, out=".")
thermofmu.optimise(f"{rigs}/chain.toml", {"load": "5:20"}, minimise="cost", max_runs=8, jobs=1, out="optimum")
for name in ("rated.py", "rated.csv"):
    thermofmu.map_compressor(catalogue, name, fluid="R600a")
"""
POINTS = """T_evap [degC],T_cond [degC],capacity [W],COP
-30,40,60,1.1
-20,40,105,1.6
-10,40,170,2.1
-30,55,50,0.85
-20,55,89,1.2
-10,55,144,1.55
"""
RUNNING = {"suction.p": 6e4, "suction.h": 6e5, "discharge.p": 6e5, "discharge.h": 6e5, "on": True}


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    (folder / "points.csv").write_text("# T_suction: 32degC\n# subcooling: 0\n" + POINTS)
    release.python("-c", STORE, RIGS, TESTS / "units" / "old_paths.py", "points.csv", cwd=folder)
    return folder


def assert_same_series(result, expected):
    for name in expected:
        assert np.allclose(result[name], expected[name], rtol=1e-12, atol=0), name


def test_results_open_and_a_run_repeats_them(stored):
    then, now = thermofmu.Result(stored / "whole"), thermofmu.run(RIGS / "troubled.toml")
    assert then.summary.keys() <= now.summary.keys() and list(then) == list(now)
    assert then.metrics == pytest.approx(now.metrics, rel=1e-12)
    assert_same_series(now, then)


@pytest.mark.parametrize("target", ["python", "native"])
def test_a_checkpoint_resumes_in_place_on_the_target_that_wrote_it(stored, target):
    folder, whole = stored / f"begun_{target}", thermofmu.Result(stored / "whole")
    resumed = thermofmu.run(RIGS / "troubled.toml", resume=folder, out=folder)
    assert resumed.summary["target"] == target and resumed.metrics == pytest.approx(whole.metrics, rel=1e-12)
    assert_same_series(resumed, whole)


@pytest.mark.parametrize("target", ["python", "native"])
def test_exported_units_and_packages_run(stored, target):
    expected = thermofmu.Result(stored / "box")
    swapped = thermofmu.run(RIGS / "box.toml", swap={"thermostat": stored / target / "thermostat.fmu"})
    assert_same_series(swapped, expected)
    assert_same_series(thermofmu.run(stored / target / "box.ssp"), thermofmu.Result(stored / target / "packed"))


def test_a_machine_as_one_fmu_and_a_scripted_unit_run(stored):
    with Fmu(stored / "box.fmu") as machine, Fmu(stored / "old_paths.fmu") as scripted:
        assert machine.step(0.25, 1600)["box.T"] == pytest.approx(thermofmu.Result(stored / "box")["box.T"][-1])
        assert scripted.step(1.0)["stored"] == 20


def test_a_parameter_file_gives_the_optimum_again(stored):
    study = json.loads((stored / "optimum" / "optimum.json").read_bytes())
    result = thermofmu.run(RIGS / "chain.toml", parameters=stored / "optimum" / "parameters.toml")
    assert result.metrics["cost"] == pytest.approx(study["metrics"]["cost"]["value"], rel=1e-9)


def delivery(unit):
    with Fmu(unit, RUNNING, target="native") as compressor:
        return compressor.step(1.0).read()


def test_what_map_wrote_gives_what_it_writes_today(stored, release, tmp_path):
    assert "physics.rated" in (stored / "rated.py").read_text(encoding="utf-8")
    thermofmu.map_compressor(stored / "rated.csv", tmp_path / "rated.py")
    assert delivery(stored / "rated.py") == pytest.approx(delivery(tmp_path / "rated.py"), rel=1e-6)
    inline = shutil.copy(release.folder / "fmus" / "compressors" / "mapped_compressor.py", tmp_path)
    assert delivery(tmp_path / inline) == delivery("mapped_compressor")


def test_a_signal_map_means_the_same(release, tmp_path):
    swap, maps = {"compressor": vendor(tmp_path)}, (release.folder / "adapters" / "vendor", VENDOR)
    assert_same_series(*(thermofmu.run("refrigerator", swap=swap, map=m / "vendor.toml", stop=300) for m in maps))
