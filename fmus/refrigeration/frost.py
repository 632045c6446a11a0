"""Frost on an evaporator's plate, with the defrost heater. It stands between the compartment and the evaporator.

Equations
---------

Plate and frost have one temperature. Energies count from liquid water at 0 degC:

    dm/dt = deposit - melt,     melt = UA_melt max(T - T_0, 0)/L_ice  while there is frost
    dE/dt = Q_air - Q_evaporator + P_heater + deposit L_vapour,     E = (C + m c_ice) (T - T_0) - m L_ice
    Q_air = (T_air - T)/(1/UA_air + thickness/(k A)),     thickness = m/(density A)

k follows from the density (Yonko and Sepsy, 1967).

Assumptions
-----------

The layer is even, and neither densifies nor sublimes. Melt water drains at once.

Typical use
-----------

With `door` and `defrost_control`, in `refrigerator_frost`.

Validation
----------

Comparative, of a plate with no frost only: against the stock evaporator. Nothing was fitted or measured.

References
----------

Yonko and Sepsy, ASHRAE Trans. 73 (1967).
"""

from thermofmu.model import Flow, HeatFlowPort, HeatStoragePort, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import clamp, maximum
from thermofmu.physics import ICE_POINT
from thermofmu.physics.thermal import C_ICE, LATENT_AT_ICE_POINT, LATENT_OF_ICE, frost_conductivity

LAST_FROST = 1e-3  # kg; melting fades over this, as the plate falls bare


class Frost(Unit):
    A = Parameter(0.4, "m2", "Area that frosts", min=0.01, max=100)
    UA_air = Parameter(7.5, "W/K", "Conductance from the air to the bare plate", min=0.01, max=1e4)
    C = Parameter(500.0, "J/K", "Heat capacity of plate and heater", min=10, max=1e6)
    density = Parameter(150.0, "kg/m3", "Density of the frost", min=30, max=600)
    UA_melt = Parameter(100.0, "W/K", "Conductance from the plate to melting frost", min=1, max=1e5)
    m_start = Parameter(0.0, "kg", "Frost at the start", min=0, max=1e3, nominal=0.1)
    T_start = Parameter(298.15, "K", "Temperature at the start", min=200, max=350)

    air = HeatFlowPort.inlet("From the compartment")
    evaporator = HeatStoragePort.outlet("To the evaporator")
    water = Input(0.0, "kg/s", "Vapour that reaches the plate", brings="water", optional=True, nominal=1e-5)
    P_heater = Input(0.0, "W", "Power of the defrost heater", brings="energy", optional=True, nominal=100)

    m = State("kg", "Frost", holds="water", nominal=0.01)
    E = State("J", "Energy of plate and frost", holds="energy", nominal=1e4)

    T = Output("K", "Temperature of plate and frost", min=0, nominal=300)
    thickness = Output("m", "Thickness of the frost", nominal=1e-3)
    Q_latent = Flow("W", "Enthalpy of the vapour", brings="energy", nominal=10)
    melt = Flow("kg/s", "Water that drains", removes="water", nominal=1e-4)

    def start(self) -> None:
        self.m = self.m_start
        self.E = (self.C + self.m * C_ICE) * (self.T_start - ICE_POINT) - self.m * LATENT_OF_ICE

    def equations(self) -> None:
        self.T = self.evaporator.T = ICE_POINT + (self.E + self.m * LATENT_OF_ICE) / (self.C + self.m * C_ICE)
        self.thickness = self.m / (self.density * self.A)
        resistance = 1 / self.UA_air + self.thickness / (frost_conductivity(self.density) * self.A)
        self.air.Q = (self.air.T - self.T) / resistance
        self.Q_latent = self.water * LATENT_AT_ICE_POINT
        self.melt = self.UA_melt * maximum(self.T - ICE_POINT, 0.0) / LATENT_OF_ICE * clamp(self.m / LAST_FROST, -1.0)
        self.der.m = self.water - self.melt
        self.der.E = self.air.Q - self.evaporator.Q + self.P_heater + self.Q_latent
