"""Brings coupled units to a consistent start."""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from .machine import Machine
from .rows import Columns
from .wiring import owner


class Starting(Protocol):
    """A unit in initialisation mode."""

    def write(self, values: Mapping[str, float]) -> None:
        """Set parameters and inputs."""

    def read(self) -> list[float]:
        """The outputs that follow from what is set, in the order of the machine's columns."""


def initialise(machine: Machine, units: Mapping[str, Starting]) -> np.ndarray:
    """Pass connected inputs and formulas round until nothing changes, and return the outputs."""
    row, sources = np.full(len(machine.columns), math.nan), machine.wiring.sources
    written: dict[str, float] = {}
    for name, unit in units.items():
        unit.write(machine.parts[name].values)
    for sweep in range(50 + 2 * len(units)):
        moved = []
        for name in machine.wiring.order:
            part, known = machine.parts[name], Columns(machine, row)
            wanted = {key: float(formula(known)) for key, formula in part.formulas.items()}
            part.values |= wanted
            inputs = part.interface.having("input")
            wanted |= {key: float(known[f"{name}.{key}"]) for key in inputs if f"{name}.{key}" in sources}
            wanted = {key: value for key, value in wanted.items() if math.isfinite(value)}
            for key, value in wanted.items():
                if not math.isclose(value, written.get(f"{name}.{key}", math.nan), rel_tol=1e-14):
                    moved.append(f"{name}.{key}")
                written[f"{name}.{key}"] = value
            units[name].write(wanted)
            columns = [machine.columns[f"{name}.{signal.name}"] for signal in part.outputs]
            row[columns] = units[name].read()
        if sweep and not moved:
            return row
    raise machine.parts[owner(moved[0])].member.model.error(
        f"the start values of {', '.join(moved)} depend on one another and do not settle. Break this algebraic loop "
        "with a unit that has a state, or give the values as numbers."
    )
