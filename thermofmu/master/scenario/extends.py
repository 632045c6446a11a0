"""A scenario's document, laid over those that it extends."""

from pathlib import Path

from ...model.catalogue import find_scenario
from ...model.errors import InputError
from .document import Node, read_document

FORMAT_VERSION = 1
_SECTIONS = (
    "version",
    "extends",
    "description",
    "connections",
    "more_connections",
    "run",
    "parameters",
    "units",
    "cycle",
    "metrics",
    "plots",
    "inputs",
    "events",
    "faults",
    "assertions",
    "processes",
    "energy_test",
)


def with_bases(path: Path, extending: tuple[Path, ...]) -> Node:
    document = read_document(path)
    entries = document.table()
    if "version" not in entries:
        raise document.error(f"a scenario starts with the line `version = {FORMAT_VERSION}`. Add it.")
    if entries["version"].of(int) < 1:
        raise entries["version"].error(f"there is no such version. Write `version = {FORMAT_VERSION}`.")
    if entries["version"].value > FORMAT_VERSION:
        raise entries["version"].error(f"this thermofmu reads scenario versions up to {FORMAT_VERSION}. Upgrade it.")
    document.table(_SECTIONS)
    _refuse_stray_connections(document)
    if "extends" not in entries:
        return _joined(document)
    name = entries["extends"].of(str)
    with entries["extends"].blamed():
        base = find_scenario(name, path.parent)
        if base.resolve() in (*extending, path.resolve()):
            raise InputError(f"{base.name} extends itself. Remove one `extends` of the circle.")
    below = with_bases(base, (*extending, path.resolve()))
    _mark_replacements(below.get("units", {}), document.get("units", {}))
    return _joined(below.overlaid(document))


def _mark_replacements(below: Node, units: Node) -> None:
    """A model with a map replaces the one in the scenario that is extended."""
    for name, entry in units.table().items():
        earlier = below.get(name, {}).table()
        if {"model", "map"} <= entry.table().keys() and "model" in earlier:
            entry.value.setdefault("replaces", earlier.get("replaces", earlier["model"]))


def _joined(document: Node) -> Node:
    """`more_connections` adds to those of the scenario that is extended, where `connections` would replace them."""
    if more := document.table().pop("more_connections", None):
        document.value["connections"] = more.holding(document.get("connections", []).of(list) + more.of(list))
    return document


def _refuse_stray_connections(node: Node) -> None:
    """TOML gives a key to the [table] above it, which is easy to overlook."""
    for table in node.table().values():
        if isinstance(table.value, dict):
            if (stray := table.value.get("connections")) and isinstance(stray.value, list):
                raise stray.error(f"here 'connections' belongs to '{table.name}'. Move it above the first [table].")
            _refuse_stray_connections(table)
