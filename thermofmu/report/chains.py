"""Plots of a quantity along a chain of units or an array: profiles, and a map over position and time."""

from typing import Any

import numpy as np

from ..master.assembly.machine import Machine
from ..master.assembly.rows import Columns
from .figures import COLOURS, Figure, in_unit, packed, plain, titled
from .plots import ChainPlot
from .wording import axis_title, duration_text, time_unit

_MAP_CELLS, _MAP_TIMES = 150_000, 600
_DECADES = 7  # that a logarithmic scale shows below the highest value
_DIVERGING = ("#a50f15", "#f08a5d", "#f7f7f7", "#6aa5d1", "#0b3c66")
_SHADES = ("#a8cbe6", "#6aa5d1", "#2f7fb8", "#0b3c66")


class _Moments:
    """Keeps the row nearest to each of some times."""

    def __init__(self, times: np.ndarray, width: int) -> None:
        self._wanted, self._times = times, np.full(len(times), np.inf)
        self._rows = np.full((len(times), width), np.nan)

    def add(self, time: np.ndarray, rows: np.ndarray) -> None:
        distances = np.abs(time[:, None] - self._wanted)
        better = distances.min(axis=0) <= np.abs(self._times - self._wanted)
        nearest = distances.argmin(axis=0)[better]
        self._times[better], self._rows[better] = time[nearest], rows[nearest]

    def found(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and their rows, each once."""
        times, first = np.unique(self._times, return_index=True)
        return times, self._rows[first]


class ChainFigure:
    """Gathers a profile or a map from the chunks of a result."""

    def __init__(self, plot: ChainPlot, machine: Machine, end: float) -> None:
        self._plot, self._machine, self._end = plot, machine, end
        self._points = [point for chain in plot.chains.values() for point in chain]
        if plot.kind == "map":
            times = np.linspace(0, end, min(max(_MAP_CELLS // len(self._points), 50), _MAP_TIMES))
        else:
            times = np.array(plot.at or (end * np.arange(1, 5) / 4 if len(plot.chains) == 1 else [end]))
        self._moments = _Moments(times, len(self._points))

    def add(self, time: np.ndarray, columns: Columns) -> None:
        values = [in_unit(self._machine, point, columns, self._plot.unit) for point in self._points]
        self._moments.add(time, np.column_stack([np.broadcast_to(value, time.shape) for value in values]))

    def figure(self) -> Figure:
        times, rows = self._moments.found()
        if self._plot.log:  # what lies far below the rest would take up the whole scale
            rows = np.where(rows > np.max(rows, initial=0, where=np.isfinite(rows)) / 10**_DECADES, rows, np.nan)
        figure = (self._map if self._plot.kind == "map" else self._profile)(times, rows)
        if self._plot.log and np.isnan(rows).any():
            figure.caption += f" Values more than {_DECADES} decades below the highest are left out."
        return figure

    def _positions(self, count: int) -> dict[str, str]:
        first, last = self._plot.span or (1, count)
        return packed(np.linspace(first, last, count))

    def _profile(self, times: np.ndarray, rows: np.ndarray) -> Figure:
        plot, several = self._plot, len(self._plot.chains) > 1
        traces: list[dict[str, Any]] = []
        ends = np.cumsum([len(chain) for chain in plot.chains.values()])
        for number, (name, profiles) in enumerate(zip(plot.chains, np.split(rows, ends[:-1], axis=1), strict=True)):
            for age, time, values in zip(range(len(times) - 1, -1, -1), times, profiles, strict=True):
                if several:
                    line = {"color": COLOURS[number % len(COLOURS)], "dash": ("solid", "dash", "dot")[age % 3]}
                else:
                    line = {"color": (_SHADES[::-1] if len(times) <= len(_SHADES) else COLOURS)[age % len(COLOURS)]}
                legend = [name] * several + [duration_text(time)] * (len(times) > 1 or not several)
                trace = {"name": plain(", ".join(legend)), "x": self._positions(len(values)), "y": packed(values)}
                traces.append(trace | {"mode": "lines" if len(values) > 40 else "lines+markers", "line": line})
        y_axis = titled(plot.label, plot.unit, type="log" if plot.log else "linear")
        layout = {"xaxis": titled(plot.x_label, plot.x_unit), "yaxis": y_axis, "height": 360, "hovermode": "x unified"}
        caption = f"At {duration_text(times[0])}." if several and len(times) == 1 else ""
        return Figure(plot.title, traces, layout, caption=caption)

    def _map(self, times: np.ndarray, rows: np.ndarray) -> Figure:
        plot, (unit, seconds) = self._plot, time_unit(self._end)
        title = ("log₁₀ " if plot.log else "") + axis_title(plot.label, plot.unit)
        trace: dict[str, Any] = {
            "type": "heatmap",
            "x": packed(times / seconds),
            "y": self._positions(rows.shape[1]),
            "z": packed((np.log10(rows) if plot.log else rows).T, coarse=True),
            "colorbar": {"title": {"text": plain(title), "side": "right"}, "thickness": 14, "outlinewidth": 0},
            "hovertemplate": "%{z:.4~g} at %{y:.4~g}, time %{x:.4~g}<extra></extra>",
            "colorscale": "Viridis",
        }
        if plot.centre is not None:
            trace["colorscale"] = [[i / 4, colour] for i, colour in enumerate(_DIVERGING)]
            trace["zmid"] = float(np.log10(plot.centre)) if plot.log else plot.centre
        x_axis = titled("Time", unit, range=[0, self._end / seconds or 1])
        layout = {"xaxis": x_axis, "yaxis": titled(plot.x_label, plot.x_unit), "height": 440, "showlegend": False}
        return Figure(plot.title, [trace], layout, against_time=True)
