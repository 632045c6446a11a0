"""Starter motor behind a one-way clutch.

Equations
---------

    torque = stall_torque max(0, 1 - w/w_free)

Both values are referred to the engine's shaft.

Assumptions
-----------

The motor has no inertia and the battery no resistance. The pinion leaves for good once the engine has reached
w_release.

Typical use
-----------

In `engine_start`.

Validation
----------

None but that the engine starts, with its audit closed. The defaults are assumed.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Discrete, Experiment, Flow, Input, Parameter, ShaftFlowPort, Unit
from thermofmu.model.maths import both, maximum, negate, where


class Starter(Unit):
    experiment = Experiment(stop=2, step=0.01)

    stall_torque = Parameter(120.0, "N.m", "Torque at rest", min=0, max=1e5)
    w_free = Parameter(45.0, "rad/s", "Speed with no load", min=0.1, max=1e4)
    w_release = Parameter(70.0, "rad/s", "Speed at which the engine counts as started", min=0.1, max=1e4)

    on = Input(True, "bool", "Whether the key is turned", optional=True)

    shaft = ShaftFlowPort.outlet("Shaft", start={"w": 20.0})

    released = Discrete("bool", "Whether the engine has started", start=False)

    P = Flow("W", "Mechanical power that the battery supplies", brings="energy", nominal=1e3)

    def equations(self) -> None:
        torque = self.stall_torque * maximum(1 - self.shaft.w / self.w_free, 0.0)
        self.shaft.carry(where(both(self.on, negate(self.released)), torque, 0.0))
        self.P = self.shaft.P
        self.when(self.shaft.w, above=self.w_release, provided=negate(self.released)).then(released=True)
