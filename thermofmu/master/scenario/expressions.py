"""Arithmetic in scenario files: numbers, names such as `condenser.p`, + - * / ** and a few functions. Never code."""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np

from ...model import maths
from ...model.checks import NUMBERS, is_symbolic
from ...model.errors import InputError, nearest

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log}
#: Functions of any number of arguments.
GATHERING: dict[str, Callable[..., Any]] = {"sum": np.add, "least": np.minimum, "greatest": np.maximum}
_TRACED: dict[Any, Callable[..., Any]] = {
    np.abs: maths.absolute, np.sqrt: maths.sqrt, np.exp: maths.exp, np.log: maths.log,
    np.add: operator.add, np.minimum: maths.minimum, np.maximum: maths.maximum,
}  # fmt: skip
_Compiled = Callable[[Mapping[str, Any]], Any]


def _operand(value: Any) -> Any:
    """A formula is traced when a machine is compiled into one FMU."""
    return np.asarray(value, float) if isinstance(value, (*NUMBERS, list, tuple)) else value


def _apply(function: Callable[..., Any], *operands: Any) -> Any:
    if not is_symbolic(*operands):
        return function(*operands)
    return _TRACED.get(function, function)(*(x if is_symbolic(x) else float(x) for x in operands))


class Expression:
    """A parsed expression over numbers or arrays.

    A call of one of the `reductions` is left to the caller: it is listed in `calls`, and its value is looked up under
    the call's own text.
    """

    def __init__(self, text: str, reductions: Collection[str] = ()) -> None:
        self.text, self._reductions = text, reductions
        self.names: set[str] = set()
        self.calls: dict[str, tuple[str, Expression | None]] = {}
        try:
            self._evaluate = self._compile(ast.parse(text.strip(), mode="eval").body)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise InputError(f"'{text}' is neither a number with a unit nor an expression like `2 * a.x`.") from None

    @classmethod
    def of_name(cls, name: str) -> "Expression":
        """One variable, even if its name could not be written in an expression, as some of other tools' cannot."""
        expression = cls("0")
        expression.text, expression.names, expression._evaluate = name, {name}, operator.itemgetter(name)
        return expression

    @property
    def name(self) -> str | None:
        """The name, if the expression is nothing else."""
        return self.text.strip() if self.text.strip() in self.names else None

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

    def _compile(self, node: ast.expr) -> _Compiled:
        match node:
            case ast.Constant(value=int() | float() as number):
                constant = np.float64(number)
                return lambda values: constant
            case ast.Name() | ast.Attribute() | ast.Subscript():
                name = ast.unparse(node)
                self.names.add(name)
                return lambda values: _operand(values[name])
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], left, right)
            case ast.Call(func=ast.Name(id=function), args=[_, *_] as arguments, keywords=[]) if function in GATHERING:
                return self._applied(lambda *values: reduce(partial(_apply, GATHERING[function]), values), *arguments)
            case ast.Call(func=ast.Name(id=function), args=[] | [_] as arguments, keywords=[]):
                if function in self._reductions:
                    key = ast.unparse(node)
                    self.calls[key] = function, Expression(ast.unparse(arguments[0])) if arguments else None
                    return lambda values: np.float64(values[key])
                if function in _FUNCTIONS and arguments:
                    return self._applied(_FUNCTIONS[function], *arguments)
                choices = [*_FUNCTIONS, *GATHERING, *self._reductions]
                raise InputError(
                    f"'{ast.unparse(node)}' is no function that can stand here. {nearest(function, choices)}"
                )
        raise InputError(f"'{ast.unparse(node)}' cannot stand in an expression. Use numbers, names and + - * / **.")

    def _applied(self, function: Callable[..., Any], *operands: ast.expr) -> _Compiled:
        parts = [self._compile(operand) for operand in operands]
        return lambda values: _apply(function, *(part(values) for part in parts))
