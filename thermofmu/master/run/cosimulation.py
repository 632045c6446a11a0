"""The co-simulation loop: fixed steps, one unit after another, with no iteration and no rollback."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from ...export.toolchain import has_compiler
from ...model.errors import InputError, SimulationError
from ..assembly.blame import refusal
from ..assembly.machine import LoadedUnit, Machine
from ..assembly.rows import Block, Columns
from ..system.initialisation import initialise
from .adapted_instance import AdaptedInstance
from .c_loop import CompiledLoop
from .instance import Instance
from .pacing import Pacer
from .python_loop import Loop, Steps

_BLOCK_VALUES = 100_000
_LONGER = 4  # or the work that each block brings would outweigh that of compiled units
_PACED_BLOCK = 0.25  # seconds on the clock


def start_values(machine: Machine) -> dict[str, float]:
    """Every variable of the machine at its start."""
    with closing(CoSimulation(machine)) as simulation:
        try:
            row = simulation.initialise()
        except SimulationError as error:
            raise InputError(refusal(machine, error)) from None
    return {name: float(value) for name, value in Columns(machine, row).items()}


class CoSimulation:
    """Steps a machine's FMUs. All outputs live in one array, the bus, which the FMUs write into directly."""

    exchanges = True

    def __init__(self, machine: Machine, pacer: Pacer | None = None, pause: int | None = None) -> None:
        """A block ends at each multiple of `pause` base steps, among other places."""
        self._machine, self._pacer, self._pause, self._stopping = machine, pacer, pause or machine.steps, False
        #: The number of base steps taken, and whether every unit has taken them.
        self.position, self.sound = 0, True
        self._instances: dict[str, Instance] = {}
        self._bus = np.zeros(len(machine.columns))

    def initialise(self) -> np.ndarray:
        for name in self._machine.wiring.order:
            self._instances[name] = self._instantiate(self._machine.units[name])
        self._bus[:] = initialise(self._machine, self._instances)
        for unit in self._machine.starting_order():
            unit.check_formulas()
            if outputs := self._instances[unit.name].end_initialisation():
                self._bus[[self._machine.columns[f"{unit.name}.{signal.name}"] for signal in unit.outputs]] = outputs
        return self._bus.copy()

    def _instantiate(self, unit: LoadedUnit) -> Instance:
        tolerance, limit = self._machine.scenario.tolerance, None if unit.source else self._machine.isolate
        adapted = unit.adaptation or unit.conversions or limit
        return AdaptedInstance(unit, tolerance, limit) if adapted else Instance(unit, tolerance)

    def stop(self) -> None:
        self._stopping = True

    def close(self) -> None:
        while self._instances:
            self._instances.popitem()[1].close()

    def states(self) -> dict[str, bytes]:
        """The state of each FMU."""
        return {name: instance.saved() for name, instance in self._instances.items()}

    def set_states(self, states: Mapping[str, bytes], values: Mapping[str, Mapping[str, float]]) -> None:
        """Put each FMU into its saved state, and then give it these values."""
        for name, instance in self._instances.items():
            instance.restore(states[name])
            instance.write(values[name])

    def saved(self) -> dict[str, Any]:
        return {"steps": self.position, "bus": dict(zip(self._machine.columns, self._bus.tolist(), strict=True))}

    def restore(self, saved: dict[str, Any]) -> None:
        """An output that a later release has added keeps its first value until its unit steps."""
        machine, self.position = self._machine, saved["steps"]
        if saved["bus"].keys() - machine.columns.keys() or set(machine.schedule.names) - saved["bus"].keys():
            raise KeyError
        if self.position >= machine.steps:
            reached = self.position * machine.scenario.step
            raise InputError(f"The checkpoint is at t = {reached:.9g} s already. Give a later --stop.")
        self._bus[[machine.columns[name] for name in saved["bus"]]] = list(saved["bus"].values())

    @property
    def row(self) -> np.ndarray:
        return self._bus.copy()

    def _block_size(self, compiled: bool) -> int:
        # The audit's work on a block grows with its width, so a wide one must not be short as well.
        size = min(max(_BLOCK_VALUES // len(self._bus), 30), 1000) * (_LONGER if compiled else 1)
        if self._pacer:
            size = max(min(size, round(_PACED_BLOCK / self._pacer.period)), 1)
        return size + -size % self._machine.common_steps

    def blocks(self) -> Iterator[Block]:
        machine, step = self._machine, self._machine.scenario.step
        stride = max(round(machine.scenario.interval / step), 1)
        direct = [each.unit for each in self._instances.values() if each.plain]
        native = bool(direct) and not any(unit.interface.needs_python for unit in direct)
        compiled = (machine.target == "native" or native) and has_compiler()
        loop = (CompiledLoop if compiled else Loop)(machine, list(self._instances.values()), self._bus)
        size = self._block_size(compiled)
        rows = np.empty((size + 1, len(self._bus)))
        while (first := self.position) < machine.steps and not self._stopping:
            rows[0], count = self._bus, min(size, machine.steps - first, self._pause - first % self._pause)
            done, failed = self._fill(loop, rows[1 : count + 1])
            for row, column in np.argwhere(~np.isfinite(rows[: done + 1]))[:1]:
                name, done = list(machine.columns)[column], row - 1
                failed = SimulationError(
                    f"{name} = {rows[row, column]} at t = {(first + row) * step:.9g} s is not finite."
                )
            numbers, self.sound = np.arange(first, first + done + 1), not failed
            if done > 0:
                self.position += int(done)
                yield Block(numbers * step, rows[: done + 1], rows[: done + 1], numbers % stride == 0)
            if failed:
                raise failed

    def _fill(self, loop: Loop | CompiledLoop, rows: np.ndarray) -> Steps:
        """Step until the rows are full. A stop waits for the slow units, so that the run can be resumed from there."""
        machine, pacer, first = self._machine, self._pacer, self.position
        step, done, failed = machine.scenario.step, 0, None
        # The middle of a step is the best single value for it, and is safely beyond a jump at its start.
        laws = machine.schedule.laws((np.arange(first, first + len(rows)) + 0.5) * step)
        while done < len(rows) and not failed:
            end = done + -done % machine.common_steps if self._stopping else len(rows)
            if end == done:
                break
            if pacer:
                pacer.wait(lambda: self._stopping)
            taken, failed = loop.advance(first + done, rows[done : done + 1 if pacer else end], laws[done:])
            done += taken
            if pacer and not (failed or self._stopping):
                failed = pacer.done((first + done) * step)
        return Steps(done, failed)
