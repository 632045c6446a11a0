"""Runs a machine: initialises it, steps it, and hands the rows to the metrics, the audit and the caller."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ...model.errors import InputError, SimulationError
from ...model.version import __version__
from ..assembly.blame import failure, refusal
from ..assembly.machine import Machine
from ..assembly.rows import Block, Stepper
from ..monitors.assertions import Assertions
from ..monitors.audit import Audit
from ..monitors.metrics import Metrics
from ..monitors.ringing import Ringing
from .checkpoint import Checkpoint, Keeper, renewed, write_checkpoint
from .companions import companions
from .cosimulation import CoSimulation
from .pacing import Pacer, in_background
from .targets import check_target

_LOGGER = logging.getLogger("thermofmu.input")
SUMMARY_VERSION = 1


@dataclass
class Controls:
    """How a run is held to the clock, saved and resumed."""

    pacer: Pacer | None = None
    #: Where to write checkpoints: one at the end, and one after each `every` simulated seconds.
    checkpoint: Path | None = None
    every: float | None = None
    resume: Checkpoint | None = None
    #: What else a checkpoint is to keep.
    keepers: dict[str, Keeper] = field(default_factory=dict)
    #: Who is told at once that the coupling rings.
    warn: Callable[[str], None] | None = None


class _Run:
    """Everything that follows the rows."""

    def __init__(self, machine: Machine, consume: Callable[[Block], None] | None, controls: Controls) -> None:
        self._machine, self._consume, self._controls = machine, consume, controls
        self.metrics, self.assertions, self.reached = Metrics(machine), Assertions(machine), 0.0
        self.ringing = Ringing(machine)
        rounds = controls.every and max(round(controls.every / machine.scenario.step / machine.common_steps), 1)
        self.pause = int(rounds * machine.common_steps) if rounds else None

    def begin(self, stepper: Stepper) -> None:
        try:
            first = stepper.initialise()
        except SimulationError as error:
            raise InputError(refusal(self._machine, error)) from None
        self.audit, controls = Audit(self._machine, first, stepper.exchanges), self._controls
        self._exchanges = stepper.exchanges
        self.metrics.begin(first)
        if isinstance(stepper, CoSimulation):
            own = {"stepper": stepper, "metrics": self.metrics, "audit": self.audit, "assertions": self.assertions}
            self._keepers: dict[str, Any] = {**own, **controls.keepers}
            if controls.checkpoint:
                stepper.states()  # an FMU that cannot give one is to be refused now
            if controls.resume:
                controls.resume.restore(self._machine, self._keepers)
                try:
                    stepper.set_states(controls.resume.states, renewed(self._machine))
                except SimulationError as error:
                    raise InputError(f"{controls.resume.path} does not fit this machine. {error}") from None
                first, self.reached = stepper.row, stepper.position * self._machine.scenario.step
        if self._consume:
            self._consume(Block(np.array([self.reached]), first[None], first[None], np.ones(1, bool)))

    def follow(self, stepper: Stepper) -> None:
        with in_background(self._take) if self._controls.pacer else nullcontext(self._take) as take:
            for block in stepper.blocks():
                take(block)
                if self.metrics.finished:
                    if self._controls.checkpoint:
                        _LOGGER.warning("The cycles have come to repeat, which ends the run with no last checkpoint.")
                    return
                if self.pause and isinstance(stepper, CoSimulation) and not stepper.position % self.pause:
                    self._save(stepper)
        if isinstance(stepper, CoSimulation):
            self._save(stepper)

    def _take(self, block: Block) -> None:
        if not self.metrics.finished:
            block = self.metrics.add(block)
            self.reached = float(block.time[-1])
            for add in filter(None, (self.audit.add, self.assertions.add, self._consume)):
                add(block)
            if self._exchanges and not self.ringing.note:
                self.ringing.add(block)
                if self.ringing.note and self._controls.warn:
                    self._controls.warn(self.ringing.note)

    def _save(self, stepper: CoSimulation) -> None:
        if self._controls.checkpoint and stepper.sound:
            write_checkpoint(self._controls.checkpoint, self._machine, stepper.states(), self._keepers)


def simulate(
    machine: Machine,
    target: str = "python",
    consume: Callable[[Block], None] | None = None,
    controls: Controls | None = None,
) -> dict[str, Any]:
    """Run to the stop time, or until the cycles repeat, and return the summary.

    `consume` gets each block, the first being the start alone.

    A machine that cannot start raises InputError. A failure or an interrupt after that ends the run early, with the
    summary's `status` "failed" or "interrupted" in place of "completed".
    """
    check_target(target)
    controls = controls or Controls()
    run, interrupted = _Run(machine, consume, controls), []
    status, message = "completed", None
    with companions(machine), closing(_stepper(machine, target, controls, run.pause)) as stepper:

        def interrupt() -> None:
            interrupted.append(True)
            stepper.stop()

        with _on_interrupt(interrupt):
            run.begin(stepper)
            began = perf_counter()
            try:
                run.follow(stepper)
            except SimulationError as error:
                status, message = "failed", failure(machine, error)
            stepping_time = perf_counter() - began
    if interrupted and status == "completed":
        status, message = "interrupted", f"Interrupted at t = {run.reached:.9g} s."
    metrics = run.metrics.report()
    scenario = machine.scenario
    return {
        "version": SUMMARY_VERSION,
        "thermofmu": __version__,
        "scenario": scenario.name,
        "description": scenario.description,
        "target": target,
        "status": status,
        "message": message,
        "metrics": metrics,
        "assertions": run.assertions.report(metrics, status == "completed"),
        "audit": run.audit.report(),
        "ringing": run.ringing.note,
        "realtime": controls.pacer and controls.pacer.report(),
        "simulated_time": run.reached,
        "stepping_time": stepping_time,
        "step": scenario.step,
        "tolerance": scenario.tolerance,
        "cycles": run.metrics.cycles(),
        "parameters": {name: parameter.value for name, parameter in scenario.parameters.items()},
        "driven": machine.schedule.names,
        "order": machine.wiring.order,
        "units": {
            name: {
                "file": str(unit.archive),
                "guid": unit.interface.guid,
                "build": unit.interface.choices,
                "parameters": unit.values,
            }
            for name, unit in machine.units.items()
        },
        "columns": {"time": "s", **{name: machine.signals[name].unit for name in machine.columns}},
    }


def _stepper(machine: Machine, target: str, controls: Controls, pause: int | None) -> Stepper:
    if target != "reference":
        return CoSimulation(machine, controls.pacer, pause)
    if controls.pacer or controls.checkpoint or controls.resume:
        raise InputError("--realtime, --checkpoint and --resume need FMUs. Use --target python or native.")
    from ..system.reference import Reference  # brings in SciPy, CasADi and CoolProp

    return Reference(machine)


@contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Let Ctrl-C or a kill end the run between two steps. A KeyboardInterrupt inside an FMU would be fatal to it."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.getsignal(number) or signal.SIG_DFL for number in numbers}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def handle(number: int, frame: object) -> None:
        restore()  # a second Ctrl-C ends a unit that hangs
        action()

    for number in numbers:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()
