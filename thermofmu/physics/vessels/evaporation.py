"""A liquid and its vapour out of equilibrium: the rate of evaporation, and vapour cooled below its dew point."""

from ...fluids import Fluid
from ...fluids.states import Saturation
from ...model.maths import Real, clamp, exp, log, maximum, minimum, mix, solve, where
from ..thermal.phase_change import hertz_knudsen
from .stirred_volume import DISTINCT_PHASES

_CLEAR, _SPAN = 2e-4, 0.02  # of R T: where the line of `metastable_vapour` begins, and over what its slope is taken


def shuleikin_coefficient(fluid: Fluid, line: Saturation) -> Real:
    """The share of the molecules striking the surface that stay in it."""
    liquid, vapour = line
    return minimum(vapour.v / liquid.v * exp((liquid.h - vapour.h) / (fluid.R * liquid.T)), 1.0)


def evaporation_flux(fluid: Fluid, line: Saturation, p: Real, coefficient: Real) -> Real:
    """Hertz and Knudsen's mass flux from a saturated liquid into vapour at p. Condensation is negative."""
    return coefficient * hertz_knudsen(line.liquid.p - p, fluid.R, line.liquid.T)


def metastable_vapour(fluid: Fluid, rho: Real, u: Real) -> tuple[Real, Real]:
    """Pressure and temperature of a vapour that forms no mist. Below its dew point, both continue linearly in u."""
    low, high = fluid.limits.p_triple, DISTINCT_PHASES * fluid.p_crit
    v = clamp(1 / rho, 1.000001 * fluid.nearest_saturation(high).vapour.v, fluid.saturation(low).vapour.v / 1.000001)

    def denser(ln_p: Real) -> Real:
        return log(v / fluid.nearest_saturation(exp(ln_p)).vapour.v)

    dew = fluid.nearest_saturation(exp(solve(denser, log(low), log(high), rising=True, name="ln p of dew"))).vapour
    RT = fluid.R * dew.T
    edge = dew.u + _CLEAR * RT
    near, far = fluid.rho_u(rho, maximum(u, edge)), fluid.rho_u(rho, edge + _SPAN * RT)
    share = where(u < edge, (u - edge) / (_SPAN * RT), 0.0)
    return mix(near.p, far.p, share), mix(near.T, far.T, share)
