"""Sensible heat in solids and liquids."""

from ..model.maths import Real

#: Stored heat counts from here. Near room temperature, so that a large offset cannot hide an error from the audit.
T_DATUM = 300.0


def stored_heat(capacity: Real, T: Real) -> Real:
    """The energy of a heat capacity (J/K) at T."""
    return capacity * (T - T_DATUM)
