"""Numbers and units as people read them."""

import math
import re
from contextlib import suppress

from ..model.errors import InputError
from ..model.quantities import base_exponents

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_UNIT = "\N{EN DASH}"
_TIME_UNITS = (("d", 86400.0, 4), ("h", 3600.0, 2), ("min", 60.0, 10), ("s", 1.0, 1), ("ms", 1e-3, 1))
_QUANTITIES = {
    "Pa": "Pressure", "K": "Temperature", "W": "Power", "kg": "Mass", "kg/s": "Mass flow", "J": "Energy",
    "J/kg": "Specific energy", "m": "Length", "m2": "Area", "m3": "Volume", "m3/s": "Volume flow", "m/s": "Speed",
    "kg/m3": "Density", "N": "Force", "mol": "Amount", "mol/s": "Molar flow", "s": "Time",
    "mol/m3": "Concentration",
}  # fmt: skip
# These share their dimension with another quantity, so only their spelling tells.
_BY_SPELLING = {
    "1": "Pure number", "bool": "State", "%": "Share", "N.m": "Torque", "rad": "Angle", "deg": "Angle",
    "rad/s": "Speed", "rpm": "Speed",
}  # fmt: skip


def unit_symbol(unit: str) -> str:
    """`degC` as °C and `m3` as m³. A pure number has none."""
    if unit in ("1", "bool"):
        return ""
    raised = re.sub(r"(?<=[A-Za-z])-?\d+", lambda power: power[0].translate(_SUPERSCRIPTS), unit)
    micro = re.sub(r"\bu(?=(mol|m|g|s)\b)", "µ", raised)
    return re.sub(r"deg(?=[CF]|$)", "°", micro).replace(".", "·")


def quantity_name(unit: str) -> str:
    """What is measured in this unit."""
    if unit in _BY_SPELLING:
        return _BY_SPELLING[unit]
    with suppress(InputError):  # another tool's FMU may have any unit
        for si, name in _QUANTITIES.items():
            if base_exponents(si) == base_exponents(unit):
                return name
    return "Value"


def axis_title(label: str, unit: str) -> str:
    """A pure number is marked with a dash, so that no axis seems to lack its unit."""
    return label if unit in ("bool", "") else f"{label} ({unit_symbol(unit) or _NO_UNIT})"


def time_unit(duration: float) -> tuple[str, float]:
    """The unit that suits a duration, and its length in seconds."""
    fitting = ((name, length) for name, length, least in _TIME_UNITS if duration >= least * length)
    return next(fitting, ("µs", 1e-6) if duration else ("s", 1.0))


def duration_text(seconds: float) -> str:
    name, length = time_unit(seconds)
    return f"{seconds / length:.4g} {name}"


def number_text(value: float, digits: int = 5) -> str:
    """A number with a true minus sign, and a power of ten only where it is very large or small."""
    rounded = (round(value) if 10**digits <= abs(value) < 1e7 else float(f"{value:.{digits}g}")) + 0.0
    text = f"{rounded:.12g}" if not rounded or 1e-3 <= abs(rounded) < 1e7 else f"{rounded:.{digits - 1}e}"
    mantissa, _, power = text.partition("e")
    if power:
        text = f"{float(mantissa):.12g}\N{MULTIPLICATION SIGN}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "\N{MINUS SIGN}")


def familiar(value: float, unit: str) -> str:
    """An SI value once more, in the unit that people say it in, if there is one."""
    if unit == "K" and value > 150:  # a smaller one may be a difference
        return f"{number_text(round(value - 273.15, 2))} °C"
    if unit == "Pa" and value >= 1e4:
        return f"{number_text(value / 1e5, 4)} bar"
    if unit == "rad/s":
        return f"{number_text(value * 30 / math.pi, 4)} rpm"
    return duration_text(value) if unit == "s" and value >= 600 else ""
