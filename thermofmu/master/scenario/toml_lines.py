"""Finds the line of each key and list element in valid TOML, which tomllib does not tell."""

import re
import tomllib
from collections import deque
from collections.abc import Iterator

Address = tuple[str | int, ...]

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''  # basic strings
    r"""|'''.*?'{3,5}|'[^']*'"""  # literal strings
    r"""|\#[^\n]*|[][{},=\n]|[^][{},=\s#"']+""",
    re.DOTALL,
)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for token in _TOKEN.findall(text + "\n"):
        if not token.startswith("#"):
            yield token, line
        line += token.count("\n")


def lines_of(text: str) -> dict[Address, int]:
    """The line on which each address first appears. The elements of a [[list of tables]] are not told apart."""
    tokens, lines = deque(_tokens(text)), dict[Address, int]()

    def up_to(*ends: str) -> str:
        taken = []
        while tokens[0][0] not in ends:
            taken.append(tokens.popleft()[0])
        return "".join(taken)

    def key(address: Address, end: str) -> Address:
        line, nested = tokens[0][1], tomllib.loads(f"{up_to(end).lstrip('[')} = 0")
        tokens.popleft()
        while nested:
            [(name, nested)] = nested.items()
            address = (*address, name)
            lines.setdefault(address, line)
        return address

    def value(address: Address) -> None:
        lines.setdefault(address, tokens[0][1])
        if tokens[0][0] not in ("[", "{"):
            up_to(",", "]", "}", "\n")
            return
        is_list, count = tokens.popleft()[0] == "[", 0
        while tokens[0][0] not in ("]", "}"):
            if tokens[0][0] in (",", "\n"):
                tokens.popleft()
            else:
                value((*address, count) if is_list else key(address, "="))
                count += 1
        tokens.popleft()

    table: Address = ()
    while tokens:
        if tokens[0][0] in ("\n", "]"):
            tokens.popleft()
        elif tokens[0][0] == "[":
            table = key((), "]")
        else:
            value(key(table, "="))
    return lines
