"""Which variables of a machine can be changed while it runs, and why the others cannot."""

from collections.abc import Mapping

from ...model.errors import InputError, nearest
from ..fmi.interface import Signal
from ..scenario.definition import Scenario


class Targets:
    """`settable` has the scenario's numbers, the open inputs and the tunable parameters."""

    def __init__(self, scenario: Scenario, signals: Mapping[str, Signal], sources: Mapping[str, str]) -> None:
        self._signals, self._sources = signals, sources
        self.settable = {name: _as_signal(scenario, name) for name in scenario.numbers}
        self.settable |= {name: signal for name, signal in signals.items() if signal.changeable and name not in sources}

    def spelled(self, written: str, origin: str) -> str | None:
        """The variable that a heading means, whatever its letter case, and with spaces for underscores."""
        if written in self.settable or written in self._signals:
            return written
        plain = written.casefold().replace(" ", "_")
        found = [name for name in (*self.settable, *self._signals) if name.casefold() == plain]
        if len(set(found)) > 1:
            raise InputError(f"{origin}: '{written}' may be {' or '.join(sorted(set(found)))}. Mind the letter case.")
        return found[0] if found else None

    def signal(self, name: str, origin: str) -> Signal:
        if name in self.settable:
            return self.settable[name]
        if name in self._sources:
            problem = f"{name} is driven by {self._sources[name]}. To disturb it, use a table under [faults]."
        elif name not in self._signals:
            problem = f"there is no input or parameter '{name}'. {nearest(name, self.settable)}"
        elif self._signals[name].causality == "output":
            problem = f"{name} is computed by its unit, so it cannot be driven."
        else:
            problem = f"{name} is fixed once the run has started. Give it with --set."
        raise InputError(f"{origin}: {problem}")


def _as_signal(scenario: Scenario, name: str) -> Signal:
    parameter = scenario.parameters[name]
    low, high = parameter.bounds
    unit, start, switch = str(parameter.unit), parameter.value, parameter.unit == "bool"
    return Signal(name, -1, "parameter", unit, parameter.description, start, low, high, tunable=True, discrete=switch)
