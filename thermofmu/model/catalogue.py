"""Where the built-in units and scenarios are, in a checkout or in an installed wheel."""

import ast
from pathlib import Path

from .errors import InputError, nearest

_PACKAGE = Path(__file__).resolve().parent.parent
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


def unit_files() -> dict[str, Path]:
    """The built-in units by name."""
    return {path.stem: path for path in sorted((DATA / "fmus").glob("*/*.py"))}


def scenario_files() -> dict[str, Path]:
    """The built-in scenarios by name."""
    return {path.stem: path for path in sorted((DATA / "scenarios").glob("*.toml"))}


def find_unit(name: str | Path, folder: Path = Path()) -> Path:
    """The file of a unit, given a built-in name or a path from `folder`."""
    return _find(name, folder, unit_files(), "unit", ".py")


def find_scenario(name: str | Path, folder: Path = Path()) -> Path:
    """The file of a scenario, given a built-in name or a path from `folder`."""
    return _find(name, folder, scenario_files(), "scenario", ".toml")


def _find(name: str | Path, folder: Path, built_in: dict[str, Path], what: str, suffix: str) -> Path:
    if isinstance(name, str) and name in built_in:
        return built_in[name]
    path = folder / name
    if path.is_file():
        return path
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"There is no file {path}. Give the path of a {suffix} file, or a built-in {what}'s name.")
    raise InputError(f"There is no built-in {what} '{name}'. {nearest(str(name), built_in)}")


def summary(unit_file: Path) -> str:
    """The first line of a unit file's docstring, read without running the file."""
    return (ast.get_docstring(ast.parse(unit_file.read_bytes())) or "").partition("\n")[0]


def unit_content(unit_file: Path) -> dict[str, bytes]:
    """A unit's file by its name, and for a built-in unit the table of the same stem, if it has one."""
    table = unit_file.with_suffix(".csv")
    files = [unit_file, table] if unit_file.is_relative_to(DATA / "fmus") and table.is_file() else [unit_file]
    return {path.name: path.read_bytes() for path in files}
