"""The balances of a working chamber, whatever gas it holds, and the streams that fill and empty it.

    dm/dt = sum of mdot,    dU/dt = sum of Hdot - Q_wall - p dV/dt

A stream carries the enthalpy and the composition of its upstream side. The gas torque is never a formula of its own:
it is (p - p_back) dV/dtheta, so that work and torque cannot disagree.
"""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from ...fluids import FluidState
from ...model import Unit
from ...model.maths import Real, concat, maximum, minimum, unchecked, where
from ..flow.lines import bernoulli_flow
from ..flow.seat import expansion_factor

#: Below this share of the upstream pressure, the flow through an orifice is linear in the pressure drop.
LINEAR_BELOW = 0.002


def per_chamber(unit: Any) -> int | None:
    """The size of a variable that each chamber has."""
    return unit.chambers if unit.chambers > 1 else None


class Side(NamedTuple):
    """The gas on one side of a flow path. `k` is rho a^2/p, and `Y` holds whichever mass fractions are followed."""

    p: Real
    rho: Real
    h: Real
    k: Real
    Y: tuple[Real, ...] = ()


def side(state: FluidState) -> Side:
    return Side(state.p, state.rho, state.h, (state.rho * state.dp_drho + state.p * state.v * state.dp_du) / state.p)


class Stream(NamedTuple):
    """A flow of mass, with the enthalpy and the components that it carries."""

    mdot: Real
    Hdot: Real
    components: tuple[Real, ...] = ()

    def reversed(self) -> "Stream":
        return Stream(-self.mdot, -self.Hdot, tuple(-flow for flow in self.components))


def net(streams: Iterable[Stream]) -> Stream:
    """The sum of one or more streams."""
    mdot, Hdot, components = zip(*streams, strict=True)
    return Stream(sum(mdot), sum(Hdot), tuple(map(sum, zip(*components, strict=True))))


def carried(mdot: Real, a: Side, b: Side) -> Stream:
    """The stream of a mass flow from a to b, which may be negative."""
    forth = maximum(mdot, 0.0)
    back = mdot - forth
    return Stream(mdot, forth * a.h + back * b.h, tuple(forth * x + back * y for x, y in zip(a.Y, b.Y, strict=True)))


@unchecked
def orifice(area: Real, a: Side, b: Side) -> Stream:
    """The isentropic flow from a to b through an effective area, choked or not, in either direction."""
    p, forth = maximum(a.p, b.p), a.p >= b.p

    def mdot() -> Real:
        incompressible = bernoulli_flow(area, where(forth, a.rho, b.rho), a.p - b.p, LINEAR_BELOW * p)
        return incompressible * expansion_factor(minimum(a.p, b.p) / p, where(forth, a.k, b.k))

    return carried(where(area > 0, mdot, 0.0), a, b)  # a shut valve then costs nothing in C


def ring(chambers: Sequence[Any]) -> list[tuple[Any, Any]]:
    """Each of a ring of chambers, with the next."""
    return list(zip(chambers, [*chambers[1:], chambers[0]], strict=True))


def ring_losses(onward: Sequence[Stream]) -> list[Stream]:
    """What each of a ring of chambers loses, given the stream from each to the next."""
    return [net([stream, onward[i - 1].reversed()]) for i, stream in enumerate(onward)]


def ring_leaks(area: Real, gases: Sequence[Side]) -> list[Stream]:
    """The stream from each of a ring of chambers to the next, through an orifice. Two chambers have only one."""
    onward = [orifice(area, gas, ahead) for gas, ahead in ring(gases)]
    return onward if len(gases) > 2 else [onward[0], Stream(0.0, 0.0, tuple(0.0 for _ in gases[0].Y))]


def balance(inflow: Stream, p: Real, dV_dt: Real, Q_wall: Real) -> tuple[Real, Real]:
    """dm/dt and dU/dt of a chamber that loses Q_wall."""
    return inflow.mdot, inflow.Hdot - Q_wall - p * dV_dt


class Element:
    """One of a unit's like chambers: its element of each array variable, under the variable's name.

    With the index None the variables are scalars, so the same equations serve a unit with one chamber.
    """

    def __init__(self, unit: Unit, index: int | None) -> None:
        self.unit, self.index = unit, index

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.unit, name)
        if self.index is not None:
            value = value.item(self.index) if isinstance(value, np.ndarray) else value[self.index]
        setattr(self, name, value)  # an Element serves one pass through the equations
        return value

    def changed(self, **values: Real) -> dict[str, Real]:
        """The arguments of an event's `then` that change this chamber alone."""
        if self.index is None:
            return values
        return {name: self._replaced(getattr(self.unit, name), value) for name, value in values.items()}

    def _replaced(self, array: Real, value: Real) -> Real:
        changed = copy(array)
        changed[self.index] = value
        return changed


def assign(target: object, rows: Sequence[Mapping[str, Real]]) -> None:
    """Set variables of a unit, or of its `der`, from one mapping for each chamber."""
    for name in rows[0]:
        setattr(target, name, concat(*(row[name] for row in rows)) if len(rows) > 1 else rows[0][name])
