"""Lays the state vectors of a machine's units end to end, with the machine's own slots around them."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...export.c_unit import Slot, slots_of
from ...model.errors import InputError
from ..assembly.machine import LoadedUnit, Machine
from ..assembly.wiring import owner
from ..run.python_loop import averages
from ..scenario.expressions import Expression
from .boundary import Boundary


class Vector:
    """`index` has the slot that holds each variable inside. A slot that the host does not see has an @ in its name."""

    def __init__(self, machine: Machine, boundary: Boundary, start: Mapping[str, float]) -> None:
        self._machine, self._boundary, self._start = machine, boundary, start
        self.slots: list[Slot] = []
        self.index: dict[str, int] = {}
        self.plans = {name: _plan_of(unit) for name, unit in boundary.units.items()}
        scenario = machine.scenario
        self.clock = {name: self._add(Slot(f"@{name}")) for name in ("time", "elapsed")}
        self.clock["tolerance"] = self._add(Slot("@tolerance", scenario.tolerance or 0.0))
        used = {name for formula in boundary.formulas.values() for name in formula.names}
        for entry in scenario.document.get("units", {}).table().values():  # the number of units is fixed now
            used -= Expression(str(entry.get("count", 1).value)).names
        for name, parameter in scenario.parameters.items():
            if name in used:
                kind, tunable = "input" if name in boundary.inputs else "parameter", name in boundary.tunable
                slot = Slot(name, parameter.value, kind, parameter.unit or "1", False, tunable, *parameter.bounds)
                self.index[name] = self._add(slot)
        for name in boundary.replaced:
            signal = machine.signals[name]
            self.index[name] = self._add(Slot(name, start[name], "input", signal.unit, signal.boolean))
        self.offsets = {name: self._add_unit(unit) for name, unit in boundary.units.items()}
        #: For each flow, the slot of its mean over the host's step, which is the one that the host sees.
        self.means = {
            name: self._add(Slot(name, 0.0, "flow", signal.unit))
            for name, signal in machine.signals.items()
            if signal.mean and owner(name) in boundary.units
        }
        slow = [name for name, unit in boundary.units.items() if unit.entry.every > 1]
        self.waited = {name: self._add(Slot(f"{name}.@steps"), Slot(f"{name}.@waited")) for name in slow}
        self.sums = {
            to: self._add(Slot(f"{to}@sum"))
            for to, source in boundary.sources.items()
            if owner(to) in slow and averages(machine, machine.signals[to], source)
        }

    def _add(self, *slots: Slot) -> int:
        self.slots += slots
        return len(self.slots) - len(slots)

    def _add_unit(self, unit: LoadedUnit) -> int:
        boundary, offset = self._boundary, len(self.slots)
        for slot in slots_of(self.plans[unit.name]):
            name = f"{unit.name}.{slot.name}"
            changes: dict[str, Any] = {"name": name}
            if slot.name in unit.values and slot.name not in unit.formulas:
                changes["start"] = unit.values[slot.name]
            if name in boundary.inputs:
                changes |= {"kind": "input", "start": self._start[name]}
            elif slot.kind == "flow":
                changes |= {"name": f"{name}@step", "kind": "hidden"}
            elif name in boundary.sources or name in boundary.formulas or slot.kind == "derivative":
                changes["kind"] = "hidden"
            elif slot.kind == "input":
                changes |= {"kind": "parameter", "tunable": True}
            self.index[name] = self._add(replace(slot, **changes))
        return offset


def _plan_of(unit: LoadedUnit) -> dict[str, Any]:
    path = unit.interface.folder / "resources" / "plan.json"
    if unit.source is None or not path.is_file():
        what = "is a finished FMU" if unit.source is None else "gives step(), which is plain Python"
        raise InputError(
            f"{unit.name} {what}, so it cannot be compiled into one FMU. Export an .ssp, or add --without {unit.name}."
        )
    return json.loads(path.read_bytes())
