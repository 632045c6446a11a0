"""Builds FMUs into the cache, where a run finds them already unpacked."""

import json
import logging
import shutil
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..model.cache import atomically, cache_folder, digest, library_digest
from ..model.catalogue import unit_files
from ..model.errors import InputError, nearest
from ..model.loading import load_unit

_LOGGER = logging.getLogger("thermofmu.build")
_FLOORS = ("model/*.py", "fluids/*.py", "physics/*.py", "solver/*.py", "export/*.py")
_TOOLS = ("casadi", "CoolProp", "pythonfmu")


@dataclass(frozen=True)
class Built:
    """An FMU's archive, and the folder that it is unpacked in."""

    archive: Path
    unpacked: Path


def cached_fmu(source: Path, structure: Mapping[str, Any]) -> Built:
    """The Python FMU of a unit file, built now unless the cache has it."""
    folder = cache_folder("fmus")
    key = digest(source.name, source.read_bytes(), json.dumps(structure, sort_keys=True, default=str))
    entry = folder / digest(key, library_digest(_FLOORS, _TOOLS))
    name = f"{source.stem}.fmu"
    # A user's unit may read other files, so only tracing it again tells whether it has changed.
    built_in = source in unit_files().values()
    if not (built_in and _whole(entry, name)):
        from .python_fmu import write_python_fmu  # brings in CasADi

        _LOGGER.info("Building %s ...", name)
        with tempfile.TemporaryDirectory() as scratch:
            archive = Path(scratch) / name
            guid = write_python_fmu(source, structure, archive)
            entry = entry if built_in else folder / digest(key, guid)
            if not _whole(entry, name):
                shutil.rmtree(entry, ignore_errors=True)
                with atomically(entry) as draft, zipfile.ZipFile(archive) as packed:
                    packed.extractall(draft / "unpacked")
                    shutil.copy(archive, draft / name)
    return Built(entry / name, entry / "unpacked")


def choices_for(sources: Sequence[Path], structure: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
    """For each unit, those of the structural choices that it has. Each must apply to one unit at least."""
    offered = {source: load_unit(source).structural_choices() if structure else {} for source in sources}
    known = {name for choices in offered.values() for name in choices}
    for name in structure.keys() - known:
        raise InputError(f"No unit among these is built with a choice '{name}'. {nearest(name, known)}")
    return {source: {name: structure[name] for name in structure if name in offered[source]} for source in sources}


def _whole(entry: Path, name: str) -> bool:
    return (entry / name).is_file() and (entry / "unpacked" / "modelDescription.xml").is_file()
