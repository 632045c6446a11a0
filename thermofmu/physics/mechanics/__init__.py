"""Motion and friction: cranks, cams, rotors, rigid bodies and viscous drag.

Geometry and forces belong here, and the gas that they act on in `chambers`.
"""

from .friction import dry_friction, face_friction, journal_friction
from .kinematics import (
    Shape,
    Travel,
    cassini_oval,
    crank_angle,
    disc_area,
    harmonic,
    mean_piston_speed,
    piston_chamber,
    require_rod,
    slider_crank,
)
from .rigid_body import Part, moments, rod, thin_sphere, thin_tube
from .trochoid import Trochoid
from .viscosity import air_viscosity, pag_viscosity, spindle_oil_viscosity

__all__ = [
    "Part", "Shape", "Travel", "Trochoid", "air_viscosity", "cassini_oval", "crank_angle", "disc_area", "dry_friction",
    "face_friction", "harmonic", "journal_friction", "mean_piston_speed", "moments", "pag_viscosity", "piston_chamber",
    "require_rod", "rod", "slider_crank", "spindle_oil_viscosity", "thin_sphere", "thin_tube",
]  # fmt: skip
