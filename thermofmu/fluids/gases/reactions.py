"""Equilibrium constants at one temperature, in place of species data."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from .species import atoms, entries

#: The sulphur system of J. González Ludeña's report CALMOL-PH-41 (1984).
REPORT = """
T = 1350
1/4 S8 = 1/3 S6 : 2.368341797
1/3 S6 = S2 : 73.54406782
2 CO + SO2 = 2 CO2 + 1/2 S2 : 251.98
CO + 1/2 S2 = COS : 0.079549
2 H2O + 3/2 S2 = 2 H2S + SO2 : 0.027567
H2S = H2 + 1/2 S2 : 0.11806
2 COS = CS2 + CO2 : 0.112
"""


class Constants(NamedTuple):
    """A temperature, and each reaction's coefficients (positive for products) with ln K."""

    T: float
    reactions: list[tuple[dict[str, float], float]]

    @property
    def species(self) -> list[str]:
        return list(dict.fromkeys(name for coefficients, _ in self.reactions for name in coefficients))

    def potentials(self, names: list[str], free: int) -> list[float]:
        """Standard Gibbs energies over R T that give these constants, for species that can react in `free` ways."""
        nu = np.array([[coefficients.get(name, 0.0) for name in names] for coefficients, _ in self.reactions])
        ln_K = np.array([ln_K for _, ln_K in self.reactions])
        g, _, rank, _ = np.linalg.lstsq(nu, -ln_K, rcond=1e-10)
        if rank < free:
            raise InputError(
                f"constants: {' '.join(names)} can react in {free} independent ways, but only {rank} are given. Add "
                "reactions, or take out of `species` what does not occur."
            )
        if np.abs(nu @ g + ln_K).max() > 1e-3:
            raise InputError("constants: some reactions follow from the others, with another K. Remove them.")
        return g.tolist()


def _positive(text: str, entry: str) -> float:
    try:
        value = float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"constants: '{text.strip()}' in '{entry}' must be a positive number.")
    return value


def _reaction(entry: str) -> tuple[dict[str, float], float]:
    parts = re.fullmatch(r"([^=:]+)=([^=:]+):([^=:]+)", entry)
    if not parts:
        raise InputError(f"constants: '{entry}' must be a reaction and its K, like 'CO + 1/2 S2 = COS : 0.08'.")
    coefficients: dict[str, float] = {}
    for sign, side in ((-1, parts[1]), (1, parts[2])):
        for term in map(str.strip, side.split("+")):
            name = term.lstrip("0123456789./ \t")
            count = _positive(term.removesuffix(name).strip() or "1", entry)
            coefficients[name] = coefficients.get(name, 0.0) + sign * count
    for element in sorted({element for name in coefficients for element in atoms(name)}):
        if abs(sum(count * atoms(name)[element] for name, count in coefficients.items())) > 1e-9:
            raise InputError(f"constants: '{entry}' does not balance in {element}. Correct its coefficients.")
    return coefficients, math.log(_positive(parts[3], entry))


def read_constants(text: str) -> Constants:
    """`report`, or entries of which the first is `T = 1350` and the others are like `CO + 1/2 S2 = COS : 0.08`."""
    first, *others = entries(REPORT if text.strip() == "report" else text) or [""]
    temperature = re.fullmatch(r"T\s*=(.*?)K?", first)
    if not temperature or not others:
        raise InputError(
            f"constants: '{first}' is not nasa, report, or a list like 'T = 1350; CO + 1/2 S2 = COS : 0.08'."
        )
    return Constants(_positive(temperature[1], first), [_reaction(entry) for entry in others])
