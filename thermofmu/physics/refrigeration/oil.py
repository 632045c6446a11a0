"""Refrigerant dissolved in compressor oil: solubility, release, and the standing state of a circuit.

w is the refrigerant's share of the solution's mass, and a(w, T) = p_eq/p_sat its activity.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ...fluids import Fluid
from ...model.maths import Real, exp, interpolate, log, log10, maximum, minimum, require, solve, where
from ..thermal.phase_change import clausius_clapeyron, hertz_knudsen
from ..thermal.sensible_heat import T_DATUM, stored_heat

Activity = Callable[[Real, Real], Real]

# R12 in mineral oil (Elagin 2020, table 4.1): w, A, B of log10(p/bar) = A Y(T) + B.
_R12_ROWS = (
    (0.1, -1249.7, 2.5558), (0.2, -1308.7, 2.9107), (0.3, -1354.7, 3.1097), (0.4, -1389.2, 3.2355),
    (0.5, -1414.0, 3.3071), (0.6, -1430.6, 3.3610), (0.7, -1440.7, 3.3921), (0.8, -1445.8, 3.4083),
    (0.9, -1447.7, 3.4168), (1.0, -1448.0, 3.4204),
)  # fmt: skip

#: The one oil in which each refrigerant's solubility is known. The last is pentaerythritol tetrapentanoate.
KNOWN_OILS = {"R12": "mineral", "R600a": "poe_iso_7", "R134a": "pe_tetrapentanoate"}
#: r, b0 and b1 of `fitted_activity` in that oil. R12 has the table above.
FITS = {"R600a": (0.1386, -0.359, 1.21), "R134a": (0.2104, -0.370, 1.225)}
_TYPICAL_OIL_MOLAR_MASS = 0.4


class Solubility(NamedTuple):
    """The constants of `fitted_activity`."""

    r: float
    b0: float
    b1: float


def raoult_fit(fluid: Fluid) -> Solubility:
    """An ideal solution in an oil of a typical molar mass."""
    return Solubility(round(fluid.molar_mass / _TYPICAL_OIL_MOLAR_MASS, 4), 0.0, 0.0)


def default_fit(fluid: Fluid) -> Solubility:
    """The fluid's fit in its known oil, or else Raoult's law."""
    return Solubility(*FITS.get(fluid.substance, raoult_fit(fluid)))


def fitted_activity(w: Real, T: Real, r: Real, b0: Real, b1: Real) -> Real:
    """A Margules law in the mole fraction y."""
    y = w / (w + r * (1 - w))
    return y * exp((b0 + b1 * (300 / T - 1)) * (1 - y) ** 2)


def r12_row_pressures(T: Real) -> list[Real]:
    """The pressure over R12 in mineral oil at w = 0.1, 0.2, ... 1."""
    Y = 1 / T - 7.9151e-3 + 2.6726e-3 * log10(T) - 0.8625e-6 * T
    return [1e5 * exp(log(10.0) * (A * Y + B)) for _, A, B in _R12_ROWS]


def r12_activity(w: Real, T: Real) -> Real:
    """R12 in mineral oil. A running sump lies below the first row, on the line to pure oil."""
    pressures = r12_row_pressures(T)
    return interpolate(w, (0.0, *(row[0] for row in _R12_ROWS)), (0.0, *pressures)) / pressures[-1]


def default_activity(fluid: Fluid) -> Activity:
    """The table for R12, and `default_fit` for any other fluid."""
    return r12_activity if fluid.substance == "R12" else lambda w, T: fitted_activity(w, T, *default_fit(fluid))


def release_rate(fluid: Fluid, p_eq: Real, p: Real, T: Real, effective_area: Real) -> Real:
    """The Hertz-Knudsen flow out of the solution, in kg/s; negative while it absorbs."""
    return effective_area * hertz_knudsen(p_eq - p, fluid.R, T)


@cache
def _constants(fluid: Fluid) -> tuple[float, float, float, float, float]:
    """The dissolved liquid's specific heat, volume and enthalpy; where p_sat's continuation begins, and its slope."""
    T = min(T_DATUM, 0.9 * fluid.T_crit)
    below, liquid, above = (fluid.Tx(T + dT, 0.0) for dT in (-0.5, 0.0, 0.5))
    c, hot = above.h - below.h, min(350.0, 0.95 * fluid.T_crit)
    rise = log(fluid.bubble_pressure(hot) / fluid.bubble_pressure(hot - 10))
    return c, liquid.v, liquid.h + c * (T_DATUM - T), hot, rise / (1 / (hot - 10) - 1 / hot)


@dataclass
class Sump:
    """A mass of oil and what it dissolves, with no heat or volume of mixing.

    The dissolved liquid has constant properties, since a running sump can be hotter than the refrigerant's critical
    point. For the same reason, ln p_sat continues linearly in 1/T at high temperature.
    """

    fluid: Fluid
    activity: Activity
    m_oil: Real
    rho_oil: Real
    c_oil: Real

    def __post_init__(self) -> None:
        self._c_liquid, self._v_liquid, self._h_datum, self._T_last, self._slope = _constants(self.fluid)

    def fraction(self, m_dissolved: Real) -> Real:
        """w."""
        return m_dissolved / (m_dissolved + self.m_oil)

    def volume(self, m_dissolved: Real) -> Real:
        return self.m_oil / self.rho_oil + m_dissolved * self._v_liquid

    def energy(self, m_dissolved: Real, T: Real) -> Real:
        return stored_heat(self._capacity(m_dissolved), T) + m_dissolved * self._h_datum

    def temperature(self, m_dissolved: Real, energy: Real) -> Real:
        return T_DATUM + (energy - m_dissolved * self._h_datum) / self._capacity(m_dissolved)

    def _capacity(self, m_dissolved: Real) -> Real:
        return self.m_oil * self.c_oil + m_dissolved * self._c_liquid

    def equilibrium_pressure(self, m_dissolved: Real, T: Real) -> Real:
        covered = minimum(T, self._T_last)
        p_sat = self.fluid.bubble_pressure(covered) * clausius_clapeyron(self._slope, covered, T)
        return self.activity(self.fraction(m_dissolved), T) * p_sat

    def standing_charge(self, m_dissolved: Real, T: Real, V_circuit: Real) -> Real:
        """All the refrigerant in a circuit at rest at T, whose volume V_circuit includes the sump."""
        p = maximum(self.equilibrium_pressure(m_dissolved, T), 2 * self.fluid.limits.p_min)
        return m_dissolved + self.fluid.vapour(p, T).rho * (V_circuit - self.volume(m_dissolved))

    def standing_dissolved(self, T: Real, V_shell: Real, V_circuit: Real, charge: Real = 0.0, p: Real = 0.0) -> Real:
        """The dissolved mass at rest: at the standing pressure p if one is given, or else for the charge."""
        require(
            self.volume(0.0) < 0.9 * V_shell, "the oil alone takes {:.4g} m3, and fills the shell", self.volume(0.0)
        )
        most = (0.95 * V_shell - self.volume(0.0)) / self._v_liquid

        def excess(m_dissolved: Real) -> Real:
            by_pressure = lambda: self.equilibrium_pressure(m_dissolved, T) / p - 1  # noqa: E731
            return where(p > 0, by_pressure, lambda: self.standing_charge(m_dissolved, T, V_circuit) / charge - 1)

        require(excess(most) > 0, "the shell would be full of liquid at rest: lower the charge or the fill pressure")
        return solve(excess, 0.0, most, guess=self.m_oil / 5, rising=True, name="the dissolved mass")
