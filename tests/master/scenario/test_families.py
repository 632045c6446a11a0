"""Units that a scenario repeats."""

import pytest
from hypothesis import given, strategies as st

from support import TESTS
from thermofmu import InputError
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.scenario.families import Families
from thermofmu.master.scenario.reader import read_scenario

UNITS = (TESTS / "units" / "master").as_posix()
ROD = f"""version = 1
connections = [["block_{{i}}.outlet", "link_{{i}}.inlet"], ["link_{{i}}.outlet", "block_{{i + 1}}.inlet"]]
run = {{ stop = 10, step = 1 }}
parameters.blocks = {{ value = 4, unit = "1" }}
[units.block]
model = "{UNITS}/block.py"
count = "blocks"
set = {{ T_start = "{{i}} * 10 + 300 / {{n}}", T_max = "sum(link_{{i}}.G, {{i}}) + 900" }}
[units.block_1]
set = {{ inlet.Q = 0, C = 50 }}
[units.block_4]
set = {{ outlet.Q = 0 }}
[units.link]
model = "{UNITS}/link.py"
count = 3
each = {{ G = [1, "2W/K", "3 * {{i}}"] }}
"""


def rod(folder, old="", new="", settings=None):
    (folder / "rod.toml").write_text(ROD.replace(old, new), encoding="utf-8")
    return read_scenario(folder / "rod.toml", settings)


def test_a_chain_is_written_out(tmp_path):
    machine = Machine(rod(tmp_path, settings={"block_2.leak": 7, "block.leak": "{i} / 2"}))
    assert [joint[:2] for joint in machine.wiring.joints[3:]] == [
        (f"link_{i}.outlet", f"block_{i + 1}.inlet") for i in (1, 2, 3)
    ]
    blocks = [machine.units[f"block_{i}"].values for i in (1, 2, 3, 4)]
    assert [(b["T_start"], b["C"], b["leak"]) for b in blocks] == [
        (85, 50, 0.5), (95, 100, 7), (105, 100, 1.5), (115, 100, 2),
    ]  # fmt: skip
    assert [machine.units[f"link_{i}"].values["G"] for i in (1, 2, 3)] == [1, 2, 9]
    assert machine.units["block_2"].formulas["T_max"](machine.constants) == 914


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("count = 3", "count = 0", "line 15: 'count' is 0"),
        ('"blocks"', '"blocks / 3"', "line 7: .*whole number"),
        ('"blocks"', '"block"', "line 7: there is no parameter"),
        ("count = 3", "count = 2", "line 16: 'G' has 3 values for 2 units"),
        ("count = 3", "", "line 16: .*Add `count"),
        ("block_4", "block_5", "line 11: there is only block_1 to block_4"),
        ("{i} * 10", "{j} * 10", "line 8: 'j' cannot stand in braces"),
        ("{i} * 10", "{i / 2}", "line 8: .*whole number"),
        ("block_{i + 1}", "block_{i + 9}", "line 2: for no i"),
        ("block_{i}.outlet", "block.outlet", "line 2: there are several of 'block'"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        Machine(rod(tmp_path, old, new))


@given(st.lists(st.sampled_from([*"{}(),in+/0 ", "a_", "{i}", "{n}", "sum(", ".x"]), max_size=10).map("".join))
def test_any_text_is_filled_or_refused(text):
    try:
        filled = Families(a=3).repeated([text], formula=True)
    except InputError:
        return
    assert 1 <= len(filled) <= 3
    assert not any("{i}" in one for (one,) in filled)
