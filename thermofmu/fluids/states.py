"""What a fluid's methods return. Each property is worked out when it is first read."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from ..model.maths import Real, maximum, minimum, mix, sqrt
from .source import Limits, Point, Source


class FluidState:
    """An equilibrium state, in SI units per kilogram.

    `x` is the vapour's share of the mass: 0 in a liquid and 1 in a gas. A wet state's viscosity `mu` is the mean of
    its phases' by mass. `dp_drho` is taken at constant u, and `dp_du` at constant density.
    """

    p: Real
    T: Real
    v: Real
    h: Real
    s: Real
    x: Real
    mu: Real
    dp_drho: Real
    dp_du: Real

    def __init__(self, work_out: Callable[[str], Real], **known: Real) -> None:
        self._work_out = work_out
        vars(self).update(known)

    def __getattr__(self, name: str) -> Real:
        if name not in FluidState.__annotations__:
            raise AttributeError(f"a fluid state has no '{name}'; it has p, T, rho, v, u, h, s, x, mu and a")
        value = vars(self)[name] = self._work_out(name)
        return value

    @cached_property
    def rho(self) -> Real:
        return 1 / self.v

    @cached_property
    def u(self) -> Real:
        return self.h - self.p * self.v

    @cached_property
    def a(self) -> Real:
        """The speed of sound; of a wet state, with its phases in equilibrium."""
        return sqrt(self.dp_drho + self.p * self.v**2 * self.dp_du)


class Saturation(NamedTuple):
    """Bubble and dew point at one pressure. A blend with glide has them at different temperatures."""

    liquid: FluidState
    vapour: FluidState

    def quality(self, name: str, value: Real) -> Real:
        """The lever rule: the vapour's share of a mixture with this "v" or "h". It is outside 0..1 if none is wet."""
        low, high = getattr(self.liquid, name), getattr(self.vapour, name)
        return (value - low) / (high - low)

    def energy_at(self, v: Real) -> Real:
        """The internal energy of the mixture with the specific volume v."""
        return mix(self.liquid.u, self.vapour.u, self.quality("v", v))


def single_phase(source: Source, point: Point, x: Real, **exact: Real) -> FluidState:
    """The state of a point. `exact` holds the values that it was sought at."""

    def work_out(name: str) -> Real:
        if name == "mu":
            return source.viscosity(point.rho, point.T)
        dp_du = point.dp_dT / point.cv
        return dp_du if name == "dp_du" else point.dp_drho - dp_du * point.with_slopes("u")[1]

    known = {"p": point.p, "T": point.T, "v": 1 / point.rho, "h": point.h, "s": point.s, "x": x}
    return FluidState(work_out, **(known | exact))


def wet_state(saturation: Callable[[Real], Saturation], limits: Limits, p: Real, x: Real, **exact: Real) -> FluidState:
    """The lever rule, with slopes from differences along the saturation line."""

    def mixed(name: str, at: Real) -> Real:
        liquid, vapour = saturation(at)
        return mix(getattr(liquid, name), getattr(vapour, name), x)

    def work_out(name: str) -> Real:
        if not name.startswith("dp_"):
            return mixed(name, p)
        low, high = maximum(p * (1 - 1e-5), limits.p_triple), minimum(p * (1 + 1e-5), limits.p_crit)
        dv_dp, du_dp = ((mixed(key, high) - mixed(key, low)) / (high - low) for key in ("v", "u"))
        liquid, vapour = saturation(p)
        du_dv = (vapour.u - liquid.u) / (vapour.v - liquid.v)
        dp_du = 1 / (du_dp - du_dv * dv_dp)
        return dp_du if name == "dp_du" else dp_du * du_dv * mixed("v", p) ** 2

    return FluidState(work_out, p=p, x=x, **exact)


class Evaluator(ABC):
    """One way to evaluate a fluid: directly on floats, or from tables on symbols."""

    @abstractmethod
    def saturation(self, p: Real) -> Saturation:
        """Bubble and dew point at a pressure between the triple and the critical one."""

    @abstractmethod
    def saturation_pressure(self, T: Real, line: str) -> Real:
        """The pressure on the "bubble" or the "dew" line."""

    @abstractmethod
    def at_pressure(self, p: Real, name: str, value: Real) -> FluidState:
        """The state at p and a value of "h", "s" or "T"."""

    @abstractmethod
    def vapour(self, p: Real, T: Real) -> FluidState:
        """The state at p and T, or at the temperature of the nearest dew point if that is higher."""

    @abstractmethod
    def rho_u(self, rho: Real, u: Real) -> FluidState:
        """The state at a density and a specific internal energy."""


#: A temperature this close (K) to saturation counts as saturated vapour, whatever the rounding.
ON_THE_LINE = 1e-5

_UNITS = {"p": "Pa", "rho": "kg/m3", "u": "J/kg", "h": "J/kg", "s": "J/(kg K)", "T": "K"}


def outside_range(source: Source, *given: str) -> str:
    """The message for a state that a fluid does not cover, with a place for each given property's value."""
    state, limits = " and ".join(f"{name} = {{:.6g}} {_UNITS[name]}" for name in given), source.limits
    frozen = ", or is frozen" if source.coldest(limits.p_max) > limits.T_min + 1 else ""
    return (
        f"{source.name} at {state} is outside the fluid's range of {limits.T_min:.5g} to {limits.T_max:.5g} K "
        f"and {limits.p_min:.3g} to {limits.p_max:.3g} Pa{frozen}"
    )
