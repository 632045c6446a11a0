"""A liquid under its own vapour, out of equilibrium: the vapour stays a gas even below its dew point."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..model.checks import is_symbolic
from ..model.errors import InputError
from ..model.maths import Real, both, exp, log, require, solve
from .coolprop import CoolPropSource
from .names import coolprop_name
from .tables.piecewise import Axis, Polynomials, fit_curves, fit_surface, split
from .working_fluid import Fluid

#: The share of the critical pressure up to which the liquid and its surface are covered.
HIGHEST = 0.9


class Gas(NamedTuple):
    """The vapour, per kilogram."""

    p: Real
    T: Real
    u: Real
    cv: Real


class Surface(NamedTuple):
    """The liquid's surface: its temperature, the enthalpy of the vapour that leaves it, and the latent heat."""

    T: Real
    h_vapour: Real
    latent: Real


class Liquid(NamedTuple):
    """Density, conductivity and heat capacity of the saturated liquid."""

    rho: Real
    k: Real
    c: Real


class Volatile(ABC):
    """The properties that evaporation into a closed space needs."""

    @abstractmethod
    def dew_density(self, T: Real) -> Real:
        """The density of the saturated vapour."""

    @abstractmethod
    def gas(self, rho: Real, T: Real) -> Gas:
        """The vapour as a single phase, whether or not it is stable."""

    @abstractmethod
    def gas_temperature(self, rho: Real, u: Real) -> Real:
        """The temperature at which `gas` has this internal energy."""

    @abstractmethod
    def surface(self, p: Real) -> Surface:
        """The surface at a pressure."""

    @abstractmethod
    def liquid(self, T: Real) -> Liquid:
        """The liquid at a temperature."""


class CoolPropVolatile(Volatile):
    """Any pure fluid with a conductivity. Traced equations read two small tables, and floats ask CoolProp."""

    def __init__(self, fluid: Fluid) -> None:
        from CoolProp import CoolProp

        if fluid.name != fluid.substance:
            raise InputError(f"{fluid} has no thermal conductivity, and this unit needs it. Use a fluid of CoolProp.")
        self._fluid, self._source, limits = fluid, CoolPropSource(fluid.name), fluid.limits
        name = coolprop_name(fluid.name)
        if not (self._source.pure and CoolProp.get_BibTeXKey(name, "CONDUCTIVITY")):
            raise InputError(f"{fluid} is a blend, or CoolProp has no conductivity for it. Use another fluid.")
        self._state, self._by_temperature = CoolProp.AbstractState("HEOS", name), CoolProp.QT_INPUTS
        thin, dense = (self._source.coexisting(p)[1] for p in (limits.p_triple, HIGHEST * limits.p_crit))
        self._ln_rho = Axis.spanning(math.log(thin.rho / 10), (math.log(dense.rho / 10), 1), (math.log(dense.rho), 0.4))
        self._ln_T = Axis.spanning(math.log(0.6 * thin.T), (math.log(limits.T_max), 0.12))
        self._T_liquid = Axis.spanning(thin.T, (dense.T, (dense.T - thin.T) / 24))

    def dew_density(self, T: Real) -> Real:
        return self._fluid.Tx(T, 1.0).rho

    def surface(self, p: Real) -> Surface:
        low, high = self._fluid.limits.p_triple, HIGHEST * self._fluid.p_crit
        require(p > low, f"p = {{:.6g}} Pa has reached the lowest pressure of the liquid, {low:.6g} Pa", p)
        require(p < high, f"p = {{:.6g}} Pa is too near the critical point; the model ends at {high:.6g} Pa", p)
        liquid, vapour = self._fluid.nearest_saturation(p)
        return Surface(vapour.T, vapour.h, vapour.h - liquid.h)

    def liquid(self, T: Real) -> Liquid:
        low, high = self._T_liquid.corners
        require(both(low <= T, high >= T), f"the liquid at {{:.6g}} K is outside {low:.5g} to {high:.5g} K", T)
        if not is_symbolic(T):
            self._state.update(self._by_temperature, 0, T)
            return Liquid(self._state.rhomass(), self._state.conductivity(), self._state.cpmass())
        return Liquid(*self._liquid_table.curves(*split(self._T_liquid.position(T), self._T_liquid.cells)))

    def gas(self, rho: Real, T: Real) -> Gas:
        self._require_density(rho)
        if not is_symbolic(rho, T):
            point = self._source.point(rho, T)
            return Gas(point.p, T, point.u, point.cv)
        Z, u, cv = (self._looked_up(which, rho, T) for which in range(3))
        return Gas(Z * rho * self._fluid.R * T, T, u, cv)

    def gas_temperature(self, rho: Real, u: Real) -> Real:
        # Both searches come down from the stable side, since an equation of state has false roots far inside the dome.
        self._require_density(rho)
        warm = self._fluid.T_crit
        if not is_symbolic(rho, u):
            return self._source.find(self._source.point(rho, warm), "rho", rho, "u", u).T
        low, high = map(exp, self._ln_T.corners)
        return solve(
            lambda T: self._looked_up(1, rho, T) - u, low, high, guess=warm, rising=True, name="the vapour's T"
        )

    def _require_density(self, rho: Real) -> None:
        low, high = exp(self._ln_rho.corners[0]), exp(self._ln_rho.corners[-1])
        message = f"the vapour's density of {{:.6g}} kg/m3 is outside {low:.3g} to {high:.3g} kg/m3"
        require(both(rho > low, rho < high), message, rho)

    def _looked_up(self, which: int, rho: Real, T: Real) -> Real:
        row, along_rho = split(self._ln_rho.position(log(rho)), self._ln_rho.cells)
        column, along_T = split(self._ln_T.position(log(T)), self._ln_T.cells)
        return self._gas_table.surface((3 * row + which) * self._ln_T.cells + column, along_rho, along_T)

    @cached_property
    def _liquid_table(self) -> Polynomials:
        nodes = np.minimum(self._T_liquid.nodes(), self._T_liquid.corners[-1])
        try:
            return Polynomials(fit_curves(np.array([[self.liquid(float(T)) for T in cell] for cell in nodes])))
        except ValueError:
            raise InputError(f"CoolProp's conductivity of liquid {self._fluid} fails. Use another fluid.") from None

    @cached_property
    def _gas_table(self) -> Polynomials:
        def sample(rho: float, T: float) -> tuple[float, float, float]:
            with suppress(ValueError):  # cold and dense, far beyond any state that a gas reaches
                point = self._source.point(rho, T)
                return point.p / (rho * self._fluid.R * T), point.u, point.cv
            return 0.0, 0.0, 0.0

        temperatures = np.exp([*self._ln_T.nodes()[:, :-1].ravel(), self._ln_T.corners[-1]])
        samples = [[[sample(rho, T) for T in temperatures] for rho in cell] for cell in np.exp(self._ln_rho.nodes())]
        return Polynomials(fit_surface(np.nan_to_num(np.swapaxes(samples, 2, 3), posinf=0, neginf=0)))


@cache
def volatile(fluid: Fluid) -> Volatile:
    """The fluid's properties from CoolProp."""
    return CoolPropVolatile(fluid)
