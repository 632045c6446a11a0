"""The formulas of a scenario. They work on numbers, on arrays, and on the symbols of a machine that is compiled."""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np

from ...model.checks import NUMBERS, is_symbolic
from ...model.errors import InputError, nearest
from .grammar import Operation, Parser

_Compiled = Callable[[Mapping[str, Any]], Any]


def _operand(value: Any) -> Any:
    return np.asarray(value, float) if isinstance(value, (*NUMBERS, list, tuple)) else value


def _apply(operation: Operation, *operands: Any) -> Any:
    if not is_symbolic(*operands):
        return operation.on_arrays(*operands)
    return operation.on_symbols(*(x if is_symbolic(x) else float(x) for x in operands))


class Expression(Parser[_Compiled]):
    """A parsed expression over numbers or arrays.

    A call of one of the `reductions` is left to the caller: it is listed in `calls`, and its value is looked up under
    the call's own text.
    """

    def __init__(self, text: str, reductions: Collection[str] = ()) -> None:
        self.text, self._own_functions = text, reductions
        self.names: set[str] = set()
        self.calls: dict[str, tuple[str, Expression | None]] = {}
        self._evaluate = self._parse(text)

    @classmethod
    def of_name(cls, name: str) -> "Expression":
        """One variable, even if its name could not be written in an expression, as some of other tools' cannot."""
        expression = cls("0")
        expression.text, expression.names, expression._evaluate = name, {name}, operator.itemgetter(name)
        return expression

    @property
    def name(self) -> str | None:
        """The name, if the expression is nothing else."""
        name = self.text.strip().strip("`")
        return name if name in self.names else None

    def __call__(self, values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self._evaluate(values)

    def check_names(self, known: Collection[str]) -> None:
        """Refuse a name that is not among the known ones."""
        for name in sorted(self.names):
            if name not in known:
                raise InputError(f"there is no parameter or variable '{name}'. {nearest(name, known)}")
        for _, argument in self.calls.values():
            if argument:
                argument.check_names(known)

    def _number(self, number: float) -> _Compiled:
        constant = np.float64(number)
        return lambda values: constant

    def _quantity(self, text: str) -> _Compiled:
        """Nothing here could tell whether '5degC' is a difference, or whether '60rpm' is to meet 1/s or rad/s."""
        raise InputError(
            f"'{text}' cannot stand in a scenario's formula, whose units are not checked. Write a number in SI, or "
            "give the value its unit under [parameters] and use its name."
        )

    def _name(self, written: str) -> _Compiled:
        self.names.add(name := written.strip("`"))
        return lambda values: _operand(values[name])

    def _applied(self, operation: Operation, *operands: _Compiled) -> _Compiled:
        if operation.rule == "sum":
            return lambda values: reduce(partial(_apply, operation), [operand(values) for operand in operands])
        return lambda values: _apply(operation, *(operand(values) for operand in operands))

    def _own_call(self, function: str, call: ast.Call) -> _Compiled:
        key = ast.unparse(call)
        if len(call.args) > 1:
            raise InputError(f"'{key}' reduces one series over time. To compare several values, use least or greatest.")
        self.calls[key] = function, Expression(ast.unparse(call.args[0])) if call.args else None
        return lambda values: np.float64(values[key])
