"""Runs a unit's own methods on given values, floats or symbols, and collects what they assign."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from .checks import Real
from .errors import InputError, nearest
from .unit import Event, Unit


class Instant:
    """The communication step as equations see it at initialisation or in one coupled system: it has no length."""

    elapsed: Real = 0.0

    def passed(self, flow: str) -> Real:
        return 0.0

    def at_start(self, value: Real) -> Real:
        return value


@dataclass
class Evaluation:
    """What one pass through the equations gave. `results` holds the outputs and flows."""

    results: dict[str, Real]
    derivatives: dict[str, Real]
    events: list[Event]


class Binding:
    """A unit instance, with the place of each of its variables looked up once."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._places: dict[str, tuple[dict[str, Any], str]] = {}
        for name in unit.variables:
            port, _, member = name.rpartition(".")
            self._places[name] = (vars(unit.ports[port] if port else unit), member)
        self.states = self.names("state")
        self.stored = self.names("state", "discrete")
        self.results = self.names("output", "flow")

    def names(self, *kinds: str) -> list[str]:
        """The variables of these kinds, in the order of their declaration."""
        return [name for name, variable in self.unit.variables.items() if variable.kind in kinds]

    def assign(self, values: Mapping[str, Real]) -> None:
        for name, value in values.items():
            holder, key = self._places[name]
            holder[key] = value

    def read(self, names: list[str], method: str) -> dict[str, Real]:
        """The present values of variables that `method` had to assign."""
        values = {}
        for name in names:
            holder, key = self._places[name]
            if key not in holder:
                raise InputError(f"{method}() does not assign '{name}'. Add `self.{name} = ...`.")
            values[name] = holder[key]
        return values

    def forget(self, names: list[str]) -> None:
        for name in names:
            holder, key = self._places[name]
            holder.pop(key, None)

    def start(self, time: Real) -> dict[str, Real]:
        """The first values of states and discrete variables, from the parameters and inputs assigned."""
        unit = self.unit
        self.forget(self.stored + self.results)
        for name in self.stored:
            variable = unit.variables[name]
            if variable.start is not None:
                shaped = variable.start if variable.size is None else np.full(variable.size, variable.start, float)
                self.assign({name: shaped})
        unit.time, unit.elapsed = time, 0.0
        unit.start()
        return self.read(self.stored, "start")

    def evaluate(self, time: Real, step: Instant) -> Evaluation:
        """One pass through the equations, on the values assigned."""
        unit = self.unit
        self.forget(self.results)
        unit.time, unit.elapsed, unit.der = time, step.elapsed, SimpleNamespace()
        unit._step, unit._events = step, []
        unit.equations()
        derivatives = vars(unit.der)
        if derivatives.keys() != set(self.states):
            for name in derivatives.keys() - self.states:
                raise InputError(f"self.der.{name} is assigned, but is no State. {nearest(name, self.states)}")
            missing = next(name for name in self.states if name not in derivatives)
            raise InputError(f"equations() gives the state '{missing}' no derivative. Add `self.der.{missing} = ...`.")
        return Evaluation(self.read(self.results, "equations"), derivatives, unit._events)
