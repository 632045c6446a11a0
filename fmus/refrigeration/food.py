"""Food that is put into a compartment, as one temperature. Its water freezes over a range of temperatures.

Equations
---------

    dE/dt = -UA (T - T_compartment)      while it is inside
    E = m (c (T - T_freezing) - water_share L frozen),   frozen = clamp((T_freezing - T)/freezing_range)

c is c_fresh above T_freezing and c_frozen below.

Assumptions
-----------

Outside the cabinet it keeps its temperature. It gives off no water, and its conductance is constant.

Typical use
-----------

On a load of `cabinet`, as in `refrigerator_food`.

Validation
----------

Analytical: the sensible and the latent heat that it gives up.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Flow, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import clamp, maximum, minimum, where
from thermofmu.physics.thermal import LATENT_OF_ICE


class Food(Unit):
    m = Parameter(5.0, "kg", "Mass", min=0.01, max=1e4)
    c_fresh = Parameter(3700.0, "J/(kg.K)", "Specific heat above freezing", min=500, max=4300)
    c_frozen = Parameter(1900.0, "J/(kg.K)", "Specific heat when frozen", min=500, max=4300)
    water_share = Parameter(0.75, "1", "Share of the mass that can freeze", min=0, max=1)
    T_freezing = Parameter(272.15, "K", "Temperature at which it begins to freeze", min=240, max=273.15)
    freezing_range = Parameter(4.0, "K", "Range over which it freezes", min=0.01, max=30, difference=True)
    UA = Parameter(2.0, "W/K", "Conductance to the compartment", min=0, max=1e4)
    T_start = Parameter(298.15, "K", "Temperature at the start", min=200, max=373)

    inside = Input(True, "bool", "Whether it is in the compartment", optional=True)
    T_compartment = Input(277.15, "K", "Temperature of the compartment", min=200, max=350)
    other_load = Input(0.0, "W", "A further load to pass on, such as a door's", brings="energy", optional=True)

    E = State("J", "Stored heat", holds="energy", nominal=1e5)

    T = Output("K", "Temperature", min=0, nominal=300)
    frozen = Output("1", "Share of its water that is ice", min=0, max=1)
    load = Flow("W", "Heat for the cabinet", removes="energy", nominal=50)

    def start(self) -> None:
        above = self.T_start - self.T_freezing
        self.latent = self.water_share * LATENT_OF_ICE
        sensible = self.c_fresh * maximum(above, 0.0) + self.c_frozen * minimum(above, 0.0)
        self.E = self.m * (sensible - self.latent * clamp(-above / self.freezing_range))

    def equations(self) -> None:
        e = self.E / self.m
        self.frozen = clamp(-e / (self.latent + self.c_frozen * self.freezing_range))
        self.T = self.T_freezing + (e + self.latent * self.frozen) / where(e > 0, self.c_fresh, self.c_frozen)
        Q = where(self.inside, self.UA * (self.T - self.T_compartment), 0.0)
        self.der.E, self.load = -Q, Q + self.other_load
