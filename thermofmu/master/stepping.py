"""The co-simulation loop: fixed steps, one unit after another, with no iteration and no rollback."""

import ctypes
from collections.abc import Iterator

import numpy as np

from ..model.errors import SimulationError
from .exchange import exchange
from .initialisation import initialise
from .instance import WARNING, Instance
from .machine import Machine
from .rows import Block

_BLOCK_VALUES = 100_000


class CoSimulation:
    """Steps a machine's FMUs. All outputs live in one array, the bus, which the FMUs write into directly."""

    exchanges = True

    def __init__(self, machine: Machine) -> None:
        self._machine, self._stopping = machine, False
        self._instances: dict[str, Instance] = {}
        self._bus = np.zeros(len(machine.columns))
        self._time = ctypes.c_double(0.0)

    def initialise(self) -> np.ndarray:
        for name in self._machine.wiring.order:
            self._instances[name] = Instance(self._machine.parts[name], self._machine.scenario.tolerance)
        self._bus[:] = initialise(self._machine, self._instances)
        for part in self._machine.starting_order():
            part.check_formulas()
            self._instances[part.name].end_initialisation()
        return self._bus.copy()

    def stop(self) -> None:
        self._stopping = True

    def close(self) -> None:
        while self._instances:
            self._instances.popitem()[1].close()

    def blocks(self) -> Iterator[Block]:
        machine, bus, time = self._machine, self._bus.data, self._time
        step, common, width = machine.scenario.step, machine.common_steps, len(self._bus)
        stride = max(round(machine.scenario.interval / step), 1)
        owners = {
            call: instance for instance in self._instances.values() for call in exchange(machine, instance, bus, time)
        }
        calls = tuple(owners)
        size = min(max(_BLOCK_VALUES // width, 1), 1000)
        size += -size % common
        rows, first = np.empty((size + 1, width)), 0
        flat = rows.ravel().data
        while first < machine.steps and not self._stopping:
            rows[0], done, failed = self._bus, 0, None
            for n in range(first, min(first + size, machine.steps)):
                time.value = n * step
                for call in calls:
                    if call() > WARNING:
                        failed = owners[call].failure(n * step)
                        break
                if failed:
                    break
                done += 1
                flat[done * width : (done + 1) * width] = bus
                if self._stopping:
                    break
            for row, column in np.argwhere(~np.isfinite(rows[: done + 1]))[:1]:
                name, done = list(machine.columns)[column], row - 1
                failed = SimulationError(
                    f"{name} = {rows[row, column]} at t = {(first + row) * step:.9g} s is not finite."
                )
            numbers = np.arange(first, first + done + 1)
            if done > 0:
                yield Block(numbers * step, rows[: done + 1], rows[: done + 1], numbers % stride == 0)
            if failed:
                raise failed
            first += done
