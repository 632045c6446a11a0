"""Reads a scenario file and applies the user's settings. docs/scenarios.md describes the format."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...model.catalogue import find_scenario
from ...model.errors import nearest
from ...model.quantities import check_bounds
from .definition import Scenario, ScenarioParameter
from .document import Node
from .extends import with_bases
from .options import run_options, setting_nodes
from .ssp_reader import read_system
from .unit_entries import apply_settings, checked_name, read_entries

_STARTS = ("given", "steady")


def read_scenario(
    name: str | Path, settings: Mapping[str, Any] | None = None, options: Mapping[str, Any] | None = None
) -> Scenario:
    """A built-in scenario or a file. `options` may override the entries of [run]."""
    path = find_scenario(name)
    if path.suffix.lower() == ".ssp":
        return read_system(path, settings or {}, options or {})
    document = with_bases(path, ())
    given = setting_nodes(settings or {})
    written = {key: node.value for key, node in given.items()}
    parameters = {
        checked_name(entry): _parameter(entry, given.pop(key, None))
        for key, entry in document.get("parameters", {}).table().items()
    }
    description = document.get("description", "").of(str)
    scenario = Scenario(path.stem, description, document, *run_options(document, options or {}), parameters)
    start = document.get("run", {}).get("start", "given")
    if (how := scenario.text(start)) not in _STARTS:
        raise start.error(f"a run cannot start from '{how}'. {nearest(how, _STARTS)}")
    scenario.steady, scenario.given = how == "steady", written
    scenario.entries.update(read_entries(document.table(required=("units",))["units"].table(), scenario))
    if not scenario.entries:
        raise document.error('the scenario has no units. Add a table like [units.tank] with `model = "volume"`.')
    apply_settings(scenario, given)
    return scenario


def description_of(name: str | Path) -> str:
    """A scenario's one line, without the work of reading its values."""
    return with_bases(find_scenario(name), ()).get("description", "").of(str)


def _parameter(entry: Node, given: Node | None) -> ScenarioParameter:
    if not isinstance(entry.value, dict):
        raise entry.error(f'write a parameter as {entry.name} = {{ value = ..., unit = "..." }} or {{ text = "..." }}.')
    description = entry.get("description", "").of(str)
    if "text" in entry.table():
        text = entry.table(("text", "description"))["text"].of(str)
        return ScenarioParameter(text if given is None else str(given.value), None, description)
    keys = entry.table(("value", "unit", "min", "max", "description"), required=("value", "unit"))
    unit, chosen = keys["unit"].of(str), given or keys["value"]
    value = chosen.number(unit)
    low, high = (keys[key].number(unit) if key in keys else None for key in ("min", "max"))
    with chosen.blamed():
        check_bounds(entry.name, value, unit, low, high)
    return ScenarioParameter(value, unit, description, (low, high))
