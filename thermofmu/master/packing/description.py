"""The modelDescription.xml of a machine as one FMU. A unit's variable keeps the entry that the unit gave it."""

from copy import deepcopy
from xml.etree.ElementTree import Element, SubElement, parse

from ...export.c_unit import Slot
from ...export.description import ANNOTATION_VERSION, header, number_texts, unit_definitions
from ..assembly.machine import Machine
from ..assembly.wiring import owner
from .boundary import Boundary
from .vector import Vector


def machine_description(machine: Machine, boundary: Boundary, vector: Vector, identifier: str) -> Element:
    scenario, originals = machine.scenario, {}
    for name, unit in machine.units.items():
        for variable in parse(unit.interface.folder / "modelDescription.xml").iterfind("ModelVariables/*"):
            originals[f"{name}.{variable.get('name')}"] = variable
    shown = {index: slot for index, slot in enumerate(vector.slots) if slot.kind != "hidden"}
    variables = []
    places = {name: place for place, name in enumerate(originals)}  # so that each unit's variables stay together
    for index, slot in sorted(shown.items(), key=lambda item: places.get(item[1].name, -1)):
        original = originals[slot.name] if slot.name in originals else _scenario_parameter(machine, slot)
        variables.append(_variable(deepcopy(original), slot, index, boundary))
    units = unit_definitions({slot.unit: slot.name for slot in shown.values() if not slot.boolean})
    times = {"stopTime": scenario.stop, "stepSize": scenario.step, "tolerance": scenario.tolerance}
    root = header(identifier, scenario.description or scenario.name, units, times)

    notes = SubElement(SubElement(SubElement(root, "VendorAnnotations"), "Tool", name="thermofmu"), "Unit")
    notes.set("version", str(ANNOTATION_VERSION))
    for name, parameter in scenario.parameters.items():
        if parameter.unit is None:
            SubElement(notes, "Choice", name=name, value=parameter.value)
    for name in vector.means:
        SubElement(notes, "Variable", name=name, mean="true")

    SubElement(root, "ModelVariables").extend(variables)
    outputs = [str(n) for n, variable in enumerate(variables, 1) if variable.get("causality") == "output"]
    structure = SubElement(root, "ModelStructure")
    # An output changes only in a step, so a host sees no algebraic loop through the machine.
    for tag, dependencies in (("Outputs", {"dependencies": ""}), ("InitialUnknowns", {})):
        SubElement(structure, tag).extend([Element("Unknown", dependencies, index=number) for number in outputs])
    return root


def _scenario_parameter(machine: Machine, slot: Slot) -> Element:
    variable = Element("ScalarVariable", description=machine.scenario.parameters[slot.name].description or slot.name)
    numbers = {"nominal": abs(slot.start) or 1.0, "min": slot.min, "max": slot.max}
    SubElement(variable, "Real", number_texts(numbers), unit=slot.unit)
    return variable


def _variable(variable: Element, slot: Slot, index: int, boundary: Boundary) -> Element:
    variable.attrib.update(name=slot.name, valueReference=str(index))
    if slot.kind not in ("parameter", "input"):
        variable.set("causality", "output" if slot.name in boundary.outputs else "local")
        return variable
    variable.set("causality", slot.kind)
    variable.attrib.pop("initial", None)
    variable[0].set("start", str(bool(slot.start)).lower() if slot.boolean else repr(float(slot.start)))
    if slot.kind == "parameter":
        variable.attrib.update(initial="exact", variability="tunable" if slot.tunable else "fixed")
    else:
        variable.set("variability", "discrete" if slot.boolean else "continuous")
    if slot.name in boundary.replaced:
        variable.set("description", f"{variable.get('description')} (in place of {owner(slot.name)})")
    return variable
