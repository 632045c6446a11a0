"""Chemical equilibrium of an ideal gas by element potentials, with no starting guess.

With g_j the standard Gibbs energy over R T and a_jk the atoms of element k in species j, the equilibrium has

    g_j + ln(p_j/p0) = SUM_k a_jk pi_k,      SUM_j a_jk n_j = b_k

Newton's method moves ln n_j, so amounts stay positive and traces keep their relative accuracy. The species are
eliminated, which leaves one equation for each element, one for the temperature if the energy is given, and one for the
total amount if the pressure is. The damping follows Gordon and McBride (NASA RP-1311, 1994).
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from ...fluids.constants import GAS_CONSTANT
from ...fluids.gases.ideal_gas import P_STANDARD
from ...fluids.gases.mixture import Amounts, Mixture, dot
from ...model.checks import is_symbolic, unchecked
from ...model.maths import Real, absolute, both, clamp, exp, log, maximum, minimum, require, where
from ...model.roots import iterate
from ...model.symbols import frozen

#: The search keeps between these temperatures.
COLDEST, HOTTEST = 150.0, 6000.0
_ABSENT = 1e-40  # mol of an element per mol of gas, below which its species are taken as absent
# A feed such as pure CO2, with CO in the list but no O2, has its solution at infinite potentials. This share of every
# species is added to the feed to keep them finite.
_SEED = 1e-13
_ROUNDING = 2e-15
_TRACE = -9.2  # ln of the share of its possible amount, up to which a species may rise in one step
_LARGEST_RISE, _LARGEST_SHIFT = 2.0, 0.3  # in ln n of any other; in ln T and in ln of the total amount


class Equilibrium(NamedTuple):
    """The amounts per mole of feed, and the temperature."""

    n: list[Real]
    T: Real


class _Column(NamedTuple):
    """An unknown: how each ln n_j moves with it, what its equation lacks, and its own term in that equation."""

    weights: Sequence[Real]
    lacking: Real
    diagonal: Real = 0.0
    positive: bool = True


def _newton(n: Amounts, misfits: Sequence[Real], columns: Sequence[_Column]) -> tuple[list[Real], list[Real]]:
    """The change of each unknown, and of each ln n_j. The system is symmetric and needs no pivoting in this order."""
    size = len(columns)
    weighted = [
        [(j, w * n[j]) for j, w in enumerate(c.weights) if not (isinstance(w, int) and w == 0)] for c in columns
    ]
    rows = [[sum(wn * c.weights[j] for j, wn in row) for c in columns[: i + 1]] for i, row in enumerate(weighted)]
    x = [c.lacking + sum(wn * misfits[j] for j, wn in row) for c, row in zip(columns, weighted, strict=True)]
    # Balances may follow from one another, as in pure water. A little more on the diagonal keeps such a system regular.
    least = [_ROUNDING * row[-1] + 1e-200 for row in rows]
    for k, column in enumerate(columns):
        pivot = rows[k][k] + column.diagonal
        rows[k][k] = pivot = maximum(pivot, 0.0) + least[k] if column.positive else pivot
        for i in range(k + 1, size):
            factor = rows[i][k] / pivot
            x[i] = x[i] - factor * x[k]
            for j in range(k + 1, i + 1):
                rows[i][j] = rows[i][j] - factor * rows[j][k]
    for k in reversed(range(size)):
        x[k] = (x[k] - sum(rows[i][k] * x[i] for i in range(k + 1, size))) / rows[k][k]
    return x, [sum(c.weights[j] * dx for c, dx in zip(columns, x, strict=True)) - r for j, r in enumerate(misfits)]


def _lacking(wanted: Real, held: Real) -> Real:
    """The difference, without what is only rounding: traces would never come to rest on it. Its slope is kept."""
    lacking = wanted - held
    noise = frozen(lacking) if is_symbolic(lacking) else lacking
    return lacking - where(absolute(lacking) < _ROUNDING * wanted, noise, 0.0)


def _total_amount(n: Amounts) -> _Column:
    return _Column([1] * len(n), 0.0, -sum(n), positive=False)


class _Search:
    """The iterate is ln of each species' share of its possible amount, then the potentials, then ln T."""

    def __init__(self, gas: Mixture, x: Amounts, p: Real, v: Real, energy: Real) -> None:
        self.gas, self.p, self.v, self.energy = gas, p, v, energy
        fed = gas.elements(x)
        self.possible = [
            reduce(minimum, (fed[element] / counts[j] for element, counts in gas.atoms.items() if counts[j]))
            for j in range(len(x))
        ]
        self.most = [maximum(amount, _ABSENT) for amount in self.possible]
        self.b = gas.elements([amount + _SEED * most + _ABSENT for amount, most in zip(x, self.most, strict=True)])

    def amounts(self, z: Sequence[Real]) -> list[Real]:
        return [most * exp(y) for most, y in zip(self.most, z, strict=False)]

    def direction(self, z: Sequence[Real]) -> tuple[list[Real], Real]:
        """Newton's step, and the larger of its changes in ln T and in ln of the total amount."""
        gas, count, n, T = self.gas, len(self.most), self.amounts(z), exp(z[-1])
        RT, potentials = GAS_CONSTANT * T, z[count:-1]
        ln_p = log((RT / self.v if self.p is None else self.p / sum(n)) / P_STANDARD)
        columns = [_Column(counts, _lacking(self.b[element], dot(counts, n))) for element, counts in gas.atoms.items()]
        misfits = [
            g + log(self.most[j]) + z[j] + ln_p - dot((column.weights[j] for column in columns), potentials)
            for j, g in enumerate(gas.potentials(T))
        ]
        if self.energy is not None:
            work = 1.0 if self.p is None else 0.0  # h - u, and cp - cv
            energies = [species.h(T) / RT - work for species in gas.species]
            capacity = dot(n, (maximum(species.cp(T) / GAS_CONSTANT, 2.0) - work for species in gas.species))
            columns.append(_Column(energies, self.energy / RT - dot(n, energies), capacity))
        if self.p is not None:
            columns.append(_total_amount(n))
        changes, moves = _newton(n, misfits, columns)
        others = changes[len(potentials) :]
        step = [*moves, *changes[: len(potentials)], 0.0 if self.energy is None else others[0]]
        return step, reduce(maximum, map(absolute, others), 0.0)

    def improve(self, z: Sequence[Real]) -> tuple[list[Real], Real]:
        step, shift = self.direction(z)
        species = list(zip(z, step[: len(self.most)], strict=False))
        rises = (move / maximum(_LARGEST_RISE, _TRACE - y) for y, move in species)
        excess = reduce(maximum, rises, maximum(shift / _LARGEST_SHIFT, 1.0))
        moved = [value + change / excess for value, change in zip(z, step, strict=True)]
        moved[-1] = clamp(moved[-1], log(COLDEST), log(HOTTEST))
        # What the step leaves of the balances is of second order.
        left = shift**2 + sum(exp(minimum(y + maximum(move, 0.0), 0.0)) * move**2 for y, move in species)
        return moved, both(excess <= 1, left < 1e-14)


def equilibrate(
    gas: Mixture, x: Amounts, T: Real, *, p: Real = None, v: Real = None, energy: Real = None
) -> Equilibrium:
    """What one mole of feed with the mole fractions x turns into, at the pressure p or in the volume v.

    With `energy`, the temperature is the one that gives this enthalpy at p, or this internal energy in v, and T is only
    where the search begins.
    """
    search, count = _Search(gas, x, p, v, energy), len(x)
    # A sum that holds every given value makes the start a traced one if any of them is.
    traced = sum(x) + sum(value for value in (p, v, energy) if value is not None) < 1e300
    start = [*[-log(1.0 * count)] * count, *[0.0] * len(gas.atoms), where(traced, log(T), 0.0)]
    z, found = iterate(search.improve, start)
    require(found, "no equilibrium was found; the search ended at T = {:.6g} K", exp(z[-1]))
    if energy is None:
        z[-1] = log(T)  # what the loop returns has no slope
    step = unchecked(search.direction)(z)[0]
    n = search.amounts([y + move for y, move in zip(z, step, strict=True)])
    n = [where(possible > _ABSENT, amount, 0.0) for possible, amount in zip(search.possible, n, strict=True)]
    return Equilibrium(n, T if energy is None else exp(z[-1] + step[-1]))


def shifting_heat_capacity(gas: Mixture, n: Amounts, T: Real) -> Real:
    """dH/dT at constant pressure of a gas in equilibrium, whose composition follows the temperature."""
    enthalpies = [species.h(T) / (GAS_CONSTANT * T) for species in gas.species]
    columns = [*(_Column(counts, 0.0) for counts in gas.atoms.values()), _total_amount(n)]
    moves = _newton(n, [-h for h in enthalpies], columns)[1]
    # Since the elements are conserved, SUM n_j h_j move_j is a sum of squares, which cannot cancel.
    mean = dot(n, moves) / sum(n)
    return gas.heat_capacity(n, T, T) + GAS_CONSTANT * dot(n, ((move - mean) ** 2 for move in moves))
