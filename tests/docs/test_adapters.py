"""The other tools are not here. What can be checked is: the guides' commands work, and the scripts' names exist."""

import re
import shlex
import zipfile
from xml.etree import ElementTree

import pytest
from fmpy import read_model_description

from support import ROOT
from thermofmu.cli.main import main

pytestmark = pytest.mark.xdist_group("refrigerator")


def prepare(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    text = (ROOT / "adapters" / page).read_text(encoding="utf-8")
    (command,) = re.findall(r"^[-/ ]*thermofmu (.*)", text, re.MULTILINE)
    assert main(shlex.split(command)) == 0
    return text


def named(archive, causality):
    return [v.name for v in read_model_description(archive).modelVariables if v.causality == causality]


def test_the_simulink_script_has_the_ports_in_order(tmp_path, monkeypatch):
    prepare("simulink/README.md", tmp_path, monkeypatch)
    script = (ROOT / "adapters" / "simulink" / "close_the_loop.m").read_text(encoding="utf-8")
    for causality in ("input", "output"):
        assert re.findall(r"'(.*?)'", re.search(rf"{causality}s = (.*)", script)[1]) == named("plant.fmu", causality)


def test_the_modelica_model_drives_every_input(tmp_path, monkeypatch):
    script = prepare("openmodelica/cabinet.mos", tmp_path, monkeypatch)
    driven = re.findall(r"^  cabinet\.(\w+) =", script, re.MULTILINE)
    assert sorted(driven) == sorted(name.replace(".", "_") for name in named("cabinet.fmu", "input"))


def test_the_lua_script_names_what_the_package_has(tmp_path, monkeypatch):
    script = prepare("openmodelica/refrigerator.lua", tmp_path, monkeypatch)
    root = ElementTree.fromstring(zipfile.ZipFile("refrigerator.ssp").read("SystemStructure.ssd"))
    known = {
        f"{root.get('name')}.{root[0].get('name')}.{component.get('name')}.{connector.get('name')}"
        for component in root.iterfind(".//{*}Component")
        for connector in component.iterfind(".//{*}Connector")
    }
    used = set(re.findall(r'Real\("(.*?)"', script))
    assert len(used) == 2 and used <= known
