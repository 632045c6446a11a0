"""Properties of refrigeration oils, and of liquid R12 dissolved in the mineral oil KhF 12-16, against temperature.

From M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 4. The `crankcase` keeps its liquid properties
constant; these laws give the constants for a temperature, or serve a unit of your own. w is R12's share of the mass.
"""

from dataclasses import dataclass

from ...model.maths import Real, both, interpolate, require

_KCAL = 4186.8
_R12_T_CRIT = 385.12


@dataclass(frozen=True)
class Oil:
    """An oil whose specific heat (at 303 K) and density (at 293 K) change by the shares alpha and -beta per kelvin."""

    c_303: float
    alpha: float
    rho_293: float
    beta: float

    def specific_heat(self, T: Real) -> Real:
        return self.c_303 * (1 + self.alpha * (T - 303))

    def density(self, T: Real) -> Real:
        return self.rho_293 * (1 - self.beta * (T - 293))


#: Tables 4.2 and 4.4.
OILS = {
    "KhA": Oil(1873, 1.678e-3, 912.7, 0.524e-3),
    "KhA 30": Oil(1949, 1.803e-3, 881.6, 0.699e-3),
    "KhF 12-16": Oil(1932, 1.612e-3, 870.8, 0.739e-3),
    "KhF 22-24": Oil(1895, 1.658e-3, 881.9, 0.751e-3),
    "KhF 22s-16": Oil(1903, 1.644e-3, 986.1, 0.756e-3),
    "FM-5.6AP": Oil(1605, 0.792e-3, 967.2, 0.896e-3),
}

# Table 4.5, in per cent: T/T_crit, then oil mass fractions of 0.1 to 0.9.
_EXCESS_VOLUME = {
    0.60: (0.31, 0.51, 0.59, 0.55, 0.49, 0.40, 0.29, 0.21, 0.11),
    0.62: (0.38, 0.62, 0.71, 0.66, 0.59, 0.48, 0.36, 0.25, 0.13),
    0.64: (0.46, 0.75, 0.86, 0.80, 0.72, 0.59, 0.45, 0.31, 0.16),
    0.66: (0.55, 0.89, 1.03, 0.97, 0.85, 0.71, 0.54, 0.37, 0.19),
    0.68: (0.66, 1.05, 1.21, 1.15, 1.01, 0.84, 0.62, 0.43, 0.23),
    0.70: (0.79, 1.25, 1.43, 1.36, 1.20, 0.99, 0.74, 0.52, 0.26),
    0.72: (0.95, 1.47, 1.68, 1.60, 1.42, 1.17, 0.88, 0.60, 0.31),
    0.74: (1.12, 1.73, 1.95, 1.87, 1.65, 1.37, 1.05, 0.72, 0.37),
    0.76: (1.32, 2.03, 2.28, 2.18, 1.95, 1.62, 1.22, 0.85, 0.45),
    0.78: (1.57, 2.33, 2.65, 2.55, 2.26, 1.89, 1.44, 0.99, 0.51),
    0.80: (1.82, 2.72, 3.09, 2.93, 2.67, 2.21, 1.69, 1.16, 0.62),
    0.82: (2.16, 3.22, 3.59, 3.42, 3.06, 2.59, 2.02, 1.37, 0.73),
    0.84: (2.58, 3.82, 4.23, 4.03, 3.61, 3.04, 2.37, 1.62, 0.85),
    0.86: (3.16, 4.55, 4.97, 4.73, 4.23, 3.56, 2.77, 1.91, 0.98),
    0.88: (3.86, 5.42, 5.89, 5.61, 5.03, 4.20, 3.27, 2.23, 1.15),
    0.90: (4.73, 6.39, 6.92, 6.57, 5.79, 4.93, 3.83, 2.66, 1.39),
    0.92: (5.82, 7.53, 8.01, 7.65, 6.79, 5.75, 4.49, 3.13, 1.62),
    0.94: (7.09, 8.79, 9.18, 8.83, 7.94, 6.73, 5.27, 3.66, 1.89),
    0.96: (8.60, 10.10, 10.45, 10.11, 9.19, 7.80, 6.15, 4.25, 2.19),
    0.98: (10.35, 11.54, 11.89, 11.54, 10.60, 9.00, 7.08, 4.99, 2.55),
    1.00: (12.20, 13.05, 13.52, 13.05, 12.15, 10.40, 8.10, 5.75, 2.95),
}


def _within(name: str, value: Real, low: float, high: float, law: str) -> None:
    message = f"{name} = {{:.6g}} is outside the range of {law}, {low:.6g} to {high:.6g}"
    require(both(value >= low, value <= high), message, value)


def r12_liquid_specific_heat(T: Real) -> Real:
    """Of saturated liquid R12, in J/(kg K)."""
    _within("T", T, 253, 353, "the specific heat of R12")
    return -15160.54 + 170.9 * T - 0.60625 * T**2 + 7.18933e-4 * T**3


def r12_solution_enthalpy(w: Real, T: Real, *, h_r12: Real = 100 * _KCAL, h_oil: Real = 100 * _KCAL) -> Real:
    """The solution's specific enthalpy in J/kg, with its heat of mixing.

    h_r12 and h_oil are the datum: the enthalpies of the pure liquids at 273 K. To combine the result with a fluid's
    enthalpies, give `h_r12=fluid.Tx(273, 0).h`. The fit misses its own datum by up to 2.8 kJ/kg.
    """
    _within("w", w, 0, 1, "a mass fraction")
    _within("T", T, 233, 383, "the solution's enthalpy")
    kcal = 25.09097 + 0.13651 * T + 5.12286e-4 * T**2 + (83.982 - 0.29235 * T) * w + (0.0966818 * T - 31.757) * w**2
    return _KCAL * (kcal - 100) + w * h_r12 + (1 - w) * h_oil


def r12_excess_volume(w: Real, T: Real) -> Real:
    """By what share the solution's volume differs from the sum of its parts. The table gives no sign."""
    _within("w", w, 0, 1, "a mass fraction")
    _within("T", T, 0.6 * _R12_T_CRIT, _R12_T_CRIT, "the excess volume")
    oil_fractions = [tenths / 10 for tenths in range(11)]
    at_w = [interpolate(1 - w, oil_fractions, (0.0, *row, 0.0)) for row in _EXCESS_VOLUME.values()]
    return interpolate(T / _R12_T_CRIT, list(_EXCESS_VOLUME), at_w) / 100


def solution_volume(w: Real, rho_oil: Real, rho_liquid: Real, excess: Real = 0.0) -> Real:
    """The specific volume of a solution. `excess` is negative if it contracts on mixing."""
    return ((1 - w) / rho_oil + w / rho_liquid) * (1 + excess)
