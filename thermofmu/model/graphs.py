"""Walks traced expressions one operation at a time."""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from .checks import Real
from .symbols import casadi

_contents: dict[int, tuple[Any, str]] = {}


class Instruction(NamedTuple):
    """`reads` and `writes` are places in a work vector, or (argument, element) for an input and an output."""

    op: int
    reads: Sequence[int]
    writes: Sequence[int]
    #: A constant's value, or the function of a call.
    detail: Any = None


def instructions(function: Any) -> Iterator[Instruction]:
    """The operations of a CasADi function, in their order."""
    ca, originals = casadi(), function.instructions_sx()
    for k in range(function.n_instructions()):
        op, detail = function.instruction_id(k), None
        if op == ca.OP_CONST:
            detail = function.instruction_constant(k)
        elif op == ca.OP_CALL:
            detail = originals[k].which_function()
        yield Instruction(op, function.instruction_input(k), function.instruction_output(k), detail)


def operation(op: int, *operands: Real) -> Real:
    """One operation on scalars. Python's operators on symbols take seven times as long, to resolve their overloads."""
    return (casadi().SX.binary if len(operands) == 2 else casadi().SX.unary)(op, *operands)


def call(function: Any, arguments: Sequence[Real]) -> list[Real]:
    """The results of a function of one or two columns, whose elements are given end to end."""
    ca, first = casadi(), function.nnz_in(0)
    groups = (arguments[:first], arguments[first:])[: function.n_in()]
    return function(*(ca.vertcat(ca.SX(0, 1), *group) for group in groups)).nonzeros()


def _content(function: Any) -> str:
    """A name that equal functions share, such as the searches of a column's stages."""
    if hash(function) not in _contents:  # keeping the function keeps its hash unique
        _contents[hash(function)] = function, sha256(function.serialize().encode()).hexdigest()
    return _contents[hash(function)][1]


def merged(name: str, inputs: Sequence[Real], output: Real) -> Any:
    """A function of a dense column in which nothing is computed twice.

    CasADi's own pass tells calls apart by serialising the function, table and all, anew for each: 20 ms a call.
    """
    ca = casadi()
    plain = ca.Function(name, list(inputs), [output])
    if not plain.find_functions(0):
        return ca.Function(name, list(inputs), [output], {"cse": True})
    symbols, results = [symbol.nonzeros() for symbol in inputs], [ca.SX(0)] * output.nnz()
    work: dict[int, Real] = {}
    callees: dict[str, Any] = {}
    known: dict[tuple[Any, ...], list[Real]] = {}
    for op, reads, writes, detail in instructions(plain):
        if op == ca.OP_OUTPUT:
            results[writes[1]] = work[reads[0]]
        elif op == ca.OP_INPUT:
            work[writes[0]] = symbols[reads[0]][reads[1]]
        elif op == ca.OP_CONST:
            work[writes[0]] = ca.SX(detail)
        else:
            operands = [work[i] for i in reads]
            names = [operand.element_hash() for operand in operands]
            callee = callees.setdefault(_content(detail), detail) if op == ca.OP_CALL else None
            key = (op, hash(callee), *(sorted(names) if op in (ca.OP_ADD, ca.OP_MUL) else names))
            if key not in known:  # the operands are kept too, so that no other node can come to have their hashes
                known[key] = [*(call(callee, operands) if op == ca.OP_CALL else [operation(op, *operands)]), *operands]
            work.update(zip(writes, known[key], strict=False))
    return ca.Function(name, list(inputs), [ca.vertcat(ca.SX(0, 1), *results)])
