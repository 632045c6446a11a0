"""Puts a graph in an order in which a branch that is not taken costs nothing, and no operation waits for the last."""

import heapq
from collections import Counter, defaultdict
from dataclasses import dataclass

import casadi as ca

from .graph import CHOICE, FREE, Graph, Node

_LIBRARY = (ca.OP_EXP, ca.OP_LOG, ca.OP_POW, ca.OP_CONSTPOW, ca.OP_SIN, ca.OP_COS, ca.OP_TANH, ca.OP_ACOS, ca.OP_ATAN2)
#: The work of an operation, in additions.
_COSTS = {ca.OP_CALL: 30, ca.OP_DIV: 4, ca.OP_SQRT: 4} | dict.fromkeys(_LIBRARY, 20)
_WORTH_A_JUMP = 20
#: The processor cycles until its result is ready, where that is not about 3.
_DELAYS = (
    {ca.OP_CALL: 20, ca.OP_DIV: 13, ca.OP_INV: 13, ca.OP_SQRT: 20, ca.OP_FLOOR: 12}
    | dict.fromkeys((CHOICE, ca.OP_IF_ELSE_ZERO, ca.OP_NEG, ca.OP_FABS), 1)
    | dict.fromkeys(_LIBRARY, 45)
)
_AT_ONCE = 2  # operations that begin in one cycle
_REACH = 1000  # how many operations one may overtake; each value that waits needs a place
_BLOCK = 400  # compilers take a time that grows faster than the length of a block


@dataclass
class Block:
    """Nodes that run together, if all the conditions hold."""

    conditions: list[Node]
    nodes: list[Node]


def blocks_of(graph: Graph) -> list[Block]:
    """The blocks that compute a graph's results. This numbers its nodes."""
    _find_guards(graph)
    needed = [node for node in graph.nodes if node.op not in FREE and node.guard is not None]
    _interleave(needed)
    return _gather(needed)


def _find_guards(graph: Graph) -> None:
    """A node's guard is what all of its uses have in common."""
    for node in graph.results:
        node.guard = frozenset()
    saved: Counter[Node] = Counter()
    for node in reversed(graph.nodes):
        if node.guard is None:
            continue
        if node.op not in FREE:
            saved.update(dict.fromkeys(node.guard, _COSTS.get(node.op, 1)))
        for place, argument in enumerate(node.arguments):
            chosen = node.op in (ca.OP_IF_ELSE_ZERO, CHOICE) and place % 2
            use = node.guard | {node.arguments[place - 1]} if chosen else node.guard
            argument.guard = use if argument.guard is None else argument.guard & use
    worthwhile = frozenset(condition for condition, cost in saved.items() if cost >= _WORTH_A_JUMP)
    for node in graph.nodes:
        if node.guard:
            node.guard &= worthwhile


def _makers(node: Node) -> set[Node]:
    return {maker for other in (*node.arguments, *(node.guard or ())) if (maker := other.maker)}


def _interleave(nodes: list[Node]) -> None:
    """Number the nodes by the cycle in which each could begin.

    Traced, each chain of operations is whole before the next begins, and is too long for the processor to see past.
    """
    begins: list[int] = []
    ends: dict[Node, int] = {}
    begun: Counter[int] = Counter()
    for node in nodes:
        earliest = begins[-_REACH] if len(begins) >= _REACH else 0
        cycle = max([earliest, *(ends[maker] for maker in _makers(node))])
        while begun[cycle] == _AT_ONCE:
            cycle += 1
        begun[cycle] += 1
        begins.append(cycle)
        ends[node] = cycle + _DELAYS.get(node.op, 3)
    for number, place in enumerate(sorted(range(len(nodes)), key=begins.__getitem__)):
        nodes[place].number = number


def _gather(nodes: list[Node]) -> list[Block]:
    """Stay with one guard for as long as any of its nodes is ready."""
    waiting, users = {}, defaultdict(list)
    ready: dict[frozenset[Node], list[tuple[int, Node]]] = defaultdict(list)

    def release(node: Node) -> None:
        heapq.heappush(ready[node.guard or frozenset()], (node.number, node))

    for node in nodes:
        needed = _makers(node)
        waiting[node] = len(needed)
        for maker in needed:
            users[maker].append(node)
        if not needed:
            release(node)
    blocks = []
    while ready:
        guard = min(ready, key=lambda guard: (len(guard), ready[guard][0][0]))
        block = Block(sorted(guard, key=_testing_order), [])
        while ready[guard] and len(block.nodes) < _BLOCK:
            block.nodes.append(heapq.heappop(ready[guard])[1])
            for user in users[block.nodes[-1]]:
                waiting[user] -= 1
                if not waiting[user]:
                    release(user)
        if not ready[guard]:
            del ready[guard]
        blocks.append(block)
    return blocks


def _testing_order(condition: Node) -> tuple[int, int, str]:
    """A condition may itself be guarded, always by fewer conditions. Those are tested first."""
    return len(condition.guard or ()), (condition.maker or condition).number, str(condition.detail)
