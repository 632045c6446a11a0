"""Results on their way from the stepping loop to whatever consumes them, a block of rows at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .machine import Machine


@dataclass(frozen=True)
class Block:
    """Consecutive rows, the first of which repeats the last of the block before. It is valid until the next is made.

    `values` are the outputs at each time, and `means` their averages since the row before. A discrete signal has
    had its value since the row before, so a change happened at that earlier time.
    """

    time: np.ndarray
    values: np.ndarray
    means: np.ndarray
    #: Whether each row is one of the regular rows of the result file.
    recorded: np.ndarray


class Stepper(Protocol):
    """A way to run a machine."""

    #: Whether flows reach their neighbours at communication points only.
    exchanges: bool

    def initialise(self) -> np.ndarray:
        """Bring all units to a consistent start, and return the first row."""

    def blocks(self) -> Iterator[Block]:
        """Run to the stop time. The rows up to a failure are yielded before it is raised."""

    def stop(self) -> None:
        """End `blocks` after the step under way."""

    def close(self) -> None:
        """Free the units."""


class Columns(Mapping[str, Any]):
    """Every variable of a machine by name, over one row or many."""

    def __init__(self, machine: Machine, rows: np.ndarray) -> None:
        self._machine, self._rows = machine, rows

    def __getitem__(self, name: str) -> Any:
        machine = self._machine
        if name in machine.columns:
            return self._rows[..., machine.columns[name]]
        if (constant := machine.constant(name)) is not None:
            return np.broadcast_to(constant, self._rows.shape[:-1])
        return self._rows[..., machine.columns[machine.wiring.sources[name]]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._machine.names)

    def __len__(self) -> int:
        return len(self._machine.names)
