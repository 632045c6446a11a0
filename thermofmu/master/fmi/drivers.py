"""The FMI calls, by the names of an FMU's variables and in their own units.

The calls go through ctypes, since FMPy's classes refuse a binary that lacks a function which no run needs.
"""

import ctypes
import logging
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from ctypes import byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import cache, lru_cache, partial
from typing import Any
from urllib.parse import unquote

from fmpy import calloc, fmi2, free

from ...model.errors import InputError, SimulationError
from .description import Description
from .libraries import load_library

WARNING, DISCARD, ERROR, FATAL = 1, 2, 3, 4
_STATUS = {DISCARD: "Discard", ERROR: "Error", FATAL: "Fatal", 5: "Pending"}
_MOST_HALVINGS = 10
_MOST_WARNINGS = 5
_C_TYPES: dict[str, Any] = {
    "Real": c_double, "Float64": c_double, "Float32": ctypes.c_float, "Integer": c_int, "String": c_char_p,
    **{f"{u.upper()}Int{n}": getattr(ctypes, f"c_{u}int{n}") for u in ("", "u") for n in (8, 16, 32, 64)},
}  # fmt: skip
_LOGGER = logging.getLogger("thermofmu.input")
# The master reports a Python FMU's errors itself, so they must not reach stderr a second time.
logging.getLogger("thermofmu.fmu").addHandler(logging.NullHandler())
#: Status and text of what FMUs have logged during the call under way. FMPy's proxy serves only one logger.
_heard: deque[tuple[int, str]] = deque(maxlen=20)


def _hear(status: int, message: bytes | None) -> None:
    if status >= WARNING:
        _heard.append((status, (message or b"").decode(errors="replace").strip()))


_LOG_2 = fmi2.fmi2CallbackLoggerTYPE(lambda environment, name, status, category, message: _hear(status, message))
_LOG_3 = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p, c_char_p)(
    lambda environment, status, category, message: _hear(status, message)
)


class Driver(ABC):
    """One instance. A call that fails raises SimulationError, with the FMU's own words."""

    _prefix = "fmi2"

    def __init__(self, description: Description, name: str) -> None:
        self.description, self._name, self._library = description, name, load_library(description)
        self._known: dict[str, Any] = {key: variable.start for key, variable in description.variables.items()}
        self._transfers, self._function = lru_cache(256)(self._plan), cache(self._find)
        self._worst = self._warnings = 0
        self._running, self._state = False, c_void_p()
        _heard.clear()
        self.component = c_void_p(self._instantiate())
        if not self.component:
            raise InputError(" ".join(["it could not be instantiated.", *self._said()]))

    def _said(self) -> list[str]:
        return [text for _, text in _heard]

    def _find(self, function: str) -> Any:
        try:
            return self._library[self._prefix + function]
        except AttributeError:
            raise SimulationError(f"its binary lacks the function {self._prefix}{function}.") from None

    def _try(self, function: str, *arguments: Any) -> int:
        return self._function(function)(self.component, *arguments)

    def _call(self, function: str, *arguments: Any) -> None:
        status = self._function(function)(self.component, *arguments)
        if status or _heard:
            self._check(function, status)

    def _check(self, function: str, status: int) -> None:
        said = list(dict.fromkeys(text for _, text in sorted(_heard, key=lambda entry: -entry[0])))
        _heard.clear()
        if not 0 <= status <= WARNING:
            self._worst = max(self._worst, status if status in _STATUS else FATAL)
            returned = f"{self._prefix}{function} returned {self._prefix}{_STATUS.get(status, status)}"
            raise SimulationError(f"{' '.join(said[:3])} ({returned})" if said else f"{returned}, and gave no reason.")
        for text in said[: max(_MOST_WARNINGS - self._warnings, 0)]:
            self._warnings += 1
            _LOGGER.warning("%s says: %s", self._name, text)

    def _plan(self, names: tuple[str, ...]) -> list[tuple[str, list[str], Any, tuple[Any, ...]]]:
        """For each type: its name in FMI's functions, the variables, their buffer, and the arguments of a call."""
        fmi3, by_type = self.description.fmi3, {}  # type: ignore[var-annotated]
        for variable in map(self.description.variables.__getitem__, names):
            kind = variable.type.replace("Enumeration", "Int64" if fmi3 else "Integer")
            by_type.setdefault(kind, {})[variable.elements] = variable.reference
        plan = []
        for kind, members in by_type.items():
            elements = [name for group in members for name in group]
            buffer = (_C_TYPES.get(kind, c_bool if fmi3 else c_int) * len(elements))()
            arguments = (ctypes.c_uint * len(members))(*members.values()), c_size_t(len(members)), buffer
            plan.append((kind, elements, buffer, (*arguments, c_size_t(len(elements))) if fmi3 else arguments))
        return plan

    def write(self, values: Mapping[str, Any]) -> None:
        known = self._known
        known.update(values)
        for kind, names, buffer, arguments in self._transfers(tuple(values)):
            if kind == "String":
                buffer[:] = [(known[name] or "").encode() for name in names]
            elif kind == "Real" or kind.startswith("Float"):
                buffer[:] = [known[name] or 0.0 for name in names]
            else:
                numbers = [bool(known[name]) if kind == "Boolean" else round(known[name] or 0) for name in names]
                buffer[:] = numbers
                if buffer[:] != numbers:
                    raise SimulationError(f"{', '.join(names)} = {numbers} does not fit an {kind}.")
            self._call("Set" + kind, *arguments)

    def read(self, names: tuple[str, ...]) -> list[Any]:
        found: dict[str, Any] = {}
        for kind, elements, buffer, arguments in self._transfers(names):
            self._call("Get" + kind, *arguments)
            values = buffer[:]
            if kind == "String":
                values = [(text or b"").decode(errors="replace") for text in values]
            found.update(zip(elements, map(bool, values) if kind == "Boolean" else values, strict=True))
        return [found[name] for name in names]

    def step(self, time: float, length: float, changes: Mapping[str, Any], watched: tuple[str, ...]) -> list[Any]:
        """Set, step and get."""
        if changes:
            self.write(changes)
        self.advance(time, length)
        return self.read(watched)

    def advance(self, time: float, length: float, halvings: int = 0) -> None:
        """FMI allows a discarded step to be taken again only from a saved state."""
        retries = self.description.rolls_back and self.description.varies_step and halvings < _MOST_HALVINGS
        if retries:
            self._forget_state()
            self._call(self._spelled("GetFMUstate"), byref(self._state))
        status, ends, reached = self._do_step(time, length)
        if ends:
            self._worst = max(self._worst, DISCARD)
            said = "".join(f" {text}" for text in self._said())
            raise SimulationError(f"the FMU has asked to end the run at t = {reached:.9g} s.{said}")
        if status == DISCARD and retries:
            _heard.clear()
            self._call(self._spelled("SetFMUstate"), self._state)
            self.advance(time, length / 2, halvings + 1)
            self.advance(time + length / 2, length / 2, halvings + 1)
        elif status == DISCARD:
            why = f"even at {length:.3g} s" if halvings else "and cannot go back to take a shorter one"
            _heard.append((FATAL, f"The FMU has discarded the step, {why}. Try a shorter --step."))
            self._check("DoStep", status)
        elif status or _heard:
            self._check("DoStep", status)

    def _spelled(self, function: str) -> str:
        return function.replace("state", "State").replace("DeS", "Des") if self.description.fmi3 else function

    def _forget_state(self) -> None:
        if self._state:
            self._call(self._spelled("FreeFMUstate"), byref(self._state))
            self._state = c_void_p()

    def saved(self) -> bytes:
        size = c_size_t()
        self._forget_state()
        self._call(self._spelled("GetFMUstate"), byref(self._state))
        self._call(self._spelled("SerializedFMUstateSize"), self._state, byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        self._call(self._spelled("SerializeFMUstate"), self._state, buffer, size)
        return buffer.raw

    def restore(self, saved: bytes) -> None:
        self._forget_state()
        self._call(self._spelled("DeSerializeFMUstate"), saved, c_size_t(len(saved)), byref(self._state))
        self._call(self._spelled("SetFMUstate"), self._state)

    def end_initialisation(self) -> None:
        self._call("ExitInitializationMode")
        self._running = True

    def close(self) -> None:
        with suppress(SimulationError):
            if self._worst < ERROR:
                self._forget_state()
                if self._running:
                    self._call("Terminate")
        with suppress(SimulationError):
            if self._worst < FATAL:  # after which FMI allows no call at all
                self._try("FreeInstance")

    def _creator(self, function: str) -> Any:
        creator = self._function(function)
        creator.restype = c_void_p
        return creator

    @abstractmethod
    def _instantiate(self) -> int | None: ...

    @abstractmethod
    def begin(self, parameters: Mapping[str, Any], tolerance: float | None) -> None:
        """Enter initialisation mode. The parameters go first, as some FMUs use them on entering it."""

    @abstractmethod
    def _do_step(self, time: float, length: float) -> tuple[int, bool, float]:
        """The status, whether the FMU asks to end the run, and the time that it has reached."""


class Driver2(Driver):
    """FMI 2.0."""

    def _instantiate(self) -> int | None:
        self._callbacks = callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        self._listen(callbacks)
        description = self.description
        guid, location = _encoded([description.guid, resource_location(description)])
        kind = int(not description.model_exchange)
        return self._creator("Instantiate")(self._name.encode(), kind, guid, location, byref(callbacks), 0, 1)

    def _listen(self, callbacks: Any) -> None:
        callbacks.logger = _LOG_2
        with suppress(ImportError, OSError):  # the proxy fills in a message's %g and %s, which ctypes cannot
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(byref(callbacks))

    def begin(self, parameters: Mapping[str, Any], tolerance: float | None) -> None:
        self._call("SetupExperiment", int(bool(tolerance)), c_double(tolerance or 0), c_double(0), 0, c_double(0))
        self.write(parameters)
        self._call("EnterInitializationMode")

    def address(self, function: str) -> int | None:
        """Where a function is, for C to call it."""
        return ctypes.cast(self._function(function.removeprefix("fmi2")), c_void_p).value

    def prepared(self, function: str, *arguments: Any) -> Callable[[], int]:
        """The fast path: a function with its arguments bound, which keeps the interpreter's lock and checks nothing."""
        library = ctypes.PyDLL(self._library._name, handle=self._library._handle)
        return partial(library[function], c_void_p.from_param(self.component.value), *arguments)

    def refusal(self) -> str:
        """Why a call by one of those two ways has failed."""
        self._worst = ERROR
        return " ".join(self._said()) or "an FMI call failed, and the FMU gave no reason."

    def _do_step(self, time: float, length: float) -> tuple[int, bool, float]:
        status = self._try("DoStep", c_double(time), c_double(length), 1)
        if status != DISCARD:
            return status, False, time
        ends, reached = c_int(), c_double(time)
        with suppress(SimulationError):
            self._try("GetBooleanStatus", fmi2.fmi2Terminated, byref(ends))
            self._try("GetRealStatus", fmi2.fmi2LastSuccessfulTime, byref(reached))
        return status, bool(ends.value), reached.value


class OwnDriver(Driver2):
    """One of thermofmu's units. Its first error says all, and each instance keeps its own, as threads need."""

    def _listen(self, callbacks: Any) -> None:
        self._errors: list[str] = []
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(self._log)

    def _log(self, environment: Any, name: bytes, status: int, category: bytes, message: bytes) -> None:
        if status > WARNING and not self._errors:
            self._errors.append(message.decode(errors="replace").replace("%%", "%").replace("##", "#"))

    def _said(self) -> list[str]:
        return self._errors

    def _check(self, function: str, status: int) -> None:
        if status > WARNING:
            raise SimulationError(self.refusal())

    def advance(self, time: float, length: float, halvings: int = 0) -> None:
        """It shortens its steps itself, so no state is saved."""
        self._call("DoStep", c_double(time), c_double(length), 1)

    def reset(self) -> None:
        self._call("Reset")
        self._running = False


class Driver3(Driver):
    """FMI 3.0 co-simulation, with no event mode and no early return."""

    _prefix = "fmi3"

    def _instantiate(self) -> int | None:
        texts = _encoded([self._name, self.description.guid, str(self.description.folder / "resources" / "_")[:-1]])
        flags = map(c_bool, (False, True, False, False))
        return self._creator("InstantiateCoSimulation")(*texts, *flags, None, c_size_t(0), None, _LOG_3, None)

    def begin(self, parameters: Mapping[str, Any], tolerance: float | None) -> None:
        self.write(parameters)
        times = c_double(0), c_bool(False), c_double(0)
        self._call("EnterInitializationMode", c_bool(bool(tolerance)), c_double(tolerance or 0), *times)

    def _do_step(self, time: float, length: float) -> tuple[int, bool, float]:
        event, ends, early, reached = c_bool(), c_bool(), c_bool(), c_double(time)
        answers: Sequence[Any] = event, ends, early, reached
        status = self._try("DoStep", c_double(time), c_double(length), c_bool(True), *map(byref, answers))
        return status, ends.value and status <= DISCARD, reached.value


def resource_location(description: Description) -> str:
    """PythonFMU decodes only spaces, and crashes on any other escape."""
    resources = description.folder / "resources"
    return unquote(resources.as_uri()) if (resources / "slavemodule.txt").is_file() else resources.as_uri()


def _encoded(texts: Iterable[str]) -> list[bytes]:
    return [text.encode(errors="surrogateescape") for text in texts]
