"""A scenario's metrics, gathered from every step of the run.

With a [cycle], `mean`, `min`, `max` and `period` are taken over the cycles that it uses. Without one, they are taken
over the whole run.
"""

import math
from typing import Any

import numpy as np

from ...model.quantities import from_si
from ..assembly.machine import Machine
from ..assembly.rows import Block, Columns
from ..scenario.document import Node
from ..scenario.expressions import Expression
from .cycles import Cycles, Tracker

REDUCTIONS = ("mean", "min", "max", "period", "integral", "initial", "final", "first_rise", "first_fall")
_KEEP_UNIT = ("mean", "min", "max", "initial", "final")


class _Missing(Exception):
    """The run cannot give this value."""


def _lacking(machine: Machine, value: Node) -> str:
    """Why a metric cannot be had from the units as they are built, if it names a variable that they lack."""
    with value.blamed():
        expression = Expression(machine.scenario.families.filled(value.of(str), formula=True), REDUCTIONS)
    names = expression.names.union(*(argument.names for _, argument in expression.calls.values() if argument))
    return next((f"this build has no {name}" for name in sorted(names - machine.names)), "")


class Metrics:
    """Creating it checks the scenario's [cycle] and [metrics]; `begin` and `add` then follow the run."""

    def __init__(self, machine: Machine) -> None:
        self._machine, document = machine, machine.scenario.document
        cycle = document.table().get("cycle")
        self._cycles = Cycles(machine, cycle) if cycle else None
        self.signal = self._cycles.signal if self._cycles else None
        self._metrics: dict[str, Expression] = {}
        self._entries: dict[str, dict[str, Any]] = {}
        for name, node in document.get("metrics", {}).table().items():
            keys = node.table(("value", "unit", "description", "optional"), required=("value", "unit"))
            self._entries[name] = {
                "value": None,
                "unit": keys["unit"].of(str),
                "description": node.get("description", "").of(str),
            }
            if node.get("optional", False).of(bool) and (reason := _lacking(machine, keys["value"])):
                self._entries[name]["reason"] = reason
                continue
            expression = machine.expression(keys["value"], REDUCTIONS)
            for changing in sorted(expression.names - machine.constants.keys()):
                raise node.error(
                    f"{changing} changes during the run. Reduce it, like mean({changing}) or final({changing})."
                )
            for function, argument in expression.calls.values():
                if (argument is None) != (function == "period"):
                    raise node.error("period() takes no argument, and every other reduction takes one.")
                if function == "period" and not self.signal:
                    raise node.error("period() needs a table [cycle] with `signal = ...`.")
            # A metric that only picks or averages one variable has that variable's unit.
            function, argument = expression.calls.get(expression.text.strip(), ("", None))
            machine.check_unit(argument if argument and function in _KEEP_UNIT else expression, keys["unit"])
            self._metrics[name] = expression
        self._trackers: dict[str, Tracker] = {}
        self._end = 0.0

    def begin(self, first_row: np.ndarray) -> None:
        first = Columns(self._machine, first_row)
        arguments = (argument for metric in self._metrics.values() for _, argument in metric.calls.values())
        self._trackers = {argument.text: Tracker(argument, first) for argument in arguments if argument}
        if self._cycles:
            self._cycles.begin(first)

    def add(self, block: Block) -> Block:
        """Take a block, and return as much of it as belongs to the run: all, unless `finished` turns true in it."""
        with np.errstate(all="ignore"):
            block, cuts = self._cycles.add(block) if self._cycles else (block, [])
            rows, means = Columns(self._machine, block.values), Columns(self._machine, block.means)
            for tracker in self._trackers.values():
                tracker.add(block.time, rows, means, cuts)
        self._end = float(block.time[-1])
        return block

    def saved(self) -> dict[str, Any]:
        trackers = {text: tracker.saved() for text, tracker in self._trackers.items()}
        return {"end": self._end, "trackers": trackers, "cycles": self._cycles and self._cycles.saved()}

    def restore(self, saved: dict[str, Any]) -> None:
        self._end = saved["end"]
        for text, tracker in self._trackers.items():
            tracker.restore(saved["trackers"][text])
        if self._cycles:
            self._cycles.restore(saved["cycles"])

    @property
    def finished(self) -> bool:
        """Whether the cycles have come to repeat, which ends the run."""
        return bool(self._cycles and self._cycles.repeated)

    def _reduce(self, function: str, argument: Expression | None) -> float:
        spans, duration, used = slice(None), self._end, self._cycles.used if self._cycles else []
        if self.signal and function in ("mean", "min", "max", "period"):
            if len(used) < 2:
                raise _Missing(f"{self.signal.text} has not gone through a whole cycle yet; run longer")
            spans, duration = slice(-len(used), -1), used[-1] - used[0]
        if argument is None:
            return duration / (len(used) - 1)
        tracker = self._trackers[argument.text]
        match function:
            case "initial" | "final":
                return getattr(tracker, function)
            case "min":
                return float(np.min([span.low for span in tracker.spans[spans]]))
            case "max":
                return float(np.max([span.high for span in tracker.spans[spans]]))
            case "mean" | "integral":
                integral = sum(span.integral for span in tracker.spans[spans])
                return integral if function == "integral" else integral / duration if duration else tracker.initial
        if function not in tracker.first_changes:
            raise _Missing(
                f"{argument.text} has not {'risen' if function == 'first_rise' else 'fallen'} yet; run longer"
            )
        return tracker.first_changes[function]

    def report(self) -> dict[str, dict[str, Any]]:
        """Each metric in its unit. One that the run cannot give is None, with a reason."""
        report = {name: dict(entry) for name, entry in self._entries.items()}
        for name, expression in self._metrics.items():
            entry = report[name]
            try:
                for driven in sorted(expression.names & self._machine.columns.keys()):
                    raise _Missing(f"{driven} changes during this run; reduce it, like mean({driven})")
                reduced = {text: self._reduce(*call) for text, call in expression.calls.items()}
                value = float(from_si(expression(self._machine.constants | reduced), entry["unit"]))
                if not math.isfinite(value):
                    raise _Missing(f"{expression.text} is not a finite number")
                entry["value"] = value
            except _Missing as missing:
                entry["reason"] = str(missing)
        return report

    def cycles(self) -> dict[str, Any] | None:
        """When the cycle signal switched, and whether the cycles that the metrics use agree with one another."""
        return self._cycles.report() if self._cycles else None
