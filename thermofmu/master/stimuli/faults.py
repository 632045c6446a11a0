"""A scenario's [faults]: what goes wrong with a signal between the unit that gives it and those that take it."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...model.errors import nearest
from ..fmi.interface import Signal
from ..scenario.document import Node
from .events import spans

KINDS = ("stuck", "offset", "gain", "noise")
_DRAWN_TOGETHER = 1024


@dataclass(frozen=True)
class Fault:
    """`value` is None for a signal that sticks where it was."""

    kind: str
    value: float | None
    #: The times at which it begins and ends, in turn.
    edges: np.ndarray
    seed: tuple[int, int]
    #: How long each draw of the noise lasts.
    hold: float
    origin: str

    def apply(self, times: np.ndarray, law: np.ndarray) -> None:
        """Change the columns `kept`, `gain` and `offset` of a signal's law, in the rows at which it is at work."""
        rows = np.searchsorted(self.edges, times, "right") % 2 == 1
        if self.kind == "stuck" or self.value is None:
            law[rows] = (1, 0, 0) if self.value is None else (0, 0, self.value)
            return
        rows &= law[:, 0] == 0  # or what is kept would be disturbed again in each step
        if self.kind == "gain":
            law[rows, 1:] *= self.value
        else:
            law[rows, 2] += self.value * (self._noise(times[rows]) if self.kind == "noise" else 1)

    def _noise(self, times: np.ndarray) -> np.ndarray:
        """A function of the time alone, so a resumed run draws the same. RandomState's stream never changes."""
        batches, places = np.divmod((times // self.hold).astype(np.int64), _DRAWN_TOGETHER)
        noise = np.empty(len(times))
        for batch in np.unique(batches).tolist():
            draws = np.random.RandomState([*self.seed, batch]).standard_normal(_DRAWN_TOGETHER)
            noise[batches == batch] = draws[places[batches == batch]]
        return noise


def read_faults(
    section: Node, signals: Mapping[str, Signal], sources: Mapping[str, str], stop: float, step: float
) -> Iterator[tuple[str, Fault]]:
    """Each connected input that a fault reaches, with that fault."""
    for title, entry in section.table().items():
        allowed = ("signal", "kind", "value", "at", "until", "every", "seed", "hold", "description")
        keys = entry.table(allowed, required=("signal", "kind"))
        name, kind = keys["signal"].of(str), keys["kind"].of(str)
        reached = [to for to, source in sources.items() if name in (to, source)]
        if not reached:
            choices = [*sources, *sources.values()]
            advice = "To change an open input, use [events]." if name in signals else nearest(name, choices)
            raise keys["signal"].error(f"'{name}' is not an end of a connection. {advice}")
        if kind not in KINDS:
            raise keys["kind"].error(f"there is no fault '{kind}'. {nearest(kind, KINDS)}")
        signal = signals[reached[0]]
        if carried := next(filter(None, (signals[to].carries for to in reached)), None):
            raise keys["signal"].error(
                f"{name} carries {carried}, which a fault would create or destroy. Change the unit that computes it, "
                "with [events]."
            )
        if signal.boolean and kind != "stuck":
            raise keys["kind"].error(f"{name} is a switch, which can only be stuck.")
        entry.table(required=() if kind == "stuck" else ("value",))
        unit, difference = "1" if kind == "gain" else signal.unit, kind != "stuck" or signal.difference
        value = keys["value"].number(unit, difference) if "value" in keys else None
        hold, seed = entry.get("hold", step), entry.get("seed", 0)
        if hold.number("s") < step or not 0 <= seed.of(int) < 2**32:
            raise entry.error("'hold' must be a step or longer, and 'seed' a whole number from 0 to 4294967295.")
        seeds = seed.value, zlib.crc32(title.encode())
        fault = Fault(kind, value, np.ravel(spans(entry, stop)), seeds, hold.number("s"), entry.origin)
        yield from ((to, fault) for to in reached)
