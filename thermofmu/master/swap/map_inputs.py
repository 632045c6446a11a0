"""A map's [inputs] and [parameters]: what the FMU is given."""

import re
from collections.abc import Callable
from dataclasses import replace

from ...model.errors import InputError, nearest
from ...model.quantities import check_bounds
from ..fmi.description import FmiVariable
from ..fmi.interface import signal_of
from ..scenario.document import Node
from .formulas import Values, is_quantity, quantity
from .sides import Sides, bare_unit, out_of_si


def feed(sides: Sides) -> dict[str, float]:
    """Returns the constants, in the FMU's units."""
    names, constants, file = sides.machine_names(), {}, sides.file
    for name in file.inputs.keys() & file.parameters.keys():
        raise file.parameters[name].error(f"{name} is under [inputs] too. Remove one of the two.")
    alike_named = (name for name in sides.stock.having("input") if name in sides.variables)
    entries = {name: file.top.holding(name) for name in alike_named if sides.variables[name].causality == "input"}
    for name, node in (entries | file.inputs | file.parameters).items():
        variable = sides.variable(name, node)
        if not variable.settable:
            raise node.error(f"the FMU computes {name}, so it cannot be set. Use it under [outputs].")
        if variable.type == "String":
            sides.adaptation.texts[name] = node.of(str)
        elif (constant := _constant(sides, variable, node)) is not None:
            constants[name] = constant
        else:
            earlier, sides.used = sides.used, set()
            term = sides.term(node, names)
            if variable.causality == "parameter" and variable.variability != "tunable":
                _fix(sides, name, node)
            sides.used |= earlier
            term = sides.shifted(term, node.value, node.value, names, 1)
            sides.adaptation.feeds[name] = out_of_si(term, sides.note_if_unknown(variable), name, node)
            if term.bare:
                _check_bare(sides, variable, node, sides.adaptation.feeds[name])
    return constants


def _check_bare(sides: Sides, variable: FmiVariable, node: Node, formula: Callable[[Values], float]) -> None:
    """`2900` is in the FMU's own unit, but `2 * 1450` is a formula, and so in SI. That must not pass unseen."""
    try:
        value, measure = float(formula({})), sides.measure(variable)
    except (ArithmeticError, ValueError):
        raise node.error(f"'{node.value}' has no value. Correct the formula.") from None
    remark = ""
    if measure and (measure.factor, measure.offset) != (1, 0):
        remark = (
            f"{variable.name} = '{node.value}' is a formula, and so in {measure.si_unit or 'SI'}, which is {value:.6g} "
            "in the FMU's own unit. Write one number with its unit"
        )
        sides.adaptation.notes.append(remark)
    try:
        check_bounds(variable.name, float(f"{value:.14g}"), variable.unit, variable.min, variable.max)
    except InputError as error:
        raise node.error(f"{error}{remark and f' {remark}.'}") from None


def _fix(sides: Sides, name: str, node: Node) -> None:
    """What a fixed parameter follows from cannot change during a run either."""
    for used in sorted(sides.used):
        if sides.signals[used].causality == "input":
            raise node.error(f"{name} is fixed once the run has started, so it cannot follow the input {used}.")
        sides.signals[used] = replace(sides.signals[used], tunable=False)


def _constant(sides: Sides, variable: FmiVariable, node: Node) -> float | None:
    """A bare number is in the FMU's own unit."""
    text, items = str(node.value).strip(), dict(variable.items)
    if text in items:
        value = float(items[text])
    elif not isinstance(node.value, str) or re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", text):
        value = node.number("bool" if variable.type == "Boolean" else bare_unit(node))
    elif is_quantity(text):
        value = out_of_si(quantity(text), sides.note_if_unknown(variable), variable.name, node)({})
    elif items and text not in sides.stock.signals and text.isidentifier():
        raise node.error(f"{variable.name} has no value '{text}'. {nearest(text, items)}")
    else:
        return None
    with node.blamed():
        check_bounds(variable.name, float(f"{value:.14g}"), variable.unit, variable.min, variable.max)
        signal_of(variable).check_whole(variable.name, value)
    return value
