"""A state that follows the inverse of a table, so its step holds a fetch and a search."""

import numpy as np

from thermofmu.fluids.tables.piecewise import Polynomials, split
from thermofmu.model import Input, State, Unit
from thermofmu.model.maths import solve

SQUARES = Polynomials(np.array([[[n * n, 2 * n, 1, 0, 0, 0]] for n in range(20)], float))


class TableSearch(Unit):
    y = Input(9.0, "1", "A square")
    x = State("1", "Its root, with a lag", start=1.0)

    def equations(self):
        self.der.x = solve(lambda x: SQUARES.curves(*split(x, 20))[0] - self.y, 0.0, 20.0) - self.x
