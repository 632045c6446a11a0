"""A scenario with the options of a run, as `run` and the studies take them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..assembly.machine import Machine
from ..monitors.settling import stop_when_settled
from ..scenario.definition import Scenario
from ..scenario.reader import read_scenario
from ..swap import swapping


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
