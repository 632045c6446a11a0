"""R11 by the Martin-Hou equation, with the constants that J. C. Alarcón Maldonado's thesis on tank venting lists.

The constants are in degrees Rankine, psia, ft3/lb and Btu/lb, and so are the private functions.
"""

import math

from ..model.maths import Real, both, exp, log10, require, solve
from .volatile import Gas, Liquid, Surface, Volatile

_RANKINE, _PSI, _FT3_PER_LB, _BTU_PER_LB = 1 / 1.8, 6894.757, 0.06242796, 2326.0
_CONDUCTIVITY = 1.730735  # W/(m K) in one Btu/(h ft R)
_WORK = 144 / 778.17  # Btu in one psia ft3
_R, _COVOLUME, _T_CRIT, _DECAY = 0.078117, 0.0019, 848.07, 4.5
_TERMS = (
    (-3.126759, 1.318523e-3, -35.76999),
    (-0.025341, 4.875121e-5, 1.220367),
    (1.687277e-3, -1.805062e-6, 0.0),
    (-2.35893e-5, 2.448303e-8, -1.478379e-4),
)
_CV = (0.023815, 2.798823e-4, -2.123734e-7, 5.999018e-11)
_CV_INVERSE_SQUARE = -336.80703
_SATURATION = (42.14702865, -4344.343807, -12.84596753, 4.008372507e-3, 0.0313605356, 862.07)
_LIQUID_DENSITY = (34.57, 57.63811, 43.63220, -42.82356, 36.70663)
_COLDEST, _WARMEST = 170.0, 420.0  # K, for the liquid


def _gas(v: Real, T: Real) -> tuple[Real, Real, Real]:
    """p, u and cv."""
    w, x = v - _COVOLUME, _DECAY * T / _T_CRIT
    p = _R * T / w
    u = sum(c * T**i / i for i, c in enumerate(_CV, 1)) - _CV_INVERSE_SQUARE / T
    cv = sum(c * T**i for i, c in enumerate(_CV)) + _CV_INVERSE_SQUARE / T**2
    for i, (A, B, C) in enumerate(_TERMS, 1):
        p += (A + B * T + C * exp(-x)) / w ** (i + 1)
        u += _WORK * (A + C * (1 + x) * exp(-x)) / (i * w**i)
        cv -= _WORK * C * x * x * exp(-x) / (T * i * w**i)
    return p, u, cv


def _saturation(T: Real) -> tuple[Real, Real]:
    """log10 of the pressure, and its slope."""
    a, b, c, d, e, f = _SATURATION
    value = a + b / T + c * log10(T) + d * T + e * (f - T) / T * log10(f - T)
    return value, d - (b + e * f * log10(f - T)) / T**2 + (c - e) / (T * math.log(10))


def _dew_volume(T: Real) -> Real:
    p = 10 ** _saturation(T)[0]
    ideal = _R * T / p
    return ideal * solve(lambda Z: 1 - _gas(Z * ideal, T)[0] / p, 0.55, 1.05, guess=1.0, rising=True, name="R11's Z")


def _liquid_density(T: Real) -> Real:
    return sum(c * (1 - T / _T_CRIT) ** (i / 3) for i, c in enumerate(_LIQUID_DENSITY))


class MartinHouR11(Volatile):
    """Its datum is the usual one of R11: saturated liquid at 0 degC has 200 kJ/kg."""

    def __init__(self) -> None:
        self._datum = 0.0
        ice_point = self._surface_at(273.15)
        self._datum = 200e3 - (ice_point.h_vapour - ice_point.latent)

    def dew_density(self, T: Real) -> Real:
        self._require_liquid(T)
        return 1 / (_dew_volume(T / _RANKINE) * _FT3_PER_LB)

    def gas(self, rho: Real, T: Real) -> Gas:
        p, u, cv = _gas(1 / (rho * _FT3_PER_LB), T / _RANKINE)
        return Gas(p * _PSI, T, u * _BTU_PER_LB + self._datum, cv * _BTU_PER_LB / _RANKINE)

    def gas_temperature(self, rho: Real, u: Real) -> Real:
        return solve(lambda T: self.gas(rho, T).u - u, 120.0, 700.0, guess=300.0, rising=True, name="the vapour's T")

    def surface(self, p: Real) -> Surface:
        wanted = log10(p / _PSI)
        T = solve(
            lambda T: _saturation(T / _RANKINE)[0] - wanted, _COLDEST, _WARMEST, rising=True, name="the surface T"
        )
        return self._surface_at(T)

    def _surface_at(self, kelvin: Real) -> Surface:
        T = kelvin / _RANKINE
        (log_p, slope), v = _saturation(T), _dew_volume(T)
        p = 10**log_p
        latent = _WORK * T * (v - 1 / _liquid_density(T)) * p * math.log(10) * slope
        return Surface(kelvin, (_gas(v, T)[1] + _WORK * p * v) * _BTU_PER_LB + self._datum, latent * _BTU_PER_LB)

    def liquid(self, T: Real) -> Liquid:
        self._require_liquid(T)
        rankine = T / _RANKINE
        k, c = 0.111562 - 1.15e-4 * rankine, 0.190144 + 3.1666e-5 * rankine
        return Liquid(_liquid_density(rankine) / _FT3_PER_LB, k * _CONDUCTIVITY, c * _BTU_PER_LB / _RANKINE)

    def _require_liquid(self, T: Real) -> None:
        message = f"the liquid at {{:.6g}} K is outside {_COLDEST:g} to {_WARMEST:g} K"
        require(both(T >= _COLDEST, T <= _WARMEST), message, T)
