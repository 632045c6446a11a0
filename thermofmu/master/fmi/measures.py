"""What a number is measured in: the powers of the base units, and the way to SI."""

import math
from contextlib import suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...model.errors import InputError
from ...model.quantities import base_exponents, is_angular, to_si
from ...model.spellings import SPELLINGS

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
Powers = tuple[float, ...]
PURE: Powers = (0,) * len(BASES)
_USUAL = ("1", "rad", "Pa", "K", "W", "J", "kg/s", "J/kg", "J/K", "W/K", "J/(kg.K)", "kg/m3", "m3/s", "1/s", "rad/s")


class Measure(NamedTuple):
    """SI value = factor * value + offset."""

    powers: Powers
    factor: float = 1.0
    offset: float = 0.0

    @property
    def si_unit(self) -> str:
        return unit_text(self.powers)

    def of_difference(self, difference: bool) -> "Measure":
        return self._replace(offset=0.0) if difference else self


def named(unit: str) -> Measure:
    """The measure that a unit's name stands for."""
    unit = SPELLINGS.get(unit.strip(), unit.strip())
    if unit in ("", "1", "bool"):
        return Measure(PURE)
    try:
        powers = base_exponents(unit) | {"rad": int(is_angular(unit))}
    except KeyError:  # a dimension that FMI lacks
        raise InputError(f"'{unit}' is not a physical unit.") from None
    return Measure(tuple(powers.get(base, 0) for base in BASES), *to_si(unit))


def defined(name: str, definition: Element | None) -> Measure | None:
    """The measure of a <BaseUnit>, or else of the name, if either can be understood."""
    by_name = None
    with suppress(InputError):
        by_name = named(name)
    if definition is None:
        return by_name
    try:
        powers = tuple(int(definition.get(base, 0)) for base in BASES)
        measure = Measure(powers, float(definition.get("factor", 1)), float(definition.get("offset", 0)))
    except ValueError:
        return by_name
    if not (measure.factor and math.isfinite(measure.factor + measure.offset)) or measure == Measure(PURE):
        return by_name or Measure(PURE)  # an empty definition says nothing
    if by_name and alike(by_name.powers, powers) and math.isclose(by_name.factor, measure.factor, rel_tol=1e-3):
        return measure._replace(powers=by_name.powers)  # the radian of an rpm is often left out
    return measure


def alike(a: Powers, b: Powers) -> bool:
    """Whether two dimensions are the same, an angle being a pure number."""
    return a[:-1] == b[:-1]


def turns(source: Powers, target: Powers) -> float:
    """The factor between two rates, since 1/s counts whole turns and rad/s does not."""
    return math.tau ** (target[-1] - source[-1]) if source[:-1] == (0, 0, -1, 0, 0, 0, 0) else 1.0


def unit_text(powers: Powers) -> str:
    usual = next((unit for unit in _USUAL if named(unit).powers == powers), None)
    return usual or ".".join(f"{b}{'' if n == 1 else f'{n:g}'}" for b, n in zip(BASES, powers, strict=True) if n)
