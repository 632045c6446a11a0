"""Reads a CSV file of series over time, as people save it."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...model.errors import InputError
from ...model.quantities import in_own_unit, looks_like_quantity
from ...model.spellings import spelling_for, split_heading, usual_spelling
from ..scenario.document import read_text
from .cells import Cell, decimal_mark, elapsed, is_number, is_time, number

_Row = tuple[int, list[str]]  # the line's number, and its cells

_TIME_NAMES = (
    "time", "timestamp", "time stamp", "datetime", "date time", "date/time", "date_time", "date", "t", "zeit",
)  # fmt: skip
_TRUTHS = {"yes": "true", "no": "false", "wahr": "true", "falsch": "false"}


@dataclass
class Column:
    """`heading` is the whole cell, and `name` that less its unit."""

    heading: Cell
    name: str
    unit: str
    cells: list[Cell]

    @property
    def is_remark(self) -> bool:
        """Whether it holds no series: it is empty or all words, or its heading is blank or begins with #."""
        texts = {cell.text.lower() for cell in self.cells} - {""}
        switch = texts and texts <= {"true", "false", "on", "off", *_TRUTHS}
        numeric = switch or any(is_number(text) or looks_like_quantity(text) for text in texts)
        return not self.heading.text or self.heading.text.startswith("#") or not numeric


class Table:
    """The times of a file's rows, in seconds, and its other columns. `names` are headings that have no unit in them."""

    def __init__(self, path: Path, names: Collection[str] = (), timed: bool = True) -> None:
        self._names = {name.casefold() for name in names}
        delimiter, header, rows = _split(path, self._names)
        self.columns = list(self._columns(path, header, rows, delimiter))
        self._mark = decimal_mark([column.cells for column in self.columns if not column.is_remark], delimiter)
        if timed:
            self._read_times(self._take_time())

    def _read_times(self, clock: Column) -> None:
        for cell in clock.cells:
            if not cell.text:
                raise cell.error("this row has no time. Give it one, or remove the row.")
        if is_number(first := clock.cells[0].text) or re.fullmatch(r"[\d.,]+ ?[a-z]+", first):
            self.times = self.values(clock, "s")
            if not clock.unit and 30_000 < self.times[0] < 80_000 and 0 < np.ptp(self.times) < 1000:
                raise clock.cells[0].error(
                    f"'{first}' may be seconds, or a spreadsheet's number for a date. Put [s] in the header, or format "
                    "the column as dates."
                )
        else:
            self.times = elapsed(clock.cells, clock.unit)
        for row in np.flatnonzero(np.diff(self.times) < 0)[:1]:
            earlier, later = clock.cells[row : row + 2]
            raise later.error(f"the time '{later.text}' lies before '{earlier.text}' above it. Sort the rows by time.")
        self.first = clock.cells[0]

    def _columns(self, path: Path, header: _Row, rows: list[_Row], delimiter: str) -> Iterator[Column]:
        line, headings = header
        units = rows.pop(0)[1] if len(rows) > 1 and not any(map(is_time, rows[0][1])) else []
        rows = [(at, cells) for at, cells in rows if cells != headings]  # a logger may repeat its header
        for at, cells in rows:
            if any(cells[len(headings) :]):
                hint = "Use a decimal point, or semicolons between cells" if delimiter == "," else "Name every column"
                raise InputError(f"{path}, line {at}: {len(cells)} cells under {len(headings)} headings. {hint}.")
        for i, heading in enumerate(headings):
            name, unit = (heading, "") if heading.casefold() in self._names else split_heading(heading)
            unit = unit or re.sub(r"^[\[(](.*)[])]$", r"\1", "".join(units[i : i + 1]))
            cells_below = [Cell("".join(cells[i : i + 1]), f"{path}, line {at}") for at, cells in rows]
            yield Column(Cell(heading, f"{path}, line {line}"), name, unit.strip(), cells_below)

    def _take_time(self) -> Column:
        named = {column.name.casefold(): column for column in reversed(self.columns)}
        known = [named[name] for name in _TIME_NAMES if name in named and name not in self._names]
        others = [
            column for column in self.columns if column.name.casefold() not in self._names and _tells_time(column)
        ]
        if not known and len(others) != 1:
            raise self.columns[0].heading.error("no column holds the time, or several may. Name it `time`.")
        clock = (known or others)[0]
        self.columns.remove(clock)
        if clock is named.get("time") and (dates := named.get("date")):
            self.columns.remove(dates)
            pairs = zip(dates.cells, clock.cells, strict=True)
            clock.cells = [Cell(f"{date.text} {time.text}".strip(), time.origin) for date, time in pairs]
        return clock

    def values(self, column: Column, unit: str, difference: bool = False) -> np.ndarray:
        """A column in `unit`, which a bare number under a bare heading has already. An empty cell is NaN."""
        written = "" if unit == "bool" else spelling_for(column.unit, unit)
        if written is None:
            raise column.heading.error(f"'{column.name}' takes {unit}, to which '{column.unit}' cannot be converted.")
        known: dict[str, float] = {"": np.nan}
        for cell in column.cells:
            if cell.text not in known:
                bare = number(cell, self._mark)
                text = _TRUTHS.get(cell.text.lower(), cell.text.replace(self._mark, "."))
                if bare is not None:
                    text = f"{bare!r} {written}".strip()
                try:
                    known[cell.text] = in_own_unit(text, unit, difference)
                except InputError as error:
                    raise cell.error(f"under '{column.heading.text}', {error}") from None
        return np.array([known[cell.text] for cell in column.cells])


def _tells_time(column: Column) -> bool:
    """For a column of an unknown name: whether it has a unit of time, or holds clock times or dates."""
    first = column.cells[0].text
    unit = usual_spelling(column.unit).lower()
    return unit in ("ms", "s", "min", "h", "d") or (is_time(first) and not is_number(first))


def readings(path: Path, delimiters: str) -> Iterator[tuple[str, list[_Row]]]:
    """The rows that are not empty, as each delimiter in turn divides them, or the one that the file declares."""
    text = read_text(path)
    if text.startswith("PK") or "\0" in text:
        raise InputError(f"{path} is not a text file. In a spreadsheet, save it as CSV.")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    for delimiter in declared[1] if declared else delimiters:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, cells) for row in reader if any(cells := [cell.strip() for cell in row])]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotation marks.") from None
        yield delimiter, rows


def _split(path: Path, names: Collection[str]) -> tuple[str, _Row, list[_Row]]:
    """The delimiter, the header and the rows under it."""
    for delimiter, rows in readings(path, "\t;|, "):
        if (place := _header_place(rows, names)) is not None:
            line, headings = rows[place]
            below = [(at, cells) for at, cells in rows[place + 1 :] if not cells[0].startswith("#")]
            return delimiter, (line, [headings[0].lstrip("# "), *headings[1:]]), below
    raise InputError(f"{path} has no header with rows under it. Begin it like `time,T_amb [degC]`, then `0,25`.")


def _header_place(rows: list[_Row], known: Collection[str]) -> int | None:
    """The first row of two or more words that names the time or a known variable. Failing that, the first of any."""

    def is_data(cells: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        return len(cells) > 1 and not cells[0].startswith("#") and any(map(is_time, filled))

    def names_time(cells: list[str]) -> bool:
        names = (split_heading(cell)[0].lstrip("# ").casefold() for cell in cells)
        return any(name in _TIME_NAMES or name in known for name in names)

    worded = [
        place
        for place, (_, cells) in enumerate(rows[:1000])
        if sum(map(bool, cells)) > 1
        and not any(is_number(cell) or (cell[:1].isdigit() and is_time(cell)) for cell in cells)
        and any(is_data(below) for _, below in rows[place + 1 : place + 4])
    ]
    return next((place for place in worded if names_time(rows[place][1])), worded[0] if worded else None)
