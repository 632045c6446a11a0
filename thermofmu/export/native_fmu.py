"""Packs a native FMU.

binaries/PLATFORM/   one library each, which needs only the C and maths libraries
sources/all.c        includes every other file there, for those who compile their own
resources/           the unit's Python file and its plan; the binary reads neither
"""

import json
import uuid
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..model.cache import digest
from ..model.catalogue import unit_content
from ..model.errors import NeedsPythonError
from ..model.loading import blaming
from ..model.version import __version__
from .c_text import structure, text
from .c_unit import c_unit
from .plan import prepare
from .toolchain import PLATFORMS, c_sources, compilers, shared_library

_SHELL = (
    *("thermofmu.h", "arithmetic.h", "instance.h"),
    *("driver.c", "state.c", "common.c", "co_simulation.c", "model_exchange.c"),
)
_ALL = """/* The whole FMU as one translation unit. It needs the FMI 2.0 headers and the maths library.
   The prefix lets several FMUs link into one program. For a shared library, define FMI2_OVERRIDE_FUNCTION_PREFIX. */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX)
#define FMI2_FUNCTION_PREFIX {}_
#endif
#define TF_ONE_FILE
"""
_UNIT_MODEL = """#include "thermofmu.h"

TF_ELSEWHERE const tf_unit {0};
TF_ELSEWHERE const tf_slot {0}_slots[{1}];

static int initialise_unit(tf_run *run) {{ return tf_initialise(&{0}, run->memory, run); }}

static int step_unit(tf_run *run, double time, double step)
{{
    return tf_step(&{0}, run->memory, run->kept, run, time, step);
}}

"""


def write_native_fmu(source: Path, structure: Mapping[str, Any], platforms: Sequence[str], target: Path) -> str:
    """Build the unit in the file `source` as the FMU `target`, and return its GUID."""
    for platform in platforms:
        compilers(platform)
    prepared = prepare(source, structure)
    trace, plan, xml = prepared.trace, prepared.plan, prepared.xml
    if not (trace and prepared.kernel):
        raise NeedsPythonError(
            f"{source} gives step(), which is plain Python and cannot become C. Use the python target, or write "
            "equations() in its place."
        )
    with blaming(source):
        unit = c_unit(trace, prepared.kernel, plan)
    xml.set("numberOfEventIndicators", str(len(trace.events)))
    members = {
        "key": text(json.dumps(plan["model"])),
        "slots": f"{unit.symbol}_slots",
        "size": len(plan["names"]),
        "scratch": unit.scratch,
        "kept": unit.kept,
        **{name: plan["slots"][name] for name in ("time", "elapsed", "tolerance")},
        "unit": f"&{unit.symbol}",
        "initialise": "initialise_unit",
        "step": "step_unit",
    }
    plan |= {"symbol": unit.symbol, "scratch": unit.scratch, "kept": unit.kept, "files": list(unit.files)}
    others = {
        "documentation/index.html": prepared.page.encode(),
        **{f"resources/unit/{name}": content for name, content in unit_content(source).items()},
        "resources/plan.json": json.dumps(plan).encode(),
    }
    head = _UNIT_MODEL.format(unit.symbol, len(plan["names"]))
    return pack_native(xml, unit.files, head, members, others, platforms, target)


def pack_native(
    xml: Element,
    files: Mapping[str, str],
    head: str,
    members: Mapping[str, object],
    others: Mapping[str, bytes],
    platforms: Sequence[str],
    target: Path,
) -> str:
    """Compile and pack. model.c is `head`, then the `tf_model` with these members. `xml` has a CoSimulation element."""
    _declare_interfaces(xml, model_exchange="unit" in members)
    sources = c_sources(*_SHELL) | dict(files)
    stamp = digest(tostring(xml), head, *sources.values(), *others.values())
    xml.set("guid", guid := f"{{{uuid.UUID(stamp)}}}")
    sources["model.c"] = head + structure("tf_model", "tf_the_model", {"guid": text(guid), **members})
    identifier = xml[0].attrib["modelIdentifier"]
    with zipfile.ZipFile(target, "w") as archive:

        def add(name: str, content: str | bytes) -> None:
            entry = zipfile.ZipInfo(name)  # with no date, the same source gives the same file
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 1)

        add("modelDescription.xml", tostring(xml, encoding="UTF-8", xml_declaration=True))
        for platform in platforms:
            add(f"binaries/{platform}/{identifier}{PLATFORMS[platform]}", shared_library(sources, platform, identifier))
        included = "".join(f'#include "{name}"\n' for name in sources if name.endswith(".c"))
        add("sources/all.c", _ALL.format(identifier) + included)
        for name, content in ({f"sources/{name}": source for name, source in sources.items()} | dict(others)).items():
            add(name, content)
    return guid


def _declare_interfaces(xml: Element, model_exchange: bool) -> None:
    xml.set("generationTool", f"thermofmu {__version__}")
    interfaces = [xml[0]]
    xml[0].attrib.pop("needsExecutionTool", None)
    if model_exchange:
        shared = {key: value for key, value in xml[0].attrib.items() if key != "canHandleVariableCommunicationStepSize"}
        interfaces.append(Element("ModelExchange", shared, providesDirectionalDerivative="true"))
        xml.insert(0, interfaces[-1])
    for interface in interfaces:
        SubElement(SubElement(interface, "SourceFiles"), "File", name="all.c")
