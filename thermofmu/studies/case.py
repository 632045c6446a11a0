"""A scenario with the options of a run, and one run of it for a study: no files, only numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..export.building import remembering_builds
from ..master.document import Node
from ..master.foreign import swapping
from ..master.machine import Machine
from ..master.rows import Block, Columns
from ..master.scenario import Scenario, read_scenario
from ..master.settling import stop_when_settled
from ..master.simulation import simulate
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


class Variable(NamedTuple):
    """Something that a study can vary. A text or a structural choice has no unit."""

    name: str
    unit: str | None
    value: Any = None
    difference: bool = False
    min: float | None = None
    max: float | None = None
    #: Whether an input file drives it, which would overrule any value.
    recorded: bool = False


@dataclass(frozen=True)
class Case:
    """`options` are those of [run], and `settle` the change per cycle at which a run may end."""

    scenario: str | Path
    target: str
    set: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    inputs: Sequence[str | Path] = ()
    swaps: list[tuple[str, str]] = field(default_factory=list)
    maps: list[tuple[str, str]] = field(default_factory=list)
    isolate: float | None = None
    settle: float | None = None

    def read(self, values: Mapping[str, Any] | None = None, **options: Any) -> Scenario:
        scenario = read_scenario(self.scenario, {**self.set, **(values or {})}, {**self.options, **options})
        swapping.swap(scenario, self.swaps, self.maps)
        for file in self.inputs:
            scenario.add_input(file)
        if self.settle is not None:
            stop_when_settled(scenario, self.settle)
        return scenario

    def machine(self) -> Machine:
        """As it is with nothing varied. Making it checks the options, and builds the FMUs."""
        return Machine(self.read(), self.target, self.isolate)

    def job(self, values: Mapping[str, Any] | None = None, **options: Any) -> Job | Outcome:
        """Or the reason why these values cannot be run."""
        try:
            return Job(self.read(values, **options), self.target, self.isolate)
        except InputError as error:
            return Outcome("failed", str(error))


def variables_of(machine: Machine) -> dict[str, Variable]:
    """All that `--set` takes."""
    scenario = machine.scenario
    found = {name: Variable(name, p.unit, p.value, False, *p.bounds) for name, p in scenario.parameters.items()}
    owners = {family: scenario.families.members(family)[0] for family in scenario.families}
    for owner, member in (owners | {name: name for name in machine.parts}).items():
        part = machine.parts[member]
        found |= {f"{owner}.{key}": Variable(f"{owner}.{key}", None, value) for key, value in part.member.build.items()}
        for key, value in part.values.items():
            signal, name = part.interface.signals[key], f"{owner}.{key}"
            found[name] = Variable(name, signal.unit, value, signal.difference, signal.min, signal.max)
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
