"""Plots as the data and layout that plotly.js draws."""

import base64
import html
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..master.assembly.machine import Machine
from ..master.assembly.rows import Columns
from ..master.scenario.expressions import Expression
from ..model.quantities import from_si
from .plots import Axis, Plot
from .series import BUCKETS, Thinned
from .wording import axis_title, duration_text, time_unit

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b0589a", "#e69f00", "#56b4e9", "#4b5563", "#8c6d31")
_DASHES = ("solid", "dash", "dot")


@dataclass
class Figure:
    """One plot of the page. `table` has a row of headings first."""

    title: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any]
    against_time: bool = False
    caption: str = ""
    table: list[list[str]] = field(default_factory=list)


def plain(text: str) -> str:
    """Text that plotly.js shows as it is, though it reads some HTML in its labels."""
    return html.escape(text, quote=False)


def packed(values: np.ndarray, coarse: bool = False) -> dict[str, str]:
    """An array for the page's script, in single precision unless that would show. A gap is NaN."""
    finite = np.isfinite(values)
    shown = values[finite] if finite.any() else np.zeros(1)
    dtype = "f4" if np.abs(shown).max() <= min(100 * np.ptp(shown), 1e30) and np.ptp(shown) > 1e-30 else "f8"
    dtype = "f4" if coarse and 1e-30 < np.abs(shown).max() < 1e30 else dtype  # a colour needs no more
    raw = np.where(finite, values, np.nan).astype(f"<{dtype}").tobytes()
    return {"dtype": dtype, "bdata": base64.b64encode(raw).decode()}


def titled(label: str, unit: str, **more: Any) -> dict[str, Any]:
    """The layout of an axis."""
    return {"title": {"text": plain(axis_title(label, unit)), "standoff": 10}, **more}


def in_unit(machine: Machine, expression: Expression, columns: Columns, unit: str) -> Any:
    """An expression's values as they are shown."""
    as_it_is = machine.unit_of(expression) == unit  # in another tool's FMU, that may not be SI
    return expression(columns) if as_it_is else from_si(expression(columns), unit)


def _abscissa(axis: Axis, values: np.ndarray) -> dict[str, Any]:
    """A loop keeps clear of the frame, where it would hide behind the axis. An angle has ticks at the dead centres."""
    layout, finite = titled(axis.label, axis.unit), values[np.isfinite(values)]
    if span := float(np.ptp(finite)) if finite.size else 0.0:
        layout["range"] = [float(finite.min()) - 0.02 * span, float(finite.max()) + 0.02 * span]
    if axis.unit == "deg" and 180 < span < 1500:
        layout["dtick"] = 45 if span < 400 else 90
    return layout


class LineFigure:
    """Gathers a plot of lines from the chunks of a result."""

    def __init__(self, plot: Plot, machine: Machine, end: float, cycles: dict[str, Any] | None = None) -> None:
        self._plot, self._machine, self._end = plot, machine, end
        self._cycle = cycles["rises"][-2:] if plot.last_cycle and cycles and cycles["used"] else None
        begin, end = self._cycle or (max(end - (plot.last or end), 0.0), end)
        # Stacked lines must share their times, so each keeps the others' rows too.
        names = list(plot.y.lines)
        self._groups = [names] if plot.kind == "stacked" else [[name] for name in names]
        buckets = min(BUCKETS, max(5 * BUCKETS // len(names), 300))
        self._thinned = [Thinned(begin, end, buckets) for _ in self._groups]

    def add(self, time: np.ndarray, columns: Columns) -> None:
        def shown(axis: Axis, line: Expression) -> np.ndarray:
            return np.broadcast_to(in_unit(self._machine, line, columns, axis.unit), time.shape)

        x, y = self._plot.x, self._plot.y
        across = [shown(x, x.lines["x"])] if x else []
        for group, thinned in zip(self._groups, self._thinned, strict=True):
            rows = np.column_stack([time, *across, *(shown(y, y.lines[name]) for name in group)])
            if self._cycle:  # without its ends, where a wrapped angle may be on either side of its jump
                rows = rows[np.abs(time - np.mean(self._cycle)) < (0.5 - 1e-6) * np.ptp(self._cycle)]
            thinned.add(rows)

    def figure(self) -> Figure:
        plot, (unit, seconds) = self._plot, time_unit(self._end)
        traces: list[dict[str, Any]] = []
        for group, thinned in zip(self._groups, self._thinned, strict=True):
            rows = thinned.rows
            x = packed(rows[:, 1] if plot.x else rows[:, 0] / seconds)
            for name, values in zip(group, rows[:, -len(group) :].T, strict=True):
                mode = "lines" if len(rows) > 1 else "markers"
                trace = {"name": plain(name), "x": x, "y": packed(values), "mode": mode}
                traces.append(trace | self._style(len(traces), plot.y.lines[name]))
        y_axis = titled(plot.y.label, plot.y.unit)
        if plot.y.unit == "bool":
            y_axis |= {"tickvals": [0, 1], "ticktext": ["false", "true"]}
        if plot.x:
            across = np.concatenate([thinned.rows[:, 1] for thinned in self._thinned])
            layout = {"xaxis": _abscissa(plot.x, across), "yaxis": y_axis, "height": 460}
            caption = f"The last {duration_text(min(plot.last, self._end))} of the run." if plot.last else ""
            caption = "The last whole cycle." if self._cycle else caption
            return Figure(plot.title, traces, layout, caption=caption)
        layout = {"xaxis": titled("Time", unit, range=[0, self._end / seconds or 1]), "yaxis": y_axis}
        return Figure(plot.title, traces, layout | {"hovermode": "x unified"}, against_time=True)

    def _style(self, number: int, expression: Expression) -> dict[str, Any]:
        turn, colour = number // len(COLOURS), COLOURS[number % len(COLOURS)]
        if self._plot.kind == "stacked":
            return {"stackgroup": "all", "fillcolor": f"{colour}b0", "line": {"color": colour, "width": 0.6}}
        signal = self._machine.signals.get(expression.name or "")
        # A discrete signal has had its value since the row before.
        shape = "vh" if signal and signal.discrete and not self._plot.x else "linear"
        return {"line": {"color": colour, "width": 1.6, "dash": _DASHES[turn % len(_DASHES)], "shape": shape}}
