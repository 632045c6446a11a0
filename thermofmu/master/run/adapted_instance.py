"""An instance that is reached through Python: another tool's FMU, or any FMU in a child process."""

import ctypes
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...model.cache import digest
from ...model.errors import SimulationError
from ..assembly.machine import LoadedUnit
from ..fmi.drivers import ERROR, Driver2
from ..fmi.interface import Signal
from ..fmi.isolation import Isolated, open_driver
from ..swap.adaptation import Adaptation, raw
from .instance import Instance

_TRANSFER = ctypes.CFUNCTYPE(ctypes.c_int)  # the arguments are known beforehand, so they are not looked at
_STEP = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)
_UNDEFINED = (SimulationError, ArithmeticError, ValueError)


class AdaptedInstance(Instance):
    """Sets and gets only touch `_values`; a step passes all of them in one call."""

    def __init__(self, unit: LoadedUnit, tolerance: float | None, limit: float | None) -> None:
        """With a time limit, it runs in a child process. So does one that can be there only once in a process."""
        self._fmu, self._tolerance = unit.interface.fmu, tolerance
        self._limit = math.inf if limit is None and self._fmu.once else limit
        super().__init__(unit, tolerance)
        self._plan = plan = unit.adaptation or Adaptation.plain(unit.interface)
        variables = self._fmu.variables
        self._values: dict[str, Any] = {raw(name): variable.start or 0.0 for name, variable in variables.items()}
        self._values |= {name: signal.start or 0.0 for name, signal in plan.interface.signals.items()} | unit.starts
        self._watched, self._watched_keys = tuple(plan.watched), [raw(name) for name in plan.watched]
        self._feeds = [(name, raw(name), feed) for name, feed in plan.feeds.items()]
        self._live = [feed for feed in self._feeds if variables[feed[0]].variability != "fixed"]
        self._means = [signal.name for signal in unit.outputs if signal.mean]
        self._mark = b"" if self._fmu.own else digest(self._fmu.guid).encode()
        self._begun, self._callbacks = False, list[object]()
        whole = any(s.whole and (s.changeable or s.causality == "output") for s in plan.interface.signals.values())
        converts = plan.mapped or unit.conversions or whole or plan.substeps > 1
        self.plain = type(self.driver) is Driver2 and not converts

    def _open(self, tolerance: float | None) -> Any:
        """Initialisation waits for the first `write`, which brings the parameters."""
        folder, name = self._fmu.folder, self.unit.name
        return open_driver(folder, name) if self._limit is None else Isolated(folder, name, self._limit)

    def _changes(self, feeds: Iterable[tuple[str, str, Callable[..., float]]]) -> dict[str, Any]:
        values, changes = self._values, {}
        for name, key, feed in feeds:
            try:
                value = feed(values)
            except _UNDEFINED as error:
                raise SimulationError(f"the map cannot work out {name}: {error}.") from None
            if value != values[key]:
                if not math.isfinite(value):
                    raise SimulationError(f"{name} = {value} is not finite.")
                changes[name] = values[key] = value
        return changes

    def _take(self, answer: list[Any], strict: bool = True) -> None:
        values = self._values
        values.update(zip(self._watched_keys, answer, strict=True))
        for name, result in self._plan.results.items():
            try:
                values[name] = value = result(values)
            except _UNDEFINED as error:
                values[name] = math.nan
                if strict:
                    raise SimulationError(f"the map cannot work out {name}: {error}.") from None
            if strict and not math.isfinite(value):
                raise SimulationError(f"{name} = {value} is not finite.")

    def write(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            gain, offset = self.unit.conversions.get(name, (1.0, 0.0))
            self._values[name] = gain * value + offset
        changes: dict[str, Any] = {}
        for feed in self._feeds:
            with suppress(SimulationError):  # the other inputs may be yet to come
                changes |= self._changes([feed])
        with self._reporting():
            if not self._begun:
                variables, self._begun = self._fmu.variables, True
                changes |= self._plan.texts | self.unit.texts
                first = {name: changes.pop(name) for name in list(changes) if variables[name].causality == "parameter"}
                self.driver.begin(first, self._tolerance)
                # An FMU may not itself hold the start values that its description gives.
                inputs = (name for name in self._plan.feeds if variables[name].causality == "input")
                changes |= {name: self._values[raw(name)] for name in inputs}
            self.driver.write(changes)

    def read(self, strict: bool = False) -> list[float]:
        with self._reporting():
            self._take(self.driver.read(self._watched), strict)
        return [float(self._values[signal.name]) for signal in self.unit.outputs]

    def end_initialisation(self) -> list[float]:
        """Some FMUs work out their outputs only now."""
        with self._reporting():
            self.driver.write(self._changes(self._feeds))
            self.driver.end_initialisation()
        return self.read(strict=True)

    def saved(self) -> bytes:
        return self._mark + super().saved()

    def restore(self, saved: bytes) -> None:
        self.unit.require_states()
        if not saved.startswith(self._mark):
            raise SimulationError(f"{self.unit.name} was another FMU then.")
        super().restore(saved.removeprefix(self._mark))
        self._values |= {key: math.nan for _, key, _ in self._live}  # so the first step sets them all

    def _step(self, time: float, length: float) -> int:
        """No exception can pass through the compiled loop, so each becomes a status."""
        count, values = self._plan.substeps, self._values
        try:
            changes, sums = self._changes(self._live), [0.0] * len(self._means)
            for i in range(count):
                self._take(self.driver.step(time + i * length / count, length / count, changes, self._watched))
                if count > 1:
                    changes, sums = {}, [total + values[name] for total, name in zip(sums, self._means, strict=True)]
            if count > 1:
                values.update((name, total / count) for name, total in zip(self._means, sums, strict=True))
        except BaseException as error:
            return self._failed(error)
        return 0

    def _step_alone(self, component: int, time: float, length: float) -> int:
        try:
            self.driver.advance(time, length)
        except BaseException as error:
            return self._failed(error)
        return 0

    def _failed(self, error: BaseException) -> int:
        self._problem = "Ctrl-C came inside its step." if isinstance(error, KeyboardInterrupt) else str(error)
        return ERROR

    def stepping(self, begin: ctypes.c_double, length: float) -> Callable[[], int]:
        return lambda: self._step(begin.value, length)

    def transfer(self, function: str, signals: Sequence[Signal], buffer: Any) -> Callable[[], int]:
        values, names = self._values, [signal.name for signal in signals]
        converted = [(name, *self.unit.conversions[name]) for name in names if name in self.unit.conversions]
        kind = bool if function.endswith("Boolean") else float

        def put() -> int:
            values.update(zip(names, buffer, strict=False))
            for name, gain, offset in converted:
                values[name] = gain * values[name] + offset
            return 0

        def get() -> int:
            for i, name in enumerate(names):
                buffer[i] = kind(values[name])
            return 0

        return put if "Set" in function else get

    def address(self, function: str, signals: Sequence[Signal] = (), buffer: Any = None) -> int | None:
        if function == "fmi2DoStep":
            callback = _STEP(self._step_alone if self.plain else lambda component, *times: self._step(*times))
        elif self.plain:
            return self.driver.address(function) if signals else None
        else:
            callback = _TRANSFER(self.transfer(function, signals, buffer))
        self._callbacks.append(callback)
        return ctypes.cast(callback, ctypes.c_void_p).value

    def close(self) -> None:
        names = tuple(name for name, variable in self.unit.interface.texts.items() if not variable.settable)
        with suppress(SimulationError):
            if names and self._begun and not self._problem:
                self.unit.last_texts = dict(zip(names, self.driver.read(names), strict=True))
        super().close()
