"""Turns the columns of a CSV file into courses of a machine's variables."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ...model.errors import InputError
from ..scenario.document import Node
from .course import Course
from .csv_table import Column, Table
from .targets import Targets


def recorded_courses(entry: Node, targets: Targets, stop: float) -> Iterator[tuple[str, Course, str]]:
    """Each variable that one table of [inputs] drives, with its course and where that is given."""
    keys = entry.table(("file", "columns", "between"), required=("file",))
    between = entry.get("between", "linear")
    if between.of(str) not in ("linear", "hold"):
        raise between.error("'between' is linear or hold.")
    renamed = {heading: node.of(str) for heading, node in entry.get("columns", {}).leaves()}
    folder = keys["file"].path.parent if keys["file"].path else Path()
    table = Table(folder / keys["file"].of(str), [*targets.settable, *renamed])
    if len(table.times) > 1 and table.times[0] >= stop:
        raise table.first.error(f"the first time, {table.times[0]:g} s, is not before the run's end. Count from 0.")
    chosen = list(_chosen(table, renamed, targets))
    if not chosen:
        raise table.first.error("the file has no column of values beside the time.")
    for column, name in chosen:
        signal = targets.signal(name, column.heading.origin)
        values = table.values(column, signal.unit, signal.difference)
        given = np.flatnonzero(~np.isnan(values))
        if not len(given):
            raise column.heading.error(f"the column '{column.heading.text}' is empty. Fill or remove it.")
        for row in given[[values[given].argmin(), values[given].argmax()]]:
            try:
                signal.check_bounds(name, values[row])
            except InputError as error:
                hint = "" if column.unit else f" A bare number is SI; a unit goes in the header, like `{name} [unit]`."
                raise column.cells[row].error(f"{error}{hint}") from None
        course = Course(table.times[given], values[given])
        yield name, course.stepped() if signal.boolean or between.value == "hold" else course, column.heading.origin


def _chosen(table: Table, renamed: Mapping[str, str], targets: Targets) -> Iterator[tuple[Column, str]]:
    """With `columns`, those alone. Otherwise every column of values must be known, or a slip would pass unseen."""
    waiting = {heading.casefold(): name for heading, name in renamed.items()}
    for column in table.columns:
        if renamed:
            if name := waiting.pop(column.heading.text.casefold(), None) or waiting.pop(column.name.casefold(), None):
                yield column, name
        elif (name := targets.spelled(column.name, column.heading.origin)) or not column.is_remark:
            yield column, name or column.name
    for heading in waiting:
        raise table.columns[0].heading.error(f"there is no column '{heading}', which `columns` names.")
