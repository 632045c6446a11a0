"""Proportional-integral controller with output limits and anti-windup.

Equations
---------

    output = clamp(gain (setpoint - measured) + reset, output_min, output_max)
    integral_time d(reset)/dt = output - reset

Between the limits, this is the usual gain (e + INT e dt/integral_time). At a limit, `reset` tends to that limit and no
further, so the output leaves it as soon as the error changes sign. A negative gain reverses the action.

Assumptions
-----------

The law is continuous in time, on a measurement that is held over each step. There is no derivative action.

Typical use
-----------

The temperature and moisture loops of `dryer`, and the speed of `refrigerator_variable_speed`. The choices
`measured_unit` and `output_unit` give the signals their SI units, so that a scenario can check its wiring.

Validation
----------

Analytical: it integrates a constant error, and does not wind up.

References
----------

None: the law is a textbook one.
"""

from typing import Any

from thermofmu.model import Choice, Flow, Input, Output, Parameter, State, Stiff, Unit
from thermofmu.model.maths import clamp, require
from thermofmu.physics import pi_law

LARGE = 1e12
UNITS = ("1", "K", "Pa", "W", "kg", "kg/s", "m", "m2", "m3", "m3/s", "m/s", "mol/s", "N", "N.m", "rad", "rad/s", "s")


class PiController(Unit):
    solver = Stiff(tolerance=1e-7)

    measured_unit = Choice("1", "Unit of the measurement and the set point", options=UNITS)
    output_unit = Choice("1", "Unit of the output", options=UNITS)

    gain = Parameter(1.0, "1", "Output per error, both in SI", min=-LARGE, max=LARGE, tunable=True)
    integral_time = Parameter(10.0, "s", "Integral time", min=1e-6, max=LARGE, tunable=True)
    output_min = Parameter(0.0, "1", "Lowest output", min=-LARGE, max=LARGE, tunable=True)
    output_max = Parameter(1.0, "1", "Highest output", min=-LARGE, max=LARGE, tunable=True)
    output_start = Parameter(0.0, "1", "Output at the start, if there is no error", min=-LARGE, max=LARGE)

    setpoint = Input(1.0, "1", "Set point")
    measured = Input(0.9, "1", "Measurement")

    reset = State("1", "Integral part of the output", nominal=1e-3)

    output = Flow("1", "Output, as its mean over the step")
    limited = Output("bool", "Whether the output is at a limit")

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        for name in ("setpoint", "measured"):
            self.variables[name].unit = self.measured_unit
        for name in ("output", "output_min", "output_max", "output_start", "reset"):
            self.variables[name].unit = self.output_unit

    def start(self) -> None:
        self.reset = clamp(self.output_start, self.output_min, self.output_max)

    def equations(self) -> None:
        low, high = self.output_min, self.output_max
        require(low <= high, "output_min = {:g} must not be above output_max = {:g}", low, high)
        error = self.setpoint - self.measured
        self.output, self.der.reset, self.limited = pi_law(error, self.reset, self.gain, self.integral_time, low, high)
