"""Thermal NO in burned gas, by the extended Zeldovich mechanism with N in steady state and all else in equilibrium.

    dY/dt = 2 R1 (1 - a^2)/(1 + a R1/(R2 + R3)),    a = Y/Y_equilibrium

R1 to R3 are the one-way rates at equilibrium of N + NO = N2 + O, N + O2 = NO + O and N + OH = NO + H, with the
constants of GRI-Mech 3.0. The cylinder's products are frozen, and so up to 300 K too hot, which would overstate the
rate tenfold. So the gas is first brought to equilibrium at the same enthalpy and pressure. That is done once, on a
grid, and the equations use a fit of the result.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...fluids.gases.ideal_gas import P_STANDARD, R_MOLAR, moles, species
from ...model.maths import Real, clamp, exp, interpolate, log, unchecked

_AIR_RATIOS = (0.6, 0.7, 0.78, 0.85, 0.9, 0.93, 0.96, 0.98, 1.0, 1.02, 1.05, 1.1, 1.2, 1.4, 1.8, 3.0)
#: The range of the fit, in frozen temperature and pressure. Below it the mechanism stands still for an engine cycle.
T_RANGE, P_RANGE = (1900.0, 3500.0), (2e5, 2e7)
_M_NO = species("NO").mass


def _bisect(rising: Callable[[Real], Real], low: Real, high: Real, halvings: int) -> Real:
    for _ in range(halvings):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def _dissociated(air_ratio: Real, T: Real, p: Real, total: Real) -> dict[str, Real]:
    """The moles of each species per mole of C8H18 in equilibrium at T and p, given their total."""

    def constant(**reaction: float) -> Real:
        return np.exp(-moles(**reaction).g0(T) / (R_MOLAR * T)) * (P_STANDARD * total / p) ** sum(reaction.values())

    to_CO, to_H2 = constant(CO=1, O2=0.5, CO2=-1), constant(H2=1, O2=0.5, H2O=-1)
    to_OH, to_H, to_O = constant(OH=1, H2=-0.5, O2=-0.5), constant(H=1, H2=-0.5), constant(O=1, O2=-0.5)
    to_NO, to_N = constant(NO=1, N2=-0.5, O2=-0.5), constant(N=1, N2=-0.5)

    def root(a: Real, b: Real, atoms: Real) -> Real:
        return 2 * atoms / (b + np.sqrt(b * b + 4 * a * atoms))

    def amounts(ln_o: Real) -> dict[str, Real]:
        """o, h and n are the square roots of the moles of O2, H2 and N2. All balances but oxygen's are met."""
        o = np.exp(ln_o)
        h = root(2 + 2 * o / to_H2, to_OH * o + to_H, 18.0)
        n = root(2.0, to_NO * o + to_N, 25 * 0.79 / 0.21 * air_ratio)
        carbon = {"CO2": 8 * o / (o + to_CO), "CO": 8 * to_CO / (o + to_CO)}
        hydrogen = {"H2O": h * h * o / to_H2, "H2": h * h, "OH": to_OH * h * o, "H": to_H * h}
        return {**carbon, **hydrogen, "O2": o * o, "O": to_O * o, "N2": n * n, "NO": to_NO * n * o, "N": to_N * n}

    def oxygen(ln_o: Real) -> Real:
        n = amounts(ln_o)
        return 2 * (n["CO2"] + n["O2"]) + n["CO"] + n["H2O"] + n["OH"] + n["O"] + n["NO"] - 25 * air_ratio

    return amounts(_bisect(oxygen, -14.0, 2.0, 20))


def equilibrium(air_ratio: Real, T_frozen: Real, p: Real) -> tuple[Real, dict[str, Real]]:
    """The temperature and the moles per mole of C8H18 that frozen products reach at constant h and p. For arrays."""
    c, spare = 50 / 3 * np.maximum(1 - air_ratio, 0), 12.5 * np.maximum(air_ratio - 1, 0)
    n = {"CO2": 8 - c, "CO": c, "H2O": 9 - c / 2, "H2": c / 2, "O2": spare, "N2": 12.5 * 0.79 / 0.21 * air_ratio}
    h = moles(**n).h(T_frozen)

    def excess(T: Real) -> Real:
        n.update(_dissociated(air_ratio, T, p, sum(n.values())))
        return moles(**n).h(T) - h

    return _bisect(excess, T_frozen - 900, T_frozen + 200, 14), n


def _terms(T: Real, p: Real) -> list[Real]:
    u, v = 2600 / T - 1, log(p / 2e6)
    return [1.0, u, u * u, u * u * u, v, u * v, u * u * v, v * v]


@cache
def _fits() -> list[list[list[float]]]:
    """For ln of 2 R1, Y_equilibrium and R1/(R2 + R3): each term's coefficient at each of the air ratios."""
    T_frozen, p = (x.ravel() for x in np.meshgrid(np.linspace(*T_RANGE, 9), np.geomspace(*P_RANGE, 4)))
    T, n = equilibrium(np.array(_AIR_RATIOS)[:, None], T_frozen, p)
    mass, volume = moles(**n).mass, sum(n.values()) * R_MOLAR * T / p
    first = 2.7e7 * np.exp(-178.6 / T) * n["NO"]
    others = 9e3 * T * np.exp(-3270.9 / T) * n["O2"] + 3.36e7 * np.exp(-193.7 / T) * n["OH"]
    results = 2 * first * n["N"] / volume * _M_NO / mass, n["NO"] * _M_NO / mass, first / others
    terms = np.column_stack(np.broadcast_arrays(*_terms(T_frozen, p)))
    return [np.linalg.lstsq(terms, np.log(result).T, rcond=None)[0].tolist() for result in results]


@unchecked
def formation_rate(air_ratio: Real, T_frozen: Real, p: Real, Y: Real) -> Real:
    """The rate of change of NO's mass fraction Y in burned gas."""
    terms = _terms(clamp(T_frozen, *T_RANGE), clamp(p, *P_RANGE))
    initial, Y_equilibrium, ratio = (
        exp(sum(interpolate(air_ratio, _AIR_RATIOS, row) * term for row, term in zip(fit, terms, strict=True)))
        for fit in _fits()
    )
    a = clamp(Y, 0.0, 1.0) / Y_equilibrium
    return clamp((T_frozen - T_RANGE[0]) / 100 + 1) * initial * (1 - a * a) / (1 + a * ratio)


def mole_fraction(m_NO: Real, gas_constant: Real) -> Real:
    """NO's share of the moles in an amount of gas with this m R."""
    return m_NO / _M_NO * R_MOLAR / gas_constant
