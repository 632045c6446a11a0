"""A sparse LU factorisation written out as expressions, so that a banded system costs in proportion to its size."""

import casadi as ca


class Factored:
    """I - gamma J in triangular factors.

    There is no pivoting: the matrix tends to I as the step shrinks, so a bad pivot only costs a rejected step.
    """

    def __init__(self, jacobian: ca.SX, gamma: ca.SX) -> None:
        n = jacobian.size1()
        self._rows: list[dict[int, ca.SX]] = [{i: ca.SX(1)} for i in range(n)]
        for i, j, entry in zip(*jacobian.sparsity().get_triplet(), jacobian.nonzeros(), strict=True):
            self._rows[i][j] = self._rows[i].get(j, 0) - gamma * entry
        self._order: list[int] = []
        self._lower: list[tuple[int, int, ca.SX]] = []
        self._inverse_pivot: dict[int, ca.SX] = {}
        remaining = list(range(n))
        while remaining:
            self._eliminate(self._least_fill(remaining), remaining)

    def _least_fill(self, remaining: list[int]) -> int:
        in_column = dict.fromkeys(remaining, 0)
        for i in remaining:
            for j in self._rows[i]:
                in_column[j] += 1
        return min(remaining, key=lambda k: (len(self._rows[k]) - 1) * (in_column[k] - 1))

    def _eliminate(self, k: int, remaining: list[int]) -> None:
        remaining.remove(k)
        self._order.append(k)
        self._inverse_pivot[k] = 1 / self._rows[k].pop(k)
        for i in remaining:
            if k in self._rows[i]:
                factor = self._rows[i].pop(k) * self._inverse_pivot[k]
                self._lower.append((i, k, factor))
                for j, entry in self._rows[k].items():
                    self._rows[i][j] = self._rows[i].get(j, 0) - factor * entry

    def solve(self, right_side: ca.SX) -> ca.SX:
        """x such that (I - gamma J) x is the right side."""
        x = ca.vertsplit(right_side)
        for i, k, factor in self._lower:
            x[i] = x[i] - factor * x[k]
        for k in reversed(self._order):
            x[k] = (x[k] - sum(entry * x[j] for j, entry in self._rows[k].items())) * self._inverse_pivot[k]
        return ca.vertcat(*x)
