"""A scenario's [assertions]: limits that a signal or a metric is to keep. They see every step."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...model.errors import nearest
from ...model.quantities import from_si, in_own_unit
from ..assembly.machine import Machine
from ..assembly.rows import Block, Columns
from ..scenario.document import Node

_WHEN = ("always", "ever", "finally")


@dataclass
class _Seen:
    """Times are None until there is one to tell."""

    rows: int = 0
    first_outside: float | None = None
    first_inside: float | None = None
    #: The value furthest outside the limits, or for `ever` the nearest to them, and the last one.
    extreme: float = math.nan
    excess: float = -math.inf
    last: float = math.nan
    end: float = 0.0


class _Assertion:
    def __init__(self, machine: Machine, entry: Node) -> None:
        keys = entry.table(("value", "min", "max", "from", "until", "when", "unit", "description"), required=("value",))
        metrics, self.text = machine.scenario.document.get("metrics", {}).table(), keys["value"].of(str)
        self.description, self.when = entry.get("description", "").of(str), entry.get("when", "always").of(str)
        if self.when not in _WHEN:
            raise keys["when"].error(f"there is no such time as '{self.when}'. {nearest(self.when, _WHEN)}")
        if not keys.keys() & {"min", "max"}:
            raise entry.error(f"'{entry.name}' needs `min = ...` or `max = ...`.")
        self.expression = None if self.text in metrics else machine.expression(keys["value"])
        if self.expression:
            self.unit = entry.get("unit", machine.unit_of(self.expression) or "1").of(str)
            machine.check_unit(self.expression, entry.get("unit", self.unit))
        else:
            for key in sorted(keys.keys() & {"from", "until", "when", "unit"}):
                raise keys[key].error(f"{self.text} is a metric, one number for the whole run. Remove '{key}'.")
            self.unit = metrics[self.text].get("unit", "1").of(str)
        signal = machine.signals.get(self.text.strip("`"))
        self._difference = bool(signal and signal.difference)
        self.low = self._limit(keys["min"]) if "min" in keys else -math.inf
        self.high = self._limit(keys["max"]) if "max" in keys else math.inf
        self.begin = entry.get("from", 0).number("s")
        self.end = keys["until"].number("s") if "until" in keys else math.inf
        if self.low > self.high or self.end - self.begin < machine.scenario.step * (1 - 1e-9):
            raise entry.error("'min' must not be above 'max', and 'from' must be at least a step before 'until'.")
        self.seen = _Seen()

    def _limit(self, node: Node) -> float:
        with node.blamed():
            return in_own_unit(node.value, self.unit, self._difference)

    def add(self, times: np.ndarray, values: np.ndarray) -> None:
        seen, within = self.seen, (times >= self.begin) & (times <= self.end)
        seen.end, times, values = float(times[-1]), times[within], values[within]
        if not len(times):
            return
        excess = np.nan_to_num(np.maximum(self.low - values, values - self.high), nan=math.inf, posinf=math.inf)
        for key, rows in (("first_outside", excess > 0), ("first_inside", excess <= 0)):
            if getattr(seen, key) is None and rows.any():
                setattr(seen, key, float(times[rows.argmax()]))
        ranked = -excess if self.when == "ever" else excess
        if ranked.max() >= seen.excess:
            seen.excess, seen.extreme = float(ranked.max()), float(values[ranked.argmax()])
        seen.rows, seen.last = seen.rows + len(times), float(values[-1])

    def _shown(self, value: float) -> str:
        return f"{value:.6g}{'' if self.unit in ('1', 'bool') else f' {self.unit}'}"

    def verdict(self, metric: dict[str, Any] | None, completed: bool) -> tuple[str, str]:
        """passed, failed or skipped, and why."""
        seen, pairs = self.seen, (("at least", self.low), ("at most", self.high))
        limits = " and ".join(f"{words} {self._shown(limit)}" for words, limit in pairs if math.isfinite(limit))
        whole = completed and (self.end == math.inf or seen.end >= self.end * (1 - 1e-12))
        if metric and metric["value"] is None:
            return "failed" if completed else "skipped", f"{self.text} has no value: {metric['reason']}"
        if metric or (self.when == "finally" and seen.rows):
            value = metric["value"] if metric else seen.last
            status = "passed" if self.low <= value <= self.high else "failed"
            return status if whole else "skipped", f"{self.text} is {self._shown(value)}, and must be {limits}"
        if not seen.rows:
            return "skipped", f"the run ended before {self.begin:g} s"
        if self.when == "always" and seen.first_outside is not None:
            reached = f"from t = {seen.first_outside:.9g} s and reached {self._shown(seen.extreme)}"
            return "failed", f"{self.text} must be {limits}, but was not {reached}"
        if self.when == "ever" and seen.first_inside is not None:
            return "passed", f"{self.text} was {limits} at t = {seen.first_inside:.9g} s"
        if not whole and not (seen.end >= self.end):
            return "skipped", f"the run ended at {seen.end:g} s, too early to tell"
        if self.when == "ever":
            return "failed", f"{self.text} was never {limits}; its nearest was {self._shown(seen.extreme)}"
        return "passed", f"{self.text} stayed {limits}; its nearest to a limit was {self._shown(seen.extreme)}"


class Assertions:
    """Creating it checks the tables; `add` then follows the run."""

    def __init__(self, machine: Machine) -> None:
        self._machine, entries = machine, machine.scenario.document.get("assertions", {}).table()
        self._assertions = {name: _Assertion(machine, entry) for name, entry in entries.items()}

    def add(self, block: Block) -> None:
        for assertion in self._assertions.values():
            if assertion.expression:
                values = from_si(assertion.expression(Columns(self._machine, block.values)), assertion.unit)
                assertion.add(block.time, np.broadcast_to(values, block.time.shape))

    def saved(self) -> dict[str, Any]:
        return {name: asdict(assertion.seen) for name, assertion in self._assertions.items()}

    def restore(self, saved: dict[str, Any]) -> None:
        for name, assertion in self._assertions.items():
            assertion.seen = _Seen(**saved[name])

    def report(self, metrics: dict[str, dict[str, Any]], completed: bool) -> dict[str, dict[str, str]]:
        report = {}
        for name, assertion in self._assertions.items():
            status, message = assertion.verdict(None if assertion.expression else metrics[assertion.text], completed)
            report[name] = {"status": status, "message": message, "description": assertion.description}
        return report
