"""One step of each integration method, as expressions.

Both are one-step methods, so a communication point costs no restart, and both keep linear invariants: what the flows
carry over a step is, to rounding, what the inventories gain.
"""

from collections.abc import Callable
from typing import NamedTuple

import casadi as ca
from scipy.integrate import RK23, RK45

from ..model.errors import InputError
from ..model.symbols import derivative
from .linear import Factored

Rates = Callable[[ca.SX, ca.SX], ca.SX]


class Attempt(NamedTuple):
    """The states after a step, an estimate of their error, and the power of the step size that it grows with."""

    end: ca.SX
    error: ca.SX
    power: int


def rosenbrock(rates: Rates, t: ca.SX, z: ca.SX, h: ca.SX) -> Attempt:
    """RODAS3 (Sandu et al., Atmos. Environ. 31, 1997), of order 3.

    Its error estimate is stiffly accurate too, so the fast transient after each jump of an input does not cut the step.
    """
    free_t, free_z = ca.SX.sym("t"), ca.SX.sym("z", z.numel())
    free = ca.vertcat(free_t, free_z)
    f = rates(free_t, free_z)
    f, slopes = ca.substitute([f, derivative(f, free)], [free], [ca.vertcat(t, z)])
    half = h / 2
    solve, by_time = Factored(slopes[:, 1:], half).solve, ca.densify(slopes[:, 0])
    by_time = h * ca.if_else(ca.fabs(by_time) < 1e300, by_time, 0)
    k1 = solve(half * (f + by_time / 2))
    k2 = solve(half * (f + 1.5 * by_time) + 2 * k1)
    third, shared = z + 2 * k1, (k1 - k2) / 2
    k3 = solve(half * rates(t + h, third) + shared)
    k4 = solve(half * rates(t + h, third + k3) + shared - 4 / 3 * k3)
    return Attempt(third + k3 + k4, k4, 3)


def runge_kutta(rates: Rates, t: ca.SX, z: ca.SX, h: ca.SX, order: int) -> Attempt:
    """The Dormand-Prince pair of order 5 or the Bogacki-Shampine pair of order 3, with SciPy's coefficients."""
    if order not in (3, 5):
        raise InputError(f"Explicit(order={order}) is not available. Use 3 or 5.")
    pair = RK45 if order == 5 else RK23
    stages: list[ca.SX] = []

    def combined(weights: list[float]) -> ca.SX:
        return h * sum((weight * stage for weight, stage in zip(weights, stages, strict=False)), ca.SX.zeros(z.numel()))

    for weights, share in zip(pair.A.tolist(), pair.C.tolist(), strict=True):
        stages.append(rates(t + share * h, z + combined(weights)))
    end = z + combined(pair.B.tolist())
    stages.append(rates(t + h, end))
    return Attempt(end, combined(pair.E.tolist()), order)
