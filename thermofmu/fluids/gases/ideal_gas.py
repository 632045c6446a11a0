"""Ideal gases of fixed composition, from NASA 7-coefficient polynomials.

    cp/R = a1 + a2 T + a3 T^2 + a4 T^3 + a5 T^4,    h/R = integral of cp/R + a6,    s0/R = integral of cp/(R T) + a7

Enthalpies include that of formation, so a reaction needs no heat term. A mixture is again such a polynomial, whose
coefficients are the sums of its parts': it costs the same to evaluate however many species it has.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...model.errors import InputError, nearest
from ...model.maths import Real, log, where
from ..constants import ATMOSPHERE, GAS_CONSTANT
from .nasa7 import NASA7

R_MOLAR, P_STANDARD = GAS_CONSTANT, ATMOSPHERE
#: Where the two polynomials of every species meet.
T_JOINT = 1000.0
_NEWTON_STEPS = 4  # from the middle of either range, these reach rounding for 100 to 5000 K


def _enthalpy(c: Sequence[Real], T: Real) -> Real:
    return c[0] + T * (c[1] + T * (c[2] + T * (c[3] + T * (c[4] + T * c[5]))))


def _capacity(c: Sequence[Real], T: Real) -> Real:
    return c[1] + T * (2 * c[2] + T * (3 * c[3] + T * (4 * c[4] + T * (5 * c[5]))))


class IdealGas(NamedTuple):
    """Some amount of gas: a mole, a kilogram or a chamber's content. Every property is that of the whole amount.

    `low` and `high` hold the enthalpy's coefficients of T^0 to T^5, and then the entropy's constant.
    """

    mass: Real
    R: Real
    low: tuple[Real, ...]
    high: tuple[Real, ...]

    @classmethod
    def from_nasa7(cls, molar_mass: float, low: Sequence[float], high: Sequence[float]) -> "IdealGas":
        """One mole of a species, from its molar mass in kg/mol and a1 to a7 on each side of 1000 K."""

        def scaled(a: Sequence[float]) -> tuple[float, ...]:
            return tuple(R_MOLAR * c for c in (a[5], *(a[i] / (i + 1) for i in range(5)), a[6]))

        return cls(molar_mass, R_MOLAR, scaled(low), scaled(high))

    def _range(self, hot: Real) -> list[Real]:
        return [where(hot, high, low) for low, high in zip(self.low, self.high, strict=True)]

    def h(self, T: Real) -> Real:
        return where(T > T_JOINT, _enthalpy(self.high, T), _enthalpy(self.low, T))

    def u(self, T: Real) -> Real:
        return self.h(T) - self.R * T

    def cp(self, T: Real) -> Real:
        return where(T > T_JOINT, _capacity(self.high, T), _capacity(self.low, T))

    def s0(self, T: Real) -> Real:
        """The entropy at the standard pressure, without that of mixing."""
        c = self._range(T > T_JOINT)
        return c[6] + c[1] * log(T) + T * (2 * c[2] + T * (3 / 2 * c[3] + T * (4 / 3 * c[4] + T * 5 / 4 * c[5])))

    def g0(self, T: Real) -> Real:
        """The Gibbs energy at the standard pressure."""
        return self.h(T) - T * self.s0(T)

    def T_at_h(self, h: Real) -> Real:
        return self._temperature(h, 0.0)

    def T_at_u(self, u: Real) -> Real:
        return self._temperature(u, self.R)

    def _temperature(self, energy: Real, R: Real) -> Real:
        """A fixed number of Newton steps, which keeps a traced graph free of loops."""
        hot = energy > _enthalpy(self.low, T_JOINT) - R * T_JOINT
        c, T = self._range(hot), where(hot, 2000.0, 600.0)
        c[0], c[1] = c[0] - energy, c[1] - R
        for _ in range(_NEWTON_STEPS):
            T = T - _enthalpy(c, T) / _capacity(c, T)
        return T


def species(name: str) -> IdealGas:
    """One mole of a built-in species."""
    if name not in NASA7:
        raise InputError(f"There is no species '{name}'. {nearest(name, NASA7)}")
    return IdealGas.from_nasa7(*NASA7[name])


def blend(parts: Iterable[tuple[Real, IdealGas]]) -> IdealGas:
    """The sum of so many times each gas. A negative amount takes gas away, as a reaction does."""
    rows = [[amount * value for value in (gas.mass, gas.R, *gas.low, *gas.high)] for amount, gas in parts]
    mass, R, *c = (sum(column) for column in zip(*rows, strict=True))
    return IdealGas(mass, R, tuple(c[:7]), tuple(c[7:]))


def moles(**amounts: Real) -> IdealGas:
    """A mixture of built-in species: `moles(O2=0.21, N2=0.79)`."""
    return blend((amount, species(name)) for name, amount in amounts.items())
