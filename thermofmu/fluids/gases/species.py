"""Ideal-gas species with their enthalpy of formation, for gases that react.

    cp = A + B T + C T^2 + D/T^2      J/(mol K)

The built-in values are least-squares fits, from 298.15 to 1800 K, to the polynomials of McBride, Gordon and Reno
(NASA TM-4513, 1993).
"""

import math
import re
from collections import Counter
from typing import NamedTuple

from ...model.errors import InputError, nearest
from ...model.maths import Real, log

T_STANDARD = 298.15

#: In g/mol.
ATOMIC_WEIGHTS = {
    "H": 1.008, "He": 4.002602, "B": 10.81, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998403, "Ne": 20.1797,
    "Na": 22.989769, "Si": 28.085, "P": 30.973762, "S": 32.06, "Cl": 35.45, "Ar": 39.95, "K": 39.0983, "Fe": 55.845,
    "Zn": 65.38, "As": 74.921595, "Se": 78.971, "Br": 79.904, "Kr": 83.798, "Sb": 121.76, "I": 126.90447,
    "Xe": 131.293, "Hg": 200.592, "Pb": 207.2,
}  # fmt: skip

_COLUMNS = "h298 s298 A B C D"
_BUILT_IN = {
    "N2": (0, 191.6087, 23.7227, 0.0113823, -2.70384e-06, 214369),
    "CO2": (-393507.8, 213.7863, 36.9164, 0.0243446, -6.54967e-06, -641573),
    "H2O": (-241824.6, 188.828, 25.7207, 0.0176943, -2.27745e-06, 274778),
    "SO2": (-296832.9, 248.2046, 41.8098, 0.0186353, -5.46497e-06, -711604),
    "S2": (128403.6, 228.3119, 34.3721, 0.00335547, -1.99447e-07, -262899),
    "S8": (100419.4, 430.3169, 179.399, 0.00366704, -1.08428e-06, -2161820),
    "CO": (-110529.4, 197.6563, 23.8505, 0.0120992, -3.05896e-06, 179759),
    "COS": (-138398.6, 231.5848, 44.0487, 0.0184306, -4.93821e-06, -731907),
    "H2S": (-20502.1, 205.7681, 23.8534, 0.0280502, -6.46481e-06, 236368),
    "H2": (0, 130.6803, 27.9663, 0.00117338, 1.11264e-06, 74718.2),
    "CS2": (116946, 237.9889, 49.5762, 0.014354, -4.03992e-06, -756153),
    "O2": (0, 205.1483, 27.0676, 0.0104642, -2.71232e-06, -85294),
    "SO3": (-395750.4, 256.7736, 57.29, 0.0283296, -8.57274e-06, -1419970),
    "S2O": (-56485.4, 267.0276, 49.6368, 0.00967562, -2.98468e-06, -787649),
    "SO": (5007.6, 221.9428, 31.4719, 0.0061671, -1.35393e-06, -310151),
    "SH": (139331.5, 195.6373, 25.8011, 0.00794269, -1.34727e-06, 433901),
}


class Species(NamedTuple):
    """Enthalpy of formation (J/mol) and entropy (J/(mol K)) at 298.15 K, and the coefficients of cp."""

    h298: float
    s298: float
    A: float
    B: float
    C: float
    D: float

    def mean_cp(self, T0: Real, T1: Real) -> Real:
        """The change of enthalpy over that of temperature, in a form that holds for T1 = T0 too."""
        return self.A + self.B * (T0 + T1) / 2 + self.C * (T0 * T0 + T0 * T1 + T1 * T1) / 3 + self.D / (T0 * T1)

    def cp(self, T: Real) -> Real:
        return self.A + (self.B + self.C * T) * T + self.D / (T * T)

    def h(self, T: Real) -> Real:
        return self.h298 + self.mean_cp(T_STANDARD, T) * (T - T_STANDARD)

    def s(self, T: Real) -> Real:
        T0 = T_STANDARD
        squares = (self.C + self.D / (T * T0) ** 2) * (T * T - T0 * T0) / 2
        return self.s298 + self.A * log(T / T0) + self.B * (T - T0) + squares


def atoms(name: str) -> Counter[str]:
    """The elements of a species, which is named by its formula. A suffix tells isomers apart: `C4H10_iso`."""
    formula = re.fullmatch(r"((?:[A-Z][a-z]?(?:[1-9][0-9]{0,2})?)+)(_[A-Za-z0-9]+)?", name)
    if not formula:
        raise InputError(f"'{name}' is not a formula. Write a species like CH4, C2H5OH or C4H10_iso.")
    found: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", formula[1]):
        if element not in ATOMIC_WEIGHTS:
            raise InputError(f"'{name}' has the unknown element '{element}'. Known are {', '.join(ATOMIC_WEIGHTS)}.")
        found[element] += int(count or 1)
    return found


def entries(text: str) -> list[str]:
    """The lines of a small table, which `;` may also separate, without blank ones and `#` comments."""
    lines = (line.partition("#")[0] for line in text.removeprefix("\ufeff").splitlines())
    return [entry.strip() for line in lines for entry in line.split(";") if entry.strip()]


def read_species(names: list[str], own: str = "") -> list[Species]:
    """The data of these species. Each entry of `own`, `NAME h298 s298 A B C D`, adds one or replaces a built-in one."""
    given: dict[str, Species] = {}
    for entry in entries(own):
        name, *fields = re.split(r"\s*,\s*|\s+", entry)
        try:
            species = Species(*map(float, fields))
        except (TypeError, ValueError):
            raise InputError(f"species_data: '{entry}' must be a formula and six numbers: {_COLUMNS}.") from None
        if not all(map(math.isfinite, species)) or min(species.cp(T_STANDARD), species.cp(1000.0)) < 20:
            raise InputError(f"species_data: '{entry}' has less than an atom's cp, or no finite one. Use J, mol and K.")
        if name in given:
            raise InputError(f"species_data: {name} is given twice. Remove one.")
        atoms(name)
        given[name] = species
    known = {name: Species(*values) for name, values in _BUILT_IN.items()} | given
    for name in names:
        if name not in known:
            raise InputError(f"There are no data for '{name}'. Give them in species_data. {nearest(name, known)}")
    return [known[name] for name in names]
