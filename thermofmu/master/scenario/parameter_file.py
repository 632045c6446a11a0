"""A file of values for --set, as `fit` and `optimise` write it."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...model.cache import atomically
from .document import Node, read_document

PARAMETERS = "parameters.toml"
PARAMETERS_VERSION = 1


def read_parameters(files: str | Path | Iterable[str | Path]) -> dict[str, Node]:
    """The values by name. A later file's replace an earlier one's."""
    values: dict[str, Node] = {}
    for file in [files] if isinstance(files, (str, Path)) else files:
        document = read_document(Path(file))
        entries = document.table(("version", "values"), required=("version", "values"))
        if entries["version"].of(int) != PARAMETERS_VERSION:
            raise entries["version"].error(f"this thermofmu reads version {PARAMETERS_VERSION} of a parameter file.")
        values |= entries["values"].leaves()
    return values


def write_parameters(path: Path, values: Mapping[str, float], remarks: Mapping[str, Any]) -> None:
    lines = [
        f"{json.dumps(name)} = {float(value)!r}  # {' '.join(str(remarks[name]).split())}"
        for name, value in values.items()
    ]
    with atomically(path) as draft:
        head = f"# For: thermofmu run SCENARIO --parameters {path.name}\nversion = {PARAMETERS_VERSION}\n\n[values]\n"
        draft.write_text(head + "\n".join(lines) + "\n", encoding="utf-8")
