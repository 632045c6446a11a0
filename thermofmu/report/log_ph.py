"""A cycle on its fluid's log p-h diagram, at two moments of the run."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..master.assembly.rows import Columns
from ..master.scenario.expressions import Expression
from .figures import COLOURS, Figure, packed, plain, titled
from .labels import CHARACTER, Room, along
from .plots import CyclePlot
from .wording import duration_text, number_text

_SHOWN = np.array([1e3, 1e5])  # kJ/kg and bar
_AREA = np.array([900.0, 480.0])  # about the pixels between the axes
_DIRECTIONS = ((1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1))


@dataclass
class _Moment:
    """The last running row up to the time `wanted`, or else the first after it."""

    name: str
    wanted: float
    time: float = math.nan
    points: np.ndarray | None = None


def _moments(cycles: dict[str, Any] | None, end: float) -> list[_Moment]:
    if not cycles or not (cycles["rises"] or cycles["falls"]):
        return [_Moment("End of the run", end), _Moment("Early in the run", 0.1 * end)]
    rises, falls = cycles["rises"], cycles["falls"] or [end]
    first, last = (max([0.0, *(rise for rise in rises if rise < fall)]) for fall in (falls[0], falls[-1]))
    return [
        _Moment("Late in the last on-period", last + 0.95 * (falls[-1] - last)),
        _Moment("Early in the first on-period", first + 0.1 * (falls[0] - first)),
    ]


class CycleFigure:
    """Gathers the points of a log p-h diagram from the chunks of a result."""

    def __init__(self, plot: CyclePlot, chart: dict[str, np.ndarray], summary: dict[str, Any]) -> None:
        self._plot, self._chart = plot, chart
        self._running = Expression(summary["cycles"]["signal"] if summary["cycles"] else "1")
        self._moments = _moments(summary["cycles"], summary["simulated_time"])

    def add(self, time: np.ndarray, columns: Columns) -> None:
        points = np.array(
            [[np.broadcast_to(e(columns), time.shape) for e in (h, p)] for p, h in self._plot.points.values()]
        )
        valid = np.isfinite(points).all(axis=(0, 1)) & (points[:, 1] > 0).all(axis=0)
        rows = np.flatnonzero(valid & (self._running(columns) > 0))
        for moment in self._moments:
            before = rows[time[rows] <= moment.wanted * (1 + 1e-12)]
            if len(before) or (len(rows) and moment.points is None):
                row = before[-1] if len(before) else rows[0]
                moment.time, moment.points = float(time[row]), points[:, :, row] / _SHOWN

    def figure(self) -> Figure:
        found = {f"{m.name}, at {duration_text(m.time)}": m.points for m in self._moments if m.points is not None}
        dome = self._chart["dome"] / _SHOWN
        low, high = _view(dome, list(found.values()))
        traces, notes = self._isotherms(low, high)
        traces.append(_curve(dome, "Saturation", {"color": "#374151", "width": 1.6}) | {"hoverinfo": "skip"})
        names = [plain(name) for name in self._plot.points]
        for number, (name, points) in reversed(list(enumerate(found.items()))):
            line = {"color": COLOURS[number], "width": 1.4 if number else 2.4, "dash": "dash" if number else "solid"}
            hover = {
                "text": [*names, names[0]],
                "hovertemplate": "%{text}<br>%{y:.4g} bar, %{x:.1f} kJ/kg<extra></extra>",
            }
            marks = {"mode": "lines+markers", "marker": {"size": 5 if number else 8}, "legendrank": number}
            traces.append(_curve(np.vstack([points, points[:1]]), name, line) | hover | marks)
        if found:
            notes += self._labels(list(found.values()), dome, low, high)
        ticks = [factor * 10.0**power for power in range(-5, 5) for factor in (1, 2, 5)]
        layout = {
            "xaxis": titled("Specific enthalpy", "kJ/kg", range=[low[0], high[0]], showgrid=False),
            "yaxis": titled("Pressure", "bar", type="log", range=[low[1], high[1]], tickvals=ticks),
            "annotations": notes,
            "height": 580,
        }
        caption = "The points are joined by straight lines." if found else "No running moment gives all the points."
        times = [duration_text(moment.time) for moment in self._moments if moment.points is not None]
        table = [["Point", *(f"{column} at {time}" for time in times for column in ("p (bar)", "h (kJ/kg)"))]]
        for i, name in enumerate(self._plot.points):
            table.append(
                [name, *(text for h, p in (at[i] for at in found.values()) for text in (f"{p:#.4g}", f"{h:.1f}"))]
            )
        return Figure(
            self._plot.title, traces, layout, False, f"{self._plot.fluid.value}. {caption}", table if found else []
        )

    def _isotherms(self, low: np.ndarray, high: np.ndarray) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Those that reach the lower edge of the view, where each has its label."""
        traces: list[dict[str, Any]] = []
        notes = []
        for celsius, curve in zip(self._chart["celsius"], self._chart["isotherms"] / _SHOWN, strict=True):
            h, log_p = _flat(curve[np.isfinite(curve[:, 0])])[::-1].T
            foot = float(np.interp(low[1], log_p, h))
            if foot < high[0] and curve[len(curve) // 2, 1] > 10 ** low[1]:
                style = {"hoverinfo": "skip", "legendgroup": "isotherms", "showlegend": not traces}
                traces.append(_curve(curve, "Isotherms", {"color": "#b6bec9", "width": 0.8}) | style)
                text = {
                    "text": f"{number_text(celsius)} °C",
                    "font": {"size": 10, "color": "#6b7280"},
                    "textangle": -90,
                }
                notes.append(
                    {"x": foot, "y": low[1], "xanchor": "right", "yanchor": "bottom", "showarrow": False} | text
                )
        return traces, notes

    def _labels(
        self, cycles: list[np.ndarray], dome: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> list[dict[str, Any]]:
        def pixels(curve: np.ndarray) -> list[tuple[float, float]]:
            return [(x, -y) for x, y in ((_flat(curve) - low) / (high - low) * _AREA).tolist()]

        curves = [dome, *(np.vstack([points, points[:1]]) for points in cycles)]
        room, notes = Room(point for curve in curves for point in along(pixels(curve))), []
        for name, (h, log_p), (x, y) in zip(self._plot.points, _flat(cycles[0]), pixels(cycles[0]), strict=True):
            width = 12 * CHARACTER * len(name) + 8
            centres = [(x + i * (width / 2 + gap), y + j * (10 + gap)) for gap in (10, 28) for i, j in _DIRECTIONS]
            at = room.place(centres, width, 20)
            arrow = {"ax": at[0] - x, "ay": at[1] - y, "arrowhead": 0, "arrowwidth": 0.8, "standoff": 4}
            colours = {"arrowcolor": COLOURS[0], "font": {"color": COLOURS[0], "size": 12}, "bgcolor": "#ffffffd0"}
            notes.append({"x": h, "y": log_p, "text": plain(name)} | arrow | colours)
        return notes


def _flat(curve: np.ndarray) -> np.ndarray:
    """Rows of (h, p) as (h, log p), in which the diagram is linear."""
    return np.column_stack([curve[:, 0], np.log10(curve[:, 1])])


def _view(dome: np.ndarray, cycles: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a view of the cycles and the dome above their lowest pressure."""
    floor = min((points[:, 1].min() for points in cycles), default=dome[:, 1].max() / 50) / 2.5
    seen = _flat(np.vstack([dome[dome[:, 1] >= floor], *cycles]))
    low, high = seen.min(axis=0), seen.max(axis=0)
    span = high[0] - low[0] or 100.0
    return np.array([low[0] - 0.06 * span, math.log10(floor)]), np.array([high[0] + 0.12 * span, high[1] + 0.12])


def _curve(rows: np.ndarray, name: str, line: dict[str, Any]) -> dict[str, Any]:
    return {"x": packed(rows[:, 0]), "y": packed(rows[:, 1]), "name": name, "mode": "lines", "line": line}
