"""What a fluid's methods return. Each property is worked out when it is first read."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from ..model.maths import Real, sqrt
from .source import Source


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
    return (
        f"{source.name} at {state} is outside the fluid's range of {limits.T_min:.5g} to {limits.T_max:.5g} K "
        f"and {limits.p_min:.3g} to {limits.p_max:.3g} Pa"
    )
