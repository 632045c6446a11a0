"""A missing oracle or tool is skipped on a desk, and fails in CI."""

import json
import os
import re
import sys

import pytest

from support import TESTS, needs


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
@pytest.mark.parametrize(("need", "name"), [(needs.module, "absent_oracle.part"), (needs.program, "absent-tool")])
def test_what_is_missing(monkeypatch, ci, outcome, need, name):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=name) as raised:
        need(name)
    assert raised.type is outcome


def test_what_is_there(monkeypatch):
    monkeypatch.setenv("CI", "true")
    assert needs.module("json") is json
    assert os.path.samefile(needs.program(sys.executable), sys.executable)


def test_a_broken_package_is_no_missing_one(tmp_path, monkeypatch):
    (tmp_path / "broken_oracle.py").write_text("import absent_dependency")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("CI", "true")
    with pytest.raises(ModuleNotFoundError, match="absent_dependency"):
        needs.module("broken_oracle")


def test_no_test_skips_an_oracle_by_itself():
    for path in TESTS.rglob("*.py"):
        assert not re.search(r"pytest\.importorskip\(|skipif\(not .*which\(", path.read_text(encoding="utf-8")), path
