"""Puts another unit in the place of one of a scenario's, and drops what the newcomer has no use for."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ...model.catalogue import find_unit, unit_files
from ...model.errors import InputError, nearest
from ...model.loading import load_unit
from ..fmi.interface import Interface
from ..scenario.definition import Scenario, UnitEntry
from ..scenario.document import Node
from .map_file import MapFile
from .mapping import comparable

#: By unit, or as texts `UNIT=FILE`.
Files = Mapping[str, str | Path] | str | Path | Iterable[str | Path] | None


def pairs(given: Files) -> list[tuple[str, str]]:
    """Each unit, or "" if none is named, with its file."""
    if isinstance(given, Mapping):
        return [(unit, str(file)) for unit, file in given.items()]
    texts = [str(given)] if isinstance(given, (str, Path)) else [str(text) for text in given or ()]
    matches = (re.fullmatch(r"(?:\s*(\w+)\s*=\s*)?(.*)", text, re.DOTALL) for text in texts)
    return [(match[1] or "", match[2]) for match in matches if match]


def swap(scenario: Scenario, swaps: list[tuple[str, str]], maps: list[tuple[str, str]]) -> None:
    """Maps that name no unit go to the .fmu files, in their order."""
    by_unit = {unit: file for unit, file in maps if unit}
    takers = [unit for unit, file in swaps if file.lower().endswith(".fmu") and unit not in by_unit]
    unnamed = [file for unit, file in maps if not unit]
    if (unnamed and len(unnamed) != len(takers)) or by_unit.keys() - dict(swaps).keys():
        raise InputError("Each --map belongs to one --swap UNIT=FILE.fmu. With several, write --map UNIT=FILE.toml.")
    by_unit |= dict(zip(takers, unnamed, strict=False))
    for unit, file in swaps:
        model = Node(file, f"--swap {unit}={file}" if unit else f"--swap {file}", name="swap")
        if not (unit and file) or [name for name, _ in swaps].count(unit) > 1:
            raise model.error("write UNIT=FILE.fmu, like compressor=vendor.fmu, and once for each unit.")
        if unit not in scenario.entries and unit not in scenario.families:
            raise model.error(f"the scenario has no unit '{unit}'. {nearest(unit, scenario.entries)}")
        for name in scenario.families.members(unit) if unit in scenario.families else [unit]:
            entry = scenario.entries[name]
            entry.replaces = stock_of(name, entry) or entry.model
            entry.model = model
            entry.map = Node(by_unit[unit], f"--map {by_unit[unit]}", name="map") if unit in by_unit else None


def stock_of(name: str, entry: UnitEntry) -> Node | None:
    """The unit that an entry stands in for, if it does."""
    if entry.replaces or not entry.map:
        return entry.replaces
    if stated := MapFile(entry.map, entry.model).keys.get("replaces"):
        stated.of(str)
        return stated
    if name not in unit_files():
        raise entry.map.error('a map needs the unit whose ports it gives the FMU. Add `replaces = "UNIT"`.')
    return entry.map.holding(name)


def as_stock(entry: UnitEntry) -> UnitEntry:
    """The entry as it was before the swap."""
    model = entry.replaces or entry.model
    return replace(entry, model=model, built_by=model, replaces=None, map=None, settings=dict(entry.settings))


def keep_choices(entry: UnitEntry) -> None:
    """For a unit that is yet to be built: the build's choices that it has, and those set on the command line."""
    if entry.map:
        raise entry.map.error(f"only an .fmu file takes a map, and '{entry.model.value}' is none.")
    with entry.model.blamed():
        offered = load_unit(find_unit(entry.model.value, entry.folder)).structural_choices()
    entry.build = {key: value for key, value in entry.build.items() if key in offered}
    entry.build |= {key: entry.settings.pop(key).value for key in offered if key in entry.settings}
    entry.built_by = entry.model


def keep_settings(entry: UnitEntry, interface: Interface, stock: Interface | None = None) -> list[str]:
    """Drop the scenario's settings that the newcomer lacks, and return their names.

    Those of the command line stay, and so do those written beside the newcomer, to be refused if they are wrong.
    """

    def fits(name: str) -> bool:
        own, other = interface.having("parameter", "input").get(name), stock and stock.signals.get(name)
        return name in interface.texts or bool(own and (not other or comparable(own, other)))

    inherited = (name for name, node in entry.settings.items() if node.path and node.path != entry.model.path)
    dropped = [name for name in inherited if not fits(name)]
    entry.settings = {name: node for name, node in entry.settings.items() if name not in dropped}
    return dropped


def drop_what_is_gone(scenario: Scenario, names: Collection[str]) -> list[str]:
    """A metric on a signal that a newcomer lacks becomes null, and a line is not drawn. Returns those signals."""
    swapped = "|".join(name for name, entry in scenario.entries.items() if entry.replaces)
    plain, odd = rf"(?<![\w.])(?:{swapped})\.[\w.]*\w(?:\[\d+\])?", rf"(?<=`)(?:{swapped})\.[^`]*"
    pattern, gone = re.compile(f"{odd}|{plain}"), set()

    def lacking(node: Node | None) -> bool:
        if node and isinstance(node.value, list):
            return any([lacking(inner) for inner in node.value])  # noqa: C419 - each must be seen
        missing = {name for name in pattern.findall(str(node.value) if node else "") if name not in names}
        gone.update(missing)
        return bool(missing)

    for metric in scenario.document.get("metrics", {}).table().values():
        if lacking(metric.table().get("value")):
            metric.value["optional"] = metric.holding(True)
    plots = scenario.document.get("plots", {}).table()
    for title, plot in list(plots.items()):
        entries = plot.get("points" if "points" in plot.table() else "lines", {}).table()
        dropped = [entries.pop(label) for label, node in list(entries.items()) if lacking(node)]
        if lacking(plot.table().get("x")) or (dropped and not entries):
            del plots[title]
    return sorted(gone)
