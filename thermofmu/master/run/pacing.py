"""Holds a run to the clock."""

import gc
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from copy import deepcopy
from time import perf_counter, sleep
from typing import Any

from ...model.errors import InputError, SimulationError, nearest
from ..assembly.rows import Block

POLICIES = ("catch-up", "slip", "stop")
_SPIN = 3e-4  # seconds before a deadline at which sleeping is no longer exact enough
_NAP = 0.05  # seconds between two chances for Ctrl-C
_BINS_PER_E = 100


class _Histogram:
    """Durations to within 1 %, in a memory that does not grow with the run."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()
        self._largest = 0.0

    def add(self, seconds: float) -> None:
        self._counts[math.ceil(_BINS_PER_E * math.log(seconds if seconds > 1e-9 else 1e-9))] += 1
        if seconds > self._largest:
            self._largest = seconds

    def report(self) -> dict[str, float]:
        report: dict[str, float] = {}
        below, total = 0, self._counts.total()
        for number in sorted(self._counts):
            below += self._counts[number]
            for percent in (50, 90, 99, 99.9):
                if 100 * below >= percent * total:
                    report.setdefault(f"p{percent:g}", min(math.exp(number / _BINS_PER_E), self._largest))
        return report | {"max": self._largest}


class Pacer:
    """Step n begins n periods after the first, on the monotonic clock, so lateness never adds up."""

    def __init__(self, step: float, factor: float, policy: str) -> None:
        if not 0 < factor < math.inf:
            raise InputError(
                f"--realtime {factor:g}: the factor is simulated seconds per second, and must be positive."
            )
        if policy not in POLICIES:
            raise InputError(f"There is no overrun policy '{policy}'. {nearest(policy, POLICIES)}")
        self.period, self._factor, self._policy = step / factor, factor, policy
        self._origin = self._due = self._began = math.nan
        self._steps = self._overruns = 0
        self._slipped = 0.0
        self._costs, self._latencies = _Histogram(), _Histogram()

    def wait(self, stopping: Callable[[], bool]) -> None:
        """Until the next step is due."""
        if not self._steps:
            self._origin = perf_counter()
        self._due = self._origin + self._slipped + self._steps * self.period
        while (left := self._due - perf_counter()) > _SPIN and not stopping():
            sleep(min(left - _SPIN, _NAP))
        while (now := perf_counter()) < self._due and not stopping():
            pass
        self._began = now

    def done(self, time: float) -> SimulationError | None:
        """Note that the step up to this simulated time has ended. An overrun is one that ends after the next is due."""
        now = perf_counter()
        self._steps += 1
        self._costs.add(now - self._began)
        self._latencies.add(self._began - self._due)
        if (late := now - self._due - self.period) <= 0:
            return None
        self._overruns += 1
        if self._policy == "slip":
            self._slipped += late
        if self._policy != "stop":
            return None
        return SimulationError(
            f"The step to t = {time:.9g} s ended {1e3 * late:.3g} ms late, at a period of {1e3 * self.period:.3g} ms. "
            "Use a smaller --realtime factor, --target native, or another --overrun policy."
        )

    def report(self) -> dict[str, Any]:
        return {
            "factor": self._factor,
            "period": self.period,
            "policy": self._policy,
            "steps": self._steps,
            "overruns": self._overruns,
            "slipped": self._slipped,
            "drift": self._began - self._due if self._steps else 0.0,
            "latency": self._latencies.report(),
            "step_cost": self._costs.report(),
        }


@contextmanager
def in_background(take: Callable[[Block], None]) -> Iterator[Callable[[Block], None]]:
    """Let another thread work on the rows while this one sleeps. A block takes longer than a period."""
    pending: list[Future[None]] = []
    interval = sys.getswitchinterval()
    sys.setswitchinterval(5e-5)
    gc.freeze()  # a full collection would take many periods
    try:
        with ThreadPoolExecutor(1) as worker:

            def hand_over(block: Block) -> None:
                while pending and (pending[0].done() or len(pending) > 100):
                    pending.pop(0).result()
                pending.append(worker.submit(take, deepcopy(block)))

            yield hand_over
        for future in pending:
            future.result()
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval)
