"""Flow through a short line or valve seat at a small pressure ratio."""

from ...model.maths import Real, signed_sqrt, sqrt, where

#: The enthalpy and density that one end of a line would deliver.
Supply = tuple[Real, Real]


def bernoulli_flow(area: Real, rho: Real, dp: Real, dp_linear: Real) -> Real:
    """area sqrt(2 rho dp), turning linear below `dp_linear`, since the square root's slope is infinite at zero."""
    return area * sqrt(2 * rho) * signed_sqrt(dp, dp_linear)


def line_flow(area: Real, dp: Real, forward: Supply, backward: Supply, dp_linear: Real) -> tuple[Real, Real]:
    """Bernoulli's mass flow and the enthalpy that it carries, from whichever end is upstream."""
    h, rho = (where(dp >= 0, ahead, back) for ahead, back in zip(forward, backward, strict=True))
    return bernoulli_flow(area, rho, dp, dp_linear), h
