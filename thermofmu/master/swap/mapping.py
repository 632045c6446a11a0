"""Gives another tool's FMU the ports and signals of the unit that it replaces, as a map says."""

from collections.abc import Callable
from dataclasses import replace

from ...model.errors import InputError
from ..fmi.interface import Interface, Signal, signal_of
from ..fmi.measures import PURE, Measure, alike, named
from ..scenario.document import Node
from .adaptation import Adaptation, raw
from .formulas import Values
from .map_file import MapFile
from .map_inputs import feed
from .map_outputs import Outputs
from .sides import Sides, in_si


def mapped(own: Interface, stock: Interface, file: MapFile) -> Adaptation:
    """The adaptation that lets an FMU stand where the stock unit stood."""
    sides = Sides(own, stock, file)
    constants = feed(sides)
    outputs = Outputs(sides)
    outputs.gather()
    _show_the_rest(sides, constants, outputs.entries)
    _finish(sides)
    return sides.adaptation


def _show_the_rest(sides: Sides, constants: dict[str, float], entries: dict[str, Node]) -> None:
    """The FMU's other inputs, parameters and outputs keep their names, and are in SI like all else."""
    ignored = {sides.variable(node.of(str), node).name for node in sides.file.top.get("ignore", []).of(list)}
    passed = {name for name, node in entries.items() if node.value == name}
    for name, variable in sides.variables.items():
        if name in sides.adaptation.feeds or variable.causality not in ("parameter", "input", "output"):
            continue
        if variable.causality == "output" and name in ignored | passed:
            continue
        shown = f"fmu_{name}" if name in sides.signals else name
        measure = sides.measure(variable) or Measure(PURE)
        signal = signal_of(variable)
        numbers = constants.get(name, signal.start), signal.min, signal.max
        start, low, high = (x if x is None else _rounded(x * measure.factor + measure.offset) for x in numbers)
        unit = signal.unit if signal.boolean else measure.si_unit or "1"
        sides.signals[shown] = replace(signal, name=shown, unit=unit, start=start, min=low, max=high, optional=True)
        if variable.settable:
            own = numbers[0] or 0.0
            sides.adaptation.feeds[name] = _unless_unchanged(shown, start or 0.0, own, measure)
        else:
            sides.adaptation.watched[name] = None
            sides.adaptation.results[shown] = in_si(raw(name), measure).value


def _finish(sides: Sides) -> None:
    """A port stands only if all of its outputs do."""
    interface, stock = sides.adaptation.interface, sides.stock
    missing = [name for name in stock.having("output") if name not in sides.adaptation.results]
    interface.lacks = {name: [name] for name in missing}
    for port in stock.ports:
        if members := [name for name in missing if name.startswith(f"{port}.")]:
            interface.lacks[port] = members
            own = (s for name, s in sides.signals.items() if name.startswith(f"{port}."))
            sides.signals |= {s.name: replace(s, optional=True) for s in own}
    interface.ports = {name: port for name, port in stock.ports.items() if name not in interface.lacks}
    interface.signals, interface.choices = sides.signals, stock.choices
    for name, signal in stock.having("input").items():
        if name not in sides.used and not signal.optional and (signal.carries or "." not in name):
            sides.adaptation.notes.append(f"the FMU is not told of {name}")


def _rounded(value: float) -> float:
    return float(f"{value:.14g}")


def _unless_unchanged(key: str, start: float, own: float, measure: Measure) -> Callable[[Values], float]:
    """A value that nobody has set does not take the way through SI, which would round it."""
    return lambda values: own if values[key] == start else _rounded((values[key] - measure.offset) / measure.factor)


def comparable(a: Signal, b: Signal) -> bool:
    """Whether a value for one signal means something for the other."""
    try:
        return a.unit == b.unit or alike(named(a.unit).powers, named(b.unit).powers)
    except InputError:
        return False
