"""Piecewise polynomials in one and two dimensions: where to sample them, how to fit them, how to look them up.

Each cell holds a quintic through Chebyshev-Lobatto points. These include the cell's edges, so neighbours meet and a
table is exact on the line it is aligned with. A look-up is one fetch of coefficients and Horner's rule, which CasADi
differentiates without further fetches.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model.maths import Real, clamp, floor, log, maximum
from ...model.symbols import casadi, indexed_rows

ORDER = 6
NODES = (1 - np.cos(np.linspace(0, np.pi, ORDER))) / 2
_TO_POWERS = np.linalg.inv(np.vander(NODES, increasing=True))


class Axis:
    """Cells along one coordinate: stretches between `corners`, each cut into `counts` equal cells."""

    def __init__(self, corners: Sequence[float], counts: Sequence[float]) -> None:
        self.corners, self.counts = [float(x) for x in corners], [int(n) for n in counts]
        self.cells = sum(self.counts)

    @classmethod
    def spanning(cls, start: float, *stretches: tuple[float, float]) -> "Axis":
        """An axis from `start` through each (end, widest cell). A stretch that would run backwards is left out."""
        corners, counts = [start], []
        for end, widest in stretches:
            if end > corners[-1] + 1e-9 * widest:
                counts.append(math.ceil((end - corners[-1]) / widest - 1e-9))
                corners.append(end)
        return cls(corners, counts)

    def nodes(self) -> np.ndarray:
        """The coordinates to sample, a row per cell."""
        stretches = zip(pairwise(self.corners), self.counts, strict=True)
        knots = np.hstack([*(np.linspace(a, b, n, endpoint=False) for (a, b), n in stretches), self.corners[-1]])
        return knots[:-1, None] + np.diff(knots)[:, None] * NODES

    def position(self, x: Real) -> Real:
        """The cell number of x, plus the share of that cell that lies below x."""
        position, slope = 0.0, 0.0
        for (a, b), n in zip(pairwise(self.corners), self.counts, strict=True):
            position = position + (n / (b - a) - slope) * (maximum(x - a, 0.0) if slope else x - a)
            slope = n / (b - a)
        return position


def split(position: Real, cells: int) -> tuple[Real, Real]:
    """The cell of a position, and the place in it. Positions off the axis are put on its ends."""
    inside = clamp(position, 0.0, cells - 1e-10)
    cell = floor(inside)
    return cell, inside - cell


def graded(share: Real, crowding: Real, scale: Real = None) -> Real:
    """Maps 0..1 on itself so that equal cells crowd towards 0, or towards 1 if `crowding` is negative.

    A caller that knows `scale`, which is 1/ln(1 + crowding), saves a logarithm.
    """
    return log(1 + crowding * share) * (1 / log(1 + crowding) if scale is None else scale)


def graded_nodes(cells: int, crowding: float) -> np.ndarray:
    """The shares to sample along a graded direction, in rising order and without repeats."""
    even = np.append((np.arange(cells)[:, None] + NODES[:-1]).ravel(), cells) / cells
    return np.expm1(even * math.log1p(crowding)) / crowding


def fit_curves(samples: np.ndarray) -> np.ndarray:
    """Coefficients [cell, curve, power] from samples [cell, node, curve]."""
    return np.einsum("pn,cnk->ckp", _TO_POWERS, samples)


def fit_surface(samples: np.ndarray) -> np.ndarray:
    """Coefficients [cell and side and graded cell, power, graded power] from samples [cell, node, side, share]."""
    windows = np.lib.stride_tricks.sliding_window_view(samples, ORDER, axis=-1)[..., :: ORDER - 1, :]
    return np.einsum("pn,qm,cnsgm->csgpq", _TO_POWERS, _TO_POWERS, windows, optimize=True).reshape(-1, ORDER, ORDER)


def horner(coefficients: Sequence[Real], t: Real) -> Real:
    """A polynomial's value, from its coefficients in rising powers."""
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * t + coefficient
    return value


class Polynomials:
    """Several polynomials per cell."""

    def __init__(self, coefficients: np.ndarray) -> None:
        self.coefficients = coefficients
        self._fetch: Real = None

    def curves(self, cell: Real, t: Real) -> list[Real]:
        """The value of each polynomial of the cell at t."""
        if isinstance(cell, (int, np.ndarray)):
            rows = np.moveaxis(self.coefficients[np.asarray(cell, int)], (-2, -1), (0, 1))
            return [horner(row, t) for row in rows]
        if self._fetch is None:  # power by power, so that C can take two polynomials at a time
            self._fetch = indexed_rows(np.swapaxes(self.coefficients, -2, -1))
        ca, flat, count = casadi(), self._fetch(cell), self.coefficients.shape[-2]
        return ca.vertsplit(horner([ca.vertcat(*flat[i : i + count]) for i in range(0, len(flat), count)], t))

    def surface(self, cell: Real, t: Real, graded_t: Real) -> Real:
        """The value of the cell's polynomial in two variables."""
        return horner(self.curves(cell, graded_t), t)
