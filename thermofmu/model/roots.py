"""A bracketed root search and a plain iteration, which run on floats and inside traced equations."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar

from .checks import Real, Scoped, collecting, is_symbolic, require
from .differentiation import derivative, register_search
from .errors import SimulationError
from .graphs import merged
from .symbols import casadi, repeated

_MOST_PASSES = 100
_NO_ROOT = 100  # a search that rests, but whose Newton step is still this many times `last_step`, has found none
# CasADi merges symbols of one name, so a search inside another's residual needs a name of its own.
_nesting = ContextVar("nesting", default=0)
_remembered: ContextVar[list[tuple[Real, Real]] | None] = ContextVar("remembered", default=None)


def remembering() -> Scoped[list[tuple[Real, Real]]]:
    """Gather, for each search traced in the block, a symbol to start it from (0 for none) and the next such value."""
    return Scoped(_remembered, [])


def solve(
    residual: Callable[[Real], Real],
    low: Real,
    high: Real,
    *,
    guess: Real = None,
    rising: bool | None = None,
    name: str = "x",
    last_step: float = 1e-8,
) -> Real:
    """The x between low and high at which `residual(x)` changes sign.

    `guess` and `rising` (whether the residual grows with x) only save time. A bracket without a root stops the
    simulation with a message that uses `name`. An FMU starts each search from its previous root, and ends it with a
    Newton step under `last_step` of the bracket, which leaves an error of about that share squared.
    """
    message = f"no solution for {name} between {{:.6g}} and {{:.6g}}"
    if not is_symbolic(low, high):
        first = low if guess is None or is_symbolic(guess) else min(max(guess, low), high)
        with collecting():
            at_first = residual(first)
        if not is_symbolic(at_first):
            return _solve_floats(residual, low, high, {first: at_first}, message)
    return _solve_traced(residual, low, high, guess, rising, message, last_step)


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
        if known[first] <= 0 <= remembered(end) or remembered(end) <= 0 <= known[first]:
            return brentq(remembered, first, end, xtol=1e-13 * abs(high - low) + 1e-300)
    raise SimulationError(message.format(low, high))


def _solve_traced(
    residual: Callable[[Real], Real],
    low: Real,
    high: Real,
    guess: Real,
    rising: bool | None,
    message: str,
    last_step: float,
) -> Real:
    ca = casadi()
    width = high - low
    with Scoped(_nesting, _nesting.get() + 1) as depth, collecting() as checks:
        share = ca.SX.sym(f"share{depth}")
        f = ca.SX(residual(low + share * width))
    if rising is None:
        f = f * ca.if_else(ca.substitute(f, share, ca.SX(0)) > 0, -1, 1)
    elif not rising:
        f = -f
    f_and_slope = ca.densify(ca.vertcat(f, derivative(f, share)))

    inner, names, constants = _hoisted(f_and_slope, share)
    start = 0.5 if guess is None else ca.fmin(ca.fmax((guess - low) / width, 0), 1)
    searches = None if _nesting.get() else _remembered.get()
    if searches is not None:
        previous = ca.SX.sym(f"previous{len(searches)}")
        start = ca.if_else(previous > 0, previous, start)
    loop = _newton_loop(inner, share, names, last_step)
    found = loop(ca.vertcat(start, 0, 1, 2, 0), constants)
    root = found[0]
    if searches is not None:
        searches.append((previous, root))
    require(found[4] < 0.5, message, low, high)
    for check in checks:
        holds, *values = (ca.substitute(ca.SX(term), share, root) for term in (check.holds, *check.values))
        require(holds, check.message, *values)
    return low + root * width


def _newton_loop(f_and_slope: Real, x: Real, constants: Real, last_step: float) -> Real:
    """Newton's method on 0..1 for a rising f, which bisects whenever a step leaves the bracket or fails to halve.

    z is x, the bracket, the last step, and 1 if the search has come to rest where there is no root.
    """
    ca = casadi()
    f, slope = f_and_slope[0], f_and_slope[1]
    memory = ca.SX.sym("bracket", 4)
    low, high = ca.if_else(f < 0, x, memory[0]), ca.if_else(f < 0, memory[1], x)
    newton = x - ca.if_else(f == 0, 0, f / slope)
    wanted = ca.fabs(newton - x)
    trusted = ca.logic_and(ca.logic_and(newton >= low, newton <= high), wanted <= memory[2] / 2)
    x_next = ca.if_else(trusted, newton, (low + high) / 2)
    step = ca.fabs(x_next - x)
    # A root at an end of 0..1 is reached by bisection, and still gets its Newton step.
    resting = ca.vertcat(ca.if_else(wanted < 2 * last_step, ca.fmin(ca.fmax(newton, 0), 1), x_next), memory[:3])
    z_next = ca.vertcat(
        ca.if_else(step < last_step, resting, ca.vertcat(x_next, low, high, step)),
        ca.if_else(ca.logic_and(step < last_step, ca.logic_not(wanted < _NO_ROOT * last_step)), 1, 0),
    )
    loop = repeated(ca.vertcat(x, memory), constants, z_next, last_step)
    register_search(loop, ca.Function("residual", [x, constants], [f_and_slope]))
    return loop


def iterate(
    improve: Callable[[Sequence[Real]], tuple[Sequence[Real], Real]], start: Sequence[Real]
) -> tuple[list[Real], Real]:
    """Repeat `values, done = improve(values)` until done, or 100 times. Returns the last of both.

    This is for searches in several unknowns. Checks inside `improve` are dropped, and `start` must hold a traced value
    if `improve` uses any. The result counts as a constant in a Jacobian: one more Newton step from it, outside the
    loop, has the true slopes of the solution.
    """
    if not is_symbolic(*start):
        values, done = start, False
        for _ in range(_MOST_PASSES):
            values, done = improve(values)
            if done:
                break
        return list(values), done
    ca = casadi()
    with Scoped(_nesting, _nesting.get() + 1) as depth, collecting():
        z = ca.SX.sym(f"iterate{depth}", len(start) + 1)
        values, done = improve(ca.vertsplit(z)[:-1])
    # The last element counts the passes, so that z cannot rest early, and turns negative when done.
    z_next = ca.if_else(z[-1] < 0, z, ca.vertcat(*values, ca.if_else(done, -1, z[-1] + 1)))
    inner, names, constants = _hoisted(ca.densify(z_next), z)
    loop = repeated(z, names, inner, 1e-8, _MOST_PASSES)
    register_search(loop, None)
    *found, passes = ca.vertsplit(loop(ca.vertcat(*start, 0), constants))
    return found, passes < 0


def _hoisted(expression: Real, unknowns: Real) -> tuple[Real, Real, Real]:
    """Takes what does not depend on the unknowns out of a loop: the rest, symbols for those parts, and the parts."""
    ca = casadi()
    inside = {symbol.element_hash() for symbol in ca.vertsplit(unknowns)}
    outer = [symbol for symbol in ca.symvar(expression) if symbol.element_hash() not in inside]
    symbols = [unknowns, ca.vertcat(ca.SX(0, 1), *outer)]
    inner, names, constants = ca.extract_parametric(merged("loop", symbols, expression)(*symbols), symbols[1])
    if names:  # around a nested search, CasADi may write one part in terms of another's symbol
        named, parts = ca.vertcat(*names), ca.vertcat(*constants)
        while ca.depends_on(parts, named):
            parts = ca.substitute(parts, named, parts)
        constants = ca.vertsplit(parts)
    used = {symbol.element_hash() for symbol in ca.symvar(inner)}
    left_in = [symbol for symbol in outer if symbol.element_hash() in used]
    return inner, ca.vertcat(ca.SX(0, 1), *names, *left_in), ca.vertcat(ca.SX(0, 1), *constants, *left_in)
