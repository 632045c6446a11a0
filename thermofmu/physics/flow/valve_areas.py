"""Open areas of valves and ports, and their timing."""

from ...model.maths import Real, absolute, acos, both, clamp, minimum, modulo, pi, require, sin, sqrt, unchecked, where
from ..mechanics.viscosity import air_viscosity as air_viscosity
from .leakage import ZAKHARENKO as ZAKHARENKO, EndLoss as EndLoss, gap_flow as gap_flow, slit_flow as slit_flow


def curtain_area(diameter: Real, lift: Real) -> Real:
    """The gap round a lifted poppet or reed, up to the area of its throat."""
    return pi * diameter * minimum(lift, diameter / 4)


def cam_lift(angle: Real, opens: Real, closes: Real, period: Real) -> Real:
    """A sine-squared lift between two shaft angles, as a share of the greatest."""
    progress = modulo(angle - opens, period) / (closes - opens)
    return where(progress < 1, sin(pi * progress) ** 2, 0.0)


def port_opening(angle: Real, opens: Real, closes: Real, ramp: Real, period: Real) -> Real:
    """The open share of a port that an edge uncovers and covers again, each over the shaft angle `ramp`."""
    since = modulo(angle - opens, period)
    return clamp(minimum(since, closes - opens - since) / ramp)


@unchecked
def uncovered(travel: Real, diameter: Real) -> Real:
    """The area of a round hole that a straight edge has passed, `travel` after it reached the rim."""
    u = 1 - 2 * travel / diameter
    angle = where(both(u > -1, u < 1), lambda: acos(u) - u * sqrt(1 - u * u), where(u < 0, pi, 0.0))
    return diameter**2 / 4 * angle


def window_depth(angle: Real, opens: Real, closes: Real, period: Real) -> Real:
    """How far an angle lies inside a recurring window, from its nearer edge. Outside, it is negative."""
    half = (closes - opens) / 2
    return half - absolute(modulo(angle - opens - half + period / 2, period) - period / 2)


def require_window(name: str, opens: Real, closes: Real) -> None:
    """Refuse a valve or a port, such as the "inlet", that closes before it opens."""
    require(closes > opens, f"{name}_open = {{:g}} rad must be below {name}_close = {{:g}} rad", opens, closes)
