"""Heat-transfer coefficients between the gas of a working chamber and its wall, in W/(m2 K)."""

from ...model.maths import Real, maximum, sqrt

_LEAST_RE = 1e-9  # keeps the slope finite at rest


def woschni(bore: Real, p: Real, T: Real, gas_speed: Real) -> Real:
    """Woschni's law of 1967, for a characteristic speed of the gas."""
    return 3.26 * bore**-0.2 * (p / 1000 * gas_speed) ** 0.8 * T**-0.55


def eichelberg(p: Real, T: Real, piston_speed: Real) -> Real:
    """Eichelberg's law of 1939, for the mean piston speed."""
    return 7.8e-3 * sqrt(p * T) * piston_speed ** (1 / 3)


def turbulent_pipe(conductivity: Real, bore: Real, Re: Real) -> Real:
    """Nu = 0.0218 Re^0.8: turbulent flow of a gas in a pipe, which a cylinder is taken for."""
    return 0.0218 * conductivity / bore * maximum(Re, _LEAST_RE) ** 0.8
