"""Scenario files as people save them, and damaged in any way."""

import math
import re
import tomllib
from contextlib import suppress

import pytest
from hypothesis import given, settings, strategies as st

from support import ROOT
from support.rigs import rig
from thermofmu import InputError, run
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.monitors.metrics import Metrics
from thermofmu.master.scenario.expressions import Expression
from thermofmu.master.scenario.reader import read_scenario
from thermofmu.master.scenario.toml_lines import lines_of
from thermofmu.report.plots import read_plots

MORE = """
[parameters]
sensor = { text = "box.T", description = "Température" }
[plots.a]
unit = "degC"
lines = { Box = "box.T" }
[plots.b]
kind = "xy"
x = "box.E"
last = 10
lines = { Heat = "cooler.Q" }
"""
ODD_VALUES = [
    "0", "-1", "1e400", "nan", "true", "9" * 400, "9" * 5000, "[]", "{}", "[[]]", "[1, 2]", "{ a = 1 }", "1979-05-27",
    '""', '" "', '"."', '"$"', '"\\u0000"', '"\\u0000.fmu"', '"1e999"', '"1/0"', '"9**999"', '"box"', '"box.inlet"',
    '"bool"', '"K^0.5"', '"dB"', '"' + "x" * 300 + '"', '"' + "(" * 300 + '"',
    '"' + "1+" * 3000 + '1"', "[" * 2000 + "]" * 2000,
]  # fmt: skip


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    path = rig(tmp_path_factory.mktemp("reader"), "box", more=MORE)
    return path.with_name("changed.toml"), path.read_text(encoding="utf-8")


def load(path, content):
    """Everything that a run checks before its first step."""
    path.write_bytes(content)
    machine = Machine(read_scenario(path))
    Metrics(machine)
    read_plots(machine)
    return machine


def loads_or_is_refused(path, content):
    try:
        assert load(path, content).steps > 0
    except InputError as error:
        assert str(error).startswith(str(path))


@settings(max_examples=60)
@given(st.data())
def test_damaged_bytes(sample, data):
    path, content = sample[0], sample[1].encode()
    at = data.draw(st.integers(0, len(content)))
    damage = st.binary(max_size=3) | st.text("\"'[]{}=.,#\n\\ a1", max_size=3).map(str.encode)
    loads_or_is_refused(path, content[:at] + data.draw(damage) + content[at + data.draw(st.integers(0, 20)) :])


@settings(max_examples=40)
@given(st.data())
def test_lost_and_moved_lines(sample, data):
    lines = sample[1].split("\n")
    places = st.integers(0, len(lines) - 2)
    line = lines.pop(data.draw(places))
    if data.draw(st.booleans()):
        lines.insert(data.draw(places), line)
    loads_or_is_refused(sample[0], "\n".join(lines).encode())


def values_in(text):
    return [found.span(1) for found in re.finditer(r"""(?:= |\[|, )("[^"]*"|'[^']*'|[\d.]+|\{[^}]*\})""", text)]


@settings(max_examples=60)
@given(st.data(), st.sampled_from(ODD_VALUES))
def test_a_value_of_any_other_kind(sample, data, value):
    path, text = sample
    begin, end = data.draw(st.sampled_from(values_in(text)))
    loads_or_is_refused(path, (text[:begin] + value + text[end:]).encode())


@pytest.mark.slow
@pytest.mark.parametrize("value", ODD_VALUES, ids=lambda value: value[:12])
def test_every_odd_value_in_every_place(sample, value):
    path, text = sample
    for begin, end in values_in(text):
        loads_or_is_refused(path, (text[:begin] + value + text[end:]).encode())


@settings(max_examples=200)
@given(st.text("ab.+-*/()[]1e, ", max_size=12))
def test_any_expression_gives_a_number_or_is_refused(text):
    with suppress(InputError):
        expression = Expression(text)
        assert expression(dict.fromkeys(expression.names, 2.0)).dtype == float


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(sample, encoding, line_end):
    scenario = load(sample[0], sample[1].replace("\n", line_end).encode(encoding)).scenario
    assert (scenario.stop, scenario.parameters["sensor"].description) == (400, "Température")


def test_a_legacy_code_page_is_read_with_a_warning(sample, caplog):
    line = sample[1][: sample[1].index("é")].count("\n") + 1
    assert load(sample[0], sample[1].encode("cp1252")).scenario.parameters["sensor"].description == "Température"
    assert f"line {line}: this is not UTF-8, so the file is read as Windows-1252" in caplog.text


def test_the_example_in_the_manual_runs(tmp_path):
    page = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")
    (tmp_path / "example.toml").write_text(re.findall(r"(?s)```toml\n(.*?)```", page)[0], encoding="utf-8")
    # 1.1 W/K warm 10 kJ/K from 23 K below the room to 19.5 K below it; the freezer warms at nearly the same rate.
    minutes = 10_000 / 1.1 * math.log(23 / 19.5) / 60
    assert run(tmp_path / "example.toml").metrics["holding_time"] == pytest.approx(minutes, rel=0.01)


def test_lines_are_not_confused_by_strings_and_comments():
    text = "\n".join(
        ['a = """', 'b = 1 # [c] \\""""', "# b = 2", "b = [ # ]", "  ['x]', {d.e = 1}],", "  1979-05-27 07:32:00,", "]",
         '[ "c.d" . e ]', "'b' = '''\"''''", "[[f]]", "b = 1"]
    )  # fmt: skip
    assert tomllib.loads(text)
    lines = lines_of(text)
    addresses = [("a",), ("b",), ("b", 0, 1, "d", "e"), ("b", 1), ("c.d", "e", "b"), ("f",)]
    assert [lines[address] for address in addresses] == [1, 4, 5, 6, 9, 10]


@pytest.mark.parametrize("path", sorted((ROOT / "scenarios").glob("*.toml")), ids=lambda path: path.stem)
def test_each_key_of_a_built_in_scenario_is_on_its_line(path):
    text = path.read_text(encoding="utf-8")
    for (*_, key), line in lines_of(text).items():
        assert isinstance(key, int) or key in text.split("\n")[line - 1]
