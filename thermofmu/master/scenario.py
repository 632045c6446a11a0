"""Reads a scenario file and applies the user's settings. docs/scenarios.md describes the format."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..model.catalogue import find_scenario
from ..model.errors import nearest
from ..model.quantities import check_bounds
from .document import Node
from .layers import FORMAT_VERSION, with_bases
from .members import apply_settings, checked_name, read_members
from .outline import Link, Member, Scenario, ScenarioParameter

__all__ = [
    "FORMAT_VERSION",
    "Link",
    "Member",
    "Scenario",
    "ScenarioParameter",
    "apply_settings",
    "description_of",
    "read_scenario",
    "run_options",
    "setting_nodes",
]

_STARTS = ("given", "steady")


def read_scenario(
    name: str | Path, settings: Mapping[str, Any] | None = None, options: Mapping[str, Any] | None = None
) -> Scenario:
    """A built-in scenario or a file. `options` may override the entries of [run]."""
    path = find_scenario(name)
    if path.suffix.lower() == ".ssp":
        from .packing.system import read_system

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
    scenario.members.update(read_members(document.table(required=("units",))["units"].table(), scenario))
    if not scenario.members:
        raise document.error('the scenario has no units. Add a table like [units.tank] with `model = "volume"`.')
    apply_settings(scenario, given)
    return scenario


def setting_nodes(settings: Mapping[str, Any]) -> dict[str, Node]:
    """A value from a file of parameters comes as a Node, and keeps its line."""
    return {
        key: Node(value.value, value.origin, name=key)
        if isinstance(value, Node)
        else Node(value, f"--set {key}={value}", name=key)
        for key, value in settings.items()
    }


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


def run_options(document: Node, given: Mapping[str, Any]) -> tuple[float, float, float, float | None]:
    nodes = dict(
        document.get("run", {}).table(("stop", "step", "interval", "tolerance", "max_step", "parallel_step", "start"))
    )
    nodes.pop("start", None)
    nodes |= {key: Node(value, f"--{key} {value}", name=key) for key, value in given.items() if value is not None}
    tolerance = None
    if node := nodes.pop("tolerance", None):
        tolerance = node.number("1")
        with node.blamed():
            check_bounds("tolerance", tolerance, "1", 1e-12, 1e-2)
    times = {key: node.number("s") for key, node in nodes.items()}
    for key in ("stop", "step"):
        if key not in times:
            raise document.get("run", {}).error(f"the scenario gives no {key}. Add `{key} = ...` under [run].")
    for key, value in times.items():
        if not (value > 0 and math.isfinite(value)):
            raise nodes[key].error(f"the {key} must be a positive time.")
    if times["step"] > times.get("max_step", math.inf):
        raise nodes["step"].error(
            f"this machine's coupling holds up to a step of {times['max_step']:g} s ({nodes['max_step'].origin}). "
            "Use a shorter step; --interval thins the results."
        )
    if times["stop"] / times["step"] > 1e12:
        raise nodes["step"].error("that would take more than 1e12 steps. Use a longer step or an earlier stop.")
    return times["stop"], times["step"], min(times.get("interval", times["step"]), times["stop"]), tolerance
