"""The state along a tube."""

import math
from typing import NamedTuple

import numpy as np

from ....fluids import FluidState
from ....model.errors import InputError
from ....model.maths import solve
from ...flow.capillary import Expansion
from ...mechanics.kinematics import disc_area
from .arguments import blaming
from .inlet import Inlet
from .tube import Tube


class Profile(NamedTuple):
    """Arrays along a tube. `position` counts from the inlet, and `h` is the static enthalpy."""

    position: np.ndarray
    p: np.ndarray
    T: np.ndarray
    x: np.ndarray
    velocity: np.ndarray
    h: np.ndarray
    s: np.ndarray


def _on_fanno_line(inlet: Inlet, G: float, p: float) -> FluidState:
    v_in = inlet.fluid.ph(inlet.p, inlet.h).v

    def kinetic(h: float) -> float:
        return G * G * (inlet.fluid.ph(p, h).v ** 2 - v_in**2) / 2

    # Cooling shrinks the fluid, so the enthalpy falls by less than the kinetic energy on the isenthalp.
    most = max(kinetic(inlet.h), 0.0)
    return inlet.fluid.ph(p, solve(lambda h: h + kinetic(h) - inlet.h, inlet.h - most - 1, inlet.h + 1, name="h"))


def profile(tube: Tube, points: int = 50) -> Profile:
    """The state along a tube: at `points` evenly spaced pressures from inlet to exit, and where the liquid flashes."""
    if not isinstance(points, (int, np.integer)) or points < 2:
        raise InputError(f"points = {points!r} must be a whole number, 2 or more.")
    if tube.mdot <= 0:
        raise InputError("Nothing flows through this tube, so it has no profile. Lower the back pressure.")
    inlet, d = tube.inlet, tube.diameter
    G, expansion = tube.mdot / tube.flow_multiplier / disc_area(d), Expansion(inlet.fluid, inlet.p, inlet.h, tube.p_out)
    p_flash, p_end = expansion.pressure(0.0), expansion.pressure(expansion.exit_depth(G))
    entrance = expansion.entrance_length(G, d, tube.entrance_loss)

    def position(p: float) -> float:
        if p >= inlet.p:
            return -entrance
        if p > p_flash or p_flash <= tube.p_out:
            return expansion.liquid_length(G, d) * (inlet.p - p) / (inlet.p - p_flash) - entrance
        depth = math.log(p / p_flash) / math.log(expansion.pressure(1.0) / p_flash)
        friction, acceleration = expansion.lengths(G, d, depth)
        return friction - acceleration - entrance

    p_start = solve(position, p_end, inlet.p) if entrance else inlet.p
    pressures = np.linspace(p_start, p_end, points).tolist()
    if p_end * (1 + 1e-6) < p_flash < p_start * (1 - 1e-6):
        pressures = sorted({*pressures, p_flash}, reverse=True)
    with blaming("the inlet and the back pressure"):
        states = [_on_fanno_line(inlet, G, p) for p in pressures]
    return Profile(*np.array([(position(s.p), s.p, s.T, s.x, G * s.v, s.h, s.s) for s in states]).T)
