"""A program that was written against the first release keeps working."""

import json
import subprocess
import sys
from importlib import import_module

import pytest

from support import ROOT, TESTS, table

pytestmark = pytest.mark.xdist_group("programs")
SURVEY = TESTS / "promises" / "survey.py"


@pytest.fixture(scope="module")
def then(release, tmp_path_factory):
    return json.loads(release.python(SURVEY, release.folder, release.folder / "fmus", cwd=tmp_path_factory.mktemp("a")))


@pytest.fixture(scope="module")
def now(release):
    command = [sys.executable, SURVEY, release.folder, ROOT / "fmus", release.folder / "fmus"]
    return json.loads(subprocess.check_output(command))


def changed(then, now):
    assert len(then) > 100
    return {name: now.get(name, "gone") for name in then if now.get(name, "gone") != then[name]}


def test_the_listed_names_are_still_there():
    for row in table("released_names.csv"):
        module = import_module(f"thermofmu.{row['module']}")
        assert [name for name in row["names"].split() if not hasattr(module, name)] == [], row["module"]


def test_every_name_constant_and_argument_is_as_it_was_but_for_the_default_target(then, now):
    defaults = (
        f"{home}:{verb}(target)" for home in ("thermofmu", "thermofmu.api") for verb in ("run", "map_compressor")
    )
    assert changed(then["library"], now["library"]) == {name: [None, None] for name in defaults}


def test_no_function_has_gained_a_required_argument(then, now):
    added = (name for name in now["library"].keys() - then["library"].keys() if name.endswith(")"))
    of_old_functions = (name for name in added if name.partition("(")[0] in then["library"])
    assert [name for name in of_old_functions if now["library"][name][1] == "required"] == []


def test_every_flag_is_as_it_was_but_for_the_default_target(then, now):
    assert changed(then["flags"], now["flags"]) == {f"{verb} --target": [None, False, None] for verb in ("run", "map")}


def test_every_unit_keeps_its_choices_variables_and_defaults(then, now):
    assert changed(then["units"][0], now["units"][0]) == {}


def test_the_unit_files_of_the_release_mean_the_same_on_today_s_library(then, now):
    """They stand for users' own units, which import the same laws and base classes by the same paths."""
    assert changed(then["units"][0], now["units"][1]) == {}
