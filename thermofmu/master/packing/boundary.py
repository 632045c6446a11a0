"""What a machine shows to the outside when it becomes one FMU."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from ...model.errors import InputError, nearest
from ..assembly.machine import Machine
from ..assembly.wiring import owner
from ..scenario.expressions import Expression


class Boundary:
    """The units that stay inside, and the full names of the inputs and outputs."""

    def __init__(self, machine: Machine, without: Iterable[str], inputs: Iterable[str], outputs: Iterable[str]) -> None:
        self._machine, left_out = machine, set(without)
        for name in sorted(left_out - machine.units.keys()):
            raise InputError(f"--without {name}: the scenario has no such unit. {nearest(name, machine.units)}")
        self.units = {name: machine.units[name] for name in machine.wiring.order if name not in left_out}
        if not self.units:
            raise InputError("--without leaves no unit to export. Name fewer.")
        #: What drives each connected input that stays inside.
        self.sources = {to: source for to, source in machine.wiring.sources.items() if owner(to) in self.units}
        #: The outputs of units that are left out, which the host must now give.
        self.replaced = list(dict.fromkeys(source for source in self.sources.values() if owner(source) in left_out))
        self.inputs = set(inputs)
        #: The parameters and inputs that the scenario gives by a formula.
        self.formulas: dict[str, Expression] = {
            f"{unit.name}.{name}": formula
            for unit in self.units.values()
            for name, formula in (unit.derived | unit.formulas).items()
            if f"{unit.name}.{name}" not in self.inputs
        }
        #: Those formulas that follow the scenario's parameters during a run.
        self.live = {
            name
            for name, formula in self.formulas.items()
            if formula.names <= machine.scenario.numbers.keys() and machine.signals[name].changeable
        }
        #: The scenario's parameters that nothing which can change would fail to follow.
        self.tunable = {name for target in self.live for name in self.formulas[target].names}
        for target in (name for name in self.formulas.keys() - self.live if machine.signals[name].changeable):
            self.tunable -= self.formulas[target].names
        for name in sorted(self.inputs):
            self._check_input(name)
        self.outputs = self._matching(list(outputs))

    def _check_input(self, name: str) -> None:
        machine = self._machine
        own = [other for other, signal in machine.signals.items() if owner(other) in self.units and signal.changeable]
        choices = [*self.tunable, *self.replaced, *(other for other in own if other not in self.sources)]
        if name in choices:
            return
        if name in self.sources:
            source = self.sources[name]
            if source in self.replaced:
                raise InputError(f"--inputs {name}: it follows {source}, which is an input already. Leave it out.")
            raise InputError(f"--inputs {name}: {source} drives it. To drive it, add --without {owner(source)}.")
        if name in machine.names:
            raise InputError(f"--inputs {name}: it cannot be set during a run. {nearest(name, choices)}")
        raise InputError(f"--inputs {name}: the scenario has no such parameter or input. {nearest(name, choices)}")

    def _matching(self, patterns: list[str]) -> set[str]:
        computed = [f"{name}.{signal.name}" for name, unit in self.units.items() for signal in unit.outputs]
        chosen = set() if patterns else set(computed)
        for pattern in patterns:
            found = {name for name in computed if fnmatchcase(name, pattern.replace("[", "[[]"))}
            if not found:
                raise InputError(f"--outputs {pattern}: the machine has no such output. {nearest(pattern, computed)}")
            chosen |= found
        return chosen
