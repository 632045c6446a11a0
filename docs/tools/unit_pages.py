"""The reference page of each built-in unit, from its declaration."""

import re
from itertools import groupby
from pathlib import Path

from thermofmu.export.description import documentation_of
from thermofmu.export.page import tables_of
from thermofmu.model.catalogue import DATA, summary, unit_files
from thermofmu.model.loading import load_unit, make_unit

from .markup import escaped, note, page, table

_NOTE = note("the unit's file")


def _prose(docstring: str) -> list[str]:
    """Indented lines are equations, and keep their layout. An underlined line is a heading."""
    paragraphs = []
    docstring = re.sub(r"(?m)^(.+)\n-{3,}\n+", r"## \1\n\n", docstring)
    for indented, group in groupby(docstring.split("\n\n"), lambda paragraph: paragraph.startswith("    ")):
        text = "\n\n".join(group)
        paragraphs.append(f"```text\n{re.sub('(?m)^    ', '', text)}\n```" if indented else escaped(text))
    return paragraphs


def _unit_page(name: str, source: Path) -> str:
    unit, path = make_unit(load_unit(source), {}, source), source.relative_to(DATA).as_posix()
    first, _, rest = documentation_of(unit).partition("\n\n")
    links = f"[Source](../../{path}) | [Validation](../validation.md) | [All units](README.md)"
    parts = [f"# {name}", _NOTE, escaped(first), links, *_prose(rest)]
    for title, (head, *rows) in tables_of(unit):
        cells = [[f"`{key}`", *map(escaped, others)] for key, *others in rows]
        parts += [f"## {title}", table([heading.capitalize() for heading in head], cells)]
    return page(parts)


def _index() -> str:
    parts = [
        "# Units",
        _NOTE,
        "Each page gives a unit's equations, assumptions and variables, in SI units and for the default choices.\n"
        "Other choices may add or remove variables: `thermofmu describe UNIT --set CHOICE=VALUE` shows them.\n"
        "[Writing a unit](../writing-a-unit.md#declarations) explains the kinds of variable.",
    ]
    for field, sources in groupby(unit_files().values(), lambda source: source.parent.name):
        rows = [[f"[`{source.stem}`]({source.stem}.md)", escaped(summary(source))] for source in sources]
        parts += [f"## {field.replace('_', ' ').capitalize()}", table(["Unit", "What it is"], rows)]
    return page(parts)


def files() -> dict[str, str]:
    pages = {f"units/{name}.md": _unit_page(name, source) for name, source in unit_files().items()}
    return pages | {"units/README.md": _index()}
