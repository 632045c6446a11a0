"""Fills a page's template, and writes it as one file that needs no network."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..model.cache import atomically
from .wording import duration_text, familiar, number_text, unit_symbol


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number_text, symbol=unit_symbol, duration=duration_text, familiar=familiar)
    return environment


def write_page(template: str, path: Path, **values: Any) -> None:
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    page = templates().get_template(template).stream(plotly=plotly, **values)
    with atomically(path) as draft:
        page.dump(str(draft), encoding="utf-8", errors="replace")
