"""The import paths of earlier releases lead to today's code, in this process and inside a built FMU."""

import subprocess
import sys
from importlib import import_module

import pytest

from support import ROOT, TESTS, built
from thermofmu.export.imports import imported_files
from thermofmu.model.aliases import ALIASES

OLD_PATHS = TESTS / "units" / "old_paths.py"


@pytest.mark.parametrize("old", ALIASES)
def test_an_old_path_gives_the_very_objects_of_the_new_one(old):
    (was, old_name), (now, new_name) = (path.partition(":")[::2] for path in (old, ALIASES[old]))
    assert not (ROOT / "thermofmu" / f"{was.replace('.', '/')}.py").exists(), "the alias would hide this file"
    was_module, module = import_module(f"thermofmu.{was}"), import_module(f"thermofmu.{now}")
    renamed = {key.partition(":")[2] for key in ALIASES if key.startswith(f"{was}:")}
    names = {old_name: new_name} if old_name else {name: name for name in vars(module).keys() - renamed}
    for old_name, new_name in names.items():
        assert old_name.startswith("__") or getattr(was_module, old_name) is getattr(module, new_name)


def test_each_form_of_import_works_in_a_new_process():
    code = """
import pickle, thermofmu.fluids
assert thermofmu.fluids.tabulated.Tabulated is thermofmu.fluids.tables.tabulated.Tabulated
import thermofmu.physics.capillary_design.tube as tube
from thermofmu.physics.refrigeration.capillary_design import Tube
assert tube.Tube is Tube and tube.__name__ == "thermofmu.physics.refrigeration.capillary_design.tube"
from thermofmu.physics import volume, vessels
assert volume.Content is vessels.Content is pickle.loads(b"cthermofmu.physics.volume\\nContent\\n.")
from thermofmu.physics.chamber import *
assert usual is thermofmu.physics.unit_default
"""
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)


@pytest.mark.parametrize("module", ["physics.nothing", "physics.capillary_design.nothing", "physics.volume.nothing"])
def test_a_path_that_never_was_is_refused(module):
    with pytest.raises(ModuleNotFoundError):
        import_module(f"thermofmu.{module}")


def test_a_unit_depends_on_the_file_behind_an_old_path():
    assert {"physics/thermal/sensible_heat.py", "physics/flow/seat.py"} <= set(imported_files(OLD_PATHS))


def test_a_scripted_unit_imports_old_paths_inside_its_fmu(tmp_path):
    """In a host to which the installed library is barred, so that only the FMU's own copy can answer."""
    code = """
import sys
sys.modules["thermofmu"] = None
from fmpy import simulate_fmu
print(*simulate_fmu(sys.argv[1], stop_time=1, output_interval=1)[-1])
"""
    command = [sys.executable, "-c", code, built(OLD_PATHS).archive]
    _, stored, ratio, default = map(float, subprocess.check_output(command, cwd=tmp_path, text=True).split())
    assert (stored, default) == (20.0, 7.0) and ratio == pytest.approx((2 / 2.4) ** 3.5)
