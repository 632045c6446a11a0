"""Sets a run with a swapped unit beside the same run of the stock machine."""

from pathlib import Path
from typing import Any

from ..master.assembly.machine import Machine
from ..master.assembly.rows import Columns
from ..master.run.simulation import Controls
from ..master.scenario.definition import Scenario
from ..master.scenario.expressions import Expression
from ..master.swap.swapping import as_stock
from ..model.errors import InputError
from .figures import Figure, LineFigure
from .files import RESULT
from .plots import _USUAL_UNITS, Axis, Plot
from .series import chunks
from .wording import quantity_name

#: The folder of the stock machine's results, inside that of the run.
STOCK = "stock"
_MOST_OVERLAYS = 6


def obstacle(machine: Machine, summary: dict[str, Any], controls: Controls) -> str | None:
    """Why the stock machine should not be run now."""
    if summary["status"] != "completed":
        return "the run has not reached its end."
    if controls.resume:
        return "the run was resumed from a checkpoint."
    linked = any(unit.source and b"thermofmu.links" in unit.source.read_bytes() for unit in machine.units.values())
    return "a run in real time or against a rig is not repeated." if controls.pacer or linked else None


def stock_machine(scenario: Scenario, swapped: Machine) -> Machine:
    """The scenario with its swaps undone, and without the settings that are for a newcomer alone."""
    for name, unit in swapped.units.items():
        if unit.entry.replaces:
            scenario.entries[name].replaces = unit.entry.replaces
            scenario.entries[name] = as_stock(scenario.entries[name])
            scenario.entries[name].lenient = True
    return Machine(scenario, swapped.target, swapped.isolate)


def compared(swapped: dict[str, Any], stock: dict[str, Any]) -> dict[str, Any]:
    """The summary's entry. A change is relative to the stock machine's value."""
    if stock["status"] != "completed":
        raise InputError(f"the stock machine's run has not reached its end. {stock['message']}")
    metrics = {}
    for name, metric in swapped["metrics"].items():
        before, after = stock["metrics"][name]["value"], metric["value"]
        change = (after - before) / abs(before) if before and after is not None else None
        metrics[name] = {"stock": before, "swapped": after, "change": change, "unit": metric["unit"]}
    balances = {
        quantity: {"stock": stock["audit"]["balances"][quantity]["error"], "swapped": balance["error"]}
        for quantity, balance in swapped["audit"]["balances"].items()
        if quantity in stock["audit"]["balances"]
    }
    return {"folder": STOCK, "metrics": metrics, "balances": balances}


def overlays(machine: Machine, stock: Machine, folder: Path, end: float) -> list[Figure]:
    """A plot of each output that the newcomer shares with the stock unit, flows first."""
    shared: dict[object, str] = {}
    for name in sorted(machine.columns, key=lambda name: not machine.signals[name].mean):
        signal, (unit, _, key) = machine.signals[name], name.partition(".")
        if machine.units[unit].entry.replaces and name in stock.columns and stock.signals[name].unit == signal.unit:
            shared[unit, key.rpartition(".")[2]] = name  # of two ports' like members, the later
    names = list(shared.values())[:_MOST_OVERLAYS]
    figures = _lines(machine, names, "Swapped", folder, end)
    for figure, before in zip(figures, _lines(stock, names, "Stock", folder / STOCK, end), strict=True):
        before.traces[0]["line"] |= {"color": "#9ca3af"}
        figure.traces.insert(0, before.traces[0])
    return figures


def _lines(machine: Machine, names: list[str], label: str, folder: Path, end: float) -> list[Figure]:
    gatherers = []
    for name in names:
        signal = machine.signals[name]
        unit = signal.unit if signal.difference else _USUAL_UNITS.get(signal.unit, signal.unit)
        axis = Axis({label: Expression.of_name(name)}, unit, quantity_name(signal.unit))
        gatherers.append(LineFigure(Plot(name, "lines", axis), machine, end))
    for rows in chunks(folder / RESULT):
        for gatherer in gatherers:
            gatherer.add(rows[:, 0], Columns(machine, rows[:, 1:]))
    return [gatherer.figure() for gatherer in gatherers]
