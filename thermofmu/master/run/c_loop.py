"""Steps compiled FMUs from C. Their equations take less time than Python needs to call them."""

import ctypes
from collections.abc import Sequence
from ctypes import POINTER, c_double, c_int, c_longlong, c_size_t, c_uint, c_void_p
from itertools import chain
from pathlib import Path
from time import perf_counter

import numpy as np

from ...export.toolchain import cached_library
from ..assembly.machine import Machine
from ..fmi.interface import Signal
from .instance import Instance
from .python_loop import Steps, averages, connected_inputs, taps

LOOP_SOURCE = Path(__file__).with_name("loop.c")
_PATIENCE = 0.02  # seconds of work between two chances for Ctrl-C


class _Group(ctypes.Structure):
    _fields_ = (
        ("call", c_void_p),
        ("count", c_size_t),
        ("references", POINTER(c_uint)),
        ("columns", POINTER(c_int)),
        ("values", c_void_p),
    )


class _Unit(ctypes.Structure):
    _fields_ = (
        ("component", c_void_p),
        ("do_step", c_void_p),
        *((name, _Group) for name in ("real_inputs", "boolean_inputs", "real_outputs", "boolean_outputs")),
        ("taps", POINTER(c_int)),
        ("tap_count", c_int),
        ("every", c_int),
        ("averaged", POINTER(c_int)),
        ("sums", POINTER(c_double)),
    )


class CompiledLoop:
    """Gives the same numbers as `python_loop.Loop`. It calls back into Python for the instances that need that."""

    def __init__(self, machine: Machine, instances: Sequence[Instance], bus: np.ndarray) -> None:
        self._machine, self._instances, self._bus = machine, instances, bus
        self._buffers: list[np.ndarray] = []
        self._units = (_Unit * len(instances))(*map(self._unit, instances))
        self._take_steps = ctypes.CDLL(str(cached_library(LOOP_SOURCE))).take_steps
        self._take_steps.argtypes = (*(c_void_p, c_int) * 3, c_void_p, c_longlong, c_int, c_double, c_void_p)
        self._batch = 1

    def _unit(self, instance: Instance) -> _Unit:
        machine, unit = self._machine, instance.unit
        sources = connected_inputs(machine, unit)
        inputs = {signal: machine.columns[source] for signal, source in sources.items()}
        outputs = {signal: machine.columns[f"{unit.name}.{signal.name}"] for signal in unit.outputs}
        averaged = [averages(machine, signal, source) for signal, source in sources.items() if not signal.boolean]
        own = taps(machine, unit)
        return _Unit(
            instance.driver.component if instance.plain else None,
            instance.address("fmi2DoStep"),
            self._group(instance, "fmi2SetReal", inputs),
            self._group(instance, "fmi2SetBoolean", inputs),
            self._group(instance, "fmi2GetReal", outputs),
            self._group(instance, "fmi2GetBoolean", outputs),
            (c_int * (3 * len(own)))(*chain(*own)),
            len(own),
            unit.entry.every,
            (c_int * len(averaged))(*averaged),
            (c_double * len(averaged))(),
        )

    def _group(self, instance: Instance, function: str, places: dict[Signal, int]) -> _Group:
        boolean = function.endswith("Boolean")
        signals = [signal for signal in places if signal.boolean == boolean]
        order = [column for signal, column in places.items() if signal.boolean == boolean]
        if function == "fmi2GetReal":
            values = self._bus[min(order, default=0) :]
        else:
            values = np.full(len(order), -1, c_int if boolean else c_double)  # so the first step sets every switch
        self._buffers.append(values)
        count = len(signals)
        return _Group(
            instance.address(function, signals, values.data),
            count,
            (c_uint * count)(*(signal.reference for signal in signals)),
            (c_int * count)(*order),
            values.ctypes.data,
        )

    def advance(self, first: int, rows: np.ndarray, laws: np.ndarray) -> Steps:
        count, step, failed, began = min(len(rows), self._batch), self._machine.scenario.step, c_int(), perf_counter()
        arrays = (self._units, len(self._units), self._bus.ctypes.data, len(self._bus), laws.ctypes.data, laws.shape[1])
        done = self._take_steps(*arrays, rows.ctypes.data, first, count, step, ctypes.byref(failed))
        self._batch = max(min(int(count * _PATIENCE / (perf_counter() - began + 1e-9)), 8 * self._batch, 1 << 20), 1)
        return Steps(done, self._instances[failed.value].failure((first + done) * step) if done < count else None)
