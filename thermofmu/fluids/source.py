"""What a property table is built from: an equation of state in density and temperature, and its saturation line."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from ..model.errors import SimulationError


@dataclass(frozen=True)
class Limits:
    """A fluid's constants and working range, in SI. `p_triple` is the lowest saturation pressure covered."""

    molar_mass: float
    T_crit: float
    p_crit: float
    rho_crit: float
    T_min: float
    T_max: float
    p_min: float
    p_triple: float
    p_max: float


class Point(NamedTuple):
    """One single-phase state, with the derivatives that a search for another needs."""

    rho: float
    T: float
    p: float
    u: float
    s: float
    cv: float
    dp_dT: float
    dp_drho: float

    @property
    def h(self) -> float:
        return self.u + self.p / self.rho

    def with_slopes(self, name: str) -> tuple[float, float, float]:
        """A property, and its derivatives by density and by temperature."""
        rho, T, p, u, s, cv, dp_dT, dp_drho = self
        match name:
            case "p":
                return p, dp_drho, dp_dT
            case "u":
                return u, (p - T * dp_dT) / rho**2, cv
            case "h":
                return u + p / rho, (dp_drho - T * dp_dT / rho) / rho, cv + dp_dT / rho
            case "s":
                return s, -dp_dT / rho**2, cv / T
            case "rho":
                return rho, 1.0, 0.0
        return T, 0.0, 1.0


class Source(ABC):
    """An equation of state."""

    name: str
    limits: Limits
    #: The share of the critical pressure up to which `coexisting` can be relied on.
    reliable: float

    @abstractmethod
    def point(self, rho: float, T: float) -> Point:
        """The state as a single phase, even where it is metastable."""

    @abstractmethod
    def coexisting(self, p: float) -> tuple[Point, Point]:
        """Bubble and dew point at p. Their temperatures differ for a blend with glide."""

    @abstractmethod
    def viscosity(self, rho: float, T: float) -> float:
        """Dynamic viscosity of a single phase."""

    def coldest(self, p: float) -> float:
        """The lowest temperature of the liquid at p."""
        return self.limits.T_min

    def saturated(self, p: float) -> tuple[Point, Point]:
        """Bubble and dew point up to the critical pressure. The last stretch follows the square-root law."""
        p_crit, rho_crit = self.limits.p_crit, self.limits.rho_crit
        if p <= self.reliable * p_crit:
            return self.coexisting(p)
        share = math.sqrt(max(math.log(p / p_crit) / math.log(self.reliable), 0.0))
        liquid, vapour = (
            self.find(end, "rho", rho_crit + share * (end.rho - rho_crit), "p", p)
            for end in self.coexisting(self.reliable * p_crit)
        )
        return liquid, vapour

    def find(self, near: Point, first: str, a: float, second: str, b: float) -> Point:
        """The state at which two properties have the values a and b, by Newton's method from one nearby."""
        point = near
        for _ in range(200):
            (f, f_rho, f_T), (g, g_rho, g_T) = point.with_slopes(first), point.with_slopes(second)
            determinant = f_rho * g_T - f_T * g_rho
            d_rho = ((a - f) * g_T - (b - g) * f_T) / determinant
            d_T = ((b - g) * f_rho - (a - f) * g_rho) / determinant
            size = max(abs(d_rho) / point.rho, abs(d_T) / point.T)
            if not math.isfinite(size):
                break
            damping = 1.0 if size < 0.1 else 0.1 / size
            point = self.point(point.rho + damping * d_rho, point.T + damping * d_T)
            if size < 1e-6:  # the step just taken has squared the error
                return point
        raise SimulationError(f"{self.name} has no state with {first} = {a:.6g} and {second} = {b:.6g}")
