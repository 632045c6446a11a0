"""Steady, adiabatic, homogeneous equilibrium flow through a capillary tube, for any inlet state.

With G the mass flux and d the bore:

    h + (G v)^2/2 = const,    -dp = G^2 dv + f G^2 v dl/(2 d),    f = max(64/Re, 0.32 Re^-0.25)

A liquid section runs down to the flash pressure. Beyond it, the length is an integral over the pressure, which ends at
the back pressure or where the flow turns sonic. The fluid is looked up only along the inlet's isenthalp, at a few
pressures: there p v is so smooth in ln p that a quartic holds it, and the search for G needs no more look-ups.
"""

from typing import NamedTuple

import numpy as np

from ...fluids import Fluid
from ...fluids.tables.piecewise import horner
from ...model.checks import unchecked
from ...model.maths import Real, absolute, clamp, exp, log, maximum, minimum, solve, sqrt, where
from ..mechanics.kinematics import disc_area
from ..vessels.stirred_volume import DISTINCT_PHASES

_NODES = ((1 - np.cos(np.linspace(0, np.pi, 5))) / 2).tolist()
_TO_POWERS = {n: np.linalg.inv(np.vander(_NODES[:: 4 // (n - 1)], increasing=True)).tolist() for n in (2, 5)}
# Gauss points in the square root of the depth, since 1/v falls steeply just after the flash.
_GAUSS = [((s + 1) ** 2 / 4, w * (s + 1) / 2) for s, w in np.column_stack(np.polynomial.legendre.leggauss(8)).tolist()]
_DEEPEST = 40.0  # a pressure ratio beyond which the rest of the tube adds under 0.1 % to its length
_ENTHALPY_STEP = 2000.0  # J/kg, about the kinetic energy at the exit
_LINEAR_BELOW = 0.01  # Pa; the flow is laminar long before


def friction_factor(Re: Real) -> Real:
    """Darcy's factor."""
    return maximum(64 / Re, 0.32 / sqrt(sqrt(Re)))


bore_area = disc_area


def _flash_pressure(fluid: Fluid, p: Real, h: Real, T: Real) -> Real:
    """Where the isenthalp from (p, h) meets the bubble line; p or more if the inlet is not a liquid."""
    p_top = DISTINCT_PHASES * fluid.p_crit
    top = fluid.saturation(p_top)
    coldest = fluid.limits.T_min
    T = clamp(T, coldest + 1, top.liquid.T)
    h_here, h_colder = (fluid.Tx(at, 0.0).h for at in (T, T - 1))
    on_line = fluid.bubble_pressure(clamp(T + (h - h_here) / (h_here - h_colder), coldest, top.liquid.T))
    return on_line + maximum(p - p_top, 0.0) * clamp(top.quality("h", h))


def _through(values: list[Real]) -> list[Real]:
    """The polynomial through the end nodes or all five. Differences keep rounding out of values that hardly differ."""
    rises = [value - values[0] for value in values[1:]]
    return [
        values[0],
        *(sum(w * y for w, y in zip(row[1:], rises, strict=True)) for row in _TO_POWERS[len(values)][1:]),
    ]


class Expansion:
    """The fluid between an inlet state and a lower back pressure.

    A place in the flashing section is its `depth`: 0 at the flash pressure and 1 at the back pressure, linear in ln p.
    """

    def __init__(self, fluid: Fluid, p_in: Real, h_in: Real, p_out: Real) -> None:
        self.p_in, self.h_in, self.p_out, self.inlet = p_in, h_in, p_out, fluid.ph(p_in, h_in)
        self.p_flash = clamp(_flash_pressure(fluid, p_in, h_in, self.inlet.T), p_out, p_in)
        self._span = log(self.p_flash / maximum(p_out, self.p_flash / _DEEPEST))
        states = [fluid.ph(self.pressure(depth), h_in) for depth in _NODES]
        self._pv = _through([state.p * state.v for state in states])
        self._ln_mu = _through([log(state.mu) for state in states])
        # This only corrects for the kinetic energy, so two nodes do.
        warmer = [(state, fluid.ph(state.p, h_in + _ENTHALPY_STEP)) for state in states[::4]]
        self._pv_by_h = _through([a.p * (b.v - a.v) / _ENTHALPY_STEP for a, b in warmer])
        self._pv_by_ln_p = [-n * c / maximum(self._span, 1e-6) for n, c in enumerate(self._pv)][1:]
        self._flash = states[0]

    def pressure(self, depth: Real) -> Real:
        return self.p_flash * exp(-self._span * depth)

    def volume(self, G: Real, depth: Real, p: Real) -> tuple[Real, Real]:
        """The specific volume on the Fanno line, and G^2 (dv/dh)/2, by which kinetic energy lowers it."""
        cooling = maximum(horner(self._pv_by_h, depth), 0.0) * (G * G / 2) / p
        at_rest = maximum(horner(self._pv, depth) / p, self._flash.v) + cooling * self.inlet.v**2
        return 2 * at_rest / (1 + sqrt(1 + 4 * cooling * at_rest)), cooling

    @unchecked
    def exit_depth(self, G: Real) -> Real:
        """Where 1 + G^2 dv/dp = 0, or 1 if that is never reached. The length is stationary there, so 3 passes do."""
        depth: Real = 0.5
        for refined in (False, True, True):
            stiffness = horner(self._pv, depth) - horner(self._pv_by_ln_p, depth)  # -p^2 dv/dp
            if refined:
                p = self.pressure(depth)
                v, cooling = self.volume(G, depth, p)
                stiffness = (stiffness - p * cooling * (v * v - self.inlet.v**2)) / (1 + 2 * cooling * v)
            p_sonic = G * sqrt(maximum(stiffness, 1e-9))
            depth = clamp(log(self.p_flash / p_sonic) / maximum(self._span, 1e-12))
        return depth

    def liquid_length(self, G: Real, d: Real) -> Real:
        """The length down to the flash pressure."""
        v, mu = (self.inlet.v + self._flash.v) / 2, (self.inlet.mu + self._flash.mu) / 2
        return 2 * d * (self.p_in - self.p_flash) / (friction_factor(G * d / mu) * G * G * v)

    @unchecked
    def lengths(self, G: Real, d: Real, depth: Real) -> tuple[Real, Real]:
        """The length that friction alone would need to reach `depth`, and the part of it that acceleration saves."""
        v_before, f_before = self._flash.v, friction_factor(G * d / self._flash.mu)
        pushed, accelerated = 0.0, log(v_before / self.inlet.v) / (2 * f_before)  # a near-critical liquid expands too
        for share, weight in (*_GAUSS, (1.0, 0.0)):
            here = share * depth
            p = self.pressure(here)
            v, f = self.volume(G, here, p)[0], friction_factor(G * d / exp(horner(self._ln_mu, here)))
            pushed = pushed + weight * p / (f * v)
            accelerated = accelerated + log(v / v_before) / (f + f_before)
            v_before, f_before = v, f
        return self.liquid_length(G, d) + 2 * d * self._span * depth * pushed / (G * G), 4 * d * accelerated

    def entrance_length(self, G: Real, d: Real, loss: Real) -> Real:
        """The length of tube that loses as much as an entrance with this loss coefficient."""
        return loss * d / friction_factor(G * d / self.inlet.mu)

    def flux(self, d: Real, length: Real, entrance_loss: Real = 0.0) -> Real:
        """The mass flux through a tube."""

        @unchecked
        def spare(ln_G: Real) -> Real:
            G = exp(ln_G)
            friction, acceleration = self.lengths(G, d, self.exit_depth(G))
            return log((friction + 1e-30) / (length + acceleration + self.entrance_length(G, d, entrance_loss)))

        # The guess leaves acceleration out.
        nodes = [(weight, self.pressure(depth), horner(self._pv, depth)) for depth, weight in _GAUSS]
        flashing = sum(weight * p / maximum(pv / p, self._flash.v) for weight, p, pv in nodes)
        drive, mu = ((self.p_in - self.p_flash) / self.inlet.v + self._span * flashing) / length, self.inlet.mu
        guess = minimum(log(drive * d * d / (32 * mu)), log(2 * d * drive / (0.32 * sqrt(sqrt(mu / d)))) / 1.75)
        # The residual is nearly linear in ln G, so a step of 1e-5 of the bracket leaves an error near 1e-9.
        return exp(solve(spare, guess - 6, guess + 2, guess=guess, rising=False, name="ln(mass flux)", last_step=1e-5))


class TubeFlow(NamedTuple):
    """The flow through a tube. `h` is the enthalpy that it hands on: that of the upstream end."""

    mdot: Real
    h: Real
    choked: Real
    p_exit: Real
    x_exit: Real
    liquid_length: Real


def tube_flow(
    fluid: Fluid, p_a: Real, h_a: Real, p_b: Real, h_b: Real, diameter: Real, length: Real, entrance_loss: Real = 0.0
) -> TubeFlow:
    """Rate a tube between two ends, either of which may be upstream. The flow is positive from a to b."""
    p_in, h_in = maximum(p_a, p_b), where(p_a >= p_b, h_a, h_b)
    drop = maximum(absolute(p_a - p_b), _LINEAR_BELOW)
    expansion = Expansion(fluid, p_in, h_in, p_in - drop)
    G = expansion.flux(diameter, length, entrance_loss)
    depth = expansion.exit_depth(G)
    p_end = expansion.pressure(depth)
    v_end = expansion.volume(G, depth, p_end)[0]
    h_end = h_in - G * G * (v_end**2 - expansion.inlet.v**2) / 2
    line = fluid.nearest_saturation(minimum(p_end, DISTINCT_PHASES * fluid.p_crit))
    choked = where(depth < 1, p_end > expansion.p_out * (1 + 1e-9), False)
    return TubeFlow(
        mdot=G * disc_area(diameter) * (p_a - p_b) / drop,
        h=h_in,
        choked=choked,
        p_exit=where(choked, p_end, minimum(p_a, p_b)),
        x_exit=clamp(line.quality("h", h_end)),
        liquid_length=expansion.liquid_length(G, diameter),
    )
