"""Compiles a machine into one native FMU."""

import json
from collections.abc import Mapping, Sequence
from html import escape
from itertools import accumulate
from pathlib import Path
from xml.etree.ElementTree import Element

import casadi as ca

from ...export.c_functions import CFile
from ...export.c_text import array, braces, number, structure, text
from ...export.native_fmu import pack_native
from ...export.plan import identifier_of
from ...export.toolchain import c_sources
from ...solver.tracing import column
from ..assembly.machine import Machine
from ..assembly.wiring import owner
from .boundary import Boundary
from .description import machine_description
from .vector import Vector


def write_machine_fmu(
    machine: Machine, boundary: Boundary, start: Mapping[str, float], platforms: Sequence[str], target: Path
) -> None:
    """`start` has every variable's value at the start of the whole scenario."""
    vector, identifier = Vector(machine, boundary, start), identifier_of(target.stem)
    xml = machine_description(machine, boundary, vector, identifier)
    files = c_sources("machine.h", "machine.c")
    for name, plan in vector.plans.items():
        folder = boundary.units[name].interface.folder / "sources"
        files |= {file: (folder / file).read_text(encoding="utf-8") for file in plan["files"] if file not in files}
    files["formulas.c"] = _formulas(machine, boundary, vector, start)
    choices = (f"{name}={p.value}" for name, p in machine.scenario.parameters.items() if p.unit is None)
    members = {
        "key": text(json.dumps(f"{machine.scenario.name}[{', '.join([*choices, *boundary.units])}]")),
        "slots": "machine_slots",
        "size": len(vector.slots),
        "scratch": max(len(boundary.formulas), *(plan["scratch"] for plan in vector.plans.values())),
        "kept": sum(plan["kept"] for plan in vector.plans.values()),
        **vector.clock,
        "initialise": "tf_initialise_machine",
        "step": "tf_step_machine",
    }
    page = {"documentation/index.html": _page(xml, boundary, machine.scenario.step).encode()}
    pack_native(xml, files, _tables(machine, boundary, vector), members, page, platforms, target)


def _formulas(machine: Machine, boundary: Boundary, vector: Vector, start: Mapping[str, float]) -> str:
    memory, file = ca.SX.sym("memory", len(vector.slots)), CFile("formulas")

    def value(name: str) -> ca.SX:
        name = machine.wiring.sources.get(name, name)
        return memory[vector.index[name]] if name in vector.index else ca.SX(start[name])

    values = (formula({name: value(name) for name in formula.names}) for formula in boundary.formulas.values())
    file.add("evaluate_formulas", ca.Function("formulas", [memory], [column(*values)]))
    return file.text()


def _tables(machine: Machine, boundary: Boundary, vector: Vector) -> str:
    index, members, links = vector.index, [], []  # type: ignore[var-annotated]
    kept = accumulate((vector.plans[name]["kept"] for name in boundary.units), initial=0)
    for name, unit in boundary.units.items():
        own = [
            braces(index[source], index[to], vector.sums.get(to, 0))
            for to, source in boundary.sources.items()
            if owner(to) == name
        ]
        place = vector.offsets[name], next(kept), unit.entry.every, vector.waited.get(name, 0), len(links), len(own)
        members.append(braces(text(name), f"&{vector.plans[name]['symbol']}", *place))
        links += own
    numbers = {name: number for number, name in enumerate(boundary.units)}
    arrays: dict[str, tuple[str, Sequence[object]]] = {
        "members": ("tf_member", members),
        "starting_order": ("int", [numbers[unit.name] for unit in machine.starting_order() if unit.name in numbers]),
        "links": ("tf_link", links),
        "means": ("tf_link", [braces(index[name], mean, 0) for name, mean in vector.means.items()]),
        "formulas": ("tf_formula", [braces(index[name], int(name in boundary.live)) for name in boundary.formulas]),
    }
    whole = {
        "step": number(machine.scenario.step),
        "evaluate": "evaluate_formulas",
        **{name: f"machine_{name}" for name in arrays},
        **{f"{name}_count": len(arrays[f"{name}s"][1]) for name in ("member", "mean", "formula")},
    }
    symbols = dict.fromkeys(plan["symbol"] for plan in vector.plans.values())
    return "\n".join(
        [
            '#include "machine.h"\n',
            "".join(f"TF_ELSEWHERE const tf_unit {symbol};\n" for symbol in symbols),
            "TF_SHARED tf_function evaluate_formulas;\n",
            array("tf_slot", "machine_slots", vector.slots),
            *(array(kind, f"machine_{name}", items) for name, (kind, items) in arrays.items()),
            structure("tf_machine", "tf_the_machine", whole),
            "",
        ]
    )


def _page(xml: Element, boundary: Boundary, step: float) -> str:
    def row(tag: str, *cells: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    name, tables = escape(xml.attrib["modelName"]), ""
    for causality in ("input", "output", "parameter"):
        rows = "".join(
            row("td", v.attrib["name"], v[0].get("unit", ""), v[0].get("start", ""), v.get("description", ""))
            for v in xml.iterfind(f"ModelVariables/*[@causality='{causality}']")
        )
        if rows:
            tables += f"<h2>{causality.title()}s</h2>\n<table>{row('th', 'Name', 'Unit', 'Start', '')}{rows}</table>\n"
    return (
        f'<!DOCTYPE html>\n<meta charset="utf-8"><title>{name}</title>\n'
        "<style>body{font-family:sans-serif}td,th{padding:0 .6em;text-align:left}</style>\n"
        f"<h1>{name}</h1>\n<p>{escape(xml.attrib['description'])}</p>\n"
        f"<p>It steps {escape(', '.join(boundary.units))} in this order, at most {step:g} s at a time.</p>\n{tables}"
    )
