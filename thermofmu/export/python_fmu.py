"""Packs a unit as a Python FMU.

    resources/thermofmu_<stamp>_slave.py   the module that PythonFMU loads
    resources/thermofmu_<stamp>/           the library's lower floors, the traced kernel and the unit's source
    resources/requirements.txt             what the FMU imports beyond these
    resources/python.txt                   where c/loader.c finds Python, if the host is no Python process

The stamp follows the content, so FMUs of other units or library versions share no module in one process.
"""

import json
import os
import sys
import uuid
import zipfile
import zlib
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import tostring

import casadi as ca
from pythonfmu import FmuBuilder

from ..model import Unit
from ..model.cache import digest, library_files
from ..model.catalogue import unit_content
from ..model.drafts import scratch_folder
from .hosting import loader, loader_settings
from .imports import imported_files
from .plan import prepare

_CARRIED = ("model/*.py", "solver/*.py", "export/__init__.py", "export/slave.py")
_LAWS = ("fluids/*.py", "physics/*.py")

# PythonFMU runs this text again for each instance, and each time releases the module's globals once too often.
_ENTRY = """import {package}.export.slave as runtime

runtime.keep(globals())


class Slave(runtime.UnitSlave):
    pass
"""


def write_python_fmu(source: Path, structure: Mapping[str, Any], target: Path) -> str:
    """Build the unit in the file `source` as the FMU `target`, and return its GUID."""
    prepared = prepare(source, structure)
    xml, page = prepared.xml, prepared.page
    files = {f"unit/{name}": content for name, content in unit_content(source).items()}
    files["__init__.py"] = b""
    if prepared.kernel:
        serializer = ca.StringSerializer()
        serializer.pack(list(prepared.kernel.functions.values()))
        files["kernel.casadi.z"] = zlib.compress(serializer.encode().encode(), 1)
    files["plan.json"] = json.dumps(prepared.plan).encode()
    patterns = _CARRIED + (_LAWS if prepared.unit.scripted else ())  # plain Python may import them in any way
    files |= library_files([*patterns, *imported_files(source)])

    requirements = _requirements(prepared.unit)
    stamp = digest(tostring(xml), requirements, page, version("pythonfmu"), *files, *files.values())
    xml.set("guid", f"{{{uuid.UUID(stamp)}}}")
    files["modelDescription.xml"] = tostring(xml, encoding="utf-8")
    with scratch_folder() as scratch:
        _pack(scratch, f"thermofmu_{stamp}", files, requirements, page)
        _finish(scratch / "built.fmu", target)
    return xml.attrib["guid"]


def _requirements(unit: Unit) -> str:
    if not unit.scripted:  # CasADi reads the functions of older releases, but not of newer ones
        return f"casadi>={version('casadi')},<4\nnumpy\n"
    return "".join(f"{name}\n" for name in ("numpy", "scipy", "CoolProp>=8.0", *unit.requirements))


def _pack(folder: Path, package: str, files: Mapping[str, bytes], requirements: str, page: str) -> None:
    entry = folder / f"{package}_slave.py"
    texts = {entry.name: _ENTRY.format(package=package), "requirements.txt": requirements, "doc/index.html": page}
    contents = {name: text.encode() for name, text in texts.items()} | {f"{package}/{n}": c for n, c in files.items()}
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    # The builder imports the slave from folders that are about to vanish, and does not tidy up after itself.
    # A copy of this same FMU that is already loaded may derive from another PythonFMU, so it is set aside.
    path, loaded = list(sys.path), _take_modules(package)
    try:
        FmuBuilder.build_FMU(
            entry, folder / "built.fmu", [folder / package, folder / "requirements.txt"], folder / "doc"
        )
    finally:
        sys.path[:] = path
        _take_modules(package)
        sys.modules.update(loaded)


def _finish(packed: Path, target: Path) -> None:
    """Compress the archive, and put the loader in the place of PythonFMU's binary for Linux."""
    front = loader()
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            content = old.read(name)
            if front and name.startswith("binaries/linux64/") and name.endswith(".so"):
                new.writestr("resources/pythonfmu_linux64.so", content)
                new.writestr("resources/python.txt", os.fsencode(loader_settings()))
                content = front
            new.writestr(name, content, zipfile.ZIP_STORED if name.endswith(".z") else None)


def _take_modules(prefix: str) -> dict[str, Any]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(prefix)}
