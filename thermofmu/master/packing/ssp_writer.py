"""Writes a machine as an SSP 1.0 package: its FMUs, with their connections, values and places in the diagram."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...export.description import base_unit
from ...export.plan import identifier_of
from ...model.errors import InputError
from ...model.quantities import to_si
from ...model.version import __version__
from ..assembly.machine import LoadedUnit, Machine
from ..assembly.wiring import owner
from ..fmi.interface import Signal

# Some hosts match these prefixes as text, so they are written as they stand here.
_NAMESPACES = {
    "ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
    "oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
    "osp": "http://opensimulationplatform.com/SSP/OSPAnnotations",
}
_BOX, _PITCH = 60, 110  # in the diagram, whose y points up


def write_ssp(
    machine: Machine,
    archives: Mapping[str, Path],
    start: Mapping[str, float],
    cells: Mapping[str, tuple[int, int]],
    step: float,
    target: Path,
) -> None:
    """`archives` has each unit's FMU, `start` every variable's first value, and `cells` each unit's column and row."""
    scenario, name = machine.scenario, identifier_of(machine.scenario.name)
    root = Element("ssd:SystemStructureDescription", {f"xmlns:{key}": uri for key, uri in _NAMESPACES.items()})
    root.attrib.update(version="1.0", name=name, generationTool=f"thermofmu {__version__}")
    system = SubElement(root, "ssd:System", name="Root", description=scenario.description)
    resources = _resource_names(archives)
    SubElement(system, "ssd:Elements").extend(
        [_component(loaded, resources[archives[unit]], start, cells[unit]) for unit, loaded in machine.units.items()]
    )
    connections = SubElement(system, "ssd:Connections") if machine.wiring.sources else system
    for to, source in machine.wiring.sources.items():
        ends = {"startElement": owner(source), "startConnector": source.partition(".")[2]}
        SubElement(connections, "ssd:Connection", ends, endElement=owner(to), endConnector=to.partition(".")[2])
    right, bottom = (max(cell[axis] for cell in cells.values()) for axis in (0, 1))
    SubElement(system, "ssd:SystemGeometry", _corners(-_BOX, -bottom * _PITCH - _BOX, right * _PITCH + _BOX, _BOX))
    root.extend(_units("ssd", list(machine.signals.values())))
    experiment = SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime=repr(scenario.stop))

    # SSP has no place for a step size. Other tools pass over these two hosts' annotations.
    hints = _nested(_annotation(system, "org.openmodelica"), "oms:Annotations", "oms:SimulationInformation")
    SubElement(hints, "oms:FixedStepMaster", description="oms-ma", stepSize=repr(step))
    hints = _nested(_annotation(experiment, "com.opensimulationplatform"), "osp:Algorithm")
    SubElement(hints, "osp:FixedStepAlgorithm", baseStepSize=repr(step))
    indent(root)
    with zipfile.ZipFile(target, "w") as package:
        text = tostring(root, encoding="UTF-8", xml_declaration=True)
        package.writestr("SystemStructure.ssd", text, zipfile.ZIP_DEFLATED)
        for archive, resource in resources.items():
            package.write(archive, resource)


def _resource_names(archives: Mapping[str, Path]) -> dict[Path, str]:
    """One file for all instances of an FMU. Two builds of one unit are told apart by a number."""
    names: dict[Path, str] = {}
    for archive in dict.fromkeys(archives.values()):
        name = f"resources/{identifier_of(archive.stem)}.fmu"
        taken = name.lower() in map(str.lower, names.values())
        names[archive] = name.replace("resources/", f"resources/{len(names) + 1}_") if taken else name
    return names


def _component(unit: LoadedUnit, resource: str, start: Mapping[str, float], cell: tuple[int, int]) -> Element:
    interface = unit.interface
    component = Element("ssd:Component", name=unit.name, description=interface.description, source=quote(resource))
    if unit.source is None and (unit.texts or interface.fmu.root.find("CoSimulation") is None):
        raise InputError(f"{unit.name} is no co-simulation FMU, or is given texts, which an export would not keep.")
    component.attrib.update(type="application/x-fmu-sharedlibrary", implementation="CoSimulation")
    connectors = SubElement(component, "ssd:Connectors")
    for causality, side in (("input", "0"), ("output", "1"), ("parameter", None)):
        signals = interface.having(causality).values()
        for place, signal in enumerate(signals, 1):
            connector = SubElement(connectors, "ssd:Connector", name=signal.name, kind=causality)
            connector.set("description", signal.description)
            _typed(connector, "ssc", signal)
            if side:
                SubElement(connector, "ssd:ConnectorGeometry", x=side, y=f"{1 - place / (len(signals) + 1):.4f}")
    x, y, half = cell[0] * _PITCH, -cell[1] * _PITCH, _BOX / 2
    SubElement(component, "ssd:ElementGeometry", _corners(x - half, y - half, x + half, y + half))
    # Connected inputs get their first values too, since not every host iterates at initialisation.
    if given := list(interface.having("parameter", "input").values()):
        inline = _nested(component, "ssd:ParameterBindings", "ssd:ParameterBinding", "ssd:ParameterValues")
        values = SubElement(inline, "ssv:ParameterSet", version="1.0", name=unit.name)
        parameters = SubElement(values, "ssv:Parameters")
        for signal in given:
            value = start[f"{unit.name}.{signal.name}"]
            typed = _typed(SubElement(parameters, "ssv:Parameter", name=signal.name), "ssv", signal)
            number = round(value) if signal.whole else value
            typed.set("value", str(bool(value)).lower() if signal.boolean else repr(number))
        values.extend(_units("ssv", given))
    return component


def _typed(parent: Element, prefix: str, signal: Signal) -> Element:
    if signal.boolean:
        return SubElement(parent, f"{prefix}:Boolean")
    if signal.whole:
        return SubElement(parent, f"{prefix}:Integer")
    return SubElement(parent, f"{prefix}:Real", unit=signal.unit)


def _units(prefix: str, signals: list[Signal]) -> list[Element]:
    units = Element(f"{prefix}:Units")
    for name in sorted({signal.unit for signal in signals if not signal.boolean}):
        base = SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", base_unit(name))
        for key, value, plain in zip(("factor", "offset"), to_si(name), (1, 0), strict=True):
            if abs(value - plain) > 1e-12:
                base.set(key, repr(value))
    return [units] if len(units) else []


def _corners(*coordinates: float) -> dict[str, str]:
    return {key: f"{value:g}" for key, value in zip(("x1", "y1", "x2", "y2"), coordinates, strict=True)}


def _annotation(parent: Element, tool: str) -> Element:
    return SubElement(SubElement(parent, "ssd:Annotations"), "ssc:Annotation", type=tool)


def _nested(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent
