"""On/off thermostat with hysteresis.

Equations
---------

    on    once T has risen to T_on + shift, and min_off_time has passed since the last stop
    off   once T has fallen to T_off + shift

Assumptions
-----------

The sensor has no lag. The input is held over a step, so a switch falls on the first communication point after the
crossing.

Typical use
-----------

It starts and stops the compressor of `refrigerator`.

Validation
----------

Comparative: the refrigerator's period and run fraction against stored values of the same equations.

References
----------

None.
"""

from thermofmu.model import Discrete, Input, Parameter, Unit
from thermofmu.model.maths import minimum, negate, require


class Thermostat(Unit):
    T_on = Parameter(278.65, "K", "Temperature at which the compressor starts", min=150, max=400, tunable=True)
    T_off = Parameter(276.65, "K", "Temperature at which it stops", min=150, max=400, tunable=True)
    min_off_time = Parameter(0.0, "s", "Shortest time between a stop and a start", min=0, max=1e5, tunable=True)
    on_start = Parameter(True, "bool", "Position at the start, if the temperature lies between the two")

    T = Input(298.15, "K", "Sensed temperature", min=0, nominal=300)
    shift = Input(0.0, "K", "Change of the set point, added to both temperatures", optional=True, difference=True)

    on = Discrete("bool", "Whether the compressor is to run")
    stopped_at = Discrete("s", "Time of the last stop; long ago at first", start=-1e6)

    def start(self) -> None:
        self.on = self.on_start

    def equations(self) -> None:
        require(self.T_on > self.T_off, "T_on = {:g} K must be above T_off = {:g} K", self.T_on, self.T_off)
        now = self.time - self.elapsed  # read at communication points, as T is
        warm_and_rested = minimum(self.T - (self.T_on + self.shift), now - self.stopped_at - self.min_off_time)
        self.when(warm_and_rested, above=0.0, provided=negate(self.on)).then(on=True)
        self.when(self.T, below=self.T_off + self.shift, provided=self.on).then(on=False, stopped_at=now)
