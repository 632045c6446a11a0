"""A compartment's door: the heat and the water that room air brings in.

Equations
---------

While the door is open, the heavier cold air falls out (Gosney and Olama, 1975). Liner and shelves cool the room air
that takes its place. With x the share of room air in the compartment, and Y the water per mass of air:

    Vdot = 0.221 A sqrt(g H (1 - r)) (2/(1 + r^(-1/3)))^1.5,   r = T/T_amb      open; Vdot_gasket when shut
    V dx/dt = Vdot (1 - x) - UA x/(rho cp)
    Q = UA x (T_amb - T),   water = UA/cp x max(Y_amb - Y_sat(T), 0)

So a short opening costs one filling of air, and a long one the convection on the inner surfaces.

Assumptions
-----------

The water either condenses in the compartment and drains, which adds its latent heat to the load, or goes on to `frost`.
The room is still, and the air has a constant density.

Typical use
-----------

`refrigerator_doors` and `refrigerator_frost`.

Validation
----------

Analytical: the heat of a long opening and of one filling. Comparative: the humidity against CoolProp. Nothing was
fitted or measured.

References
----------

Gosney and Olama, Proc. Inst. Refrig. 72 (1975).
"""

from thermofmu.model import Flow, Input, Parameter, State, Unit
from thermofmu.model.maths import maximum, minimum, sqrt, where
from thermofmu.physics import GRAVITY
from thermofmu.physics.thermal import CP_AIR, LATENT_AT_ICE_POINT, saturated_humidity

RHO_AIR = 1.25  # kg/m3
GOSNEY_OLAMA = 0.221


class Door(Unit):
    width = Parameter(0.5, "m", "Width of the opening", min=0.05, max=5)
    height = Parameter(1.0, "m", "Height of the opening", min=0.05, max=5)
    V = Parameter(0.18, "m3", "Air in the compartment", min=0.005, max=100)
    UA = Parameter(8.0, "W/K", "Conductance from that air to liner, shelves and contents", min=0.1, max=1e4)
    Vdot_gasket = Parameter(2e-6, "m3/s", "Air that leaks past the shut door", min=0, max=0.01)
    water_drains = Parameter(True, "bool", "Whether the water condenses in the compartment, or goes to `frost`")

    open = Input(False, "bool", "Whether the door is open", optional=True)
    T = Input(277.15, "K", "Temperature of the compartment", min=200, max=350)
    T_amb = Input(298.15, "K", "Room temperature", min=200, max=350)
    humidity = Input(0.5, "1", "Relative humidity of the room", min=0, max=1)

    x = State("1", "Share of room air in the compartment", start=0.0, nominal=0.01)

    Q_room = Flow("W", "Heat from the room", brings="energy", nominal=100)
    load = Flow("W", "The same, for the cabinet", removes="energy", nominal=100)
    water = Flow("kg/s", "Water that the air leaves behind", nominal=1e-5)

    def equations(self) -> None:
        ratio = minimum(self.T / self.T_amb, 1.0)
        falling = sqrt(GRAVITY * self.height * (1 - ratio)) * (2 / (1 + ratio ** (-1 / 3))) ** 1.5
        Vdot = where(self.open, GOSNEY_OLAMA * self.width * self.height * falling, 0.0) + self.Vdot_gasket
        self.der.x = (Vdot * (1 - self.x) - self.UA * self.x / (RHO_AIR * CP_AIR)) / self.V

        excess = saturated_humidity(self.T_amb, self.humidity) - saturated_humidity(self.T)
        self.water = self.UA / CP_AIR * self.x * maximum(excess, 0.0)
        latent = where(self.water_drains, self.water * LATENT_AT_ICE_POINT, 0.0)
        self.Q_room = self.load = self.UA * self.x * (self.T_amb - self.T) + latent
