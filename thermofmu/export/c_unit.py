"""Writes a unit as C: its functions, its tables, and the data that the driver reads."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any

import numpy as np

from ..model.cache import atomically, cache_folder, digest, library_digest
from ..solver.continuous import continuous_form
from ..solver.kernel import Kernel
from ..solver.tracing import Trace
from .c_functions import CFile, signature
from .c_text import array, braces, number, structure, text
from .graph import graph_of, split_off_constants

#: Ends the name of a file that runs so seldom that optimising it would cost more time than it saves.
SELDOM = "_seldom.c"
_OFTEN = ("advance", "observe", "indicators")
_WRITERS = ("export/c_unit.py", "export/c_text.py")  # of a table's text
_UNNAMED = "unit_000000000000"


@dataclass(frozen=True)
class Slot:
    """One place in a state vector, as thermofmu.h has it."""

    name: str
    start: float = 0.0
    kind: str = "hidden"
    unit: str = "1"
    boolean: bool = False
    tunable: bool = False
    min: float | None = None
    max: float | None = None
    nominal: float = 1.0

    def __str__(self) -> str:
        low, high = -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max
        texts = map(text, (self.name, json.dumps(self.name), self.unit))
        numbers = map(number, (self.start, low, high, self.nominal))
        return braces(*texts, f"TF_{self.kind.upper()}", int(self.boolean), int(self.tunable), *numbers)


def slots_of(plan: Mapping[str, Any]) -> list[Slot]:
    """Every place in a unit's vector."""
    slots = [Slot(name, start) for name, start in zip(plan["names"], plan["defaults"], strict=True)]
    for scalar in plan["scalars"]:
        fields = {key: value for key, value in scalar.items() if key != "index"}
        slots[scalar["index"]] = Slot(start=plan["defaults"][scalar["index"]], **fields)
    return slots


@dataclass(frozen=True)
class CUnit:
    """`symbol` names the unit's `tf_unit` after its content, so any units can share a program."""

    symbol: str
    files: dict[str, str]
    #: How many doubles the results of its functions need.
    scratch: int
    #: How many it keeps between steps, beyond its state.
    kept: int


def c_unit(trace: Trace, kernel: Kernel, plan: Mapping[str, Any]) -> CUnit:
    continuous = continuous_form(trace)
    traced = kernel.functions | {"indicators": continuous.indicators, "slopes": continuous.slopes}
    layout, functions = trace.layout, {name: graph_of(function) for name, function in traced.items()}
    parameters = len(layout.of(layout.names("parameter")))
    functions["prepare"] = split_off_constants(functions["advance"], parameters)
    often, seldom = CFile(_UNNAMED), CFile(f"{_UNNAMED}_seldom")
    for name, function in functions.items():
        (often if name in _OFTEN else seldom).add(f"{_UNNAMED}_{name}", function)
    states = layout.names("state")
    checks, pieces = _checks(kernel.messages)
    arrays: dict[str, tuple[str, Sequence[object]]] = {
        "slots": ("tf_slot", slots_of(plan)),
        "checks": ("tf_check", checks),
        "pieces": ("tf_piece", pieces),
        "entries": ("tf_entry", [braces(*entry) for entry in continuous.entries]),
    }
    members = {
        **{name: f"{_UNNAMED}_{name}" for name in (*arrays, *functions)},
        **{name: layout.slots[name] for name in ("time", "step", "tolerance", "status", "elapsed")},
        "size": layout.size,
        "parameters": parameters,
        "written": layout.written,
        "states": len(layout.of(states)),
        "first_derivative": layout.indices[f"der({states[0]})"].start if states else 0,
        "least_progress": number(plan["least_progress"]),
        "check_count": len(checks),
        "start_checks": plan["start_checks"],
        "events": len(trace.events),
        "entry_count": len(continuous.entries),
    }
    data = [
        *(f"TF_SHARED {signature(f'{_UNNAMED}_{name}', functions[name])};" for name in _OFTEN),
        *(array(kind, f"{_UNNAMED}_{name}", items, "TF_SHARED") for name, (kind, items) in arrays.items()),
        structure("tf_unit", _UNNAMED, members),
    ]
    texts = {".c": often.text(), SELDOM: "\n".join([seldom.text(), *data])}
    symbol = f"unit_{digest(*texts.values())[:12]}"
    files = {f"{name}.c": _table_file(name, rows) for name, rows in (often.tables | seldom.tables).items()}
    files |= {symbol + ending: content.replace(_UNNAMED, symbol) for ending, content in texts.items()}
    scratch = max(layout.size, *(function.nnz_out(0) for function in traced.values()))
    return CUnit(symbol, files, scratch, kept=1 + parameters + len(functions["prepare"].results))


def _table_file(name: str, rows: np.ndarray) -> str:
    """Printing a fluid's numbers takes longer than tracing most units, so the text is kept."""
    path = cache_folder("objects") / f"{name}_{library_digest(_WRITERS, ())}.c"
    if not path.is_file():
        with atomically(path) as draft:
            draft.write_text(_table_text(name, rows), encoding="utf-8")
    return path.read_text(encoding="utf-8")


def _table_text(name: str, rows: np.ndarray) -> str:
    form = repr if np.isfinite(rows).all() else number
    values = list(map(form, rows.ravel().tolist()))
    lines = ",\n".join(",".join(values[i : i + 6]) for i in range(0, len(values), 6))
    return f'#include "thermofmu.h"\n\nTF_SHARED const double {name}[{len(values)}] TF_ALIGNED = {{\n{lines}\n}};\n'


def _checks(messages: Sequence[tuple[str, int]]) -> tuple[list[str], list[str]]:
    checks: list[str] = []
    pieces: list[str] = []
    place = 0
    for message, count in messages:
        own = list(_pieces(message, place + 1, count))
        checks.append(braces(place, len(pieces), len(own)))
        pieces += own
        place += 1 + count
    return checks, pieces


def _pieces(message: str, first: int, count: int) -> Iterator[str]:
    """A message's text stays text. Only a number's format that C has too is passed to printf."""
    for position, (literal, field, form, _) in enumerate(_fields(message)):
        index = position if not field else int(field) if field.isdigit() else count
        if field is None or index >= count:
            yield braces(text(literal), "NULL", 0)
        else:
            shared = form and re.fullmatch(r"\+?(\.\d{1,2})?[efg]", form)
            yield braces(text(literal), text(f"%{form}" if shared else "%g"), first + index)


def _fields(message: str) -> list[tuple[str, str | None, str | None, str | None]]:
    """As `Formatter.parse`, with an escaped brace joined to the text after it, so that fields can be counted."""
    fields: list[tuple[str, str | None, str | None, str | None]] = []
    for literal, *rest in Formatter().parse(message):
        before = fields.pop()[0] if fields and fields[-1][1] is None else ""
        fields.append((before + literal, rest[0], rest[1], rest[2]))
    return fields
