"""A refrigerant circuit at rest: the standing pressure that a charge gives, and the charge that a pressure shows."""

from typing import NamedTuple

from ...fluids import get_fluid
from ...model.errors import InputError, SimulationError
from ...model.quantities import check_bounds
from .oil import Activity, Sump, default_activity


class Standing(NamedTuple):
    """The pressure, all the refrigerant, the part of it that is in the oil, and its share w of the sump's mass."""

    p: float
    charge: float
    m_dissolved: float
    w: float

    @property
    def dissolved_share(self) -> float:
        return self.m_dissolved / self.charge


def standing_state(
    fluid: str,
    T: float,
    *,
    charge: float | None = None,
    p: float | None = None,
    V: float,
    m_oil: float,
    rho_oil: float,
    V_rest: float = 0.0,
    activity: Activity | None = None,
) -> Standing:
    """The state at one temperature T, from either the charge or the pressure p. All values are SI.

    V is the shell with its oil and V_rest the rest of the circuit, as in the `crankcase`, which starts in this state.
    `activity(w, T)` replaces the fluid's default solubility.
    """
    if (charge is None) == (p is None):
        raise InputError("Give either charge= or p=, and the other one follows.")
    given = ("p", p, "Pa") if charge is None else ("charge", charge, "kg")
    sizes = (("T", T, "K"), ("V", V, "m3"), ("m_oil", m_oil, "kg"), ("rho_oil", rho_oil, "kg/m3"))
    for name, value, unit in (given, *sizes):
        check_bounds(name, value or 0.0, unit, 1e-9, None)
    check_bounds("V_rest", V_rest, "m3", 0, None)
    medium, T = get_fluid(fluid), float(T)
    sump = Sump(medium, activity or default_activity(medium), m_oil, rho_oil, c_oil=0.0)
    try:
        dissolved = sump.standing_dissolved(T, V, V + V_rest, charge or 0.0, p or 0.0)
        p_found, charge_found = sump.equilibrium_pressure(dissolved, T), sump.standing_charge(dissolved, T, V + V_rest)
    except SimulationError as error:
        raise InputError(f"There is no standing state at {given[0]} = {given[1]:g} {given[2]}: {error}.") from None
    return Standing(p_found, charge_found, dissolved, sump.fraction(dissolved))
