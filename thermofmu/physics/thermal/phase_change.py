"""Two laws of a surface between phases: how fast it evaporates, and how its pressure follows the temperature."""

from ...model.maths import Real, exp, log, pi, sqrt


def hertz_knudsen(dp: Real, R: Real, T: Real) -> Real:
    """The net mass flux of the molecules that leave a surface, whose own pressure is dp above the vapour's."""
    return dp / sqrt(2 * pi * R * T)


def clausius_clapeyron(latent_over_R: Real, T_known: Real, T: Real) -> Real:
    """The vapour pressure at T over that at T_known, for a constant latent heat."""
    return exp(latent_over_R * (1 / T_known - 1 / T))


def boiling_temperature(latent_over_R: Real, T_known: Real, pressure_ratio: Real) -> Real:
    """The inverse of `clausius_clapeyron`."""
    return T_known / (1 - T_known / latent_over_R * log(pressure_ratio))
