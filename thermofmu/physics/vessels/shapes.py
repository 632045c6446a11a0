"""Level, free surface and wetted wall of a vessel whose liquid fills the share f of its volume."""

from typing import NamedTuple

from ...model.maths import Real, asin, clamp, cos, pi, sin, solve
from ..mechanics.kinematics import disc_area

_MARGIN = 1e-6  # the level's slope is infinite in an empty and in a full round vessel


class Wetting(NamedTuple):
    """The level as a share of the height, and three areas."""

    level: Real
    surface: Real
    wet: Real
    wall: Real


def upright_cylinder(f: Real, V: Real, diameter: Real) -> Wetting:
    """With flat ends."""
    end, side = disc_area(diameter), 4 * V / diameter
    return Wetting(f, end, end + f * side, 2 * end + side)


def lying_cylinder(f: Real, V: Real, diameter: Real) -> Wetting:
    """With flat ends."""
    f, end, side = clamp(f, _MARGIN, 1 - _MARGIN), disc_area(diameter), 4 * V / diameter
    half = solve(lambda a: a - sin(a) * cos(a) - pi * f, 0.0, pi, rising=True, name="the wetted angle")
    return Wetting((1 - cos(half)) / 2, side / pi * sin(half), 2 * f * end + side * half / pi, 2 * end + side)


def sphere(f: Real, V: Real) -> Wetting:
    level = 0.5 - sin(asin(1 - 2 * clamp(f, _MARGIN, 1 - _MARGIN)) / 3)
    wall = pi * (6 * V / pi) ** (2 / 3)
    return Wetting(level, wall * level * (1 - level), wall * level, wall)


def sphere_volume(diameter: Real) -> Real:
    return pi * diameter**3 / 6


def depth_in_sphere(V_liquid: Real, diameter: Real) -> Real:
    V = sphere_volume(diameter)
    return diameter * sphere(V_liquid / V, V).level


def cap_centroid(depth: Real, diameter: Real) -> Real:
    """How far the centre of a liquid this deep lies below that of its sphere."""
    R = diameter / 2
    return 3 * (2 * R - depth) ** 2 / (4 * (3 * R - depth))
