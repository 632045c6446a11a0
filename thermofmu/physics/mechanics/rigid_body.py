"""The moments of masses that lie on one axis, about a pivot across it."""

from typing import NamedTuple

from ...model.maths import Real, pi


class Part(NamedTuple):
    """A mass whose centre is at z, with its moment of inertia about that centre."""

    m: Real
    z: Real
    J: Real = 0.0


def thin_sphere(mass_per_area: Real, d: Real, z: Real) -> Part:
    m = mass_per_area * pi * d**2
    return Part(m, z, m * d**2 / 6)


def thin_tube(mass_per_area: Real, d: Real, length: Real, z: Real) -> Part:
    m = mass_per_area * pi * d * length
    return Part(m, z, m * (1.5 * d**2 + length**2) / 12)


def rod(m: Real, length: Real, z: Real) -> Part:
    return Part(m, z, m * length**2 / 12)


def moments(*parts: Part) -> tuple[Real, Real]:
    """The first moment and the moment of inertia about z = 0."""
    return sum(part.m * part.z for part in parts), sum(part.J + part.m * part.z**2 for part in parts)
