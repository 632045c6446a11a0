"""Dry friction, and the shear of oil films."""

from ...model.maths import Real, pi, tanh

#: The speed in rad/s over which a shaft's dry friction builds up, unless a machine has its own.
W_SLIP = 1.0


def dry_friction(size: Real, speed: Real, slip: Real = W_SLIP) -> Real:
    """Coulomb's force or torque of this size. It has the sign of the speed, and turns round smoothly over `slip`."""
    return size * tanh(speed / slip)


def face_friction(w: Real, viscosity: Real, r: Real, gap: Real) -> Real:
    """The torque of the films on both faces of a rotor."""
    return pi * viscosity * w * r**4 / gap


def journal_friction(w: Real, viscosity: Real, length: Real, diameter: Real, gap: Real) -> Real:
    """Petrov's torque of a lightly loaded journal."""
    return 2 * pi * viscosity * w * length * (diameter / 2) ** 3 / gap
