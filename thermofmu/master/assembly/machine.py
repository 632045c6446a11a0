"""A scenario with its units loaded, its settings understood and its wiring checked: all that a run needs."""

import logging
import math
import re
from contextlib import suppress
from pathlib import Path

from ...export.building import Request, build_ahead, cached_fmu
from ...export.toolchain import HERE
from ...model.errors import InputError, nearest
from ...model.quantities import base_exponents, looks_like_quantity, to_si
from ..fmi.interface import Signal
from ..scenario.definition import Scenario
from ..scenario.document import Node
from ..scenario.expressions import Expression
from ..scenario.grammar import GATHERING
from ..stimuli.schedule import Schedule
from ..swap import swapping
from .loaded_unit import LoadedUnit
from .loading import load_units
from .wiring import Wiring, owner

__all__ = ["LoadedUnit", "Machine"]


class Machine:
    """Variables are known here by their full names, `unit.variable`."""

    def __init__(self, scenario: Scenario, target: str = "python", isolate: float | None = None) -> None:
        """With `isolate`, finished FMUs run in child processes, and each call of one may take so many seconds."""
        self.scenario, self.target, self.isolate = scenario, target, isolate
        _check_parameter_units(scenario)
        self.units = load_units(scenario, target)
        self.signals = {
            f"{unit.name}.{name}": signal
            for unit in self.units.values()
            for name, signal in unit.interface.signals.items()
        }
        self.wiring = Wiring(scenario, {name: unit.interface for name, unit in self.units.items()})
        #: The place in a row of results of each output, and then of each variable that the schedule touches.
        outputs = (f"{unit.name}.{signal.name}" for unit in self.units.values() for signal in unit.outputs)
        self.columns = {name: column for column, name in enumerate(outputs)}
        self.names = {*scenario.numbers, *self.signals}
        for link in scenario.links or ():
            unit, name = self.units[owner(link.target)], link.target.partition(".")[2]
            if (link.gain, link.offset) != (1, 0):
                unit.conversions[name] = link.gain, link.offset
            if link.start is not None:
                unit.starts[name] = link.start
        #: What the user should know of how the machine is run.
        self.notes = self._notes()
        self.schedule = Schedule(self)
        for unit in self.units.values():
            self._settle(unit)
        self.wiring.check_inputs(self.schedule.recorded)
        self.schedule.settle()
        self.columns |= {name: column for column, name in enumerate(self.schedule.names, len(self.columns))}
        #: Every unit has finished a step after each multiple of this many base steps.
        self.common_steps = math.lcm(*(entry.every for entry in scenario.entries.values()))
        self.steps = math.ceil(scenario.stop / (scenario.step * self.common_steps) * (1 - 1e-12)) * self.common_steps

    def _notes(self) -> list[str]:
        notes = [f"{unit.name}: {note}." for unit in self.units.values() for note in dict.fromkeys(unit.notes)]
        swapped = any(entry.replaces for entry in self.scenario.entries.values())
        if swapped and (gone := swapping.drop_what_is_gone(self.scenario, self.names)):
            notes.append(f"After the swap there is no {', '.join(gone)} for the metrics and the plots.")
        sources, step = self.wiring.sources, self.scenario.step
        for loop in self.wiring.loops:
            members = ", ".join(f"{sources[name]} -> {name}" for name in loop)
            late = " and ".join(name for name in loop if name in self.wiring.delayed)
            notes.append(f"An algebraic loop ({members}) is run with a one-step delay of {step:g} s at {late}.")
        return [*self.scenario.notes, *notes]

    def warn(self) -> None:
        for note in self.notes:
            logging.getLogger("thermofmu.input").warning("%s", note)

    def archives(self, platforms: tuple[str, ...]) -> dict[str, Path]:
        """Each unit's FMU, a native one having binaries for these platforms."""
        for unit in self.units.values():
            if unit.conversions or (unit.adaptation and unit.adaptation.mapped):
                raise InputError(f"{unit.name} needs its signals mapped, which an export cannot carry. Leave it out.")
        found = {unit.archive: unit.archive for unit in self.units.values()}
        requests = {
            unit.archive: Request(unit.source, unit.entry.build, "native", platforms)
            for unit in self.units.values()
            if unit.source and (unit.interface.folder / "sources").is_dir() and platforms != (HERE,)
        }
        build_ahead(requests.values())
        found |= {archive: cached_fmu(*request).archive for archive, request in requests.items()}
        return {name: found[unit.archive] for name, unit in self.units.items()}

    def starting_order(self) -> list[LoadedUnit]:
        """Units that others start from come first, then storage: if one of them fails, later values mean nothing."""
        formulas = [formula for unit in self.units.values() for formula in unit.formulas.values()]
        started_from = {owner(name) for formula in formulas for name in formula.names if name in self.columns}
        order = sorted(self.wiring.order, key=lambda name: name in started_from)
        return [self.units[name] for name in reversed(order)]

    def expression(self, node: Node, reductions: tuple[str, ...] = ()) -> Expression:
        """An expression over this machine's variables and the scenario's parameters."""
        text = node.of(str)
        with node.blamed():
            expression = Expression(self.scenario.families.filled(text, formula=True), reductions)
            expression.check_names(self.names)
        return expression

    def unit_of(self, expression: Expression) -> str | None:
        """The unit of an expression that is one name. That of a formula is not known, as its numbers have none."""
        if expression.name in self.signals:
            return self.signals[expression.name].unit
        return self.scenario.parameters[expression.name].unit if expression.name else None

    def check_unit(self, expression: Expression, shown: Node) -> None:
        """Refuse a unit that does not exist, or that the expression cannot be shown in."""
        unit, own = shown.of(str), self.unit_of(expression)
        if unit == own:
            return
        with shown.blamed():
            offset = to_si(unit)[1]
            if own and not (_dimension(own) == _dimension(unit) and _is_si(own)):
                raise InputError(f"{expression.name} is in {own}, which cannot be converted to {unit}.")
            if offset and expression.name in self.signals and self.signals[expression.name].difference:
                raise InputError(f"{expression.name} is a difference, and {unit} would shift it. Use {own}.")

    @property
    def constants(self) -> dict[str, float]:
        """Whatever an expression may name that no unit computes. What the schedule drives has its first value here."""
        values = {f"{unit.name}.{name}": value for unit in self.units.values() for name, value in unit.values.items()}
        return self.scenario.numbers | values

    def constant(self, name: str) -> float | None:
        """One of `constants`, or None, at a cost that does not grow with the machine."""
        unit, dot, variable = name.partition(".")
        return self.units[unit].values.get(variable) if dot else self.scenario.parameters[name].value

    def _settle(self, unit: LoadedUnit) -> None:
        settable = unit.interface.having("parameter", "input")
        for name, signal in settable.items():
            if f"{unit.name}.{name}" not in self.wiring.sources:
                unit.values[name] = signal.start or 0.0
        for name, node in unit.entry.settings.items():
            if name in unit.interface.texts and unit.interface.texts[name].settable:
                unit.texts[name] = node.of(str) if node.path else str(node.value)
                continue
            if name not in settable and unit.entry.lenient:
                continue
            if name not in settable:
                raise node.error(_not_settable(unit, name))
            if name not in unit.values:
                source = self.wiring.sources[f"{unit.name}.{name}"]
                raise node.error(
                    f"{unit.name}.{name} is driven by {source}, so it cannot be set. Remove one of the two."
                )
            signal, given = settable[name], node.value
            if signal.items and isinstance(given, str) and given not in self.names and not looks_like_quantity(given):
                if given not in (items := dict(signal.items)):
                    raise node.error(f"{unit.name}.{name} has no value '{given}'. {nearest(given, items)}")
                unit.assign(name, items[given])
                continue
            if not isinstance(given, str) or not self._is_formula(given, signal):
                unit.assign(name, unit.number(name, node))
                continue
            formula = self.expression(node)
            self.check_unit(formula, Node(signal.unit, node.origin))
            if formula.names <= self.scenario.numbers.keys():
                unit.assign(name, float(formula(self.scenario.numbers)))
                unit.derived[name] = formula
            else:
                unit.formulas[name] = formula

    def _is_formula(self, text: str, signal: Signal) -> bool:
        """False for the mistakes that `parse_value` explains better, and for the words of a Boolean."""
        if re.search(rf"`|^ *not[ (]|\b({'|'.join(GATHERING)}) *\(", text):
            return True
        if looks_like_quantity(text):  # as `1/tau` does too
            with suppress(InputError):
                return bool((names := Expression(text).names) and names <= self.names)
            return False
        return text in self.names or not (signal.boolean or "," in text or text.strip().lower() in ("", "nan", "inf"))


def _is_si(unit: str) -> bool:
    factor, offset = to_si(unit)
    return math.isclose(factor, 1) and not offset


def _check_parameter_units(scenario: Scenario) -> None:
    """A parameter's number goes into the units as it is, so `value = 25, unit = "degC"` would be 25 K."""
    for name, entry in scenario.document.get("parameters", {}).table().items():
        with entry.get("unit", "").blamed():
            if (unit := scenario.parameters[name].unit) and not _is_si(unit):
                raise InputError(
                    f'{unit} is not an SI unit. Give the SI one; the value may have its own, like value = "25degC".'
                )


def _dimension(unit: str) -> dict[str, int]:
    return {} if unit in ("", "1", "bool") else base_exponents(unit)


def _not_settable(unit: LoadedUnit, name: str) -> str:
    if name in unit.interface.choices:
        return f"'{name}' is fixed when {unit.name} is built. Give it in the scenario, as build = {{ {name} = ... }}."
    what = "computes" if name in unit.interface.signals else "has no parameter or input"
    return f"{unit.name} {what} '{name}'. {nearest(name, unit.interface.having('parameter', 'input'))}"
