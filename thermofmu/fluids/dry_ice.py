"""CO2 continued below its triple point: solid with gas, the three phases together, and cold gas.

The sublimation pressure is Span and Wagner's (J. Phys. Chem. Ref. Data 25, 1996). The gas is their equation of state,
extrapolated, and stands here as short polynomials that are fitted to it on first use. The solid has a constant
density, and its enthalpy follows from Clapeyron's equation. There is no solid without gas.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..model.maths import Real, both, clamp, either, exp, log, maximum, mix, require, where
from .coolprop import CoolPropSource
from .lookup import FluidChoice, get_fluid
from .source import Point
from .states import FluidState
from .tables.piecewise import horner
from .working_fluid import Fluid

V_SOLID = 1 / 1550
COLDEST = 150.0  # K, at 844 Pa
_SUBLIMATION = ((-14.740846, 1.0), (2.4327015, 1.9), (-5.3061778, 2.9))
_LEAST_GAS = 0.1  # share of the mass; the search for the pressure is slow with less
_PASSES = 8
_OVERLAP = 0.01  # K: so far above the triple point, these states give way to the fluid's own
_NUDGE = 1e-5


def _fit(values: Any, degrees: tuple[int, ...], *arguments: Any) -> Callable[..., Real]:
    """A least-squares polynomial in one or two arguments."""
    scales = [(float(np.mean(a)), float(np.ptp(a)) / 2) for a in arguments]

    def scaled(given: Any) -> list[Real]:
        return [(a - middle) / reach for a, (middle, reach) in zip(given, scales, strict=True)]

    points = scaled(np.array(arguments))
    basis = np.polynomial.polynomial.polyvander2d(points[0], points[-1], (*degrees, 0)[:2])
    rows = np.linalg.lstsq(basis, np.array(values), rcond=None)[0].reshape(degrees[0] + 1, -1).tolist()

    def polynomial(*given: Real) -> Real:
        at = scaled(given)
        return horner([horner(row, at[-1]) for row in rows], at[0])

    return polynomial


def _chosen(*cases: tuple[Real, FluidState], otherwise: FluidState, **known: Real) -> FluidState:
    """The first state whose condition holds."""

    def work_out(name: str, rest: tuple[tuple[Real, FluidState], ...] = cases) -> Real:
        if not rest:
            return getattr(otherwise, name)
        return where(rest[0][0], lambda: getattr(rest[0][1], name), lambda: work_out(name, rest[1:]))

    return FluidState(work_out, **known)


class WithDryIce(Fluid):
    """`rho_u`, `ph` and `ps` reach down to 150 K. `x` is still the gas's share. A cold state has no `mu`."""

    def __init__(self) -> None:
        self._warm = warm = get_fluid("CO2")
        vars(self).update(vars(warm))
        self.T_triple, self.p_triple = warm.limits.T_min, warm.limits.p_triple
        self._safe = warm.pT(1e5, 300.0)
        self._fit_gas(CoolPropSource("CO2"))
        self._edge_of_wet = warm.saturation(warm.bubble_pressure(self.T_triple + _OVERLAP))

    def sublimation_pressure(self, T: float) -> float:
        y = max(1 - T / self.T_triple, 0.0)
        return self.p_triple * exp(self.T_triple / T * sum(a * y**n for a, n in _SUBLIMATION))

    def _fit_gas(self, source: CoolPropSource) -> None:
        def gas(p: float, T: float) -> Point:
            return source.find(source.point(p / (self.R * T), T), "p", p, "T", T)

        def columns(points: list[Point]) -> dict[str, np.ndarray]:
            at = {
                name: np.array([getattr(point, name) for point in points]) for name in ("p", "T", "rho", "u", "h", "s")
            }
            return at | {"pv": at["p"] / at["rho"], "s0": at["s"] + self.R * np.log(at["p"])}

        temperatures = mix(COLDEST, self.T_triple - 1e-3, (1 - np.cos(np.linspace(0, np.pi, 24))) / 2).tolist()
        frost = self.sublimation_pressure
        line, shares = columns([gas(frost(T), T) for T in temperatures]), (1e-3, 0.25, 0.5, 0.75, 1.0)
        slope = np.array([(frost(T + 5e-4) - frost(T - 5e-4)) / 1e-3 for T in temperatures])
        line["latent"] = line["T"] * (1 / line["rho"] - V_SOLID) * slope
        self._line = {name: _fit(line[name], (7,), np.log(line["p"])) for name in ("T", "pv", "h", "s", "latent")}
        self._ln_p_range = log(frost(COLDEST)), log(self.p_triple)

        cold = columns([gas(share * frost(T), T) for T in temperatures for share in shares])
        edge = columns([gas(share * self.p_triple, self.T_triple + _OVERLAP) for share in shares])
        self._gas = {
            (a, b): {name: _fit(cold[name], (2, 4), cold[a], cold[b]) for name in ("T", "pv", "h", "s0")}
            for a, b in (("rho", "u"), ("p", "h"), ("p", "s0"))
        }
        self._edge = {b: _fit(edge[b], (3,), edge[a]) for a, b in self._gas}

    def _energy(self, ln_p: Real, v: Real) -> Real:
        """Of solid with gas at this pressure and volume."""
        p, line = exp(ln_p), self._line
        x = (v - V_SOLID) / (line["pv"](ln_p) / p - V_SOLID)
        return line["h"](ln_p) - (1 - x) * line["latent"](ln_p) - p * v

    def _frosty(self, ln_p: Real, v: Real, h: Real, x: Real, sliding: Real = 1.0) -> FluidState:
        """A state on the sublimation line. At the triple point, where `sliding` is 0, the pressure cannot move."""
        p, line = exp(ln_p), self._line
        T = line["T"](ln_p)

        def work_out(name: str) -> Real:
            dp_du = sliding * 2 * _NUDGE * p / (self._energy(ln_p + _NUDGE, v) - self._energy(ln_p - _NUDGE, v))
            du_dv = line["latent"](ln_p) / (line["pv"](ln_p) / p - V_SOLID) - p
            return {"dp_du": dp_du, "dp_drho": dp_du * du_dv * v**2}[name]

        return FluidState(work_out, p=p, T=T, v=v, h=h, x=x, s=line["s"](ln_p) + (h - line["h"](ln_p)) / T)

    def _cold_gas(self, pair: tuple[str, str], a: Real, b: Real) -> FluidState:
        T, pv, h, s0 = (fit(a, b) for fit in self._gas[pair].values())
        p, pv_at = a * pv if pair[0] == "rho" else a, self._gas["rho", "u"]["pv"]

        def work_out(name: str) -> Real:
            rho, u = p / pv, h - pv
            if name == "dp_du":
                return rho * (pv_at(rho, u + 0.5) - pv_at(rho, u - 0.5))
            return {"dp_drho": pv + rho * (pv_at(rho + 0.5, u) - pv_at(rho - 0.5, u))}[name]

        return FluidState(work_out, p=p, T=T, v=pv / p, h=h, x=1.0, s=s0 - self.R * log(maximum(p, 1e-9)))

    def rho_u(self, rho: Real, u: Real) -> FluidState:
        line, (lowest, triple), v = self._line, self._ln_p_range, 1 / rho
        liquid, vapour = self._edge_of_wet
        u_wet = self._edge_of_wet.energy_at(v)
        cold = both(v > liquid.v, u < where(v < vapour.v, u_wet, self._edge["u"](rho)))

        ln_p: Real = triple
        for _ in range(_PASSES):  # the energy gives the share of gas, and the room for that gas the pressure
            p = exp(ln_p)
            x = 1 + (u + p * v - line["h"](ln_p)) / line["latent"](ln_p)
            v_gas = V_SOLID + maximum(v - V_SOLID, 1e-9) / maximum(x, _LEAST_GAS)
            ln_p = clamp(log(line["pv"](ln_p) / v_gas), lowest, triple)
        melting, u_frozen = ln_p >= triple, self._energy(triple, v)
        x_frozen = (v - V_SOLID) / (line["pv"](ln_p) / exp(ln_p) - V_SOLID)
        x_wet = self._edge_of_wet.quality("v", v)
        molten = where(melting, clamp((u - u_frozen) / maximum(u_wet - u_frozen, 1.0)), 0.0)
        frosty = self._frosty(ln_p, v, u + exp(ln_p) * v, clamp(mix(x_frozen, x_wet, molten)), where(melting, 0.0, 1.0))
        gas, dry = self._cold_gas(("rho", "u"), rho, u), both(x >= 1, v > vapour.v)
        covered = where(dry, gas.T >= COLDEST, both(ln_p > lowest, x > _LEAST_GAS))
        message = "CO2 at rho = {:.6g} kg/m3 and u = {:.6g} J/kg is below 150 K or nearly all solid"
        require(where(cold, covered, True), message, rho, u)

        warm = self._warm.rho_u(where(cold, self._safe.rho, rho), where(cold, self._safe.u, u))
        state = _chosen((both(cold, dry), gas), (cold, frosty), otherwise=warm, rho=rho, v=v, u=u)
        state.h = u + state.p * v
        return state

    def solid_share(self, state: FluidState) -> Real:
        """The solid's share of the mass of a state."""
        ln_p, liquid, u_wet = self._ln_p_range[1], self._edge_of_wet.liquid, self._edge_of_wet.energy_at(state.v)
        frozen = clamp((u_wet - state.u) / maximum(u_wet - self._energy(ln_p, state.v), 1.0))
        return (1 - state.x) * where(state.p < self.p_triple * (1 - 1e-9), 1.0, where(state.T < liquid.T, frozen, 0.0))

    def _at_pressure(self, p: Real, name: str, value: Real) -> FluidState:
        line, ln_p = self._line, clamp(log(maximum(p, 1e-9)), *self._ln_p_range)
        key, reduced = ("h", value) if name == "h" else ("s0", value + self.R * log(maximum(p, 1e-9)))
        cold = both(p < self._edge_of_wet.liquid.p, reduced < self._edge[key](p))
        excess = (value - line[name](ln_p)) * (1.0 if name == "h" else line["T"](ln_p))
        x, gas = 1 + excess / line["latent"](ln_p), self._cold_gas(("p", key), p, reduced)
        frosty = self._frosty(ln_p, mix(V_SOLID, line["pv"](ln_p) / exp(ln_p), x), line["h"](ln_p) + excess, x)
        covered = either(both(x >= 1, gas.T >= COLDEST), both(x < 1, x > 0, ln_p > self._ln_p_range[0]))
        message = f"CO2 at p = {{:.6g}} Pa and {name} = {{:.6g}} is below 150 K or all solid"
        require(where(cold, covered, True), message, p, value)
        flash, safe = self._warm.ph if name == "h" else self._warm.ps, self._safe
        warm = flash(where(cold, safe.p, p), where(cold, getattr(safe, name), value))
        return _chosen((both(cold, x >= 1), gas), (cold, frosty), otherwise=warm, p=p, **{name: value})

    def ph(self, p: Real, h: Real) -> FluidState:
        return self._at_pressure(p, "h", h)

    def ps(self, p: Real, s: Real) -> FluidState:
        return self._at_pressure(p, "s", s)


@cache
def co2_with_dry_ice() -> WithDryIce:
    return WithDryIce()


class FreezingFluidChoice(FluidChoice):
    """A unit's fluid, which is continued below its triple point if it is CoolProp's CO2."""

    def resolve(self, given: Any) -> Fluid:
        fluid = super().resolve(given)
        return co2_with_dry_ice() if fluid.name == "CO2" else fluid
