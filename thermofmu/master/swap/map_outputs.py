"""A map's [outputs] and [losses]: what the machine gets from the FMU."""

from functools import partial

from ...model.errors import InputError, nearest
from ..fmi.interface import Signal
from ..fmi.measures import named
from .formulas import Term
from .sides import Names, Sides, fluid_ports, in_si, out_of_si

_LOSSES = {"energy": "W", "mass": "kg/s"}


class Outputs:
    """Each output of the replaced unit that the map states, or that follows from those."""

    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        outputs, file = self._sides.stock.having("output"), self._sides.file
        helpers = [f"{port}.{member}" for port in fluid_ports(self._sides.stock) for member in ("h", "T")]
        alike_named = (
            name for name in outputs if name in self._sides.variables and not self._sides.variables[name].settable
        )
        entries = {name: file.top.holding(name) for name in alike_named} | file.outputs
        for name, node in entries.items():
            if name not in outputs and name not in helpers:
                raise node.error(f"the replaced unit has no output '{name}'. {nearest(name, [*outputs, *helpers])}")
        self.entries, self._pending = entries, list[str]()
        self._names = self._sides.machine_names()
        self._names |= {name: partial(self._result, name) for name in outputs if self._can_give(name)}
        self._names |= {name: partial(self._sides.of_fmu, name) for name in self._sides.variables}

    def gather(self) -> None:
        for name in filter(self._can_give, self._sides.stock.having("output")):
            self._result(name)
        for what, node in self._sides.file.losses.items():
            if what not in _LOSSES:
                raise node.error(f"there is no balance of '{what}'. {nearest(what, _LOSSES)}")
            name, unit = f"{what}_loss", _LOSSES[what]
            self._sides.adaptation.results[name] = out_of_si(
                self._sides.term(node, self._names), named(unit), name, node
            )
            loss = Signal(name, -1, "output", unit, f"Loss of {what}", mean=True, carries=what, direction=-1)
            self._sides.signals[name] = loss

    def _twin(self, port: str) -> str | None:
        """The other fluid port's mass flow, where what comes in at one goes out at the other."""
        ports = fluid_ports(self._sides.stock)
        ends = {self._sides.stock.ports[name].direction for name in ports}
        others = [f"{name}.mdot" for name in ports if name != port and f"{name}.mdot" in self.entries]
        return others[0] if len(ports) == len(ends) == 2 and port in ports and others else None

    def _can_give(self, name: str) -> bool:
        port, _, member = name.rpartition(".")
        if name in self.entries or port not in fluid_ports(self._sides.stock):
            return name in self.entries
        if member == "Hdot":
            inlet = self._sides.stock.ports[port].direction == "inlet" and f"{port}.h" in self._sides.stock.having(
                "input"
            )
            stated = f"{port}.h" in self.entries or f"{port}.T" in self.entries
            return (inlet or stated) and self._can_give(f"{port}.mdot")
        return bool(self._twin(port)) if member == "mdot" else member == "h" and f"{port}.T" in self.entries

    def _result(self, name: str) -> Term:
        node, measure = self.entries.get(name, self._sides.file.top), self._sides.stock_measure(name)
        if name in self._pending:
            raise InputError(f"{' and '.join(self._pending)} follow from one another.")
        if name not in self._sides.adaptation.results:
            self._pending.append(name)
            port, _, member = name.rpartition(".")
            if name in self.entries:
                flows: Names = {key: partial(self._result, key) for key in [f"{port}.mdot"] if self._can_give(key)}
                term = self._sides.shifted(self._sides.term(node, self._names), name, node.value, flows, -1)
            elif member == "mdot":
                term = self._result(str(self._twin(port)))
            elif member == "Hdot":
                term = _carried(self._result(f"{port}.mdot"), self._enthalpy(port))
            else:
                term = self._enthalpy(port)
            self._pending.pop()
            self._sides.adaptation.results[name] = out_of_si(term, measure, name, node)
            self._sides.signals[name] = self._sides.stock.signals[name]
        return in_si(name, measure)

    def _enthalpy(self, port: str) -> Term:
        """Of the fluid that passes a port."""
        if node := self.entries.get(f"{port}.h"):
            return Term(out_of_si(self._sides.term(node, self._names), named("J/kg"), f"{port}.h", node), None)
        if not (node := self.entries.get(f"{port}.T")):
            return self._sides.of_stock(f"{port}.h")
        T = Term(out_of_si(self._sides.term(node, self._names), named("K"), f"{port}.T", node), None)
        given = f"{port}.p" in self._sides.stock.having("input")
        if not (given or self._can_give(f"{port}.p")):
            raise node.error(f"an enthalpy from {port}.T needs {port}.p too. Add it.")
        with node.blamed():
            return self._sides.formulas.property("h", (self._sides.of_stock if given else self._result)(f"{port}.p"), T)


def _carried(mdot: Term, h: Term) -> Term:
    """With no flow, many FMUs give no sensible state."""
    return Term(lambda values: (flow := mdot.value(values)) and flow * h.value(values), None)
