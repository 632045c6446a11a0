"""A scenario's metrics, gathered from every step of the run.

With a [cycle] signal, `mean`, `min`, `max` and `period` are taken over the settled cycles: the later half of the whole
ones, each from one rise of the signal to the next. Without one, they are taken over the whole run.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.quantities import from_si
from .expressions import Expression
from .machine import Machine
from .rows import Block, Columns

REDUCTIONS = ("mean", "min", "max", "period", "integral", "initial", "final", "first_rise", "first_fall")
_KEEP_UNIT = ("mean", "min", "max", "initial", "final")
_SETTLED = 0.03  # the largest spread of the periods, as a share of their mean


class _Missing(Exception):
    """The run cannot give this value."""


@dataclass
class _Span:
    """One expression over one stretch of time."""

    integral: float = 0.0
    low: float = math.inf
    high: float = -math.inf


class _Tracker:
    """All that the reductions need of one expression. It has a span before the first rise and one after each."""

    def __init__(self, expression: Expression, first: Columns) -> None:
        self.expression = expression
        self.initial = self.final = float(expression(first))
        self.spans = [_Span(0.0, self.initial, self.initial)]
        self.first_changes: dict[str, float] = {}

    def add(self, time: np.ndarray, rows: Columns, means: Columns, cuts: list[int]) -> None:
        values, mean_values = (np.broadcast_to(self.expression(table), time.shape) for table in (rows, means))
        amounts = mean_values[1:] * np.diff(time)
        for number, (begin, end) in enumerate(pairwise([0, *cuts, len(amounts)])):
            if number:
                self.spans.append(_Span())
            if end > begin:
                span, part = self.spans[-1], values[begin + 1 : end + 1]
                span.integral += amounts[begin:end].sum()
                span.low, span.high = np.minimum(span.low, part.min()), np.maximum(span.high, part.max())
        self.final = float(values[-1])
        for name, changes in zip(("first_rise", "first_fall"), _changes(values), strict=True):
            if changes:
                self.first_changes.setdefault(name, float(time[changes[0]]))


def _changes(values: np.ndarray) -> tuple[list[int], list[int]]:
    """The rows after which a signal turns positive, and those after which it ceases to be."""
    steps = np.diff((values > 0).astype(int))
    return np.flatnonzero(steps > 0).tolist(), np.flatnonzero(steps < 0).tolist()


class Metrics:
    """Creating it checks the scenario's [cycle] and [metrics]; `begin` and `add` then follow the run."""

    def __init__(self, machine: Machine) -> None:
        self._machine, document = machine, machine.scenario.document
        cycle = document.table().get("cycle")
        self.signal = machine.expression(cycle.table(("signal",), required=("signal",))["signal"]) if cycle else None
        self._metrics: dict[str, tuple[Expression, str, str]] = {}
        for name, node in document.get("metrics", {}).table().items():
            keys = node.table(("value", "unit", "description"), required=("value", "unit"))
            expression, unit = machine.expression(keys["value"], REDUCTIONS), keys["unit"].of(str)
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
            self._metrics[name] = expression, unit, node.get("description", "").of(str)
        self._trackers: dict[str, _Tracker] = {}
        self._rises: list[float] = []
        self._falls: list[float] = []
        self._end = 0.0

    def begin(self, first_row: np.ndarray) -> None:
        first = Columns(self._machine, first_row)
        arguments = (argument for metric, _, _ in self._metrics.values() for _, argument in metric.calls.values())
        self._trackers = {argument.text: _Tracker(argument, first) for argument in arguments if argument}

    def add(self, block: Block) -> None:
        rows, means = Columns(self._machine, block.values), Columns(self._machine, block.means)
        rises, falls = _changes(np.broadcast_to(self.signal(rows), block.time.shape)) if self.signal else ([], [])
        self._rises += block.time[rises].tolist()
        self._falls += block.time[falls].tolist()
        self._end = float(block.time[-1])
        with np.errstate(all="ignore"):
            for tracker in self._trackers.values():
                tracker.add(block.time, rows, means, rises)

    @property
    def _settled(self) -> list[float]:
        """The times that bound the settled cycles."""
        return self._rises[(len(self._rises) - 1) // 2 :]

    def _reduce(self, function: str, argument: Expression | None) -> float:
        spans, duration = slice(None), self._end
        if self.signal and function in ("mean", "min", "max", "period"):
            if len(self._rises) < 2:
                raise _Missing(f"{self.signal.text} has not gone through a whole cycle yet; run longer")
            spans, duration = slice(-len(self._settled), -1), self._settled[-1] - self._settled[0]
        if argument is None:
            return duration / (len(self._settled) - 1)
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
        report: dict[str, dict[str, Any]] = {}
        for name, (expression, unit, description) in self._metrics.items():
            entry = report[name] = {"value": None, "unit": unit, "description": description}
            try:
                reduced = {text: self._reduce(*call) for text, call in expression.calls.items()}
                value = float(from_si(expression(self._machine.constants | reduced), unit))
                if not math.isfinite(value):
                    raise _Missing(f"{expression.text} is not a finite number")
                entry["value"] = value
            except _Missing as missing:
                entry["reason"] = str(missing)
        return report

    def cycles(self) -> dict[str, Any] | None:
        """When the cycle signal switched, and whether the cycles that the metrics use agree with one another."""
        if not self.signal:
            return None
        periods = np.diff(self._settled)
        spread = float(np.ptp(periods) / periods.mean()) if len(periods) > 1 else None
        return {
            "signal": self.signal.text,
            "rises": self._rises,
            "falls": self._falls,
            "used": len(periods),
            "period_spread": spread,
            "settled": spread is not None and spread <= _SETTLED,
        }
