"""Slopes of a simulation's results, which are rough: a machine that switches does so on whole steps."""

from collections.abc import Callable, Sequence

import numpy as np

#: Half widths of a difference, in shares of a parameter's range.
_WIDTHS = (0.002, 0.01, 0.05, 0.2, 0.5)
_AGREEMENT = 0.25

#: The model's values at each of several points, given in shares of the bounds. A run that failed gives NaN.
Model = Callable[[Sequence[np.ndarray]], list[np.ndarray]]


class Differences:
    """Central differences, each over the narrowest width at which a wider one gives the same slope.

    Only the `rows` count. A parameter for which no two widths agree is `rough`: its slope is no more than noise.
    """

    def __init__(self, model: Model, count: int, rows: np.ndarray) -> None:
        self._model, self._rows = model, rows
        self._known: dict[tuple[float, ...], np.ndarray] = {}
        self._levels, self.rough = np.zeros(count, int), np.zeros(count, bool)

    def values(self, *points: np.ndarray) -> list[np.ndarray]:
        new = list({tuple(point): point for point in points if tuple(point) not in self._known}.values())
        self._known.update(zip(map(tuple, new), self._model(new) if new else [], strict=True))
        return [self._known[tuple(point)] for point in points]

    def _sides(self, x: np.ndarray, levels: np.ndarray) -> list[list[tuple[float, np.ndarray]]]:
        """For each parameter, how far it is moved down and up, with the values there. A failed run is not moved."""
        steps = np.eye(len(x)) * np.take(_WIDTHS, levels)
        moved = [np.clip(x + side * step, 0, 1) for step in steps for side in (-1, 1)]
        middle, *found = self.values(x, *moved)
        sides = [
            (float((point - x).sum()), y) if np.isfinite(y[self._rows]).all() else (0.0, middle)
            for point, y in zip(moved, found, strict=True)
        ]
        return [sides[i : i + 2] for i in range(0, len(sides), 2)]

    def slopes(self, x: np.ndarray, levels: np.ndarray | None = None) -> np.ndarray:
        sides = self._sides(x, self._levels if levels is None else levels)
        return np.transpose([(above - below) / ((up - down) or 1.0) for (down, below), (up, above) in sides])[
            self._rows
        ]

    def choose_widths(self, x: np.ndarray, weights: np.ndarray) -> None:
        self._levels[:], self.rough[:] = 0, True
        for _ in _WIDTHS[1:]:
            narrow, wide = (self.slopes(x, self._levels + more * self.rough) * weights[:, None] for more in (0, 1))
            self.rough &= np.linalg.norm(narrow - wide, axis=0) >= _AGREEMENT * np.linalg.norm(wide, axis=0)
            self._levels += self.rough

    def roughness(self, x: np.ndarray, weights: np.ndarray) -> float:
        """The variance of the weighted values about a straight line, over the widths in use."""
        middle, variances = self.values(x)[0], [0.0]
        for ((down, below), (up, above)), rough in zip(self._sides(x, self._levels), self.rough, strict=True):
            if down and up and not rough:
                off = (middle - (up * below - down * above) / (up - down))[self._rows] * weights
                variances.append(float(np.mean(off**2)) / 1.5)
        return max(variances)
