"""The forces on a sliding vane, and the oil films that it rides on.

After M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 14.
"""

from typing import NamedTuple

from ...model.maths import Real, absolute, maximum, sqrt, unchecked, where
from ..mechanics.friction import face_friction as face_friction, journal_friction as journal_friction
from ..mechanics.viscosity import spindle_oil_viscosity as spindle_oil_viscosity
from .vane_geometry import Vane, port_area as port_area, vane_at as vane_at

_THINNEST_FILM = 1e-6  # m: the roughness, which a vane at rest sits on


class Contact(NamedTuple):
    """The forces along a vane's slot, the load and the film at its tip, and the torques that its films take."""

    centrifugal: Real
    drag: Real
    load: Real
    film: Real
    M_tip: Real
    M_ends: Real
    M_slot: Real


class Blade(NamedTuple):
    """What all vanes of a rotor share. `mouth` is r cos(tilt), and `widest_film` the gap of a tip that has lifted."""

    r: Real
    mouth: Real
    length: Real
    thickness: Real
    height: Real
    mass: Real
    end_gap: Real
    slot_gap: Real
    spring: Real
    widest_film: Real

    @unchecked
    def contact(self, vane: Vane, w: Real, viscosity: Real) -> Contact:
        """The tip rides on its oil as a slider bearing: film^2 = 0.16 viscosity w rt thickness^2 length/load."""
        Y, rt, d, L, shear = vane.protrusion, vane.tip_radius, self.thickness, self.length, viscosity * w
        centrifugal = self.mass * w * w * (self.mouth + Y - self.height / 2)
        drag = -2 * shear * vane.slope * (self.height - Y) * L / self.slot_gap
        load = (centrifugal + drag + self.spring) * (self.mouth + Y) / rt
        lift = 0.16 * absolute(shear) * rt * d * d * L
        riding = load * self.widest_film**2 > lift
        film = where(riding, lambda: sqrt(maximum(lift / load, _THINNEST_FILM**2)), self.widest_film)
        ends = 2 * shear * (self.r**2 + Y * Y / 4 + self.mouth * Y) * d * Y / self.end_gap
        return Contact(centrifugal, drag, load, film, shear * rt * rt * d * L / film, ends, -drag * vane.slope)

    def inertia(self, vane: Vane) -> Real:
        """The moment of inertia of a vane, as a point at its centre."""
        return self.mass * (vane.tip_radius - self.height / 2) ** 2

    def inertia_torque(self, vane: Vane, w: Real) -> Real:
        """The torque that it takes at constant speed, w^2/2 dJ/dphi."""
        arm = vane.tip_radius - self.height / 2
        arm_slope = (vane.protrusion + self.mouth) * vane.slope / vane.tip_radius
        return self.mass * w * w * arm * arm_slope
