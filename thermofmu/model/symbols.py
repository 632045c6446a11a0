"""Access to CasADi, which is imported only once something is traced."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .checks import Real

_FETCH = "indexed_rows"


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
    fetch = casadi().interpolant(_FETCH, "linear", grid, padded.ravel(), {"lookup_mode": ["exact"]})
    return lambda index: casadi().vertsplit(fetch(index))


def derivative(y: Real, x: Real) -> Real:
    """The Jacobian dy/dx. Forward mode, because reverse mode lets a NaN leak out of a branch that is not taken."""
    ca = casadi()
    lifted, stand_ins, fetched = _without_fetches(ca.densify(y))
    jacobian = ca.jacobian(lifted, x, {"allow_reverse": False})
    return ca.substitute(jacobian, ca.vertcat(*stand_ins), ca.vertcat(*fetched)) if fetched else jacobian


def _without_fetches(y: Real) -> tuple[Real, list[Real], list[Real]]:
    """y with symbols standing in for fetched numbers; those symbols; and what they stand for.

    CasADi would differentiate each fetch by further calls that only yield zeros, and its own switch against that
    (`is_diff_in`) leaves the derivative undefined. So the graph is replayed with the fetches left out.
    """
    ca = casadi()
    symbols = ca.symvar(y)
    graph = ca.Function("graph", symbols, [y], {"cse": True})
    work: dict[int, Real] = {}
    lifted, stand_ins, fetched = ca.SX.zeros(y.shape), [], []
    for k, original in enumerate(ca.vertsplit(graph.instructions_sx())):
        op, reads, writes = graph.instruction_id(k), graph.instruction_input(k), graph.instruction_output(k)
        if op == ca.OP_OUTPUT:
            lifted[writes[1]] = work[reads[0]]
        elif op == ca.OP_INPUT:
            work[writes[0]] = symbols[reads[0]]
        elif op == ca.OP_CONST:
            work[writes[0]] = ca.SX(graph.instruction_constant(k))
        elif op != ca.OP_CALL:
            work[writes[0]] = (ca.SX.binary if len(reads) == 2 else ca.SX.unary)(op, *(work[i] for i in reads))
        elif (called := original.which_function()).name() == _FETCH:
            for element, place in enumerate(writes):
                if place >= 0:
                    work[place] = ca.SX.sym("fetched")
                    stand_ins.append(work[place])
                    fetched.append(original.get_output(element))
        else:
            arguments = iter(work[i] for i in reads)
            inputs = [ca.vertcat(*(next(arguments) for _ in range(called.nnz_in(i)))) for i in range(called.n_in())]
            work.update(zip(writes, (z for result in called.call(inputs) for z in result.nonzeros()), strict=True))
    return lifted, stand_ins, fetched
