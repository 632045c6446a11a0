"""Air-cooled condenser: one equilibrium volume inside a tube wall.

Equations
---------

With f the liquid's share of the volume and x the vapour's share of the mass:

    dm/dt = mdot_in - mdot_out
    dU/dt = Hdot_in - Hdot_out - Q_wall - Q_subcooling
    C dT_wall/dt = Q_wall - Q_air

    Q_wall = (UA_dry + (UA_wet - UA_dry) clamp(f/f_seal)) (T - T_wall)
    Q_air  = UA_air (1 - clamp((f - f_seal)/(1 - f_seal))) (T_wall - T_amb)      backed-up liquid blanks off area

The outlet is what makes a capillary regulate. Below f_seal it takes vapour along, all vapour at f = 0. Above f_seal it
delivers liquid, subcooled towards the room by

    dT = D (1 - exp(-K_T y/D)),   D = T - T_amb,   y = (1 - f_seal/f) (1 - x)/x

Assumptions
-----------

There is no pressure drop and no separate desuperheating zone. The conductances are constant.

Typical use
-----------

In `refrigerator`.

Validation
----------

Comparative: the whole refrigerator against stored values of the same equations. Empirical, and only a calibration:
seven parameters of the OKA-6M were fitted to its eight measured figures.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 12. The seal, the blanking and the bound on the subcooling are
additions.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Flow, Input, Output, Parameter, State, StoragePort, Unit
from thermofmu.model.maths import clamp, exp, maximum, minimum, mix, where
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import Content, filled

TINY = 1e-9  # stands in for zero in D and x, which are divisors


class Condenser(Unit):
    fluid = FluidChoice("R600a")

    V = Parameter(0.12e-3, "m3", "Inner volume", min=1e-5, max=0.1)
    C = Parameter(900.0, "J/K", "Heat capacity of the wall", min=10, max=1e6)
    UA_air = Parameter(12.0, "W/K", "Conductance from the wall to the room", min=0, max=1e4, tunable=True)
    UA_wet = Parameter(100.0, "W/K", "Conductance from condensing refrigerant to the wall", min=0, max=1e5)
    UA_dry = Parameter(10.0, "W/K", "Conductance from dry vapour to the wall", min=0, max=1e5)
    f_seal = Parameter(0.06, "1", "Liquid fraction that seals the outlet", min=0.005, max=0.9)
    K_T = Parameter(1.0, "K", "Subcooling per unit of backed-up liquid", min=0, max=20, difference=True)
    p_start = Parameter(lambda unit: unit.fluid.room.p, "Pa", "Pressure of the vapour at the start", min=100, max=2e7)
    T_start = Parameter(298.15, "K", "Temperature of vapour and wall at the start", min=200, max=400)

    inlet = StoragePort.inlet("From the compressor")
    outlet = StoragePort.outlet("To the expansion device")
    service = StoragePort.outlet("Service tap, which draws the mixed content", optional=True)
    T_amb = Input(298.15, "K", "Room temperature", min=200, max=350)

    m = State("kg", "Refrigerant mass", holds="mass", nominal=1e-3)
    U = State("J", "Internal energy of the refrigerant", holds="energy", nominal=300)
    T_wall = State("K", "Wall temperature", min=0, nominal=300)

    p = Output("Pa", "Pressure", min=0, nominal=1e6)
    T = Output("K", "Refrigerant temperature", min=0, nominal=300)
    f = Output("1", "Liquid's share of the volume", min=0, max=1)
    subcooling = Output("K", "Subcooling at the outlet", min=0, difference=True)
    T_out = Output("K", "Temperature at the outlet", min=0, nominal=300)
    Q_room = Flow("W", "Heat to the room", removes="energy", nominal=100)
    E_wall = Output("J", "Heat stored in the wall", holds="energy", nominal=1e4)

    def start(self) -> None:
        self.m, self.U = filled(self.fluid.vapour(self.p_start, self.T_start), self.V)
        self.T_wall = self.T_start

    def equations(self) -> None:
        content = Content(self.fluid, self.m, self.U, self.V)
        T, f, x = content.T, content.f, content.x

        T_liquid = minimum(T, content.liquid.T)
        D = maximum(T_liquid - self.T_amb, TINY)
        y = (1 - self.f_seal / maximum(f, self.f_seal)) * (1 - x) / maximum(x, TINY)
        self.subcooling = D * (1 - exp(-self.K_T * y / D))
        sealed = f > self.f_seal
        h_drawn = content.liquid_outlet(self.f_seal)
        h_out = where(sealed, lambda: minimum(h_drawn, self.fluid.Tx(T_liquid - self.subcooling, 0.0).h), h_drawn)

        Q_subcooling = maximum(self.outlet.mdot, 0.0) * (h_drawn - h_out)
        Q_wall = mix(self.UA_dry, self.UA_wet, clamp(f / self.f_seal)) * (T - self.T_wall)
        Q_air = self.UA_air * (1 - clamp((f - self.f_seal) / (1 - self.f_seal))) * (self.T_wall - self.T_amb)
        self.der.m = self.inlet.mdot - self.outlet.mdot - self.service.mdot
        self.der.U = self.inlet.Hdot - self.outlet.Hdot - self.service.Hdot - Q_wall - Q_subcooling
        self.der.T_wall = (Q_wall - Q_air) / self.C

        self.p = self.inlet.p = self.outlet.p = content.p
        self.inlet.h, self.outlet.h = content.h, h_out
        self.service.p, self.service.h = content.p, content.h
        self.T, self.f, self.T_out = T, f, where(sealed, T_liquid - self.subcooling, T)
        self.Q_room = Q_air + Q_subcooling
        self.E_wall = stored_heat(self.C, self.T_wall)
