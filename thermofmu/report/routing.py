"""Lays wires between boxes on a square grid, with few bends and crossings, by an A* search."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

Node = tuple[int, int]
_State = tuple[Node, Node]  # a node, and the direction in which the wire reached it

#: A box reaches this many nodes to each side of its centre.
HALF_WIDTH, HALF_HEIGHT = 4, 2
_BEND, _CROSSING, _OVERLAP, _CLOSE, _OFF_CENTRE = 4.0, 8.0, 40.0, 0.4, 0.6
_DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1))


def _around(centre: Node, margin: int) -> Iterator[Node]:
    (x, y), across, down = centre, HALF_WIDTH + margin, HALF_HEIGHT + margin
    return product(range(x - across, x + across + 1), range(y - down, y + down + 1))


def _pins(centre: Node) -> dict[_State, float]:
    """The nodes on a box's sides with their outward directions, and the cost of using each."""
    (x, y), pins = centre, {}
    for side in (1, -1):
        for offset in range(1 - HALF_HEIGHT, HALF_HEIGHT):
            pins[(x + side * HALF_WIDTH, y + offset), (side, 0)] = _OFF_CENTRE * abs(offset)
        for offset in range(1 - HALF_WIDTH, HALF_WIDTH):
            pins[(x + offset, y + side * HALF_HEIGHT), (0, side)] = _OFF_CENTRE * abs(offset)
    return pins


class Router:
    """Remembers the wires laid so far, which later ones avoid."""

    def __init__(self, centres: Iterable[Node]) -> None:
        centres = list(centres)
        self._blocked = {node for centre in centres for node in _around(centre, 0)}
        self._tolls = {node: 3 * _CLOSE for centre in centres for node in _around(centre, 1)}
        self._edges: set[frozenset[Node]] = set()

    def route(self, source: Node, target: Node) -> list[Node]:
        """The corners of a wire from the box at one centre to the box at another."""
        starts = {pin: cost for pin, cost in _pins(source).items() if source != target or pin[1] == (1, 0)}
        ends = {(node, (-i, -j)): cost for (node, (i, j)), cost in _pins(target).items() if source != target or j < 0}

        def at_least(node: Node) -> int:
            return max(abs(node[0] - target[0]) - HALF_WIDTH, 0) + max(abs(node[1] - target[1]) - HALF_HEIGHT, 0)

        queue: list[tuple[float, float, _State, _State]] = [(c + at_least(s[0]), c, s, s) for s, c in starts.items()]
        heapq.heapify(queue)
        previous: dict[_State, _State] = {}
        while True:
            _, cost, state, before = heapq.heappop(queue)
            if state in previous:
                continue
            previous[state] = before
            if state in ends:
                return self._lay(state, previous)
            node, heading = state
            for direction in (heading,) if state in starts else _DIRECTIONS:
                ahead = node[0] + direction[0], node[1] + direction[1]
                onward = ahead, direction
                if direction != (-heading[0], -heading[1]) and (ahead not in self._blocked or onward in ends):
                    total = cost + 1 + _BEND * (direction != heading) + self._tolls.get(ahead, 0) + ends.get(onward, 0)
                    total += _OVERLAP * (frozenset((node, ahead)) in self._edges)
                    heapq.heappush(queue, (total + at_least(ahead), total, onward, state))

    def _lay(self, last: _State, previous: dict[_State, _State]) -> list[Node]:
        states = [last]
        while previous[states[-1]] != states[-1]:
            states.append(previous[states[-1]])
        states.reverse()
        for (x, y), (i, j) in states:
            self._tolls[x, y] = self._tolls.get((x, y), 0) + _CROSSING
            for beside in ((x + j, y + i), (x - j, y - i)):
                self._tolls[beside] = self._tolls.get(beside, 0) + _CLOSE
        self._edges |= {frozenset((a[0], b[0])) for a, b in pairwise(states)}
        return [states[0][0], *(a[0] for a, b in pairwise(states) if a[1] != b[1]), last[0]]
