"""What the master knows of an FMU: its variables, and the ports and balance terms in its annotations."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...model.errors import InputError
from ...model.quantities import check_bounds
from .archives import unpack
from .description import Description, FmiVariable

__all__ = ["Interface", "PortInterface", "Signal", "signal_of", "unpack"]


@dataclass(frozen=True)
class Signal:
    """A variable that is a number or a switch."""

    name: str
    reference: int
    causality: str
    unit: str
    description: str
    start: float | None = None
    min: float | None = None
    max: float | None = None
    discrete: bool = False
    difference: bool = False
    #: Whether it is a mean over the step.
    mean: bool = False
    optional: bool = False
    holds: str = ""
    carries: str = ""
    direction: int = 1
    tunable: bool = False
    #: Whether it is an Integer or an Enumeration, and the latter's values by name.
    whole: bool = False
    items: tuple[tuple[str, int], ...] = ()

    @property
    def boolean(self) -> bool:
        return self.unit == "bool"

    @property
    def changeable(self) -> bool:
        """Whether it can be set during a run."""
        return self.causality == "input" or self.tunable

    def check_bounds(self, name: str, value: float) -> None:
        check_bounds(name, value, self.unit, self.min, self.max)

    def check_whole(self, name: str, value: float) -> None:
        """Refuse a value that an Integer or an Enumeration cannot have."""
        if self.items and value not in dict(self.items).values():
            choices = ", ".join(f"{item} ({number})" for item, number in self.items)
            raise InputError(f"{name} has no value {value:g}. Choose from: {choices}.")
        if self.whole and value % 1:
            raise InputError(f"{name} = {value:g} must be a whole number.")


@dataclass(frozen=True)
class PortInterface:
    direction: str
    fluid: str | None


class Interface:
    """The description of an unpacked FMU."""

    def __init__(self, folder: Path) -> None:
        self.fmu = fmu = Description(folder)
        self.folder, self.guid, self.identifier, self.serialises = folder, fmu.guid, fmu.identifier, fmu.serialises
        self.description = fmu.root.get("description", "")
        notes = fmu.root.findall("VendorAnnotations/Tool[@name='thermofmu']/Unit/*")
        by_tag = {
            tag: {n.attrib["name"]: n.attrib for n in notes if n.tag == tag} for tag in ("Choice", "Port", "Variable")
        }
        self.choices = {name: note["value"] for name, note in by_tag["Choice"].items()}
        self.ports = {
            name: PortInterface(note["direction"], note.get("fluid")) for name, note in by_tag["Port"].items()
        }
        shown = [v for v in fmu.variables.values() if v.causality in ("parameter", "input", "output")]
        self.signals = {v.name: signal_of(v, by_tag["Variable"].get(v.name)) for v in shown if v.type != "String"}
        self.texts = {v.name: v for v in shown if v.type == "String"}
        #: The ports and outputs of a replaced unit that a map does not give, with the outputs that each is short of.
        self.lacks: dict[str, list[str]] = {}

    @property
    def needs_python(self) -> bool:
        return (self.folder / "resources" / "slavemodule.txt").is_file()

    def having(self, *causalities: str) -> dict[str, Signal]:
        """The signals of these causalities."""
        return {name: signal for name, signal in self.signals.items() if signal.causality in causalities}


def signal_of(variable: FmiVariable, note: Mapping[str, str] | None = None) -> Signal:
    """`note` is the variable's annotation."""
    note = note or {}
    return Signal(
        name=variable.name,
        reference=variable.reference,
        causality=variable.causality,
        unit="bool" if variable.type == "Boolean" else variable.unit or "1",
        description=variable.description,
        start=None if variable.start is None else float(variable.start),
        min=variable.min,
        max=variable.max,
        discrete=variable.variability == "discrete",
        difference=variable.difference,
        mean="mean" in note,
        optional="optional" in note,
        holds=note.get("holds", ""),
        carries=note.get("brings") or note.get("removes", ""),
        direction=-1 if "removes" in note else 1,
        tunable=variable.variability == "tunable",
        whole=variable.whole,
        items=variable.items,
    )
