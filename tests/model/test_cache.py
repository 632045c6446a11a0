"""An entry of the cache is never served after the code that made it has changed."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT, Fmu, needs
from thermofmu.export.imports import imported_files
from thermofmu.model import cache
from thermofmu.model.catalogue import unit_files


@pytest.fixture
def library(tmp_path, monkeypatch):
    (tmp_path / "laws" / "flow" / "__pycache__").mkdir(parents=True)
    for name in ("laws/heat.py", "laws/flow/seat.py", "laws/flow/__pycache__/seat.pyc"):
        (tmp_path / name).write_text("k = 1")
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    return tmp_path


def key(*patterns):
    return cache.library_digest.__wrapped__(patterns, ())


@pytest.mark.parametrize("pattern", ["laws/seat.py", "moved/*.py", "laws/*.c", "laws/flow"])
def test_a_pattern_that_matches_no_file_is_an_error(pattern, library):
    with pytest.raises(LookupError, match="mend the pattern"):
        key("laws/heat.py", pattern)


@pytest.mark.parametrize("pattern", ["laws/*.py", "laws/*", "laws/**/*.py"])
def test_a_key_follows_subfolders_and_names_but_not_bytecode(pattern, library):
    first, seat = key(pattern), library / "laws" / "flow" / "seat.py"
    (library / "laws" / "flow" / "__pycache__" / "seat.pyc").write_text("k = 2")
    assert key(pattern) == first
    seat.write_text("k = 2")
    edited = key(pattern)
    seat.rename(seat.with_name("throat.py"))
    assert len({first, edited, key(pattern)}) == 3


@pytest.fixture
def checkout(tmp_path):
    """A copy of the library and the units, free to edit."""
    for name in ("thermofmu", "fmus"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def printed(checkout, code):
    environment = os.environ | {"THERMOFMU_CACHE": str(checkout / "cache")}
    head = "from thermofmu.export.building import *\nfrom thermofmu.model.catalogue import find_unit\n"
    command = [sys.executable, "-c", head + code]
    return subprocess.check_output(command, cwd=checkout, env=environment, text=True).splitlines()


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_editing_a_law_in_a_subfolder_rebuilds_the_fmus_that_use_it_and_no_other(checkout):
    code = """
for unit, target in [("thermal_mass", "python"), ("thermal_mass", "native"), ("thermostat", "python")]:
    print(cached_fmu(find_unit(unit), {}, target).archive)"""
    before = printed(checkout, code)
    edit(checkout / "thermofmu/physics/thermal/sensible_heat.py", "T_DATUM = 300.0", "T_DATUM = 290.25")
    after = printed(checkout, code)
    assert after[2] == before[2]
    for archives, stored in ((before, 10.0), (after, 19.75)):
        for archive in archives[:2]:
            with Fmu(checkout / archive, {"C": 1, "T_start": 310}) as mass:
                assert mass["E"] == stored


def test_the_table_beside_a_unit_is_part_of_its_key(checkout):
    code = "print(Request(find_unit('mapped_compressor'), {}).entry())"
    before = printed(checkout, code)
    assert printed(checkout, code) == before
    edit(checkout / "fmus/compressors/mapped_compressor.csv", "0.9588", "0.9589")
    assert printed(checkout, code) != before


@pytest.mark.parametrize("unit", unit_files().values(), ids=unit_files())
def test_a_unit_is_keyed_on_all_that_the_import_linter_says_it_imports(unit, import_graph):
    named = {node.module for node in ast.walk(ast.parse(unit.read_bytes())) if isinstance(node, ast.ImportFrom)}
    named &= import_graph.modules
    reached = named.union(*map(import_graph.find_upstream_modules, named))
    laws = {module for module in reached if module.split(".")[1] in ("fluids", "physics", "links")}
    keyed = {f"thermofmu/{file}".removesuffix(".py").removesuffix("/__init__") for file in imported_files(unit)}
    assert laws <= {module.replace("/", ".") for module in keyed}


@pytest.fixture(scope="module")
def import_graph():
    return needs.module("grimp").build_graph("thermofmu", cache_dir=None)
