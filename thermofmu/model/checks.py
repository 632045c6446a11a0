"""Conditions that equations need. On floats they raise at once; a trace collects them for the FMU to test."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec

import numpy as np

from .errors import SimulationError

#: A float, an array of floats or a CasADi expression.
Real = Any

_P = ParamSpec("_P")
NUMBERS = (float, int, np.ndarray, np.generic)


@dataclass(frozen=True)
class Check:
    """A traced condition, with the message to give and the values to put into it when it fails."""

    holds: Real
    message: str
    values: tuple[Real, ...]


_collected: ContextVar[list[Check]] = ContextVar("checks")


def is_symbolic(*values: Real) -> bool:
    """Whether any of the values is an expression being traced."""
    for value in values:  # noqa: SIM110 - the plain loop is twice as fast, and this is the hottest call on floats
        if not isinstance(value, NUMBERS):
            return True
    return False


def require(condition: Real, message: str, *values: Real) -> None:
    """Stop the simulation with `message.format(*values)` unless the condition holds."""
    if is_symbolic(condition):
        _collected.get([]).append(Check(condition, message, values))
    elif condition is not True and not np.all(condition):
        raise SimulationError(message.format(*values))


def unchecked(function: Callable[_P, Real]) -> Callable[_P, Real]:
    """Drop a function's traced checks: for code whose arguments are in range by construction, or checked elsewhere."""

    @wraps(function)
    def call(*arguments: _P.args, **options: _P.kwargs) -> Real:
        token = _collected.set([])
        try:
            return function(*arguments, **options)
        finally:
            _collected.reset(token)

    return call


@contextmanager
def collecting() -> Iterator[list[Check]]:
    """Gather the checks that are traced inside the block."""
    checks: list[Check] = []
    token = _collected.set(checks)
    try:
        yield checks
    finally:
        _collected.reset(token)
