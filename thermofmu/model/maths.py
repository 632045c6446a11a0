"""The maths functions that equations use. Each takes floats, arrays and CasADi expressions alike.

A traced value has no truth value, so `if`, `and`, `or`, `not`, `min` and `max` cannot be used on it. Use `where`,
`both`, `either`, `negate`, `minimum` and `maximum`.
"""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from .checks import Real, collecting, is_symbolic, require, unchecked
from .errors import InputError, SimulationError
from .roots import solve
from .symbols import casadi

__all__ = [
    "Real", "absolute", "acos", "asin", "atan", "atan2", "both", "clamp", "concat", "cos", "each", "either", "exp",
    "floor", "interpolate", "log", "log10", "maximum", "minimum", "mix", "modulo", "negate", "pi", "require", "sign",
    "signed_sqrt", "sin", "solve", "sqrt", "tan", "tanh", "total", "where",
]  # fmt: skip

pi = math.pi


def _unary(name: str, on_float: Callable[[float], Any], on_array: Callable[[Any], Any]) -> Callable[[Real], Real]:
    def function(x: Real) -> Real:
        if isinstance(x, (float, int)):
            return on_float(x)
        return getattr(casadi(), name)(x) if is_symbolic(x) else on_array(x)

    return function


def _binary(name: str, on_floats: Callable[..., Any], on_arrays: Callable[..., Any]) -> Callable[[Real, Real], Real]:
    def function(a: Real, b: Real) -> Real:
        if isinstance(a, (float, int)) and isinstance(b, (float, int)):
            return on_floats(a, b)
        return getattr(casadi(), name)(a, b) if is_symbolic(a, b) else on_arrays(a, b)

    return function


def _partial(name: str, on_array: Callable[[Any], Any], allowed: Callable[[Real], Real]) -> Callable[[Real], Real]:
    """A function with a domain. An FMU checks it, since `minimum` or a comparison would hide the NaN."""
    on_float, message = getattr(math, name), f"{name}({{:.6g}}) is not defined"

    def function(x: Real) -> Real:
        if isinstance(x, (float, int)):
            try:
                return on_float(x)
            except ValueError:
                raise SimulationError(message.format(x)) from None
        if not is_symbolic(x):
            return on_array(x)
        require(allowed(x), message, casadi().mmin(x))
        return getattr(casadi(), name)(x)

    return function


sqrt = _partial("sqrt", np.sqrt, lambda x: x >= 0)
log = _partial("log", np.log, lambda x: x > 0)
log10 = _partial("log10", np.log10, lambda x: x > 0)
asin = _partial("asin", np.arcsin, lambda x: x * x <= 1)
acos = _partial("acos", np.arccos, lambda x: x * x <= 1)
exp = _unary("exp", math.exp, np.exp)
sin = _unary("sin", math.sin, np.sin)
cos = _unary("cos", math.cos, np.cos)
tan = _unary("tan", math.tan, np.tan)
atan = _unary("atan", math.atan, np.arctan)
tanh = _unary("tanh", math.tanh, np.tanh)
floor = _unary("floor", math.floor, np.floor)
absolute = _unary("fabs", abs, np.abs)
sign = _unary("sign", lambda x: float(x > 0) - float(x < 0), np.sign)
negate = _unary("logic_not", lambda x: not x, np.logical_not)
atan2 = _binary("atan2", math.atan2, np.arctan2)
minimum = _binary("fmin", min, np.minimum)
maximum = _binary("fmax", max, np.maximum)
_and = _binary("logic_and", lambda a, b: bool(a and b), np.logical_and)
_or = _binary("logic_or", lambda a, b: bool(a or b), np.logical_or)


def both(*conditions: Real) -> Real:
    """True where every condition is."""
    return reduce(_and, conditions)


def either(*conditions: Real) -> Real:
    """True where any condition is."""
    return reduce(_or, conditions)


def where(condition: Real, if_true: Real, if_false: Real) -> Real:
    """Choose between two values.

    Give a branch as a `lambda` if it is valid only on its own side: on floats it is then not evaluated on the other
    side, and in an FMU its checks count only on its own.
    """
    if isinstance(condition, (int, float, np.generic)):
        chosen = if_true if condition else if_false
        return chosen() if callable(chosen) else chosen
    a, b = _branch(if_true, negate(condition)), _branch(if_false, condition)
    return casadi().if_else(condition, a, b) if is_symbolic(condition, a, b) else np.where(condition, a, b)


def _branch(value: Real, not_taken: Real) -> Real:
    if not callable(value):
        return value
    with collecting() as checks:
        result = value()
    for check in checks:
        require(either(not_taken, check.holds), check.message, *check.values)
    return result


def clamp(x: Real, low: Real = 0.0, high: Real = 1.0, *, smooth: float = 0.0) -> Real:
    """Limit x to low..high. With `smooth`, each corner is a parabola that reaches that far to both sides."""
    limited = minimum(maximum(x, low), high)
    if not smooth:
        return limited
    near_low, near_high = (maximum(smooth - absolute(x - corner), 0.0) for corner in (low, high))
    return limited + (near_low**2 - near_high**2) / (4 * smooth)


def mix(a: Real, b: Real, share: Real) -> Real:
    """The value `share` of the way from a to b."""
    return a + share * (b - a)


def modulo(x: Real, period: Real) -> Real:
    """x wrapped into 0..period, for negative x too."""
    return x - period * floor(x / period)


@unchecked
def signed_sqrt(x: Real, linear_below: Real) -> Real:
    """sign(x) sqrt(|x|), passing through zero with the finite slope 1/sqrt(linear_below)."""
    return x / sqrt(sqrt(x * x + linear_below * linear_below))


def interpolate(x: Real, points: Sequence[float], values: Sequence[Real]) -> Real:
    """Look x up in a table with rising `points`: linear between them, level beyond the ends."""
    if len(points) != len(values) or len(points) < 2 or any(map(operator.ge, points, points[1:])):
        raise InputError("the points of a table must rise, and be two or more with a value each.")
    if isinstance(x, (float, int)):
        right = min(max(bisect_right(points, x), 1), len(points) - 1)
        share = (x - points[right - 1]) / (points[right] - points[right - 1])
        return mix(values[right - 1], values[right], clamp(share))
    result = values[0]
    for i in range(1, len(points)):
        result = result + (values[i] - values[i - 1]) * clamp((x - points[i - 1]) / (points[i] - points[i - 1]))
    return result


def concat(*parts: Real) -> Real:
    """Join scalars and arrays into one array."""
    if not is_symbolic(*parts):
        return np.hstack(parts)
    return casadi().vertcat(
        *(part for part in parts if getattr(part, "shape", None) != (1, 0))
    )  # a 1 x 0 slice adds a 0


def total(array: Real) -> Real:
    """The sum of an array's elements."""
    return casadi().sum1(concat(0.0, array)) if is_symbolic(array) else float(np.sum(array))


def each(function: Callable[..., Real], *arrays: Real) -> Real:
    """Apply a function of scalars, such as one that calls `solve` or a fluid, along arrays of one length."""
    return concat(*(function(*(array[i] for array in arrays)) for i in range(arrays[0].shape[0])))
