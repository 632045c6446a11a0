"""Lets any scenario with cycles end as soon as they repeat."""

from ...model.errors import InputError
from ..scenario.definition import Scenario
from ..scenario.document import Node
from ..scenario.expressions import Expression
from .metrics import REDUCTIONS

#: Well above the rounding of a cycle of some thousand steps to whole ones.
USUAL_RESIDUAL = 2e-3


def residual_of(given: bool | float | str | None) -> float | None:
    """What the option --until-settled asks for."""
    if given is None or isinstance(given, bool):
        return USUAL_RESIDUAL if given else None
    node = Node(given, f"--until-settled {given}")
    if not 0 < (residual := node.number("1")) <= 0.1:
        raise node.error("give the change per cycle that counts as none, like 0.002, and 0.1 at most.")
    return residual


def stop_when_settled(scenario: Scenario, residual: float) -> None:
    """Unless [cycle] says what must repeat, that is everything of which a metric takes the mean."""
    cycle = scenario.document.table().get("cycle")
    if cycle is None:
        raise InputError(f"--until-settled needs cycles, and {scenario.name} has no table [cycle]. Give --stop.")
    if "repeating" not in cycle.table():
        averaged = []
        for metric in scenario.document.get("metrics", {}).table().values():
            value = metric.get("value", "0")
            with value.blamed():
                calls = Expression(scenario.families.filled(value.of(str), formula=True), REDUCTIONS).calls.values()
            if not metric.get("optional", False).value:
                averaged += [argument.text for function, argument in calls if function == "mean" and argument]
        if not averaged:
            raise cycle.error('no metric is a mean, so say what must settle, like `repeating = ["cabinet.T_f"]`.')
        cycle.value["repeating"] = cycle.holding([cycle.holding(text) for text in dict.fromkeys(averaged)])
    cycle.value["residual"] = cycle.holding(residual)
