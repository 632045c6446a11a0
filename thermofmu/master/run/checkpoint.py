"""Saves a run so that another can go on from there: a zip archive of the FMUs' states and the master's own."""

import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from ...model.cache import atomically
from ...model.errors import InputError, SimulationError
from ..assembly.machine import Machine

CHECKPOINT = "checkpoint.zip"
CHECKPOINT_VERSION = 1
_LARGEST = 1 << 30  # bytes, unpacked
_PADDED = re.compile(rb'": \d\.\d{15}0e[+-]')


class Keeper(Protocol):
    """Something that remembers the run so far, as plain values."""

    def saved(self) -> Any: ...

    def restore(self, saved: Any) -> None: ...


def renewed(machine: Machine) -> dict[str, dict[str, float]]:
    """For each unit, the values from the command line that may change during a run, and so apply from here on."""
    return {
        name: {
            key: unit.values[key]
            for key, node in unit.entry.settings.items()
            if node.path is None and key in unit.values and unit.interface.signals[key].changeable
        }
        for name, unit in machine.units.items()
    }


def _identity(machine: Machine) -> dict[str, Any]:
    """What a resumed run must share with the saved one. An FMU's state holds its parameters, and would overrule it."""
    scenario = machine.scenario
    values = {name: value for name, value in machine.constants.items() if name not in machine.columns}
    return {"the step": scenario.step, "the tolerance": scenario.tolerance, **values}


def write_checkpoint(path: Path, machine: Machine, states: Mapping[str, bytes], keepers: Mapping[str, Keeper]) -> None:
    content = {
        "version": CHECKPOINT_VERSION,
        "scenario": machine.scenario.name,
        "target": machine.target,
        "identity": _identity(machine),
        "kept": {name: keeper.saved() for name, keeper in keepers.items()},
    }
    try:
        with atomically(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("checkpoint.json", json.dumps(content, default=float))
            for name, state in states.items():
                archive.writestr(f"states/{name}", state)
    except OSError as error:
        raise SimulationError(f"Cannot write {path}: {error.strerror}. An earlier one is still whole.") from None


class Checkpoint:
    """One that was read from a file, or from the folder of a run."""

    def __init__(self, given: str | Path) -> None:
        self.path = Path(given, CHECKPOINT) if Path(given).is_dir() else Path(given)
        try:
            with zipfile.ZipFile(self.path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
                    raise ValueError
                self._content = json.loads(archive.read("checkpoint.json"))
                newer = self._content["version"] > CHECKPOINT_VERSION
                entries = (name for name in archive.namelist() if name.startswith("states/"))
                self.states = {name.removeprefix("states/"): archive.read(name) for name in entries}
        except FileNotFoundError:
            raise InputError(f"There is no checkpoint {self.path}. A run writes one with --checkpoint.") from None
        except Exception:  # zipfile, zlib and json each have their own
            raise InputError(f"{self.path} is damaged, or is not a checkpoint.") from None
        if newer:
            raise InputError(
                f"{self.path} has format version {self._content['version']}. Upgrade thermofmu to read it."
            )

    @property
    def target(self) -> str:
        """The one that wrote it. The first release did not say, but only C pads the digits of a state with zeros."""
        if "target" in self._content:
            return self._content["target"]
        return "native" if any(map(_PADDED.search, self.states.values())) else "python"

    def restore(self, machine: Machine, keepers: Mapping[str, Keeper]) -> None:
        """Give each keeper what it had, once the machine has started as it did then."""
        try:
            if self.states.keys() != machine.units.keys():
                raise KeyError
            then, anew = self._content["identity"], renewed(machine)
            for name, now in _identity(machine).items():
                unit, _, key = name.partition(".")
                if name in then and key not in anew.get(unit, ()) and not _same(then[name], now):
                    raise InputError(
                        f"{self.path} was made with {name} = {then[name]}, but this run has {now}. Give the options "
                        "of that run; to change a value from then on, use an event."
                    )
            for name, keeper in keepers.items():
                keeper.restore(self._content["kept"][name])
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{self.path} is of the scenario '{self._content.get('scenario')}', whose units, inputs, metrics or "
                "assertions differ from this run's. Resume with the same scenario and options."
            ) from None


def _same(a: float | None, b: float | None) -> bool:
    """Start values that units work out may differ in their last digits from one target to the other."""
    return a == b or (a is not None and b is not None and abs(a - b) <= 1e-9 * abs(a))
