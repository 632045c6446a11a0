"""Test-bench evaporator that reports its superheat, with a suction pump of constant volume flow.

Equations
---------

One equilibrium volume (p, T) lies in a wall in an air stream. With f the liquid's share of the volume:

    wet = clamp(f/f_wet)
    Q_wall = (UA_dry + (UA_wet - UA_dry) wet) (T_wall - T)
    C dT_wall/dt = UA_air (T_air - T_wall) - Q_wall
    mdot_suction = Vdot rho_vapour
    T_outlet = T + (T_air - T) (1 - exp(-UA_superheat (1 - wet)/(cp_vapour mdot_suction)))
    p_outlet = p - dp

The dry part of the coil superheats the vapour with heat taken straight from the air. The superheat refers to p_outlet.
The suction fades out as p_outlet falls from twice p_cutout to p_cutout, so a shut valve leaves no vacuum.

Assumptions
-----------

There is no transport delay, so the bench shows a valve's steady behaviour but not whether it would hunt. All defaults
are assumed, for about 3 kW of R134a.

Typical use
-----------

Behind `expansion_valve`, in `txv_bench`.

Validation
----------

Comparative: the steady bench against stored values of the same equations. Nothing was fitted or measured.

References
----------

None.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Flow, Input, Output, Parameter, State, StoragePort, Unit
from thermofmu.model.maths import clamp, exp, maximum, mix, require
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import Content, filled

NO_FLOW = 1e-12  # kg/s; stands in for zero as a divisor


class BenchEvaporator(Unit):
    experiment = Experiment(stop=60.0, step=0.1)

    fluid = FluidChoice("R134a")

    V = Parameter(0.8e-3, "m3", "Inner volume", min=1e-5, max=0.1)
    C = Parameter(1500.0, "J/K", "Heat capacity of the wall", min=10, max=1e6)
    UA_air = Parameter(150.0, "W/K", "Conductance from the air to the wall", min=0, max=1e5, tunable=True)
    UA_wet = Parameter(1000.0, "W/K", "Conductance from the wall to boiling refrigerant", min=0, max=1e6)
    UA_dry = Parameter(50.0, "W/K", "Conductance from the wall to dry vapour", min=0, max=1e5)
    UA_superheat = Parameter(60.0, "W/K", "Conductance from the air to the vapour in a dry coil", min=0, max=1e5)
    cp_vapour = Parameter(900.0, "J/(kg.K)", "Specific heat of the vapour", min=100, max=2e4)
    f_wet = Parameter(0.15, "1", "Liquid fraction that wets the whole coil", min=0.005, max=1)
    Vdot = Parameter(1.2e-3, "m3/s", "Volume flow of the suction", min=0, max=1, tunable=True)
    dp = Parameter(0.0, "Pa", "Pressure drop to the outlet", min=0, max=1e6, tunable=True)
    p_cutout = Parameter(lambda unit: unit.fluid.room.p / 10, "Pa", "Pressure that stops the suction", min=1, max=2e7)
    p_start = Parameter(lambda unit: unit.fluid.room.p, "Pa", "Pressure of the vapour at the start", min=100, max=2e7)
    T_start = Parameter(298.15, "K", "Temperature of vapour and wall at the start", min=200, max=400)

    inlet = StoragePort.inlet("From the expansion device")
    T_air = Input(298.15, "K", "Air temperature", min=200, max=400)

    m = State("kg", "Refrigerant mass", holds="mass", nominal=1e-3)
    U = State("J", "Internal energy of the refrigerant", holds="energy", nominal=300)
    T_wall = State("K", "Wall temperature", min=0, nominal=300)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T = Output("K", "Refrigerant temperature", min=0, nominal=300)
    f = Output("1", "Liquid's share of the volume", min=0, max=1)
    p_outlet = Output("Pa", "Pressure at the outlet", min=0, nominal=1e5)
    T_outlet = Output("K", "Temperature at the outlet", min=0, nominal=300)
    superheat = Output("K", "Superheat at the outlet", difference=True)
    mdot_suction = Flow("kg/s", "Mass flow to the suction", removes="mass", nominal=1e-2)
    Hdot_suction = Flow("W", "Enthalpy flow to the suction", removes="energy", nominal=1e3)
    Q_air = Flow("W", "Heat from the air", brings="energy", nominal=1e3)
    E_wall = Output("J", "Heat stored in the wall", holds="energy", nominal=1e4)

    def start(self) -> None:
        self.m, self.U = filled(self.fluid.vapour(self.p_start, self.T_start), self.V)
        self.T_wall = self.T_start

    def equations(self) -> None:
        content = Content(self.fluid, self.m, self.U, self.V)
        p, T, wet = content.p, content.T, clamp(content.f / self.f_wet)
        require(p > self.dp, "the pressure drop dp = {:g} Pa must be less than the pressure, {:g} Pa", self.dp, p)
        self.p_outlet = p - self.dp

        h_vapour, rho_vapour = content.vapour_outlet()
        mdot = self.Vdot * rho_vapour * clamp(self.p_outlet / self.p_cutout - 1)
        transfer_units = self.UA_superheat * (1 - wet) / (self.cp_vapour * maximum(mdot, NO_FLOW))
        self.T_outlet = mix(self.T_air, T, exp(-transfer_units))
        self.superheat = self.T_outlet - self.fluid.nearest_saturation(self.p_outlet).vapour.T

        Q_superheat = mdot * self.cp_vapour * (self.T_outlet - T)
        Q_wall = mix(self.UA_dry, self.UA_wet, wet) * (self.T_wall - T)
        Q_coil = self.UA_air * (self.T_air - self.T_wall)
        self.der.m = self.inlet.mdot - mdot
        self.der.U = self.inlet.Hdot - mdot * h_vapour + Q_wall
        self.der.T_wall = (Q_coil - Q_wall) / self.C

        self.inlet.p, self.inlet.h = p, h_vapour
        self.p, self.T, self.f = p, T, content.f
        self.mdot_suction, self.Hdot_suction = mdot, mdot * h_vapour + Q_superheat
        self.Q_air, self.E_wall = Q_coil + Q_superheat, stored_heat(self.C, self.T_wall)
