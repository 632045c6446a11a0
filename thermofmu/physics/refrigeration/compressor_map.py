"""The table of a resolved compressor's periodic states, and the look-up in it.

It is a monotone cubic along the pressure ratio, and linear along its other axes.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...fluids.tables.piecewise import ORDER, Polynomials, split
from ...model.errors import InputError
from ...model.maths import Real, both, clamp, exp, log, maximum, mix, solve

VERSION = 1
#: Temperatures and speed are extrapolated up to this share of their axes.
_REACH = 0.75


class Periodic(NamedTuple):
    """One periodic state. With the displacement D per second, the three powers are shares of p_suction D.

    work      the indicated power
    wall      the heat from the gas to the wall
    returned  the heat that leakage and backflow take back to the suction side
    friction  the mean torque of friction, in N m
    """

    eta_v: Real
    work: Real
    wall: Real
    returned: Real
    friction: Real


class RatioAxis(NamedTuple):
    """Neighbours differ by less than a factor and by less than a step. Reeds make the flow wavy at high ratios."""

    factor: float
    step: float

    def place(self, ratio: Real) -> Real:
        return log(ratio) / math.log(self.factor) + (ratio - 1) / self.step

    def value(self, place: float) -> float:
        return solve(lambda ratio: self.place(ratio) - place, 0.5, 2 + place * self.step) if place else 1.0


@dataclass(frozen=True)
class CompressorMap:
    """Each of the `rows` has the places on the pressure and the ratio axis, T_suction, T_wall, w and a `Periodic`.

    `pressures` is the first one and the factor between two. A high suction pressure need not have every ratio.
    `displacement` is in m3/rad, and `defaults` holds the parameters of the motor.
    """

    version: int
    fluid: str
    displacement: float
    pressures: tuple[float, float]
    ratios: RatioAxis
    p_discharge_max: float
    defaults: Mapping[str, float]
    rows: str

    def __post_init__(self) -> None:
        if self.version != VERSION:
            raise InputError(f"this map has version {self.version}, and only {VERSION} is known. Update thermofmu.")

    @cached_property
    def numbers(self) -> np.ndarray:
        try:
            return np.array([line.split() for line in self.rows.strip().splitlines()], float).reshape(-1, 10)
        except ValueError:
            raise InputError("each row of a map has ten numbers. Make it again with `thermofmu map`.") from None

    @cached_property
    def axes(self) -> list[list[float]]:
        return [np.unique(column).tolist() for column in self.numbers.T[:5]]

    @cached_property
    def _cells(self) -> Polynomials:
        from scipy.interpolate import PchipInterpolator

        known = {tuple(row[:5]): row[5:] for row in self.numbers.tolist()}
        nodes: dict[tuple[float, ...], Any] = {}
        for place in product(*self.axes):  # what is missing takes the values of the next lower pressure
            nodes[place] = known.get(place) or nodes.get((place[0] - 1, *place[1:]))
        if None in nodes.values() or [len(axis) for axis in self.axes[2:]] != [2, 2, 2]:
            raise InputError("rows of the map are missing. Make it again with `thermofmu map`.")
        grid = np.array(list(nodes.values())).reshape(len(self.axes[0]), len(self.axes[1]), -1)
        cubics = PchipInterpolator(self.axes[1], grid, axis=1).c[::-1].transpose(2, 1, 3, 0)
        pairs = np.concatenate([cubics[:-1], cubics[1:]], axis=2)
        return Polynomials(np.pad(pairs.reshape(-1, *pairs.shape[2:]), ((0, 0), (0, 0), (0, ORDER - 4))))

    @property
    def highest_ratio(self) -> float:
        return self.ratios.value(self.axes[1][-1])

    def _share(self, axis: int, value: Real) -> Real:
        low, high = self.axes[axis]
        return (value - low) / (high - low)

    def _places(self, p: Real, ratio: Real) -> tuple[Real, Real]:
        first, factor = self.pressures
        return log(p / first) / math.log(factor), self.ratios.place(maximum(ratio, 1.0))

    def at_both_speeds(self, p: Real, ratio: Real, T_suction: Real, T_wall: Real) -> tuple[Periodic, Periodic]:
        counts, factor = [len(axis) - 1 for axis in self.axes[:2]], self.pressures[1]
        (i, along_p), (j, along_ratio) = map(split, self._places(p, ratio), counts)
        values = self._cells.curves(i * counts[1] + j, along_ratio)
        # Friction has a part that is constant and one in proportion to the pressure.
        by_pressure = [along_p] * 4 + [(exp(along_p * math.log(factor)) - 1) / (factor - 1)]
        by_temperature = (clamp(self._share(*axis), -_REACH, 1 + _REACH) for axis in ((2, T_suction), (3, T_wall)))
        for shares in (by_pressure, *([share] * 5 for share in by_temperature)):
            half = len(values) // 2
            values = [mix(values[k], values[half + k], shares[k % 5]) for k in range(half)]
        return Periodic(*values[:5]), Periodic(*values[5:])

    def at_speed(self, ends: tuple[Periodic, Periodic], w: Real) -> Periodic:
        share = clamp(self._share(4, w), -3.0, 2.0)
        return Periodic(*(mix(low, high, share) for low, high in zip(*ends, strict=True)))

    def covers(self, p: Real, p_discharge: Real, T_suction: Real, T_wall: Real, w: Real) -> Real:
        """Whether a point lies within the pressures, and no further beyond the other axes than a line is trusted."""
        place, shares = self._places(p, 1.0)[0], map(self._share, (2, 3, 4), (T_suction, T_wall, w))
        pressures = (place >= -1e-6, place <= self.axes[0][-1] + 1e-6, p_discharge <= self.p_discharge_max)
        return both(
            *pressures, p_discharge > 0.98 * p, *((share - 0.5) ** 2 <= (0.5 + _REACH) ** 2 for share in shares)
        )
