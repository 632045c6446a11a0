"""Physical units, written as Modelica writes them (`m3`, `J/(kg.K)`) and understood through Pint."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from .errors import InputError

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+)\s*((?:[^\W\d]|[°%]|1?/\s*[a-z]).*?)?\s*")
_FMI_BASES = {
    "[mass]": "kg", "[length]": "m", "[time]": "s", "[current]": "A",
    "[temperature]": "K", "[substance]": "mol", "[luminosity]": "cd",
}  # fmt: skip


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _parse(unit: str) -> Any:
    text = re.sub(r"(?<=[A-Za-z])(-?\d+)", r"**\1", unit).replace(".", "*")
    try:
        if re.search(r"\*\*|\^", re.sub(r"(?<=[^\W\d]|\))\s*(\*\*|\^)\s*-?\d(?!\d)", "", text)):
            raise ValueError  # Pint would work out a tower such as 9**9**9
        return _registry().parse_units("1" + text if text.startswith("/") else text)
    except Exception:  # Pint's parser raises many kinds
        raise InputError(f"'{unit}' is not a unit. Write it like K, degC, bar, g, m3, kg/s or J/(kg.K).") from None


def _kept(question: Callable[[str], Any]) -> Callable[[str], Any]:
    """Keeps Pint's answer about a unit in the cache. Starting Pint would double the wait for a run's first step."""

    @cache
    def answer(unit: str) -> Any:
        from .cache import remembered

        return remembered(
            "units", (question.__name__, ascii(unit)), "model/quantities.py", "Pint", lambda: question(unit)
        )

    return answer


@_kept
def _scale(unit: str) -> list[float]:
    zero, one = (_registry().Quantity(x, _parse(unit)).to_base_units().magnitude for x in (0.0, 1.0))
    return [round(one - zero, 12) if zero else one, zero]


@_kept
def _dimensions(unit: str) -> dict[str, float]:
    return dict(_parse(unit).dimensionality)


@_kept
def is_angular(unit: str) -> bool:
    """Whether it has an angle in it, as rpm has and 1/min has not."""
    return "radian" in str(_registry().Quantity(1.0, _parse(unit)).to_root_units().units)


@cache
def to_si(unit: str) -> tuple[float, float]:
    """The factor and offset that turn a number in this unit into SI."""
    factor, offset = (1.0, 0.0) if unit in ("1", "", "bool") else _scale(unit)
    return factor, offset


def from_si(value: Any, unit: str) -> Any:
    """An SI number or array expressed in `unit`."""
    factor, offset = to_si(unit)
    return (value - offset) / factor


def base_exponents(unit: str) -> dict[str, int]:
    """The powers of the SI base units in `unit`."""
    return {_FMI_BASES[name]: int(power) for name, power in _dimensions(unit).items()}


def looks_like_quantity(text: str) -> bool:
    """Whether the text is a number, with or without a unit after it."""
    return _QUANTITY.fullmatch(text) is not None


def parse_value(given: object, unit: str, difference: bool = False) -> float:
    """The SI value of a number (taken as SI) or of text such as `32degC`, for a variable measured in `unit`."""
    if unit == "bool":
        words = {"true": 1.0, "on": 1.0, "1": 1.0, "1.0": 1.0, "false": 0.0, "off": 0.0, "0": 0.0, "0.0": 0.0}
        if str(given).strip().lower() not in words:
            raise InputError(f"'{given}' is neither true nor false.")
        return words[str(given).strip().lower()]
    match = _QUANTITY.fullmatch(str(given).replace("\N{MINUS SIGN}", "-"))
    if match is None or not math.isfinite(float(match[1])):
        hint = "Use a decimal point, not a comma." if re.search(r"\d,\d", str(given)) else "Write it like 0.5 or 55g."
        raise InputError(f"'{given}' is not a number. {hint}")
    number, written = float(match[1]), match[2]
    if written is None or written == unit:
        return number
    if _dimensions(written) != _dimensions(unit):
        hint = " For degrees Celsius write degC." if unit == "K" else ""
        raise InputError(f"'{given}' cannot be converted to {unit if unit != '1' else 'a pure number'}.{hint}")
    factor, offset = to_si(written)
    if base_exponents(unit) == {"s": -1}:  # to Pint an angle is a pure number, but 1/s and Hz count whole turns
        factor *= math.tau ** (is_angular(unit) - is_angular(written))
    # Rounded, or -20degC would lie a hair below a bound of 253.15 K.
    return float(f"{number * factor + (0.0 if difference else offset):.14g}")


def in_own_unit(given: object, unit: str, difference: bool = False) -> float:
    """A value in `unit`, which need not be SI. A bare number is in that unit already."""
    value, match = parse_value(given, unit, difference), _QUANTITY.fullmatch(str(given).replace("\N{MINUS SIGN}", "-"))
    if unit == "bool" or (match and match[2] in (None, unit)):
        return value
    factor, offset = to_si(unit)
    return (value - (0.0 if difference else offset)) / factor


def check_bounds(name: str, value: float, unit: str, low: float | None, high: float | None) -> None:
    """Refuse a value outside its declared range."""
    if math.isfinite(value) and (low is None or value >= low) and (high is None or value <= high):
        return
    shown = "" if unit in ("1", "") else f" {unit}"
    limits = [
        f"{words} {limit:g}{shown}" for words, limit in (("at least", low), ("at most", high)) if limit is not None
    ]
    raise InputError(f"{name} = {value:g}{shown} is out of range: it must be {' and '.join(limits) or 'finite'}.")
