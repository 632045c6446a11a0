"""A fluid as equations use it. The same call reads tables when traced, and asks CoolProp when given floats."""

from functools import cached_property

from ..model.checks import is_symbolic
from ..model.maths import Real, both, clamp, exp, log, maximum, mix, require
from .constants import GAS_CONSTANT
from .coolprop import CoolPropSource
from .direct import Direct
from .source import Source
from .states import ON_THE_LINE, Evaluator, FluidState, Saturation
from .tables.tabulated import Tabulated


class Fluid:
    """A pure or pseudo-pure fluid. Enthalpy and entropy have CoolProp's default datum. Get one from `get_fluid`."""

    #: False for a gas that has no liquid, and so no saturation line.
    condenses = True

    def __init__(self, source: CoolPropSource) -> None:
        self._adopt(source, Direct(source), Tabulated(source))
        #: The name without an equation of state: that of `soave:R12` is `R12`.
        self.substance, self._pure = source.name, source.pure

    def _adopt(self, source: Source, direct: Evaluator, traced: Evaluator) -> None:
        self.name, self.limits = source.name, source.limits
        self.T_crit, self.p_crit, self.rho_crit = self.limits.T_crit, self.limits.p_crit, self.limits.rho_crit
        self.molar_mass = self.limits.molar_mass
        #: The specific gas constant.
        self.R = GAS_CONSTANT / self.molar_mass
        self._direct, self._traced = direct, traced

    def __str__(self) -> str:
        return self.name

    def _for(self, *values: Real) -> Evaluator:
        return self._traced if is_symbolic(*values) else self._direct

    def rho_u(self, rho: Real, u: Real) -> FluidState:
        """The state at a density and a specific internal energy."""
        return self._for(rho, u).rho_u(rho, u)

    def ph(self, p: Real, h: Real) -> FluidState:
        """The state at a pressure and a specific enthalpy."""
        return self._for(p, h).at_pressure(p, "h", h)

    def ps(self, p: Real, s: Real) -> FluidState:
        """The state at a pressure and a specific entropy."""
        return self._for(p, s).at_pressure(p, "s", s)

    def pT(self, p: Real, T: Real) -> FluidState:
        """The state at a pressure and a temperature. Exactly on the saturation line, it is the vapour."""
        return self._for(p, T).at_pressure(p, "T", T)

    def vapour(self, p: Real, T: Real) -> FluidState:
        """The gas at p and T, or at its dew point if T is colder than that."""
        return self._for(p, T).vapour(p, T)

    def px(self, p: Real, x: Real) -> FluidState:
        """The wet state at a pressure and a vapour mass fraction."""
        require(both(x >= 0, x <= 1), "the vapour fraction x = {:.6g} is not between 0 and 1", x)
        liquid, vapour = self.saturation(p)

        def work_out(name: str) -> Real:
            if name.startswith("dp_"):
                return getattr(self.rho_u(state.rho, state.u), name)
            return mix(getattr(liquid, name), getattr(vapour, name), x)

        state = FluidState(work_out, p=p, x=x)
        return state

    def Tx(self, T: Real, x: Real) -> FluidState:
        """The wet state at a temperature and a vapour mass fraction."""
        if self._pure:
            return self.px(self.bubble_pressure(T), x)
        bubble, dew = log(self.bubble_pressure(T)), log(self.dew_pressure(T))
        ln_p = mix(bubble, dew, x)
        for _ in range(2):  # the glide changes a little between the two pressures
            liquid, vapour = self.nearest_saturation(exp(ln_p))
            ln_p += (mix(liquid.T, vapour.T, x) - T) * (dew - bubble) / maximum(vapour.T - liquid.T, 1e-3)
        return self.px(exp(ln_p), x)

    def saturation(self, p: Real) -> Saturation:
        """Bubble and dew point at a pressure."""
        low, high = self.limits.p_triple, self.p_crit
        message = f"{self.name} has no saturation state at p = {{:.6g}} Pa, only from {low:.6g} to {high:.6g} Pa"
        require(both(p >= low * (1 - 1e-7), p <= high * (1 + 1e-7)), message, p)
        return self.nearest_saturation(p)

    def nearest_saturation(self, p: Real) -> Saturation:
        """Bubble and dew point at p, or at the triple or critical point if p lies beyond it."""
        if is_symbolic(p):  # the table holds its end values, and other look-ups at p share this one
            return self._traced.saturation(p)
        return self._direct.saturation(clamp(p, self.limits.p_triple, self.p_crit))

    def bubble_pressure(self, T: Real) -> Real:
        """The pressure at which the liquid starts to boil: for a pure fluid, the saturation pressure."""
        return self._saturation_pressure(T, "bubble")

    def dew_pressure(self, T: Real) -> Real:
        """The pressure at which the vapour starts to condense."""
        return self._saturation_pressure(T, "dew")

    def _saturation_pressure(self, T: Real, line: str) -> Real:
        low, high = self.nearest_saturation(0.0)[line == "dew"].T, self.T_crit
        message = f"{self.name} has no saturation state at T = {{:.6g}} K, only from {low:.6g} to {high:.6g} K"
        require(both(low - ON_THE_LINE <= T, high + ON_THE_LINE >= T), message, T)
        return self._for(T).saturation_pressure(T, line)

    @cached_property
    def room(self) -> FluidState:
        """Vapour at 25 degC and 1 bar, or as near as this fluid has it: a default that is valid for any fluid."""
        T = max(298.15, self.limits.T_min + 30)
        p = 1e5 if self.T_crit < T else min(1e5, float(f"{0.5 * self.dew_pressure(T):.2g}"))
        return self.pT(max(p, self.limits.p_min), T)
