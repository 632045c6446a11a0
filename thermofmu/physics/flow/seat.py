"""Adiabatic flow through a nozzle or a valve seat at any pressure ratio, in closed form.

A gas expands along p v^k = const, with the real k = rho a^2/p of its upstream state. With b = max(p_back/p, b*):

    j = sqrt(2 p rho k/(k - 1) (b^(2/k) - b^((k + 1)/k))),    b* = (2/(k + 1))^(k/(k - 1))

A refrigerant's k passes through 1 near its dew line, so both are written in a form that is regular there.
"""

from typing import NamedTuple

from ...fluids import Fluid
from ...model.maths import Real, absolute, both, clamp, exp, log, maximum, minimum, mix, sqrt, where
from ..vessels.stirred_volume import DISTINCT_PHASES
from .lines import bernoulli_flow

#: From this vapour fraction on, a wet stream changes over from the liquid's law to that of the gas.
GAS_FROM = 0.5
_CLEAR_OF_DEW = 0.005  # of the latent heat; the speed of sound jumps on the line itself
_SERIES_BELOW = 1e-4


def _log1p_over(y: Real) -> Real:
    return where(absolute(y) < _SERIES_BELOW, 1 - y / 2 + y * y / 3, lambda: log(1 + y) / y)


def _expm1_over(y: Real) -> Real:
    return where(absolute(y) < _SERIES_BELOW, 1 + y / 2 + y * y / 6, lambda: (exp(y) - 1) / y)


def critical_ratio(k: Real) -> Real:
    """The ratio of back pressure to upstream pressure below which a gas chokes."""
    return exp(-k / 2 * _log1p_over((k - 1) / 2))


def expansion_factor(ratio: Real, k: Real) -> Real:
    """The mass flux of a gas over Bernoulli's sqrt(2 rho dp), at a pressure ratio between 0 and 1."""
    critical = critical_ratio(k)
    b = maximum(ratio, critical)
    used = (1 - critical) / maximum(1 - ratio, 1 - critical)  # the share of the pressure drop ahead of the throat
    ln_b_over_drop = _log1p_over(b - 1)
    ln_b = (b - 1) * ln_b_over_drop  # one logarithm serves both powers
    return exp(ln_b / k) * sqrt(used * ln_b_over_drop * _expm1_over((1 - 1 / k) * ln_b))


class SeatFlow(NamedTuple):
    """The flow through a seat. `h` is the enthalpy that it hands on: that of the upstream side."""

    mdot: Real
    h: Real
    choked: Real


def seat_flow(fluid: Fluid, area: Real, p_a: Real, h_a: Real, p_b: Real, h_b: Real, dp_linear: Real) -> SeatFlow:
    """The flow from a to b through an effective area, for any state on either side.

    Liquid has no time to flash in a seat, so it follows Bernoulli's law, as does a wet stream with its mean density.
    """
    p, h = maximum(p_a, p_b), where(p_a >= p_b, h_a, h_b)
    liquid, vapour = line = fluid.nearest_saturation(minimum(p, DISTINCT_PHASES * fluid.p_crit))
    latent = vapour.h - liquid.h
    gas_share = clamp((line.quality("h", h) - GAS_FROM) / (1 - GAS_FROM))
    gas = fluid.ph(p, maximum(h, vapour.h + _CLEAR_OF_DEW * latent))
    k, ratio = gas.rho * gas.a**2 / p, minimum(p_a, p_b) / p
    incompressible = bernoulli_flow(area, fluid.ph(p, h).rho, p_a - p_b, dp_linear)
    choked = both(area > 0, gas_share > 1 - 1e-4, ratio < critical_ratio(k))
    return SeatFlow(incompressible * mix(1.0, expansion_factor(ratio, k), gas_share), h, choked)
