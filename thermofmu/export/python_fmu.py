"""Packs a unit as a Python FMU.

    resources/thermofmu_<stamp>_slave.py   the module that PythonFMU loads
    resources/thermofmu_<stamp>/           the library's lower floors, the traced kernel and the unit's source
    resources/requirements.txt             what the FMU imports beyond these

The stamp follows the content, so FMUs of other units or library versions share no module in one process.
"""

import json
import re
import shutil
import sys
import tempfile
import uuid
import zlib
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import tostring

import casadi as ca
from pythonfmu import FmuBuilder

from ..model import Unit
from ..model.cache import PACKAGE, digest
from ..model.errors import InputError
from ..model.loading import blaming, load_unit, make_unit
from ..model.quantities import check_bounds
from ..solver.kernel import compile_kernel
from ..solver.layout import Layout
from ..solver.tracing import Trace
from .description import model_description, structure_of
from .page import html_page

_CARRIED = ("model/*.py", "fluids/*.py", "physics/*.py", "solver/*.py", "export/__init__.py", "export/slave.py")

# PythonFMU runs this text again for each instance, and each time releases the module's globals once too often.
_ENTRY = """import {package}.export.slave as runtime

runtime.keep(globals())


class Slave(runtime.UnitSlave):
    pass
"""


def write_python_fmu(source: Path, structure: Mapping[str, Any], target: Path) -> str:
    """Build the unit in the file `source` as the FMU `target`, and return its GUID."""
    identifier = re.sub(r"\W|^(?=\d)", "_", source.stem, flags=re.ASCII)
    unit = make_unit(load_unit(source), structure, source)
    with blaming(source):
        trace = None if unit.scripted else Trace(unit)
        layout = trace.layout if trace else Layout(unit)
        plan = _plan(layout, identifier, source)
        files = {f"unit/{source.name}": source.read_bytes(), "__init__.py": b""}
        if trace is None:
            xml = model_description(layout, identifier, None, None)
        else:
            xml = model_description(layout, identifier, *map(trace.dependencies, ("stepping", "initialising")))
            kernel = compile_kernel(trace)
            plan |= {"messages": kernel.messages, "start_checks": len(trace.start_checks)}
            serializer = ca.StringSerializer()
            serializer.pack(list(kernel.functions.values()))
            files["kernel.casadi.z"] = zlib.compress(serializer.encode().encode(), 1)
    files["plan.json"] = json.dumps(plan).encode()
    carried = (path for pattern in _CARRIED for path in sorted(PACKAGE.glob(pattern)))
    files |= {path.relative_to(PACKAGE).as_posix(): path.read_bytes() for path in carried}

    requirements, page = _requirements(unit), html_page(identifier, unit)
    stamp = digest(tostring(xml), requirements, page, version("pythonfmu"), *files, *files.values())
    xml.set("guid", f"{{{uuid.UUID(stamp)}}}")
    files["modelDescription.xml"] = tostring(xml, encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        _pack(Path(scratch), f"thermofmu_{stamp}", files, requirements, page)
        shutil.move(Path(scratch) / "built.fmu", target)
    return xml.attrib["guid"]


def _plan(layout: Layout, identifier: str, source: Path) -> dict[str, Any]:
    """What the slave and the driver need to know of the unit."""
    unit, scalars = layout.unit, []
    if not layout.names("state", "discrete", "output", "flow"):
        raise InputError("the unit declares no Output, Flow, State or Discrete, so it would compute nothing.")
    for scalar in layout.scalars:
        variable = scalar.variable
        bounds = {key: None if (x := getattr(variable, key)) is None else float(x) for key in ("min", "max")}
        if scalar.kind in ("parameter", "input"):
            check_bounds(f"the default of {scalar.name}", scalar.start, variable.unit, *bounds.values())
        scalars.append(
            {key: getattr(scalar, key) for key in ("name", "kind", "index")}
            | {key: getattr(variable, key) for key in ("unit", "boolean", "tunable")}
            | {"nominal": float(variable.nominal or 1), **bounds}
        )
    structure = structure_of(unit)
    return {
        "identifier": identifier,
        "model": f"{identifier}({', '.join(f'{name}={value}' for name, value in structure.items())})",
        "source": source.name,
        "structure": structure,
        "scripted": unit.scripted,
        "scalars": scalars,
        "names": layout.slot_names(),
        "defaults": layout.defaults(),
        "slots": layout.slots,
        "written": layout.written,
        "headway": min(unit.experiment.step, 1000 * unit.solver.max_step),
    }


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


def _take_modules(prefix: str) -> dict[str, Any]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(prefix)}
