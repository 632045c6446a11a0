"""Runs one instance of a unit on its state vector. This is all of the solver that a Python FMU executes."""

import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..model.binding import Binding
from ..model.errors import SimulationError
from ..model.loading import explain, load_unit
from .layout import EVENT, FAILED, Layout

EVENTS_AT_ONCE = 100
ENDLESS_EVENTS = "events keep firing with no time passing: each event must end the condition that fires it"
_ATTEMPTS = 20_000  # to cover the plan's `least_progress`: far beyond any sound unit, and reached within seconds


class Driver(ABC):
    """`memory` is the instance's whole state; `plan` is what `export` stored about the unit."""

    def __init__(self, plan: dict[str, Any]) -> None:
        self.plan, self.memory = plan, array("d", plan["defaults"])
        self._time, self._step = plan["slots"]["time"], plan["slots"]["step"]

    @abstractmethod
    def initialise(self) -> None:
        """Compute the start values and the outputs, from the parameters and inputs as they are now."""

    @abstractmethod
    def step(self, time: float, step: float) -> None:
        """Advance from `time` by `step`."""

    def close(self) -> None:  # noqa: B027 - most units hold nothing
        """Let go of whatever the unit holds outside its memory."""

    @property
    def now(self) -> float:
        """The time that the instance has reached."""
        return self.memory[self._time] + self.memory[self.plan["slots"]["elapsed"]]

    def _require_finite(self, *kinds: str) -> None:
        for scalar in self.plan["scalars"]:
            if scalar["kind"] in kinds and not math.isfinite(self.memory[scalar["index"]]):
                raise SimulationError(f"{scalar['name']} = {self.memory[scalar['index']]} is not finite")


class TracedDriver(Driver):
    """Loops over the functions of a `Kernel`."""

    def __init__(self, plan: dict[str, Any], functions: dict[str, Any]) -> None:
        super().__init__(plan)
        self._functions, self._buffers = functions, []  # type: ignore[var-annotated]
        self._written = memoryview(self.memory)[plan["written"] :]
        self._result = memoryview(array("d", self._written))
        self._status = plan["slots"]["status"]
        self._start, self._observe, self._advance, self._fire = map(self._bind, ("start", "observe", "advance", "fire"))

    def _bind(self, name: str) -> Callable[[], None]:
        buffer, evaluate = self._functions[name].buffer()
        buffer.set_arg(0, memoryview(self.memory))
        buffer.set_res(0, self._result)
        self._buffers.append(buffer)  # `evaluate` does not keep it alive
        return evaluate

    def _call(self, function: Callable[[], None]) -> float:
        function()
        self._written[:] = self._result
        return self.memory[self._status]

    def initialise(self) -> None:
        started = self._call(self._start) != FAILED
        for _ in range(EVENTS_AT_ONCE):
            status = self._call(self._observe)
            if status == FAILED or not started:
                raise self._failed_check(starting=True) or SimulationError("a start value is not finite")
            if status != EVENT:
                return
            self._call(self._fire)
        raise SimulationError(ENDLESS_EVENTS)

    def step(self, time: float, step: float) -> None:
        memory = self.memory
        memory[self._time], memory[self._step] = time, step
        self._advance()
        self._written[:] = self._result
        if memory[self._status]:  # most steps end at the first attempt
            self._finish()

    def _finish(self) -> None:
        status, events, last_event = self.memory[self._status], 0, math.nan
        attempts, milestone = 0, self.now
        while status:
            if status == FAILED:
                raise self._failed_check(starting=False) or self._stuck("cannot meet its tolerance at any step size")
            if status == EVENT:
                events, last_event = (events + 1 if self.now == last_event else 1), self.now
                if events > EVENTS_AT_ONCE:
                    raise SimulationError(ENDLESS_EVENTS)
                self._call(self._fire)
            attempts += 1
            if attempts > _ATTEMPTS and self.now - milestone >= self.plan["least_progress"]:
                attempts, milestone = 0, self.now
            elif attempts > _ATTEMPTS and (failure := self._failed_check(starting=False)):
                raise failure  # a slow state can creep along its limit, with every other attempt crossing it
            elif attempts > _ATTEMPTS + 100:
                raise self._stuck("makes no headway")
            status = self._call(self._advance)

    def _failed_check(self, starting: bool) -> SimulationError | None:
        self._require_finite("parameter", "input")
        found = iter(self._functions["diagnose"](list(self.memory)).nonzeros())
        for number, (message, count) in enumerate(self.plan["messages"]):
            holds, *values = (next(found) for _ in range(count + 1))
            if not holds and (starting or number >= self.plan["start_checks"]):
                return SimulationError(message.format(*values))
        return None

    def _stuck(self, how: str) -> SimulationError:
        return SimulationError(f"the solver {how}: {self._fastest()}. Smooth any jump in the equations")

    def _fastest(self) -> str:
        """Names the state that is likeliest to be at fault."""
        scalars, memory = self.plan["scalars"], self.memory
        states, rates = ([s for s in scalars if s["kind"] == kind] for kind in ("state", "derivative"))
        if not states:
            return "its flows or events change too fast"
        state, rate = max(
            zip(states, rates, strict=True),
            key=lambda pair: abs(memory[pair[1]["index"]]) / max(abs(memory[pair[0]["index"]]), pair[0]["nominal"]),
        )
        return f"{state['name']} = {memory[state['index']]:.6g} changes at {memory[rate['index']]:.6g} per second"


class ScriptedDriver(Driver):
    """Calls the `step` method of a unit written in plain Python."""

    def __init__(self, plan: dict[str, Any], source: Path) -> None:
        super().__init__(plan)
        self._source, self._unit = source, load_unit(source)(**plan["structure"])
        self._layout, self._binding = Layout(self._unit), Binding(self._unit)
        self._given = self._layout.names("parameter", "input")

    def initialise(self) -> None:
        self._run(0.0, starting=True)

    def step(self, time: float, step: float) -> None:
        self.memory[self._time] = time
        self._run(step, starting=False)

    def close(self) -> None:
        if leave := getattr(self._unit, "__exit__", None):
            leave(None, None, None)

    def _run(self, dt: float, starting: bool) -> None:
        layout, binding, time = self._layout, self._binding, self.memory[self._time]
        self._require_finite("parameter", "input")
        try:
            layout.require_bounds(self.memory, "input")
            binding.assign(layout.unpack(self.memory, self._given))
            if starting:
                layout.pack(self.memory, binding.start(time))
            binding.assign(layout.unpack(self.memory, binding.stored))
            binding.forget(binding.results)
            self._unit.time, self._unit.elapsed = time, 0.0
            self._unit.step(dt)
            layout.pack(self.memory, binding.read(binding.stored + binding.results, "step"))
            layout.require_bounds(self.memory, "state")
        except Exception as error:
            raise SimulationError(explain(error, self._source, shown=self._source.name)) from error
        self._require_finite("state", "discrete", "output", "flow")
