"""Speed governor of a spark-ignition engine: a PI law on the throttle, and a spark that is retarded for cranking.

Equations
---------

    T_filter dw_filtered/dt = w - w_filtered,    e = w_set - w_filtered
    throttle_area = clamp(gain e + area_integral, area_min, area_max)
    T_integral darea_integral/dt = throttle_area - area_integral

Within the limits the last line integrates gain e, and at a limit it cannot wind up.

The spark advance grows in proportion to the speed, since a slow engine with an early spark kicks back.

Assumptions
-----------

The throttle follows at once. The gains are assumed, to suit the default engine.

Typical use
-----------

In `engine_start`.

Validation
----------

Analytical: that engine returns to its set point after a load step.

References
----------

None: the law is a textbook one.
"""

from math import radians

from thermofmu.model import Experiment, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import clamp, require
from thermofmu.physics import pi_law


class Governor(Unit):
    experiment = Experiment(stop=2, step=0.01)

    gain = Parameter(5e-7, "m2.s/rad", "Throttle area per error of speed", min=0, max=1, tunable=True)
    T_integral = Parameter(0.55, "s", "Integral time", min=1e-3, max=1e3, tunable=True)
    T_filter = Parameter(0.02, "s", "Time constant of the speed's filter", min=1e-4, max=10)
    area_min = Parameter(8e-6, "m2", "Effective area of the closed throttle", min=0, max=1)
    area_max = Parameter(1.2e-3, "m2", "Effective area of the open throttle", min=0, max=1)
    advance = Parameter(radians(20), "rad", "Spark advance at speed", min=0, max=radians(90), tunable=True)
    w_advanced = Parameter(150.0, "rad/s", "Speed from which the spark is fully advanced", min=1, max=1e4)

    w = Input(200.0, "rad/s", "Measured speed")
    w_set = Input(210.0, "rad/s", "Set point", min=0, optional=True)

    w_filtered = State("rad/s", "Filtered speed", nominal=100)
    area_integral = State("m2", "Integral part of the throttle area", nominal=1e-5)

    throttle_area = Output("m2", "Effective area of the throttle", min=0, nominal=1e-4)
    spark_advance = Output("rad", "Spark advance", min=0)

    def start(self) -> None:
        message = "area_min = {:.6g} m2 must not exceed area_max = {:.6g} m2"
        require(self.area_min <= self.area_max, message, self.area_min, self.area_max)
        self.w_filtered, self.area_integral = self.w, self.area_min

    def equations(self) -> None:
        self.der.w_filtered = (self.w - self.w_filtered) / self.T_filter
        error = self.w_set - self.w_filtered
        action = pi_law(error, self.area_integral, self.gain, self.T_integral, self.area_min, self.area_max)
        self.throttle_area, self.der.area_integral = action.output, action.reset_rate
        self.spark_advance = self.advance * clamp(self.w_filtered / self.w_advanced)
