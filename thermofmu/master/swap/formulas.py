"""The formulas of a map: arithmetic in SI, whose dimensions are checked before the run."""

import ast
import re
from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from typing import Any, NamedTuple

from ...model.errors import InputError, nearest
from ...model.quantities import looks_like_quantity
from ..fmi.measures import PURE, Powers, alike, named, unit_text
from ..scenario.grammar import Operation, Parser
from .properties import PROPERTIES, property_function

Values = dict[str, Any]
_NUMBER = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


class Term(NamedTuple):
    """How to work something out, and its dimension if that is known."""

    value: Callable[[Values], float]
    powers: Powers | None
    #: A bare number fits any dimension in a sum.
    bare: bool = False


def quantity(text: str) -> Term:
    """A number with a unit, like `2900rpm`."""
    if not (number := _NUMBER.match(text)):
        raise InputError(f"'{text}' is not a number with a unit. Put an odd name between backticks.")
    measure = named(text[number.end() :])
    value = float(number[0]) * measure.factor + measure.offset
    return Term(lambda values: value, measure.powers)


def is_quantity(text: str) -> bool:
    """True for `2 bar`, and false for `2 * x`."""
    try:
        return looks_like_quantity(text) and bool(quantity(text))
    except InputError:
        return False


class Formulas(Parser[Term]):
    """Compiles texts over some names."""

    _own_functions = PROPERTIES

    def __init__(self, fluid: str | None) -> None:
        self._fluid, self._property = fluid, cache(property_function)

    def compile(self, text: str, names: Mapping[str, Callable[[], Term]]) -> Term:
        self._names = names
        if text.strip() in names:
            return names[text.strip()]()
        if is_quantity(text) and not _NUMBER.fullmatch(text.strip()):
            return quantity(text)
        return self._parse(text)

    def _number(self, number: float) -> Term:
        return Term(lambda values: number, PURE, bare=True)

    def _quantity(self, text: str) -> Term:
        return quantity(text)

    def _name(self, written: str) -> Term:
        name = written.strip("`") if "`" in written else written.replace(", ", ",")
        if name not in self._names:
            raise InputError(f"there is no variable '{name}' to use here. {nearest(name, self._names)}")
        return self._names[name]()

    def _applied(self, operation: Operation, *terms: Term) -> Term:
        if operation.rule in ("kept", "root", "pure"):
            return _unary(operation, *terms)
        return reduce(partial(_binary, operation), terms)

    def _own_call(self, function: str, call: ast.Call) -> Term:
        return self.property(function, *map(self._piece, call.args))

    def property(self, function: str, *terms: Term) -> Term:
        units, unit, _ = PROPERTIES[function]
        pairs = zip(terms, map(named, units), strict=False)
        if len(terms) != len(units) or not all(fits(term, measure.powers) for term, measure in pairs):
            raise InputError(f"{function}() takes values in {' and '.join(units)}, in that order.")
        if not self._fluid:
            raise InputError(f"{function}() needs a fluid, and the unit has none, or several. Add `fluid = ...`.")
        law, parts = self._property(self._fluid, function), [term.value for term in terms]
        return Term(lambda values: law(*[part(values) for part in parts]), named(unit).powers)


def fits(term: Term, powers: Powers | None) -> bool:
    return term.bare or term.powers is None or powers is None or alike(term.powers, powers)


def _unary(operation: Operation, a: Term) -> Term:
    function, x, powers = operation.on_floats, a.value, a.powers
    if operation.rule == "root":
        powers = _raised(powers, 0.5)
    elif operation.rule == "pure":
        powers = _pure(a, f"the argument of {function.__name__}()")
    return Term(lambda values: function(x(values)), powers, a.bare)


def _binary(operation: Operation, a: Term, b: Term) -> Term:
    function, x, y = operation.on_floats, a.value, b.value
    if operation.rule == "sum":
        powers = _common(a, b)
    elif operation.rule == "power":
        powers = _of_power(a, b)
    else:
        sign = -1 if operation.rule == "quotient" else 1
        powers = a.powers and b.powers and tuple(m + sign * n for m, n in zip(a.powers, b.powers, strict=True))
    return Term(lambda values: function(x(values), y(values)), powers, a.bare and b.bare)


def _common(a: Term, b: Term) -> Powers | None:
    if a.bare or b.bare:
        return b.powers if a.bare else a.powers
    if not fits(a, b.powers):
        raise InputError(f"{unit_text(a.powers or PURE)} and {unit_text(b.powers or PURE)} are unlike dimensions.")
    return a.powers or b.powers


def _of_power(base: Term, exponent: Term) -> Powers | None:
    if not exponent.bare:
        _pure(exponent, "an exponent")
        return _pure(base, "the base of an exponent that may vary") if base.powers else None
    try:
        return _raised(base.powers, exponent.value({}))
    except (ArithmeticError, ValueError):
        raise InputError("an exponent has no value. Correct the formula.") from None


def _raised(powers: Powers | None, exponent: float) -> Powers | None:
    return powers and tuple(n * exponent for n in powers)


def _pure(term: Term, role: str) -> Powers:
    if not fits(term, PURE):
        unit = unit_text(term.powers or PURE)
        raise InputError(f"{role} must be a pure number, but is in {unit}. Divide it by a quantity, like '1 {unit}'.")
    return PURE
