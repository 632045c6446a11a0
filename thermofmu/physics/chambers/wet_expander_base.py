"""A single-cylinder expander whose charge may be gas, wet, liquid or frozen, with real-fluid throats for valves."""

from typing import Any

from ...fluids import FluidState
from ...model import Discrete, FlowPort, Input, Output, Parameter, ShaftFlowPort
from ...model.maths import Real, both, either, maximum, minimum, negate, require, where
from ..defaults import unit_default
from ..flow.throat import throat
from ..vessels.stirred_volume import filled
from .balances import Side, Stream, carried
from .expander_base import CrankExpander
from .machine_base import Chamber

_RESOLUTION = 5e-4  # of the critical pressure ratio, which leaves about 1e-6 of the flux


class WetExpander(CrankExpander):
    """A machine adds `inlet`, its valves' `areas`, and its `heat_transfer`."""

    wall_heat: Any = None

    bore = Parameter(unit_default("bore"), "m", "Bore", min=1e-3, max=2)
    stroke = Parameter(unit_default("stroke"), "m", "Stroke", min=1e-3, max=3)
    rod = Parameter(unit_default("rod"), "m", "Length of the connecting rod", min=1e-3, max=10)
    V_dead = Parameter(unit_default("V_dead"), "m3", "Volume at top dead centre", min=1e-10, max=1)
    m_reciprocating = Parameter(unit_default("m_reciprocating"), "kg", "Piston and a third of the rod", min=0, max=1e4)
    J = Parameter(unit_default("J"), "kg.m2", "Moment of inertia of the crank and the rest of the rod", min=0, max=1e4)
    reverse_flow = Parameter(False, "bool", "Whether an open valve passes fluid backwards too")
    p_limit = Parameter(3e7, "Pa", "Pressure in the cylinder that stops the run", min=1e3, max=1e8)

    outlet = FlowPort.outlet("Exhaust")
    shaft = ShaftFlowPort.outlet("Shaft")
    p_case = Input(1e5, "Pa", "Pressure in the crankcase", min=0, max=1e8, optional=True)

    admitting = Discrete("bool", "Whether the inlet is open", start=False)
    exhausting = Discrete("bool", "Whether the exhaust is open", start=False)
    locked = Discrete("bool", "Whether the piston has met a shut cylinder full of liquid", start=False)

    rho = Output("kg/m3", "Mean density in the cylinder", min=0, nominal=1)
    s = Output("J/(kg.K)", "Its specific entropy", nominal=1e3)
    x = Output("1", "Vapour's share of its mass", min=0, max=1)
    void_fraction = Output("1", "Share of its volume that no liquid takes", min=0, max=1)

    def areas(self, chamber: Chamber) -> tuple[Real, Real]:
        """The effective areas of the inlet and the exhaust. Their edges set `admitting` and `exhausting`."""
        raise NotImplementedError

    def start(self) -> None:
        super().start()
        supply = self.fluid.ph(self.inlet.p, self.inlet.h)
        self.m, self.U = filled(supply, self.shape(self.theta_start).V)

    def dead_volume(self) -> Real:
        return self.V_dead

    def charge(self, chamber: Chamber) -> FluidState:
        return self.fluid.rho_u(self.m / chamber.shape.V, self.U / self.m)

    def solid_share(self, state: FluidState) -> Real:
        return 0.0

    def valve(self, area: Real, a: Side, s_a: Real, b: Side, s_b: Real) -> Stream:
        """The stream from a to b."""
        forth = a.p >= b.p

        def mdot() -> Real:
            p = maximum(a.p, b.p)
            p_back = where(flowing, minimum(a.p, b.p), p)
            return where(forth, area, -area) * throat(self.fluid, p, where(forth, s_a, s_b), p_back, _RESOLUTION).flux

        flowing = both(area > 0, either(forth, self.reverse_flow))
        return carried(where(flowing, mdot, 0.0), a, b)

    def breathe(self, chamber: Chamber, inlet: Side, outlet: Side) -> tuple[Stream, Stream]:
        state, (area_in, area_out) = self.charge(chamber), self.areas(chamber)
        self.rho, self.s, self.x = state.rho, state.s, state.x
        liquid = 1 - state.x - self.solid_share(state)
        self.void_fraction = 1.0
        if self.fluid.condenses:
            v_liquid = self.fluid.nearest_saturation(state.p).liquid.v
            self.void_fraction = maximum(1 - liquid * v_liquid * state.rho, 0.0)
            shut = negate(either(self.admitting, self.exhausting, self.locked))
            squeezed = both(shut, chamber.shape.dV * self.speed < 0, self.fluid.T_crit > state.T)
            self.when(v_liquid * state.rho, above=1.0, provided=squeezed).then(locked=True)
        message = (
            "the cylinder has reached p_limit = {:.6g} Pa at a void fraction of {:.3g}. At 0 that is hydraulic lock"
        )
        require(state.p < self.p_limit, message, self.p_limit, self.void_fraction)
        s_in, s_out = (self.fluid.ph(side.p, side.h).s for side in (inlet, outlet))
        drawn = self.valve(area_in, inlet, s_in, chamber.gas, state.s)
        return drawn, self.valve(area_out, chamber.gas, state.s, outlet, s_out)
