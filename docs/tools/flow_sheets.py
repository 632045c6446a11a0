"""The flow sheet of each scenario: the wiring diagram of its report, as an SVG file. No FMU is built for it."""

import re
from functools import cache
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any
from xml.etree.ElementTree import ElementTree

from thermofmu.export.description import model_description
from thermofmu.master.assembly.wiring import Wiring
from thermofmu.master.fmi.interface import Interface
from thermofmu.master.scenario.reader import read_scenario
from thermofmu.model.catalogue import find_unit, scenario_files
from thermofmu.model.loading import load_unit, make_unit
from thermofmu.report.diagram import KINDS, Diagram
from thermofmu.report.folding import folded
from thermofmu.report.rendering import templates
from thermofmu.solver.layout import Layout

_TEMPLATES = templates()


@cache
def _interface(source: Path, choices: tuple[tuple[str, Any], ...]) -> Interface:
    """What the master would know of a unit's FMU, from its declaration alone."""
    unit = make_unit(load_unit(source), dict(choices), source)
    with TemporaryDirectory() as folder:
        ElementTree(model_description(Layout(unit), source.stem, None, None)).write(
            Path(folder, "modelDescription.xml")
        )
        return Interface(Path(folder))


def _style() -> str:
    """The report's rules for the diagram, on white so that it also reads on a dark page."""
    css = (resources.files("thermofmu.report") / "templates" / "report.css").read_text(encoding="utf-8")
    rules = re.findall(r"(?m)^(?::root|marker|\.(?:diagram text|wire|unit|fluid|port|signal))\b.*", css)
    return "\n".join(["<style>", "svg { font-family: system-ui, sans-serif; background: #fff; }", *rules, "</style>"])


def flow_sheet(name: str) -> str:
    scenario = read_scenario(name)
    units = {}
    for unit, entry in scenario.entries.items():
        source = find_unit(entry.model.value, entry.folder)
        units[unit] = SimpleNamespace(archive=source, interface=_interface(source, tuple(entry.build.items())))
    wiring = Wiring(scenario, {unit: loaded.interface for unit, loaded in units.items()})
    boxes, joints = folded(list(units), wiring.joints, scenario.families)
    html = _TEMPLATES.get_template("diagram.html").render(
        diagram=Diagram(list(boxes), joints), boxes=boxes, kinds=KINDS, machine=SimpleNamespace(units=units)
    )
    opening, _, rest = html[html.index("<svg") : html.index("</svg>")].partition(">")
    return f'{opening} xmlns="http://www.w3.org/2000/svg">\n{_style()}{rest}</svg>\n'


def files() -> dict[str, str]:
    return {f"flow-sheets/{name}.svg": flow_sheet(name) for name in scenario_files()}
