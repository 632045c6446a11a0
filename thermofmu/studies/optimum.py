"""Finds the values at which a metric is least or greatest, while others keep their limits."""

import itertools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from ..master.run.case import Case
from ..master.scenario.document import Node
from ..master.scenario.parameter_file import PARAMETERS, write_parameters
from ..model.errors import InputError, SimulationError
from ..model.quantities import in_own_unit
from .evaluation import Outcome, job_of, metrics_of, named, variables_of
from .journal import Journal, fingerprint
from .ranges import Box, Vary
from .result_files import write_points, write_summary
from .workers import Workers

TRIALS, SUMMARY = "trials.csv", "optimum.json"
_FINEST = 4e-3  # of each range. Switching on whole steps makes a metric rough on a finer scale.
_SLACK = 2e-3  # of a metric's spread over the bounds


class Limit(NamedTuple):
    text: str
    metric: str
    low: float
    high: float


def _limit(text: str, metrics: dict[str, str]) -> Limit:
    node = Node(text, f"--subject-to {text}")
    if not (match := re.fullmatch(r"\s*(\w+)\s*(<=|>=|==|<|>|=)\s*(.+)", text)):
        raise node.error('write a limit like "freezer_temperature <= -18degC", in quotes.')
    with node.blamed():
        value = in_own_unit(match[3], named(match[1], metrics, "metric", Node(text, "")))
    return Limit(text, match[1], -np.inf if "<" in match[2] else value, np.inf if ">" in match[2] else value)


class Search:
    """A Latin hypercube finds a start and each metric's scale. SciPy's COBYQA, which needs no slopes, does the rest."""

    def __init__(self, case: Case, vary: Vary, metric: str, greatest: bool, limits: Sequence[str]) -> None:
        self._case, self._machine, self._metric, self._sign = case, case.machine(), metric, -1 if greatest else 1
        self._metrics, self._box = metrics_of(self._machine), Box.of(vary, variables_of(self._machine))
        named(metric, self._metrics, "metric", Node(metric, f"--{'maximise' if greatest else 'minimise'} {metric}"))
        self._limits = [_limit(text, self._metrics) for text in limits]
        self._names = [metric, *(limit.metric for limit in self._limits)]
        self._trials: dict[tuple[float, ...], Outcome] = {}
        self._scales = np.ones(len(self._names))
        self._settled_only = False

    def run(self, workers: Workers, folder: Path, most_runs: int, tick: Callable[[], Any]) -> dict[str, Any]:
        box, count = self._box, len(self._box.variables)
        first = [box.start(), *box.samples(2 * count + 1, 0)]
        if most_runs < 2 * len(first):
            raise InputError(f"--max-runs {most_runs}: a search in {count} values needs {2 * len(first)} at least.")
        with Journal(folder, fingerprint(self._case, self._machine)) as journal:

            def numbers(*points: np.ndarray) -> np.ndarray:
                new = (box.values(shares) for shares in points if box.values(shares) not in journal)
                for values, outcome in workers.outcomes((values, job_of(self._case, values)) for values in new):
                    journal.add(values, outcome)
                for shares in points:
                    if tuple(shares) not in self._trials:
                        self._trials[tuple(shares)] = journal[box.values(shares)]
                        tick()
                return np.array([self._numbers(self._trials[tuple(shares)]) for shares in points])

            try:
                converged = self._search(numbers, first, most_runs)
            finally:
                trials = ((box.values(np.array(shares)), outcome) for shares, outcome in self._trials.items())
                write_points(folder / TRIALS, [v.name for v in box.variables], list(self._metrics), trials)
        return self._conclude(folder, converged)

    def _numbers(self, outcome: Outcome) -> np.ndarray:
        metrics = {} if self._settled_only and outcome.unsettled else outcome.metrics
        return np.array([metrics.get(name) for name in self._names], float)

    def _search(self, numbers: Callable[..., np.ndarray], first: list[np.ndarray], most_runs: int) -> bool:
        # A machine on its way to its cycles may beat any that has arrived. Where none arrives, all count alike.
        given = np.isfinite(numbers(*first)).all(axis=1)
        self._settled_only = any(not self._trials[tuple(x)].unsettled for x in itertools.compress(first, given))
        found = numbers(*first)
        found = found[np.isfinite(found).all(axis=1)]
        if not len(found):
            reason = next(iter(self._trials.values())).reason
            raise SimulationError(f"None of the first {len(first)} runs gave {', '.join(self._names)}: {reason}")
        spread = np.ptp(found, axis=0)
        self._scales = scales = np.where(spread > 0, spread, np.maximum(abs(found[0]), 1e-300))
        lows, highs = (np.array([getattr(limit, end) for limit in self._limits]) for end in ("low", "high"))
        kept = NonlinearConstraint(lambda x: numbers(x)[0, 1:] / scales[1:], lows / scales[1:], highs / scales[1:])
        radii = {"initial_tr_radius": 0.15, "final_tr_radius": _FINEST}
        return minimize(
            lambda x: self._sign * numbers(x)[0, 0] / scales[0],
            np.array(self._best()),
            method="COBYQA",
            bounds=Bounds(np.zeros(len(first[0])), np.ones(len(first[0]))),
            constraints=[kept] if self._limits else [],
            options={"maxfev": most_runs - len(first), "feasibility_tol": _SLACK, **radii},
        ).status == 0  # fmt: skip

    def _misses(self, outcome: Outcome) -> np.ndarray:
        """By how much each limit is missed beyond the slack, in its metric's scale."""
        values = self._numbers(outcome)[1:]
        beyond = [max(limit.low - x, x - limit.high) for limit, x in zip(self._limits, values, strict=True)]
        return np.maximum(np.array(beyond) / self._scales[1:] - _SLACK, 0)

    def _best(self) -> tuple[float, ...]:
        sound = {shares: trial for shares, trial in self._trials.items() if np.isfinite(self._numbers(trial)).all()}
        return min(sound, key=lambda x: (self._misses(sound[x]).sum(), self._sign * self._numbers(sound[x])[0]))

    def _conclude(self, folder: Path, converged: bool) -> dict[str, Any]:
        shares, variables = self._best(), self._box.variables
        best, values = self._trials[shares], self._box.values(np.array(shares))
        misses = self._misses(best)
        if feasible := not misses.any():
            write_parameters(folder / PARAMETERS, values, {v.name: v.unit for v in variables})
        else:
            (folder / PARAMETERS).unlink(missing_ok=True)
        content = {
            "scenario": self._machine.scenario.name,
            "objective": self._metric,
            "goal": "greatest" if self._sign < 0 else "least",
            "converged": bool(converged),
            "feasible": feasible,
            "runs": len(self._trials),
            "passed_over_unsettled": sum(self._settled_only and trial.unsettled for trial in self._trials.values()),
            "parameters": {
                v.name: {"value": values[v.name], "unit": v.unit, "at_bound": min(share, 1 - share) < _FINEST}
                for v, share in zip(variables, map(float, shares), strict=True)
            },
            "metrics": {name: {"value": best.metrics[name], "unit": unit} for name, unit in self._metrics.items()},
            "limits": {limit.text: not miss for limit, miss in zip(self._limits, misses.tolist(), strict=True)},
            "remark": best.reason,
        }
        return write_summary(folder / SUMMARY, content)
