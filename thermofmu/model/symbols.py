"""Access to CasADi, which is imported only once something is traced."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .checks import Real

FETCH = "indexed_rows"


@cache
def casadi() -> Any:
    """The CasADi module."""
    import casadi as module

    return module


def frozen(x: Real) -> Real:
    """The same value, treated as a constant by differentiation.

    `floor` has no slope, and changes nothing once x is scaled beyond the digits of a double.
    """
    return casadi().floor(x * 2.0**200) * 2.0**-200


def indexed_rows(rows: np.ndarray) -> Callable[[Real], list[Real]]:
    """A function that fetches the row of a whole number. What it fetches is constant to `derivative`."""
    padded = np.concatenate([rows, rows[-1:]])
    grid = [np.arange(len(padded), dtype=float)]
    # A linear interpolant at whole numbers is CasADi's fastest indexed read.
    fetch = casadi().interpolant(FETCH, "linear", grid, padded.ravel(), {"lookup_mode": ["exact"]})
    return lambda index: casadi().vertsplit(fetch(index))
