"""A body on a pivot between two stops, whose mass shifts along its axis: the frame of a drinking bird.

Equations
---------

    dK/dt = -g S cos(elevation) - damping K/J - M_load,    d(elevation)/dt = K/J

The state is the angular momentum K, since J changes as liquid moves. S and J are those of the inputs, and of the felt,
beak and water as a point at z_head.

Assumptions
-----------

The body is rigid, and its damping viscous. Both stops are inelastic, and hold the body until its moment turns away from
them.

Typical use
-----------

In `drinking_bird`. Each arrival at the front stop raises `dips`: no communication step can miss a counter.

Validation
----------

Comparative: the whole bird against stored values of the same equations. Nothing was fitted, and no real bird was
measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 11.
"""

from thermofmu.model import Discrete, Experiment, Explicit, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import both, cos, either, negate, require, where
from thermofmu.physics import GRAVITY

RELEASE = 1e-9  # m: a lever arm of the head's weight that frees the body from a stop


class Rocker(Unit):
    solver = Explicit(max_step=0.05)
    experiment = Experiment(stop=1, step=0.05)

    m_head = Parameter(0.0036, "kg", "Dry mass of felt, beak and hat", min=1e-6, max=100)
    z_head = Parameter(0.055, "m", "Its distance from the pivot", min=1e-3, max=10)
    back_stop = Parameter(1.309, "rad", "Elevation at rest", min=0.01, max=1.56)
    front_stop = Parameter(0.2618, "rad", "Elevation at which the beak dips", min=0, max=1.56)
    damping = Parameter(2e-5, "N.m.s/rad", "Torque of pivot and air per speed", min=0, max=10)

    S = Input(-1.8e-4, "kg.m", "First moment of the vessel about the pivot, positive towards the head", nominal=1e-4)
    J = Input(2.2e-5, "kg.m2", "Its moment of inertia", min=0, nominal=1e-5)
    m_w = Input(3e-4, "kg", "Water in the felt", optional=True, nominal=1e-4)
    M_load = Input(0.0, "N.m", "Torque that pulls the head down", optional=True, nominal=1e-4)

    elevation = State("rad", "Of the axis above the horizontal", nominal=1)
    K = State("kg.m2/s", "Angular momentum", start=0.0, nominal=1e-5)
    work = State("J", "Work done against M_load", start=0.0, nominal=1e-4)

    resting = Discrete("bool", "Whether it leans on the back stop", start=True)
    dipping = Discrete("bool", "Whether it lies on the front stop", start=False)
    dips = Discrete("1", "Dips so far", start=0.0)

    w = Output("rad/s", "Rate of the elevation", nominal=1)
    moment = Output("N.m", "Torque of weight and load, positive towards upright", nominal=1e-4)

    def start(self) -> None:
        message = "front_stop = {:g} rad must be below back_stop = {:g} rad"
        require(self.front_stop < self.back_stop, message, self.front_stop, self.back_stop)
        self.elevation = self.back_stop

    def equations(self) -> None:
        head, held = self.m_head + self.m_w, either(self.resting, self.dipping)
        self.w = self.K / (self.J + head * self.z_head**2)
        self.moment = -GRAVITY * (self.S + head * self.z_head) * cos(self.elevation) - self.M_load
        self.der.elevation, self.der.work = self.w, self.M_load * self.w
        self.der.K = where(held, 0.0, self.moment - self.damping * self.w)

        least = RELEASE * GRAVITY * self.m_head
        self.when(self.moment, below=-least, provided=self.resting).then(resting=False)
        self.when(self.moment, above=least, provided=self.dipping).then(dipping=False)
        self.when(self.elevation, above=self.back_stop, provided=both(self.K > 0, negate(held))).then(
            elevation=self.back_stop, K=0.0, resting=True
        )
        self.when(self.elevation, below=self.front_stop, provided=both(self.K < 0, negate(held))).then(
            elevation=self.front_stop, K=0.0, dipping=True, dips=self.dips + 1
        )
