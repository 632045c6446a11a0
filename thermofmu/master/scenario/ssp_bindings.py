"""Reads the parameter sets, mappings and transformations of an SSP."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from ...model.errors import InputError
from ..fmi.archives import LINE, read_xml
from ..fmi.measures import Measure, alike, defined, turns

#: Elements that only describe or draw, and so need not be applied.
_DECORATION = ("Annotations", "GraphicalElements", "MetaData", "Signature")
Linear = tuple[float, float]
SAME: Linear = (1.0, 0.0)


class Sheet:
    """One XML file of an unpacked package."""

    def __init__(self, package: Path, folder: Path, path: Path) -> None:
        self.package, self.folder, self.path = package, folder, path
        self.shown = f"{package}, {path.relative_to(folder).as_posix()}"
        self.root = read_xml(path, self.shown)
        self._units = {unit.get("name"): unit.find("BaseUnit") for unit in self.root.iterfind(".//Units/Unit")}

    def origin(self, element: Element) -> str:
        return f"{self.shown}, line {element.get(LINE)}"

    def error(self, element: Element, problem: str) -> InputError:
        return InputError(f"{self.origin(element)}: {problem}")

    def refusal(self, element: Element, what: str) -> InputError:
        return self.error(element, f"thermofmu does not apply {what}. Remove it, or use another master.")

    def only(self, element: Element, *tags: str) -> None:
        """Refuse any child that would otherwise be passed over."""
        for child in element:
            if child.tag not in (*tags, *_DECORATION) and not child.tag.endswith("Geometry"):
                name = f" '{child.get('name')}'" if child.get("name") else ""
                raise self.refusal(child, f"the {child.tag}{name} in {element.tag}")

    def number(self, element: Element, key: str, default: float | None = None) -> float:
        try:
            if abs(number := float(element.get(key, default))) < float("inf"):  # type: ignore[arg-type]
                return number
        except (TypeError, ValueError):
            pass
        raise self.error(element, f"{key}='{element.get(key, '')}' of {element.tag} is not a finite number.")

    def measure(self, unit: str | None) -> Measure | None:
        return defined(unit, self._units.get(unit)) if unit else None

    def file(self, element: Element) -> Path:
        """The file that an element names as its source, which must be in the package."""
        source = element.get("source", "")
        if element.get("sourceBase", "SSD") != "SSD":
            raise self.refusal(element, f"sourceBase='{element.get('sourceBase')}'")
        for spelling in (unquote(source), source):
            path = (self.path.parent / spelling.replace("\\", "/").replace("\0", "")).resolve()
            if path.is_relative_to(self.folder.resolve()) and path.is_file():
                return self.folder / path.relative_to(self.folder.resolve())
        raise self.error(element, f"the source '{source}' is not a file in the package, and no other is fetched.")

    def content(self, element: Element, inline: str, tag: str) -> tuple["Sheet", Element]:
        """What an element holds itself, or has in a file of its own."""
        sheet = Sheet(self.package, self.folder, self.file(element)) if element.get("source") else self
        found = element.find(inline) if sheet is self else sheet.root
        if found is None or found.tag != tag:
            raise self.error(element, f"this {element.tag} has no {tag}.")
        return sheet, found

    def transformation(self, element: Element) -> Linear:
        self.only(element, "LinearTransformation")
        linear = element.find("LinearTransformation")
        return SAME if linear is None else (self.number(linear, "factor", 1), self.number(linear, "offset", 0))


def then(first: Linear, second: Linear) -> Linear:
    return first[0] * second[0], first[1] * second[0] + second[1]


def conversion(source: Measure | None, target: Measure | None) -> Linear | None:
    """None if the dimensions are unlike. Where either has no unit, the number passes as it is."""
    if not (source and target) or source == target:
        return SAME
    if not alike(source.powers, target.powers):
        return None
    rate = turns(source.powers, target.powers)
    return source.factor * rate / target.factor, (source.offset * rate - target.offset) / target.factor


def suppressed(element: Element) -> bool:
    return element.get("suppressUnitConversion") in ("true", "1")


@dataclass(frozen=True)
class Bound:
    """A value for a name that is relative to the element with the binding. `linear` follows the unit conversion."""

    name: str
    value: float | bool | str
    unit: str | None
    measure: Measure | None
    origin: str
    linear: Linear = SAME


def bound_values(sheet: Sheet, element: Element) -> Iterator[Bound]:
    """The values of an element's bindings. A later one overrules an earlier."""
    for binding in element.iterfind("ParameterBindings/ParameterBinding"):
        if (kind := binding.get("type", "application/x-ssp-parameter-set")) != "application/x-ssp-parameter-set":
            raise sheet.refusal(binding, f"parameters of type '{kind}'")
        sheet.only(binding, "ParameterValues", "ParameterMapping")
        values, parameters = sheet.content(binding, "ParameterValues/ParameterSet", "ParameterSet")
        entries = list(_mapping(sheet, binding))
        for parameter in parameters.iterfind("Parameters/Parameter"):
            bound = _value(values, parameter, binding.get("prefix", ""))
            own = [(entry, linear) for entry, linear in entries if entry.get("source") == bound.name]
            for entry, linear in own:
                measure = None if suppressed(entry) else bound.measure
                yield replace(bound, name=entry.get("target", ""), measure=measure, linear=linear)
            if not own:
                yield bound


def _mapping(sheet: Sheet, binding: Element) -> Iterator[tuple[Element, Linear]]:
    for reference in binding.iterfind("ParameterMapping"):
        if (kind := reference.get("type", "application/x-ssp-parameter-mapping")).split("-")[-1] != "mapping":
            raise sheet.refusal(reference, f"a mapping of type '{kind}'")
        home, mapping = sheet.content(reference, "ParameterMapping", "ParameterMapping")
        yield from ((entry, home.transformation(entry)) for entry in mapping.iterfind("MappingEntry"))


def _value(sheet: Sheet, parameter: Element, prefix: str) -> Bound:
    sheet.only(parameter, "Real", "Integer", "Boolean", "String", "Enumeration", "Float64", "Float32", "Int32", "Int64")
    typed = next((child for child in parameter if "value" in child.attrib), None)
    if typed is None:
        raise sheet.error(parameter, f"the parameter '{parameter.get('name')}' has no value.")
    value: float | bool | str = typed.attrib["value"]
    if typed.tag == "Boolean":
        if (word := str(value).strip().lower()) not in ("true", "false", "1", "0"):
            raise sheet.error(typed, f"'{value}' is neither true nor false.")
        value = word in ("true", "1")
    elif typed.tag not in ("String", "Enumeration"):
        value = sheet.number(typed, "value")
    unit = typed.get("unit")
    return Bound(prefix + parameter.get("name", ""), value, unit, sheet.measure(unit), sheet.origin(parameter))
