"""Moist air as a mixture of two perfect gases.

Y is the vapour's share of the moist air's mass, so everything stays finite as the air turns to steam. Enthalpy is zero
for dry air and for liquid water at 0 degC. With t in degC:

    R = (1 - Y) R_air + Y R_vapour,      cp = (1 - Y) cp_air + Y cp_vapour,      h = cp t + Y r0
"""

from typing import NamedTuple

from ...fluids import get_fluid
from ...model.maths import Real, clamp, exp, minimum, mix, solve
from ..constants import ICE_POINT
from .phase_change import clausius_clapeyron

R_AIR, R_VAPOUR = 287.05, 461.5
CP_AIR, CP_VAPOUR = 1006.0, 1870.0
LATENT_AT_ICE_POINT = 2.5e6
C_WATER = 4186.0
_TRIPLE_POINT, _HOTTEST = 273.17, 640.0


def gas_constant(Y: Real) -> Real:
    return mix(R_AIR, R_VAPOUR, Y)


def vapour_pressure(Y: Real, p: Real) -> Real:
    return p * Y * R_VAPOUR / gas_constant(Y)


def saturation_pressure(T: Real) -> Real:
    """Over liquid water. Below the triple point, Clausius and Clapeyron's law continues it for supercooled water."""
    supercooled = clausius_clapeyron(LATENT_AT_ICE_POINT / R_VAPOUR, _TRIPLE_POINT, minimum(T, _TRIPLE_POINT))
    return get_fluid("Water").bubble_pressure(clamp(T, _TRIPLE_POINT, _HOTTEST)) * supercooled


class MoistAir(NamedTuple):
    """The heat capacities of the two gases, and all that follows from them."""

    cp_air: Real
    cp_vapour: Real

    def cp(self, Y: Real) -> Real:
        return mix(self.cp_air, self.cp_vapour, Y)

    def enthalpy(self, T: Real, Y: Real) -> Real:
        return self.cp(Y) * (T - ICE_POINT) + LATENT_AT_ICE_POINT * Y

    def temperature(self, h: Real, Y: Real) -> Real:
        return ICE_POINT + (h - LATENT_AT_ICE_POINT * Y) / self.cp(Y)

    def latent(self, T: Real) -> Real:
        return LATENT_AT_ICE_POINT + (self.cp_vapour - C_WATER) * (T - ICE_POINT)

    def wet_surface(self, T: Real, Y: Real, p: Real) -> Real:
        """The temperature at which convection pays for evaporation, at a Lewis number of 1 and with Stefan flow.

        ln((1 - Y)/(1 - Y_s)) = cp (T - T_s)/latent is solved for 1 - Y_s, so that pure steam gives the boiling point.
        """

        def excess(T_s: Real) -> Real:
            p_s = saturation_pressure(T_s)
            Y_s = R_AIR * p_s / (R_AIR * p_s + R_VAPOUR * (p - p_s))
            return Y_s - 1 + (1 - Y) * exp(-self.cp(Y) * (T - T_s) / self.latent(T_s))

        boiling = get_fluid("Water").saturation(p).vapour.T
        return solve(excess, 200.0, boiling + 1, rising=True, name="the temperature of the wet surface")

    def swelling(self, T: Real, Y: Real, mdot: Real, mdot_vapour: Real, Hdot: Real) -> Real:
        """The rate at which these inflows raise p V of well-mixed air at T and Y, if its pressure is held."""
        dry, vapour = mdot - mdot_vapour, mdot_vapour
        heating = Hdot - dry * self.enthalpy(T, 0.0) - vapour * self.enthalpy(T, 1.0)
        return T * (R_AIR * dry + R_VAPOUR * vapour) + gas_constant(Y) * heating / self.cp(Y)
