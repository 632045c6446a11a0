"""A scenario's [events]: variables that take new values at given times."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..scenario.document import Node
from .course import Course
from .targets import Targets

_MOST_REPEATS = 100_000


class _Change(NamedTuple):
    time: float
    #: None takes back the change that `occasion` made.
    value: float | None
    ramp: float
    occasion: tuple[str, int]


def spans(entry: Node, stop: float) -> list[tuple[float, float]]:
    """When an event or a fault begins and ends, each time. One that lasts ends at infinity."""
    keys = entry.table()
    at, until, every = (keys[key].number("s") if key in keys else None for key in ("at", "until", "every"))
    at, until = at or 0.0, math.inf if until is None else until
    if at < 0 or until <= at:
        raise keys["at" if at < 0 else "until"].error("'at' must be 0 or later, and 'until' later than that.")
    if every is None:
        return [(at, until)]
    if not until - at < every or (stop - at) / every > _MOST_REPEATS:
        raise keys["every"].error(
            f"'every' must be longer than from 'at' to 'until', and repeat at most {_MOST_REPEATS} times."
        )
    return [(at + n * every, until + n * every) for n in range(max(math.ceil((stop - at) / every), 1))]


class Events:
    """Creating it checks the tables. `origins` tells where each variable that they set is first named."""

    def __init__(self, section: Node, targets: Targets, stop: float) -> None:
        self.origins: dict[str, str] = {}
        self._changes: dict[str, list[_Change]] = defaultdict(list)
        for title, entry in section.table().items():
            keys = entry.table(("at", "set", "ramp", "until", "every", "description"), required=("at", "set"))
            ramp, times = entry.get("ramp", 0).number("s"), spans(entry, stop)
            if ramp < 0:
                raise keys["ramp"].error("'ramp' is a time, and cannot be negative.")
            for name, node in keys["set"].leaves():
                signal = targets.signal(name, node.origin)
                value = node.number(signal.unit, signal.difference)
                with node.blamed():
                    signal.check_bounds(name, value)
                if ramp and signal.boolean:
                    raise keys["ramp"].error(f"{name} is a switch, which cannot ramp. Give it an event of its own.")
                self.origins.setdefault(name, node.origin)
                for n, (begin, end) in enumerate(times):
                    self._changes[name].append(_Change(begin, value, ramp, (title, n)))
                    self._changes[name] += [_Change(end, None, ramp, (title, n))] * (end < math.inf)

    def courses(self, first_value: Callable[[str], float]) -> Iterator[tuple[str, Course]]:
        """Where events overlap, the one that began last holds, and its end gives way to the one before."""
        for name, changes in self._changes.items():
            points, holding = [(0.0, first_value(name))], {("", 0): first_value(name)}
            for time, value, ramp, occasion in sorted(changes, key=lambda change: change.time):
                present = float(Course(*np.array(points[-2:]).T)(time))
                if value is None:
                    del holding[occasion]
                else:
                    holding[occasion] = value
                if points[-1][0] > time:  # a ramp is cut short
                    points.pop()
                points += [(time, present), (time + ramp, next(reversed(holding.values())))]
            yield name, Course(*np.array(points).T)
