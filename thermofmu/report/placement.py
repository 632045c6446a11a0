"""Gives each unit a cell of the wiring diagram: the main flow path in rows, and the others next to their neighbours."""

from collections.abc import Sequence
from itertools import pairwise, product
from math import ceil

from ..master.assembly.wiring import Joint, owner

Cell = tuple[int, int]  # column, row

_COLUMNS = 4
_WEIGHTS = {"fluid": 4, "port": 2, "signal": 1}


def place(units: Sequence[str], joints: Sequence[Joint]) -> dict[str, Cell]:
    """The cell of each unit, counted from the top left."""
    links = [(owner(joint.source), owner(joint.target), _WEIGHTS[joint.kind]) for joint in joints]
    strongest = max((weight for _, _, weight in links), default=0)
    main = [(a, b) for a, b, weight in links if weight == strongest]
    path = _main_path(units, main)
    loop = len(path) > 2 and (path[-1], path[0]) in main
    columns = min(ceil(len(path) / 2) if loop else len(path), _COLUMNS)
    cells = {}
    for number, unit in enumerate(path):  # back and forth, so that neighbours stay side by side
        row, column = divmod(number, columns)
        cells[unit] = (columns - 1 - column if row % 2 else column), row
    if loop and cells[path[-1]][1] % 2:
        cells[path[-1]] = 0, cells[path[-1]][1]
    crossed = {
        (column, cells[a][1]) for a, b in pairwise(path) for column in range(*sorted((cells[a][0], cells[b][0])))
    }

    def neighbours(unit: str) -> list[tuple[Cell, int]]:
        return [(cells[b], w) for *ends, w in links for a, b in (ends, ends[::-1]) if a == unit and b in cells]

    while waiting := [unit for unit in units if unit not in cells]:
        unit = max(waiting, key=lambda unit: sum(weight for _, weight in neighbours(unit)))
        (left, right), (top, bottom) = ((min(axis), max(axis)) for axis in zip(*cells.values(), strict=True))
        around = product(range(right - _COLUMNS + 1, left + _COLUMNS), range(top - 1, bottom + 2))
        near = neighbours(unit)
        costs = {
            (x, y): (
                sum(weight * (abs(x - i) + abs(y - j)) for (i, j), weight in near),
                not top <= y <= bottom,
                x < left or y < top,
                abs(x - left),
            )
            for x, y in around
            if (x, y) not in crossed and (x, y) not in cells.values()
        }
        cells[unit] = min(costs, key=costs.__getitem__)
    left, top = (min(axis) for axis in zip(*cells.values(), strict=True))
    return {unit: (cells[unit][0] - left, cells[unit][1] - top) for unit in units}


def _main_path(units: Sequence[str], links: list[tuple[str, str]]) -> list[str]:
    """The longest of the walks that follow the links as the scenario lists them."""
    following: dict[str, list[str]] = {}
    for a, b in links:
        following.setdefault(a, []).append(b)

    def walk(start: str) -> list[str]:
        routes, frontier = {}, [[start]]
        while frontier:
            route = frontier.pop()
            if route[-1] not in routes:
                routes[route[-1]] = route
                frontier += [[*route, unit] for unit in reversed(following.get(route[-1], [])) if unit not in routes]
        return max(routes.values(), key=len)

    return max(map(walk, following or units[:1]), key=len)
