"""Brings coupled units to a consistent start."""

import json
import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from ...model.cache import remembered
from ...model.errors import InputError
from ...model.variables import start_parameter
from ..assembly.machine import Machine
from ..assembly.rows import Columns
from ..assembly.wiring import owner


class Starting(Protocol):
    """A unit in initialisation mode."""

    def write(self, values: Mapping[str, float]) -> None:
        """Set parameters and inputs."""

    def read(self) -> list[float]:
        """The outputs that follow from what is set, in the order of the machine's columns."""


def initialise(machine: Machine, units: Mapping[str, Starting]) -> np.ndarray:
    """Give the units their first values, and return the outputs."""
    row = _settled(machine, units)
    if not machine.scenario.steady or not np.isfinite(row).all():  # a unit that cannot start will say why
        return row
    states = _steady_states(machine, row)
    for name, value in states.items():
        unit, parameter = machine.units[owner(name)], start_parameter(name.partition(".")[2])
        unit.formulas.pop(parameter, None)
        unit.derived.pop(parameter, None)
        unit.values[parameter] = value
    row = _settled(machine, units)
    for name, value in states.items():
        if abs(row[machine.columns[name]] - value) > 1e-9 * abs(value):
            raise InputError(
                f"A steady start needs {name} to begin at {start_parameter(name)}, but it does not. Use start = given."
            )
    return row


def _steady_states(machine: Machine, row: np.ndarray) -> dict[str, float]:
    """Kept in the cache, since finding them traces every unit again. A GUID stands for its unit's equations."""

    def find() -> dict[str, float]:
        from .steady import steady_states  # brings in SciPy and CasADi

        return steady_states(machine, Columns(machine, row))

    guids = {name: unit.interface.guid for name, unit in machine.units.items()}
    key = json.dumps([guids, machine.wiring.sources, machine.scenario.step, machine.constants, row.tolist()])
    return remembered("steady", [key], "master/system/steady.py", "scipy", find)


def _settled(machine: Machine, units: Mapping[str, Starting]) -> np.ndarray:
    """Pass connected inputs and formulas round until nothing changes."""
    row = np.full(len(machine.columns), math.nan)
    sources = {name: source for name, source in machine.wiring.sources.items() if name not in machine.wiring.delayed}
    written: dict[str, float] = {}
    for name, unit in units.items():
        unit.write(machine.units[name].values)
    for sweep in range(50 + 2 * len(units)):
        moved = []
        machine.schedule.fill(row)
        for name in machine.wiring.order:
            loaded = machine.units[name]
            wanted = {key: float(formula(Columns(machine, row))) for key, formula in loaded.formulas.items()}
            loaded.values |= wanted
            inputs = loaded.interface.having("input")
            wanted |= {key: float(row[machine.columns[s]]) for key in inputs if (s := sources.get(f"{name}.{key}"))}
            wanted = {key: value for key, value in wanted.items() if math.isfinite(value)}
            if sweep and all(value == written.get(f"{name}.{key}") for key, value in wanted.items()):
                continue  # a change against the order of a long chain takes a sweep for each unit
            for key, value in wanted.items():
                if not math.isclose(value, written.get(f"{name}.{key}", math.nan), rel_tol=1e-14):
                    moved.append(f"{name}.{key}")
                written[f"{name}.{key}"] = value
            units[name].write(wanted)
            columns = [machine.columns[f"{name}.{signal.name}"] for signal in loaded.outputs]
            row[columns] = units[name].read()
        if sweep and not moved:
            machine.schedule.fill(row)
            return row
    raise machine.units[owner(moved[0])].entry.model.error(
        f"the start values of {', '.join(moved)} depend on one another and do not settle. Break this algebraic loop "
        "with a unit that has a state, or give the values as numbers."
    )
