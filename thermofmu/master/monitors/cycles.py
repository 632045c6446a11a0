"""Finds a machine's cycles in the rows of a run, and whether they have come to repeat.

A cycle lasts from one rise of a signal to the next, or for a span of an angle. An angle's cycles end inside a step,
and a mean takes its share of that step: a pulsating flow would otherwise be off by up to a step's worth.
"""

import math
from dataclasses import astuple, dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...model.quantities import check_bounds
from ..assembly.machine import Machine
from ..assembly.rows import Block, Columns
from ..scenario.document import Node
from ..scenario.expressions import Expression

_SETTLED = 0.03  # the largest spread of the periods, as a share of their mean
_REPEATS = 2  # one small change may be the turning point of a transient
_NEAR_ZERO = 0.01  # a mean below this share of its swing is compared with that share instead
_ROUNDING = 1e-9  # of the span, so that a run of exactly n cycles has n


class Cut(NamedTuple):
    """A moment in a block: so far through the step that follows a row."""

    row: int
    share: float = 0.0


@dataclass
class Span:
    """One expression over one stretch of time."""

    integral: float = 0.0
    low: float = math.inf
    high: float = -math.inf


def changes(values: np.ndarray) -> tuple[list[int], list[int]]:
    """The rows after which a signal turns positive, and those after which it ceases to be."""
    steps = np.diff((values > 0).astype(int))
    return np.flatnonzero(steps > 0).tolist(), np.flatnonzero(steps < 0).tolist()


class Tracker:
    """All that the reductions need of one expression. It has a span before the first cycle and one for each."""

    def __init__(self, expression: Expression, first: Columns) -> None:
        self.expression = expression
        self.initial = self.final = float(expression(first))
        self.spans = [Span(0.0, self.initial, self.initial)]
        self.first_changes: dict[str, float] = {}

    def add(self, time: np.ndarray, rows: Columns, means: Columns, cuts: list[Cut]) -> None:
        values, mean_values = (np.broadcast_to(self.expression(table), time.shape) for table in (rows, means))
        amounts = mean_values[1:] * np.diff(time)
        for number, (begin, end) in enumerate(pairwise([Cut(0), *cuts, Cut(len(amounts))])):
            if number:
                self.spans.append(Span())
            span, part = self.spans[-1], values[begin.row + 1 : end.row + 1]
            into_last, into_first = (cut.share and cut.share * amounts[cut.row] for cut in (end, begin))
            span.integral += amounts[begin.row : end.row].sum() + into_last - into_first
            if len(part):
                span.low, span.high = np.minimum(span.low, part.min()), np.maximum(span.high, part.max())
        self.final = float(values[-1])
        for name, found in zip(("first_rise", "first_fall"), changes(values), strict=True):
            if found:
                self.first_changes.setdefault(name, float(time[found[0]]))

    def saved(self) -> list[Any]:
        return [self.initial, self.final, list(map(astuple, self.spans)), self.first_changes]

    def restore(self, saved: list[Any]) -> None:
        self.initial, self.final, spans, self.first_changes = saved
        self.spans = [Span(*span) for span in spans]


class Cycles:
    """Creating it checks the scenario's [cycle]; `begin` and `add` then follow the run."""

    def __init__(self, machine: Machine, node: Node) -> None:
        self._machine = machine
        by_angle = "angle" in node.table()
        marks = ("angle", "span", "start") if by_angle else ("signal",)
        keys = node.table((*marks, "repeating", "residual"), required=marks[:2])
        self.signal = machine.expression(keys[marks[0]])
        self._span = self._setting(keys["span"], "rad", 1e-6, 1e6) if by_angle else None
        self._start = self._setting(node.get("start", 0), "rad", -1e6, 1e6)
        self._repeating = [machine.expression(entry) for entry in node.get("repeating", []).of(list)]
        if "residual" in keys and not self._repeating:
            raise keys["residual"].error('say what must repeat within it, like `repeating = ["cylinder.imep"]`.')
        self._residual = self._setting(node.get("residual", 1e-4), "1", 0, 0.1)
        self.rises: list[float] = []
        self._falls: list[float] = []
        self._trackers: list[Tracker] = []
        self._residuals: list[float] = []
        self._next = 0

    def _setting(self, node: Node, unit: str, low: float, high: float) -> float:
        """A number, or the name of a scenario parameter."""
        numbers = self._machine.scenario.numbers
        value = numbers[node.value] if isinstance(node.value, str) and node.value in numbers else node.number(unit)
        with node.blamed():
            check_bounds(node.name, value, unit, low, high)
        return value

    def _turns(self, columns: Columns) -> Any:
        return (self.signal(columns) - self._start) / self._span

    def begin(self, first: Columns) -> None:
        self._trackers = [Tracker(expression, first) for expression in self._repeating]
        if self._span and math.isfinite(turns := float(self._turns(first))):
            self._next = math.ceil(turns - _ROUNDING)

    def _cuts(self, block: Block) -> list[Cut]:
        rows = Columns(self._machine, block.values)
        if not self._span:
            return list(map(Cut, changes(np.broadcast_to(self.signal(rows), block.time.shape))[0]))
        turns, cuts = np.broadcast_to(self._turns(rows), block.time.shape), []
        for level in range(self._next, self._next + len(turns)):  # a shaft that rocks counts each turn once
            beyond = np.flatnonzero(turns[1:] >= level - _ROUNDING)
            if not len(beyond):
                break
            before, after = turns[beyond[0] : beyond[0] + 2]
            share = min(max((level - before) / (after - before), 0.0), 1.0) if after > before else 0.0
            cuts.append(Cut(int(beyond[0]), float(share)))
        return cuts

    def add(self, block: Block) -> tuple[Block, list[Cut]]:
        """The block, ended early if the cycles come to repeat in it, and where cycles begin in that."""
        cuts = self._cuts(block)
        for tracker in self._trackers:
            tracker.add(block.time, Columns(self._machine, block.values), Columns(self._machine, block.means), cuts)
        for count, (row, share) in enumerate(cuts, 1):
            self.rises.append(float(block.time[row] + share * (block.time[row + 1] - block.time[row])))
            if self._trackers and len(self.rises) > 2:
                self._residuals.append(self._change())
            if self.repeated:
                end = row + 2 + -(row + 1) % self._machine.common_steps  # where every unit has finished a step
                block = replace(block, **{name: rows[:end] for name, rows in vars(block).items()})
                cuts = cuts[:count]
                break
        self._next += len(cuts)
        if not self._span:
            signal = np.broadcast_to(self.signal(Columns(self._machine, block.values)), block.time.shape)
            self._falls += block.time[changes(signal)[1]].tolist()
        return block, cuts

    def saved(self) -> list[Any]:
        return [self.rises, self._falls, self._residuals, self._next, [tracker.saved() for tracker in self._trackers]]

    def restore(self, saved: list[Any]) -> None:
        self.rises, self._falls, self._residuals, self._next, trackers = saved
        for tracker, own in zip(self._trackers, trackers, strict=True):
            tracker.restore(own)

    def _change(self) -> float:
        """The largest relative change of a mean from the cycle before the last to the last."""
        last, periods, found = len(self.rises) - 1, np.diff(self.rises[-3:]), []
        for tracker in self._trackers:
            spans = tracker.spans[last - 1 : last + 1]
            before, now = (span.integral / period for span, period in zip(spans, periods, strict=True))
            scale = max(abs(now), _NEAR_ZERO * (spans[1].high - spans[1].low))
            found.append(0.0 if now == before else abs(now - before) / scale)
        return float(np.max(found))

    @property
    def repeated(self) -> bool:
        """Whether the run may end."""
        latest = self._residuals[-_REPEATS:]
        return len(latest) == _REPEATS and all(residual < self._residual for residual in latest)

    @property
    def used(self) -> list[float]:
        """The times that bound the cycles of the metrics: the last one if they are to repeat, else the later half."""
        return self.rises[-2:] if self._repeating else self.rises[(len(self.rises) - 1) // 2 :]

    def report(self) -> dict[str, Any]:
        """When the cycles began, and whether those that the metrics use agree with one another."""
        periods = np.diff(self.used)
        spread = float(np.ptp(periods) / periods.mean()) if len(periods) > 1 else None
        report = {
            "signal": self.signal.text,
            "rises": self.rises,
            "falls": self._falls,
            "used": len(periods),
            "period_spread": spread,
            "settled": self.repeated or (spread is not None and spread <= _SETTLED),
        }
        residuals = [residual if math.isfinite(residual) else None for residual in self._residuals]
        return report | ({"residuals": residuals, "residual_allowed": self._residual} if self._repeating else {})
