"""Checks a scenario's connections, and finds the order in which its units step."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...model.errors import InputError, nearest
from ...model.quantities import base_exponents, to_si
from ..fmi.interface import Interface, Signal
from ..scenario.definition import Scenario


class Joint(NamedTuple):
    """One line of the scenario's connections, from the outlet or the output. `kind` is fluid, port or signal."""

    source: str
    target: str
    kind: str


def owner(name: str) -> str:
    """The unit in a full name."""
    return name.partition(".")[0]


class Wiring:
    """The output that drives each connected input, by their full names."""

    def __init__(self, scenario: Scenario, interfaces: Mapping[str, Interface]) -> None:
        self._scenario, self._interfaces = scenario, interfaces
        self.sources: dict[str, str] = {}
        self.joints: list[Joint] = []
        for node in scenario.document.get("connections", []).of(list):
            if not isinstance(node.value, list) or len(node.value) != 2:
                raise node.error('a connection is a pair, like ["tank.outlet", "valve.inlet"].')
            ends = [scenario.text(end).strip() for end in node.value]
            with node.blamed():
                for pair in scenario.families.repeated(ends):
                    self._connect(*pair)
        for link in scenario.links or ():
            for end in (link.source, link.target):
                with scenario.entries[owner(end)].model.blamed():
                    self._is_port(end)  # a unit that was swapped in may lack it
            self.sources[link.target] = link.source
            self.joints.append(Joint(link.source, link.target, "signal"))
        #: For each input of another tool's FMU in an SSP, the outputs that follow it at once.
        self._passes = {name: self._passed_to(name) for name in self.sources if scenario.links}
        self.order = self._ordered()
        self.loops = self._algebraic_loops()
        #: The inputs at which the loops are cut. Each has its source's value of a step before.
        self.delayed = [name for loop in self.loops for name in loop if self.lag(name)]

    def _passed_to(self, name: str) -> list[str]:
        unit, _, key = name.partition(".")
        fmu = self._interfaces[unit].fmu
        return [] if fmu.own else [f"{unit}.{output}" for output, inputs in fmu.feedthrough.items() if key in inputs]

    def _algebraic_loops(self) -> list[list[str]]:
        """The inputs of each circle that has no state in it."""
        feeds = {
            name: {other for other in self._passes if self.sources[other] in outputs}
            for name, outputs in self._passes.items()
        }
        reach = {name: _reachable(name, feeds) for name in feeds}
        loops = {tuple(other for other in feeds if other in reach[name] and name in reach[other]): 0 for name in feeds}
        return [list(loop) for loop in loops if loop]

    def _signal(self, name: str) -> Signal:
        return self._interfaces[owner(name)].signals[name.partition(".")[2]]

    def _is_port(self, end: str) -> bool:
        unit, _, name = end.partition(".")
        if unit in self._scenario.families:
            raise InputError(f"there are several of '{unit}'. Write {unit}_1, {unit}_{{n}} or, for each, {unit}_{{i}}.")
        if unit not in self._interfaces:
            raise InputError(f"there is no unit '{unit}'. {nearest(unit, self._interfaces)}")
        interface = self._interfaces[unit]
        if name in interface.lacks:
            raise InputError(
                f"this needs {end}, but the FMU that stands in for {unit} gives no "
                f"{' or '.join(interface.lacks[name])}. Name each under [outputs] in its --map; `thermofmu check "
                "FILE.fmu --as UNIT` drafts one."
            )
        choices = [*interface.ports, *interface.having("input", "output")]
        if name not in choices:
            alike = [choice for choice in choices if ("." in choice) == ("." in name)]
            raise InputError(f"{unit} has no port, input or output '{name}'. {nearest(name, alike or choices)}")
        return name in interface.ports

    def _connect(self, a: str, b: str) -> None:
        ports = self._is_port(a), self._is_port(b)
        if ports[0] != ports[1]:
            port, variable = (a, b) if ports[0] else (b, a)
            raise InputError(f"{port} is a port, but {variable} is one variable. Join two ports or two variables.")
        if not ports[0]:
            self.joints.append(Joint(*self._join(a, b), "signal"))
            return
        one, other = (self._interfaces[owner(end)].ports[end.partition(".")[2]] for end in (a, b))
        if one.direction == other.direction:
            raise InputError(f"{a} and {b} are both {one.direction}s. Join an outlet to an inlet.")
        members = [
            {name.partition(".")[2] for name in self._interfaces[owner(end)].signals if name.startswith(f"{port}.")}
            for end in (a, b)
            for port in [end.partition(".")[2]]
        ]
        if not members[0] & members[1]:
            raise InputError(f"{a} and {b} are different kinds of port, with no variable in common.")
        for member in sorted(members[0] & members[1]):
            if self._signal(f"{a}.{member}").causality == self._signal(f"{b}.{member}").causality:
                raise InputError(
                    f"{a} and {b} both have '{member}' as an {self._signal(f'{a}.{member}').causality}. One side of a "
                    "joint must store and the other compute the flow: put a unit of the other kind between them."
                )
            self._join(f"{a}.{member}", f"{b}.{member}")
        outlet, inlet = (a, b) if one.direction == "outlet" else (b, a)
        self.joints.append(Joint(outlet, inlet, "fluid" if one.fluid else "port"))

    def _fluid(self, name: str) -> str | None:
        unit, port, *member = name.split(".")
        ports = self._interfaces[unit].ports
        return ports[port].fluid if member and port in ports else None

    def _join(self, a: str, b: str) -> tuple[str, str]:
        if self._signal(a).causality == self._signal(b).causality:
            raise InputError(f"{a} and {b} are both {self._signal(a).causality}s. Join an output to an input.")
        source, target = (a, b) if self._signal(a).causality == "output" else (b, a)
        out, into = self._signal(source), self._signal(target)
        if not _alike(out.unit, into.unit):
            raise InputError(f"{source} is in {out.unit}, but {target} takes {into.unit}. Join like with like.")
        if self._fluid(a) and self._fluid(b) and self._fluid(a) != self._fluid(b):
            raise InputError(
                f"{owner(a)} is built for {self._fluid(a)}, but {owner(b)} for {self._fluid(b)}. Give both one fluid."
            )
        if target in self.sources:
            raise InputError(f"{target} is already driven by {self.sources[target]}. Remove one of the connections.")
        if out.carries and into.carries:
            if out.direction == into.direction:
                raise InputError(
                    f"{source} and {target} both count {out.carries} in the same direction, which would create it."
                )
            for booked, other in self.sources.items():
                if other == source and self._signal(booked).carries:
                    raise InputError(
                        f"{source} is already booked by {booked}, and its {out.carries} cannot arrive twice."
                    )
        self.sources[target] = source
        return source, target

    def check_inputs(self, driven: Collection[str] = ()) -> None:
        """Refuse inputs that are neither connected, set, driven nor optional. In an SSP they keep their start."""
        for unit, interface in self._interfaces.items() if self._scenario.links is None else ():
            entry = self._scenario.entries[unit]
            unset = [
                f"{unit}.{name}"
                for name, signal in interface.having("input").items()
                if not (signal.optional or name in entry.settings or f"{unit}.{name}" in self.sources)
                and f"{unit}.{name}" not in driven
            ]
            if unset:
                raise entry.model.error(
                    f"nothing drives {', '.join(unset)}. Connect each, or give it a value under `set`."
                )

    def _ordered(self) -> list[str]:
        """A unit steps after those that tell it what happens during the step: their flows and their switches.

        In an SSP it also waits for whatever it passes straight through. Slow units go last. Otherwise, and to cut a
        circle, the scenario's own order decides.
        """
        needs: dict[str, set[str]] = {unit: set() for unit in self._interfaces}
        for target, source in self.sources.items():
            if self._signal(source).mean or self._signal(source).discrete or self._passes.get(target):
                needs[owner(target)].add(owner(source))
        feeds = {unit: {other for other in needs if unit in needs[other]} for unit in needs}
        order: list[str] = []
        while needs:
            # The first unit that waits for none but those that wait for it.
            unit = next(unit for unit in needs if _reachable(unit, needs) <= _reachable(unit, feeds))
            order.append(unit)
            del needs[unit], feeds[unit]
        return sorted(order, key=lambda unit: self._scenario.entries[unit].every > 1)

    def lag(self, name: str) -> int:
        """By how many base steps a unit's books on a flow trail the rows of results, once all have finished a step.

        An input trails if its source steps later. A slow unit is ahead of its output, whose rows are yet to come.
        """
        if name in self.sources:
            return int(self.order.index(owner(self.sources[name])) >= self.order.index(owner(name)))
        if self._signal(name).causality != "output":
            return 0
        return 1 - self._scenario.entries[owner(name)].every


def _reachable(start: str, needs: Mapping[str, set[str]]) -> set[str]:
    found: set[str] = set()
    frontier = {start}
    while frontier:
        frontier = {other for unit in frontier for other in needs[unit] if other in needs} - found
        found |= frontier
    return found


def _alike(a: str, b: str) -> bool:
    if a == b or "bool" in (a, b):
        return a == b
    return base_exponents(a) == base_exponents(b) and to_si(a) == to_si(b)
