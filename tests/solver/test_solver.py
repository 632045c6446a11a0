"""Integration, events and failures, through built FMUs and against closed forms."""

import math
import re

import casadi as ca
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from scipy.integrate import solve_ivp

import thermofmu
from support import TESTS, PythonFmu
from thermofmu.model.loading import load_unit
from thermofmu.solver.kernel import compile_kernel
from thermofmu.solver.methods import linearly_implicit, runge_kutta
from thermofmu.solver.tracing import Trace

UNITS = TESTS / "units"
METHODS = {
    "stiff": (linearly_implicit, 2),
    "explicit 3": (lambda *arguments: runge_kutta(*arguments, 3), 3),
    "explicit 5": (lambda *arguments: runge_kutta(*arguments, 5), 5),
}


def one_step(method, rates, size):
    t, z, h = ca.SX.sym("t0"), ca.SX.sym("z0", size), ca.SX.sym("h")
    attempt = method(rates, t, z, h)
    return ca.Function("step", [t, z, h], [attempt.end, attempt.error])


@pytest.mark.parametrize("name", METHODS)
def test_each_method_has_its_order(name):
    method, order = METHODS[name]
    step = one_step(method, lambda t, z: -2 * t * z * z, 1)  # z = 1/(1 + t^2)
    errors = []
    for count in (16, 32):
        z = 1.0
        for n in range(count):
            z = float(step(2 * n / count, z, 2 / count)[0])
        errors.append(abs(z - 0.2))
    assert order - 0.2 < math.log2(errors[0] / errors[1]) < order + 1


def test_the_stiff_method_estimates_its_error_and_ignores_a_fast_transient():
    end, error = one_step(linearly_implicit, lambda t, z: -(z**3), 1)(0, 1, 0.02)
    assert 0.5 < abs(float(error)) / abs(float(end) - 1 / math.sqrt(1.04)) < 3
    end, error = one_step(linearly_implicit, lambda t, z: 1e8 * (5 - z), 1)(0, 1, 1)
    assert float(end) == pytest.approx(5, abs=1e-6)
    assert abs(float(error)) < 1e-6


def test_robertsons_stiff_reactions(write_unit):
    unit = write_unit("""
        a = State("1", "a", start=1.0)
        b = State("1", "b", start=0.0, nominal=1e-5)
        c = State("1", "c", start=0.0, nominal=1)

        def equations(self):
            self.der.a = -0.04 * self.a + 1e4 * self.b * self.c
            self.der.c = 3e7 * self.b**2
            self.der.b = -self.der.a - self.der.c
    """)

    def rates(t, y):
        return [-0.04 * y[0] + 1e4 * y[1] * y[2], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2, 3e7 * y[1] ** 2]

    exact = solve_ivp(rates, (0, 400), [1, 0, 0], "Radau", rtol=1e-10, atol=1e-14).y[:, -1]
    errors = []
    for tolerance in (1e-5, 1e-8):
        with PythonFmu(unit, tolerance=tolerance) as fmu:
            found = np.array(list(fmu.step(400.0).read().values()))
        errors.append(np.abs(found / exact - 1).max())
        assert found.sum() == pytest.approx(1, abs=1e-12)
    assert errors[0] < 1e-3
    assert errors[1] < errors[0] / 30


@pytest.mark.parametrize("step", [0.01, 0.7, 2.1])
def test_impacts_are_located_inside_any_step(step):
    with PythonFmu(UNITS / "bouncing_ball.py") as ball:
        ball.step(step, round(2.1 / step))
        fall = math.sqrt(2 / 9.81)
        assert ball["impacts"] == 3
        assert ball["last"] == pytest.approx(fall * (1 + 2 * 0.8 + 2 * 0.64), abs=1e-6)


@pytest.mark.parametrize("degrees", [1, 7.2, 360])
def test_a_fired_cylinder_does_the_work_of_the_otto_cycle(degrees):
    w, step = 100 * math.pi, math.radians(degrees) / (100 * math.pi)
    with PythonFmu(UNITS / "crank_cylinder.py") as cylinder:
        work = 0.0
        for n in range(round(720 / degrees)):
            work += cylinder.set({"theta": -math.pi + w * n * step}).step(step)["torque"] * w * step
        assert cylinder["spark_time"] == pytest.approx(0.03, abs=1e-10)
    assert work / 2 == pytest.approx(500 * (1 - 10**-0.4), rel=1e-4)


def test_a_section_of_stages_reaches_its_balance_and_costs_in_proportion():
    with PythonFmu(UNITS / "stage_section.py") as section:
        assert section["pH[20]"] == pytest.approx(-math.log10(1.012e-14) / 2, abs=1e-9)
        section.step(100.0, 100)
        for solute, fed in (("NH3", 2e-6), ("CO2", 8e-7), ("anion", 4e-7)):
            assert section[f"up_out.{solute}"] + section[f"down_out.{solute}"] == pytest.approx(fed, rel=1e-3)
    cls = load_unit(UNITS / "stage_section.py")
    sizes = [compile_kernel(Trace(cls(stages=n))).functions["advance"].n_instructions() for n in (5, 20)]
    assert sizes[1] < 4.6 * sizes[0]


def test_a_square_root_at_zero_does_not_stop_the_stiff_method(write_unit):
    unit = write_unit("""
        level = State("m", "Level", start=0.0, nominal=1)

        def equations(self):
            self.der.level = 1 - sqrt(maximum(self.level, 0.0))
    """)
    with PythonFmu(unit) as tank:
        assert tank.step(40.0)["level"] == pytest.approx(1, abs=1e-5)


def test_a_flow_that_varies_in_time_is_averaged(write_unit):
    unit = write_unit("""
        wave = Flow("1", "A sine")

        def equations(self):
            self.wave = sin(self.time)
    """)
    with PythonFmu(unit, tolerance=1e-8) as source:
        assert source.step(math.pi)["wave"] == pytest.approx(2 / math.pi, rel=1e-3)


def test_a_tiny_state_is_controlled_relative_to_its_start(write_unit):
    unit = write_unit("""
        solver = Explicit(max_step=1.7e-5)
        m = State("kg", "Mass", start=1e-7)

        def equations(self):
            self.der.m = -5 * self.m
    """)
    with PythonFmu(unit) as fmu:
        assert float(fmu.variables["m"].nominal) == 1e-7
        assert fmu.step(1.0)["m"] == pytest.approx(1e-7 * math.exp(-5), rel=1e-6)


def test_a_section_of_one_stage():
    with PythonFmu(UNITS / "stage_section.py", stages="1") as section:
        assert section.step(100.0, 10)["down_out.anion"] == pytest.approx(4e-7, rel=1e-4)


@pytest.mark.parametrize("target", ["python", "reference"])
def test_arrays_choices_and_bounds_mean_the_same_on_both_targets(write_unit, tmp_path, target):
    write_unit("""
        negated = Choice(True, "A flag")
        count = Choice(2, "A size")
        k = Parameter(1.0, "1", "Gains", size=count)
        on = Discrete("bool", "Flags", start=True, size=count)
        x = State("1", "A level", start=3.5, min=0)
        y = Output("1", "A sum")

        def equations(self):
            k = self.k
            k *= 2
            self.der.x, self.y = -1.0, total(k + self.on + self.on) * (-1 if self.negated else 1)
    """)
    (tmp_path / "it.toml").write_text(
        "version = 1\nrun = { stop = 9, step = 1 }\n"
        'units.it = { model = "trial.py", build = { negated = "false", count = "3" } }'
    )
    with pytest.raises(thermofmu.SimulationError, match=r"t = 3.5\d* s: x = \S+ is below its minimum of 0") as caught:
        thermofmu.run(tmp_path / "it.toml", target=target)
    assert caught.value.result["it.y"].tolist() == [12] * 4


FAILURES = {
    "range": ("self.der.x = 1.0", r"at t = 2 s: x = 3\S* is above its maximum of 3"),
    "check": (
        'self.der.x = -1.0; require(self.x > 0, "x = {:.1f} has run out", self.x)',
        r"t = 1 s: x = -?0.0 has run",
    ),
    "not finite": ("self.der.x = 0.0; self.y = (2 - self.time) ** 0.5", r"t = 2 s: y = -?(inf|nan) is not finite"),
    "hidden nan": (
        "self.der.x = 0.0; self.y = minimum(sqrt(2 - self.time), 9)",
        r"t = 2 s: sqrt\(-.*\) is not defined",
    ),
    "no root": ('self.der.x = 0.0; self.y = solve(lambda z: z - self.time, 0.0, 2.0, name="z")', "no solution for z"),
    "jump": ("self.der.x = where(self.x > 0.5, -1e6, 1e6)", r"no headway: x = 0\.(5|49)"),
    "event": ("self.der.x = 1.0; self.when(self.x, above=2.0).then(x=2.5)", "t = 1.* events keep firing"),
}


@pytest.mark.parametrize("name", FAILURES)
def test_a_failure_names_time_variable_and_value(name, write_unit):
    line, message = FAILURES[name]
    unit = write_unit(f"""
        x = State("1", "x", start=1.0, max=3)
        y = Output("1", "y")

        def equations(self):
            self.y = 0.0
            {line}
    """)
    with PythonFmu(unit) as fmu, pytest.raises(FMICallException):
        fmu.step(0.7, 10)
    assert re.search(message, fmu.messages[0])
