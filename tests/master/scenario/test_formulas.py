"""The one formula language, as a scenario and as a signal map read it."""

import math
import re

import casadi as ca
import numpy as np
import pytest

from support.rigs import rig
from thermofmu import InputError, run
from thermofmu.master.fmi.measures import named
from thermofmu.master.scenario.expressions import Expression
from thermofmu.master.swap.formulas import Formulas, Term

VALUES = {"x": 4.0, "on": 1.0, "a.p": 2e5, "a.T": 300.0, "area": 9.0, "der(a.T)": -0.5}
UNITS = {"x": "1", "on": "1", "a.p": "Pa", "a.T": "K", "area": "m2", "der(a.T)": "K/s"}


def in_a_map(text):
    names = {key: lambda key=key: Term(lambda values: values[key], named(UNITS[key]).powers) for key in UNITS}
    return Formulas(None).compile(text, names)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("-x + 3 * 2 / 4", -2.5, "1"),
        ("sqrt(area)", 3, "m"),
        ("area ** -0.5", 1 / 3, "1/m"),
        ("area ** (3 / 2)", 27, "m3"),
        ("2 ** x", 16, "1"),
        ("a.p * exp(-x) * log(x)", 2e5 * math.exp(-4) * math.log(4), "Pa"),
        ("sum(a.T, 1, a.T)", 601, "K"),
        ("least(a.p, 3e5, 1e5) + greatest(a.p)", 3e5, "Pa"),
        ("(not on) + (not on) + (not x - 4)", 1, "1"),
        ("abs(`der(a.T)`) / a.T", 1 / 600, "1/s"),
    ],
)
def test_a_formula_has_one_value_everywhere(text, value, unit):
    expression, term = Expression(text), in_a_map(text)
    symbols = {name: ca.SX.sym(name) for name in VALUES}
    traced = ca.Function("f", [*symbols.values()], [expression(symbols)])
    arrays = expression({name: np.full(2, number) for name, number in VALUES.items()})
    found = [expression(VALUES), *arrays, float(traced(*VALUES.values())), term.value(VALUES)]
    assert found == pytest.approx([value] * 5, rel=1e-14)
    assert term.powers == named(unit).powers


def test_a_quantity_makes_an_argument_pure():
    term = in_a_map("'1bar' * exp(10 - '3000K' / a.T)")
    assert (term.value(VALUES), term.powers) == (1e5, named("Pa").powers)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(a.T)", "exp() must be a pure number, but is in K. Divide it by a quantity, like '1 K'."),
        ("log(a.p)", "log() must be a pure number, but is in Pa"),
        ("2 ** a.T", "an exponent must be a pure number"),
        ("a.p ** x", "the base of an exponent that may vary must be a pure number"),
        ("x ** (1 / 0)", "an exponent has no value"),
        ("sqrt(area) + area", "m and m2 are unlike dimensions"),
        ("sum(1, a.p, a.T)", "Pa and K are unlike dimensions"),
        ("mean(x)", "no function that can stand here"),
    ],
)
def test_a_map_refuses(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        in_a_map(text)


@pytest.mark.parametrize("read", [Expression, in_a_map])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sqr(x)", "sqrt"),
        ("sqrt(x, 2)", "takes one value."),
        ("least()", "takes one value or more"),
        ("`der(a.T)` % 2", "'`der(a.T)` % 2' cannot stand in a formula"),
        ("2 *", "is neither a name"),
        ("`a`.T", "backticks around a whole name"),
        ("a.`T`", "backticks around a whole name"),
        ("'`x`'", "outside any quotes"),
    ],
)
def test_both_refuse(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_scenario_refuses_a_quantity_whose_meaning_it_cannot_check():
    with pytest.raises(InputError, match=r"'5degC' cannot stand .* under \[parameters\]"):
        Expression("a.T + '5degC'")


def test_odd_names_stay_apart_in_reductions():
    calls = Expression("mean(`der(a.T)`) / mean(`der(b.T)`)", ("mean",)).calls
    assert [argument.name for _, argument in calls.values()] == ["der(a.T)", "der(b.T)"]


def test_not_and_backticks_in_a_run(tmp_path):
    more = """
idle = { value = "mean(not `thermostat.on`)", unit = "%" }
[assertions.warms]
value = "`box.rise`"
max = "5degC"
"""
    result = run(rig(tmp_path, "box", more=more), set={"box.leak": "not `box.C`"})
    assert result.metrics["idle"] == pytest.approx(100 - result.metrics["share"])
    assert "at most 5 K" in result.summary["assertions"]["warms"]["message"]
