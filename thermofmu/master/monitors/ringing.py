"""Notices a coupling that rings. Such a run conserves all that it should, and is still wrong."""

import numpy as np

from ..assembly.machine import Machine
from ..assembly.rows import Block, Columns
from ..assembly.wiring import owner

_SHARE = 0.02  # of a unit's content, moved in one step
_REVERSALS, _WITHIN = 10, 40  # so many within so many steps


class Ringing:
    """Watches for a mass flow that keeps reversing from step to step, with amounts that matter to its store."""

    def __init__(self, machine: Machine) -> None:
        self._machine, signals = machine, machine.signals
        self._stores: dict[str, list[str]] = {}
        for name, signal in signals.items():
            if signal.holds == "mass":
                self._stores.setdefault(owner(name), []).append(name)
        booked = (name for name in machine.wiring.sources if signals[name].carries == "mass")
        #: For each flow into a store, the times of its latest reversals.
        self._reversals = {name: np.zeros(0) for name in booked if owner(name) in self._stores}
        #: What to tell the user, once there is anything.
        self.note: str | None = None

    def add(self, block: Block) -> None:
        rows, step = Columns(self._machine, block.values), self._machine.scenario.step
        for name, earlier in () if self.note else self._reversals.items():
            flow = rows[name]
            if not len(turns := np.flatnonzero(np.sign(flow[:-1]) * np.sign(flow[1:]) < 0)):
                continue
            content = sum(np.abs(rows[store][turns]) for store in self._stores[owner(name)])
            large = step * np.maximum(abs(flow[turns]), abs(flow[turns + 1])) > _SHARE * content
            times = np.concatenate([earlier, block.time[turns[large]]])
            self._reversals[name] = times[1 - _REVERSALS :]
            if len(dense := np.flatnonzero(times[_REVERSALS - 1 :] - times[: 1 - _REVERSALS] < (_WITHIN - 0.5) * step)):
                self.note = (
                    f"From t = {times[dense[0]]:.9g} s, {name} swings back and forth from step to step, so the results "
                    f"cannot be trusted. A step of {step:g} s is too long for {owner(name)} at these values: use a "
                    "shorter --step."
                )
                return
