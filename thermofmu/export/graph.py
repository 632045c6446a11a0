"""A traced function as a graph, in the operations that C does best."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import casadi as ca

from ..model.graphs import instructions

# Operations beyond CasADi's:
#: One result of a call.
ELEMENT = -1
#: One of two values. The arguments are a condition, the value for it, its negation, and the value for that.
CHOICE = -2
#: Two neighbouring elements of a table's row, and one of the two values of a paired node.
NEIGHBOURS, LANE = -3, -4

#: What gives a truth value.
TRUTHS = (ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_NOT, ca.OP_AND, ca.OP_OR)
_PARTS = (ELEMENT, NEIGHBOURS, LANE)
#: What is read where it lies, and needs no statement.
FREE = (ca.OP_CONST, ca.OP_INPUT, *_PARTS)


@dataclass(eq=False)
class Node:
    """An operation. `detail` is a constant's value, an input's place, a call's function or a part's number."""

    op: int
    arguments: Sequence["Node"] = ()
    detail: Any = None
    #: Whether it holds two values.
    paired: bool = False
    #: Its place in the order of work.
    number: int = 0
    #: The conditions without which nothing needs this node.
    guard: frozenset["Node"] | None = field(default=None, repr=False)

    @property
    def operands(self) -> Sequence["Node"]:
        """The arguments that its expression in C reads."""
        return [self.arguments[i] for i in (0, 1, 3)] if self.op == CHOICE else self.arguments

    @property
    def maker(self) -> "Node | None":
        """The node that must have run for this one to be read."""
        return self.arguments[0] if self.op in _PARTS else None if self.op in FREE else self


@dataclass
class Graph:
    """Each of the `nodes` comes after its arguments."""

    inputs: int
    nodes: list[Node]
    results: list[Node]


def graph_of(function: ca.Function) -> Graph:
    """Of a function with one dense output."""
    nodes: list[Node] = []
    work: dict[int, Node] = {}
    results: dict[int, Node] = {}

    def add(node: Node) -> Node:
        nodes.append(node)
        return node

    for op, reads, writes, detail in instructions(function):
        if op == ca.OP_OUTPUT:
            results[writes[1]] = work[reads[0]]
        elif op in (ca.OP_INPUT, ca.OP_CONST):
            work[writes[0]] = add(Node(op, detail=tuple(reads) if op == ca.OP_INPUT else detail))
        elif op == ca.OP_CALL:
            call = add(Node(op, [work[i] for i in reads], detail))
            work.update({place: add(Node(ELEMENT, [call], i)) for i, place in enumerate(writes) if place >= 0})
        else:
            arguments = [work[i] for i in reads]
            work[writes[0]] = _same_truth(op, arguments) or add(_choice(op, arguments) or Node(op, arguments))
    return Graph(function.n_in(), nodes, [results[i] for i in range(len(results))])


def _same_truth(op: int, arguments: list[Node]) -> Node | None:
    """CasADi writes "all of these" with comparisons to 1."""
    for truth, one in (arguments, arguments[::-1]) if op in (ca.OP_EQ, ca.OP_AND) else ():
        if truth.op in TRUTHS and one.op == ca.OP_CONST and one.detail == 1:
            return truth
    return None


def _choice(op: int, arguments: list[Node]) -> Node | None:
    """CasADi writes a choice as the sum of two masked values."""
    if op == ca.OP_ADD and all(argument.op == ca.OP_IF_ELSE_ZERO for argument in arguments):
        for first, second in (arguments, arguments[::-1]):
            otherwise = second.arguments[0]
            if otherwise.op == ca.OP_NOT and otherwise.arguments[0] is first.arguments[0]:
                return Node(CHOICE, [*first.arguments, *second.arguments])
    return None


def split_off_constants(graph: Graph, parameters: int) -> Graph:
    """Take out what depends on no more than the first elements of the only input, and return it as a graph.

    What is left reads that graph's results from a second input.
    """
    copies: dict[Node, Node] = {}
    wanted: dict[Node, None] = {}
    for node in graph.nodes:
        if node.detail[1] < parameters if node.op == ca.OP_INPUT else all(a in copies for a in node.arguments):
            copies[node] = Node(node.op, [copies[argument] for argument in node.arguments], node.detail)
        else:
            wanted.update({argument: None for argument in node.arguments if argument in copies and argument.maker})
    for place, node in enumerate(wanted):
        node.op, node.arguments, node.detail = ca.OP_INPUT, (), (1, place)
    graph.inputs = 2
    return Graph(1, list(copies.values()), [copies[node] for node in wanted])
