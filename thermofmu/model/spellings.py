"""Units as other tools and people spell them, in model descriptions and in the headings of tables."""

import re
from contextlib import suppress

from .errors import InputError
from .quantities import parse_value

#: Add none lightly: a signal map may convert by hand a unit that is unknown today, and would then convert it twice.
SPELLINGS = {"-": "1", "°C": "degC", "℃": "degC", "°F": "degF", "bara": "bar", "RPM": "rpm", "rev/min": "rpm"}
#: A heading may have these as well, and all of them in any case. A dash there says that no unit is given.
_IN_HEADINGS = {written.lower(): unit for written, unit in SPELLINGS.items()} | {
    "-": "", "w/w": "1", "sec": "s", "secs": "s", "mins": "min", "hrs": "h", "watts": "W",
    "btu/h": "Btu/h", "btuh": "Btu/h", "kg/h": "kg/h", "lb/h": "lb/h", "lbm/h": "lb/h", "lbs/h": "lb/h",
}  # fmt: skip
_ANY_CASE = ("s", "ms", "min", "h", "d", "K", "W", "kW", "Pa", "kPa", "bar", "g", "kg", "g/s", "kg/s", "m", "mm")
_DEGREES = re.compile(r"(?:deg\.? ?|[°ºo˚ø] ?)?([cf])", re.IGNORECASE)
_HEADING = re.compile(r"(.*?)\s*(?:\[([^][]*)\]|\((.*)\)|\s/\s*(\S.*)|\sin\s+(\S.*))")


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit of `T [K]`, `T (K)`, `T / K` or `T in K`. The unit of a plain `T` is empty."""
    match = _HEADING.fullmatch(heading)
    return (match[1], "".join(match.groups("")[1:]).strip()) if match else (heading, "")


def usual_spelling(written: str) -> str:
    """A heading's unit, as far as it can be told without knowing what the column measures."""
    return _IN_HEADINGS.get(written.lower().replace("/hr", "/h"), written)


def spelling_for(written: str, unit: str) -> str | None:
    """A heading's unit as `parse_value` takes it for a variable in `unit`, or None if it cannot be converted."""
    usual = usual_spelling(written)
    if unit in (written, usual) or not usual:
        return ""
    candidates = [usual]  # as written first, since mW is not MW
    if degrees := _DEGREES.fullmatch(usual):
        candidates.append(f"deg{degrees[1].upper()}")
    candidates += [known for known in (unit, *_ANY_CASE) if known.lower() == usual.lower()]
    for candidate in candidates:
        with suppress(InputError):
            parse_value(f"1 {candidate}", unit)
            return candidate
    return None
