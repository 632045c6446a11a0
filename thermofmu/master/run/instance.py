"""An instance of an FMU in a run. The loops call one of our own units straight, by its driver's fast path."""

import ctypes
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ...model.errors import InputError, SimulationError
from ..assembly.machine import LoadedUnit
from ..fmi.drivers import OwnDriver
from ..fmi.interface import Signal


class Instance:
    """An instantiated FMU, in initialisation mode at first."""

    #: Whether the compiled loop can set and get by itself, as no value needs converting.
    plain = True

    def __init__(self, unit: LoadedUnit, tolerance: float | None) -> None:
        self.unit, self._problem = unit, ""
        try:
            self.driver = self._open(tolerance)
        except (InputError, SimulationError) as error:
            raise InputError(f"{unit.name}: {unit.archive} cannot be run here: {error}") from None

    def _open(self, tolerance: float | None) -> Any:
        driver = OwnDriver(self.unit.interface.fmu, self.unit.name)
        driver.begin({}, tolerance)
        return driver

    def failure(self, time: float) -> SimulationError:
        """The error for a call that has just failed. Our own units say themselves who they are, and when it was."""
        if self.plain and not self._problem:
            self._problem = self.driver.refusal()
        heading = f"{self.unit.name} at t = "
        named = self._problem.startswith(heading)
        return SimulationError(self._problem if named else f"{heading}{time:.9g} s: {self._problem}")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except SimulationError as error:
            self._problem = str(error)
            raise self.failure(0.0) from None

    def write(self, values: Mapping[str, float]) -> None:
        signals = self.unit.interface.signals
        with self._reporting():
            self.driver.write({name: int(value) if signals[name].boolean else value for name, value in values.items()})

    def read(self) -> list[float]:
        with self._reporting():
            return self.driver.read(tuple(signal.name for signal in self.unit.outputs))

    def end_initialisation(self) -> list[float]:
        """Returns the outputs, if they have been worked out only now."""
        with self._reporting():
            self.driver.end_initialisation()
        return []

    def saved(self) -> bytes:
        """The FMU's whole state."""
        self.unit.require_states()
        with self._reporting():
            return self.driver.saved()

    def restore(self, saved: bytes) -> None:
        self.unit.require_states()
        with self._reporting():
            self.driver.restore(saved)

    def stepping(self, begin: ctypes.c_double, length: float) -> Callable[[], int]:
        """A step from the time that `begin` will hold."""
        return self.driver.prepared("fmi2DoStep", begin, ctypes.c_double.from_param(length), 1)

    def address(self, function: str, signals: Sequence[Signal] = (), buffer: Any = None) -> int | None:
        """Where an FMI function is, for C to call it with these signals and this buffer."""
        return self.driver.address(function)

    def transfer(self, function: str, signals: Sequence[Signal], buffer: Any) -> Callable[[], int]:
        """A get or a set of these signals, straight into or out of `buffer`."""
        references = (ctypes.c_uint * len(signals))(*(signal.reference for signal in signals))
        values = (ctypes.c_char * buffer.nbytes).from_buffer(buffer)
        count = ctypes.c_size_t.from_param(len(signals))
        return self.driver.prepared(function, ctypes.byref(references), count, ctypes.byref(values))

    def close(self) -> None:
        self.driver.close()
