"""Fixed-pitch propeller with constant coefficients, as on a stand.

Equations
---------

With n = w/(2 pi):

    torque = C_P rho n |n| diameter^5/(2 pi) + friction tanh(w/w_slip),    thrust = C_T rho n |n| diameter^4

Assumptions
-----------

The coefficients do not depend on the speed or on the advance ratio. `friction` stands for the bearings of the whole
drive. All the power that it takes leaves the machine.

Typical use
-----------

The load of `co2_engine`.

Validation
----------

Analytical: its power at one speed. The defaults are assumed.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Experiment, Flow, Input, Parameter, ShaftFlowPort, Unit
from thermofmu.model.maths import absolute, pi
from thermofmu.physics.mechanics import dry_friction


class Propeller(Unit):
    experiment = Experiment(stop=2, step=0.01)

    diameter = Parameter(0.18, "m", "Diameter", min=1e-3, max=20)
    C_P = Parameter(0.08, "1", "Power coefficient", min=0, max=10, tunable=True)
    C_T = Parameter(0.12, "1", "Thrust coefficient", min=-10, max=10, tunable=True)
    J = Parameter(8e-6, "kg.m2", "Moment of inertia", min=0, max=1e6)
    friction = Parameter(5e-4, "N.m", "Torque of friction", min=0, max=1e6)
    w_slip = Parameter(1.0, "rad/s", "Speed over which the friction builds up", min=1e-6, max=1e3)

    shaft = ShaftFlowPort.inlet("Shaft")
    rho = Input(1.2, "kg/m3", "Density of the air", min=0, max=2000, optional=True)

    thrust = Flow("N", "Thrust", nominal=1)
    P = Flow("W", "Power taken", removes="energy", nominal=1)

    def equations(self) -> None:
        w, n = self.shaft.w, self.shaft.w / (2 * pi)
        force = self.rho * n * absolute(n) * self.diameter**4
        torque = self.C_P * force * self.diameter / (2 * pi) + dry_friction(self.friction, w, self.w_slip)
        self.shaft.carry(torque, self.J)
        self.thrust, self.P = self.C_T * force, self.shaft.P
