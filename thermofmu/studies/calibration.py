"""Fits a scenario's parameters to measurements, and writes what came of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..master.run.case import Case
from ..master.scenario.parameter_file import PARAMETERS, write_parameters
from ..model.errors import InputError, SimulationError
from .evaluation import Job, Outcome, job_of, variables_of
from .least_squares import Estimate, Measured, estimate
from .measurements import Source, Trial, give_sigmas, read_points, read_series
from .ranges import Box, Vary
from .result_files import write_rows, write_summary
from .workers import Workers

RESIDUALS, SUMMARY = "residuals.csv", "fit.json"
_AT_BOUND = 1e-3


class Calibration:
    """Creating it reads and checks the data."""

    def __init__(
        self, case: Case, vary: Vary, series: Sequence[Path], points: Sequence[Path], sigmas: Mapping[str, Any]
    ) -> None:
        if not (series or points):
            raise InputError("Give measurements: series over time with --data, or operating points with --points.")
        machine = case.machine()
        self._case, self._name, self._box = case, machine.scenario.name, Box.of(vary, variables_of(machine))
        self._trials: list[Trial] = []
        self._sources: list[Source] = []
        for read, paths in ((read_series, series), (read_points, points)):
            for path in paths:
                label = f" ({path.name})" if len(series) + len(points) > 1 else ""
                self._sources += read(path, machine, self._trials, label)
        give_sigmas(self._sources, sigmas)
        for name in sorted(vary.keys() & {name for trial in self._trials for name in (*trial.values, *trial.driven)}):
            raise InputError(f"{name} is both fitted and given in the data. Remove one of the two.")

    def _job(self, trial: Trial, values: Mapping[str, float]) -> Job | Outcome:
        if not trial.series:
            return job_of(self._case, {**trial.values, **values})
        job = job_of(replace(self._case, settle=None), values, stop=float(trial.times[-1]))
        if isinstance(job, Job):
            job.scenario.input_files += trial.inputs
            job.scenario.document.get("cycle", {}).table().pop("repeating", None)  # the data decide when it ends
            job.scenario.document.get("cycle", {}).table().pop("residual", None)
            return job._replace(series=trial.series, times=trial.times)
        return job

    def run(self, workers: Workers, folder: Path, tick: Callable[[], Any]) -> dict[str, Any]:
        reasons: list[str] = []

        def model(points: Sequence[np.ndarray]) -> list[np.ndarray]:
            jobs = [self._job(trial, self._box.values(shares)) for shares in points for trial in self._trials]
            outcomes, count = workers.each(jobs), len(self._trials)
            reasons.extend(outcome.reason for outcome in outcomes if outcome.reason)
            tick()
            return [self._modelled(outcomes[i : i + count]) for i in range(0, len(outcomes), count)]

        data, reached = [source.measured for source in self._sources], [self._box.start()]
        try:
            found = estimate(model, data, self._box.start(), improved=reached.append)
        except KeyboardInterrupt:
            values = self._box.values(reached[-1])
            write_parameters(folder / PARAMETERS, values, dict.fromkeys(values, "when the fit was interrupted"))
            raise KeyboardInterrupt(f"Interrupted. To go on, add --parameters {folder / PARAMETERS}") from None
        except SimulationError as error:
            raise SimulationError(f"{error} {reasons[0] if reasons else ''}".strip()) from None
        return write_fit(folder, self._name, self._box, data, found)

    def _modelled(self, outcomes: Sequence[Outcome]) -> np.ndarray:
        parts = []
        for source in self._sources:
            own = [outcomes[i] for i in source.trials]
            if source.rows is None:
                parts.append(np.array([outcome.metrics.get(source.key) for outcome in own], float))
            else:
                parts.append(own[0].series[source.key][source.rows] if own[0].series else np.nan * source.rows)
        return np.concatenate(parts)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def write_fit(folder: Path, title: str, box: Box, data: Sequence[Measured], found: Estimate) -> dict[str, Any]:
    """parameters.toml, residuals.csv and fit.json."""
    values, widths, names = box.values(found.shares), box.high - box.low, [v.name for v in box.variables]
    parameters = {
        v.name: {
            "value": values[v.name],
            "unit": v.unit,
            "standard_error": _finite(found.errors[i] * widths[i]),
            "margin_95": _finite(found.margins[i] * widths[i]),
            "determined": bool(found.margins[i] < 0.5),
            "at_bound": bool(min(found.shares[i], 1 - found.shares[i]) < _AT_BOUND),
        }
        for i, v in enumerate(box.variables)
    }
    remarks = {
        name: f"{p['unit']}, " + (f"within {p['margin_95']:.2g} at 95 %" if p["determined"] else "not determined")
        for name, p in parameters.items()
    }
    write_parameters(folder / PARAMETERS, values, remarks)
    pairs = list(zip(data, found.modelled, strict=True))
    rows = (
        [one.name, place, measured, _finite(modelled), _finite(modelled - measured), int(fitted)]
        for one, model in pairs
        for place, measured, modelled, fitted in zip(one.places, one.values, model, one.fitted, strict=True)
    )
    write_rows(folder / RESIDUALS, ["quantity", "place", "measured", "model", "residual", "fitted"], rows)

    def misses(one: Measured, model: np.ndarray, rows: np.ndarray) -> dict[str, Any] | None:
        if not rows.any():
            return None
        off = (model - one.values)[rows]
        return {"count": len(off), "rms": _finite(np.sqrt(np.mean(off**2))), "largest": _finite(np.abs(off).max())}

    quantities = {
        one.name: {"unit": one.unit, "over_time": one.over_time}
        | {"fitted": misses(one, model, one.fitted), "predicted": misses(one, model, ~one.fitted)}
        for one, model in pairs
    }
    content = {
        "scenario": title,
        "converged": found.converged,
        "parameters": parameters,
        "alike": [[names[i] for i in group] for group in found.alike],
        "correlations": np.round(found.correlations, 4).tolist(),
        "quantities": quantities,
    }
    return write_summary(folder / SUMMARY, content)
