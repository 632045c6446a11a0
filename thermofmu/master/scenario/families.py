"""Units that a scenario repeats: `[units.section]` with `count = 19` gives section_1 to section_19.

In a text, `{i}` is a member's number and `{n}` the count. The braces may hold arithmetic, like `{i + 1}`.
"""

import re
from collections.abc import Sequence

from ...model.errors import InputError
from .expressions import Expression
from .grammar import GATHERING

_BRACES = re.compile(r"\{([^{}]*)\}")
_MEMBER = re.compile(r"(?<![\w.])(\w+)_\{([^{}]*)\}")
_GATHERING = re.compile(rf"(?<![\w.])(?:{'|'.join(GATHERING)}) *\(")


def _number(text: str, i: int | None, n: int | None) -> int:
    expression, known = Expression(text), {name: value for name, value in (("i", i), ("n", n)) if value is not None}
    for name in sorted(expression.names - known.keys()):
        if name not in ("i", "n"):
            raise InputError(f"'{name}' cannot stand in braces. Use i, n and whole numbers, like {{i + 1}}.")
        if n is None:
            raise InputError(f"{{{text}}} belongs to no unit with a `count`. Name one, like section_{{{text}}}.")
        raise InputError(f"{{{text}}} stands for many units here. Name one, or use {', '.join(GATHERING)} around it.")
    value = float(expression(known))
    if not value.is_integer():
        raise InputError(f"{{{text}}} gives {value:g}. It must be a whole number.")
    return int(value)


def _uses_i(text: str) -> bool:
    return any("i" in Expression(inside).names for inside in _BRACES.findall(text))


class Families(dict[str, int]):
    """The count of each repeated unit."""

    def members(self, family: str) -> list[str]:
        return [f"{family}_{i}" for i in range(1, self[family] + 1)]

    def _named(self, text: str) -> list[tuple[str, str]]:
        """Each family that the text names, with what stands in its braces."""
        return [(family, inside) for family, inside in _MEMBER.findall(text) if family in self]

    def filled(self, text: str, i: int | None = None, n: int | None = None, *, formula: bool = False) -> str:
        """The text with its braces worked out. Directly after a family's name, n is that family's count."""

        def member(match: re.Match[str]) -> str:
            return f"{match[1]}_{_number(match[2], i, self[match[1]])}" if match[1] in self else match[0]

        def number(match: re.Match[str]) -> str:
            neighbours = match.string[: match.start()][-1:] + match.string[match.end() :][:1]
            # In brackets, `{i} * 2` is not taken for a number with a unit.
            return ("({})" if formula and not re.search(r"\w", neighbours) else "{}").format(_number(match[1], i, n))

        return _BRACES.sub(number, _MEMBER.sub(member, self._gathered(text) if formula else text))

    def repeated(self, texts: Sequence[str], *, formula: bool = False) -> list[list[str]]:
        """The texts for each i at which all members that they name exist. Without an i, they come once."""
        texts = [self._gathered(text) if formula else text for text in texts]
        named = self._named(" ".join(texts))
        n = max((self[family] for family, _ in named), default=None)
        if n is None or not any(map(_uses_i, texts)):
            return [[self.filled(text, None, n, formula=formula) for text in texts]]
        numbers = [
            i
            for i in range(1, n + 1)
            if all(1 <= _number(inside, i, self[family]) <= self[family] for family, inside in named)
        ]
        if n > 1 and not numbers:
            raise InputError(f"for no i from 1 to {n} do all the units in {' and '.join(texts)} exist.")
        return [[self.filled(text, i, n, formula=formula) for text in texts] for i in numbers]

    def _gathered(self, text: str) -> str:
        """`sum(a_{i}.x)` written out as `sum(a_1.x, a_2.x, ...)`. Each argument is repeated on its own."""
        if "{" not in text or not (call := _GATHERING.search(text)):
            return text
        arguments, begin, depth = [], call.end(), 0
        for end in range(call.end(), len(text)):
            if not depth and text[end] in ",)":
                argument, begin = text[begin:end], end + 1
                repeats = self.repeated([argument], formula=True) if self._named(argument) else [[argument]]
                arguments += [one for (one,) in repeats]
                if text[end] == ")":
                    return f"{text[: call.end()]}{','.join(arguments)}){self._gathered(text[begin:])}"
            depth += (text[end] == "(") - (text[end] == ")")
        return text
