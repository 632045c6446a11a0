"""A unit's reference page, made from its declaration: as text for `describe`, and as HTML inside the FMU."""

from html import escape

from ..model import Unit
from ..model.variables import Variable
from .description import documentation_of, structure_of

Table = tuple[str, list[list[str]]]

_STYLE = (
    "body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:2rem auto;padding:0 1rem}pre{overflow:auto}"
    "table{border-collapse:collapse}td,th{text-align:left;padding:.15rem 1.2rem .15rem 0;border-bottom:1px solid #ddd}"
)


def _number(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.6g}" if isinstance(value, (int, float)) else str(value)


def _row(variable: Variable, given: bool) -> list[str]:
    name = variable.name if variable.size is None else f"{variable.name}[1..{variable.size}]"
    marks = {"tunable": variable.tunable, "optional": variable.optional, "step mean": variable.kind == "flow"}
    description = variable.description + "".join(f" ({mark})" for mark, applies in marks.items() if applies)
    if not given:
        return [name, variable.unit, description]
    bounds = (
        "" if variable.min is None and variable.max is None else f"{_number(variable.min)}..{_number(variable.max)}"
    )
    return [name, variable.unit, _number(variable.start), bounds, description]


def tables_of(unit: Unit) -> list[Table]:
    structure = structure_of(unit)
    choices = [
        [name, str(structure[name]), choice.description + _options(choice.options)]
        for name, choice in unit.choices.items()
    ]
    ports = [
        [name, type(port).__name__, "inlet" if port.direction > 0 else "outlet", port.description]
        for name, port in unit.ports.items()
    ]
    tables = [
        ("Fixed when built", [["name", "value", "description"], *choices]),
        ("Ports", [["name", "kind", "direction", "description"], *ports]),
    ]
    for title, kinds, given in (
        ("Parameters", ("parameter",), True),
        ("Inputs", ("input",), True),
        ("Outputs", ("output", "flow"), False),
        ("States, which are outputs too", ("state", "discrete"), False),
    ):
        head = ["name", "unit", *(("default", "range") if given else ()), "description"]
        tables.append((title, [head, *(_row(v, given) for v in unit.variables.values() if v.kind in kinds)]))
    return [table for table in tables if len(table[1]) > 1]


def _options(options: object) -> str:
    if isinstance(options, range):
        return f" ({options[0]} to {options[-1]})"
    return f" ({', '.join(map(str, options))})" if isinstance(options, (list, tuple)) and options else ""


def aligned(rows: list[list[str]]) -> str:
    """Rows as indented columns of text."""
    widths = [max(len(row[i]) for row in rows) for i in range(len(rows[0]))]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def text_page(name: str, unit: Unit) -> str:
    """The page for a terminal."""
    return "\n\n".join([f"{name}: {documentation_of(unit)}", *(f"{t}\n{aligned(rows)}" for t, rows in tables_of(unit))])


def html_page(name: str, unit: Unit) -> str:
    """The page as one HTML file."""
    parts = [f"<!doctype html><html lang=en><meta charset=utf-8><title>{escape(name)}</title><style>{_STYLE}</style>"]
    parts.append(f"<h1>{escape(name)}</h1><pre>{escape(documentation_of(unit))}</pre>")
    for title, (head, *rows) in tables_of(unit):
        parts.append(f"<h2>{title}</h2><table><tr>{''.join(f'<th>{cell}</th>' for cell in head)}</tr>")
        parts.extend(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
        parts.append("</table>")
    return "\n".join([*parts, "</html>\n"])
