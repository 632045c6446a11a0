"""Says whether an FMU is valid and runs here, and how it fits in a unit's place."""

from dataclasses import dataclass, field
from pathlib import Path

from ...export.page import aligned
from ...model.errors import InputError, SimulationError
from ..fmi.description import Description
from ..fmi.interface import Interface
from ..fmi.isolation import Isolated
from ..scenario.document import Node
from ..swap.map_file import MapFile
from ..swap.mapping import mapped

_TRIAL_STEPS = 10
_MOST_SHOWN = 10


@dataclass
class Findings:
    """What `check` has found. `str()` gives it as text."""

    file: Path
    kind: str
    #: Where its description breaks the standard. A run goes on in spite of these.
    defects: list[str]
    abilities: list[str]
    #: Why it does not run here, or None.
    problem: str | None
    #: By the unit's signals, and by the FMU's inputs: what gives each.
    matched: dict[str, str] = field(default_factory=dict)
    fed: dict[str, str] = field(default_factory=dict)
    #: The unit's outputs that nothing gives, those of its ports first.
    missing: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    map: Path | None = None

    @property
    def valid(self) -> bool:
        return not self.defects

    @property
    def runs(self) -> bool:
        return self.problem is None

    def __str__(self) -> str:
        lines = [f"{self.file}: {', '.join([self.kind, *self.abilities])}"]
        lines.append("Valid: yes" if self.valid else "Valid: no, but a run can pass over these defects:")
        lines += [f"  {defect}" for defect in self.defects[:_MOST_SHOWN]]
        lines += [f"  and {len(self.defects) - _MOST_SHOWN} more"] * (len(self.defects) > _MOST_SHOWN)
        lines.append(f"Runs here: yes, for {_TRIAL_STEPS} steps" if self.runs else f"Runs here: no, {self.problem}")
        for title, pairs in (("Matched inputs of the FMU", self.fed), ("Matched outputs of the unit", self.matched)):
            lines += [title, aligned([[name, "<-", source] for name, source in pairs.items()])] if pairs else []
        lines += [f"Missing: {', '.join(self.missing) or 'nothing'}"] if self.map else []
        return "\n".join([*lines, *self.notes])


def examine(archive: Path, fmu: Description, limit: float) -> Findings:
    abilities = {
        "no rollback": not fmu.rolls_back,
        "no checkpoints": not fmu.serialises,
        "fixed step only": not fmu.varies_step,
        "once per process": fmu.once,
    }
    defects = fmu.defects + _against_the_standard(fmu)
    return Findings(archive, fmu.kind, defects, [name for name, has in abilities.items() if has], _trial(fmu, limit))


def _against_the_standard(fmu: Description) -> list[str]:
    """FMPy's verdict. Our own reader has refused any entities by now."""
    from fmpy import read_model_description

    try:
        read_model_description(fmu.folder, validate=True, validate_model_structure=True)
    except Exception as error:  # FMPy raises plain Exceptions, and lxml its own
        return [str(problem) for problem in getattr(error, "problems", [error])]
    return []


def _trial(fmu: Description, limit: float) -> str | None:
    """A few steps from its own start values, in a child process."""
    step = fmu.internal_step or fmu.default_step or min((fmu.default_stop or 1.0) / 100, 1.0)
    outputs = tuple(name for name, variable in fmu.variables.items() if variable.causality == "output")
    driver = None
    try:
        driver = Isolated(fmu.folder, fmu.identifier, limit)
        driver.begin({}, None)
        driver.end_initialisation()
        for number in range(_TRIAL_STEPS):
            driver.step(number * step, step, {}, outputs)
    except (InputError, SimulationError) as error:
        return str(error)
    finally:
        if driver:
            driver.close()
    return None


def match(findings: Findings, own: Interface, stock: Interface, path: Path) -> None:
    """Add what a map makes of the FMU, just as a run would."""
    file = MapFile(named := Node(str(path), f"--map {path}"), named)
    adaptation = mapped(own, stock, file)
    findings.map, findings.fed = path, {name: str(node.value) for name, node in file.inputs.items()}
    for name in stock.having("output"):
        if name in adaptation.results:
            found = file.outputs[name].value if name in file.outputs else name
            findings.matched[name] = str(found) if name in file.outputs or name in own.signals else "(derived)"
        else:
            findings.missing.append(name)
    findings.missing.sort(key=lambda name: name.partition(".")[0] not in stock.ports)
    if short := [port for port in stock.ports if port in adaptation.interface.lacks]:
        findings.notes.append(f"Until the map gives their outputs, these ports cannot be joined: {', '.join(short)}.")
    if idle := [name for name in own.having("input") if name not in file.inputs and name not in stock.signals]:
        findings.notes.append(f"These inputs of the FMU keep their start values: {', '.join(idle)}.")
    findings.notes += [f"Note: {note}." for note in dict.fromkeys(adaptation.notes)]
