"""The names on both sides of a map, each with its unit and its enthalpy datum."""

from collections.abc import Callable
from copy import copy
from functools import partial

from ...model.errors import nearest
from ..fmi.description import FmiVariable
from ..fmi.interface import Interface
from ..fmi.measures import PURE, Measure, alike, named, turns, unit_text
from ..scenario.document import Node
from .adaptation import Adaptation, raw
from .formulas import Formulas, Term, Values, fits
from .map_file import MapFile
from .properties import DATUMS, datum_offset

#: What a map may say of a fluid port beyond its members, with the members that each follows from.
PORT_PROPERTIES = {"T": ("p", "h"), "rho": ("p", "h"), "T_dew": ("p",), "T_bubble": ("p",)}
Names = dict[str, Callable[[], Term]]


def fluid_ports(stock: Interface) -> list[str]:
    return [name for name, port in stock.ports.items() if port.fluid]


class Sides:
    """The FMU and the unit that it replaces. `signals` and `used` collect what the map takes of the latter."""

    def __init__(self, own: Interface, stock: Interface, file: MapFile) -> None:
        self.fmu, self.stock, self.file = own.fmu, stock, file
        self.variables = {name: v for name, v in own.fmu.variables.items() if v.type != "String"}
        self.signals, self.used = stock.having("input"), set[str]()
        self.adaptation = Adaptation(copy(own), mapped=True)
        self._given_units = {name: self._unit(name, node) for name, node in file.units.items()}
        fluid = self._fluid(own)
        self.formulas, self._offset = Formulas(fluid), self._enthalpy_offset(fluid)
        if step := file.keys.get("step"):
            self.adaptation.step = step.number("s")
            if self.adaptation.step <= 0:
                raise step.error("the step must be a positive time.")

    def variable(self, name: str, node: Node) -> FmiVariable:
        if name not in self.fmu.variables:
            raise node.error(f"the FMU has no variable '{name}'. {nearest(name, self.fmu.variables)}")
        return self.fmu.variables[name]

    def _unit(self, name: str, node: Node) -> Measure:
        difference, unit = self.variable(name, node).difference, node.of(str)
        with node.blamed():
            return named(unit).of_difference(difference)

    def _fluid(self, own: Interface) -> str | None:
        fluids = {port.fluid for port in self.stock.ports.values() if port.fluid}
        stated = {port.fluid for port in own.ports.values() if port.fluid}
        if node := self.file.keys.get("fluid"):
            stated = {node.of(str)}
            if not stated <= fluids:
                from ...fluids import get_fluid  # knows the other spellings, but takes seconds

                with node.blamed():
                    stated = {get_fluid(node.value).name}
        if fluids and not stated <= fluids:
            raise (node or self.file.top).error(
                f"the FMU is for {', '.join(stated)}, but the machine has {', '.join(fluids)}. Give both one fluid."
            )
        return next(iter(stated or fluids)) if len(stated or fluids) == 1 else None

    def _enthalpy_offset(self, fluid: str | None) -> float:
        if not (node := self.file.keys.get("enthalpy_datum")):
            return self.file.top.get("enthalpy_offset", 0).number("J/kg")
        if (datum := node.of(str).strip().upper()) not in DATUMS:
            raise node.error(f"there is no datum '{node.value}'. {nearest(datum, DATUMS)}")
        if not fluid:
            raise node.error("a datum needs a fluid. Add `fluid = ...`.")
        try:
            return datum_offset(fluid, datum)
        except Exception:  # beyond the fluid's range
            raise node.error(f"{fluid} has no {datum} datum. Give `enthalpy_offset` instead.") from None

    def measure(self, variable: FmiVariable) -> Measure | None:
        """With the machine's datum on the SI side of an enthalpy."""
        measure = self._given_units.get(variable.name) or self.fmu.measure(variable)
        if measure and self._offset and not variable.difference and measure.powers == named("J/kg").powers:
            return measure._replace(offset=measure.offset - self._offset)
        return measure

    def stock_measure(self, name: str) -> Measure | None:
        return self.stock.fmu.measure(self.stock.fmu.variables[name])

    def of_fmu(self, name: str) -> Term:
        variable = self.variables[name]
        if not variable.settable:
            self.adaptation.watched[name] = None
        return in_si(raw(name), self.note_if_unknown(variable))

    def note_if_unknown(self, variable: FmiVariable) -> Measure | None:
        if not (measure := self.measure(variable)):
            has = f"the unknown unit '{variable.unit}'" if variable.unit else "no unit"
            self.adaptation.notes.append(f"{variable.name} has {has}, and is taken as SI; say otherwise under [units]")
        return measure

    def of_stock(self, name: str) -> Term:
        self.used.add(name)
        self.signals.setdefault(name, self.stock.signals[name])
        return in_si(name, self.stock_measure(name))

    def machine_names(self) -> Names:
        names: Names = {name: partial(self.of_stock, name) for name in self.stock.having("parameter", "input")}

        def derived(port: str, function: str) -> Term:
            return self.formulas.property(function, *(names[f"{port}.{m}"]() for m in PORT_PROPERTIES[function]))

        for port in fluid_ports(self.stock):
            for function, members in PORT_PROPERTIES.items():
                if all(f"{port}.{member}" in names for member in members):
                    names.setdefault(f"{port}.{function}", partial(derived, port, function))
        return names

    def term(self, node: Node, names: Names) -> Term:
        text = node.of(str) if isinstance(node.value, str) else repr(node.number(bare_unit(node)))
        with node.blamed():
            return self.formulas.compile(text, names)

    def shifted(self, term: Term, signal: str, text: object, names: Names, sign: int) -> Term:
        """An enthalpy flow that passes as it is carries the datum with its mass."""
        port, _, member = signal.strip().lstrip("-").strip().rpartition(".")
        plain = str(text).strip().lstrip("-").strip().strip("`")
        if not (self._offset and member == "Hdot" and (sign > 0 or plain in self.variables)):
            return term
        if f"{port}.mdot" not in names:
            return term
        flow, offset = names[f"{port}.mdot"]().value, self._offset * sign * (-1 if signal.strip()[0] == "-" else 1)
        return term._replace(value=lambda values: term.value(values) + offset * flow(values))


def bare_unit(node: Node) -> str:
    return "bool" if isinstance(node.value, bool) else "1"


def in_si(key: str, measure: Measure | None) -> Term:
    _, factor, offset = measure or Measure(PURE)
    return Term(lambda values: values[key] * factor + offset, measure and measure.powers)


def out_of_si(term: Term, measure: Measure | None, name: str, node: Node) -> Callable[[Values], float]:
    if measure is None:
        return term.value
    if not fits(term, measure.powers):
        given, wanted = (unit_text(powers or PURE) for powers in (term.powers, measure.powers))
        raise node.error(
            f"{name} is in {wanted} and '{node.value}' in {given}, which are unlike dimensions. Name another "
            "variable, or correct a unit under [units]."
        )
    rate = turns(term.powers, measure.powers) if term.powers and alike(term.powers, measure.powers) else 1.0
    value, (_, factor, offset) = term.value, measure
    return value if (rate, factor, offset) == (1, 1, 0) else lambda values: (value(values) * rate - offset) / factor
