"""The base class of every unit, and the settings that a unit may give its solver."""

import copy
import math
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, ClassVar

from .checks import Real
from .errors import InputError
from .ports import Port
from .variables import Choice, Variable, declarations

_MOST_PORTS = 100


@dataclass(frozen=True)
class Stiff:
    """Integrate with a linearly implicit method. `max_step` (s) keeps a short event from being stepped over."""

    tolerance: float = 1e-5
    max_step: float = math.inf


@dataclass(frozen=True)
class Explicit:
    """Integrate with an explicit Runge-Kutta pair of order 5 or 3, for units that resolve their fastest motion."""

    tolerance: float = 1e-6
    max_step: float = math.inf
    order: int = 5


@dataclass(frozen=True)
class Experiment:
    """The default experiment: a stop time and a communication step, in seconds."""

    stop: float = 60.0
    step: float = 1.0


@dataclass
class Event:
    """Fires whenever `armed` holds and `distance` has risen to zero."""

    distance: Real
    armed: Real
    changes: dict[str, Real] = field(default_factory=dict)

    def then(self, **changes: Real) -> None:
        """Give states and discrete variables new values. These must end the condition that fired the event."""
        self.changes.update(changes)


class Unit:
    """A component. Declare its variables as class attributes, then write `start` and `equations`.

    An instance is the unit with its structural choices made: `Condenser(fluid="R134a")`.
    """

    solver: ClassVar[Stiff | Explicit] = Stiff()
    experiment: ClassVar[Experiment] = Experiment()
    #: Packages that a unit with `step()` imports, as pip names them.
    requirements: ClassVar[tuple[str, ...]] = ()

    #: Simulation time, and the time since this communication step began, in seconds.
    time: Real
    elapsed: Real
    #: Assign the derivative of each state here.
    der: SimpleNamespace

    def __init__(self, **structure: Any) -> None:
        declared = declarations(type(self))
        for name in declared:
            if hasattr(Unit, name) or name in (*Unit.__annotations__, "choices", "ports", "variables"):
                raise InputError(f"'{name}' is a name that every unit already has. Call the variable something else.")
        self.choices = self.structural_choices()
        for name in structure.keys() - self.choices.keys():
            raise TypeError(f"{type(self).__name__} has no structural choice '{name}'")
        for name, choice in self.choices.items():
            setattr(self, name, choice.resolve(structure.get(name, choice.default)))

        self.ports: dict[str, Port] = {}
        self.variables: dict[str, Variable] = {}
        for name, item in declared.items():
            if not isinstance(item, (Port, Variable)) or (item.exists and not item.exists(self)):
                continue
            if isinstance(item, Port):
                self._add_ports(name, item)
            else:
                self.variables[name] = item.settled(self, name)
        self._events: list[Event] = []
        self._step: Any = None

    @classmethod
    def structural_choices(cls) -> dict[str, Choice]:
        """What is fixed when the unit is built."""
        return {name: item for name, item in declarations(cls).items() if isinstance(item, Choice)}

    def _add_ports(self, name: str, declared: Port) -> None:
        if declared.count is None:
            self._add_port(name, declared, declared.description)
            return
        count = getattr(self, declared.count.name) if isinstance(declared.count, Choice) else declared.count
        if not 0 <= count <= _MOST_PORTS:
            raise InputError(f"there cannot be {count} ports '{name}'. Give a count from 0 to {_MOST_PORTS}.")
        for number in range(1, count + 1):
            self._add_port(f"{name}{number}", declared, f"{declared.description} {number}")
        setattr(self, name, [self.ports[f"{name}{number}"] for number in range(1, count + 1)])

    def _add_port(self, name: str, declared: Port, description: str) -> None:
        port = self.ports[name] = copy.copy(declared)
        port.unit, port.name, port.description = self, name, description
        setattr(self, name, port)
        seen: Any = copy.copy(self)  # to the port's members, `unit.fluid` is the port's own fluid
        if port.has_fluid:
            if port.fluid_choice not in self.choices:
                raise InputError(f"the port '{name}' needs a fluid. Declare `{port.fluid_choice} = FluidChoice(...)`.")
            seen.fluid = getattr(self, port.fluid_choice)
        for key, member in port._members().items():
            if member.exists is None or member.exists(self):
                variable = member.settled(seen, f"{name}.{key}")
                variable.description = f"{port.description}: {member.description}"
                variable.direction *= port.direction
                variable.optional |= port.optional and variable.kind == "input"
                self.variables[variable.name] = variable

    def start(self) -> None:
        """Give the states their first values, from parameters and inputs. Not needed for those with `start=`."""

    def equations(self) -> None:
        """Assign every output, flow and derivative, and state the events."""
        raise InputError("The unit has no equations. Define equations(self), or step(self, dt) for plain Python.")

    def step(self, dt: float) -> None:
        """In place of `equations`: any Python that moves the states on by dt and assigns the outputs.

        It is called with dt = 0 for the outputs at initialisation. Keep what must persist in declared states.
        """
        raise NotImplementedError

    @property
    def scripted(self) -> bool:
        """Whether the unit gives `step` in place of `equations`."""
        return type(self).step is not Unit.step

    def when(self, value: Real, *, above: Real = None, below: Real = None, provided: Real = True) -> Event:
        """An event at the moment that `value` reaches a level: `self.when(T, above=T_on, provided=off).then(...)`."""
        if (above is None) == (below is None):
            raise InputError("when() takes either above= or below=.")
        self._events.append(Event(value - above if below is None else below - value, provided))
        return self._events[-1]

    def passed(self, flow: str) -> Real:
        """The integral of the named flow since this communication step began."""
        return self._step.passed(flow)

    def at_step_start(self, value: Real) -> Real:
        """What an expression of states and inputs was when this communication step began."""
        return self._step.at_start(value)
