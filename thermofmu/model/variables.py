"""The kinds of variable that a unit declares.

A default, bound, nominal or size may be a function of the unit, if it depends on a structural choice:
`Parameter(lambda unit: unit.fluid.p_crit, "Pa", "...")`.
"""

import copy
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

from .errors import InputError, nearest

Setting = Any


class Declaration:
    """A class attribute of a unit or a port. On an instance, the same name holds the value."""

    name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        raise AttributeError(f"'{self.name}' is read before it has a value")

    if TYPE_CHECKING:  # at run time, values are plain instance attributes

        def __set__(self, instance: object, value: Any) -> None: ...


def declarations(owner: type) -> dict[str, Declaration]:
    """What a class and its bases declare, in the order of the source."""
    merged: dict[str, Any] = {}
    for cls in reversed(owner.__mro__):
        merged.update(vars(cls))
    return {name: value for name, value in merged.items() if isinstance(value, Declaration)}


class Choice(Declaration):
    """A structural choice, fixed when the FMU is built: a variant of a law, or a count such as the number of stages."""

    def __init__(self, default: Any, description: str, *, options: Sequence[Any] = ()) -> None:
        self.default, self.description, self.options = default, description, options

    def resolve(self, given: Any) -> Any:
        """The value that the equations see. Text from a command line is accepted for any option."""
        options = self.options or ((False, True) if isinstance(self.default, bool) else ())
        by_text = {str(option).casefold(): option for option in options}
        if not by_text:
            try:
                return type(self.default)(str(given))
            except (TypeError, ValueError):
                raise InputError(
                    f"'{given}' is not an option for '{self.name}'. Write it like {self.default}."
                ) from None
        if str(given).casefold() not in by_text:
            raise InputError(f"'{given}' is not an option for '{self.name}'. {nearest(str(given), by_text)}")
        return by_text[str(given).casefold()]


class Variable(Declaration):
    """What all kinds share. `unit` is an SI unit as Modelica writes it (`m3`, `J/(kg.K)`), or `bool`.

    `size` makes the variable an array. `exists` is a function of the unit, for variables of one variant only.
    `difference` marks a temperature difference, which takes no offset when it is shown or given in degC.
    """

    start: Setting = None
    #: The conserved quantity ("mass", "energy", a species) that this variable is an inventory of, or a flow of.
    holds = carries = ""
    #: For a flow: +1 if positive values enter the unit, -1 if they leave it.
    direction = 1
    optional = tunable = False

    def __init__(
        self,
        unit: str,
        description: str,
        *,
        min: Setting = None,
        max: Setting = None,
        nominal: Setting = None,
        size: Setting = None,
        difference: bool = False,
        exists: Callable[[Any], bool] | None = None,
    ) -> None:
        self.unit, self.description, self.difference = unit, description, difference
        self.min, self.max, self.nominal, self.size, self.exists = min, max, nominal, size, exists

    @property
    def kind(self) -> str:
        """`parameter`, `input`, `state`, `discrete`, `output` or `flow`."""
        return type(self).__name__.lower()

    @property
    def boolean(self) -> bool:
        return self.unit == "bool"

    def settled(self, unit: object, name: str) -> Self:
        """A copy under its full name, with every setting that depends on the unit's structure worked out."""
        settled = copy.copy(self)
        settled.name = name
        for key in ("start", "min", "max", "nominal", "size"):
            setting = getattr(self, key)
            if isinstance(setting, Choice):
                setattr(settled, key, getattr(unit, setting.name))
            elif callable(setting):
                setattr(settled, key, setting(unit))
        return settled


class Parameter(Variable):
    """A constant of one run. A `tunable` one may also be changed between steps."""

    def __init__(self, default: Setting, unit: str, description: str, *, tunable: bool = False, **more: Any) -> None:
        super().__init__(unit, description, **more)
        self.start, self.tunable = default, tunable


class Input(Variable):
    """A value from outside, held over each step. A scenario must connect or set it, unless it is `optional`."""

    def __init__(
        self,
        start: Setting,
        unit: str,
        description: str,
        *,
        optional: bool = False,
        brings: str = "",
        removes: str = "",
        **more: Any,
    ) -> None:
        super().__init__(unit, description, **more)
        self.start, self.optional = start, optional
        self.carries, self.direction = brings or removes, -1 if removes else 1


class State(Variable):
    """A value that is integrated from `self.der.NAME`.

    Below its nominal, the error is controlled absolutely. So it needs one, which by default is the size of `start`.
    """

    def __init__(self, unit: str, description: str, *, start: Setting = None, holds: str = "", **more: Any) -> None:
        super().__init__(unit, description, **more)
        self.start, self.holds = start, holds

    def settled(self, unit: object, name: str) -> Self:
        settled = super().settled(unit, name)
        if settled.nominal is None and isinstance(settled.start, (int, float)):
            settled.nominal = abs(settled.start)
        if not (settled.nominal or 0) > 0:
            raise InputError(f"the state '{name}' needs its typical size for the error control. Add `nominal=...`.")
        return settled


class Discrete(Variable):
    """A value that only events change."""

    def __init__(self, unit: str, description: str, *, start: Setting = None, **more: Any) -> None:
        super().__init__(unit, description, **more)
        self.start = start


class Output(Variable):
    """A result, published as its value at the end of the step."""

    def __init__(self, unit: str, description: str, *, holds: str = "", **more: Any) -> None:
        super().__init__(unit, description, **more)
        self.holds = holds


class Flow(Variable):
    """A result, published as its mean over the step, so that a neighbour books exactly what this unit did.

    `brings` or `removes` names the conserved quantity that positive values carry into or out of the unit.
    """

    def __init__(self, unit: str, description: str, *, brings: str = "", removes: str = "", **more: Any) -> None:
        super().__init__(unit, description, **more)
        self.carries, self.direction = brings or removes, -1 if removes else 1


def start_parameter(state: str) -> str:
    """`T_start` for `T`, and `n_start[3]` for `n[3]`."""
    name, bracket, index = state.partition("[")
    return f"{name}_start{bracket}{index}"
