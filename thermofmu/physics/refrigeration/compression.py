"""A displacement compressor, averaged over its cycle."""

from ...fluids import Fluid, FluidState
from ...model.maths import Real, maximum


def volumetric_efficiency(ratio: Real, e0: Real, clearance: Real, k: Real) -> Real:
    """The share of the swept volume that is drawn in, after the gas in the clearance has expanded again."""
    return maximum(e0 - clearance * (maximum(ratio, 1.0) ** (1 / k) - 1), 0.0)


def delivered_gas(fluid: Fluid, p: Real, T_isentropic: Real, T_body: Real) -> FluidState:
    """The discharge of a hermetic compressor: halfway between the isentropic temperature and that of its body."""
    return fluid.vapour(p, (T_isentropic + T_body) / 2)


def electric_power(mdot: Real, isentropic_rise: Real, P0: Real, eta: Real) -> Real:
    """A constant loss, plus the isentropic power over an efficiency."""
    return P0 + mdot * isentropic_rise / eta
