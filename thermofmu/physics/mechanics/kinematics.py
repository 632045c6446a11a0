"""How the volume of a working chamber follows the shaft. Every angle counts from the smallest volume."""

from typing import NamedTuple

from ...model.maths import Real, absolute, acos, cos, pi, require, sin, sqrt, unchecked


class Shape(NamedTuple):
    """A chamber at one angle: its volume, the slope of that by the shaft angle, and its wall area."""

    V: Real
    dV: Real
    wall: Real


class Travel(NamedTuple):
    """A piston's distance from top dead centre, with its first and second derivatives by the shaft angle."""

    x: Real
    dx: Real
    ddx: Real

    def inertia(self, mass: Real) -> Real:
        """The moment of inertia that a mass on this path adds to the shaft."""
        return mass * self.dx**2

    def inertia_torque(self, mass: Real, w: Real) -> Real:
        """The torque that the mass takes at constant speed, w^2/2 dJ/dtheta. Its mean over a turn is zero."""
        return mass * w**2 * self.dx * self.ddx


def require_rod(stroke: Real, rod: Real) -> None:
    require(rod > stroke / 2, "the rod ({:.6g} m) must be longer than half the stroke ({:.6g} m)", rod, stroke)


@unchecked
def slider_crank(angle: Real, stroke: Real, rod: Real) -> Travel:
    """A piston on a crank and a connecting rod. Call `require_rod` at the start."""
    r = stroke / 2
    across, along = r * sin(angle), r * cos(angle)
    reach = sqrt(rod**2 - across**2)
    lean = across * along / reach
    return Travel(r - along + rod - reach, across + lean, along + (along**2 - across**2 + lean**2) / reach)


def mean_piston_speed(stroke: Real, w: Real) -> Real:
    return stroke * absolute(w) / pi


def crank_angle(x: Real, stroke: Real, rod: Real) -> Real:
    """The angle between 0 and pi at which the piston has travelled x, from the triangle of crank and rod."""
    r = stroke / 2
    pin = r + rod - x
    return acos((r**2 + pin**2 - rod**2) / (2 * r * pin))


def harmonic(angle: Real, stroke: Real, cycles: Real = 1.0) -> Travel:
    """A pure sine with so many cycles a turn. It serves for a volume too, with the swept volume as the stroke."""
    r, phase = stroke / 2, cycles * angle
    return Travel(r * (1 - cos(phase)), r * cycles * sin(phase), r * cycles**2 * cos(phase))


@unchecked
def cassini_oval(angle: Real, stroke: Real, ratio: Real) -> tuple[Real, Travel]:
    """The radius of an oval cam with a shape ratio above 1, and the travel of its follower: two cycles a turn."""
    focus = stroke / (sqrt(ratio**2 + 1) - sqrt(ratio**2 - 1))
    c, s = cos(2 * angle), sin(2 * angle)
    g = sqrt(c**2 + ratio**4 - 1)
    R, slope = focus * sqrt(c + g), s / g
    return R, Travel(focus * sqrt(ratio**2 + 1) - R, R * slope, R * (2 * c / g * (1 + slope**2) - slope**2))


def disc_area(diameter: Real) -> Real:
    return pi / 4 * diameter**2


def piston_chamber(travel: Travel, bore: Real, V_dead: Real) -> Shape:
    """A flat disc between a piston and its head."""
    area = disc_area(bore)
    V = V_dead + area * travel.x
    return Shape(V, area * travel.dx, 2 * area + 4 * V / bore)
