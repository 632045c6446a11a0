"""Heat drawn from a semi-infinite body whose surface temperature varies, at a cost that does not grow with time.

With theta the fall of the surface below the body's first temperature and e = sqrt(k rho c), Duhamel's integral is

    q(t) = e INT_0^t theta'(s) / sqrt(pi (t - s)) ds

The kernel equals (1/pi) INT_0^inf r^(-1/2) exp(-r t) dr. The trapezoid rule in ln r turns it into a sum of
exponentials, and so the history into a fixed number of first-order lags y_j of theta, which start at zero:

    dy_j/dt = r_j (theta - y_j),      q = e (w_0 theta + SUM w_j (theta - y_j))
"""

import numpy as np

from ...model.maths import Real, pi, sqrt, total

_SPACING = 1.0  # in ln r
_RATES = 1e-7 * np.exp(_SPACING * np.arange(32))
_WEIGHTS = _SPACING / pi * np.sqrt(_RATES)
# The rule's terms beyond either end are geometric series. The slower ones never decay. The faster ones act as a heat
# capacity, which the last lag takes over.
_SLOWER = float(_WEIGHTS[0] / np.expm1(_SPACING / 2))
_WEIGHTS[-1] /= -np.expm1(-_SPACING / 2)

#: How many lags a unit must declare as states.
LAGS = len(_RATES)


def surface_flux(effusivity: Real, theta: Real, lags: Real) -> tuple[Real, Real]:
    """The heat flux out of the body, and the derivatives of the lags."""
    ahead = theta - lags
    return effusivity * (_SLOWER * theta + total(ahead * _WEIGHTS)), ahead * _RATES


def layer_depth(diffusivity: Real, time: Real) -> Real:
    """The depth at which a step of the surface temperature has fallen to 5 % of its size."""
    return 2.78 * sqrt(diffusivity * time)
