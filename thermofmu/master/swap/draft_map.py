"""Guesses which of an FMU's variables are which of a unit's signals, by dimension and by words, and drafts a map."""

import json
import re
from typing import NamedTuple

from ..fmi.description import Description, FmiVariable
from ..fmi.interface import Interface
from ..fmi.measures import Powers, alike, named
from .map_file import MAP_VERSION
from .sides import fluid_ports

_SYNONYMS = {
    "inlet": "suction suc suct evap evaporating evaporation upstream low",
    "outlet": "discharge discharged dis disch cond condensing condensation downstream high",
    "body": "shell housing casing",
    "electric": "el elec electrical pel",
    "on": "run runs running enable enabled switch onoff",
    "mass": "mdot m",
    "enthalpy": "h hdot",
    "heat": "q",
    "dew": "sat saturation saturated",
}
_MEANING = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}
_HINTS = {
    "W": "power pel el elec hdot q", "J/kg": "h enthalpy", "kg/s": "mdot mass flow", "K": "t temp temperature",
    "Pa": "p pressure",
}  # fmt: skip
_SIDES = {"inlet", "outlet"}
# These say no more than the dimension does.
_EMPTY = "a an the of to in out at from that and or is per by whether here t p temperature pressure flow specific gas"


class _Slot(NamedTuple):
    """A signal that a map can name. It matches only a variable that has all the `needed` words."""

    name: str
    powers: Powers | None
    words: set[str]
    needed: set[str]
    #: Whether its variable may serve other slots too, as one temperature can and one flow cannot.
    shares: bool = False


def _split(text: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)]


def _dimension(fmu: Description, variable: FmiVariable) -> Powers | None:
    """By its unit, or else by its name."""
    if measure := fmu.measure(variable):
        return measure.powers
    words = set(_split(variable.name))
    return next((named(unit).powers for unit, hints in _HINTS.items() if words & set(hints.split())), None)


def _words(name: str, description: str) -> set[str]:
    own = {_MEANING.get(word, {"in": "inlet", "out": "outlet"}.get(word, word)) for word in _split(name)}
    said = {_MEANING.get(word, word) for word in _split(description)}
    return (own | (said - _SIDES if own & _SIDES else said)) - set(_EMPTY.split())


def _slots(stock: Interface, causality: str) -> list[_Slot]:
    slots = []
    for name, signal in stock.having(causality).items():
        port = stock.ports.get(name.partition(".")[0])
        words = _words(name, signal.description)
        if port and port.fluid:
            words = words - _SIDES | {port.direction}
        measure = stock.fmu.measure(stock.fmu.variables[name])
        shares = causality == "output" and signal.unit == "K"
        slots.append(
            _Slot(name, measure and measure.powers, words, {"enthalpy"} if name.endswith(".Hdot") else set(), shares)
        )
    for name in fluid_ports(stock):
        side = _words(name, "") - _SIDES | {stock.ports[name].direction}
        if f"{name}.p" in stock.having("input") and causality == "input":
            slots.append(_Slot(f"{name}.T", named("K").powers, side, set()))
            slots.append(_Slot(f"{name}.T_dew", named("K").powers, side | {"dew"}, {"dew"}))
    return slots


def _best(slots: list[_Slot], variables: list[FmiVariable], fmu: Description) -> dict[str, FmiVariable]:
    """Each slot's variable, the surest pairs first."""
    scored: list[tuple[int, int, str, FmiVariable]] = []
    for variable in variables:
        powers, words = _dimension(fmu, variable), _words(variable.name, variable.description)
        for slot in slots:
            if powers and slot.powers and not alike(powers, slot.powers):
                continue
            sides = [_SIDES & each for each in (words, slot.words)]
            score = len(words & slot.words) + 100 * (variable.name == slot.name)
            plausible = slot.needed <= words and not (all(sides) and not sides[0] & sides[1])
            if score > 99 or (plausible and score >= (1 if powers else 2)):
                scored.append((-score, len(scored), slot.name, variable))
    pairs: dict[str, FmiVariable] = {}
    sharing = {slot.name for slot in slots if slot.shares}
    for _, _, name, variable in sorted(scored):
        if name not in pairs and (name in sharing or variable not in pairs.values()):
            pairs[name] = variable
    return pairs


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else json.dumps(name)


def _remark(variable: FmiVariable) -> str:
    text = ", ".join(filter(None, (variable.unit, variable.description)))
    return "  # " + "".join(c if c.isprintable() else " " for c in text) if text else ""


def draft_map(fmu: Description, stock: Interface, unit: str) -> str:
    """The text of a map for the FMU in the place of the stock unit."""
    numbers = [variable for variable in fmu.variables.values() if variable.type != "String"]
    inputs, outputs = ([v for v in numbers if v.causality == causality] for causality in ("input", "output"))
    fed = {variable.name: name for name, variable in _best(_slots(stock, "input"), inputs, fmu).items()}
    _switch_by_speed(fmu, stock, inputs, fed)
    given = _best(_slots(stock, "output"), outputs, fmu)
    for port in fluid_ports(stock):
        if stock.ports[port].direction == "outlet" and not {f"{port}.Hdot", f"{port}.h"} & given.keys():
            for member, si in (("h", "J/kg"), ("T", "K")):
                slot = _Slot(f"{port}.{member}", named(si).powers, _words(port, "") | {"outlet"}, set())
                if found := _best([slot], outputs, fmu):
                    given |= found
                    break
    lines = [
        "# A draft, matched by names and dimensions. Check each line, and the sign of each flow.",
        f"version = {MAP_VERSION}",
        f"replaces = {json.dumps(unit)}",
        '# enthalpy_datum = "IIR"  # or ASHRAE or NBP, if the FMU takes or gives enthalpies',
        "\n[inputs]  # the FMU's input = what it gets",
    ]
    for v in inputs:
        line = f"{_key(v.name)} = {json.dumps(fed[v.name])}" if v.name in fed else f"# {_key(v.name)} = {_start(v)}"
        lines.append(line + _remark(v))
    lines.append("\n[outputs]  # the unit's output = what gives it")
    lines += [f"{_key(name)} = {json.dumps(v.name)}{_remark(v)}" for name, v in given.items()]
    lines += _stand_ins(stock, given)
    lines.append("\n[parameters]  # a bare number is in the FMU's own unit")
    lines += [
        f"# {_key(v.name)} = {_start(v)}{_remark(v)}" for v in fmu.variables.values() if v.causality == "parameter"
    ]
    lines.append("\n[units]  # where the FMU gives none; SI is assumed")
    lines += [f'# {_key(v.name)} = ""{_remark(v)}' for v in (*inputs, *outputs) if not fmu.measure(v)]
    return "\n".join(lines) + "\n"


def _switch_by_speed(fmu: Description, stock: Interface, inputs: list[FmiVariable], fed: dict[str, str]) -> None:
    """An FMU with no switch is stopped through its speed."""
    switches = [name for name, signal in stock.having("input").items() if signal.boolean and name not in fed.values()]
    for variable in inputs:
        measure = fmu.measure(variable)
        if len(switches) == 1 and measure and alike(measure.powers, named("1/s").powers) and variable.start:
            fed.setdefault(
                variable.name, f"{switches[0]} * '{float(variable.start) * measure.factor:.12g} {measure.si_unit}'"
            )


def _stand_ins(stock: Interface, given: dict[str, FmiVariable]) -> list[str]:
    """A thermal port that the FMU lacks gets the temperature of the fluid that comes in."""
    inlets = [port for port in fluid_ports(stock) if stock.ports[port].direction == "inlet"]
    inlets = [port for port in inlets if f"{port}.h" in stock.having("input")]
    lacking = (f"{port}.T" for port in stock.ports if f"{port}.T" in stock.having("output").keys() - given.keys())
    return [f'"{name}" = "{inlets[0]}.T"  # a stand-in: the FMU has no such temperature' for name in lacking if inlets]


def _start(variable: FmiVariable) -> str:
    if variable.type in ("String", "Boolean"):
        return json.dumps(variable.start or "" if variable.type == "String" else bool(variable.start))
    item = next((name for name, value in variable.items if value == variable.start), None)
    return json.dumps(item) if item else f"{variable.start or 0:.12g}"
