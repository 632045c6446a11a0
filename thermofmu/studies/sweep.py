"""Runs a scenario at every point of a grid or of a Latin hypercube."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from ..master.run.case import Case
from .evaluation import job_of, metrics_of, variables_of
from .journal import Journal, fingerprint
from .ranges import Box, Vary, grid_values
from .result_files import write_points, write_summary
from .workers import Workers

TABLE, SUMMARY = "sweep.csv", "sweep.json"


class Sweep:
    """Creating it checks the request. The points are made one at a time, so memory does not follow their number."""

    def __init__(self, case: Case, vary: Vary, samples: int | None = None, seed: int = 0) -> None:
        self._case, self._machine, self.names = case, case.machine(), list(vary)
        self._variables = variables_of(self._machine)
        self._box = None if samples is None else Box.of(vary, self._variables)
        self._grid = {} if self._box else grid_values(vary, self._variables)
        self._shares = self._box.samples(samples or 0, seed) if self._box else ()
        self.count = samples or math.prod(map(len, self._grid.values()))

    def points(self) -> Iterator[dict[str, Any]]:
        if self._box:
            return map(self._box.values, self._shares)
        return (dict(zip(self.names, values, strict=True)) for values in itertools.product(*self._grid.values()))

    def run(self, workers: Workers, folder: Path, tick: Callable[[], Any]) -> dict[str, Any]:
        """The files are written after Ctrl-C too, with the points that were finished."""
        texts = {name: values for name, values in self._grid.items() if self._variables[name].unit is None}
        chosen = (dict(zip(texts, values, strict=True)) for values in itertools.product(*texts.values()))
        with Journal(folder, fingerprint(self._case, self._machine, chosen)) as journal:
            earlier = sum(1 for values in self.points() if values in journal and (tick() or True))
            jobs = ((values, job_of(self._case, values)) for values in self.points() if values not in journal)
            try:
                with closing(workers.outcomes(jobs)) as outcomes:  # type: ignore[type-var]
                    for values, outcome in outcomes:
                        journal.add(values, outcome)
                        tick()
            finally:
                summary = self._write(journal, folder, earlier)
        return summary

    def _write(self, journal: Journal, folder: Path, earlier: int) -> dict[str, Any]:
        counts = {"completed": 0, "failed": 0}

        def finished() -> Iterator[Any]:
            for values in filter(journal.__contains__, self.points()):
                counts[(outcome := journal[values]).status] += 1
                yield values, outcome

        metrics = metrics_of(self._machine)
        write_points(folder / TABLE, self.names, list(metrics), finished())
        content = {
            "scenario": self._machine.scenario.name,
            "target": self._case.target,
            "design": "latin hypercube" if self._box else "grid",
            "parameters": {name: self._variables[name].unit for name in self.names},
            "metrics": metrics,
            "points": self.count,
            "reused": earlier,
            **counts,
        }
        return write_summary(folder / SUMMARY, content)
