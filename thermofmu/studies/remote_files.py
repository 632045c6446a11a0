"""Sends the files that a scenario names along with it, to a worker that shares no disk with this process."""

import copy
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from ..master.scenario.definition import Scenario
from ..master.scenario.document import Node
from ..model.cache import atomically, cache_folder, digest
from ..model.catalogue import DATA, unit_files

_SHIPPED, _BUILT_IN = "shipped:", "built-in:"


def file_nodes(scenario: Scenario) -> Iterator[tuple[Node, Path]]:
    """Each value that names a file, with that file."""
    tables = (table for key in ("inputs", "processes") for table in scenario.document.get(key, {}).table().values())
    nodes = [table.table().get(key) for table in (*tables, *scenario.input_files) for key in ("file", "script")]
    nodes += [node for entry in scenario.entries.values() for node in (entry.model, entry.replaces, entry.map)]
    for node in {id(node): node for node in nodes if node}.values():
        path = (node.path.parent if node.path else Path()) / scenario.text(node)
        if node.value not in unit_files() and path.is_file():
            yield node, path.resolve()


def key_of(path: Path) -> str:
    status = path.stat()
    return _key(path, status.st_size, status.st_mtime_ns)


@lru_cache
def _key(path: Path, size: int, changed: int) -> str:
    return f"{digest(path.read_bytes())}/{path.name}"


def packed(scenario: Scenario) -> tuple[Scenario, dict[str, Path]]:
    """A copy that names its files by their content, and those files."""
    scenario, files = copy.deepcopy(scenario), {}
    for node, path in list(file_nodes(scenario)):
        if path.is_relative_to(DATA / "adapters"):
            node.value = _BUILT_IN + path.relative_to(DATA).as_posix()
        else:
            files[key := key_of(path)] = path
            node.value = _SHIPPED + key
    return scenario, files


def unpack(scenario: Scenario, contents: Mapping[str, bytes]) -> None:
    """On the worker: put the files into its cache, and point the scenario at them."""
    for key, content in contents.items():
        if not (path := cache_folder("shipped") / key).is_file():
            path.parent.mkdir(exist_ok=True)
            with atomically(path) as draft:
                draft.write_bytes(content)
    models = (node for entry in scenario.entries.values() for node in (entry.model, entry.replaces, entry.map))
    for node in (*_all_nodes(scenario.document), *(n for e in scenario.input_files for n in _all_nodes(e)), *models):
        for mark, folder in ((_SHIPPED, cache_folder("shipped")), (_BUILT_IN, DATA)):
            if node and isinstance(node.value, str) and node.value.startswith(mark):
                node.value = str(folder / node.value.removeprefix(mark))


def _all_nodes(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node.value, dict):
        for inner in node.value.values():
            yield from _all_nodes(inner)
