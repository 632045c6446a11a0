"""A bracketed root search that runs on floats and inside traced equations."""

from collections.abc import Callable
from contextvars import ContextVar

from .checks import Real, collecting, is_symbolic, require
from .errors import SimulationError
from .symbols import casadi, derivative, frozen

# As shares of the bracket. One more Newton step follows the loop, so the root itself is far more exact.
_LAST_STEP = 1e-6
_NO_ROOT = 1e-4
# CasADi merges symbols of one name, so a search inside another's residual needs a name of its own.
_nesting = ContextVar("nesting", default=0)


def solve(
    residual: Callable[[Real], Real],
    low: Real,
    high: Real,
    *,
    guess: Real = None,
    rising: bool | None = None,
    name: str = "x",
) -> Real:
    """The x between low and high at which `residual(x)` changes sign.

    `guess` and `rising` (whether the residual grows with x) only save time. A bracket without a root stops the
    simulation with a message that uses `name`.
    """
    message = f"no solution for {name} between {{:.6g}} and {{:.6g}}"
    if not is_symbolic(low, high):
        first = low if guess is None or is_symbolic(guess) else min(max(guess, low), high)
        with collecting():
            at_first = residual(first)
        if not is_symbolic(at_first):
            return _solve_floats(residual, low, high, {first: at_first}, message)
    return _solve_traced(residual, low, high, guess, rising, message)


def _solve_floats(
    residual: Callable[[float], float], low: float, high: float, known: dict[float, float], message: str
) -> float:
    from scipy.optimize import brentq

    def remembered(x: float) -> float:
        if x not in known:
            known[x] = residual(x)
        return known[x]

    (first,) = known
    for end in (low, high):
        if known[first] * remembered(end) <= 0:
            return brentq(remembered, first, end, xtol=1e-13 * abs(high - low) + 1e-300)
    raise SimulationError(message.format(low, high))


def _solve_traced(
    residual: Callable[[Real], Real], low: Real, high: Real, guess: Real, rising: bool | None, message: str
) -> Real:
    ca = casadi()
    width = high - low
    nesting = _nesting.set(_nesting.get() + 1)
    share = ca.SX.sym(f"share{_nesting.get()}")
    try:
        with collecting() as checks:
            f = ca.SX(residual(low + share * width))
    finally:
        _nesting.reset(nesting)
    if rising is None:
        f = f * ca.if_else(ca.substitute(f, share, ca.SX(0)) > 0, -1, 1)
    elif not rising:
        f = -f
    f_and_slope = ca.vertcat(f, derivative(f, share))

    # What does not depend on x is computed once, outside the loop.
    outer = [symbol for symbol in ca.symvar(f_and_slope) if not ca.is_equal(symbol, share)]
    inner, names, constants = ca.extract_parametric(ca.cse(f_and_slope), ca.vertcat(ca.SX(0, 1), *outer))
    left_in = [symbol for symbol in outer if any(ca.is_equal(symbol, used) for used in ca.symvar(inner))]
    names, constants = [*names, *left_in], [*constants, *left_in]
    start = 0.5 if guess is None else ca.fmin(ca.fmax((guess - low) / width, 0), 1)
    loop = _newton_loop(inner, share, ca.vertcat(ca.SX(0, 1), *names))
    root = frozen(loop(ca.vertcat(start, 0, 1, 2), ca.vertcat(ca.SX(0, 1), *constants))[0])

    # The last Newton step is taken in the open, which gives the root its derivative.
    at_root = ca.substitute(f_and_slope, share, root)
    correction = ca.if_else(at_root[1] == 0, ca.if_else(at_root[0] == 0, 0, 1), at_root[0] / frozen(at_root[1]))
    require(ca.fabs(correction) < _NO_ROOT, message, low, high)
    for check in checks:
        holds, *values = (ca.substitute(ca.SX(term), share, root) for term in (check.holds, *check.values))
        require(holds, check.message, *values)
    return low + (root - correction) * width


def _newton_loop(f_and_slope: Real, x: Real, constants: Real) -> Real:
    """Newton's method on 0..1 for a rising f, which bisects whenever a step leaves the bracket or fails to halve.

    CasADi has no `while`, but its root finder applied to z - frozen(next(z)) repeats z <- next(z) until z rests.
    """
    ca = casadi()
    f, slope = f_and_slope[0], f_and_slope[1]
    memory = ca.SX.sym("bracket", 3)
    low, high = ca.if_else(f < 0, x, memory[0]), ca.if_else(f < 0, memory[1], x)
    newton = x - ca.if_else(f == 0, 0, f / slope)
    trusted = ca.logic_and(ca.logic_and(newton >= low, newton <= high), ca.fabs(newton - x) <= memory[2] / 2)
    x_next = ca.if_else(trusted, newton, (low + high) / 2)
    step = ca.fabs(x_next - x)
    z_next = ca.vertcat(x_next, ca.if_else(step < _LAST_STEP, memory, ca.vertcat(low, high, step)))
    z = ca.vertcat(x, memory)
    return ca.rootfinder(
        "solve",
        "fast_newton",
        ca.Function("iterate", [z, constants], [z - frozen(z_next)]),
        {"abstol": 0, "abstolStep": _LAST_STEP, "max_iter": 100, "error_on_fail": False},
    )
