"""A rotor with z apexes in an epitrochoid, as in a Wankel engine or compressor.

With the eccentricity E, the generating radius R, the housing's offset a and the width H:

    V_swept = 4 z E H (R + a) sin(pi/z)/(z - 1),    V = V_dead + V_swept (1 - cos th)/2,    th = (z - 1)/z angle

`angle` is that of the eccentric shaft, from the chamber's least volume.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.maths import Real, asin, cos, pi, sin, sqrt
from .kinematics import Shape, harmonic

_LEAST_LOAD = 1e-6  # N; keeps the slope finite at no load


class Trochoid(NamedTuple):
    z: int
    E: Real
    R: Real
    offset: Real
    H: Real

    @property
    def cycles(self) -> float:
        """Of a chamber's volume, in one turn of the shaft."""
        return (self.z - 1) / self.z

    @property
    def chord(self) -> Real:
        """The distance between two apexes."""
        return 2 * (self.R + self.offset) * sin(pi / self.z)

    @property
    def swept_volume(self) -> Real:
        return 2 * self.E * self.chord * self.H / self.cycles

    def chamber(self, angle: Real, V_dead: Real, outline: Real) -> Shape:
        """A chamber whose housing and flank together have the length `outline`."""
        gained = harmonic(angle, self.swept_volume, self.cycles)
        V = V_dead + gained.x
        return Shape(V, gained.dx, 2 * V / self.H + outline * self.H)

    def housing_arc(self, angle: Real, *, rough: bool = False) -> Real:
        """The housing between two apexes, as a series in q = z E/R. `rough` has only the first term of its swing."""
        z, R = self.z, self.R + self.offset if rough else self.R
        q, cosine = z * self.E / R, cos(self.cycles * angle)
        swing = 2 * q * sin(pi / z) * cosine
        if not rough:
            swing = swing * (1 - q**2 / 8) - q**2 / 4 * sin(2 * pi / z) * (2 * cosine**2 - 1)
        return R * (2 * pi / z * (1 + q**2 / 4) - swing / (z - 1))

    @property
    def sag(self) -> Real:
        """Of the widest flank that clears the housing."""
        return self.R * (1 - cos(pi / self.z)) - 2 * self.E

    @property
    def flank_arc(self) -> Real:
        """The length of that flank, taken as a circular arc."""
        half_chord = self.R * sin(pi / self.z)
        radius = (half_chord**2 + self.sag**2) / (2 * self.sag)
        return 2 * radius * asin(half_chord / radius)

    def gas_force(self, chambers: Sequence[tuple[Real, Real]]) -> tuple[Real, Real]:
        """The force on the eccentric, along its motion and outwards, from each chamber's pressure and angle.

        A flank's outward normal lies th behind the eccentric.
        """
        area = self.chord * self.H
        along = sum(p * sin(self.cycles * angle) for p, angle in chambers)
        inwards = sum(p * cos(self.cycles * angle) for p, angle in chambers)
        return area * along, -area * inwards

    def bearing_load(self, along: Real, outwards: Real, mass: Real, w: Real) -> Real:
        """That force together with the centrifugal force of the rotor's mass."""
        return sqrt(along**2 + (outwards + mass * self.E * w**2) ** 2 + _LEAST_LOAD**2)
