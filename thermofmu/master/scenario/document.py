"""Reads a TOML file as people save it, and keeps enough of it to say where a mistake is."""

import codecs
import logging
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...model.errors import InputError, NoSpaceError, nearest
from ...model.quantities import parse_value
from .toml_lines import Address, lines_of

_LOGGER = logging.getLogger("thermofmu.input")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_SLIPS = (
    (r"[\xa0\u2000-\u200b\u202f\u3000]", "The line has a no-break or other special space. Type its spaces again."),
    (r"[\u2018\u2019\u201c-\u201e]", 'The line has curly quotes. Use straight ones, like "this".'),
    (r'"[^"]*\\', "Write a path with / or in 'single quotes'."),
    (r"= *-?\d+,\d", "Use a decimal point, not a comma."),
    (r"= *-?[\d.]+ *(?![eE][-+]?\d)[A-Za-z°]", 'Put a number with a unit in quotes, like "24h".'),
)
_TYPE_NAMES = {str: "text in quotes", dict: "a table", list: "a list", int: "a whole number", bool: "true or false"}


def read_text(path: Path) -> str:
    """A text file's content, with plain line ends: as its byte-order mark says, or UTF-8, or else Windows-1252."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:2]:  # UTF-16 with no mark
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if encoding != "utf-8":
            raise InputError(f"{path}, line {line}: this is not {encoding.upper()}. Save the file as UTF-8.") from None
        # Names and numbers are the same in every code page, and the degree sign in all of Windows'.
        _LOGGER.warning("%s, line %d: this is not UTF-8, so the file is read as Windows-1252.", path, line)
        text = raw.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")


class Node:
    """A value in a document, or one given on the command line, with where it came from."""

    def __init__(self, value: Any, origin: str, path: Path | None = None, name: str = "") -> None:
        self.value, self.origin, self.path, self.name = value, origin, path, name

    def holding(self, value: Any) -> "Node":
        """Another value, from the same place."""
        return Node(value, self.origin, self.path, self.name)

    def error(self, problem: object) -> InputError:
        return InputError(f"{self.origin}: {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this value's place before any InputError or file error of the block."""
        try:
            yield
        except InputError as error:
            raise self.error(error) from None
        except NoSpaceError:
            raise
        except OSError as error:  # such as a file name that is too long
            raise self.error(f"{error.filename}: {error.strerror}.") from None

    def of(self, kind: type) -> Any:
        """The value, which must be of this type. A table's or a list's elements are Nodes again."""
        if not isinstance(self.value, kind) or (kind is int and isinstance(self.value, bool)):
            raise self.error(f"'{self.name}' must be {_TYPE_NAMES[kind]}.")
        if isinstance(self.value, str) and "\0" in self.value:
            raise self.error(f"'{self.name}' holds a NUL character. Remove it.")
        return self.value

    def number(self, unit: str, difference: bool = False) -> float:
        """The SI value of a number, or of text with a unit."""
        if isinstance(self.value, (list, dict)):
            raise self.error(f"'{self.name}' must be one number.")
        with self.blamed():
            return parse_value(self.value, unit, difference)

    def table(self, allowed: Iterable[str] | None = None, required: Iterable[str] = ()) -> dict[str, "Node"]:
        """The entries of a table, which may have only the allowed keys."""
        entries: dict[str, Node] = self.of(dict)
        for key, entry in entries.items():
            if allowed is not None and key not in allowed:
                raise entry.error(f"'{key}' has no meaning in '{self.name}'. {nearest(key, allowed)}")
        for key in required:
            if key not in entries:
                raise self.error(f"'{self.name}' needs an entry `{key} = ...`.")
        return entries

    def get(self, key: str, default: Any) -> "Node":
        """A table's entry, or the default in the table's place."""
        return self.table().get(key) or Node(default, self.origin, self.path, key)

    def leaves(self, prefix: str = "") -> Iterator[tuple[str, "Node"]]:
        """The values under a table, by dotted names. A list's elements are NAME[1], NAME[2], ..."""
        for key, entry in self.table().items():
            if isinstance(entry.value, dict):
                yield from entry.leaves(f"{prefix}{key}.")
            elif isinstance(entry.value, list):
                yield from ((f"{prefix}{key}[{i}]", element) for i, element in enumerate(entry.value, 1))
            else:
                yield prefix + key, entry

    def overlaid(self, other: "Node") -> "Node":
        """This document with another laid over it: tables merge, and anything else is replaced."""
        if not (isinstance(self.value, dict) and isinstance(other.value, dict)):
            return other
        merged = dict(self.value)
        for key, entry in other.value.items():
            merged[key] = merged[key].overlaid(entry) if key in merged else entry
        return Node(merged, other.origin, other.path, other.name)


def read_document(path: Path) -> Node:
    """The top table of a TOML file."""
    text = read_text(path)
    try:
        content, lines = tomllib.loads(text), lines_of(text)
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else text.count("\n") + 1
        written = text.split("\n")[line - 1]
        remedy = next((hint for pattern, hint in _SLIPS if re.search(pattern, written)), "Correct that line.")
        raise InputError(f"{path}, line {line}: not valid TOML: {problem}. {remedy}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a list is nested too deeply, or a number is too long, to be read.") from None

    def wrap(value: Any, name: str, address: Address, line: int) -> Node:
        line = lines.get(address, line)
        if isinstance(value, dict):
            value = {key: wrap(entry, key, (*address, key), line) for key, entry in value.items()}
        elif isinstance(value, list):
            value = [wrap(element, name, (*address, i), line) for i, element in enumerate(value)]
        return Node(value, f"{path}, line {line}", path, name)

    return wrap(content, path.name, (), 1)
