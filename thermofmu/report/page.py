"""What goes into a run's report.html."""

from pathlib import Path
from typing import Any

from ..master.assembly.machine import Machine
from ..master.assembly.rows import Columns
from ..master.monitors.audit import CLOSED, leaking_unit
from .chains import ChainFigure
from .comparison import overlays
from .diagram import KINDS, Diagram
from .figures import Figure, LineFigure
from .files import REPORT, RESULT
from .folding import folded
from .log_ph import CycleFigure
from .plots import AnyPlot, ChainPlot, CyclePlot
from .rendering import write_page
from .series import chunks
from .text import change_text, pacing_note, unsettled_note
from .wording import time_unit


class Page:
    """Made before the run, so that a plot's unknown fluid is refused in time."""

    def __init__(self, machine: Machine, plots: list[AnyPlot]) -> None:
        self._machine, self._plots, self._charts = machine, plots, {}
        for plot in plots:
            if isinstance(plot, CyclePlot):
                from .chart import fluid_chart  # brings in the fluids

                with plot.fluid.blamed():
                    self._charts[plot.fluid.value] = fluid_chart(plot.fluid.value)

    def write(self, folder: Path, summary: dict[str, Any], stock: Machine | None = None) -> None:
        """Write the report on the run whose result.csv is in the folder. `stock` is the machine before a swap."""
        machine = self._machine
        boxes, joints = folded(list(machine.units), machine.wiring.joints, machine.scenario.families)
        write_page(
            "report.html",
            folder / REPORT,
            summary=summary,
            machine=machine,
            unsettled=unsettled_note(summary),
            pacing=summary["realtime"] and pacing_note(summary["realtime"]),
            closed=CLOSED,
            change_text=change_text,
            leaking_unit=leaking_unit,
            diagram=Diagram(list(boxes), joints),
            boxes=boxes,
            kinds=KINDS,
            figures=self._figures(folder / RESULT, summary),
            overlays=overlays(machine, stock, folder, summary["simulated_time"]) if stock else [],
            views=_views(summary),
        )

    def _figures(self, result: Path, summary: dict[str, Any]) -> list[Figure]:
        gatherers = [
            CycleFigure(plot, self._charts[plot.fluid.value], summary)
            if isinstance(plot, CyclePlot)
            else ChainFigure(plot, self._machine, summary["simulated_time"])
            if isinstance(plot, ChainPlot)
            else LineFigure(plot, self._machine, summary["simulated_time"], summary["cycles"])
            for plot in self._plots
        ]
        for rows in chunks(result):
            columns = Columns(self._machine, rows[:, 1:])
            for gatherer in gatherers:
                gatherer.add(rows[:, 0], columns)
        return [gatherer.figure() for gatherer in gatherers]


def _views(summary: dict[str, Any]) -> dict[str, list[float]]:
    """The stretches of the time axes that have a button."""
    end, cycles = summary["simulated_time"], summary["cycles"]
    seconds = time_unit(end)[1]
    views = {"Whole run": (0.0, end or seconds)}
    if cycles and cycles["used"]:
        rises = cycles["rises"]
        if cycles["used"] > 1:
            views["Cycles of the metrics"] = rises[-1 - cycles["used"]], rises[-1]
        margin = 0.03 * (rises[-1] - rises[-2])
        views["Last whole cycle"] = rises[-2] - margin, rises[-1] + margin
    return {name: [time / seconds for time in span] for name, span in views.items()}
