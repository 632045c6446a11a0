"""Well-stirred volume in phase equilibrium: a gas bottle, a tank of liquefied gas, a receiver or a plenum.

Equations
---------

One model serves vapour, wet, liquid-full and supercritical states, since it integrates mass and internal energy:

    dm/dt = mdot_in - mdot_out - mdot_draw
    dU/dt = Hdot_in - Hdot_out - mdot_draw h_out + Q + Q_wall - p dV/dt
    (m/V, U/m) -> p, T, x

    Q_wall = (UA_inner + UA_per_density rho) (T_wall - T)
    C_wall dT_wall/dt = UA_outer (T_amb - T_wall) - Q_wall        a lumped wall; a fixed one stays at T_amb

h_out is that of the mixture, the vapour or the liquid, as `outlet_phase` says. It changes to the mixture's over the
last 0.1 % of the volume that the drawn phase fills. What flows back through the inlet is the mixture.

Assumptions
-----------

Liquid and vapour share one temperature: there is no stratification and no delay in boiling.

Typical use
-----------

Filling, blowdown and draw-off, as in `tank_filling` and `tank_blowdown`. No port needs a connection, and `mdot_draw`
takes a set flow from the outlet with no neighbour at all.

Validation
----------

Analytical: isentropic outflow, the filling of a vacuum, and choked blowdown. Comparative: a cross-check with stored
values of the same equations, and Elagin's table of wet steam. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 1 and 3.
"""

from thermofmu.fluids import FluidChoice, FluidState
from thermofmu.model import (
    Choice,
    CompliantStoragePort,
    Flow,
    HeatStoragePort,
    Input,
    Output,
    Parameter,
    State,
    Stiff,
    Unit,
)
from thermofmu.model.maths import Real, minimum, require, unchecked, where
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import Content, filled, state_at_density

NO_SOUND = (
    "at p = {:.6g} Pa and T = {:.6g} K the content begins to freeze or leave its range, and has no speed of sound"
)


def walled(unit: "Volume") -> bool:
    return unit.wall != "none"


def lumped(unit: "Volume") -> bool:
    return unit.wall == "lumped"


class Volume(Unit):
    solver = Stiff(tolerance=1e-7)

    fluid = FluidChoice("R600a")
    start_from = Choice("pT", "What fixes the first state; pT cannot give a wet one", options=("pT", "Tx", "mT"))
    outlet_phase = Choice("mixed", "What the outlet draws from a wet content", options=("mixed", "vapour", "liquid"))
    wall = Choice("none", "Wall: adiabatic, at T_amb, or with a heat capacity", options=("none", "fixed", "lumped"))

    V_start = Parameter(0.05, "m3", "Volume at the start", min=1e-9, max=1e6)
    T_start = Parameter(lambda u: u.fluid.room.T, "K", "Temperature of content and wall at the start", min=1, max=2000)
    p_start = Parameter(
        lambda u: u.fluid.room.p, "Pa", "Pressure at the start", min=10, max=1e8, exists=lambda u: u.start_from == "pT"
    )
    x_start = Parameter(
        0.5, "1", "Vapour's share of the mass at the start", min=0, max=1, exists=lambda u: u.start_from == "Tx"
    )
    m_start = Parameter(0.05, "kg", "Mass at the start", min=1e-12, max=1e9, exists=lambda u: u.start_from == "mT")
    UA_inner = Parameter(10.0, "W/K", "Conductance from the wall to the content", min=0, max=1e7, exists=walled)
    UA_per_density = Parameter(
        0.0, "W.m3/(K.kg)", "Further conductance, in proportion to the density", min=0, max=1e6, exists=walled
    )
    UA_outer = Parameter(5.0, "W/K", "Conductance from the surroundings to the wall", min=0, max=1e7, exists=lumped)
    C_wall = Parameter(1e4, "J/K", "Heat capacity of the wall", min=1e-3, max=1e10, exists=lumped)

    inlet = CompliantStoragePort.inlet("Inlet", optional=True)
    outlet = CompliantStoragePort.outlet("Outlet", optional=True)
    heat = HeatStoragePort.inlet("Heat into the content", optional=True)
    mdot_draw = Input(0.0, "kg/s", "Set flow drawn off the outlet", removes="mass", optional=True, min=0, nominal=1e-3)
    dVdt = Input(0.0, "m3/s", "Rate at which the volume grows", optional=True, nominal=1e-4)
    T_amb = Input(298.15, "K", "Temperature of the surroundings", min=1, max=2000, exists=walled)

    m = State("kg", "Mass", holds="mass", nominal=1e-6)
    U = State("J", "Internal energy", holds="energy", nominal=0.1)
    V = State("m3", "Volume", nominal=1e-6)
    T_wall = State("K", "Wall temperature", min=0, nominal=300, exists=lumped)
    mass_in = State("kg", "Net mass received since the start", start=0.0, nominal=1)
    enthalpy_in = State("J", "Net enthalpy received since the start", start=0.0, nominal=1e5)
    heat_in = State("J", "Heat received by the content since the start", start=0.0, nominal=1e5)
    work_out = State("J", "Work done by the content since the start", start=0.0, nominal=1e5)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T = Output("K", "Temperature", min=0, nominal=300)
    rho = Output("kg/m3", "Mean density", min=0, nominal=1)
    h = Output("J/kg", "Mean specific enthalpy", nominal=1e5)
    s = Output("J/(kg.K)", "Mean specific entropy", nominal=1e3)
    a = Output("m/s", "Speed of sound, with the phases in equilibrium", min=0, nominal=100)
    x = Output("1", "Vapour's share of the mass", min=0, max=1)
    f = Output("1", "Liquid's share of the volume", min=0, max=1)
    Hdot_draw = Flow("W", "Enthalpy flow of mdot_draw", removes="energy", nominal=100)
    P_work = Flow("W", "Power p dV/dt given to the moving boundary", removes="energy", nominal=100)
    Q_amb = Flow("W", "Heat from the surroundings", brings="energy", nominal=100, exists=walled)
    E_wall = Output("J", "Heat stored in the wall", holds="energy", nominal=1e4, exists=lumped)

    def first_state(self) -> FluidState:
        if self.start_from == "pT":
            return self.fluid.pT(self.p_start, self.T_start)
        if self.start_from == "Tx":
            return self.fluid.Tx(self.T_start, self.x_start)
        return state_at_density(self.fluid, self.m_start / self.V_start, self.T_start)

    def start(self) -> None:
        self.m, self.U = filled(self.first_state(), self.V_start)
        self.V = self.V_start
        if lumped(self):
            self.T_wall = self.T_start

    def outlet_enthalpy(self, content: Content) -> Real:
        if self.outlet_phase == "mixed":
            return content.h
        return content.liquid_outlet() if self.outlet_phase == "liquid" else content.vapour_outlet().h

    def heat_from_wall(self, state: FluidState) -> Real:
        if not walled(self):
            return 0.0
        T_wall = self.T_wall if lumped(self) else self.T_amb
        self.Q_amb = Q_wall = (self.UA_inner + self.UA_per_density * state.rho) * (T_wall - state.T)
        if lumped(self):
            self.Q_amb = self.UA_outer * (self.T_amb - T_wall)
            self.der.T_wall = (self.Q_amb - Q_wall) / self.C_wall
            self.E_wall = stored_heat(self.C_wall, T_wall)
        return Q_wall

    def equations(self) -> None:
        require(self.V > 0, "the volume has shrunk to nothing (V = {:.6g} m3)", self.V)
        content = Content(self.fluid, self.m, self.U, self.V)
        state, h_out = content.state, self.outlet_enthalpy(content)

        self.Hdot_draw, self.P_work = self.mdot_draw * h_out, state.p * self.dVdt
        Hdot = self.inlet.Hdot - self.outlet.Hdot - self.Hdot_draw
        Q = self.heat.Q + self.heat_from_wall(state)
        self.der.m = self.der.mass_in = self.inlet.mdot - self.outlet.mdot - self.mdot_draw
        self.der.U = Hdot + Q - self.P_work
        self.der.V = self.dVdt
        self.der.enthalpy_in, self.der.heat_in, self.der.work_out = Hdot, Q, self.P_work

        ports = (self.inlet, state.h, state.rho), (self.outlet, h_out, content.density_at(h_out))
        content.publish(ports, state.p, self.m, self.der.m, self.der.U, self.dVdt / self.V)
        self.p, self.h = state.p, state.h
        self.T = self.heat.T = state.T
        self.rho, self.s, self.a, self.x = state.rho, state.s, unchecked(lambda: state.a)(), state.x
        require(self.a > 0, NO_SOUND, state.p, state.T)
        # Content's own x and f are smoothed near the critical point, for the sake of the outlets.
        v_liquid = self.fluid.nearest_saturation(state.p).liquid.v
        self.f = where(state.x > 0, minimum((1 - state.x) * v_liquid * state.rho, 1.0), 1.0)
