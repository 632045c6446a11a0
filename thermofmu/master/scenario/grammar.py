"""The formula language of scenarios and signal maps: numbers, names, + - * / ** and a few functions. Never code."""

import ast
import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from ...model import maths
from ...model.errors import InputError, nearest

_T = TypeVar("_T")
_BACKTICKS = re.compile(r"`([^`]*)`")


class Operation(NamedTuple):
    """An operator or a function. Where it has no value, it raises on floats and gives NaN or infinity on arrays."""

    #: How the dimension of the result follows from those of the operands.
    rule: Literal["kept", "sum", "product", "quotient", "power", "root", "pure"]
    on_floats: Callable[..., Any]
    on_arrays: Callable[..., Any]
    on_symbols: Callable[..., Any]


OPERATORS: dict[type, Operation] = {
    ast.UAdd: Operation("kept", operator.pos, operator.pos, operator.pos),
    ast.USub: Operation("kept", operator.neg, operator.neg, operator.neg),
    ast.Not: Operation("kept", operator.not_, lambda x: 1 - np.abs(np.sign(x)), maths.negate),
    ast.Add: Operation("sum", operator.add, operator.add, operator.add),
    ast.Sub: Operation("sum", operator.sub, operator.sub, operator.sub),
    ast.Mult: Operation("product", operator.mul, operator.mul, operator.mul),
    ast.Div: Operation("quotient", operator.truediv, operator.truediv, operator.truediv),
    ast.Pow: Operation("power", math.pow, operator.pow, operator.pow),
}
FUNCTIONS = {
    "abs": Operation("kept", abs, np.abs, maths.absolute),
    "sqrt": Operation("root", math.sqrt, np.sqrt, maths.sqrt),
    "exp": Operation("pure", math.exp, np.exp, maths.exp),
    "log": Operation("pure", math.log, np.log, maths.log),
    "sum": OPERATORS[ast.Add],
    "least": Operation("sum", min, np.minimum, maths.minimum),
    "greatest": Operation("sum", max, np.maximum, maths.maximum),
}
#: The functions of any number of arguments, which they take two at a time.
GATHERING = tuple(name for name, function in FUNCTIONS.items() if function.rule == "sum")


class Parser(ABC, Generic[_T]):
    """Lets through only what the language has. A subclass makes of each piece what it will evaluate."""

    #: Functions that only the subclass knows.
    _own_functions: Collection[str] = ()

    def _parse(self, text: str) -> _T:
        odd_names = {match[0]: f"_odd_{match.start()}" for match in _BACKTICKS.finditer(text)}
        written = {stand_in: name for name, stand_in in odd_names.items()}
        try:
            tree = ast.parse(_BACKTICKS.sub(lambda match: odd_names[match[0]], text).strip(), mode="eval")
            names = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id in written]
            wholes = [node.value for node in ast.walk(tree) if isinstance(node, (ast.Attribute, ast.Subscript))]
            if len(names) < len(_BACKTICKS.findall(text)) or any(name in wholes for name in names):
                raise InputError(f"In '{text}', put the backticks around a whole name, and outside any quotes.")
            for name in names:
                name.id = written[name.id]
            return self._piece(tree.body)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise InputError(f"'{text}' is neither a name, a number with a unit, nor a formula like -2 * x.") from None

    def _piece(self, node: ast.expr) -> _T:
        match node:
            case ast.Constant(value=int() | float() as number):
                return self._number(float(number))
            case ast.Constant(value=str() as text):
                return self._quantity(text)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self._name(ast.unparse(node))
            case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
                return self._applied(OPERATORS[type(op)], self._piece(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
                return self._applied(OPERATORS[type(op)], self._piece(left), self._piece(right))
            case ast.Call(func=ast.Name(id=function), args=arguments, keywords=[]):
                if function in self._own_functions:
                    return self._own_call(function, node)
                if function not in FUNCTIONS:
                    advice = nearest(function, [*FUNCTIONS, *self._own_functions])
                    raise InputError(f"'{ast.unparse(node)}' is no function that can stand here. {advice}")
                if not arguments or (len(arguments) > 1 and function not in GATHERING):
                    raise InputError(f"{function}() takes one value{' or more' if function in GATHERING else ''}.")
                return self._applied(FUNCTIONS[function], *map(self._piece, arguments))
        raise InputError(
            f"'{ast.unparse(node)}' cannot stand in a formula. Use numbers, names, + - * / **, not and functions."
        )

    @abstractmethod
    def _number(self, number: float) -> _T: ...

    @abstractmethod
    def _quantity(self, text: str) -> _T: ...

    @abstractmethod
    def _name(self, written: str) -> _T:
        """An odd name comes with its backticks."""

    @abstractmethod
    def _applied(self, operation: Operation, *operands: _T) -> _T: ...

    @abstractmethod
    def _own_call(self, function: str, call: ast.Call) -> _T: ...
