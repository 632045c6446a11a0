"""Loads a unit from its file. Built-in units and users' own go the same way."""

import builtins
import hashlib
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from .errors import InputError, NoSpaceError, ThermofmuError, nearest
from .unit import Unit

# "thermofmu", or the private name that the library has inside an FMU.
_LIBRARY = __name__.partition(".")[0]


def load_unit(path: Path) -> type[Unit]:
    """The one Unit class that the file defines."""
    with blaming(path):
        source = path.read_bytes()
        module = ModuleType(f"{_LIBRARY}_unit_{hashlib.sha256(source).hexdigest()[:16]}")
        module.__file__ = str(path)
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
        sys.modules[module.__name__] = module  # dataclasses look their module up here
        exec(compile(source, str(path), "exec"), vars(module))
        own = [
            item
            for item in vars(module).values()
            if isinstance(item, type) and issubclass(item, Unit) and item.__module__ == module.__name__
        ]
        leaves = [cls for cls in own if not any(other is not cls and issubclass(other, cls) for other in own)]
        if len(leaves) != 1:
            raise InputError(f"a unit file must define exactly one subclass of Unit; this one has {len(leaves)}.")
    return leaves[0]


def make_unit(cls: type[Unit], structure: Mapping[str, Any], path: Path) -> Unit:
    """The unit with these structural choices. A wrong choice is the caller's mistake, and anything else the file's."""
    choices = cls.structural_choices()
    try:
        for name, value in structure.items():
            if name not in choices:
                raise InputError(f"'{name}' is not a choice that this unit is built with. {nearest(name, choices)}")
            choices[name].resolve(value)
    except InputError as error:
        raise InputError(f"{path.stem}: {error}") from None
    with blaming(path):
        return cls(**structure)


def _import(name: str, scope: Any = None, local: Any = None, fromlist: Any = (), level: int = 0) -> ModuleType:
    top, dot, rest = name.partition(".")
    if top == "thermofmu" and not level:
        name = _LIBRARY + dot + rest
    return builtins.__import__(name, scope, local, fromlist, level)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in a unit's code into one message that names its file and line."""
    try:
        yield
    except NoSpaceError:
        raise
    except Exception as error:
        raise InputError(explain(error, path)) from error


def explain(error: Exception, path: Path, shown: str = "") -> str:
    """An error's message, after the file and the last line of it that ran."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    text = str(error) if isinstance(error, ThermofmuError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        lines, text = [error.lineno], f"{error.msg}."
    elif isinstance(error, OSError) and not lines:
        text = f"{error.strerror}."
    elif "truth value" in text or "__nonzero__" in text:
        text = (
            "`if`, `and`, `or`, `not`, `min` and `max` cannot be traced on a variable. "
            "Use where, both, either, negate, minimum or maximum from thermofmu.model.maths."
        )
    return f"{shown or path}{f', line {lines[-1]}' if lines else ''}: {text}"
