"""A machine's equations as one system on plain floats, with no communication step."""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from ...model.binding import Binding, Evaluation, Instant
from ...model.errors import InputError, SimulationError
from ...model.loading import explain, load_unit
from ...solver.driver import ENDLESS_EVENTS, EVENTS_AT_ONCE
from ...solver.layout import Layout, Scalar
from ...solver.tracing import Trace
from ..assembly.machine import LoadedUnit, Machine

_INSTANT = Instant()
_TALLY = 10  # states; a rate that reads more is worth leaving out of the Jacobian


class FloatUnit:
    """A unit whose own methods run on floats. `memory` is laid out as in its FMU."""

    def __init__(self, loaded: LoadedUnit, scheduled: bool = False, twin: "FloatUnit | None" = None) -> None:
        """`twin` is another instance of the same build, whose trace then serves for both."""
        if loaded.source is None or (unit := load_unit(loaded.source)(**loaded.entry.build)).scripted:
            raise InputError(
                f"The reference target needs equations, and {loaded.name} has none to give. Use --target python."
            )
        self.name, self._source, self.unit = loaded.name, Path(loaded.source), unit
        if twin:
            self.dependencies: dict[int, set[int]] = twin.dependencies
            self.has_events: bool = twin.has_events
        else:
            trace = Trace(type(unit)(**loaded.entry.build))
            self.dependencies, self.has_events = trace.dependencies("instant"), bool(trace.events)
        self.layout, self._binding = Layout(unit), Binding(unit)
        self.memory = self.layout.defaults()
        self.index = {scalar.name: scalar.index for scalar in self.layout.scalars}
        self.outputs = [self.index[signal.name] for signal in loaded.outputs]
        arrays = [name for name in self.layout.names("parameter") if unit.variables[name].size]  # `*=` would alter them
        tunable = [name for name in self.layout.names("parameter") if unit.variables[name].tunable and scheduled]
        self._varying = self.layout.names("input", "state", "discrete") + arrays + tunable
        self._last = Evaluation({}, {}, [])
        self.start_failure: SimulationError | None = None

    def _named(self, error: Exception, time: float) -> SimulationError:
        problem = str(error) if isinstance(error, SimulationError) else explain(error, self._source)
        return SimulationError(f"{self.name} at t = {time:.9g} s: {problem.rstrip('.')}.")

    def write(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            self.memory[self.index[name]] = value

    def read(self) -> list[float]:
        """Start the unit afresh. A failure is kept, since other units may not have given their values yet."""
        layout, self.start_failure = self.layout, None
        try:
            self._binding.assign(layout.unpack(self.memory, layout.names("parameter", "input")))
            try:
                layout.pack(self.memory, self._binding.start(0.0))
            except (SimulationError, ArithmeticError, ValueError) as error:
                raise self._named(error, 0.0) from None
            for _ in range(EVENTS_AT_ONCE):
                self.evaluate(0.0)
                if not self.fire():
                    return [self.memory[index] for index in self.outputs]
            raise self._named(SimulationError(ENDLESS_EVENTS), 0.0)
        except SimulationError as error:
            self.start_failure = error
            return [math.nan] * len(self.outputs)

    def evaluate(self, time: float) -> None:
        """Compute outputs, flows and derivatives from what `memory` holds."""
        layout, memory = self.layout, self.memory
        self._binding.assign(layout.unpack(memory, self._varying))
        try:
            self._last = self._binding.evaluate(time, _INSTANT)
            layout.pack(memory, self._last.results)
            layout.pack(memory, self._last.derivatives, "der({})")
        except (SimulationError, ArithmeticError, ValueError, TypeError) as error:
            raise self._named(error, time) from None

    def check_bounds(self, time: float) -> None:
        try:
            for kind in ("input", "state"):
                self.layout.require_bounds(self.memory, kind)
        except SimulationError as error:
            raise self._named(error, time) from None

    @property
    def due(self) -> bool:
        """Whether the last evaluation found an event to fire."""
        return any(event.armed and event.distance >= 0 for event in self._last.events)

    def fire(self) -> bool:
        """Apply the first event that is due, if any."""
        for event in self._last.events:
            if event.armed and event.distance >= 0:
                self.layout.pack(self.memory, event.changes)
                return True
        return False


class CoupledSystem:
    """y holds every state, then the integral of every flow."""

    def __init__(self, machine: Machine) -> None:
        self.units: dict[str, FloatUnit] = {}
        twins: dict[Path, FloatUnit] = {}
        for name, loaded in machine.units.items():
            self.units[name] = twins[loaded.archive] = FloatUnit(
                loaded, bool(machine.schedule.names), twins.get(loaded.archive)
            )
        self._laws, self._taps = machine.schedule.laws, {unit: [] for unit in self.units.values()}  # type: ignore[var-annotated]
        for law, name in enumerate(machine.schedule.names):
            if "." in name:
                unit, index = self._place(name)
                self._taps[unit].append((law, index))
        self._scheduled_values = np.zeros(len(machine.schedule.names))
        self.enter(-math.inf, math.inf)
        self._links: dict[FloatUnit, list[tuple[int, FloatUnit, int]]] = {unit: [] for unit in self.units.values()}
        for target, source in machine.wiring.sources.items():
            (into, i), (out, j) = self._place(target), self._place(source)
            self._links[into].append((i, out, j))
        self._schedule = self._scheduled([self.units[name] for name in reversed(machine.wiring.order)])
        scalars = [(unit, scalar) for unit in self.units.values() for scalar in unit.layout.scalars]
        self._states = [(unit.memory, s.index) for unit, s in scalars if s.kind == "state"]
        self._rates = [
            (unit.memory, s.index) for kind in ("derivative", "flow") for unit, s in scalars if s.kind == kind
        ]
        self._outputs = [(unit.memory, index) for unit in self.units.values() for index in unit.outputs]
        self.nominals = np.array([s.variable.nominal or 1.0 for _, s in scalars if s.kind == "state"], float)
        self.flow_columns = [machine.columns[f"{unit.name}.{s.name}"] for unit, s in scalars if s.kind == "flow"]
        self._groups = self._grouped(scalars)
        watching = [number for number, unit in enumerate(self._schedule, 1) if unit.has_events]
        self._up_to_events = self._schedule[: max(watching, default=0)]

    def _place(self, name: str) -> tuple[FloatUnit, int]:
        unit, _, variable = name.partition(".")
        return self.units[unit], self.units[unit].index[variable]

    def _scheduled(self, waiting: list[FloatUnit]) -> list[FloatUnit]:
        """An order of evaluations that settles every signal. A volume comes twice: to publish, and to book."""
        wanted = {(out, j) for links in self._links.values() for _, out, j in links}
        unknown = {(out, j) for out, j in wanted if j in out.dependencies}
        schedule = []

        def open_inputs(unit: FloatUnit) -> set[int]:
            return {i for i, out, j in self._links[unit] if (out, j) in unknown}

        def would_give(unit: FloatUnit) -> set[tuple[FloatUnit, int]]:
            return {(out, j) for out, j in unknown if out is unit and not unit.dependencies[j] & open_inputs(unit)}

        while waiting:
            ready = next((unit for unit in waiting if not open_inputs(unit)), None)
            unit = ready or max(waiting, key=lambda unit: len(would_give(unit)))
            if not ready and not would_give(unit):
                members = ", ".join(sorted({out.name for out, _ in unknown}))
                raise InputError(
                    f"The outputs of {members} form an algebraic loop, which the reference target cannot solve."
                )
            unknown -= would_give(unit)
            schedule.append(unit)
            if ready:
                waiting.remove(ready)
        return schedule

    def _grouped(self, scalars: list[tuple[FloatUnit, Scalar]]) -> list[dict[int, list[int]]]:
        """Groups of states that share no rate, so that one evaluation gives all their slopes: each with its rates."""
        states = {(unit, s.index): i for i, (unit, s) in enumerate(pair for pair in scalars if pair[1].kind == "state")}
        sources = {(unit, i): (out, j) for unit, links in self._links.items() for i, out, j in links}

        @cache
        def behind(unit: FloatUnit, index: int) -> set[int]:
            if (unit, index) in states:
                return {states[unit, index]}
            if (unit, index) in sources:
                return behind(*sources[unit, index])
            return set().union(*(behind(unit, i) for i in unit.dependencies.get(index, ())))

        for unit in self._schedule:  # in this order the recursion stays shallow
            for _, out, j in self._links[unit]:
                behind(out, j)
        rates = [(unit, s) for kind in ("derivative", "flow") for unit, s in scalars if s.kind == kind]
        needs = [behind(unit, s.index) for unit, s in rates]
        used = set().union(*needs)
        moves: dict[int, list[int]] = {state: [] for state in sorted(used)}
        for row, (_, scalar) in enumerate(rates):
            # Newton's method needs no slopes of a tally that nothing reads, and they would keep its states apart.
            if row in used or scalar.kind == "flow" or scalar.variable.holds or len(needs[row]) <= _TALLY:
                for state in needs[row]:
                    moves[state].append(row)
        groups: list[tuple[set[int], dict[int, list[int]]]] = []
        for state, rows in moves.items():
            group = next((group for group in groups if group[0].isdisjoint(rows)), None)
            if group is None:
                groups.append(group := (set(), {}))
            group[0].update(rows)
            group[1][state] = rows
        return [members for _, members in groups]

    def enter(self, begin: float, end: float, held: np.ndarray | None = None) -> None:
        """Go on to a stretch of time within which no law jumps. `held` has the scheduled variables' values so far."""
        self._stretch = begin, math.nextafter(end, -math.inf)
        self._held = self._scheduled_values.copy() if held is None else held

    def states(self) -> list[float]:
        return [memory[index] for memory, index in self._states]

    def row(self) -> np.ndarray:
        """The outputs of the last evaluation."""
        return np.array([memory[index] for memory, index in self._outputs] + self._scheduled_values.tolist())

    def _evaluate(self, schedule: list[FloatUnit], time: float, y: np.ndarray) -> None:
        for (memory, index), value in zip(self._states, y.tolist(), strict=False):
            memory[index] = value
        if len(values := self._scheduled_values):
            kept, gain, offset = self._laws(np.clip([time], *self._stretch))[0].T
            unconnected = kept * self._held + offset
            values[gain == 0] = unconnected[gain == 0]
        for unit in schedule:
            for i, out, j in self._links[unit]:
                unit.memory[i] = out.memory[j]
            for law, i in self._taps[unit]:
                values[law] = unit.memory[i] = float(gain[law] * unit.memory[i] + unconnected[law])
            unit.evaluate(time)

    def rates(self, time: float, y: np.ndarray) -> np.ndarray:
        """dy/dt."""
        self._evaluate(self._schedule, time, y)
        rates = np.array([memory[index] for memory, index in self._rates])
        if not np.isfinite(rates).all():
            unit, scalar = next(
                (unit, s)
                for unit in self.units.values()
                for s in unit.layout.scalars
                if not math.isfinite(unit.memory[s.index])
            )
            raise SimulationError(
                f"{unit.name} at t = {time:.9g} s: {scalar.name} = {unit.memory[scalar.index]} is not finite."
            )
        return rates

    def jacobian(self, time: float, y: np.ndarray) -> np.ndarray:
        """Forward differences in the states. Nothing depends on the integrals."""
        base, jacobian = self.rates(time, y), np.zeros((len(y), len(y)))
        for group in self._groups:
            moved, states = y.copy(), list(group)
            moved[states] += 1e-8 * np.maximum(abs(y[states]), self.nominals[states])
            change = self.rates(time, moved) - base
            for state, rows in group.items():
                jacobian[rows, state] = change[rows] / (moved[state] - y[state])
        return jacobian

    def due(self, time: float, y: np.ndarray) -> bool:
        """Whether any event has to fire at this point."""
        self._evaluate(self._up_to_events, time, y)
        return any(unit.due for unit in self.units.values())

    def fire(self, time: float, y: np.ndarray) -> np.ndarray:
        """y after all events at this point."""
        for _ in range(EVENTS_AT_ONCE):
            if not self.due(time, y):
                return y
            next(unit for unit in self.units.values() if unit.due).fire()
            y = np.concatenate([self.states(), y[len(self._states) :]])
        raise SimulationError(f"At t = {time:.9g} s, {ENDLESS_EVENTS}.")
