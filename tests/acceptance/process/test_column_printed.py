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
from support.misses import with_misses
from thermofmu.physics.chemistry import water_ions

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("column_printed")]

ROWS = [list(row.values()) for row in table("distillation_column_printed_runs.csv")]
FEEDS = {
    row[0]: dict(zip(("feed_NH3", "feed_CO2", "feed_anion", "entrainment"), row[1:5], strict=True)) for row in ROWS
}
QUANTITIES = ("pH", "c_NH3", "c_CO2", "c_anion")
#: What any comparison of the column is allowed: absolute for the pH, relative for the others.
ALLOWED = 0.02
#: Runs, the first and the last stage, and the largest error that each quantity has there.
ZONES = {
    ("AB", 8, 10): {"pH": 0.005, "c_NH3": 0.011, "c_CO2": 0.004},
    ("AB", 11, 17): {"pH": 0.003, "c_NH3": 0.005, "c_CO2": 0.005},
    ("AB", 18, 20): {"pH": 0.010, "c_NH3": 0.009, "c_CO2": 0.027},
    ("B", 1, 7): {"pH": 0.009, "c_NH3": 0.037},
    ("C", 1, 10): {"c_NH3": 0.015, "c_anion": 0.002},
    ("C", 11, 20): {"pH": 0.004, "c_NH3": 0.004, "c_CO2": 0.051, "c_anion": 0.001},
    ("DE", 1, 20): {"c_anion": 0.01},
}
BOUNDS = {(*zone, quantity): bound for zone, bounds in ZONES.items() for quantity, bound in bounds.items()}
MISSES = {
    case: f"under {bound:.1%}, probably since the printed program freezes the volatilities over long steps"
    for case, bound in BOUNDS.items()
    if bound > ALLOWED
}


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
    """The coupling error is proportional to the step, so two steps extrapolate to none."""
    step, interval = {"A": (2, 20), "D": (0.05, 2)}.get(run, (0.1, 5))
    stop = interval * np.ceil(max(row[5] for row in ROWS if row[0] == run) / interval)
    fine, coarse = (CubicSpline(*chain(run, stop, each, interval)) for each in (step, 2 * step))
    return lambda time: 2 * fine(time) - coarse(time)


def at_step_zero(run, time):
    return extrapolated(run)(time)


def error_against_the_print(runs, first, final, quantity):
    number = QUANTITIES.index(quantity)
    rows = [row for row in ROWS if row[0] in runs and first <= row[6] <= final and row[7 + number] is not None]
    ours = np.array([at_step_zero(row[0], row[5])[number, int(row[6]) - 1] for row in rows])
    printed = np.array([row[7 + number] for row in rows])
    return np.abs(ours - printed if quantity == "pH" else ours / printed - 1).max()


@pytest.mark.parametrize(("runs", "first", "final", "quantity"), with_misses(BOUNDS, MISSES))
def test_the_printed_runs(runs, first, final, quantity):
    assert error_against_the_print(runs, first, final, quantity) < ALLOWED


def test_the_errors_against_the_print_do_not_grow():
    for case, bound in BOUNDS.items():
        assert error_against_the_print(*case) < bound, case


@pytest.mark.parametrize(("step", "ammonia", "pH"), [(1, 0.008, 0.005), (5, 0.036, 0.025), (20, 0.13, 0.1)])
def test_self_convergence_in_the_step(step, ammonia, pH):
    """Against the same FMUs, extrapolated to a step of zero. It bounds the coupling error, and no other."""
    limit, stepped = at_step_zero("B", 600), last("B", 600, step)
    assert stepped[1, -1] == approx(limit[1, -1], rel=ammonia)
    assert stepped[0] == approx(limit[0], abs=pH)


def test_the_acid_dip_below_the_feed():
    """A stored value. The print has about 4 here, from volatilities that were frozen over long steps."""
    pH = at_step_zero("D", 653.35)[0]
    assert (pH.min(), pH.argmin() + 1) == (approx(5.22, abs=0.003), 8)


def test_the_distillate_of_run_A_is_far_from_steady_at_the_end_of_the_print():
    steady = last("A", 1, 1, start="steady")[1, -1]
    assert steady == approx(540.4, rel=2e-3)
    assert at_step_zero("A", 27189)[1, -1] / steady == approx(0.87, abs=0.003)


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
    assert np.abs(shifts).max() < 1.4
    assert np.abs(shifts[10:]).max() < 0.5
    fitted, raoult = last("B", 840, 1), last("B", 840, 1, **settings)
    assert raoult[0, 10:] == approx(fitted[0, 10:], abs=0.02)
    assert raoult[1, 10:] == approx(fitted[1, 10:], rel=0.03)
    for density, fluid in ((water_ions.light_density, "Water"), (water_ions.heavy_density, "HeavyWater")):
        assert density(344.15) == approx(PropsSI("D", "T", 344.15, "Q", 0, fluid), rel=1e-4)
