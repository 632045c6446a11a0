"""Forward differentiation of traced expressions.

CasADi's own is not used, for two reasons. It differentiates each table fetch and root search by further calls, and
its switch against that (`is_diff_in`) leaves the derivative undefined. And it pushes every direction through every
operation, whereas here a chain of operations on one quantity, such as a polynomial, carries a single factor. That
halves the cost of a Jacobian.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from .checks import Real
from .errors import InputError
from .graphs import call, instructions, merged, operation
from .symbols import FETCH, casadi

#: For each root search, by its hash: the search, and the function (x, constants) -> (f, df/dx) whose root it finds.
_searches: dict[int, tuple[Any, Any]] = {}


class _Dual(NamedTuple):
    """A value whose gradient is `factor` times `base`, which maps each direction to a slope. A constant has none."""

    value: Real
    base: dict[int, Real] | None = None
    factor: Real = 1.0

    def slopes(self) -> Iterator[tuple[int, Real]]:
        return ((direction, _times(self.factor, slope)) for direction, slope in (self.base or {}).items())


def register_search(search: Any, f_and_slope: Any) -> None:
    """Let `derivative` see through a function (start, constants) -> (root, ...) that iterates to a root of f.

    Without an f, what the function returns counts as constant.
    """
    _searches[hash(search)] = search, f_and_slope


def derivative(y: Real, x: Real) -> Real:
    """The sparse Jacobian of a column y by a column of symbols x."""
    ca = casadi()
    directions = {symbol.element_hash(): i for i, symbol in enumerate(ca.vertsplit(x))}
    symbols = ca.symvar(y)
    inputs = [
        _Dual(symbol, {directions[key]: ca.SX(1)} if (key := symbol.element_hash()) in directions else None)
        for symbol in symbols
    ]
    graph = merged("graph", symbols, ca.densify(ca.vec(y)))
    duals = _propagate(graph, [[dual] for dual in inputs])
    slopes = {(column, row): slope for row, dual in enumerate(duals) for column, slope in dual.slopes()}
    places = sorted(slopes)
    pattern = ca.Sparsity.triplet(y.numel(), x.numel(), [row for _, row in places], [column for column, _ in places])
    return ca.SX(pattern, ca.vertcat(ca.SX(0, 1), *(slopes[place] for place in places)))


def _propagate(graph: Any, inputs: list[list[_Dual]]) -> list[_Dual]:
    """Run the instructions of a function with one output on dual numbers."""
    ca = casadi()
    work: dict[int, _Dual] = {}
    outputs = [_Dual(ca.SX(0))] * graph.nnz_out(0)
    for op, reads, writes, detail in instructions(graph):
        if op == ca.OP_OUTPUT:
            outputs[writes[1]] = work[reads[0]]
        elif op == ca.OP_INPUT:
            work[writes[0]] = inputs[reads[0]][reads[1]]
        elif op == ca.OP_CONST:
            work[writes[0]] = _Dual(ca.SX(detail))
        elif op == ca.OP_CALL:
            work.update(zip(writes, _call(detail, [work[i] for i in reads]), strict=True))
        else:
            work[writes[0]] = _operation(op, [work[i] for i in reads])
    return outputs


def _call(function: Any, arguments: list[_Dual]) -> list[_Dual]:
    ca = casadi()
    if function.name() != FETCH and hash(function) not in _searches:
        raise InputError(
            f"the CasADi function '{function.name()}' cannot be differentiated. Use thermofmu.model.maths."
        )
    results = [_Dual(value) for value in call(function, [dual.value for dual in arguments])]
    if function.name() != FETCH and _searches[hash(function)][1] is not None:  # f stays zero as the constants move
        f, slope = _propagate(_searches[hash(function)][1], [[results[0]], arguments[function.nnz_in(0) :]])
        factor = ca.if_else(slope.value == 0, 0, -f.factor / slope.value)
        results[0] = _Dual(results[0].value, f.base, factor)
    return results


def _operation(op: int, operands: list[_Dual]) -> _Dual:
    ca = casadi()
    values = [dual.value for dual in operands]
    value = operation(op, *values)
    if not any(dual.base for dual in operands):
        return _Dual(value)
    if op == ca.OP_IF_ELSE_ZERO:  # each slope is masked, since those of a branch not taken may be NaN
        return _Dual(value, {i: operation(op, values[0], slope) for i, slope in operands[1].slopes()})
    terms = [
        _Dual(value, dual.base, _times(partial, dual.factor))
        for dual, partial in zip(operands, _partials(op, values, value), strict=True)
        if dual.base and not partial.is_zero()
    ]
    if len(terms) < 2:
        return terms[0] if terms else _Dual(value)
    if terms[0].base is terms[1].base:
        return _Dual(value, terms[0].base, operation(ca.OP_ADD, terms[0].factor, terms[1].factor))
    base = dict(terms[0].slopes())
    for direction, slope in terms[1].slopes():
        base[direction] = operation(ca.OP_ADD, base[direction], slope) if direction in base else slope
    return _Dual(value, base)


def _times(a: Real, b: Real) -> Real:
    return operation(casadi().OP_MUL, a, b)


def _partials(op: int, operands: list[Real], value: Real) -> list[Real]:
    """The slopes of an operation by its operands."""
    ca = casadi()
    if op in (ca.OP_ADD, ca.OP_SUB):
        return [ca.SX(1), ca.SX(1 if op == ca.OP_ADD else -1)]
    if op == ca.OP_MUL:
        return operands[::-1]
    if op == ca.OP_DIV:  # one more division serves both
        inverse = operation(ca.OP_INV, operands[1])
        return [inverse, operation(ca.OP_NEG, _times(value, inverse))]
    if op in (ca.OP_FMIN, ca.OP_FMAX):
        first = operation(ca.OP_LE, *(operands if op == ca.OP_FMIN else operands[::-1]))
        return [first, operation(ca.OP_NOT, first)]
    return _gradient(op, len(operands))(*operands).nonzeros()


@cache
def _gradient(op: int, count: int) -> Any:
    ca = casadi()
    x = ca.SX.sym("x", count)
    operands = ca.vertsplit(x)
    return ca.Function("partials", operands, [ca.densify(ca.gradient(operation(op, *operands), x))])
