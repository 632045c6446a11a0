"""Asks a fluid's tables, as traced equations do."""

import casadi as ca
import numpy as np

from thermofmu.model.checks import collecting

PAIRS = {"rho_u": ("rho", "u"), "ph": ("p", "h"), "ps": ("p", "s"), "pT": ("p", "T")}


def from_tables(fluid, method, a, b, *names):
    """The named properties along arrays a and b, and whether each state is in range."""
    x = ca.SX.sym("x", 2)
    with collecting() as checks:
        state = getattr(fluid, method)(x[0], x[1])
        outputs = [getattr(state, name) for name in names]
    function = ca.Function("f", [x], [ca.vertcat(*outputs, ca.logic_all(ca.vertcat(*(c.holds for c in checks))))])
    return function.map(len(a))(np.array([a, b], float)).full()
