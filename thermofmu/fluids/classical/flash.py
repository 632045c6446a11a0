"""Finds a classical fluid's states by bracketed searches. The same code runs on floats and is traced."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache

from ...model.checks import is_symbolic, unchecked
from ...model.maths import Real, absolute, both, clamp, either, exp, maximum, minimum, negate, require, where
from ..source import Point
from ..states import ON_THE_LINE, Evaluator, FluidState, Saturation, outside_range, single_phase, wet_state
from ..tables.tabulated import Tabulated
from .equation import root
from .sources import EqualGibbs, Gas, Hybrid

_CLOSE = 1e-6


def _either(condition: Real, if_true: Callable[[], FluidState], if_false: Callable[[], FluidState]) -> FluidState:
    """`where` for states: the checks of each count only on its own side."""
    if not is_symbolic(condition):
        return if_true() if condition else if_false()
    made: list[FluidState] = []

    def branch(make: Callable[[], FluidState]) -> float:
        made.append(make())
        return 0.0

    where(condition, lambda: branch(if_true), lambda: branch(if_false))
    return FluidState(lambda name: where(condition, lambda: getattr(made[0], name), lambda: getattr(made[1], name)))


def _exactly(state: FluidState, **given: Real) -> FluidState:
    vars(state).update(given)
    return state


class GasFlash(Evaluator):
    """The states of one phase."""

    def __init__(self, source: Gas, traced: bool = False) -> None:
        self.source, self.equation, self.limits, self._traced = source, source.equation, source.limits, traced
        self._R = source.equation.substance.R
        if not traced:  # a coupled system asks for the same state several times in one evaluation
            for method in ("saturation", "saturation_pressure", "at_pressure", "rho_u"):
                setattr(self, method, lru_cache(maxsize=64)(getattr(self, method)))

    def saturation(self, p: Real) -> Saturation:
        """Two marks that are denser and lower in enthalpy than any state, so that laws for wet fluids see a gas."""
        T, v = self.limits.T_min, 0.5 / self.equation.ceiling
        thin, span = self.equation.gas(self.limits.p_min, T), 50 * self._R * self.limits.T_crit

        def mark(x: float) -> FluidState:
            known = {"v": v * (1 + x) / 2, "h": thin.h - (2 - x) * span, "s": thin.s - (2 - x) * span / T}
            return FluidState(lambda name: self.source.coexisting(p), p=p, T=T, x=x, **known)

        return Saturation(mark(0.0), mark(1.0))

    def saturation_pressure(self, T: Real, line: str) -> Real:
        return self.source.coexisting(T)

    def vapour(self, p: Real, T: Real) -> FluidState:
        return self.at_pressure(p, "T", T)

    def at_pressure(self, p: Real, name: str, value: Real) -> FluidState:
        self._check_pressure(p, name, value)
        return self._on_isobar(self.equation.gas, p, name, value, self.limits.T_min, self.limits.T_max)

    def rho_u(self, rho: Real, u: Real) -> FluidState:
        return self._on_isochore(rho, u)

    def _check_pressure(self, p: Real, name: str, value: Real) -> None:
        covered = both(p >= self.limits.p_min * (1 - _CLOSE), p <= self.limits.p_max * (1 + _CLOSE), value == value)
        require(covered, outside_range(self.source, "p", name), p, value)

    def _allowed(self, point: Point) -> Real:
        return self.equation.is_gas(point)

    def _vapour_share(self, point: Point) -> Real:
        return 1.0

    def _excess(self, name: str, found: Real, value: Real) -> Real:
        """How far a property is above its aim, in units of about the critical temperature's worth."""
        return (found - value) / ({"s": self._R, "T": self.limits.T_crit}.get(name) or self._R * self.limits.T_crit)

    @unchecked
    def _search(
        self, at: Callable[[Real], tuple[Point, Real]], name: str, value: Real, low: Real, high: Real, fixed: Real
    ) -> tuple[Point, Real]:
        """The state of a line that has this value, and whether there is one. `at` gives a state and the same."""

        def excess(T: Real) -> Real:
            point, exists = at(T)
            beyond = where(point.p > 1.01 * self.limits.p_max, 1.0, -1.0)  # a line ends hot only by its pressure
            return where(both(exists, self._allowed(point)), self._excess(name, getattr(point, name), value), beyond)

        low, high = low * (1 - _CLOSE), high * (1 + _CLOSE)
        guess = clamp(1.05 * self.equation.substance.Tc, low, high)
        point, exists = at(clamp(value, low, high) if name == "T" else root(excess, low, high, guess, fixed, value))
        # At the critical point the last digit of T moves the enthalpy in its fifth.
        reached = absolute(self._excess(name, getattr(point, name), value)) < (1e-12 if name == "T" else 1e-3)
        return point, both(exists, reached, self._allowed(point))

    def _on_isobar(
        self, phase: Callable[[Real, Real], Point], p: Real, name: str, value: Real, low: Real, high: Real
    ) -> FluidState:
        def at(T: Real) -> tuple[Point, Real]:
            point = phase(p, T)
            return point._replace(p=p), absolute(point.p - p) < _CLOSE * (p + point.rho * self._R * T)

        point, found = self._search(at, name, value, low, high, p)
        require(found, outside_range(self.source, "p", name), p, value)
        return single_phase(self.source, point, self._vapour_share(point), **{name: value})

    def _on_isochore(self, rho: Real, u: Real) -> FluidState:
        limits, message = self.limits, outside_range(self.source, "rho", "u")
        require(both(rho > 0, rho < self.equation.ceiling, u == u), message, rho, u)

        def at(T: Real) -> tuple[Point, Real]:
            point = self.equation.point(rho, T)
            return point, absolute(point.rho - rho) < _CLOSE * rho

        point, found = self._search(at, "u", u, limits.T_min, limits.T_max, rho)
        require(both(found, point.p > 0, point.p <= limits.p_max * (1 + _CLOSE)), message, rho, u)
        return single_phase(self.source, point, self._vapour_share(point), rho=rho, u=u, h=u + point.p / rho)


class _WetFlash(GasFlash):
    """Adds the wet states. Traced, the saturation line is a small table."""

    #: How far below the saturated liquid's volume a state still counts as wet.
    _slack = 0.0

    def __init__(self, source: Gas, traced: bool = False) -> None:
        super().__init__(source, traced)
        self._line = Tabulated(source)

    def saturation(self, p: Real) -> Saturation:
        def end(x: float, found: FluidState | Point, v: Real) -> FluidState:
            def work_out(name: str) -> Real:
                if name == "mu":
                    return self.source.viscosity(1 / v, found.T)
                return found.s if name == "s" else getattr(self._wet(p, x), name)

            return FluidState(work_out, p=p, T=found.T, v=v, h=found.h, x=x)

        if is_symbolic(p):
            return Saturation(*(end(found.x, found, found.v) for found in self._line.saturation(p)))
        points = self.source.saturated(clamp(p, self.limits.p_triple, self.limits.p_crit))
        return Saturation(*(end(float(x), point, 1 / point.rho) for x, point in enumerate(points)))

    def saturation_pressure(self, T: Real, line: str) -> Real:
        return (
            self._line.saturation_pressure(T, line) if is_symbolic(T) else self._on_line(lambda q: 1 - T / q.liquid.T)
        )

    def _on_line(self, rising: Callable[[Saturation], Real], *given: Real, top: float = 1.0) -> Real:
        """The saturation pressure at which a function passes zero, or the end of the line."""
        low, high = self.limits.p_triple, top * self.limits.p_crit
        ln_p = root(
            lambda y: rising(self.saturation(exp(y))), math.log(low), math.log(high), math.log(high) - 2, *given
        )
        return clamp(exp(ln_p), low, high)

    def _wet(self, p: Real, x: Real, **exact: Real) -> FluidState:
        return wet_state(self.saturation, self.limits, p, x, **exact)

    def vapour(self, p: Real, T: Real) -> FluidState:
        return self.at_pressure(p, "T", maximum(T, self.saturation(p).vapour.T))

    def at_pressure(self, p: Real, name: str, value: Real) -> FluidState:
        self._check_pressure(p, name, value)
        limits, (liquid, vapour) = self.limits, self.saturation(p)
        low, high = getattr(liquid, name), getattr(vapour, name)
        below_dew = value + (ON_THE_LINE if name == "T" else 0.0) < high
        # Beyond the line's end, a dense gas may lie below the last dew point.
        last_liquid = low + (p - limits.p_crit) * liquid.v if name == "h" else low
        cold = both(p >= limits.p_triple, below_dew, either(p < limits.p_crit, value <= last_liquid))

        def one_phase() -> FluidState:
            # A trace runs both searches, so the idle one is given an easy aim.
            as_liquid, as_gas = minimum(value, maximum(low, last_liquid)), where(cold, self._warmer(name, high), value)
            return _either(cold, lambda: self._liquid(p, name, as_liquid), lambda: self._gas(p, name, as_gas))

        if name == "T":
            return _exactly(one_phase(), p=p, T=value)
        wet, x = both(cold, value > low, p < limits.p_crit), (value - low) / maximum(high - low, 1e-9)
        return _exactly(_either(wet, lambda: self._wet(p, x), one_phase), p=p, **{name: value})

    def _warmer(self, name: str, value: Real) -> Real:
        return value + 0.2 / self._excess(name, 1.0, 0.0)

    @abstractmethod
    def _liquid(self, p: Real, name: str, value: Real) -> FluidState:
        """The state on the cold side of the line."""

    @abstractmethod
    def _gas(self, p: Real, name: str, value: Real) -> FluidState:
        """The state on its warm side."""

    def rho_u(self, rho: Real, u: Real) -> FluidState:
        require(both(rho > 0, u == u), outside_range(self.source, "rho", "u"), rho, u)
        v = 1 / rho

        def excess(ends: Saturation) -> Real:
            """Tie lines do not cross even beyond their ends, so this rises with p whatever the phase."""
            return self._excess("u", ends.energy_at(v), u)

        p = self._on_line(excess, rho, u, top=1 - 1e-9)
        ends = self.saturation(p)
        between = both(v >= ends.liquid.v * (1 - self._slack), v <= ends.vapour.v)
        wet = both(absolute(excess(ends)) < _CLOSE, between)
        dry = where(wet, ends.vapour.rho, rho), where(wet, self._warmer("u", ends.vapour.u), u)
        state = _either(wet, lambda: self._wet(p, clamp(ends.quality("v", v))), lambda: self._on_isochore(*dry))
        return _exactly(state, rho=rho, v=v, u=u, h=u + state.p * v)


class EqualGibbsFlash(_WetFlash):
    """Liquid and gas from one equation."""

    source: EqualGibbs

    def _allowed(self, point: Point) -> Real:
        return point.dp_drho > -_CLOSE * self._R * point.T

    def _vapour_share(self, point: Point) -> Real:
        return where(point.rho < self.limits.rho_crit, 1.0, 0.0)

    def _supercritical(self, p: Real, T: Real) -> Point:
        equation = self.source.equation
        return equation.liquid(p, T) if self.limits.T_crit > T else equation.gas(p, T)

    def _liquid(self, p: Real, name: str, value: Real) -> FluidState:
        if p >= self.limits.p_crit:
            return self._gas(p, name, value)
        T_sat = self.saturation(p).liquid.T
        return self._on_isobar(self.source.equation.liquid, p, name, value, self.limits.T_min, T_sat)

    def _gas(self, p: Real, name: str, value: Real) -> FluidState:
        if p >= self.limits.p_crit:
            return self._on_isobar(self._supercritical, p, name, value, self.limits.T_min, self.limits.T_max)
        return self._on_isobar(self.equation.gas, p, name, value, self.saturation(p).vapour.T, self.limits.T_max)

    def _on_isochore(self, rho: Real, u: Real) -> FluidState:
        state = super()._on_isochore(rho, u)
        cold = self.saturation(self.limits.p_triple)
        frozen = cold.liquid.v < state.v < cold.vapour.v and state.u < cold.energy_at(state.v)
        require(not frozen, outside_range(self.source, "rho", "u"), rho, u)
        return state


class HybridFlash(_WetFlash):
    """The liquid has the density, energy and entropy of the saturated one at its temperature."""

    source: Hybrid
    _slack = _CLOSE

    def _coldest_gas(self, p: Real) -> Real:
        return maximum(self.saturation(p).vapour.T, where(p > self.limits.p_crit, self.source.coldest_gas(p), 0.0))

    def vapour(self, p: Real, T: Real) -> FluidState:
        return self.at_pressure(p, "T", maximum(T, self._coldest_gas(maximum(p, self.limits.p_min))))

    def _gas(self, p: Real, name: str, value: Real) -> FluidState:
        return self._on_isobar(self.equation.gas, p, name, value, self._coldest_gas(p), self.limits.T_max)

    def _liquid(self, p: Real, name: str, value: Real) -> FluidState:
        def excess(ends: Saturation) -> Real:
            liquid = ends.liquid
            return self._excess(name, liquid.u + p * liquid.v if name == "h" else getattr(liquid, name), value)

        ends = self.saturation(
            self.saturation_pressure(value, "bubble") if name == "T" else self._on_line(excess, p, value)
        )
        require(absolute(excess(ends)) < _CLOSE, outside_range(self.source, "p", name), p, value)
        liquid = ends.liquid

        def work_out(key: str) -> Real:
            message = f"the liquid of {self.source.name} is incompressible: at p = {{:.6g}} Pa it has no speed of sound"
            require(either(negate(key.startswith("dp_")), p < liquid.p * (1 + _CLOSE)), message, p)
            return getattr(liquid, key)

        return FluidState(work_out, p=p, v=liquid.v, h=liquid.u + p * liquid.v)

    def _on_isochore(self, rho: Real, u: Real) -> FluidState:
        message = (
            f"{self.source.name} at rho = {{:.6g}} kg/m3 and u = {{:.6g}} J/kg is neither a gas nor wet between "
            f"{self.limits.T_min:.5g} and {self.limits.T_crit:.5g} K. "
            "Its liquid is incompressible, and cannot fill a volume"
        )
        require(rho < self.equation.ceiling, message, rho, u)
        dense = either(rho < self.limits.rho_crit, u > self.saturation(self.limits.p_crit).liquid.u)
        require(dense, message, rho, u)
        state = super()._on_isochore(rho, u)
        require(self._coldest_gas(state.p) * (1 - 10 * _CLOSE) < state.T, message, rho, u)
        return state
