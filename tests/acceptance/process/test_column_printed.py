"""The 20-stage column against the runs that Carrasco Mantari (1987) printed."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

import thermofmu
from support import table
from thermofmu.physics.chemistry import water_ions

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("column_printed")]

ROWS = [list(row.values()) for row in table("distillation_column_printed_runs.csv")]
FEEDS = {
    row[0]: dict(zip(("feed_NH3", "feed_CO2", "feed_anion", "entrainment"), row[1:5], strict=True)) for row in ROWS
}
QUANTITIES = ("pH", "c_NH3", "c_CO2", "c_anion")
# Runs, stages, and the tolerance of each quantity: absolute for the pH, relative for the others.
TOLERANCES = [
    ("AB", range(11, 18), (0.005, 0.01, 0.01, None)),
    ("AB", range(8, 11), (0.01, 0.02, 0.01, None)),
    ("AB", range(18, 21), (0.015, 0.02, 0.04, None)),
    ("B", range(1, 8), (0.015, 0.05, None, None)),
    ("C", range(11, 21), (0.01, 0.01, 0.06, 0.005)),
    ("C", range(1, 11), (None, 0.02, None, 0.005)),
    ("DE", range(1, 21), (None, None, None, 0.01)),
]


def chain(run, stop, step, interval=None, **settings):
    """The times, and each quantity on the 20 stages at each of them."""
    result = thermofmu.run(
        "column_thesis20", set=FEEDS[run] | settings, stop=stop, step=step, interval=interval or stop, target="native"
    )
    names = ["reboiler.{}", *(f"section_{i}.{{}}[1]" for i in range(1, 19)), "condenser.{}"]
    values = [[result[name.format(quantity)] for name in names] for quantity in QUANTITIES]
    return result.time, np.moveaxis(values, -1, 0)


def last(*arguments, **settings):
    return chain(*arguments, **settings)[1][-1]


@cache
def extrapolated(run):
    """The run as one system: the coupling error is proportional to the step, so two steps extrapolate to none."""
    step, interval = {"A": (2, 20), "D": (0.05, 2)}.get(run, (0.1, 5))
    stop = interval * np.ceil(max(row[5] for row in ROWS if row[0] == run) / interval)
    fine, coarse = (CubicSpline(*chain(run, stop, each, interval)) for each in (step, 2 * step))
    return lambda time: 2 * fine(time) - coarse(time)


def as_one_system(run, time):
    return extrapolated(run)(time)


@pytest.mark.parametrize(("runs", "among", "tolerances"), TOLERANCES)
def test_the_printed_runs(runs, among, tolerances):
    for number, tolerance in enumerate(tolerances):
        if tolerance:
            rows = [row for row in ROWS if row[0] in runs and row[6] in among and row[7 + number] is not None]
            ours = np.array([as_one_system(row[0], row[5])[number, int(row[6]) - 1] for row in rows])
            printed = np.array([row[7 + number] for row in rows])
            errors = np.abs(ours / printed - 1 if number else ours - printed)
            assert errors.max() < tolerance, (QUANTITIES[number], rows[errors.argmax()])


@pytest.mark.parametrize(("step", "ammonia", "pH"), [(1, -0.007, 0.004), (5, -0.034, 0.022), (20, -0.12, 0.09)])
def test_the_coupling_error(step, ammonia, pH):
    exact, coupled = as_one_system("B", 600), last("B", 600, step)
    assert coupled[1, -1] / exact[1, -1] - 1 == approx(ammonia, rel=0.1)
    assert np.abs(coupled[0] - exact[0]).max() == approx(pH, rel=0.2)


def test_the_acid_dip_below_the_feed():
    """The print has about 4 here, from volatilities that were frozen over long steps."""
    pH = as_one_system("D", 653.35)[0]
    assert (pH.min(), pH.argmin() + 1) == (approx(5.22, abs=0.02), 8)


def test_the_distillate_of_run_A_is_far_from_steady_at_the_end_of_the_print():
    steady = last("A", 1, 1, start="steady")[1, -1]
    assert steady == approx(540.4, rel=2e-3)
    assert as_one_system("A", 27189)[1, -1] / steady == approx(0.87, abs=0.01)


def test_coolprop_boiling_points_hardly_move_the_upper_column():
    def boiling(p, x):
        def excess(T):
            return x * PropsSI("P", "T", T, "Q", 0, "HeavyWater") + (1 - x) * PropsSI("P", "T", T, "Q", 0, "Water") - p

        return brentq(excess, 300, 370)

    settings, shifts = {}, []
    units = thermofmu.run("column_thesis20", stop=1, target="native").summary["units"]
    for name in list(units)[1:]:
        end = "_head" if name.startswith("section") else ""
        p, x, T = (units[name]["parameters"][key + end] for key in "pxT")
        settings[f"{name}.T{end}"] = boiling(p, x)
        shifts.append(boiling(p, x) - T)
    assert max(shifts) == approx(1.35, abs=0.05)
    assert np.abs(shifts[10:]).max() < 0.5
    fitted, raoult = last("B", 840, 1), last("B", 840, 1, **settings)
    assert raoult[0, 10:] == approx(fitted[0, 10:], abs=0.02)
    assert raoult[1, 10:] == approx(fitted[1, 10:], rel=0.03)
    for density, fluid in ((water_ions.light_density, "Water"), (water_ions.heavy_density, "HeavyWater")):
        assert density(344.15) == approx(PropsSI("D", "T", 344.15, "Q", 0, fluid), rel=1e-4)
