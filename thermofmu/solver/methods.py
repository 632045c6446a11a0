"""One step of each integration method, as expressions.

Both are one-step methods, so a communication point costs no restart, and both keep linear invariants: what the flows
carry over a step is, to rounding, what the inventories gain.
"""

from collections.abc import Callable
from typing import NamedTuple

import casadi as ca
from scipy.integrate import RK23, RK45

from ..model.differentiation import derivative
from ..model.errors import InputError
from .linear import Factored

Rates = Callable[[ca.SX, ca.SX], ca.SX]

_GAMMA = 0.43586652150845899942  # the root of 6 g^3 - 18 g^2 + 9 g - 1 that gives order 3 with L-stability
_THIRD = 1 / (2 * _GAMMA) - 2 + _GAMMA  # the weight of the third solve, from the condition for order 2


class Attempt(NamedTuple):
    """The states after a step, an estimate of their error, and the power of the step size that it grows with."""

    end: ca.SX
    error: ca.SX
    power: int


def linearly_implicit(rates: Rates, t: ca.SX, z: ca.SX, h: ca.SX) -> Attempt:
    """An L-stable Rosenbrock-Euler step of order 2, and of order 3 where the equations are linear.

    It solves the linearised equations over the step, z + h phi(h J) f, with phi as a cubic in 1/(1 - gamma h J). The
    error is estimated from what the linearisation misses at the end, where the outputs need the equations anyway, so
    a step costs no evaluation in between. The estimate passes through the same matrix: the fast transient after each
    jump of an input does not cut the step.
    """
    free_t, free_z = ca.SX.sym("t"), ca.SX.sym("z", z.numel())
    free = ca.vertcat(free_t, free_z)
    slopes = ca.substitute(derivative(rates(free_t, free_z), free), free, ca.vertcat(t, z))
    slopes = ca.SX(slopes.sparsity(), finite_or_zero(ca.vertcat(ca.SX(0, 1), *slopes.nonzeros())))
    f, by_time, jacobian = rates(t, z), h * ca.densify(slopes[:, 0]), slopes[:, 1:]
    solve, drift = Factored(jacobian, _GAMMA * h).solve, _GAMMA * h * by_time
    k1 = solve(h * f + drift)
    k2 = solve(k1 + drift)
    k3 = solve(k2 + drift)
    change = _GAMMA * k1 + (1 - _GAMMA - _THIRD) * k2 + _THIRD * k3
    missed = rates(t + h, z + change) - f - by_time - ca.mtimes(jacobian, change)
    return Attempt(z + change, solve(h / 3 * missed + (k1 - 2 * k2 + k3) / 5), 3)


def finite_or_zero(slope: ca.SX) -> ca.SX:
    """An infinite slope, such as that of sqrt at 0, must not make every step size fail."""
    return ca.if_else(ca.fabs(slope) < 1e300, slope, 0)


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
