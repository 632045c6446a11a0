"""Finds room for labels among the lines and boxes of a drawing. Lengths are in pixels."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil, dist

import numpy as np

Point = tuple[float, float]

#: The width of an average character, as a share of the font's size.
CHARACTER = 0.58


def along(corners: Sequence[Point], spacing: float = 4.0) -> list[Point]:
    """Points along a line with corners."""
    return [(x, y) for a, b in pairwise(corners) for x, y in np.linspace(a, b, ceil(dist(a, b) / spacing) + 1).tolist()]


class Room:
    """What is taken of a drawing, as a cloud of points."""

    def __init__(self, taken: Iterable[Point]) -> None:
        self._taken = np.array([*taken], float).reshape(-1, 2)

    def take(self, centre: Point, width: float, height: float) -> None:
        xs, ys = (
            np.linspace(c - size / 2, c + size / 2, ceil(size / 5) + 1)
            for c, size in zip(centre, (width, height), strict=True)
        )
        self._taken = np.vstack([self._taken, np.stack(np.meshgrid(xs, ys), -1).reshape(-1, 2)])

    def place(self, centres: Sequence[Point], width: float, height: float) -> Point:
        """Take the centre at which a label covers least. Of equals, the earliest wins."""
        reach = np.array([width, height]) / 2
        low, high = np.min(centres, axis=0) - reach, np.max(centres, axis=0) + reach
        near = self._taken[((self._taken >= low) & (self._taken <= high)).all(axis=1)]
        best = min(centres, key=lambda centre: int((np.abs(near - centre) < reach).all(axis=1).sum()))
        self.take(best, width, height)
        return best
