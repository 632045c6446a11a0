"""The formulas of a map: arithmetic in SI, whose dimensions are checked before the run. Never code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from ...model.errors import InputError, nearest
from ...model.quantities import looks_like_quantity
from ..fmi.measures import PURE, Powers, alike, named, unit_text
from .properties import PROPERTIES, property_function

Values = dict[str, Any]
_SUMS: dict[Any, Callable[..., float]] = {ast.Add: operator.add, ast.Sub: operator.sub, "least": min, "greatest": max}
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


class Formulas:
    """Compiles texts over some names."""

    def __init__(self, fluid: str | None) -> None:
        self._fluid, self._property = fluid, cache(property_function)

    def compile(self, text: str, names: Mapping[str, Callable[[], Term]]) -> Term:
        self._names, self._odd = names, re.findall(r"`([^`]*)`", text)
        if text.strip() in names:
            return self._name(text.strip())
        if is_quantity(text) and not _NUMBER.fullmatch(text.strip()):
            return quantity(text)
        plain = re.sub(r"`([^`]*)`", lambda match: f"_odd_{self._odd.index(match[1])}", text)
        try:
            return self._term(ast.parse(plain.strip(), mode="eval").body)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise InputError(f"'{text}' is neither a name, a number with a unit, nor a formula like -2 * x.") from None

    def _name(self, name: str) -> Term:
        name = {f"_odd_{i}": odd for i, odd in enumerate(self._odd)}.get(name, name)
        if name not in self._names:
            raise InputError(f"there is no variable '{name}' to use here. {nearest(name, self._names)}")
        return self._names[name]()

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as given):
                number = float(given)
                return Term(lambda values: number, PURE, bare=True)
            case ast.Constant(value=str() as text):
                return quantity(text)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self._name(ast.unparse(node).replace(", ", ","))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not() as op, operand=operand):
                inner = self._term(operand)
                sign: Any = {ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Not: operator.not_}[type(op)]
                return inner._replace(value=lambda values: sign(inner.value(values)))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                return _sum(_SUMS[type(op)], self._term(left), self._term(right))
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
                return _product(self._term(left), self._term(right), isinstance(op, ast.Div))
            case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int() | float() as power)):
                base = self._term(left)
                powers = base.powers and tuple(n * power for n in base.powers)
                return Term(lambda values: math.pow(base.value(values), power), powers, base.bare)
            case ast.Call(func=ast.Name(id=function), args=arguments, keywords=[]):
                return self._called(function, [self._term(argument) for argument in arguments])
        raise InputError(f"'{ast.unparse(node)}' cannot stand in a formula. Use numbers, names and + - * / **.")

    def _called(self, function: str, terms: list[Term]) -> Term:
        if function in _SUMS and len(terms) == 2:
            return _sum(_SUMS[function], *terms)
        if function == "abs" and len(terms) == 1:
            return terms[0]._replace(value=lambda values: abs(terms[0].value(values)))
        if function not in PROPERTIES:
            choices = ["abs", "least", "greatest", *PROPERTIES]
            raise InputError(f"there is no function '{function}' of {len(terms)} values. {nearest(function, choices)}")
        return self.property(function, *terms)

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


def _sum(function: Callable[..., float], a: Term, b: Term) -> Term:
    if not (b.bare or fits(a, b.powers)):
        raise InputError(f"{unit_text(a.powers or PURE)} and {unit_text(b.powers or PURE)} are unlike dimensions.")
    x, y = a.value, b.value
    powers = b.powers if a.bare else a.powers if b.bare else a.powers or b.powers
    return Term(lambda values: function(x(values), y(values)), powers, a.bare and b.bare)


def _product(a: Term, b: Term, divides: bool) -> Term:
    x, y, sign = a.value, b.value, -1 if divides else 1
    powers = a.powers and b.powers and tuple(m + sign * n for m, n in zip(a.powers, b.powers, strict=True))
    value = (lambda values: x(values) / y(values)) if divides else (lambda values: x(values) * y(values))
    return Term(value, powers, a.bare and b.bare)
