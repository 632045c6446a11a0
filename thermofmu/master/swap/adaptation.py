"""How the signals that a machine sees become an FMU's own variables, and back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter

from ...model.errors import InputError
from ..fmi.description import Description
from ..fmi.interface import Interface
from .formulas import Values


def raw(name: str) -> str:
    """The key of an FMU's own variable, in its own unit, among the values of the signals."""
    return f"\0{name}"


@dataclass
class Adaptation:
    """`feeds` work out the FMU's inputs and parameters, and `results`, in their order, the interface's outputs."""

    interface: Interface
    feeds: dict[str, Callable[[Values], float]] = field(default_factory=dict)
    results: dict[str, Callable[[Values], float]] = field(default_factory=dict)
    #: The FMU's variables to read after each step.
    watched: dict[str, None] = field(default_factory=dict)
    #: The values of the FMU's String variables.
    texts: dict[str, str] = field(default_factory=dict)
    #: Whether the interface is another unit's, and not the FMU's own.
    mapped: bool = False
    #: The only step that the FMU takes, if a map says so, and how many it takes in one of its unit's.
    step: float | None = None
    substeps: int = 1
    notes: list[str] = field(default_factory=list)

    @classmethod
    def plain(cls, interface: Interface) -> "Adaptation":
        """Every variable under its own name and in its own unit."""
        outputs = interface.having("output")
        return cls(
            interface,
            {name: itemgetter(name) for name in interface.having("parameter", "input")},
            {name: itemgetter(raw(name)) for name in outputs},
            dict.fromkeys(outputs),
        )

    def fit_step(self, fmu: Description, step: float, every: int) -> int:
        """Give an FMU of fixed step the one that it names. Returns in how many base steps its unit is to step."""
        own = self.step or fmu.internal_step or (None if fmu.varies_step else fmu.default_step)
        if not own or own < 0:
            return every
        ratio = max(every * step / own, own / (every * step))
        if math.isclose(ratio, round(ratio), rel_tol=1e-9):
            if own < every * step:
                self.substeps = round(ratio)
                return every
            if round(ratio) > 1:
                self.notes.append(f"it takes only steps of {own:g} s, so it steps once in {every * round(ratio)}")
            return every * round(ratio)
        problem = f"it takes only steps of {own:g} s, which do not fit the machine's of {every * step:g} s"
        if self.step or fmu.internal_step:
            raise InputError(f"{problem}. Give a --step that is a whole multiple of it.")
        self.notes.append(f"{problem}; it is given the machine's, which never changes")
        return every
