"""A well-stirred volume in phase equilibrium, known by its mass and internal energy.

These two are conserved across the saturation line, where every temperature form of the balance has a jump.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ...fluids import Fluid, FluidState, Saturation
from ...fluids.classical.fluid import ClassicalGas
from ...model import CompliantStoragePort
from ...model.maths import Real, both, clamp, exp, log, maximum, minimum, mix, require, solve, where

#: The phases are told apart as they are at this share of the critical pressure at most. Above it they would differ
#: too little, and the liquid fraction would jump from 0 to 1 across the critical density.
DISTINCT_PHASES = 0.96
#: An outlet that draws one phase changes to the mixture over this last share of the volume.
LAST_OF_PHASE = 1e-3
# The last flow's enthalpy changes a port's compliance by this factor at most. The next flow may be another, and
# cold liquid would even make it negative.
_COMPLIANCE_REACH = 2.0


def filled(state: FluidState, V: Real) -> tuple[Real, Real]:
    """The mass and internal energy of a volume V in this state."""
    return state.rho * V, state.rho * V * state.u


def state_at_density(fluid: Fluid, rho: Real, T: Real) -> FluidState:
    """The state at a density and a temperature, in any phase. It takes a search, so it is meant for start values."""
    if isinstance(fluid, ClassicalGas):
        return fluid.rho_u(rho, fluid.equation.point(rho, T).u)
    limits, v, top = fluid.limits, 1 / rho, fluid.limits.p_max * (1 - 1e-9)
    T_sat = clamp(T, fluid.nearest_saturation(0.0).vapour.T, fluid.T_crit)
    liquid, vapour = fluid.Tx(T_sat, 0.0), fluid.Tx(T_sat, 1.0)
    subcritical = fluid.T_crit > T
    compressed = both(subcritical, v < liquid.v)

    def wet() -> Real:
        x = clamp(Saturation(liquid, vapour).quality("v", v))
        for _ in range(3):  # a blend's pressure depends on x
            line = fluid.saturation(fluid.Tx(T, x).p)
            x = clamp(line.quality("v", v))
        return mix(line.liquid.u, line.vapour.u, x)

    def dense_enough(p: float) -> Real:
        """Doubles p only as far as need be, since a cold liquid is frozen at the highest pressures."""
        return top if p >= top else where(fluid.pT(p, T).v < v, p, lambda: dense_enough(2 * p))

    def single_phase() -> Real:
        # On the line itself pT gives the vapour, so the liquid's bracket begins just above it.
        low = where(compressed, liquid.p * (1 + 1e-5), limits.p_min * (1 + 1e-9))
        high = where(both(subcritical, v > liquid.v), vapour.p, lambda: dense_enough(top / 64))
        thinnest, densest = fluid.pT(low, T).rho, fluid.pT(high, T).rho
        in_range = both(where(compressed, True, rho >= thinnest), where(high < top, True, rho <= densest))
        message = f"{fluid} at rho = {{:.6g}} kg/m3 and T = {{:.6g}} K is outside the fluid's range of"
        require(in_range, f"{message} {limits.p_min:.3g} to {limits.p_max:.3g} Pa", rho, T)
        target = clamp(rho, thinnest * (1 + 1e-9), densest * (1 - 1e-9))
        ln_p = solve(lambda y: log(fluid.pT(exp(y), T).rho / target), log(low), log(high), rising=True, name="ln p")
        return fluid.pT(exp(ln_p), T).u

    return fluid.rho_u(rho, where(both(subcritical, v >= liquid.v, v <= vapour.v), wet, single_phase))


class Delivery(NamedTuple):
    """The enthalpy and the density of what leaves through an outlet."""

    h: Real
    rho: Real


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
        self.liquid, self.vapour = liquid, vapour = line = fluid.nearest_saturation(minimum(state.p, p_distinct))
        self.x = clamp(where(state.p < p_distinct, line.quality("v", state.v), line.quality("h", state.h)))
        self.f = (1 - self.x) * liquid.v / mix(liquid.v, vapour.v, self.x)

    def liquid_outlet(self, seal: Real = LAST_OF_PHASE) -> Real:
        """The enthalpy at an outlet in the liquid. Below the liquid fraction `seal`, vapour comes along."""
        h_liquid, h_vapour = minimum(self.h, self.liquid.h), maximum(self.h, self.vapour.h)
        return mix(h_vapour, h_liquid, clamp(self.f / seal))

    def vapour_outlet(self, carry_over: Real = 0.0) -> Delivery:
        """Enthalpy and density at an outlet in the vapour, which takes the share `carry_over` as mixed content."""
        mixed = maximum(carry_over, self._flooded)
        h_vapour, v_vapour = maximum(self.h, self.vapour.h), maximum(self.state.v, self.vapour.v)
        dry = self.x >= 1  # a dense supercritical gas may have less volume than `vapour`
        return Delivery(mix(h_vapour, self.h, mixed), 1 / mix(v_vapour, self.state.v, maximum(mixed, dry)))

    def density_at(self, h: Real) -> Real:
        """The density at an outlet that draws the phases in such shares that its enthalpy is h."""
        liquid, vapour = self.liquid, self.vapour
        v = self.state.v + (h - self.h) * (vapour.v - liquid.v) / (vapour.h - liquid.h)
        return 1 / maximum(v, minimum(self.state.v, liquid.v))

    @cached_property
    def _flooded(self) -> Real:
        return clamp(1 - (1 - self.f) / LAST_OF_PHASE)

    def pressure_rate(self, dm: Real, dU: Real, m: Real) -> Real:
        """dp/dt of a rigid content of mass m, whose mass and energy change at these rates."""
        state = self.state
        return (state.rho * state.dp_drho * dm + (dU - state.u * dm) * state.dp_du) / m

    def compliance(self, h_in: Real, m: Real) -> Real:
        """The pressure rise per mass that enters with the enthalpy h_in, for a content of mass m."""
        return self.pressure_rate(1.0, h_in, m)

    def publish(
        self,
        ports: Sequence[tuple[CompliantStoragePort, Real, Real]],
        p: Real,
        m: Real,
        dm: Real,
        dU: Real,
        swelling: Real = 0.0,
    ) -> None:
        """Set the outputs of ports, each given with its h and rho. dm and dU are rates; `swelling` is d ln V/dt.

        The drift comes from the balances, and the compliance is that for the fluid which last passed. So a large
        exchange does not pass for a drift, and a steady flow predicts a steady pressure. Ports that flow together each
        get a multiple of the compliance: otherwise each would correct the whole of a difference, and they would ring.
        """
        rate = self.pressure_rate(dm, dU, m) - self.state.rho * self.state.dp_drho * swelling
        flowing = sum(where(port.mdot != 0, 1.0, 0.0) for port, _, _ in ports)
        sharing = maximum(flowing, 1.0) if len(ports) > 1 else 1.0
        for port, h, rho in ports:
            own = self.compliance(h, m)
            last = self.compliance(where(port.mdot != 0, lambda port=port: port.Hdot / port.mdot, h), m)
            port.publish(p, h, rho, sharing * clamp(last, own / _COMPLIANCE_REACH, own * _COMPLIANCE_REACH), rate)
