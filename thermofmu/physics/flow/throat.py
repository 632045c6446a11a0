"""Isentropic flow of a real fluid in phase equilibrium, from a stagnation state to a throat.

    j(p) = rho(p, s0) sqrt(2 (h0 - h(p, s0))),    flux = the greatest j between the back pressure and p0

The maximum is searched for, since w = a has no root where the isentrope has a kink: a subcooled liquid chokes just
where it starts to boil. One rule therefore serves gas, wet and liquid inlets.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...fluids import Fluid, FluidState
from ...model.checks import collecting
from ...model.errors import SimulationError
from ...model.maths import Real, both, clamp, either, maximum, minimum, mix, negate, require, sqrt, where
from ...model.roots import iterate

#: Below this share of the upstream pressure, the square root of the pressure drop gives way to a cubic.
LINEAR_BELOW = 1e-3
_GOLDEN = (3 - 5**0.5) / 2


class Throat(NamedTuple):
    """The mass flux in kg/(m2 s), and the speed and the state in the narrowest section."""

    flux: Real
    w: Real
    state: FluidState
    choked: Real


class _Isentrope:
    def __init__(self, fluid: Fluid, p: Real, s: Real) -> None:
        self.fluid, self.p, self.s = fluid, p, s
        origin = fluid.ps(p, s)  # from the same table as the throat's, so that their errors cancel
        self.h, self.v = origin.h, origin.v

    def at(self, ratio: Real) -> tuple[FluidState, Real]:
        """The state and the speed at this share of the first pressure."""
        state, dp = self.fluid.ps(ratio * self.p, self.s), (1 - ratio) * self.p
        # The drop is the integral of v dp. Its bounds are the better figure where it is tiny, as in a liquid.
        drop = clamp(self.h - state.h, minimum(self.v, state.v) * dp, state.v * dp)
        return state, sqrt(2 * maximum(drop, 1e-12))

    def flux(self, ratio: Real) -> Real:
        """Zero outside the fluid's range, which a search may probe."""
        try:
            with collecting() as checks:
                state, w = self.at(ratio)
        except SimulationError:
            return 0.0
        return where(both(True, *(check.holds for check in checks)), w * state.rho, 0.0)

    def critical_ratio(self, above: Real, resolution: float) -> tuple[Real, Real]:
        """By golden section, which ends early once the ratio is known to be under `above`.

        Also returns whether the flux was still rising where the fluid's range ends.
        """

        def narrow(values: Sequence[Real]) -> tuple[list[Real], Real]:
            low, high, best, most, at_low = values
            down = best - low > high - best
            probe = mix(best, where(down, low, high), _GOLDEN)
            flux = self.flux(probe)
            better = flux > most
            best, other = where(better, probe, best), where(better, best, probe)
            under = other < best
            low, high = where(under, other, low), where(under, high, other)
            at_low = where(under, minimum(flux, most), at_low)
            return [low, high, best, maximum(flux, most), at_low], either(high - low < resolution, high <= above)

        (_, _, best, _, at_low), _ = iterate(narrow, [0.0, 1.0, 1.0, 0 * (self.p + self.s + above), 1.0])
        return best, at_low <= 0


def throat(fluid: Fluid, p: Real, s: Real, p_back: Real, resolution: float = 1e-6) -> Throat:
    """The flow from rest at the pressure p and the entropy s. There is none if p_back is not below p.

    `resolution` is that of the critical pressure ratio. The flux errs by its square, or by as much at a kink.
    """
    path, back = _Isentrope(fluid, p, s), p_back / p
    ratio = minimum(back, 1 - LINEAR_BELOW)
    critical, at_edge = path.critical_ratio(where(back < 1, ratio, 1.0), resolution)
    choked = both(back < 1, critical > ratio)
    message = f"{fluid} from p = {{:.6g}} Pa would freeze or leave its range in the throat, below {{:.6g}} Pa"
    require(negate(both(choked, at_edge)), message, p, critical * p)
    state, w = path.at(where(choked, critical, ratio))
    z = clamp((1 - back) / LINEAR_BELOW)
    w = w * z * (5 - z * z) / 4  # meets the square root in value and slope
    return Throat(w * state.rho, w, state, choked)
