"""One unit of a machine, with its FMU and the values that it starts from."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...model.errors import InputError
from ..fmi.interface import Interface, Signal
from ..scenario.definition import UnitEntry
from ..scenario.document import Node
from ..scenario.expressions import Expression
from ..swap.adaptation import Adaptation


@dataclass
class LoadedUnit:
    """One unit of the machine, with its FMU unpacked and described."""

    name: str
    entry: UnitEntry
    interface: Interface
    archive: Path
    #: The unit's Python file, unless the scenario names a finished FMU.
    source: Path | None
    #: Parameters and constant inputs. Those with a formula are filled in at initialisation.
    values: dict[str, float] = field(default_factory=dict)
    formulas: dict[str, Expression] = field(default_factory=dict)
    #: The formulas over the scenario's parameters alone, whose results are among the values from the start.
    derived: dict[str, Expression] = field(default_factory=dict)
    #: For another tool's FMU.
    adaptation: Adaptation | None = None
    #: The gain and the offset of each input whose connection has any.
    conversions: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: What connected inputs hold until their first value arrives.
    starts: dict[str, float] = field(default_factory=dict)
    #: The String variables that are set, and the String outputs at the end of the run.
    texts: dict[str, str] = field(default_factory=dict)
    last_texts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def outputs(self) -> list[Signal]:
        """The Real outputs, then the Boolean ones."""
        return sorted(self.interface.having("output").values(), key=lambda signal: signal.boolean)

    def assign(self, name: str, value: float) -> None:
        """Set a value, within its bounds."""
        signal = self.interface.signals[name]
        with self.entry.settings[name].blamed():
            signal.check_bounds(f"{self.name}.{name}", value)
            signal.check_whole(f"{self.name}.{name}", value)
        self.values[name] = value

    def number(self, name: str, node: Node) -> float:
        """A setting's value. An FMU with no map keeps its own units, which may not be SI."""
        signal, fmu = self.interface.signals[name], self.interface.fmu
        if self.adaptation and not self.adaptation.mapped and signal.unit not in ("1", "bool"):
            with suppress(ValueError, TypeError):
                return float(str(node.value).removesuffix(signal.unit))
            if measure := fmu.measure(fmu.variables[name]):
                return (node.number(measure.si_unit or "1", signal.difference) - measure.offset) / measure.factor
        return node.number(signal.unit, signal.difference)

    def require_states(self) -> None:
        if not self.interface.serialises:
            raise InputError(f"{self.name} cannot save its state, so this run can have no checkpoint.")

    def check_formulas(self) -> None:
        """Hold the values that formulas gave at initialisation to their bounds."""
        for name in self.formulas:
            self.assign(name, self.values[name])
