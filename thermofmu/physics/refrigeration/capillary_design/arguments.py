"""Reads the arguments of a design: SI numbers, or text with a unit."""

from collections.abc import Iterator
from contextlib import contextmanager

from ....model.errors import InputError, SimulationError
from ....model.quantities import check_bounds, parse_value

Value = float | str


def number(name: str, given: Value, unit: str, low: float | None = 0.0, high: float | None = None) -> float:
    try:
        value = parse_value(given, unit, difference=name.endswith(("subcooling", "superheat")))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    check_bounds(name, value, unit, low, high)
    return value


def one_of(**options: object) -> str:
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"Give exactly one of {', '.join(options)}; got {' and '.join(given) or 'none'}.")
    return given[0]


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Here a state that the fluid does not have can only come from the arguments."""
    try:
        yield
    except SimulationError as error:
        raise InputError(f"{error}. Check {what}; a bare number is in SI units (K, Pa, m).") from None
