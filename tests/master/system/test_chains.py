"""Long chains of units: their steady start, their plots and their diagram."""

import base64
import json
import re

import numpy as np
import pytest
from pytest import approx

from support import TESTS
from thermofmu import InputError, run
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.scenario.reader import read_scenario
from thermofmu.master.system import steady
from thermofmu.master.system.float_system import CoupledSystem
from thermofmu.master.system.initialisation import initialise
from thermofmu.report.folding import folded
from thermofmu.report.plots import read_plots

UNITS = (TESTS / "units" / "master").as_posix()
# Ten watts pass down a rod to a wall at 280 K.
ROD = """version = 1
connections = [["block_{i}.outlet", "link_{i}.inlet"], ["link_{i}.outlet", "block_{i + 1}.inlet"]]
run = { stop = 400, step = 10, start = "given" }
units.block = { model = "UNITS/block.py", count = 6 }
units.link = { model = "UNITS/link.py", count = 6 }
units.block_1.set.inlet.Q = 10
units.link_6.set.outlet.T = 280
plots.profile = { kind = "profile", unit = "degC", at = [0, "5min"], span = [0, 1], lines."<b>" = "block_{i}.T" }
plots.map = { kind = "map", along = ["block_{i}.T", "link_{n}.outlet.T"], centre = 300 }
plots.all = { lines."Block {i}" = "block_{i}.T" }
""".replace("UNITS", UNITS)


def rod(folder, *changes):
    text = ROD
    for old, new in changes:
        text = text.replace(old, new)
    (folder / "rod.toml").write_text(text, encoding="utf-8")
    return folder / "rod.toml"


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


@pytest.mark.parametrize("target", ["python", "reference"])
def test_a_steady_start_is_the_straight_line(tmp_path, target):
    result = run(rod(tmp_path, ("given", "steady")), target=target)
    for i in range(1, 7):
        assert result[f"block_{i}.T"] == approx(350 - 10 * i, abs=1e-5)


def test_a_steady_start_is_found_once_for_the_same_values(tmp_path, monkeypatch):
    scenario = rod(tmp_path, ("given", "steady"))
    assert run(scenario, set={"block_1.inlet.Q": 20})["block_1.T"] == approx(400)
    assert run(scenario)["block_1.T"] == approx(340)
    monkeypatch.delattr(steady, "steady_states")
    assert run(scenario, set={"block_1.inlet.Q": 20})["block_1.T"] == approx(400)


def test_a_machine_that_only_fills_has_no_steady_start(tmp_path):
    with pytest.raises(InputError, match=r"No steady state was found: block_\d.T keeps moving"):
        run(rod(tmp_path, ("given", "steady"), ("outlet.T = 280", "G = 0\nunits.link_6.set.outlet.T = 280")))


def test_the_reference_gets_a_chain_s_jacobian_from_three_evaluations(tmp_path):
    machine = Machine(read_scenario(rod(tmp_path)))
    system = CoupledSystem(machine)
    initialise(machine, system.units)
    expected = (np.eye(6, k=1) + np.eye(6, k=-1) - np.diag([1, 2, 2, 2, 2, 2])) / 100
    y = np.concatenate([system.states(), np.zeros(len(system.flow_columns))])
    assert system.jacobian(0.0, y)[:6, :6] == approx(expected, abs=1e-8)
    assert len(system._groups) == 3


def test_profiles_and_maps_show_the_results(tmp_path):
    result = run(rod(tmp_path), out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    profile, chart, lines = (
        json.loads(text)["traces"] for text in re.findall(r'application/json">(.*?)</script', page)
    )
    T = np.array([result[f"block_{i}.T"] for i in range(1, 7)])
    assert [trace["name"] for trace in profile] == ["0 s", "300 s"]
    assert numbers(profile[1]["x"]) == approx(np.linspace(0, 1, 6))
    assert numbers(profile[1]["y"]) == approx(T[:, 30] - 273.15)
    assert numbers(chart[0]["x"]) == approx(result.time)
    assert numbers(chart[0]["z"]).reshape(7, -1) == approx(np.vstack([T, np.full(41, 280)]))
    assert [trace["name"] for trace in lines] == [f"Block {i}" for i in range(1, 7)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("span = [0, 1]", "span = [0]", "line 8: 'span' is the position"),
        ('"5min"', "-1", "line 8: .*no negative time"),
        ('"<b>" = "block_{i}.T"', 'a = "block_1.T"', "line 8: a chain needs two points"),
        ("link_{n}.outlet.T", "link_{n}.outlet.Q", "line 9: .*cannot be converted"),
        ("centre = 300", 'centre = "27degC"', "line 9: .*no quotes"),
    ],
)
def test_mistakes_in_plots_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_plots(Machine(read_scenario(rod(tmp_path, (old, new)))))


def test_like_members_share_a_box(tmp_path):
    machine = Machine(read_scenario(rod(tmp_path)))
    boxes, joints = folded(list(machine.units), machine.wiring.joints, machine.scenario.families)
    assert {name: len(units) for name, units in boxes.items()} == {"block_1": 1, "block_2": 5, "link_1": 5, "link_6": 1}
    assert len(joints) == 4
