"""A mixture of ideal gases, known by the amount of each species in mol or mol/s."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...model.errors import InputError
from ...model.maths import Real, log, maximum
from ..constants import GAS_CONSTANT
from .ideal_gas import P_STANDARD
from .reactions import read_constants
from .species import ATOMIC_WEIGHTS, atoms, read_species

Amounts = Sequence[Real]
# Below this mole fraction, x ln x and a share of x are continued linearly, to keep their slopes finite.
_TRACE = 1e-8


def dot(weights: Iterable[Real], values: Iterable[Real]) -> Real:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


class Mixture:
    """The species that a gas may hold.

    With `constants` other than "nasa", their species are added to the list, and the mixture has no thermal data.
    """

    def __init__(self, species: str, species_data: str = "", constants: str = "nasa") -> None:
        names = species.replace(",", " ").split()
        self.constants = None if constants == "nasa" else read_constants(constants)
        self.names = list(dict.fromkeys(names + (self.constants.species if self.constants else [])))
        if not self.names:
            raise InputError("`species` is empty. List the formulas, like 'N2 O2 SO2 SO3'.")
        formulas = [atoms(name) for name in self.names]
        #: For each element, its atoms in each species.
        self.atoms = {
            element: [formula[element] for formula in formulas] for formula in formulas for element in formula
        }
        self.molar_masses = [sum(ATOMIC_WEIGHTS[e] * count for e, count in f.items()) / 1000 for f in formulas]
        self.species = [] if self.constants else read_species(self.names, species_data)
        free = len(self.names) - int(np.linalg.matrix_rank(list(self.atoms.values())))
        self._potentials = self.constants.potentials(self.names, free) if self.constants else []

    def __str__(self) -> str:
        return " ".join(self.names)

    def elements(self, n: Amounts) -> dict[str, Real]:
        return {element: dot(counts, n) for element, counts in self.atoms.items()}

    def mass(self, n: Amounts) -> Real:
        return dot(self.molar_masses, n)

    def enthalpy(self, n: Amounts, T: Real) -> Real:
        """It includes that of formation."""
        return dot(n, (species.h(T) for species in self.species))

    def energy(self, n: Amounts, T: Real) -> Real:
        return self.enthalpy(n, T) - sum(n) * GAS_CONSTANT * T

    def heat_capacity(self, n: Amounts, T0: Real, T1: Real) -> Real:
        """At constant pressure and composition, as the mean between two temperatures that may be equal."""
        return dot(n, (species.mean_cp(T0, T1) for species in self.species))

    def entropy(self, n: Amounts, T: Real, p: Real) -> Real:
        mixing = (GAS_CONSTANT * log(maximum(amount / sum(n), _TRACE) * p / P_STANDARD) for amount in n)
        return dot(n, (species.s(T) - term for species, term in zip(self.species, mixing, strict=True)))

    def potentials(self, T: Real) -> list[Real]:
        """Each species' standard Gibbs energy over R T."""
        return self._potentials or [(species.h(T) / T - species.s(T)) / GAS_CONSTANT for species in self.species]

    def elemental_sulphur(self, n: Amounts) -> Real:
        """The share of the sulphur that is bound to no other element. It fades out with the last trace of sulphur."""
        counts = self.atoms["S"]
        alone = [count * (len(atoms(name)) == 1) for count, name in zip(counts, self.names, strict=True)]
        return dot(alone, n) / maximum(dot(counts, n), _TRACE * sum(n))
