"""What --vary says: the values of a grid, or the bounds of a search."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..master.scenario.document import Node
from ..model.errors import InputError
from ..model.quantities import check_bounds
from .evaluation import StudyVariable, named

#: By name: a text like "40g,50g", "40g:70g" or "40g:70g:7", or a sequence of values.
Vary = Mapping[str, Any]
_MOST = 1_000_000


def _given(name: str, values: Any) -> tuple[Node, list[Any], bool]:
    """Where it stands, its parts, and whether they were joined by colons."""
    node = Node(values, f"--vary {name}={values}", name=name)
    if isinstance(values, str):
        spans = (
            ":" in values
            and "," not in values
            and all(part.strip()[:1] in "+-.0123456789" for part in values.split(":"))
        )
        parts = [part.strip() for part in values.split(":" if spans else ",")]
    else:
        spans, parts = False, np.ravel(np.array(values, object)).tolist()
    if not parts or "" in parts:
        raise node.error("write the values like 40g,50g,60g, or a range like 40g:70g.")
    return node, parts, spans


def _numbers(node: Node, variable: StudyVariable, parts: Sequence[Any]) -> list[float]:
    if variable.unit is None:
        raise node.error(f"{variable.name} is not a number, so it has no range. List its values, like A,B.")
    return [node.holding(part).number(variable.unit, variable.difference) for part in parts]


def grid_values(vary: Vary, variables: Mapping[str, StudyVariable]) -> dict[str, list[Any]]:
    """A value out of bounds is let through, to become a failed point."""
    if not vary:
        raise InputError("Say what to vary, like --vary charge=40g,50g,60g.")
    grid: dict[str, list[Any]] = {}
    for name, values in vary.items():
        node, parts, spans = _given(name, values)
        variable = named(name, variables, "parameter", node)
        if not spans:
            grid[name] = list(map(str, parts)) if variable.unit is None else _numbers(node, variable, parts)
            continue
        if len(parts) != 3 or not (parts[2].isdecimal() and 1 < int(parts[2]) <= _MOST):
            raise node.error("a range needs its number of values, like 40g:70g:7, or else --samples.")
        low, high = _numbers(node, variable, parts[:2])
        grid[name] = [float(f"{value:.14g}") for value in np.linspace(low, high, int(parts[2]))]
    return grid


class Box(NamedTuple):
    """Bounds. Searches work in shares of them, from 0 to 1."""

    variables: list[StudyVariable]
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, vary: Vary, variables: Mapping[str, StudyVariable]) -> "Box":
        if not vary:
            raise InputError("Say what to vary and within which bounds, like --vary charge=40g:70g.")
        chosen, bounds = [], []
        for name, values in vary.items():
            node, parts, _ = _given(name, values)
            chosen.append(variable := named(name, variables, "parameter", node))
            bounds.append(ends := _numbers(node, variable, parts))
            if len(ends) != 2 or ends[0] >= ends[1] or variable.unit == "bool":
                raise node.error("give a lower and a higher bound, like 40g:70g.")
            with node.blamed():
                for end in ends:
                    check_bounds(name, end, variable.unit, variable.min, variable.max)
        return cls(chosen, *np.array(bounds).T)

    def values(self, shares: np.ndarray) -> dict[str, float]:
        numbers = np.clip(self.low + shares * (self.high - self.low), self.low, self.high)
        return {variable.name: float(number) for variable, number in zip(self.variables, numbers, strict=True)}

    def start(self) -> np.ndarray:
        """The scenario's own values where they lie well inside, and otherwise the middle."""
        shares = (np.array([variable.value for variable in self.variables], float) - self.low) / (self.high - self.low)
        return np.where((shares > 0.01) & (shares < 0.99), shares, 0.5)

    def samples(self, count: int, seed: int) -> np.ndarray:
        """A Latin hypercube: each of `count` equal slices of each range holds one point."""
        from scipy.stats.qmc import LatinHypercube

        if not 0 < count <= _MOST or seed < 0:
            raise InputError(f"--samples must be from 1 to {_MOST}, and --seed 0 or more.")
        return LatinHypercube(len(self.variables), seed=seed).random(count)
