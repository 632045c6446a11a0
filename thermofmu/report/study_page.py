"""The page of a study: its text, and plots drawn from its table."""

import csv
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np

from .figures import COLOURS, Figure, packed, plain, titled
from .files import REPORT
from .rendering import write_page
from .wording import time_unit

_MOST_DRAWN = 20_000  # rows
_PALE = [[0, "#4f9fcf"], [0.5, "#b5e0c0"], [1, "#fff3b0"]]  # so that dark labels can be read on all of it
Table = dict[str, list[str]]


def write_study_page(folder: Path, title: str, text: str, figures: Sequence[Figure]) -> None:
    write_page("study.html", folder / REPORT, title=title, text=text, figures=figures)


def _read(path: Path, rows: int) -> Table:
    """A long table is thinned by a stride that no regular grid is likely to share."""
    stride = next(
        n for n in range(-(-max(rows, 1) // _MOST_DRAWN), 10**9) if n == 1 or all(n % k for k in range(2, 12))
    )
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        headings, kept = next(reader), list(islice(reader, 0, None, stride))
    return {heading: [row[i] for row in kept] for i, heading in enumerate(headings)}


def _numbers(cells: Sequence[str]) -> np.ndarray:
    return np.array([cell or "nan" for cell in cells], float)


def _trace(x: np.ndarray, y: np.ndarray, name: str, colour: str, mode: str, **marker: Any) -> dict[str, Any]:
    style = {"mode": mode, "line": {"color": colour, "width": 1.6}, "marker": {"color": colour, "size": 6, **marker}}
    return {"type": "scatter", "x": packed(x), "y": packed(y), "name": plain(name), "showlegend": bool(name), **style}


def _abscissa(cells: list[str], name: str, unit: str | None) -> tuple[np.ndarray, dict[str, Any]]:
    if unit is not None:
        return _numbers(cells), titled(name, unit)
    places = {text: i for i, text in enumerate(dict.fromkeys(cells))}
    ticks = {"tickvals": list(places.values()), "ticktext": list(map(plain, places))}
    return np.array([places[cell] for cell in cells], float), titled(name, "", **ticks)


def sweep_figures(path: Path, summary: dict[str, Any]) -> Iterator[Figure]:
    """For each metric: a line over one parameter, contours over two, and otherwise points against each."""
    table = _read(path, summary["points"])
    varied = {name: unit for name, unit in summary["parameters"].items() if len(set(table[name])) > 1}
    varied = dict(sorted(varied.items(), key=lambda item: item[1] is None)) or dict(
        [*summary["parameters"].items()][:1]
    )
    axes = {name: _abscissa(table[name], name, unit) for name, unit in varied.items()}
    on_grid = summary["design"] == "grid" and len(varied) <= 2
    for metric, unit in summary["metrics"].items():
        values = _numbers(table.get(f"{metric} (metric)", table[metric]))
        if not np.isfinite(values).any():
            continue
        if on_grid and len(varied) == 2 and None not in varied.values():
            yield _contours(metric, unit, values, *axes.values())
            continue
        for name, (x, axis) in list(axes.items())[: 1 if on_grid else None]:
            groups = np.array(table[list(varied)[1]] if on_grid and len(varied) == 2 else [""] * len(x))
            mode = "lines+markers" if on_grid and varied[name] is not None else "markers"
            traces = []
            for group, colour in zip(dict.fromkeys(groups.tolist()), cycle(COLOURS)):
                rows = np.flatnonzero(groups == group)[np.argsort(x[groups == group])]
                traces.append(_trace(x[rows], values[rows], group, colour, mode))
            title = metric if on_grid else f"{metric} against {name}"
            yield Figure(title, traces, {"xaxis": axis, "yaxis": titled(metric, unit)})


def _contours(metric: str, unit: str, values: np.ndarray, *axes: tuple[np.ndarray, dict[str, Any]]) -> Figure:
    (xs, columns), (ys, rows) = (np.unique(points, return_inverse=True) for points, _ in axes)
    z = np.full((len(ys), len(xs)), np.nan)
    z[rows, columns] = values
    bar = {"title": titled(metric, unit)["title"] | {"side": "right"}, "thickness": 12}
    style = {"colorscale": _PALE, "colorbar": bar, "contours": {"showlabels": True, "labelfont": {"color": "#111"}}}
    traces = [
        {"type": "contour", "x": packed(xs), "y": packed(ys), "z": packed(z.ravel()), "showlegend": False, **style}
    ]
    if (missing := np.isnan(values)).any():
        traces.append(_trace(axes[0][0][missing], axes[1][0][missing], "No value", COLOURS[1], "markers", symbol="x"))
    return Figure(metric, traces, {"xaxis": axes[0][1], "yaxis": axes[1][1], "height": 380})


def optimum_figures(path: Path, summary: dict[str, Any]) -> Iterator[Figure]:
    table = _read(path, summary["runs"])
    limited = (name for name in summary["metrics"] if any(text.strip().startswith(name) for text in summary["limits"]))
    shown = {name: summary["metrics"][name] for name in (summary["objective"], *limited)} | summary["parameters"]
    for name, best in shown.items():
        values = _numbers(table[name] if name in summary["parameters"] else table.get(f"{name} (metric)", table[name]))
        runs = np.arange(1.0, len(values) + 1)
        traces = [
            _trace(runs, values, "Tried", COLOURS[0], "markers"),
            _trace(runs[[0, -1]], np.full(2, best["value"]), "Chosen", COLOURS[1], "lines"),
        ]
        yield Figure(name, traces, {"xaxis": titled("Run", "number"), "yaxis": titled(name, best["unit"])})


def fit_figures(path: Path, summary: dict[str, Any]) -> Iterator[Figure]:
    """For each quantity, the measurements with the model, and the residuals."""
    quantities = summary["quantities"]
    table = _read(
        path, sum(q[part]["count"] for q in quantities.values() for part in ("fitted", "predicted") if q[part])
    )
    for name, quantity in quantities.items():
        rows = np.array([cell.lstrip("'") == name for cell in table["quantity"]])
        x, measured, model, residual, fitted = (_numbers(table[key])[rows] for key in list(table)[1:])
        unit, seconds = time_unit(x.max(initial=0)) if quantity["over_time"] else ("number", 1.0)
        x, axis = x / seconds, titled("Time" if quantity["over_time"] else "Row of the file", unit)
        parts = [(fitted == 1, "", COLOURS[0]), (fitted == 0, ", not fitted", COLOURS[2])]
        size = 4 if len(x) > 60 else 8
        points = {
            word: [
                _trace(x[at], y[at], word + end, colour, "markers", size=size) for at, end, colour in parts if at.any()
            ]
            for word, y in (("Measured", measured), ("Model less measured", residual))
        }
        mode = "lines" if quantity["over_time"] else "markers"
        line = _trace(x, model, "Model", COLOURS[1], mode, symbol="circle-open", size=size + 5)
        yield Figure(name, [*points["Measured"], line], {"xaxis": axis, "yaxis": titled(name, quantity["unit"])})
        layout = {"xaxis": axis, "yaxis": titled("Residual", quantity["unit"], zeroline=True)}
        yield Figure(f"Residuals of {name}", points["Model less measured"], layout)
