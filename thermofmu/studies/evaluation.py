"""One run of a case for a study: no files, only numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..export.building import remembering_builds
from ..master.assembly.machine import Machine
from ..master.assembly.rows import Block, Columns
from ..master.run.case import Case
from ..master.run.simulation import simulate
from ..master.scenario.definition import Scenario
from ..master.scenario.document import Node
from ..model.errors import InputError, ThermofmuError, nearest

_UNSETTLED = "the cycles have not settled"
_RINGS = "the coupling rings, so the numbers need a shorter step"


class Job(NamedTuple):
    """One run, in a form that can be sent to another process. `series` are wanted at `times`."""

    scenario: Scenario
    target: str
    isolate: float | None = None
    series: Sequence[str] = ()
    times: np.ndarray = np.zeros(0)


@dataclass
class Outcome:
    """`status` is completed or failed. `reason` also tells what is amiss with a run that has completed."""

    status: str
    reason: str = ""
    metrics: dict[str, float | None] = field(default_factory=dict)
    audit_error: float | None = None
    simulated_time: float = 0.0
    series: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def unsettled(self) -> bool:
        """Whether the metrics come from cycles that are still changing."""
        return _UNSETTLED in self.reason


class StudyVariable(NamedTuple):
    """Something that a study can vary. A text or a structural choice has no unit."""

    name: str
    unit: str | None
    value: Any = None
    difference: bool = False
    min: float | None = None
    max: float | None = None
    #: Whether an input file drives it, which would overrule any value.
    recorded: bool = False


def job_of(case: Case, values: Mapping[str, Any] | None = None, **options: Any) -> Job | Outcome:
    """Or the reason why these values cannot be run."""
    try:
        return Job(case.read(values, **options), case.target, case.isolate)
    except InputError as error:
        return Outcome("failed", str(error))


def variables_of(machine: Machine) -> dict[str, StudyVariable]:
    """All that `--set` takes."""
    scenario = machine.scenario
    found = {name: StudyVariable(name, p.unit, p.value, False, *p.bounds) for name, p in scenario.parameters.items()}
    owners = {family: scenario.families.members(family)[0] for family in scenario.families}
    for owner, member in (owners | {name: name for name in machine.units}).items():
        unit = machine.units[member]
        found |= {
            f"{owner}.{key}": StudyVariable(f"{owner}.{key}", None, value) for key, value in unit.entry.build.items()
        }
        for key, value in unit.values.items():
            signal, name = unit.interface.signals[key], f"{owner}.{key}"
            found[name] = StudyVariable(name, signal.unit, value, signal.difference, signal.min, signal.max)
    return found | {name: found[name]._replace(recorded=True) for name in machine.schedule.recorded}


def metrics_of(machine: Machine) -> dict[str, str]:
    """The unit of each metric."""
    entries = machine.scenario.document.get("metrics", {}).table()
    return {name: entry.get("unit", "1").of(str) for name, entry in entries.items()}


def named(name: str, choices: Mapping[str, Any], what: str, given: Node) -> Any:
    if name not in choices:
        raise given.error(f"the scenario has no {what} '{name}'. {nearest(name, choices)}")
    if getattr(choices[name], "recorded", False):
        raise given.error(f"an input file drives {name}, so it cannot be varied too. Remove one of the two.")
    return choices[name]


def evaluate(job: Job) -> Outcome:
    """Whatever goes wrong with the run is its outcome. Only Ctrl-C is raised."""
    series = {name: np.full(len(job.times), np.nan) for name in job.series}
    try:
        with remembering_builds():
            machine = Machine(job.scenario, job.target, job.isolate)

        def sample(block: Block) -> None:
            rows = (job.times >= block.time[0]) & (job.times <= block.time[-1] * (1 + 1e-12))
            for name, values in series.items():
                values[rows] = np.interp(job.times[rows], block.time, Columns(machine, block.values)[name])

        summary = simulate(machine, job.target, sample if series else None)
    except ThermofmuError as error:
        return Outcome("failed", str(error))
    if summary["status"] == "interrupted":
        raise KeyboardInterrupt
    errors = [balance["error"] for balance in summary["audit"]["balances"].values()]
    completed = summary["status"] == "completed"
    return Outcome(
        summary["status"],
        summary["message"] or _remarks(summary),
        {name: metric["value"] if completed else None for name, metric in summary["metrics"].items()},
        max(errors, default=None),
        summary["simulated_time"],
        series,
    )


def _remarks(summary: dict[str, Any]) -> str:
    remarks = dict.fromkeys(metric["reason"] for metric in summary["metrics"].values() if metric["value"] is None)
    if (cycles := summary["cycles"]) and cycles["used"] and not cycles["settled"]:
        remarks[_UNSETTLED] = None
    if summary["ringing"]:
        remarks[_RINGS] = None
    failed = (f"assertion {name} failed" for name, a in summary["assertions"].items() if a["status"] == "failed")
    return "; ".join([*remarks, *failed])
