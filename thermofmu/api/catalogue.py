"""What is built in, and what each unit and scenario is."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.catalogue import find_unit, scenario_files, summary, unit_files
from ..model.errors import InputError, nearest

if TYPE_CHECKING:
    pass


def list_units() -> dict[str, str]:
    """The built-in units, each with a line on what it is."""
    return {name: summary(path) for name, path in unit_files().items()}


def list_scenarios() -> dict[str, str]:
    """The built-in scenarios, each with a line on what it is."""
    from ..master.scenario.reader import description_of

    return {name: description_of(name) for name in scenario_files()}


def describe(name: str | Path, **structure: Any) -> str:
    """The reference page of a unit (built in, or a .py file) or of a scenario (built in, or a .toml file).

    Keywords are a unit's structural choices, such as `fluid="R134a"`.
    """
    if name in scenario_files() or Path(name).suffix.lower() == ".toml":
        from ..master.scenario.reader import read_scenario
        from ..report.text import scenario_page

        return scenario_page(read_scenario(name, structure))
    if name not in unit_files() and str(name).isidentifier():
        raise InputError(
            f"There is no unit or scenario '{name}'. {nearest(str(name), [*unit_files(), *scenario_files()])}"
        )
    from ..export.page import text_page
    from ..model.loading import load_unit, make_unit

    source = find_unit(name)
    return text_page(source.stem, make_unit(load_unit(source), structure, source))
