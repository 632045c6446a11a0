"""Leakage of a gas through a narrow slit."""

from typing import NamedTuple

from ...model.maths import Real, absolute, log, maximum, sqrt, unchecked


class EndLoss(NamedTuple):
    """A slit's loss at its ends, zeta = max(least, at_rest - per_Re Re), and the passes that its iteration needs."""

    at_rest: float
    per_Re: float
    least: float
    passes: int


ZAKHARENKO = EndLoss(5.0, 0.001375, 1.5, 8)


@unchecked
def slit_flow(
    p_a: Real, p_b: Real, gap: Real, width: Real, length: Real, RT: Real, viscosity: Real, ends: EndLoss = ZAKHARENKO
) -> Real:
    """The mass flow from a to b of an isothermal gas in a slit, after Zakharenko.

        G^2 (2 |ln(p_a/p_b)| + zeta + 24 length/(gap Re)) = (width gap)^2 (p_a^2 - p_b^2)/RT
        Re = G/(viscosity width)

    `ends` gives zeta. A small flow is plane Poiseuille flow.
    """
    drive = gap**2 * (p_a**2 - p_b**2) / RT
    acceleration, laminar = 2 * absolute(log(p_a / p_b)), 24 * viscosity * length / gap
    per_width: Real = 0.0
    for _ in range(ends.passes):
        zeta = maximum(ends.least, ends.at_rest - ends.per_Re / viscosity * per_width)
        per_drive = 2 / (laminar + sqrt(laminar**2 + 4 * absolute(drive) * (acceleration + zeta)))
        per_width = per_drive * absolute(drive)
    return width * per_drive * drive


@unchecked
def gap_flow(dp: Real, rho_a: Real, rho_b: Real, gap: Real, width: Real, length: Real, viscosity: Real) -> Real:
    """The laminar mass flow from a to b of any gas in a slit, with the loss of its acceleration. For the flux j,

    2 |ln(rho_a/rho_b)| j^2 + 12 viscosity length/gap^2 j = dp (rho_a + rho_b)/2
    """
    drive, laminar = gap**2 * dp * (rho_a + rho_b) / 2, 12 * viscosity * length
    acceleration = 2 * gap**2 * absolute(log(rho_a / rho_b))
    return width * gap * 2 * drive / (laminar + sqrt(laminar**2 + 4 * acceleration * absolute(drive)))
