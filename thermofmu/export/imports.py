"""Finds the library's files that a unit depends on, so that a change elsewhere does not rebuild it."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ..model.aliases import present_path
from ..model.cache import PACKAGE


def imported_files(source: Path) -> list[str]:
    """The paths in the library of the files of fluids/, physics/ and links/ that a unit imports, directly or not."""
    found: set[Path] = set()
    frontier = set(_imports(source, source.read_bytes()))
    while frontier:
        found |= frontier
        frontier = {other for path in frontier for other in _imports(path, path.read_bytes())} - found
    return sorted(path.relative_to(PACKAGE).as_posix() for path in found)


@cache
def _imports(path: Path, content: bytes) -> list[Path]:
    modules = {tuple(parts[:length]) for parts in _named(path, content) for length in range(1, len(parts) + 1)}
    places = (PACKAGE.joinpath(*parts) for parts in modules if parts[0] in ("fluids", "physics", "links"))
    return [file for place in places for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file()]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, without the expressions, which hold no import and are most of the tree."""
    yield node
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


def _named(path: Path, content: bytes) -> Iterator[list[str]]:
    """Each dotted name that is imported from the library, less the library's own."""
    own = list(path.parent.relative_to(PACKAGE.parent).parts) if path.is_relative_to(PACKAGE) else []
    for node in _statements(ast.parse(content)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            base = (own[: len(own) + 1 - level] if level else []) + (module.split(".") if module else [])
            for alias in node.names:
                library, *parts = base + alias.name.split(".")
                if library == PACKAGE.name and parts:
                    yield (present_path(".".join(parts)) or ".".join(parts)).split(".")
