"""Heat capacities and the speed of sound of a pure wet fluid whose phases stay in equilibrium.

    cv = (1 - x) cv' + x cv'',    cv' = du'/dT - (u'' - u')/(v'' - v') dv'/dT,    and likewise cv''
    a = v dp/dT sqrt(T/cv),       k = a^2/(p v),       c' = T ds'/dT,       c'' = T ds''/dT

Every derivative is taken along the saturation line.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..model.errors import InputError
from ..model.maths import Real, both, maximum, minimum, mix, require, sqrt
from .working_fluid import Fluid

_STEP = 2e-5  # of T, to each side


class SaturatedPair(NamedTuple):
    """Liquid and vapour at one temperature."""

    p: Real
    v_liquid: Real
    v_vapour: Real
    h_liquid: Real
    h_vapour: Real
    s_liquid: Real
    s_vapour: Real

    @property
    def u_liquid(self) -> Real:
        return self.h_liquid - self.p * self.v_liquid

    @property
    def u_vapour(self) -> Real:
        return self.h_vapour - self.p * self.v_vapour


class TwoPhase(NamedTuple):
    """`k` is the isentropic exponent, which is not cp/cv. `c_liquid` and `c_vapour` are taken along the line."""

    v: Real
    cv: Real
    a: Real
    k: Real
    c_liquid: Real
    c_vapour: Real
    dp_dT: Real


def two_phase(fluid: Fluid | Callable[[Real], SaturatedPair], T: Real, x: Real) -> TwoPhase:
    """The wet state at T and the vapour fraction x, of a fluid or of a function such as `saturated_water`."""
    require(both(x >= 0, x <= 1), "the vapour fraction x = {:.6g} is not between 0 and 1", x)
    low, high = T * (1 - _STEP), T * (1 + _STEP)
    if isinstance(fluid, Fluid):
        line, coldest = _line_of(fluid), fluid.saturation(fluid.limits.p_triple)
        if coldest.vapour.T - coldest.liquid.T > 1e-3:
            raise InputError(f"{fluid} is a blend with glide, and these relations hold for a pure fluid. Use state.a.")
        low, high = maximum(low, coldest.liquid.T), minimum(high, fluid.T_crit)
    else:
        line = fluid
    here, colder, warmer = line(T), line(low), line(high)

    def slope(name: str) -> Real:
        return (getattr(warmer, name) - getattr(colder, name)) / (high - low)

    du_dv = (here.u_vapour - here.u_liquid) / (here.v_vapour - here.v_liquid)
    cv_liquid, cv_vapour = (slope(f"u_{phase}") - du_dv * slope(f"v_{phase}") for phase in ("liquid", "vapour"))
    cv, v = mix(cv_liquid, cv_vapour, x), mix(here.v_liquid, here.v_vapour, x)
    a = v * slope("p") * sqrt(T / cv)
    return TwoPhase(v, cv, a, a * a / (here.p * v), T * slope("s_liquid"), T * slope("s_vapour"), slope("p"))


def _line_of(fluid: Fluid) -> Callable[[Real], SaturatedPair]:
    def line(T: Real) -> SaturatedPair:
        liquid, vapour = fluid.saturation(fluid.bubble_pressure(T))
        return SaturatedPair(liquid.p, liquid.v, vapour.v, liquid.h, vapour.h, liquid.s, vapour.s)

    return line
