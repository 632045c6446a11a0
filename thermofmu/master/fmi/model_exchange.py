"""Steps an FMI 2.0 Model Exchange FMU with FMPy's CVode solver, as if it were one for co-simulation."""

import math
import struct
from collections.abc import Callable, Mapping
from ctypes import byref, c_double, c_int, c_size_t, c_void_p
from types import SimpleNamespace
from typing import Any

from fmpy import fmi2
from fmpy.sundials import CVodeSolver
from fmpy.sundials.libraries import sundials_cvode

from ...model.errors import SimulationError
from .drivers import DISCARD, Driver2

_TOLERANCE = 1e-7  # tighter than is usual, as the solver starts anew in every step
_MOST_EVENTS = 10_000  # in one step, and rounds of one event


class _Solver(CVodeSolver):
    """Tells CVode of a call that has failed: it then shortens its step after a discard, and gives up otherwise."""

    status, function = 0, ""

    def f(self, *arguments: Any) -> int:
        self.status = 0
        super().f(*arguments)
        return -1 if self.status > DISCARD else int(self.status == DISCARD)

    def g(self, *arguments: Any) -> int:
        self.status = 0
        super().g(*arguments)
        return int(self.status >= DISCARD)


class ModelExchange(Driver2):
    _running = False

    def begin(self, parameters: Mapping[str, Any], tolerance: float | None) -> None:
        self._tolerance, self._next_event = tolerance or _TOLERANCE, math.inf
        self._solver: Any = None
        super().begin(parameters, self._tolerance)

    def end_initialisation(self) -> None:
        super().end_initialisation()
        self._settle()
        self._running = True
        sizes = self.description.state_count, self.description.indicator_count
        if any(sizes):
            functions = "GetContinuousStates", "SetContinuousStates", "GetDerivatives", "GetEventIndicators"
            calls = map(self._for_solver, (*functions, "GetNominalsOfContinuousStates", "SetTime"))
            held = SimpleNamespace(apply=lambda time: None)
            self._solver = _Solver(*sizes, *calls, held, 0.0, relativeTolerance=self._tolerance, maxNumSteps=100_000)

    def write(self, values: Mapping[str, Any]) -> None:
        """Once time runs, a new value is a jump, which FMI allows only in event mode."""
        if not self._running:
            super().write(values)
        elif values:
            self._call("EnterEventMode")
            super().write(values)
            self._settle()

    def _for_solver(self, function: str) -> Callable[..., None]:
        """No exception can pass through CVode, so the solver keeps the status."""
        self._function(function)

        def call(first: Any, *count: int) -> None:
            if self._solver and self._solver.status > DISCARD:
                return
            status = self._try(function, *((first, c_size_t(*count)) if count else (c_double(first),)))
            if self._solver and status >= DISCARD:
                self._solver.status, self._solver.function = status, function

        return call

    def _settle(self) -> None:
        """From event mode to continuous time."""
        info = fmi2.fmi2EventInfo()
        for _ in range(_MOST_EVENTS):
            self._call("NewDiscreteStates", byref(info))
            if info.terminateSimulation:
                raise SimulationError("the FMU has asked to end the run.")
            if not info.newDiscreteStatesNeeded:
                self._next_event = info.nextEventTime if info.nextEventTimeDefined else math.inf
                return self._call("EnterContinuousTimeMode")
        raise SimulationError("the FMU's event iteration does not settle.")

    def step(self, time: float, length: float, changes: Mapping[str, Any], watched: tuple[str, ...]) -> list[Any]:
        end = time + length
        near = 1e-13 * max(end, length)
        self.write(changes)
        for _ in range(_MOST_EVENTS):
            crossed, time = self._integrate(time, min(end, max(self._next_event, time)), near)
            asks, ends = c_int(), c_int()
            self._call("CompletedIntegratorStep", 1, byref(asks), byref(ends))
            if ends.value:
                raise SimulationError(f"the FMU has asked to end the run at t = {time:.9g} s.")
            if crossed or asks.value or time >= self._next_event - near:
                self._call(
                    "SetTime", c_double(max(time, self._next_event) if time >= self._next_event - near else time)
                )
                self._call("EnterEventMode")
                self._settle()
            if time >= end - near:
                return self.read(watched)
        raise SimulationError(f"the FMU has had {_MOST_EVENTS} events in one step, and seems to chatter.")

    def _integrate(self, time: float, end: float, near: float) -> tuple[bool, float]:
        """Up to `end` or an event. The solver keeps no history, so a resumed run has the same numbers."""
        solver, crossed = self._solver, False
        if solver and end - time > near:
            solver.reset(time)
            sundials_cvode.CVodeSetStopTime(c_void_p(solver.cvode_mem), c_double(end))
            try:
                _, roots, end = solver.step(time, end)
            except RuntimeError as error:
                self._check(solver.function, solver.status)
                raise SimulationError(f"the solver has failed. {error}") from None
            crossed = bool(roots.any())
        self._call("SetTime", c_double(end))
        return crossed, end

    def saved(self) -> bytes:
        return struct.pack("<d", self._next_event) + super().saved()

    def restore(self, saved: bytes) -> None:
        (self._next_event,) = struct.unpack_from("<d", saved)
        super().restore(saved[8:])
