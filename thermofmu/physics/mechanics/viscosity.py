"""Dynamic viscosities against temperature, in Pa s, where no fluid model gives one."""

from ...fluids.tables.piecewise import horner
from ...model.maths import Real, clamp, sqrt


def air_viscosity(T: Real) -> Real:
    """Sutherland's law."""
    return 1.458e-6 * T * sqrt(T) / (T + 110.4)


def spindle_oil_viscosity(T: Real) -> Real:
    """Elagin's fit. It has no stated range, and is held beyond 263 and 353 K, where it stops making sense."""
    T = clamp(T, 263.0, 353.0)
    nu = horner((135.25, -84.435, 25.526, -4.2738, 0.4017, -0.0198, 0.0004), (T - 273) / 10 + 1)
    return 1e-6 * nu * 880.3 * (1 - 0.693e-3 * (T - 293))


def pag_viscosity(T: Real) -> Real:
    """Of the compressor oil PAG 100, held beyond 303 and 373 K."""
    return 1e-3 * horner((179.43, -74.208, 16.708, -2.053, 0.1023), (clamp(T, 303.0, 373.0) - 303) / 10)
