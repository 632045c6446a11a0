"""Reads a scenario's [units], families included, and gives them the user's settings."""

import keyword
import math
import re
from collections.abc import Iterator, Mapping

from ...model.errors import nearest
from .definition import Scenario, UnitEntry
from .document import Node
from .expressions import Expression

_LONGEST_ROUND = 100_000  # base steps; the stepping loop holds the rows of one round in memory
_MOST_MEMBERS = 10_000
_SWAP_KEYS = ("replaces", "map")
_ENTRY_KEYS = ("model", "build", "set", "every", *_SWAP_KEYS)


def read_entries(entries: Mapping[str, Node], scenario: Scenario) -> Iterator[tuple[str, UnitEntry]]:
    """Each unit in the order of the file. A table that is named after a member of a family is laid over it."""
    families = scenario.families
    for name, entry in entries.items():
        checked_name(entry)
        if "count" in entry.table((*_ENTRY_KEYS, "count", "each")):
            families[name] = _count(entry.table()["count"], scenario)
        elif "each" in entry.table():
            raise entry.table()["each"].error("'each' gives a value to each of several units. Add `count = ...`.")
    repeated = {member for family in families for member in families.members(family)}
    for name, entry in entries.items():
        if name in families:
            for i, member in enumerate(families.members(name), 1):
                own = _own_table(entry, i, families[name])
                if member in entries:
                    entries[member].table(_ENTRY_KEYS)
                    own = own.overlaid(entries[member])
                yield member, _unit_entry(own, scenario, i, name)
        elif name not in repeated:
            if "model" not in entry.table() and (family := name.rpartition("_")[0]) in families:
                raise entry.error(f"there is only {family}_1 to {family}_{families[family]}. Correct the number.")
            yield name, _unit_entry(entry, scenario)


def _count(node: Node, scenario: Scenario) -> int:
    if isinstance(node.value, str):
        with node.blamed():
            expression = Expression(node.value)
            expression.check_names(scenario.numbers)
        count = float(expression(scenario.numbers))
    else:
        count = node.of(int)
    if not 1 <= count <= _MOST_MEMBERS or count % 1:
        raise node.error(f"'count' is {count}, but must be a whole number from 1 to {_MOST_MEMBERS}.")
    return int(count)


def _own_table(entry: Node, i: int, count: int) -> Node:
    """A family's table as its member i has it, with its share of `each` under `set`."""

    def share(node: Node) -> Node:
        if isinstance(node.value, dict):
            return node.holding({key: share(inner) for key, inner in node.value.items()})
        if len(node.of(list)) != count:
            raise node.error(f"'{node.name}' has {len(node.value)} values for {count} units. Give one for each.")
        return node.value[i - 1]

    each = entry.get("each", {})
    each.table()
    entry.get("set", {}).table()
    return entry.overlaid(entry.holding({"set": share(each)}))


def _filled(node: Node, scenario: Scenario, i: int | None, family: str, formula: bool = True) -> Node:
    if not isinstance(node.value, str):
        return node
    with node.blamed():
        return node.holding(scenario.families.filled(node.value, i, scenario.families.get(family), formula=formula))


def _unit_entry(entry: Node, scenario: Scenario, i: int | None = None, family: str = "") -> UnitEntry:
    model = entry.table(required=("model",))["model"]
    build = {
        key: scenario.text(_filled(node, scenario, i, family, formula=False) if i else node)
        if isinstance(node.value, str)
        else node.value
        for key, node in entry.get("build", {}).leaves()
    }
    every = entry.get("every", 1)
    if every.of(int) < 1:
        raise every.error("'every' counts base steps, so it must be 1 or more.")
    if math.lcm(every.value, *{other.every for other in scenario.entries.values()}) > _LONGEST_ROUND:
        raise every.error(
            f"the units must all finish a step together within {_LONGEST_ROUND} base steps. Use smaller values of "
            "'every', which divide one another."
        )
    model = model.holding(scenario.text(model))
    settings = {key: _filled(node, scenario, i, family) for key, node in entry.get("set", {}).leaves()}
    replaces, map_file = (node and node.holding(scenario.text(node)) for node in map(entry.table().get, _SWAP_KEYS))
    return UnitEntry(model, build, settings, every.value, entry.table().get("build", model), replaces, map_file)


def apply_settings(scenario: Scenario, given: Mapping[str, Node]) -> None:
    """Give each `unit.variable` to its unit."""
    owners = {family: scenario.families.members(family) for family in scenario.families}
    owners |= {name: [name] for name in scenario.entries}
    # A whole family comes first, so that what is set for one member stands.
    for key, node in sorted(given.items(), key=lambda item: item[0].partition(".")[0] in scenario.entries):
        owner, _, variable = key.partition(".")
        if owner not in owners or not variable:
            choices = owners if variable else [*scenario.parameters, *(f"{m}.PARAMETER" for m in owners)]
            raise node.error(
                f"the scenario has no {'unit' if variable else 'parameter'} '{owner}'. {nearest(owner, choices)}"
            )
        for i, member in enumerate(map(scenario.entries.__getitem__, owners[owner]), 1):
            if variable in member.build:
                member.built_by = node
                member.build[variable] = node.value
            else:
                member.settings[variable] = _filled(node, scenario, i if owner in scenario.families else None, owner)


def checked_name(entry: Node) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", entry.name) or keyword.iskeyword(entry.name) or entry.name == "time":
        raise entry.error(
            f"'{entry.name}' cannot be a name. Use letters, digits and _, and no word like 'in' or 'time'."
        )
    return entry.name
