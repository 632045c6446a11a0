"""Gathers a machine's inputs, events and faults into one law for each variable that they touch:

value = kept * (its value a step before) + gain * (the output that is connected to it) + offset
"""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from ...model.errors import InputError
from ..scenario.expressions import Expression
from .course import Course
from .events import Events
from .faults import Fault, read_faults
from .recorded import recorded_courses
from .targets import Targets

if TYPE_CHECKING:
    from ..assembly.machine import Machine


class Schedule:
    """It is made in two stages, since a recorded parameter's first value is the one that the machine starts from."""

    def __init__(self, machine: "Machine") -> None:
        self._machine, scenario = machine, machine.scenario
        document, sources = scenario.document, machine.wiring.sources
        self._targets = Targets(scenario, machine.signals, sources)
        self._courses: dict[str, Course] = {}
        self._origins: dict[str, str] = {}
        for entry in [*document.get("inputs", {}).table().values(), *scenario.input_files]:
            for name, course, origin in recorded_courses(entry, self._targets, scenario.stop):
                self._claim(name, origin)
                self._courses[name] = course
        self._events = Events(document.get("events", {}), self._targets, scenario.stop)
        for name, origin in self._events.origins.items():
            self._claim(name, origin)
        for name in self._courses.keys() & scenario.numbers.keys():
            scenario.parameters[name].value = float(self._courses[name](0.0))
        self.faults: dict[str, list[Fault]] = defaultdict(list)
        for name, fault in read_faults(
            document.get("faults", {}), machine.signals, sources, scenario.stop, scenario.step
        ):
            self.faults[name].append(fault)
        self._formulas: dict[str, Expression] = {}
        self._first_row = np.zeros(0)
        #: The variables that it touches, in the order of its laws.
        self.names: list[str] = []

    def _claim(self, name: str, origin: str) -> None:
        if name in self._origins:
            raise InputError(f"{origin}: {name} is driven already ({self._origins[name]}). Remove one of the two.")
        self._origins[name] = origin

    @property
    def recorded(self) -> set[str]:
        """The variables that need no value from the scenario."""
        return self._courses.keys() - self._events.origins.keys()

    def settle(self) -> None:
        """Once the units have their settings: give them their first values, and follow the formulas."""
        machine = self._machine
        self._courses.update(self._events.courses(self._first_value))
        driven = self._courses.keys() & machine.scenario.numbers.keys()
        for loaded in machine.units.values():
            for key, formula in (loaded.derived | loaded.formulas).items():
                name = f"{loaded.name}.{key}"
                if formula.names & driven and name in self._targets.settable and name not in self._courses:
                    self._formulas[name] = formula
        for name in sorted(driven - {name for formula in self._formulas.values() for name in formula.names}):
            raise InputError(f"{self._origins[name]}: {name} acts only at the start of a run. Give it with --set.")
        for name in self._courses.keys() - driven:
            unit, _, key = name.partition(".")
            loaded = machine.units[unit]
            loaded.formulas.pop(key, None), loaded.derived.pop(key, None)
            loaded.values[key] = float(self._courses[name](0.0, before=name not in self.recorded))
        machine.signals |= {name: self._targets.settable[name] for name in driven}
        self.names = [*self._courses, *self._formulas, *self.faults]
        self._check_formulas()

    def _first_value(self, name: str) -> float:
        if (value := self._machine.constant(name)) is None or name.partition(".")[2] in self._waiting(name):
            raise InputError(f"{self._origins[name]}: {name} starts from another unit's value. Set it to a number.")
        return value

    def _waiting(self, name: str) -> dict[str, Expression]:
        return self._machine.units[name.partition(".")[0]].formulas if "." in name else {}

    def _check_formulas(self) -> None:
        times = np.unique(np.concatenate([[0.0], *(course.times for course in self._courses.values())]))
        for name, formula in self._formulas.items():
            if not formula.names <= self._machine.scenario.numbers.keys():
                continue  # its other values are not known yet; the unit will hold it to its bounds
            signal = self._targets.settable[name]
            values = np.concatenate([self._value(name, times, before) for before in (False, True)])
            try:
                for value in (values.min(), values.max()):
                    signal.check_bounds(name, value)
            except InputError as error:
                origin = next(self._origins[used] for used in sorted(formula.names) if used in self._origins)
                raise InputError(f"{origin}: {error}") from None

    def _value(self, name: str, times: np.ndarray, before: bool = False) -> np.ndarray:
        if name in self._courses:
            return self._courses[name](times, before)
        formula, moving = self._formulas[name], self._courses.keys() & self._machine.scenario.numbers.keys()
        return formula(
            {n: self._courses[n](times, before) if n in moving else self._at_start(n) for n in formula.names}
        )

    def _at_start(self, name: str) -> float:
        machine, constant = self._machine, self._machine.constant(name)
        return (
            self._first_row[machine.columns[machine.wiring.sources.get(name, name)]] if constant is None else constant
        )

    def laws(self, times: np.ndarray) -> np.ndarray:
        """[time, variable, (kept, gain, offset)]"""
        laws = np.zeros((len(times), len(self.names), 3))
        for i, name in enumerate(self.names):
            if name in self.faults:
                laws[:, i, 1] = 1
                for fault in self.faults[name]:
                    fault.apply(times, laws[:, i])
            else:
                laws[:, i, 2] = self._value(name, times)
        return laws

    def fill(self, row: np.ndarray) -> None:
        """Put each variable's value at the start into a row of results. No fault is at work yet."""
        machine = self._machine
        for name in self.names:
            source = machine.wiring.sources.get(name)
            row[machine.columns[name]] = row[machine.columns[source]] if source else machine.constant(name)
        self._first_row = row.copy()

    def corners(self) -> np.ndarray:
        """The times at which some law jumps or bends."""
        edges = (fault.edges for faults in self.faults.values() for fault in faults)
        return np.unique(np.concatenate([[0.0], *(course.times for course in self._courses.values()), *edges]))
