"""A rotor with sliding vanes, off-centre in a round bore: its exact geometry at any tilt.

Angles run with the rotation, from the line where rotor and bore touch. For a slot whose mouth is at phi:

    c = r cos(tilt) + e cos(phi + tilt),    protrusion Y = sqrt(c^2 + 2 r e (1 - cos phi)) - c

After M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 14.
"""

from typing import NamedTuple

from ...model.maths import Real, atan2, cos, modulo, pi, sin, sqrt, unchecked, where
from ..flow.valve_areas import uncovered
from ..mechanics.kinematics import Shape


class Vane(NamedTuple):
    """One vane. `tip_angle` is about the bore's axis, and `crescent` is the area between rotor and bore behind it."""

    protrusion: Real
    slope: Real
    tip_radius: Real
    tip_angle: Real
    crescent: Real
    crescent_slope: Real


@unchecked
def vane_at(phi: Real, r: Real, e: Real, tilt: Real) -> Vane:
    """The vane in the slot at phi. The slopes are by phi, and the angle of the tip follows phi unwrapped."""
    along, across, bore = cos(tilt), sin(tilt), r + e
    c = r * along + e * cos(phi + tilt)
    s = sqrt(c * c + 2 * r * e * (1 - cos(phi)))
    Y = s - c
    tip = phi + atan2(Y * across - e * sin(phi), r + Y * along + e * cos(phi))
    crescent = (bore**2 * tip - e * bore * sin(tip) - r * Y * across - r * r * phi) / 2
    slope = e * (r * sin(phi) + Y * sin(phi + tilt)) / s
    return Vane(Y, slope, sqrt(r * r + Y * Y + 2 * r * Y * along), tip, crescent, Y * (r * along + Y / 2))


def port_area(trailing: Real, leading: Real, opens: Real, closes: Real, bore: Real, aspect: Real) -> Real:
    """The part of an elliptic port in the bore that lies between two tips. `aspect` is its width over its length.

    The trailing tip is in its first turn, so only the leading one can reach the port's next image.
    """
    length = bore * (closes - opens)
    ahead, again, behind = (uncovered(bore * (tip - opens), length) for tip in (leading, leading - 2 * pi, trailing))
    return aspect * (ahead + again - behind)


class Rotor(NamedTuple):
    """Its radius, eccentricity and length, and the tilt and the number of its vanes. Cell i lies ahead of vane i."""

    r: Real
    e: Real
    L: Real
    tilt: Real
    vanes: int

    @property
    def pitch(self) -> float:
        return 2 * pi / self.vanes

    @property
    def bore(self) -> Real:
        """The bore's radius."""
        return self.r + self.e

    @property
    def greatest_protrusion(self) -> Real:
        return self.e + sqrt(self.bore**2 - (self.r * sin(self.tilt)) ** 2) - self.r * cos(self.tilt)

    def walls(self, theta: Real, cell: int) -> tuple[Vane, Vane]:
        """The trailing and the leading vane of a cell. Neighbours share expressions, so a trace has each once."""
        behind, ahead = (modulo(theta + i % self.vanes * self.pitch, 2 * pi) for i in (cell, cell + 1))
        trailing, leading = (vane_at(phi, self.r, self.e, self.tilt) for phi in (behind, ahead))
        turn = where(ahead < behind, 2 * pi, 0.0)  # the leading vane has passed the line of contact
        crescent = leading.crescent + turn * (self.bore**2 - self.r**2) / 2
        return trailing, leading._replace(tip_angle=leading.tip_angle + turn, crescent=crescent)

    def cell(self, trailing: Vane, leading: Vane, V_relief: Real) -> Shape:
        """The part of the crescent between two vanes, with a volume besides."""
        area, arc = leading.crescent - trailing.crescent, self.bore * (leading.tip_angle - trailing.tip_angle)
        wall = 2 * area + self.L * (self.pitch * self.r + arc + trailing.protrusion + leading.protrusion)
        return Shape(self.L * area + V_relief, self.L * (leading.crescent_slope - trailing.crescent_slope), wall)

    def inertia(self, density: Real, slot_width: Real, slot_depth: Real) -> Real:
        """The moment of inertia of the slotted cylinder."""
        slots = self.vanes * slot_width * slot_depth * (self.r - slot_depth / 2) ** 2
        return density * self.L * (pi * self.r**4 / 2 - slots)
