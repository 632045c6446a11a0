"""The co-simulation loop: fixed steps, one unit after another, with no iteration and no rollback."""

import ctypes
from collections.abc import Callable, Iterator

import numpy as np

from ..model.errors import SimulationError
from .initialisation import initialise
from .instance import WARNING, Instance
from .interface import Signal
from .machine import Machine
from .rows import Block

Call = Callable[[], int]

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
        machine, bus, time = self._machine, self._bus, self._time
        step, common = machine.scenario.step, machine.common_steps
        stride = max(round(machine.scenario.interval / step), 1)
        owners = {call: instance for instance in self._instances.values() for call in self._calls(instance)}
        calls = tuple(owners)
        size = min(max(_BLOCK_VALUES // len(bus), 1), 1000)
        size += -size % common
        rows, first = np.empty((size + 1, len(bus))), 0
        while first < machine.steps and not self._stopping:
            rows[0], done, failed = bus, 0, None
            for n in range(first, min(first + size, machine.steps)):
                time.value = n * step
                for call in calls:
                    if call() > WARNING:
                        failed = owners[call].failure(n * step)
                        break
                if failed:
                    break
                done += 1
                rows[done] = bus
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

    def _calls(self, instance: Instance) -> list[Call]:
        """All that one base step does for this unit."""
        machine, part, bus = self._machine, instance.part, self._bus
        sources = {
            signal: machine.columns[source]
            for name, signal in part.interface.having("input").items()
            if (source := machine.wiring.sources.get(f"{part.name}.{name}"))
        }
        reals = {signal: column for signal, column in sources.items() if not signal.boolean}
        columns, inputs = np.array(list(reals.values()), int), np.empty(len(reals))
        every = part.member.every
        begin = self._time if every == 1 else ctypes.c_double(0.0)
        length = ctypes.c_double(every * machine.scenario.step)
        put = instance.transfer("fmi2SetReal", list(reals), inputs)
        rest = [
            *(_set_on_change(instance, signal, bus, column) for signal, column in sources.items() if signal.boolean),
            instance.prepared("fmi2DoStep", begin, length, ctypes.c_int(1)),
            *self._gets(instance),
        ]
        if every > 1:
            flows = [
                signal.carries != "" or machine.signals[list(machine.columns)[i]].mean for signal, i in reals.items()
            ]
            return [_slowly([put, *rest], every, bus, columns, np.array(flows, bool), inputs, begin, length.value)]
        take = bus.take

        def gather_and_put() -> int:
            take(columns, None, inputs, "clip")
            return put()

        return [gather_and_put, *rest] if reals else rest

    def _gets(self, instance: Instance) -> list[Call]:
        part, gets = instance.part, []
        for boolean in (False, True):
            signals = [signal for signal in part.outputs if signal.boolean == boolean]
            if signals:
                first = self._machine.columns[f"{part.name}.{signals[0].name}"]
                place = self._bus[first : first + len(signals)]
                gets.append(
                    _get_booleans(instance, signals, place)
                    if boolean
                    else instance.transfer("fmi2GetReal", signals, place)
                )
        return gets


def _get_booleans(instance: Instance, signals: list[Signal], place: np.ndarray) -> Call:
    flags = np.zeros(len(signals), np.intc)
    get = instance.transfer("fmi2GetBoolean", signals, flags)

    def call() -> int:
        status = get()
        place[:] = flags
        return status

    return call


def _set_on_change(instance: Instance, signal: Signal, bus: np.ndarray, column: int) -> Call:
    flag = np.array([bus[column]], np.intc)
    put, wanted, present = instance.transfer("fmi2SetBoolean", [signal], flag), bus.data, flag.data

    def call() -> int:
        if wanted[column] == present[0]:
            return 0
        flag[0] = wanted[column]
        return put()

    return call


def _slowly(
    calls: list[Call],
    every: int,
    bus: np.ndarray,
    columns: np.ndarray,
    flows: np.ndarray,
    inputs: np.ndarray,
    begin: ctypes.c_double,
    length: float,
) -> Call:
    """A unit that steps at the end of every few base steps, on the means of the flows that reached it meanwhile."""
    sums, count = np.zeros(len(columns)), 0

    def call() -> int:
        nonlocal count
        count += 1
        sums[:] += bus[columns]
        if count % every:
            return 0
        inputs[:] = np.where(flows, sums / every, bus[columns])
        sums[:] = 0
        begin.value = (count // every - 1) * length
        return next((status for status in (each() for each in calls) if status > WARNING), 0)

    return call
