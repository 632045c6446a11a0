"""Writes the reference page of each built-in unit from its declaration: `python docs/unit_pages.py`."""

import re
from itertools import groupby
from pathlib import Path

from thermofmu.export.description import documentation_of
from thermofmu.export.page import tables_of
from thermofmu.model.catalogue import DATA, summary, unit_files
from thermofmu.model.loading import load_unit, make_unit

FOLDER = Path(__file__).with_name("units")
_NOTE = "<!-- Written by `python docs/unit_pages.py`. Change the unit's file, not this page. -->"


def _escaped(text: str) -> str:
    """A unit's words as Markdown that shows them as they are. What it has put in backticks stays code."""
    parts = re.split(r"(`[^`]+`)", text)
    parts[::2] = [re.sub(r"[\\*<\[$~]|(?<!\w)_|^>", r"\\\g<0>", part, flags=re.MULTILINE) for part in parts[::2]]
    return "".join(parts)


def _prose(docstring: str) -> list[str]:
    """Indented lines are equations, and keep their layout. An underlined line is a heading."""
    paragraphs = []
    docstring = re.sub(r"(?m)^(.+)\n-{3,}\n+", r"## \1\n\n", docstring)
    for indented, group in groupby(docstring.split("\n\n"), lambda paragraph: paragraph.startswith("    ")):
        text = "\n\n".join(group)
        paragraphs.append(f"```text\n{re.sub('(?m)^    ', '', text)}\n```" if indented else _escaped(text))
    return paragraphs


def _table(head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _page(name: str, source: Path) -> str:
    unit, path = make_unit(load_unit(source), {}, source), source.relative_to(DATA).as_posix()
    first, _, rest = documentation_of(unit).partition("\n\n")
    links = f"[Source](../../{path}) | [Validation](../validation.md) | [All units](README.md)"
    parts = [f"# {name}", _NOTE, _escaped(first), links, *_prose(rest)]
    for title, (head, *rows) in tables_of(unit):
        cells = [[f"`{key}`", *map(_escaped, others)] for key, *others in rows]
        parts += [f"## {title}", _table([heading.capitalize() for heading in head], cells)]
    return "\n\n".join(parts) + "\n"


def _index() -> str:
    parts = [
        "# Units",
        _NOTE,
        "Each page gives a unit's equations, assumptions and variables, in SI units and for the default choices.\n"
        "Other choices may add or remove variables: `thermofmu describe UNIT --set CHOICE=VALUE` shows them.\n"
        "[Writing a unit](../writing-a-unit.md#declarations) explains the kinds of variable.",
    ]
    for field, sources in groupby(unit_files().values(), lambda source: source.parent.name):
        rows = [[f"[`{source.stem}`]({source.stem}.md)", _escaped(summary(source))] for source in sources]
        parts += [f"## {field.capitalize()}", _table(["Unit", "What it is"], rows)]
    return "\n\n".join(parts) + "\n"


def pages() -> dict[str, str]:
    """The text of each file that belongs in docs/units."""
    return {"README.md": _index()} | {f"{name}.md": _page(name, source) for name, source in unit_files().items()}


def main() -> None:
    wanted = pages()
    FOLDER.mkdir(exist_ok=True)
    for page in FOLDER.glob("*.md"):
        if page.name not in wanted:
            page.unlink()
    for name, text in wanted.items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
