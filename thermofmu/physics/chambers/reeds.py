"""A reed valve: a uniform cantilever over a round port, between its seat and a stop.

dynamic        y'' + 2 zeta w_n y' + w_n^2 y = w_n^2 C dp,    and it comes to rest where it hits seat or stop
quasi_static   y = C dp
on_off         fully open whenever dp > 0

C = 1.5 length^4/(E thickness^3),    w_n = 1.015 thickness/length^2 sqrt(E/rho)
"""

from typing import NamedTuple

from ...model.maths import Real, clamp, sqrt, unchecked, where
from ..flow.valve_areas import curtain_area

LAWS = ("dynamic", "quasi_static", "on_off")


class Reed(NamedTuple):
    port: Real
    stop: Real
    length: Real
    thickness: Real
    modulus: Real

    @property
    def compliance(self) -> Real:
        """The lift per pressure difference."""
        return 1.5 * self.length**4 / (self.modulus * self.thickness**3)

    @unchecked
    def frequency(self, density: Real) -> Real:
        """Of the first bending mode, in rad/s."""
        return 1.015 * self.thickness / self.length**2 * sqrt(self.modulus / density)

    def settled_lift(self, dp: Real, law: str) -> Real:
        """The lift of a reed without mass."""
        return where(dp > 0, self.stop, 0.0) if law == "on_off" else clamp(self.compliance * dp, 0.0, self.stop)

    def acceleration(self, y: Real, v: Real, dp: Real, density: Real, damping: Real) -> Real:
        """Of a reed in flight."""
        w_n = self.frequency(density)
        return w_n * (w_n * (self.compliance * dp - y) - 2 * damping * v)

    def area(self, lift: Real) -> Real:
        """The effective flow area, with a discharge coefficient that falls as the reed lifts."""
        return clamp(0.8 - 0.6 * lift / self.port, 0.5, 0.75) * curtain_area(self.port, lift)
