"""Ammonia, carbon dioxide and a strong acid in hot water that is partly heavy: constants, speciation and pH.

With h = [H+], r = Kb h/Kw, a1 = K1/h and a2 = K1 K2/h^2, the liquid holds c_N = f_N (1 + r) and
c_C = f_C (1 + a1 + a2), where f is the un-ionised part. Only that is volatile: g = D f. The pH follows from

    h + r f_N = Kw/h + c_X + (a1 + 2 a2) f_C

Activity coefficients are 1. The constants are on a mol/L basis; all else is SI.

The fits are those of J. Carrasco Mantari (Lima, 1987), appendix B, with the signs of Kw and D_C corrected.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from ...fluids.tables.piecewise import horner
from ...model.checks import is_symbolic, unchecked
from ...model.maths import Real, clamp, exp, log, maximum, mix, solve
from ..constants import ICE_POINT
from ..thermal.phase_change import boiling_temperature

_LN10 = math.log(10)
_PSI = 6894.757
#: The pressures (Pa) between which `upgrader_boiling_point` holds, and those of its data.
UPGRADER_PRESSURES, _FITTED = (6_000.0, 60_000.0), (13_100.0, 31_720.0)
_LATENT = 5120.0  # K: water's heat of evaporation over its gas constant, near 60 degC


def upgrader_boiling_point(p: Real) -> Real:
    """Along the thesis's heavy-water upgrading column, whose D2O fraction rises with the pressure. No law of water.

    Beyond the column's pressures, the fit is continued by Clausius-Clapeyron.
    """
    p_fit = clamp(p, *_FITTED)
    T = ICE_POINT + horner((30.4855, 12.65175, -0.8350086), p_fit / _PSI)
    return boiling_temperature(_LATENT, T, p / p_fit)


def light_density(T: Real) -> Real:
    t = T - ICE_POINT
    above = horner((999.8396, 18.224944, -7.92221e-3, -55.44846e-6, 1.497562e-7, -3.932952e-10), t)
    return above / (1 + 18.159725e-3 * t)


def heavy_density(T: Real) -> Real:
    t = T - ICE_POINT
    return horner((1104.690, 20.09315, -9.24227e-3, -55.9509e-6, 79.9512e-9), t) / (1 + 17.9619e-3 * t)


def molar_volume(T: Real, x: Real) -> Real:
    """Of liquid with the mole fraction x of D2O."""
    return mix(18.015e-3, 20.028e-3, x) / mix(light_density(T), heavy_density(T), x)


class Constants(NamedTuple):
    """The ion product, the dissociation constants, and the ratios of concentration in vapour and liquid."""

    pKw: Real
    Kw: Real
    Kb: Real
    K1: Real
    K2: Real
    D_N: Real
    D_C: Real


@unchecked
def ion_constants(T: Real, x: Real) -> Constants:
    """At a temperature and a mole fraction of D2O."""
    t, u, ln_T = T - ICE_POINT, 1 / T, log(T)
    by_density = horner((13.957, -1262.3, 8.5641e5), u) * log(light_density(T) / 1000) / _LN10
    pKw = horner((4.098, 3245.2, -2.2362e5, 3.984e7), u) - by_density + horner((0, 0.3314, 0.0766), x)
    pK1 = horner((6.421, -4.52e-3, 4.64e-5), t) + horner((0, 0.414, 0.100), x)
    pK2 = horner((10.483, -8.92e-3, 5.60e-5), t) + horner((0, 0.404, 0.212), x)
    return Constants(
        pKw,
        Kw=exp(-_LN10 * pKw),
        Kb=exp(2.76 - 3335.7 * u + 1.4971 * ln_T - 3.70566e-2 * T),
        K1=exp(-_LN10 * pK1),
        K2=exp(-_LN10 * pK2),
        D_N=exp(13.32 - 4425 * u - ln_T),
        D_C=exp(96.9929 - 6789.04 * u - 12.4519 * ln_T - 1.0454e-2 * T),
    )


class Partition:
    """How ammonia and carbon dioxide divide at a pH, in liquid with `vapour` times its own volume of vapour."""

    def __init__(self, k: Constants, vapour: Real, pH: Real) -> None:
        self.h = h = exp(-_LN10 * pH)
        self.r, self.a1 = k.Kb / k.Kw * h, k.K1 / h
        self.a2 = self.a1 * k.K2 / h
        #: The un-ionised concentration, for each mole held per volume of liquid.
        self.free_N = 1 / (self.r + (1 + k.D_N * vapour))
        self.free_C = 1 / (self.a1 + self.a2 + (1 + k.D_C * vapour))


def solve_pH(k: Constants, vapour: Real, NH3: Real, CO2: Real, anion: Real) -> Real:
    """The pH of a stage that holds these moles, those in its vapour included, per m3 of its liquid."""
    traced = is_symbolic(NH3, CO2, anion, vapour, *k)
    return (_search if traced else _remembered_search)(k, vapour, NH3, CO2, anion)


def _search(k: Constants, vapour: Real, NH3: Real, CO2: Real, anion: Real) -> Real:
    # Ahead of a front an integrator undershoots zero by a trace, which must not cost the balance its root.
    NH3, CO2, anion = (maximum(amount, 0.0) / 1000 for amount in (NH3, CO2, anion))

    @unchecked
    def imbalance(pH: Real) -> Real:
        """The logarithm makes it nearly linear in the pH."""
        at = Partition(k, vapour, pH)
        return log((k.Kw / at.h + anion + (at.a1 + 2 * at.a2) * at.free_C * CO2) / (at.h + at.r * at.free_N * NH3))

    return solve(imbalance, -2.0, 16.0, rising=True, name="the pH", last_step=1e-6)


# One coupled system asks for the same stage several times in each evaluation, and again for its Jacobian.
_remembered_search = lru_cache(maxsize=4096)(_search)
