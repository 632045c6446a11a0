"""Tells the coupling error of each metric, from a second run at half the step."""

from typing import Any

from ..master.run.case import Case
from ..model.errors import InputError, SimulationError
from .evaluation import job_of, metrics_of
from .workers import Workers


def check_step(case: Case, workers: Workers) -> dict[str, Any]:
    """The master is of first order, so halving the step removes half of the error."""
    if case.target == "reference":
        raise InputError("The reference target has no communication step to check. Use --target python or native.")
    machine = case.machine()
    step = machine.scenario.step
    whole, half = workers.each([job_of(case, step=step), job_of(case, step=step / 2)])
    for outcome, size in ((whole, step), (half, step / 2)):
        if outcome.status != "completed":
            raise SimulationError(f"At a step of {size:g} s: {outcome.reason}")
    metrics = {}
    for name, unit in metrics_of(machine).items():
        a, b = whole.metrics[name], half.metrics[name]
        change = None if a is None or b is None else b - a
        metrics[name] = {
            "unit": unit,
            "value": a,
            "at_half_step": b,
            "change": change,
            "relative_change": change / abs(b) if change is not None and b else None,
            "estimated_error": None if change is None else -2 * change + 0.0,
        }
    return {"scenario": machine.scenario.name, "step": step, "metrics": metrics, "remark": whole.reason or half.reason}
