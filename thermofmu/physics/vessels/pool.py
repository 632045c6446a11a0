"""A saturated pool under vapour of another temperature, which merge into one equilibrium state where they must.

That is when the liquid dries out, all but fills the vessel, or nears the critical point. Merging and parting keep mass
and energy, since the vessel integrates those of the whole, and the vapour has what the pool leaves.
"""

from ...fluids import Fluid
from ...model.maths import Real, maximum, minimum, where
from .evaporation import metastable_vapour
from .stirred_volume import LAST_OF_PHASE, Content, Delivery

#: The phases merge outside the first pair of liquid fractions, and part inside the second. Likewise for p/p_crit.
MERGE_OUTSIDE, PART_INSIDE = (LAST_OF_PHASE, 0.99), (5 * LAST_OF_PHASE, 0.97)
MERGE_ABOVE, PART_BELOW = 0.92, 0.88
_ALONG_THE_LINE = 1e-4  # the relative change of pressure over which the liquid's slopes are taken
_LEAST_POOL = 1e-12  # kg


def _room(f: Real, p_reduced: Real, fractions: tuple[float, float], top: float) -> Real:
    return minimum(minimum(f - fractions[0], fractions[1] - f), top - p_reduced)


def room_to_stay_apart(fluid: Fluid, f: Real, p: Real) -> Real:
    """Positive while separate phases with this liquid fraction and saturation pressure need not merge."""
    return _room(f, p / fluid.p_crit, MERGE_OUTSIDE, MERGE_ABOVE)


def room_to_part(fluid: Fluid, f: Real, p: Real) -> Real:
    """Positive once merged phases can part again."""
    return _room(f, p / fluid.p_crit, PART_INSIDE, PART_BELOW)


class Phases:
    """The content of a vessel with the mass m and the energy U, of which m_pool is liquid saturated at p_pool.

    whole                 the content as it would be in equilibrium
    line                  the pool, and the vapour that it gives off
    p, f                  the pressure, and the liquid's share of the volume
    T_liquid, T_vapour    the two temperatures
    liquid, vapour        what an outlet in each phase delivers
    """

    def __init__(self, fluid: Fluid, m: Real, U: Real, V: Real, m_pool: Real, p_pool: Real, merged: Real) -> None:
        self._fluid, self._m_pool, self._p_pool = fluid, m_pool, p_pool
        self.whole = whole = Content(fluid, m, U, V)
        # While the phases are merged, the pool's equations idle on a state that is always valid.
        pool, dew = self.line = fluid.saturation(where(merged, 0.5 * fluid.p_crit, p_pool))
        f = m_pool * pool.v / V
        rho = where(merged, dew.rho, lambda: (m - m_pool) / ((1 - f) * V))
        u = where(merged, dew.u, lambda: (U - m_pool * pool.u) / (m - m_pool))
        p, T = metastable_vapour(fluid, rho, u)

        self.p, self.f = where(merged, whole.p, p), where(merged, whole.f, f)
        self.T_liquid, self.T_vapour = where(merged, whole.T, pool.T), where(merged, whole.T, T)
        self.m_liquid = where(merged, (1 - whole.x) * m, m_pool)
        h_liquid = where(merged, whole.liquid_outlet(), pool.u + p * pool.v)
        h_vapour = where(merged, whole.vapour_outlet().h, u + p / rho)
        self.liquid = Delivery(h_liquid, where(merged, whole.density_at(h_liquid), pool.rho))
        self.vapour = Delivery(h_vapour, where(merged, whole.density_at(h_vapour), rho))

    def pool_capacity(self) -> Real:
        """m_pool (du' + p dv')/dp': the heat that raises the pool's saturation pressure by 1 Pa."""
        p_pool, step = self._p_pool, _ALONG_THE_LINE
        warmer, colder = (self._fluid.nearest_saturation(p_pool * (1 + s * step)).liquid for s in (1, -1))
        per_mass = (warmer.u - colder.u + self.p * (warmer.v - colder.v)) / (2 * step * p_pool)
        return maximum(self._m_pool, _LEAST_POOL) * per_mass
