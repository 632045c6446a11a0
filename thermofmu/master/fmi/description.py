"""Reads a modelDescription.xml of FMI 2.0 or 3.0. FMPy's reader gives up at defects that do a run no harm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element

from ...model.errors import InputError
from .archives import LINE, read_xml
from .measures import PURE, Measure, defined

FLOATS = ("Real", "Float64", "Float32")
_WHOLE = ("Integer", "Enumeration", *(f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)))
_TYPES = (*FLOATS, *_WHOLE, "Boolean", "String")
_MOST_ELEMENTS = 100_000


@dataclass(frozen=True)
class FmiVariable:
    """A scalar, or one element of an array. Its numbers are in its own unit."""

    name: str
    reference: int
    type: str
    causality: str
    variability: str
    unit: str
    description: str
    start: float | str | None
    min: float | None
    max: float | None
    difference: bool
    #: The values of an enumeration, by name.
    items: tuple[tuple[str, int], ...]
    #: The names of all elements of its array, which are passed together.
    elements: tuple[str, ...]

    @property
    def whole(self) -> bool:
        return self.type in _WHOLE

    @property
    def settable(self) -> bool:
        return self.causality in ("parameter", "input")


class Description:
    """What an unpacked FMU says of itself. `defects` are those that a run can live with."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.defects: list[str] = []
        self.root = root = read_xml(folder / "modelDescription.xml", "the FMU's modelDescription.xml")
        self.version = root.get("fmiVersion", "").strip()
        self.fmi3 = self.version.startswith("3.")
        mode = self._mode()
        self.model_exchange, self.identifier = mode.tag == "ModelExchange", mode.get("modelIdentifier", "").strip()
        if not self.identifier or set(self.identifier) & set("/\\:"):
            raise InputError(f"the FMU's modelIdentifier '{self.identifier}' names no library. Export it again.")
        self.guid = root.get("instantiationToken" if self.fmi3 else "guid", "")
        self.tool = root.get("generationTool", "")
        can = {key.lower() for key, value in mode.items() if _true(value)}
        self.rolls_back = "cangetandsetfmustate" in can
        self.serialises = self.rolls_back and "canserializefmustate" in can
        self.once = "canbeinstantiatedonlyonceperprocess" in can
        self.varies_step = self.model_exchange or "canhandlevariablecommunicationstepsize" in can
        self.internal_step = self._number(mode, "fixedInternalStepSize")
        experiment = next(root.iterfind("DefaultExperiment"), Element("DefaultExperiment"))
        self.default_step, self.default_stop = (self._number(experiment, key) for key in ("stepSize", "stopTime"))
        self.state_count = len(root.findall("ModelStructure/Derivatives/Unknown"))
        self.indicator_count = int(self._number(root, "numberOfEventIndicators") or 0)
        self._units = {unit.get("name"): unit.find("BaseUnit") for unit in root.iterfind("UnitDefinitions/Unit")}
        self._types = {kind.get("name"): kind for kind in root.iterfind("TypeDefinitions/*")}
        self._declared = [list(self._variables(element)) for element in root.iterfind("ModelVariables/*")]
        self.variables = {variable.name: variable for group in self._declared for variable in group}
        if len(self.variables) < sum(map(len, self._declared)):
            self.defects.append("some variables share a name, and the last of each is used")
        for unit in sorted({variable.unit for variable in self.variables.values()} - {"", *self._units}):
            self.defects.append(f"the unit '{unit}' is not defined, and is read by its name where that is known")

    def _mode(self) -> Element:
        if not self.version.startswith(("2.", "3.")):
            what = f"an FMI {self.version} FMU" if self.version else "not an FMI 2.0 or 3.0 FMU: it states no version"
            raise InputError(f"this is {what}. Only FMI 2.0 and 3.0 can be run: export it again as one of those.")
        for tag in ("CoSimulation",) if self.fmi3 else ("CoSimulation", "ModelExchange"):
            if (mode := self.root.find(tag)) is not None:
                return mode
        others = [tag for tag in ("ModelExchange", "ScheduledExecution") if self.root.find(tag) is not None]
        raise InputError(
            f"this FMI {self.version} FMU offers {' and '.join(others) or 'no interface'}, but no co-simulation. "
            "Export it again for co-simulation, or for FMI 2.0 Model Exchange."
        )

    @property
    def kind(self) -> str:
        return f"FMI {self.version} {'Model Exchange' if self.model_exchange else 'co-simulation'}"

    @property
    def own(self) -> bool:
        """Whether it is a unit that thermofmu has built, and so keeps to SI and to the rules of the ports."""
        marked = self.root.find("VendorAnnotations/Tool[@name='thermofmu']/Unit") is not None
        return marked and not (self.fmi3 or self.model_exchange)

    def measure(self, variable: FmiVariable) -> Measure | None:
        """None for a real number whose unit is missing or cannot be understood."""
        if not variable.unit:
            return None if variable.type in FLOATS else Measure(PURE)
        measure = defined(variable.unit, self._units.get(variable.unit))
        return measure and measure.of_difference(variable.difference)

    @cached_property
    def feedthrough(self) -> dict[str, set[str]]:
        """The inputs that each output follows at once. Where the FMU does not say, it is all of them."""
        inputs = {name for name, variable in self.variables.items() if variable.causality == "input"}
        found = {name: inputs for name, variable in self.variables.items() if variable.causality == "output"}
        names = {
            str(group[0].reference if self.fmi3 else index): {variable.name for variable in group}
            for index, group in enumerate(self._declared, 1)
            if group
        }
        for entry in self.root.iterfind("ModelStructure/Output" if self.fmi3 else "ModelStructure/Outputs/Unknown"):
            if (listed := entry.get("dependencies")) is not None:
                known = inputs & {name for number in listed.split() for name in names.get(number, ())}
                outputs = names.get(entry.get("valueReference" if self.fmi3 else "index", ""), ())
                found |= dict.fromkeys(outputs, known)
        return found

    def _number(self, element: Element, key: str, text: str | None = None) -> float | None:
        if (text := element.get(key) if text is None else text) is None:
            return None
        try:
            number = float({"true": "1", "false": "0"}.get(text.strip().lower(), text))
        except ValueError:
            self.defects.append(f"line {element.get(LINE)}: {key}='{text}' is no number, and is passed over")
            return None
        return number if math.isfinite(number) else None

    def _variables(self, element: Element) -> Iterator[FmiVariable]:
        name = element.get("name", "")
        typed = element if self.fmi3 else next((child for child in element if child.tag in _TYPES), element)
        if typed.tag not in _TYPES or not name or not element.get("valueReference", "").strip().isdecimal():
            self.defects.append(f"line {element.get(LINE)}: the {typed.tag} variable '{name}' cannot be used")
            return
        declared = self._types.get(typed.get("declaredType", ""))
        if declared is None and typed.get("declaredType"):
            self.defects.append(f"line {typed.get(LINE)}: the type '{typed.get('declaredType')}' is not defined")
        inherited = [] if declared is None else [declared, *declared[:1]][: 1 if self.fmi3 else 2]
        facts = Element(typed.tag, {key: value for source in (*inherited, typed) for key, value in source.items()})
        causality = element.get("causality", "local")
        default = "fixed" if causality == "parameter" else "continuous" if typed.tag in FLOATS else "discrete"
        items = [
            (item.get("name", ""), self._number(item, "value")) for kind in inherited for item in kind.iter("Item")
        ]
        elements = self._elements(name, element)
        starts: list[float | str | None]
        if typed.tag == "String":
            starts = [start.get("value") for start in element.iterfind("Start")] or [typed.get("start")]
        else:
            starts = [self._number(typed, "start", word) for word in typed.get("start", "").split()] or [None]
        for i, own_name in enumerate(elements):
            yield FmiVariable(
                name=own_name,
                reference=int(element.attrib["valueReference"]),
                type=typed.tag,
                causality=causality,
                variability=element.get("variability", default),
                unit=facts.get("unit", ""),
                description=element.get("description", ""),
                start=starts[i % len(starts)],
                min=self._number(facts, "min"),
                max=self._number(facts, "max"),
                difference=_true(facts.get("relativeQuantity", "")),
                items=tuple({item: int(value) for item, value in items if value is not None}.items()),
                elements=elements,
            )

    def _elements(self, name: str, element: Element) -> tuple[str, ...]:
        sizes = []
        for dimension in element.iterfind("Dimension"):
            sizing = (v for v in self.root.iterfind("ModelVariables/*") if _same_reference(v, dimension))
            sizes.append(int(self._number(next(sizing, dimension), "start") or 0))
        if max([math.prod(sizes), *sizes]) > _MOST_ELEMENTS:
            self.defects.append(f"the array '{name}' has more than {_MOST_ELEMENTS} elements, and cannot be used")
            return ()
        indices = product(*(range(1, size + 1) for size in sizes))
        return tuple(f"{name}[{','.join(map(str, index))}]" for index in indices) if sizes else (name,)


def _same_reference(a: Element, b: Element) -> bool:
    return a.get("valueReference", "a") == b.get("valueReference", "b")


def _true(text: str) -> bool:
    return text.strip().lower() in ("true", "1")
