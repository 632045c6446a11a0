"""Reads a map file. docs/vendor-fmus.md describes the format."""

from pathlib import Path

from ..scenario.document import Node, read_document

MAP_VERSION = 1
_TABLES = ("inputs", "outputs", "parameters", "units", "losses")
_KEYS = ("version", "description", "replaces", "fluid", "step", "enthalpy_datum", "enthalpy_offset", "ignore")


class MapFile:
    """The entries of a map. With no file there are none, and like names are matched."""

    def __init__(self, named: Node | None, origin: Node) -> None:
        self.path = None if named is None else (named.path.parent if named.path else Path()) / named.of(str)
        self.top = origin.holding({})
        if named and self.path:
            with named.blamed():
                self.path.stat()
            self.top = read_document(self.path)
        version = self.top.get("version", MAP_VERSION)
        if not 1 <= version.of(int) <= MAP_VERSION:
            remedy = "Upgrade thermofmu" if version.value > 1 else f"Write `version = {MAP_VERSION}`"
            raise version.error(f"this thermofmu reads maps of version {MAP_VERSION}, not {version.value}. {remedy}.")
        self.keys = self.top.table((*_KEYS, *_TABLES))
        self.inputs, self.outputs, self.parameters, self.units, self.losses = (
            dict(self.top.get(name, {}).leaves()) for name in _TABLES
        )
        if "enthalpy_datum" in self.keys and "enthalpy_offset" in self.keys:
            raise self.keys["enthalpy_offset"].error("give `enthalpy_datum` or `enthalpy_offset`, not both.")
