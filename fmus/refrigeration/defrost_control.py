"""Defrost control, between the thermostat and the compressor.

Equations
---------

Once the compressor has run for `interval` in all, it is stopped and the heater switched on, until the plate has reached
T_end or `longest` has passed. The compressor then waits for `drip_time`.

Assumptions
-----------

The control counts running time, and does not sense the frost. The defaults are assumed.

Typical use
-----------

With `frost`, in `refrigerator_frost`.

Validation
----------

None but that each defrost clears the plate, with the compressor stopped.

References
----------

None.
"""

from thermofmu.model import Discrete, Experiment, Flow, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import both, maximum, where

COOLING, HEATING, DRIPPING = range(3)


class DefrostControl(Unit):
    experiment = Experiment(stop=30000.0, step=1500.0)

    interval = Parameter(21600.0, "s", "Running time between two defrosts", min=60, max=1e7, tunable=True)
    P = Parameter(150.0, "W", "Power of the heater", min=0, max=1e5)
    T_end = Parameter(281.15, "K", "Temperature of the plate that ends the heating", min=273.15, max=330)
    longest = Parameter(2400.0, "s", "Longest time of heating", min=1, max=1e5)
    drip_time = Parameter(180.0, "s", "Wait after the heating", min=1, max=1e4)

    wanted = Input(True, "bool", "Whether the thermostat calls for cooling")
    T = Input(250.0, "K", "Temperature of the plate", min=0, nominal=300)

    clock = State("s", "Running time since the last defrost, or the time in its present phase", start=0.0, nominal=1e3)
    phase = Discrete("1", "0 while cooling, 1 while heating, 2 while dripping", start=COOLING)
    defrosts = Discrete("1", "Defrosts begun", start=0.0)

    on = Output("bool", "Whether the compressor is to run")
    P_el = Flow("W", "Electric power", brings="energy", nominal=100)
    P_heater = Flow("W", "The same, for the plate", removes="energy", nominal=100)

    def equations(self) -> None:
        self.on = both(self.wanted, self.phase == COOLING)
        self.P_el = self.P_heater = where(self.phase == HEATING, self.P, 0.0)
        self.der.clock = where(self.phase == COOLING, self.wanted, 1.0)

        self.when(self.clock, above=self.interval, provided=self.phase == COOLING).then(
            phase=HEATING, clock=0.0, defrosts=self.defrosts + 1
        )
        done = maximum(self.T - self.T_end, self.clock - self.longest)
        self.when(done, above=0.0, provided=self.phase == HEATING).then(phase=DRIPPING, clock=0.0)
        self.when(self.clock, above=self.drip_time, provided=self.phase == DRIPPING).then(phase=COOLING, clock=0.0)
