"""Joins like operations on neighbouring coefficients of a table, so that the processor does two at once."""

from itertools import product

import casadi as ca

from ..model.symbols import FETCH
from .graph import ELEMENT, LANE, NEIGHBOURS, Graph, Node

PAIRABLE = (ca.OP_ADD, ca.OP_MUL)  # all that a polynomial and its slope need


def pair_up(graph: Graph) -> None:
    """Each node that is paired becomes a lane of a new node. No value changes."""
    candidates = {(node.op, frozenset(node.arguments)): node for node in graph.nodes if node.op in PAIRABLE}
    pairs = _neighbours(graph)
    twins = {node: twin for first, second in pairs for node, twin in ((first, second), (second, first))}
    nodes = []
    for node in graph.nodes:
        if node.op == ELEMENT and (node, twins.get(node)) in pairs:
            nodes.append(pairs[node, twins[node]])
        elif node.op in PAIRABLE and any(argument in twins for argument in node.arguments):
            # The twin's arguments are those of this node, some or all replaced by their own twins.
            for others in product(*((twins[a], a) if a in twins else (a,) for a in node.arguments)):
                twin = candidates.get((node.op, frozenset(others)))
                if twin and twin is not node and twin not in twins and (paired := _joined(node, twin, others, pairs)):
                    twins[node], twins[twin] = twin, node
                    nodes.append(paired)
                    break
        nodes.append(node)
    graph.nodes = nodes


def _neighbours(graph: Graph) -> dict[tuple[Node, Node], Node]:
    """The pairs that lie on a 16-byte boundary."""
    elements = {(node.arguments[0], node.detail): node for node in graph.nodes if node.op == ELEMENT}
    return {
        (node, elements[call, place + 1]): Node(NEIGHBOURS, [call], place, paired=True)
        for (call, place), node in elements.items()
        if (call, place + 1) in elements and call.detail.name() == FETCH and not place % 2 + call.detail.nnz_out(0) % 2
    }


def _joined(node: Node, twin: Node, others: tuple[Node, ...], pairs: dict[tuple[Node, Node], Node]) -> Node | None:
    """None where the arguments would have to change lanes."""
    for lanes, left, right in (((node, twin), node.arguments, others), ((twin, node), others, node.arguments)):
        if all(a is b or (a, b) in pairs for a, b in zip(left, right, strict=True)):
            arguments = [a if a is b else pairs[a, b] for a, b in zip(left, right, strict=True)]
            pairs[lanes] = paired = Node(node.op, arguments, paired=True)
            for lane, scalar in enumerate(lanes):
                scalar.op, scalar.arguments, scalar.detail = LANE, [paired], lane
            return paired
    return None
