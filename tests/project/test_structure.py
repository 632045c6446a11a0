"""What the import linter cannot hold. Its own contracts are in pyproject.toml."""

import ast
import re
import tomllib
from importlib import import_module

import pytest

from support import ROOT
from thermofmu.model.catalogue import unit_files

CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]["contracts"]
FLOORS = next(contract["layers"] for contract in CONTRACTS if contract["type"] == "layers")[::-1]
CARRIED = FLOORS[: FLOORS.index("solver")]
OUTLINE = ["Equations", "Assumptions", "Typical use", "Validation", "References"]


def imported(path):
    """The modules that a file names. A relative one begins with a dot."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or "")


def test_the_architecture_page_the_linter_and_the_folders_agree():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `thermofmu/(\w+)/` \|", page, re.MULTILINE) == FLOORS
    assert {path.parent.name for path in (ROOT / "thermofmu").glob("*/*.py")} == set(FLOORS)


def test_the_library_never_spells_its_own_name():
    """An FMU carries it under another one."""
    for path in (ROOT / "thermofmu").rglob("*.py"):
        assert "thermofmu" not in {module.partition(".")[0] for module in imported(path)}, path


def test_a_unit_imports_only_the_floors_that_an_fmu_carries():
    for path in unit_files().values():
        for module in imported(path):
            top, floor, *_ = [*module.split("."), ""]
            assert top not in ("", "fmus", "casadi", "CoolProp"), path
            assert top != "thermofmu" or floor in CARRIED, path


@pytest.mark.parametrize("name", unit_files())
def test_a_unit_has_the_outline_of_a_page(name):
    text = ast.get_docstring(ast.parse(unit_files()[name].read_bytes()))
    _, *parts = re.split(r"\n\n(.+)\n-+\n\n", text)
    assert parts[::2] == OUTLINE
    assert re.search("Analytical|Comparative|Empirical|^None", parts[1::2][OUTLINE.index("Validation")])


def test_each_folder_says_what_belongs_in_it():
    for folder in {path.parent for path in (ROOT / "thermofmu").glob("*/**/*.py")}:
        text = ast.get_docstring(ast.parse((folder / "__init__.py").read_bytes()))
        assert len([line for line in text.splitlines() if line]) >= 2, folder


def test_a_unit_takes_its_laws_from_their_folder():
    """What the folders export is public, so a built-in unit is an example that users can follow."""
    for path in unit_files().values():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("thermofmu.physics"):
                assert {alias.name for alias in node.names} <= set(import_module(node.module).__all__), path
