"""A fluid on symbols: look-ups in the tables of `sampling`, which are built on first use and kept in the cache."""

import logging
from collections.abc import Callable
from functools import cache

import numpy as np

from ...model.cache import atomically, cache_folder, digest, library_digest
from ...model.checks import unchecked
from ...model.differentiation import derivative
from ...model.maths import Real, absolute, both, clamp, exp, log, maximum, minimum, mix, require, where
from ...model.symbols import casadi
from ..names import is_classical
from ..source import Source
from ..states import ON_THE_LINE, Evaluator, FluidState, Saturation, outside_range
from . import sampling
from .piecewise import Polynomials, graded, split
from .sampling import STRIP_CELLS, Arrays, pressure_coordinate, stored_axis, temperature_coordinate

_SAMPLING_CODE = ("fluids/source.py", "fluids/coolprop.py", "fluids/tables/piecewise.py", "fluids/tables/sampling.py")
_CLASSICAL_CODE = ("fluids/classical/*.py",)
_ROUNDING = 1e-7  # how far, as a share of a column or a cell, a state may lie outside the tables


def stored(fluid: str, table: str, make: Callable[[], Arrays]) -> Arrays:
    """A table from the cache, made first if it is not there."""
    code = _SAMPLING_CODE + (_CLASSICAL_CODE if is_classical(fluid) else ())
    path = cache_folder("tables") / f"{digest(fluid, table, library_digest(code, ('CoolProp',)))}.npz"
    try:
        with np.load(path) as archive:
            return dict(archive)
    except Exception:  # missing or damaged
        logging.getLogger("thermofmu.build").info("Tabulating %s (%s), once ...", fluid, table)
        arrays = make()
    with atomically(path) as draft:
        np.savez(draft, **arrays)  # type: ignore[arg-type]
    return arrays


class _Strips:
    """One column of a table. `place` finds a value in it, and `read` then gives a property there."""

    def __init__(self, edges: Polynomials, crowding: np.ndarray, position: Real) -> None:
        columns, self._crowding = len(edges.coefficients), crowding.tolist()
        self._column, self.t = split(position, columns)
        self._bottom, self.low, self.high, self._top = edges.curves(self._column, self.t)
        self._on_row = absolute(position - columns / 2) <= columns / 2 + _ROUNDING

    @unchecked
    def place(self, y: Real, margin: float = 0.0) -> Real:
        """Returns whether the table covers the value."""
        bottom, low, high, top = self._bottom, self.low, self.high, self._top
        self.upper = 2 * (y + margin) > low + high
        slack = _ROUNDING * (top - bottom)
        beyond = where(self.upper, y - high, low - y)
        share = clamp(beyond / maximum(where(self.upper, top - high, low - bottom), 1e-6 * slack))
        below, above = self._crowding
        crowding, scale = mix(below, above, self.upper), mix(1 / log(1 + below), 1 / log(1 + above), self.upper)
        cell, self.graded_t = split(STRIP_CELLS * graded(share, crowding, scale), STRIP_CELLS)
        self.cell = (2 * self._column + self.upper) * STRIP_CELLS + cell
        return both(self._on_row, y >= bottom - slack, y <= top + slack)

    def read(self, surface: Polynomials) -> Real:
        return surface.surface(self.cell, self.t, self.graded_t)


class Tabulated(Evaluator):
    """The tables of one fluid."""

    def __init__(self, source: Source) -> None:
        self.source, self.limits = source, source.limits
        self._arrays, self._polynomials = cache(self._load), cache(self._wrap)

    def _load(self, table: str) -> Arrays:
        source = self.source
        makers: dict[str, Callable[[], Arrays]] = {
            "saturation": lambda: sampling.saturation(source),
            "saturation viscosity": lambda: sampling.saturation_viscosity(source),
            "viscosity": lambda: sampling.by_pressure(source, "h", viscosity=True),
            "rho u": lambda: sampling.by_density_and_energy(source, self._arrays("saturation")),
        }
        return stored(source.name, table, makers.get(table, lambda: sampling.by_pressure(source, table)))

    def _wrap(self, table: str, name: str) -> Polynomials:
        return Polynomials(self._arrays(table)[name])

    @unchecked
    def saturation(self, p: Real) -> Saturation:
        axis = stored_axis(self._arrays("saturation"))
        place = split(axis.position(pressure_coordinate(p, self.limits.p_crit)), axis.cells)
        main = self._polynomials("saturation", "main").curves(*place)

        def end(x: int) -> FluidState:
            def work_out(name: str) -> Real:
                if name == "s":
                    return self._polynomials("saturation", "s").curves(*place)[x]
                if name == "mu":
                    return exp(self._polynomials("saturation viscosity", "ln_mu").curves(*place)[x])
                return getattr(self.rho_u(state.rho, state.u), name)

            T, v, h = main[3 * x : 3 * x + 3]
            state = FluidState(work_out, p=p, T=T, v=v, h=h, x=float(x))
            return state

        return Saturation(end(0), end(1))

    def saturation_pressure(self, T: Real, line: str) -> Real:
        axis = stored_axis(self._arrays("saturation"), line)
        place = split(axis.position(temperature_coordinate(T, self.limits.T_crit)), axis.cells)
        return exp(self._polynomials("saturation", line).curves(*place)[0])

    @unchecked
    def _isobar(self, p: Real, name: str) -> _Strips:
        arrays = self._arrays(name)
        position = stored_axis(arrays).position(pressure_coordinate(p, self.limits.p_crit))
        return _Strips(self._polynomials(name, "edges"), arrays["crowding"], position)

    def vapour(self, p: Real, T: Real) -> FluidState:
        strips = self._isobar(p, "T")
        return self._on_isobar(strips, p, "T", maximum(T, minimum(strips.high, self.limits.T_crit)), may_be_wet=False)

    def at_pressure(self, p: Real, name: str, value: Real) -> FluidState:
        return self._on_isobar(self._isobar(p, name), p, name, value, may_be_wet=True)

    def _on_isobar(self, strips: _Strips, p: Real, name: str, value: Real, may_be_wet: bool) -> FluidState:
        limits, margin = self.limits, ON_THE_LINE if name == "T" else 0.0
        require(strips.place(value, margin), outside_range(self.source, "p", name), p, value)
        wet = may_be_wet and both(value > strips.low, value + margin < strips.high, p < limits.p_crit)
        quality = (value - strips.low) / maximum(strips.high - strips.low, 1e-9)

        def work_out(key: str) -> Real:
            if key == "x":
                return where(wet, quality, where(p < limits.p_crit, strips.upper, state.v * limits.rho_crit > 1))
            if key.startswith("dp_"):
                return getattr(self.rho_u(state.rho, state.u), key)
            if key == "mu" and name != "h":
                return self.at_pressure(p, "h", state.h).mu
            single = strips.read(self._polynomials(*(("viscosity", "ln_mu") if key == "mu" else (name, key))))
            liquid, vapour = self.saturation(p)
            mixed = mix(getattr(liquid, key), getattr(vapour, key), quality)
            return where(wet, mixed, exp(single) if key == "mu" else single)

        state = FluidState(work_out, p=p, **{name: value})
        return state

    @unchecked
    def _by_density(self, rho: Real, u: Real) -> tuple[_Strips, Real, Real]:
        """The place of a state in the (rho, u) table, its pressure, and whether the table covers it."""
        arrays = self._arrays("rho u")
        gas, dense = stored_axis(arrays, "gas"), stored_axis(arrays, "liquid")
        liquid = both(rho > self.limits.rho_crit, u < float(arrays["u_crit"]))
        along_gas, along_dense = gas.position(log(rho)), dense.position(u)
        on_axis = where(liquid, along_dense > -_ROUNDING, along_gas < gas.cells)
        position = where(liquid, gas.cells + maximum(along_dense, 1e-10), along_gas)
        strips = _Strips(self._polynomials("rho u", "edges"), arrays["crowding"], position)
        covered = both(strips.place(where(liquid, rho, u)), on_axis, rho > 0)
        p = strips.read(self._polynomials("rho u", "p"))
        return strips, where(strips.upper, p, exp(p)), both(covered, p <= self.limits.p_max * (1 + 1e-4))

    def rho_u(self, rho: Real, u: Real) -> FluidState:
        strips, p, covered = self._by_density(rho, u)
        require(covered, outside_range(self.source, "rho", "u"), rho, u)

        def work_out(name: str) -> Real:
            if name in ("T", "s"):
                return strips.read(self._polynomials("rho u", name))
            if name == "x":
                liquid, vapour = self.saturation(p)
                quality = clamp((state.v - liquid.v) / maximum(vapour.v - liquid.v, 1e-12))
                return where(strips.upper, rho < self.limits.rho_crit, quality)
            if name == "mu":
                return self.at_pressure(p, "h", state.h).mu
            free = casadi().SX.sym("free", 2)
            slopes = derivative(self._by_density(free[0], free[1])[1], free)
            return casadi().substitute(slopes[int(name == "dp_du")], free, casadi().vertcat(rho, u))

        state = FluidState(work_out, p=p, rho=rho, v=1 / rho, u=u, h=u + p / rho)
        return state
