"""A well-stirred volume in phase equilibrium, known by its mass and internal energy.

These two are conserved across the saturation line, where every temperature form of the balance has a jump.
"""

from functools import cached_property

from ..fluids import Fluid, FluidState
from ..model.maths import Real, clamp, maximum, minimum, mix, require, where

#: The phases are told apart as they are at this share of the critical pressure at most. Above it they would differ
#: too little, and the liquid fraction would jump from 0 to 1 across the critical density.
DISTINCT_PHASES = 0.96
#: An outlet that draws one phase changes to the mixture over this last share of the volume.
LAST_OF_PHASE = 1e-3


def filled(state: FluidState, V: Real) -> tuple[Real, Real]:
    """The mass and internal energy of a volume V in this state."""
    return state.rho * V, state.rho * V * state.u


class Content:
    """What a volume holds.

    state            the mean state, whose p, T and h are also attributes here
    liquid, vapour   the saturated phases
    x, f             the vapour's share of the mass, and the liquid's share of the volume
    """

    def __init__(self, fluid: Fluid, m: Real, U: Real, V: Real) -> None:
        require(m > 0, "the volume has run empty (m = {:.6g} kg)", m)
        self.state = state = fluid.rho_u(m / V, U / m)
        self.p, self.T, self.h = state.p, state.T, state.h
        p_distinct = DISTINCT_PHASES * fluid.p_crit
        self.liquid, self.vapour = liquid, vapour = fluid.nearest_saturation(minimum(state.p, p_distinct))
        by_volume = (state.v - liquid.v) / (vapour.v - liquid.v)
        by_enthalpy = (state.h - liquid.h) / (vapour.h - liquid.h)
        self.x = clamp(where(state.p < p_distinct, by_volume, by_enthalpy))
        self.f = (1 - self.x) * liquid.v / mix(liquid.v, vapour.v, self.x)

    def liquid_outlet(self, seal: Real = LAST_OF_PHASE) -> Real:
        """The enthalpy at an outlet in the liquid. Below the liquid fraction `seal`, vapour comes along."""
        h_liquid, h_vapour = minimum(self.h, self.liquid.h), maximum(self.h, self.vapour.h)
        return mix(h_vapour, h_liquid, clamp(self.f / seal))

    def vapour_outlet(self, carry_over: Real = 0.0) -> tuple[Real, Real]:
        """Enthalpy and density at an outlet in the vapour, which takes the share `carry_over` as mixed content."""
        mixed = maximum(carry_over, self._flooded)
        h_vapour, v_vapour = maximum(self.h, self.vapour.h), maximum(self.state.v, self.vapour.v)
        dry = self.x >= 1  # a dense supercritical gas may have less volume than `vapour`
        return mix(h_vapour, self.h, mixed), 1 / mix(v_vapour, self.state.v, maximum(mixed, dry))

    @cached_property
    def _flooded(self) -> Real:
        return clamp(1 - (1 - self.f) / LAST_OF_PHASE)

    def compliance(self, h_in: Real, m: Real) -> Real:
        """The pressure rise per mass that enters with the enthalpy h_in, for a content of mass m."""
        state = self.state
        return (state.rho * state.dp_drho + (h_in - state.u) * state.dp_du) / m
