"""What a scenario file or an SSP says of a machine, before any unit is loaded."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...model.errors import nearest
from .document import Node
from .families import Families


@dataclass
class ScenarioParameter:
    """A number in `unit`, or a text if the unit is None."""

    value: Any
    unit: str | None
    description: str
    bounds: tuple[float | None, float | None] = (None, None)


@dataclass
class UnitEntry:
    """One unit of the machine, as the scenario gives it."""

    model: Node
    build: dict[str, Any]
    settings: dict[str, Node]
    #: It steps once in this many base steps.
    every: int
    #: Where to point if the unit cannot be built.
    built_by: Node
    #: The unit whose place it takes, and the file that maps an FMU's variables to that unit's.
    replaces: Node | None = None
    map: Node | None = None
    #: Whether settings that the unit lacks are passed over.
    lenient: bool = False

    @property
    def folder(self) -> Path:
        """Where the model's path begins."""
        return self.model.path.parent if self.model.path else Path()

    @property
    def finished(self) -> bool:
        """Whether the model is an FMU file."""
        return self.model.value.lower().endswith(".fmu")


@dataclass(frozen=True)
class Link:
    """A connection of an SSP, by full names: target = gain * source + offset."""

    source: str
    target: str
    gain: float = 1.0
    offset: float = 0.0
    #: The value that the package gives the target, which matters where a loop is cut.
    start: float | None = None


@dataclass
class Scenario:
    """A machine before its units are loaded."""

    name: str
    description: str
    document: Node
    stop: float
    step: float
    #: Time between the rows of the result.
    interval: float
    #: For the integrators inside the units, in place of their own.
    tolerance: float | None
    parameters: dict[str, ScenarioParameter]
    entries: dict[str, UnitEntry] = field(default_factory=dict)
    #: Whether the run begins from the steady state, in place of the start values that are set.
    steady: bool = False
    families: Families = field(default_factory=Families)
    #: Further tables like those of [inputs], from the command line.
    input_files: list[Node] = field(default_factory=list)
    #: The connections of an SSP, whose reader has checked them. None for a scenario file.
    links: list[Link] | None = None
    #: What the user should know of how it is run.
    notes: list[str] = field(default_factory=list)
    #: What the user has set, as it was written.
    given: dict[str, Any] = field(default_factory=dict)

    @property
    def numbers(self) -> dict[str, float]:
        """The numeric parameters."""
        return {name: parameter.value for name, parameter in self.parameters.items() if parameter.unit is not None}

    @property
    def parallel_step(self) -> float:
        """The step for a host that steps all units at once, where every flow arrives a step late."""
        given = self.document.get("run", {}).table().get("parallel_step")
        return min(given.number("s"), self.step) if given else self.step / 5

    def add_input(self, file: str | Path) -> None:
        """Drive the variables that the columns of a CSV file name."""
        origin = f"--input {file}"
        self.input_files.append(Node({"file": Node(str(file), origin, name="file")}, origin))

    def text(self, node: Node) -> str:
        """A text with each `$name` or `${name}` replaced by that text parameter."""
        texts = {name: parameter.value for name, parameter in self.parameters.items() if parameter.unit is None}

        def replace(match: re.Match[str]) -> str:
            if (name := match[1] or match[2]) not in texts:
                raise node.error(f"there is no text parameter '{name}'. {nearest(name, texts)}")
            return texts[name]

        return re.sub(r"\$(?:(\w+)|\{(\w+)\})", replace, node.of(str))
