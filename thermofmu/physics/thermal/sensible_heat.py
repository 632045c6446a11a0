"""Sensible heat in solids and liquids."""

from typing import Any

from ...model.maths import Real, where

#: Stored heat counts from here. Near room temperature, so that a large offset cannot hide an error from the audit.
T_DATUM = 300.0


def stored_heat(capacity: Real, T: Real) -> Real:
    """The energy of a heat capacity (J/K) at T."""
    return capacity * (T - T_DATUM)


def warm_body(unit: Any, heating: Real, held: Real = None) -> None:
    """C_body dT_body/dt = heating - body.Q, for a machine with those variables and the stored heat E.

    One that can hold its temperature says whether it is `held`, and has the flow Q_held that this takes.
    """
    spare = heating - unit.body.Q
    if held is not None:
        unit.Q_held = where(held, spare, 0.0)
        spare = spare - unit.Q_held
    unit.der.T_body = spare / unit.C_body
    unit.body.T, unit.E = unit.T_body, stored_heat(unit.C_body, unit.T_body)
