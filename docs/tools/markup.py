"""The Markdown that the generated pages share."""

import re


def note(source: str) -> str:
    return f"<!-- Written by `python -m docs.tools`. Change {source}, not this page. -->"


def escaped(text: str) -> str:
    """Plain words as Markdown that shows them as they are. What stands in backticks stays code."""
    parts = re.split(r"(`[^`]+`)", text)
    parts[::2] = [re.sub(r"[\\*<\[$~]|(?<!\w)_|^>", r"\\\g<0>", part, flags=re.MULTILINE) for part in parts[::2]]
    return "".join(parts)


def table(head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def page(parts: list[str]) -> str:
    return "\n\n".join(parts) + "\n"
