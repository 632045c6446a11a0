"""An oracle for the capillary: a fine march in pressure on bare CoolProp, which shares no code with the library."""

import math
import random
from functools import cache
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

REGIMES = ("subcooled", "nearly saturated", "wet", "superheated", "small drop", "supercritical")


def enthalpy(fluid, p, kind, value):
    """Of an inlet that is given by "quality", "subcooling_K" or "superheat_K"."""
    if kind == "quality":
        return PropsSI("H", "P", p, "Q", value, fluid)
    shift = value if kind == "superheat_K" else -value
    return PropsSI("H", "P", p, "T", PropsSI("T", "P", p, "Q", 0, fluid) + shift, fluid)


class Point(NamedTuple):
    fluid: str
    p_in: float
    h_in: float
    p_out: float
    diameter: float
    length: float


def random_points(fluid, regime, count):
    """Seeded operating points over the usual range of bores and lengths."""
    draw = random.Random(f"{fluid} {regime}").uniform
    p_crit, T_crit = PropsSI("pcrit", fluid), PropsSI("Tcrit", fluid)
    for _ in range(count):
        p_in = PropsSI("P", "T", draw(0.78, 0.93) * T_crit, "Q", 0, fluid) if fluid != "CO2" else draw(4e6, 6.5e6)
        kinds = {
            "subcooled": ("subcooling_K", draw(1, 25)),
            "nearly saturated": ("subcooling_K", draw(0.05, 1)) if draw(0, 1) < 0.5 else ("quality", draw(0, 0.03)),
            "wet": ("quality", draw(0.03, 1)),
            "superheated": ("superheat_K", draw(0.1, 40)),
        }
        if regime == "supercritical":
            p_in = draw(1.02, 1.5) * p_crit
            h_in = PropsSI("H", "P", p_in, "T", draw(0.9, 1.1) * T_crit, fluid)
        else:
            h_in = enthalpy(fluid, p_in, *kinds.get(regime, list(kinds.values())[int(draw(0, 4))]))
        ratio = 1 - 10 ** draw(-5, -1) if regime == "small drop" else math.exp(draw(math.log(0.05), math.log(0.9)))
        p_out = max(ratio * p_in, 1.5 * PropsSI("ptriple", fluid))
        yield Point(fluid, p_in, h_in, p_out, draw(0.6e-3, 2.3e-3), draw(0.6, 6))


class March:
    """The tube at one operating point. `nodes` pressures lie beyond the flash, crowded towards it."""

    def __init__(self, point, nodes=200):
        self.point, self._state = point, CoolProp.AbstractState("HEOS", point.fluid)
        self._gas_or_liquid, self._near = CoolProp.AbstractState("HEOS", point.fluid), None
        self._gas_or_liquid.specify_phase(CoolProp.iphase_gas)  # which only skips the test for two phases
        self._saturated = cache(self._saturated)
        top = min(point.p_in, 0.9999 * self._state.p_critical())

        def subcooled(p):
            return self._saturated(p)[0][0] - point.h_in

        flash = point.p_in
        if point.p_out < top and subcooled(top) > 0:
            flash = point.p_out if subcooled(point.p_out) >= 0 else brentq(subcooled, point.p_out, top)
        beyond = flash * (point.p_out / flash) ** (np.linspace(0, 1, nodes) ** 1.5)
        first, *inner, last = sorted({*np.linspace(point.p_in, flash, nodes // 10), *beyond}, reverse=True)
        # CoolProp's flash fails here and there just around the critical pressure.
        self.pressures = [first, *(p for p in inner if abs(p / self._state.p_critical() - 1) > 0.005), last]

    def _read(self, *inputs):
        self._state.update(*inputs)
        return self._state.hmass(), 1 / self._state.rhomass(), self._state.viscosity()

    def _saturated(self, p):
        return [self._read(CoolProp.PQ_INPUTS, p, x) for x in (0, 1)]

    def _one_phase(self, p, h):
        """v and mu by Newton's method from the last such state, which is many times faster than CoolProp's flash."""
        state, (rho, T) = self._gas_or_liquid, self._near or (None, None)
        for _ in range(4 if self._near else 0):
            state.update(CoolProp.DmassT_INPUTS, rho, T)
            dp, dh, slope = p - state.p(), h - state.hmass(), state.first_partial_deriv
            d_rho, dT = (
                slope(x, CoolProp.iP, CoolProp.iHmass) * dp + slope(x, CoolProp.iHmass, CoolProp.iP) * dh
                for x in (CoolProp.iDmass, CoolProp.iT)
            )
            size = max(abs(d_rho) / rho, abs(dT) / T)
            if size < 1e-9:
                self._near = rho, T
                return 1 / (rho + d_rho), state.viscosity()
            if not size < 0.05:  # too far, and perhaps in the other phase
                break
            rho, T = rho + d_rho, T + dT
        _, v, mu = self._read(CoolProp.HmassP_INPUTS, h, p)
        self._near = 1 / v, self._state.T()
        return v, mu

    def _isobar(self, p):
        """v and mu as a function of h."""
        ends = self._saturated(p) if p < self._state.p_critical() else None

        def at(h):
            if ends and ends[0][0] - 0.1 <= h <= ends[1][0] + 0.1:
                (h_l, v_l, mu_l), (h_g, v_g, mu_g) = ends
                x = (h - h_l) / (h_g - h_l)
                return v_l + x * (v_g - v_l), mu_l + x * (mu_g - mu_l)
            return self._one_phase(p, h)

        return at

    def states(self, G):
        """(position, p, v) at each node, up to the back pressure or the greatest length."""
        d, h = self.point.diameter, self.point.h_in
        total, position, before = None, 0.0, None
        for p in self.pressures:
            at = self._isobar(p)
            for _ in range(100):
                v, mu = at(h)
                total = h + (G * v) ** 2 / 2 if total is None else total
                excess = h + (G * v) ** 2 / 2 - total
                if abs(excess) < 0.02:
                    break
                h -= 0.85 * excess
            else:
                raise AssertionError(f"no state on the Fanno line at {p} Pa")
            f = max(64 * mu / (G * d), 0.32 * (G * d / mu) ** -0.25)
            if before:
                friction = before[0] - p - G * G * (v - before[1])
                if friction < 0 and before[0] - p > 1e-6 * p:
                    return
                position += 8 * d * friction / (G * G * (f + before[2]) * (v + before[1]))
            before = p, v, f
            yield position, p, v

    def rate(self, near):
        """The mass flow and the exit pressure, by a secant in the logarithms from a flow nearby."""
        area = math.pi * self.point.diameter**2 / 4
        ln_G, slope, last = math.log(near / area), -1.8, None
        for _ in range(20):
            *_, (length, p_exit, _) = self.states(math.exp(ln_G))
            miss = math.log(length / self.point.length)
            if last:
                slope = (miss - last[1]) / (ln_G - last[0])
            last, ln_G = (ln_G, miss), ln_G - miss / slope
            if abs(miss) < 1e-4:
                return math.exp(ln_G) * area, p_exit
        raise AssertionError(f"the march does not converge at {self.point}")
