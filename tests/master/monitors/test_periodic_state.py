"""Cycles by angle, and the end of a run once they repeat, on a wheel whose answers are known in closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from support import TESTS
from thermofmu import InputError, run
from thermofmu.report.text import result_text

pytestmark = pytest.mark.xdist_group("periodic_state")

SCENARIO = f"""version = 1
run = {{ stop = 60, step = 0.013 }}
parameters.residual = {{ value = 1e-3, unit = "1" }}
units.wheel = {{ model = '{TESTS / "units" / "master" / "wheel.py"}' }}
metrics.level = {{ value = "mean(wheel.level)", unit = "1" }}
metrics.pulse = {{ value = "mean(wheel.pulse)", unit = "1" }}
metrics.period = {{ value = "period()", unit = "s" }}
plots.loop = {{ kind = "xy", x = "wheel.theta", last = "cycle", lines.level = "wheel.level" }}
[cycle]
angle = "wheel.theta"
span = "360deg"
repeating = ["wheel.level", "wheel.pulse - 1"]
residual = "residual"
"""


@pytest.fixture
def wheel(tmp_path):
    def write(old="", new=""):
        assert old in SCENARIO
        (tmp_path / "wheel.toml").write_text(SCENARIO.replace(old, new, 1), encoding="utf-8")
        return tmp_path / "wheel.toml"

    return write


def cycle_means(count):
    """Of 1 - exp(-t), over each second."""
    return 1 - (1 - math.exp(-1)) * np.exp(-np.arange(count))


@pytest.mark.parametrize("target", ["python", "reference"])
def test_the_run_ends_at_the_second_small_change(wheel, target):
    means = cycle_means(20)
    changes = np.diff(means) / means[1:]
    cycles = int(np.argmax(changes < 1e-3)) + 3
    result = run(wheel(', "wheel.pulse - 1"', ""), target=target)
    report = result.summary["cycles"]
    assert report["settled"] and report["used"] == 1
    assert report["rises"] == approx(range(cycles + 1))
    assert report["residuals"] == approx(changes[: cycles - 1], rel=0.03)
    assert cycles <= result.time[-1] == result.summary["simulated_time"] < cycles + 0.0131
    assert result.metrics["level"] == approx(means[cycles - 1], rel=1e-5)


def test_a_mean_takes_its_share_of_the_step_in_which_a_cycle_ends(wheel):
    """Whole steps would be off by up to 13 %, as the pulse is 11 times its mean there."""
    result = run(wheel(), set={"residual": 0.01})
    assert result.summary["cycles"]["settled"]
    assert (result.metrics["pulse"], result.metrics["period"]) == approx((1, 1), rel=1e-4)


def test_a_run_that_stops_first_says_so(wheel):
    result = run(wheel(), stop=3.5)
    assert not result.summary["cycles"]["settled"]
    assert result.metrics["level"] == approx(cycle_means(3)[-1], rel=2e-3)
    assert "before its cycles repeated" in result_text(result.summary)


def test_a_residual_of_zero_runs_to_the_stop_time(wheel):
    result = run(wheel(), set={"residual": 0}, stop=26)
    assert result.summary["simulated_time"] == approx(26)
    assert result.summary["cycles"]["rises"] == approx(range(27))
    assert "Run longer" not in result_text(result.summary)


def test_a_slow_unit_finishes_its_step(wheel):
    result = run(wheel("wheel.py'", "wheel.py', every = 7"), set={"residual": 0.1})
    assert result.summary["simulated_time"] < 60
    assert round(result.summary["simulated_time"] / 0.013) % 7 == 0


def test_a_shaft_at_rest_has_no_cycle(wheel, tmp_path):
    result = run(wheel(), set={"wheel.w": 0}, stop=1, out=tmp_path / "out")
    assert result.metrics["level"] is None
    assert "whole cycle" in result.summary["metrics"]["level"]["reason"]


def test_an_optional_metric_may_name_what_this_build_lacks(wheel):
    metrics = run(wheel('level)", unit = "1"', 'colour)", unit = "1", optional = true'), stop=2).summary["metrics"]
    assert (metrics["level"]["value"], metrics["level"]["reason"]) == (None, "this build has no wheel.colour")
    assert metrics["period"]["value"] == approx(1)


def test_the_report_shows_the_last_cycle(wheel, tmp_path):
    run(wheel('span = "360deg"', 'span = "360deg"\nstart = "90deg"'), out=tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The last whole cycle." in page and "repeats the one before" in page


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('span = "360deg"', "", "span"),
        ('"360deg"', "0", "line 11.*span"),
        ('"360deg"', '"3kg"', "line 11"),
        ('angle = "wheel.theta"', 'angle = "wheel.theta"\nsignal = "1"', "signal"),
        ('["wheel.level", "wheel.pulse - 1"]', "[]", "line 13.*what must repeat"),
        ('["wheel.level",', '["wheel.levl",', "wheel.level"),
        ('residual = "residual"', "residual = -1", "line 13.*residual"),
        (SCENARIO[SCENARIO.index("[cycle]") :], "", "no cycles"),
    ],
)
def test_refusals(wheel, old, new, message):
    with pytest.raises(InputError, match=message):
        run(wheel(old, new))
