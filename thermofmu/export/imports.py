"""Finds the library's files that a unit depends on, so that a change elsewhere does not rebuild it."""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from ..model.aliases import present_path
from ..model.cache import PACKAGE

_LAWS = ("fluids", "physics", "links")
# Parsing whole files would take most of a warm start. The formatter keeps the library's imports to these forms.
_IMPORT = re.compile(rb"^ *(from \.[\w.]* import (?:\([^)]*\)|.*))", re.MULTILINE)


def imported_files(source: Path) -> tuple[str, ...]:
    """The paths in the library of the files of fluids/, physics/ and links/ that a unit imports, directly or not."""
    found: set[str] = set()
    frontier = set(_of_unit(source.read_bytes()))
    while frontier:
        found |= frontier
        frontier = {other for file in frontier for other in _of_library(file)} - found
    return tuple(sorted(found))


@cache
def _of_unit(content: bytes) -> list[str]:
    return _files(_named([], content))


@cache
def _of_library(file: str) -> list[str]:
    statements = b"\n".join(_IMPORT.findall((PACKAGE / file).read_bytes()))
    return _files(_named([PACKAGE.name, *file.split("/")[:-1]], statements))


def _files(names: Iterable[list[str]]) -> list[str]:
    """The files that importing these names runs, the packages on the way included."""
    modules = {"/".join(parts[:length]) for parts in names for length in range(1, len(parts) + 1)}
    return [file for module in modules for file in (f"{module}.py", f"{module}/__init__.py") if file in _law_files()]


@cache
def _law_files() -> set[str]:
    return {path.relative_to(PACKAGE).as_posix() for folder in _LAWS for path in (PACKAGE / folder).rglob("*.py")}


def _named(own: list[str], content: bytes) -> Iterator[list[str]]:
    """Each dotted name that is imported from the library, less the library's own. `own` is the importer's package."""
    for node in ast.walk(ast.parse(content)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            base = (own[: len(own) + 1 - level] if level else []) + (module.split(".") if module else [])
            for alias in node.names:
                library, *parts = base + alias.name.split(".")
                if library == PACKAGE.name and parts:
                    yield (present_path(".".join(parts)) or ".".join(parts)).split(".")
