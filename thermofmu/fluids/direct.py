"""A fluid on floats: CoolProp called directly, with no table in between."""

import math
from functools import lru_cache

from ..model.errors import SimulationError
from ..model.maths import clamp, solve
from .coolprop import CoolPropSource
from .source import Point
from .states import ON_THE_LINE, Evaluator, FluidState, Saturation, outside_range, single_phase, wet_state


class Direct(Evaluator):
    """CoolProp's own flash routines for single phases, and the lever rule between its bubble and dew points."""

    def __init__(self, source: CoolPropSource) -> None:
        self.source, self.limits = source, source.limits
        # A coupled system asks for the same state several times in one evaluation.
        for method in ("saturation", "saturation_pressure", "at_pressure", "rho_u"):
            setattr(self, method, lru_cache(maxsize=64)(getattr(self, method)))

    def saturation(self, p: float) -> Saturation:
        liquid, vapour = self.source.saturated(p)
        return Saturation(single_phase(self.source, liquid, 0.0, p=p), single_phase(self.source, vapour, 1.0, p=p))

    def saturation_pressure(self, T: float, line: str) -> float:
        x, limits = int(line == "dew"), self.limits
        if self.source.pure:
            p = self.source.flash("QT", x, min(max(T, limits.T_min), limits.T_crit))[2]
            return min(max(p, limits.p_triple), limits.p_crit)
        if not self.saturation(limits.p_triple)[x].T < T < self.saturation(limits.p_crit)[x].T:
            return limits.p_crit if (limits.T_min + limits.T_crit) / 2 < T else limits.p_triple
        return solve(lambda p: self.saturation(p)[x].T - T, limits.p_triple, limits.p_crit)

    def at_pressure(self, p: float, name: str, value: float) -> FluidState:
        limits, near = self.limits, None
        try:
            if not limits.p_min <= p <= limits.p_max:
                raise ValueError
            if limits.p_triple <= p < limits.p_crit:
                liquid, vapour = self.saturation(p)
                low, high = getattr(liquid, name), getattr(vapour, name)
                margin = ON_THE_LINE if name == "T" else 0.0
                if low < value < high - margin:
                    return wet_state(self.saturation, self.limits, p, (value - low) / (high - low), **{name: value})
                near = vapour if value >= high - margin else liquid
            point = self._point_at_pressure(p, name, value, near)
            self._check(point)
        except (ValueError, SimulationError):
            raise SimulationError(outside_range(self.source, "p", name).format(p, value)) from None
        return single_phase(self.source, point, float(point.rho < limits.rho_crit), p=p, **{name: value})

    def vapour(self, p: float, T: float) -> FluidState:
        dew = self.saturation(min(max(p, self.limits.p_triple), self.limits.p_crit)).vapour
        return self.at_pressure(p, "T", max(T, dew.T))

    def _point_at_pressure(self, p: float, name: str, value: float, near: FluidState | None) -> Point:
        source = self.source
        if near is not None and abs(value - getattr(near, name)) < 1e-4 * abs(value) + 1e-6:
            start = source.point(near.rho, near.T)  # CoolProp cannot tell the phase this close to the line
        else:
            pair = {"h": ("HmassP", value, p), "s": ("PSmass", p, value), "T": ("PT", p, value)}[name]
            try:
                start = source.point(*source.flash(*pair)[:2])
            except ValueError:
                if abs(p / self.limits.p_crit - 1) > 0.05:
                    raise
                # CoolProp fails in a narrow band around the critical pressure: go out from the line instead.
                near = near or self.saturation(self.limits.p_crit).liquid
                colder = value < getattr(near, name)
                start = source.find(source.point(near.rho, near.T), "p", p, "h", near.h + (-2e4 if colder else 2e4))
        return source.find(start, "p", p, name, value)  # CoolProp's last digits are noise to an implicit integrator

    def rho_u(self, rho: float, u: float) -> FluidState:
        source, v = self.source, 1 / rho if rho > 0 else math.nan
        exact = {"rho": rho, "v": v, "u": u}
        try:
            if not math.isfinite(v + u):
                raise ValueError
            p = None if source.pure else self._wet_pressure(v, u)
            if p is None:
                _, T, p, wet = source.flash("DmassUmass", rho, u)
                if not wet:
                    point = source.find(source.point(rho, T), "rho", rho, "u", u)
                    self._check(point)
                    return single_phase(self.source, point, float(rho < self.limits.rho_crit), **exact)
            if p < self.limits.p_triple * (1 - 1e-9):
                raise ValueError
        except (ValueError, SimulationError):
            raise SimulationError(outside_range(source, "rho", "u").format(rho, u)) from None
        x = clamp(self.saturation(p).quality("v", v))
        return wet_state(self.saturation, self.limits, p, x, h=u + p * v, **exact)

    def _wet_pressure(self, v: float, u: float) -> float | None:
        """The pressure of a blend if it is wet, which CoolProp does not find from density and energy."""
        limits = self.limits

        def excess(p: float) -> float:
            return self.saturation(p).energy_at(v) - u

        try:
            side = int(v * limits.rho_crit > 1)
            top = solve(lambda p: self.saturation(p)[side].v - v, limits.p_triple, limits.p_crit * (1 - 1e-9))
            return solve(excess, limits.p_triple, top)
        except SimulationError:
            return None

    def _check(self, point: Point) -> None:
        limits = self.limits
        if not (limits.T_min - 1e-4 <= point.T <= limits.T_max + 1e-4 and 0 < point.p <= limits.p_max * (1 + 1e-6)):
            raise ValueError
