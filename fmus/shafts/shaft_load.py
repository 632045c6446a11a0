"""Load on a shaft: dry friction or a brake, viscous drag, and a fan or propeller.

Equations
---------

    torque = M tanh(w/w_slip) + b w + k w |w|

M is brake_torque, and from step_time on step_torque more.

Assumptions
-----------

The load opposes the motion in both directions, and all the power that it takes leaves the machine. A brake at rest
creeps: it does not stick.

Typical use
-----------

The load step of `engine_start`, and the brake of `vane_motor_start`.

Validation
----------

Analytical: a governed engine settles at the torque of this law.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Discrete, Experiment, Flow, Input, Parameter, ShaftFlowPort, Unit
from thermofmu.model.maths import absolute, negate, where
from thermofmu.physics.mechanics import dry_friction


class ShaftLoad(Unit):
    experiment = Experiment(stop=2, step=0.01)

    b = Parameter(0.0, "N.m.s/rad", "Torque per speed", min=0, max=1e6, tunable=True)
    k = Parameter(1e-3, "N.m.s2/rad2", "Torque per speed squared", min=0, max=1e6, tunable=True)
    J = Parameter(0.0, "kg.m2", "Moment of inertia", min=0, max=1e6)
    w_slip = Parameter(1.0, "rad/s", "Speed over which the brake's torque builds up", min=1e-6, max=1e3)
    step_torque = Parameter(0.0, "N.m", "Brake torque that is added at step_time", min=0, max=1e7)
    step_time = Parameter(1.0, "s", "Time of the load step", min=0, max=1e9)

    brake_torque = Input(0.0, "N.m", "Torque that does not depend on the speed", min=0, optional=True, nominal=10)

    shaft = ShaftFlowPort.inlet("Shaft")

    stepped = Discrete("bool", "Whether the load step has come", start=False)

    P = Flow("W", "Power taken", removes="energy", nominal=1e3)

    def equations(self) -> None:
        w, brake = self.shaft.w, self.brake_torque + where(self.stepped, self.step_torque, 0.0)
        self.shaft.carry(dry_friction(brake, w, self.w_slip) + (self.b + self.k * absolute(w)) * w, self.J)
        self.P = self.shaft.P
        self.when(self.time, above=self.step_time, provided=negate(self.stepped)).then(stepped=True)
