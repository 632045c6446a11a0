"""The files that studies write: a table of points, and parameters for `run`."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..model.cache import atomically
from ..model.version import __version__
from .evaluation import Outcome

STUDY_VERSION = 1


def _cell(value: Any) -> Any:
    """A spreadsheet would take a text that begins with one of these for a formula."""
    return f"'{value}" if isinstance(value, str) and value[:1] in ("=", "+", "-", "@", "\t", "\r") else value


def write_rows(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with atomically(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, headings))
        writer.writerows(map(_cell, row) for row in rows)


def write_points(
    path: Path, names: Sequence[str], metrics: Sequence[str], points: Iterable[tuple[Mapping[str, Any], Outcome]]
) -> None:
    """A row for each point: its values, its metrics, and how its run went."""
    notes = ("status", "reason", "audit_error", "simulated_time")
    headings = [*names, *(f"{name} (metric)" if name in (*names, *notes) else name for name in metrics), *notes]
    rows = (
        [*map(values.get, names), *map(outcome.metrics.get, metrics), *(getattr(outcome, note) for note in notes)]
        for values, outcome in points
    )
    write_rows(path, headings, rows)


def write_summary(path: Path, content: Mapping[str, Any]) -> dict[str, Any]:
    summary = {"version": STUDY_VERSION, "thermofmu": __version__, **content}
    with atomically(path) as draft:
        draft.write_text(json.dumps(summary, indent=1, allow_nan=False) + "\n", encoding="utf-8")
    return summary
