"""An instance of one of our own FMUs under FMPy, with the calls of the stepping loop prepared once."""

import ctypes
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from fmpy import calloc, fmi2, free
from fmpy.fmi1 import FMICallException

from ...model.errors import InputError, SimulationError
from ..assembly.machine import LoadedUnit
from ..fmi.drivers import WARNING, resource_location
from ..fmi.interface import Signal

# The master reports a Python FMU's errors itself, so they must not reach stderr a second time.
logging.getLogger("thermofmu.fmu").addHandler(logging.NullHandler())


class Instance:
    """An instantiated FMU, in initialisation mode at first."""

    def __init__(self, unit: LoadedUnit, tolerance: float | None) -> None:
        self.unit, self._messages, self._broken, self._stepping = unit, [], False, False  # type: ignore[var-annotated]
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(self._log)
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        interface = unit.interface
        try:
            self.fmu = fmi2.FMU2Slave(
                guid=interface.guid,
                modelIdentifier=interface.identifier,
                unzipDirectory=str(interface.folder),
                instanceName=unit.name,
            )
            self._instantiate(callbacks)
        except Exception as error:  # FMPy raises plain Exceptions
            raise InputError(
                f"{unit.name}: {unit.archive} cannot be loaded here. {error} {' '.join(self._messages)}"
            ) from None
        with self._reporting():
            self.fmu.setupExperiment(tolerance, startTime=0.0)
            self.fmu.enterInitializationMode()

    def _instantiate(self, callbacks: Any) -> None:
        fmu, interface = self.fmu, self.unit.interface
        fmu.callbacks = callbacks
        texts = (text.encode() for text in (interface.guid, resource_location(interface.fmu)))
        fmu.component = fmu.fmi2Instantiate(
            self.unit.name.encode(), fmi2.fmi2CoSimulation, *texts, ctypes.byref(callbacks), False, True
        )
        if not fmu.component:
            raise RuntimeError("It could not be instantiated.")
        self.component = fmu.component

    def _log(self, environment: Any, name: bytes, status: int, category: bytes, message: bytes) -> None:
        if status > WARNING and len(self._messages) < 10:
            self._messages.append(message.decode(errors="replace").replace("%%", "%").replace("##", "#"))

    def failure(self, time: float) -> SimulationError:
        """The error for a call that has just failed: the FMU's own first message, if it gave one."""
        self._broken = True
        message = self._messages[0] if self._messages else "an FMI call failed, and the FMU gave no reason."
        named = message.startswith(f"{self.unit.name} at t = ")
        return SimulationError(message if named else f"{self.unit.name} at t = {time:.9g} s: {message}")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except FMICallException:
            raise self.failure(0.0) from None

    def write(self, values: Mapping[str, float]) -> None:
        signals = self.unit.interface.signals
        with self._reporting():
            for boolean, setter, convert in ((False, self.fmu.setReal, float), (True, self.fmu.setBoolean, int)):
                names = [name for name in values if signals[name].boolean == boolean]
                if names:
                    setter([signals[name].reference for name in names], [convert(values[name]) for name in names])

    def read(self) -> list[float]:
        values: list[float] = []
        with self._reporting():
            for boolean, getter in ((False, self.fmu.getReal), (True, self.fmu.getBoolean)):
                references = [signal.reference for signal in self.unit.outputs if signal.boolean == boolean]
                values += getter(references) if references else []
        return values

    def end_initialisation(self) -> None:
        with self._reporting():
            self.fmu.exitInitializationMode()
        self._stepping = True

    def saved(self) -> bytes:
        """The FMU's whole state."""
        self.unit.require_states()
        with self._reporting():
            state = self.fmu.getFMUstate()
            try:
                return self.fmu.serializeFMUstate(state)
            finally:
                self.fmu.freeFMUstate(state)

    def restore(self, saved: bytes) -> None:
        self.unit.require_states()
        with self._reporting():
            state = self.fmu.deSerializeFMUstate(saved)
            try:
                self.fmu.setFMUstate(state)
            finally:
                self.fmu.freeFMUstate(state)

    def prepared(self, function: str, *arguments: Any) -> Callable[[], int]:
        """An FMI function with its arguments bound. It skips FMPy's conversions, and keeps the interpreter's lock."""
        library = ctypes.PyDLL(self.fmu.dll._name, handle=self.fmu.dll._handle)
        return partial(library[function], ctypes.c_void_p.from_param(self.fmu.component), *arguments)

    def stepping(self, begin: ctypes.c_double, length: float) -> Callable[[], int]:
        """A step from the time that `begin` will hold."""
        return self.prepared("fmi2DoStep", begin, ctypes.c_double.from_param(length), 1)

    def address(self, function: str, signals: Sequence[Signal] = (), buffer: Any = None) -> int | None:
        """Where an FMI function is, for C to call it with these signals and this buffer."""
        return ctypes.cast(self.fmu.dll[function], ctypes.c_void_p).value

    def transfer(self, function: str, signals: Sequence[Signal], buffer: memoryview) -> Callable[[], int]:
        """A get or a set of these signals, straight into or out of `buffer`."""
        references = (ctypes.c_uint * len(signals))(*(signal.reference for signal in signals))
        values = (ctypes.c_char * buffer.nbytes).from_buffer(buffer)
        return self.prepared(
            function, ctypes.byref(references), ctypes.c_size_t.from_param(len(signals)), ctypes.byref(values)
        )

    def close(self) -> None:
        if self._stepping and not self._broken:
            with suppress(FMICallException):
                self.fmu.terminate()
        self.fmu.freeInstance()
