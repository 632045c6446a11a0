"""Builds FMUs into the cache, where a run finds them already unpacked."""

import compileall
import json
import logging
import os
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..model.cache import cache_folder, digest, library_digest
from ..model.catalogue import unit_content, unit_files
from ..model.drafts import atomically, locked, scratch_folder
from ..model.errors import InputError, nearest
from ..model.loading import load_unit
from .hosting import loader_settings
from .imports import imported_files
from .processes import jobs, process_pool
from .toolchain import HERE

_LOGGER = logging.getLogger("thermofmu.build")
_FLOORS = ("model/*.py", "solver/*.py", "export/*.py", "export/c/*")
BUILD_TARGETS = ("python", "native")
_TOOLS = ("casadi", "CoolProp", "pythonfmu")
_SELDOM_RUN = re.compile(r"thermofmu_\w+.(fluids|physics|unit)\b")  # a traced unit carries these only to be read


@dataclass(frozen=True)
class Built:
    """An FMU's archive, and the folder that it is unpacked in."""

    archive: Path
    unpacked: Path


_remembering = ContextVar("remembering", default=False)
_remembered: dict[str, Built] = {}


class Request(NamedTuple):
    """An FMU to build. `platforms` are those of a native FMU's binaries."""

    source: Path
    structure: Mapping[str, Any]
    target: str = "python"
    platforms: tuple[str, ...] = (HERE,)

    @property
    def name(self) -> str:
        return f"{self.source.stem}.fmu"

    @property
    def key(self) -> str:
        choices = json.dumps(self.structure, sort_keys=True, default=str)
        binaries = " ".join(self.platforms) if self.target == "native" else loader_settings()
        content = unit_content(self.source)
        return digest(*content, *content.values(), choices, self.target, binaries)

    def entry(self) -> Path | None:
        """Its folder in the cache. A user's unit may read other files, so only tracing it tells what it is now."""
        if self.source not in unit_files().values():
            return None
        laws = library_digest(imported_files(self.source), ())
        return cache_folder("fmus") / digest(self.key, library_digest(_FLOORS, _TOOLS), laws)

    def cached(self) -> Built | None:
        entry = self.entry()
        return Built(entry / self.name, entry / "unpacked") if entry and _whole(entry, self.name) else None


def cached_fmu(
    source: Path, structure: Mapping[str, Any], target: str = "python", platforms: tuple[str, ...] = (HERE,)
) -> Built:
    """The FMU of a unit file, built now unless the cache has it."""
    request = Request(source, structure, target, platforms)
    if _remembering.get() and not request.entry():
        if (built := _remembered.get(request.key)) is None or not built.archive.is_file():
            built = _remembered[request.key] = _build(request)
        return built
    return request.cached() or _build(request)


@contextmanager
def remembering_builds() -> Iterator[None]:
    """Take a user's unit to be what its file says, and trace it only once. A study runs it many times."""
    token = _remembering.set(True)
    try:
        yield
    finally:
        _remembering.reset(token)


def build_ahead(requests: Iterable[Request]) -> None:
    """Build on all cores what the cache lacks. A failure is left for `cached_fmu` to report in its place."""
    missing = list({request.key: request for request in requests if request.entry() and not request.cached()}.values())
    if len(missing) < 2 or (workers := min(len(missing), jobs())) < 2:
        return
    _LOGGER.info("Building %s ...", ", ".join(request.name for request in missing))
    missing.sort(key=lambda request: -request.source.stat().st_size)  # a long build must not be the last to begin
    pool = process_pool(workers)
    try:
        wait([pool.submit(_build, request) for request in missing])
    finally:
        pool.shutdown(kill_workers=True)


def _without_defaults(request: Request) -> Request:
    """The same FMU, with no choice that only repeats a default. A warm start never needs the unit loaded for this."""
    defaults = {name: str(choice.default) for name, choice in load_unit(request.source).structural_choices().items()}
    return request._replace(structure={k: v for k, v in request.structure.items() if str(v) != defaults.get(k)})


def _write(request: Request, archive: Path) -> str:
    from .native_fmu import write_native_fmu  # these bring in CasADi
    from .python_fmu import write_python_fmu

    _LOGGER.info("Building %s ...", request.name)
    if request.target == "native":
        return write_native_fmu(request.source, request.structure, request.platforms, archive)
    return write_python_fmu(request.source, request.structure, archive)


def _build(request: Request) -> Built:
    name = request.name
    with scratch_folder() as scratch:
        archive, guid = scratch / name, ""
        if request.entry() and (plain := _without_defaults(request)) != request:
            shutil.copy(cached_fmu(*plain).archive, archive)
        else:
            guid = _write(request, archive)
        entry = request.entry() or cache_folder("fmus") / digest(request.key, guid, library_digest(_FLOORS, _TOOLS))
        if not _whole(entry, name):
            with atomically(entry) as draft, zipfile.ZipFile(archive) as packed:
                packed.extractall(draft / "unpacked")
                if request.target == "python":  # each has its own copy of the library, for every run to import
                    compileall.compile_dir(draft / "unpacked" / "resources", rx=_SELDOM_RUN, quiet=2)
                shutil.copy(archive, draft / name)
                with locked(entry.parent):  # another process may have mended the entry by now, and be using it
                    if entry.exists() and not _whole(entry, name):
                        entry.rename(draft.with_name("damaged"))
    return Built(entry / name, entry / "unpacked")


def choices_for(sources: Sequence[Path], structure: Mapping[str, Any]) -> dict[Path, dict[str, Any]]:
    """For each unit, those of the structural choices that it has. Each must apply to one unit at least."""
    offered = {source: load_unit(source).structural_choices() if structure else {} for source in sources}
    known = {name for choices in offered.values() for name in choices}
    for name in structure.keys() - known:
        raise InputError(f"No unit among these is built with a choice '{name}'. {nearest(name, known)}")
    return {source: {name: structure[name] for name in structure if name in offered[source]} for source in sources}


def _whole(entry: Path, name: str) -> bool:
    """Whether each file of the archive is unpacked in full. A power cut or a cleaning program may have been at it."""
    try:
        with zipfile.ZipFile(entry / name) as packed:
            files = [file for file in packed.infolist() if not file.is_dir()]
        return all(os.path.getsize(f"{entry}/unpacked/{file.filename}") == file.file_size for file in files)
    except (OSError, zipfile.BadZipFile):
        return False
