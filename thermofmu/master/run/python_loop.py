"""The FMI calls of one unit in one base step, planned before the loop.

Every output has its place on the bus, a vector of doubles that fmi2GetReal writes into directly. Memory views and
`struct` move the inputs, since a call of NumPy costs as much as a call of the FMU.
"""

import ctypes
import struct
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import SimulationError
from ..assembly.machine import LoadedUnit, Machine
from ..assembly.wiring import owner
from ..fmi.drivers import WARNING
from ..fmi.interface import Signal
from .instance import Instance

#: Returns an FMI status.
Call = Callable[[], int]
#: A memory view of doubles.
Doubles = Any


class Steps(NamedTuple):
    """How many base steps were taken whole, and why the next one was not."""

    done: int
    failure: SimulationError | None


class Tap(NamedTuple):
    """A variable of the schedule: the number of its law, its place on the bus, and that of its source."""

    law: int
    column: int
    source: int


def taps(machine: Machine, unit: LoadedUnit) -> list[Tap]:
    """Those to work out just before this unit steps. The first unit has the scenario's parameters too."""
    columns, sources, first = machine.columns, machine.wiring.sources, machine.wiring.order[0]
    return [
        Tap(law, columns[name], columns[sources.get(name, name)])
        for law, name in enumerate(machine.schedule.names)
        if (owner(name) if "." in name else first) == unit.name
    ]


class Loop:
    """Makes the calls of all units, in their order."""

    def __init__(self, machine: Machine, instances: Sequence[Instance], bus: np.ndarray) -> None:
        self._step, self._bus, self._time = machine.scenario.step, bus, ctypes.c_double(0.0)
        self._owners: dict[Call, Instance] = {}
        self._laws: list[list[float]] = []
        for instance in instances:
            if own := taps(machine, instance.unit):
                self._owners[partial(self._apply, own)] = instance
            self._owners |= dict.fromkeys(exchange(machine, instance, bus.data, self._time), instance)

    def _apply(self, own: list[Tap]) -> int:
        bus: Doubles = self._bus.data
        for law, column, source in own:
            kept, gain, offset = self._laws[law]
            bus[column] = kept * bus[column] + gain * bus[source] + offset
        return 0

    def advance(self, first: int, rows: np.ndarray, laws: np.ndarray) -> Steps:
        """Take one or more steps from number `first`, each with a row of `laws` and into one of `rows`."""
        self._time.value = first * self._step
        if laws.size:
            self._laws = laws[0].tolist()
        for call in self._owners:
            if call() > WARNING:
                return Steps(0, self._owners[call].failure(first * self._step))
        rows[0] = self._bus
        return _ONE_STEP


_ONE_STEP = Steps(1, None)


def connected_inputs(machine: Machine, unit: LoadedUnit) -> dict[Signal, str]:
    """What is set in each step, with the name of its value on the bus: its source's, or its own if it is scheduled."""
    given = {f"{unit.name}.{name}": signal for name, signal in unit.interface.having("input", "parameter").items()}
    sources = {name: name if name in machine.columns else machine.wiring.sources.get(name) for name in given}
    return {given[name]: source for name, source in sources.items() if source}


def averages(machine: Machine, signal: Signal, source: str) -> bool:
    """Whether a slow unit's input is the mean of what arrived since its last step, or only the latest."""
    return bool(signal.carries or machine.signals[source].mean)


def exchange(machine: Machine, instance: Instance, bus: Doubles, time: ctypes.c_double) -> list[Call]:
    """Set the inputs, step, and get the outputs. `time` will hold the start of each base step."""
    unit, every = instance.unit, instance.unit.entry.every
    sources = connected_inputs(machine, unit)
    reals = {signal: machine.columns[source] for signal, source in sources.items() if not signal.boolean}
    inputs: Doubles = memoryview(array("d", [0.0] * len(reals)))
    put = instance.transfer("fmi2SetReal", list(reals), inputs)
    begin, length = time if every == 1 else ctypes.c_double(0.0), every * machine.scenario.step
    rest = [
        *(_set_on_change(instance, signal, bus, machine.columns[s]) for signal, s in sources.items() if signal.boolean),
        instance.stepping(begin, length),
        *_gets(machine, instance, bus),
    ]
    if every == 1:
        return [_gather(bus, list(reals.values()), inputs, put), *rest] if reals else rest

    averaged = [averages(machine, signal, sources[signal]) for signal in reals]
    sums = [0.0] * len(reals)

    def slowly() -> int:
        """Step at the end of every few base steps, on the means of the flows that arrived meanwhile."""
        count = round(time.value / machine.scenario.step) + 1
        for i, column in enumerate(reals.values()):
            sums[i] += bus[column]
        if count % every:
            return 0
        for i, column in enumerate(reals.values()):
            inputs[i], sums[i] = sums[i] / every if averaged[i] else bus[column], 0.0
        begin.value = (count // every - 1) * length
        return next((status for status in (call() for call in (put, *rest)) if status > WARNING), 0)

    return [slowly]


def _gather(bus: Doubles, columns: Sequence[int], inputs: memoryview, put: Call) -> Call:
    pick = itemgetter(*columns) if len(columns) > 1 else itemgetter(slice(columns[0], columns[0] + 1))
    pack = struct.Struct(f"{len(columns)}d").pack_into

    def call() -> int:
        pack(inputs, 0, *pick(bus))
        return put()

    return call


def _set_on_change(instance: Instance, signal: Signal, bus: Doubles, column: int) -> Call:
    flag = memoryview(array("i", [-1]))  # so the first step sets it, whatever state the FMU was given
    put = instance.transfer("fmi2SetBoolean", [signal], flag)

    def call() -> int:
        if bus[column] == flag[0]:
            return 0
        flag[0] = int(bus[column])
        return put()

    return call


def _gets(machine: Machine, instance: Instance, bus: Doubles) -> list[Call]:
    unit = instance.unit
    reals, booleans = ([signal for signal in unit.outputs if signal.boolean == kind] for kind in (False, True))
    first = machine.columns[f"{unit.name}.{unit.outputs[0].name}"] if unit.outputs else 0
    flags = memoryview(array("i", [0] * len(booleans)))
    get_flags = instance.transfer("fmi2GetBoolean", booleans, flags)

    def get_booleans() -> int:
        status = get_flags()
        for column, flag in enumerate(flags, first + len(reals)):
            bus[column] = 1.0 if flag else 0.0
        return status

    get_reals = instance.transfer("fmi2GetReal", reals, bus[first : first + len(reals)])
    return [call for call, signals in ((get_reals, reals), (get_booleans, booleans)) if signals]
