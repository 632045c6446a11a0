"""A space of saturated vapour with wet walls, all at one temperature."""

from typing import NamedTuple

from ...fluids import Fluid, Saturation
from ...model.maths import Real, solve
from ..thermal.sensible_heat import stored_heat

_HOTTEST = 0.9  # of the critical temperature


def saturated(fluid: Fluid, T: Real) -> Saturation:
    """Both phases at a temperature."""
    return fluid.saturation(fluid.bubble_pressure(T))


class SaturatedSpace(NamedTuple):
    """The heat capacity C of walls and liquid, and the volume V of the vapour."""

    fluid: Fluid
    C: Real
    V: Real

    def energy(self, T: Real) -> Real:
        """The sensible heat, and the latent heat of the vapour."""
        liquid, vapour = saturated(self.fluid, T)
        return stored_heat(self.C, T) + (vapour.h - liquid.h) * vapour.rho * self.V

    def temperature(self, E: Real, near: Real) -> Real:
        """The inverse of `energy`."""
        low, high = self.fluid.nearest_saturation(0.0).vapour.T + 1, _HOTTEST * self.fluid.T_crit
        guess = near + (E - self.energy(near)) / self.C
        return solve(lambda T: self.energy(T) - E, low, high, guess=guess, rising=True, name="a bulb's temperature")
