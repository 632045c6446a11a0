"""Thick wall or still liquid, so deep that a change at its surface does not reach its far side.

Equations
---------

    Q = A e INT_0^t -T'(s) / sqrt(pi (t - s)) ds,      e = sqrt(k rho c)

Q leaves the body, and T is the temperature of its surface, counted from T_start. The integral is a fixed set of lags,
so every step costs the same.

Assumptions
-----------

It holds from 0.1 ms to 3 hours after a change, and while `depth` is less than the body's thickness and its radius of
curvature. The properties are constant; the defaults are those of liquid R11.

Typical use
-----------

On the heat port of a vessel, in the place of a thick wall.

Validation
----------

Analytical: flux and heat after a step of the surface.

References
----------

None: this is Duhamel's integral.
"""

from thermofmu.model import Experiment, HeatFlowPort, Output, Parameter, State, Stiff, Unit
from thermofmu.model.maths import maximum, sqrt
from thermofmu.physics.thermal import LAGS, layer_depth, surface_flux


class SemiInfiniteSolid(Unit):
    solver = Stiff(tolerance=1e-8)
    experiment = Experiment(stop=3, step=0.01)

    A = Parameter(5.568e-3, "m2", "Area of the surface", min=1e-8, max=1e5)
    k = Parameter(0.0872, "W/(m.K)", "Conductivity", min=1e-4, max=1e4)
    rho = Parameter(1479.3, "kg/m3", "Density", min=1e-2, max=3e4)
    c = Parameter(880.0, "J/(kg.K)", "Specific heat capacity", min=1e-2, max=1e5)
    T_start = Parameter(296.5, "K", "Temperature of the whole body at the start", min=1, max=4000)

    surface = HeatFlowPort.outlet("Heat out of the body")

    E = State("J", "Heat stored since the start", start=0.0, holds="energy", nominal=100)
    age = State("s", "Time since the start", start=0.0, nominal=1)
    history = State("K", "Lags of the surface's fall", start=0.0, size=LAGS, nominal=100, difference=True)

    depth = Output("m", "Depth that a change at the start has reached", min=0, nominal=1e-1)

    def equations(self) -> None:
        fall = self.T_start - self.surface.T
        q, self.der.history = surface_flux(sqrt(self.k * self.rho * self.c), fall, self.history)
        self.surface.Q = self.A * q
        self.der.E, self.der.age = -self.surface.Q, 1.0
        self.depth = layer_depth(self.k / (self.rho * self.c), maximum(self.age, 0.0))
