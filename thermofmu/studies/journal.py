"""The points that a study has finished, a line each, so that none is run twice."""

import json
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from ..master.assembly.machine import Machine
from ..master.run.case import Case
from ..master.scenario.document import Node
from ..model.cache import digest, library_digest
from ..model.catalogue import unit_files
from ..model.errors import InputError, SimulationError
from .evaluation import Job, Outcome, job_of
from .remote_files import file_nodes, key_of

JOURNAL = "points.jsonl"
JOURNAL_VERSION = 1


def _plain(node: Any) -> Any:
    value = node.value if isinstance(node, Node) else node
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items() if key not in ("plots", "description")}
    return list(map(_plain, value)) if isinstance(value, list) else value


def fingerprint(case: Case, machine: Machine, texts: Iterable[Mapping[str, str]] = ()) -> str:
    """A name for all that a point's numbers depend on, but for the values that are varied.

    `texts` are the varied values that are no numbers, and so may choose other files.
    """
    scenario = case.read()
    given = [_plain(scenario.document), _plain(dict(case.set)), case.options, case.target, case.swaps, case.maps]
    jobs = [job_of(case, values) for values in texts]
    variants = [scenario, *(job.scenario for job in jobs if isinstance(job, Job))]
    files = {key_of(path) for variant in variants for _, path in file_nodes(variant)}
    models = {entry.model.value for variant in variants for entry in variant.entries.values()}
    files |= {key_of(path) for name, path in unit_files().items() if name in models}
    files |= {key_of(Path(case.scenario))} if scenario.links is not None else set()  # an SSP has its values inside
    guids = [unit.interface.guid for unit in machine.units.values()]
    return digest(
        json.dumps([given, sorted(files), guids], sort_keys=True, default=str),
        library_digest(("master/*.py", "physics/*.py", "fluids/*.py"), ()),
    )


class Journal(AbstractContextManager["Journal"]):
    """Only each point's place in the file is kept in memory. Points of another fingerprint stay, but are not used."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._path, self._fingerprint = folder / JOURNAL, fingerprint
        self._places: dict[int, int] = {}
        self._file = self._path.open("a+b")
        self._file.seek(0)
        place, line = 0, b"\n"
        for line in self._file:
            try:
                entry = json.loads(line)
                if entry["version"] > JOURNAL_VERSION:
                    raise InputError(f"{self._path} has format version {entry['version']}. Upgrade thermofmu.")
                if entry["case"] == fingerprint:
                    self._places[self._key(entry["values"])] = place
            except (ValueError, KeyError, TypeError):
                pass  # a line that a kill cut short
            place += len(line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    @staticmethod
    def _key(values: Mapping[str, Any]) -> int:
        return int(digest(json.dumps(values, sort_keys=True))[:20], 16)

    def __contains__(self, values: Mapping[str, Any]) -> bool:
        return self._key(values) in self._places

    def __getitem__(self, values: Mapping[str, Any]) -> Outcome:
        self._file.seek(self._places[self._key(values)])
        return Outcome(**json.loads(self._file.readline())["outcome"])

    def add(self, values: Mapping[str, Any], outcome: Outcome) -> None:
        kept = {key: value for key, value in vars(outcome).items() if key != "series"}
        entry = {"version": JOURNAL_VERSION, "case": self._fingerprint, "values": values, "outcome": kept}
        try:
            place = self._file.seek(0, 2)
            self._file.write(json.dumps(entry).encode() + b"\n")
            self._file.flush()
        except OSError as error:
            raise SimulationError(
                f"Cannot write {self._path}: {error.strerror}. The points so far are kept: free some space, and repeat "
                "the command to go on."
            ) from None
        self._places[self._key(values)] = place

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # `add` has reported what could not be written
            self._file.close()
