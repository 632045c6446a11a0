"""Reads an SSP package as a scenario. Nested systems are flattened, and whatever is not applied is refused."""

import keyword
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from ...model.errors import InputError, nearest
from ..fmi.archives import unpack
from ..fmi.description import Description, FmiVariable
from ..fmi.measures import Measure
from .definition import Link, Scenario, ScenarioParameter, UnitEntry
from .document import Node
from .options import run_options, setting_nodes
from .ssp_bindings import SAME, Bound, Linear, Sheet, bound_values, conversion, suppressed, then
from .unit_entries import apply_settings

_STRUCTURE = "SystemStructure.ssd"
_STEPS = {"FixedStepAlgorithm": "baseStepSize", "FixedStepMaster": "stepSize"}  # libcosim's and OMSimulator's
_MOST_ROWS = 20_000
_USUAL_STEPS = 500


@dataclass
class _End:
    """A system's connector, or a component's variable. `measure` is the connector's, and `own` the variable's."""

    kind: str
    unit: str | None
    measure: Measure | None
    component: str = ""
    variable: FmiVariable | None = None
    own: Measure | None = None

    @property
    def name(self) -> str:
        return f"{self.component}.{self.variable.name if self.variable else ''}"


class _Wire(NamedTuple):
    source: str
    linear: Linear
    converts: bool
    element: Element


def read_system(package: Path, settings: Mapping[str, Any], options: Mapping[str, Any]) -> Scenario:
    """`settings` and `options` are as for a scenario file."""
    folder = unpack(package, _STRUCTURE, "SSP")
    return _Reader(Sheet(package, folder, folder / _STRUCTURE)).scenario(settings, options)


def _identifier(name: str, taken: Mapping[str, object]) -> str:
    plain = re.sub(r"\W", "_", name)
    plain = plain if re.match("[A-Za-z_]", plain) and not keyword.iskeyword(plain) and plain != "time" else f"_{plain}"
    return next(n for n in (plain, *(f"{plain}_{i}" for i in range(2, len(taken) + 3))) if n not in taken)


class _Reader:
    """Ends are known by their paths from the top system, like `plant.pump.speed`."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._top = sheet, Node({}, str(sheet.package), name=sheet.package.name)
        self._ends: dict[str, _End] = {}
        self._wires: dict[str, _Wire] = {}
        self._values: dict[str, Bound] = {}
        #: The key of each system's connectors, by the system's path and their name.
        self._connectors: dict[str, dict[str, str]] = {}
        self._entries: dict[str, UnitEntry] = {}
        self._fmus: dict[Path, Description] = {}
        sheet.only(sheet.root, "System", "Units", "Enumerations", "DefaultExperiment")
        if (system := sheet.root.find("System")) is None:
            raise sheet.error(sheet.root, "there is no System in it.")
        self._description = system.get("description") or sheet.root.get("description", "")
        self._system(system, "")
        if not self._entries:
            raise sheet.error(system, "the system has no components.")

    def _system(self, system: Element, path: str) -> None:
        sheet = self._sheet
        sheet.only(system, "Connectors", "Elements", "Connections", "ParameterBindings")
        names = set()
        for elements in system.iterfind("Elements"):
            sheet.only(elements, "Component", "System")
            for element in elements:
                if (name := element.get("name", "")) in names:
                    raise sheet.error(element, f"two elements are called '{name}'. Rename one.")
                names.add(name)
                (self._system if element.tag == "System" else self._component)(element, f"{path}{name}.")
        own = self._connectors[path] = {}
        for connector in system.iterfind("Connectors/Connector"):
            name = connector.get("name", "")  # it may have dots, and even spell the path of a variable further in
            own[name] = f"{path}{name}{' (connector)' if path + name in self._ends else ''}"
            self._ends[own[name]] = self._connector(connector)
        for connection in system.iterfind("Connections/Connection"):
            self._connect(connection, path)
        self._bind(system, path)  # last, so that it overrules those further in

    def _connector(self, connector: Element) -> _End:
        if (kind := connector.get("kind", "")) == "inout":
            raise self._sheet.refusal(connector, f"the inout connector '{connector.get('name')}'")
        unit = next((child.get("unit") for child in connector if child.get("unit")), None)
        return _End(kind, unit, self._sheet.measure(unit))

    def _component(self, component: Element, path: str) -> None:
        sheet, name = self._sheet, _identifier(path[:-1], self._entries)
        sheet.only(component, "Connectors", "ParameterBindings")
        if (kind := component.get("type", "application/x-fmu-sharedlibrary")) != "application/x-fmu-sharedlibrary":
            raise sheet.refusal(component, f"the component '{path[:-1]}' of type '{kind}'")
        file = sheet.file(component)
        model = Node(str(file), f"{sheet.origin(component)}, {component.get('source')}", name="source")
        with model.blamed():
            if file.suffix.lower() != ".fmu":
                raise InputError("the source of a component must be an .fmu file.")
            fmu = self._fmus[file] = self._fmus.get(file) or Description(unpack(file))
        wanted = component.get("implementation", "any")
        if wanted not in ("any", "ModelExchange" if fmu.model_exchange else "CoSimulation"):
            raise sheet.refusal(component, f"implementation='{wanted}' to '{path[:-1]}', which runs as {fmu.kind}")
        self._entries[name] = UnitEntry(model, {}, {}, 1, model)
        for key, variable in fmu.variables.items():
            own = fmu.measure(variable) if variable.unit else None
            self._ends[path + key] = _End(variable.causality, variable.unit, own, name, variable, own)
        for connector in component.iterfind("Connectors/Connector"):
            if (key := connector.get("name", "")) not in fmu.variables:
                raise sheet.error(connector, f"{path[:-1]} has no variable '{key}'. {nearest(key, fmu.variables)}")
            declared, end = self._connector(connector), self._ends[path + key]
            if declared.measure and end.variable and declared.unit != (end.own and end.unit):
                end.unit, end.measure = declared.unit, declared.measure.of_difference(end.variable.difference)
        self._bind(component, path)

    def _bind(self, element: Element, path: str) -> None:
        for bound in bound_values(self._sheet, element):
            end = self._ends.get(path + bound.name)
            if end is None or end.kind not in ("parameter", "input"):
                known = (key for key, end in self._ends.items() if end.kind in ("parameter", "input"))
                choices = [key.removeprefix(path) for key in known if key.startswith(path)]
                raise InputError(
                    f"{bound.origin}: '{bound.name}' is no parameter or input of {path[:-1] or 'the system'}, so its "
                    f"value cannot be applied. {nearest(bound.name, choices)}"
                )
            self._values[path + bound.name] = bound

    def _connect(self, connection: Element, path: str) -> None:
        sheet, ends = self._sheet, []
        for side in ("start", "end"):
            element = connection.get(f"{side}Element")
            owner, name = path + (f"{element}." if element else ""), connection.get(f"{side}Connector", "")
            key = self._connectors.get(owner, {}).get(name, owner + name)
            if key not in self._ends:
                raise sheet.error(connection, f"there is no connector '{key}'. {nearest(key, self._ends)}")
            # Seen from inside, a system's own inputs are sources.
            ends.append((key, (self._ends[key].kind in ("input", "parameter")) != bool(element)))
        (source, gives), (target, also) = sorted(ends, key=lambda end: not end[1])
        if also or not gives:
            raise sheet.error(connection, f"{source} and {target} both {'give' if also else 'take'} a value.")
        if target in self._wires:
            raise sheet.error(connection, f"{target} is already driven by {self._wires[target].source}.")
        self._wires[target] = _Wire(source, sheet.transformation(connection), not suppressed(connection), connection)

    def _converted(self, source: Measure | None, target: Measure | None, what: str, origin: str) -> Linear:
        if (linear := conversion(source, target)) is None:
            units = " and ".join(measure.si_unit or "1" for measure in (source, target) if measure)
            raise InputError(f"{origin}: {what} joins {units}, which are unlike dimensions.")
        return linear

    def _traced(self, target: str) -> tuple[str, Linear]:
        """Where an end's value comes from, through any connectors, and what becomes of the number on the way."""
        wires: list[tuple[str, _Wire]] = []
        first = target
        while wire := self._wires.get(first):
            if len(wires) > len(self._wires):
                raise self._sheet.error(wire.element, f"the connections to {target} go round in a circle.")
            wires.insert(0, (first, wire))
            first = wire.source
        start, end = self._ends[first], self._ends[target]
        linear, measure = self._converted(start.own, start.measure, first, self._sheet.shown), start.measure
        for key, wire in wires:
            ahead, what = self._ends[key].measure, f"the connection of {wire.source} to {key}"
            if wire.converts:
                linear = then(linear, self._converted(measure, ahead, what, self._sheet.origin(wire.element)))
            linear, measure = then(linear, wire.linear), ahead or (measure if wire.converts else None)
        return first, then(linear, self._converted(end.measure, end.own, target, self._sheet.shown))

    def _value(self, key: str) -> Any:
        """A bound value, in the unit of its end's variable, or of a system's connector."""
        bound, end = self._values[key], self._ends[key]
        if not isinstance(bound.value, float):
            return bound.value
        given = bound.measure and bound.measure.of_difference(bool(end.variable and end.variable.difference))
        same = bound.unit == end.unit
        linear = SAME if same else self._converted(given, end.measure, f"the value of {key}", bound.origin)
        gain, offset = then(then(linear, bound.linear), self._converted(end.measure, end.own, key, bound.origin))
        return bound.value if (gain, offset) == SAME else float(f"{gain * bound.value + offset:.15g}")

    def scenario(self, settings: Mapping[str, Any], options: Mapping[str, Any]) -> Scenario:
        notes: list[str] = []
        self._top.value["run"] = self._top.holding(self._times(options, notes))
        stop, step, interval, tolerance = run_options(self._top, options)
        if options.get("interval") is None:
            interval = step * math.ceil(stop / step / _MOST_ROWS)
        name = self._sheet.package.stem
        scenario = Scenario(name, self._description, self._top, stop, step, interval, tolerance, {}, self._entries)
        scenario.links, scenario.notes = [], notes
        given, parameters = setting_nodes(settings), dict[str, str]()
        for key, end in self._ends.items():
            if end.variable and end.variable.settable:
                self._drive(key, scenario, given, parameters)
        for name, key in self._connectors[""].items():
            if self._ends[key].kind == "output" and key in self._wires:
                self._show(name, key, scenario)
        apply_settings(scenario, given)
        return scenario

    def _drive(self, key: str, scenario: Scenario, given: dict[str, Node], parameters: dict[str, str]) -> None:
        """Link a component's input or parameter to an output, or set it."""
        first, (gain, offset) = self._traced(key)
        end, start = self._ends[key], self._ends[first]
        assert end.variable
        settings, origin = self._entries[end.component].settings, self._sheet.shown
        if start.variable and first != key:
            types = {start.variable.type, end.variable.type}
            wire = self._wires[key].element
            if "String" in types or (start.kind, end.kind) != ("output", "input"):
                what = "a connection of Strings" if "String" in types else f"a connection from a {start.kind}"
                raise self._sheet.refusal(wire, f"{what}, {first}, to the {end.kind} {key}")
            if "Boolean" in types and (len(types) > 1 or (gain, offset) != SAME):
                raise self._sheet.error(wire, f"{first} to {key} treats a Boolean as a number. Join like with like.")
            assert scenario.links is not None
            bound = self._value(key) if key in self._values else None
            scenario.links.append(Link(start.name, end.name, gain, offset, None if isinstance(bound, str) else bound))
            return
        value = self._value(first) if first in self._values else None
        outer = next((name for name, own in self._connectors[""].items() if own == first), None)
        if outer is not None and end.variable.type != "String" and not isinstance(value, str):
            if first not in parameters:
                parameters[first] = _identifier(outer, scenario.parameters)
                if value is None:  # it starts where the first variable that it drives would
                    value = self._value(key) if key in self._values else end.variable.start
                    value = (float(value or 0) - offset) / (gain or 1)
                chosen = given.pop(outer, None) or given.pop(parameters[first], None)
                scenario.parameters[parameters[first]] = _parameter(start, end, value, chosen)
            gain, offset = then(_from_si(start), (gain, offset))
            settings[end.variable.name] = Node(f"{parameters[first]} * {gain!r} + {offset!r}", origin, name=key)
        elif value is not None:
            value = gain * value + offset if first != key and isinstance(value, float) else value
            settings[end.variable.name] = Node(value, self._values[first].origin, self._sheet.path, key)
        elif key in self._values:
            settings[end.variable.name] = Node(self._value(key), self._values[key].origin, self._sheet.path, key)

    def _show(self, name: str, key: str, scenario: Scenario) -> None:
        """An output of the top system becomes a metric: its last value, in the connector's unit."""
        first, (gain, offset) = self._traced(key)
        start = self._ends[first]
        if not (start.kind == "output" and start.variable and start.variable.type != "String") or not re.fullmatch(
            r"[A-Za-z_]\w*(\.[A-Za-z_]\w*|\[\d+\])*", start.name
        ):
            scenario.notes.append(f"The system's output {name} is not shown. It comes from {first}.")
            return
        unit = self._ends[key].unit or start.unit or "1"
        entry = {
            "value": f"final({start.name}) * {gain!r} + {offset!r}",
            "unit": "1",
            "description": f"The system's output at the end, from {first}" + (f", in {unit}" if unit != "1" else ""),
        }
        metrics = self._top.value.setdefault("metrics", self._top.holding({}))
        metrics.value[name] = self._top.holding({field: self._top.holding(text) for field, text in entry.items()})

    def _times(self, options: Mapping[str, Any], notes: list[str]) -> dict[str, Node]:
        """The stop and the step that the package asks for, or else its FMUs."""
        sheet, fmus, times = self._sheet, self._fmus.values(), {}
        for experiment in sheet.root.iterfind("DefaultExperiment"):
            if sheet.number(experiment, "startTime", 0):
                raise sheet.refusal(experiment, f"startTime='{experiment.get('startTime')}', as a run starts at 0")
            if "stopTime" in experiment.attrib:
                times["stop"] = sheet.number(experiment, "stopTime")
        for tag, key in _STEPS.items():
            for hint in (hint for hint in sheet.root.iter(tag) if key in hint.attrib):
                times["step"] = min(sheet.number(hint, key), times.get("step", math.inf))
        if options.get("stop") is not None:
            times["stop"] = Node(options["stop"], f"--stop {options['stop']}").number("s")
        if not times.setdefault("stop", max((fmu.default_stop or 0.0 for fmu in fmus), default=0.0)):
            raise InputError(f"{sheet.package} gives no stop time, and nor do its FMUs. Give a positive --stop.")
        if "step" not in times:
            steps = [step for fmu in fmus if (step := fmu.internal_step or fmu.default_step) and step > 0]
            times["step"] = min(steps, default=times["stop"] / _USUAL_STEPS)
            if options.get("step") is None:
                notes.append(f"The package asks for no step, so {times['step']:g} s is used. --step gives another.")
        return {key: self._top.holding(value) for key, value in times.items()}


def _from_si(connector: _End) -> Linear:
    measure = connector.measure
    return (1 / measure.factor, -measure.offset / measure.factor) if measure else SAME


def _parameter(connector: _End, driven: _End, value: Any, given: Node | None) -> ScenarioParameter:
    """An input or a parameter of the top system, which --set and --input can reach. Like any such, it is in SI."""
    measure = connector.measure
    switch = driven.variable is not None and driven.variable.type == "Boolean"
    unit = "bool" if switch else (measure and measure.si_unit) or "1"
    number = given.number(unit) if given else value * measure.factor + measure.offset if measure else float(value)
    return ScenarioParameter(number, unit, f"The system's {connector.kind}")
