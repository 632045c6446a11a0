"""A compressor's ten-coefficient polynomials: fitted to points, converted between the standards, and written out."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...fluids import get_fluid
from ...model.errors import InputError, SimulationError
from ...model.quantities import to_si
from ...physics.refrigeration.catalogue_compressor_base import CELSIUS, TERMS, rating_polynomial
from .compressor_stand import Point, Stand
from .envelope import Envelope

VERSION = 1
RATED_RANGE = Envelope(243.15, 268.15, 303.15, 328.15, T_suction=305.35, subcooling=0.0, T_wall=348.15)
_GRID = (7, 5)


class Standard(NamedTuple):
    """A dew point is `per_kelvin` times its value in degC, plus `zero`. The units are those that are written."""

    title: str
    per_kelvin: float
    zero: float
    units: dict[str, str]


STANDARDS = {
    "ahri540": Standard("AHRI 540", 1.8, 32.0, {"mdot": "lb/h", "power": "W", "capacity": "Btu/h"}),
    "en12900": Standard("EN 12900", 1.0, 0.0, {"mdot": "kg/s", "power": "W", "capacity": "W"}),
}

_UNIT = '''"""Compressor that runs from its catalogue: the ten-coefficient polynomials of AHRI 540 and EN 12900.

Equations
---------

With the dew points S and D at the suction and the discharge pressure, in degC, rated mass flow and power are each

    c1 + c2 S + c3 D + c4 S^2 + c5 S D + c6 D^2 + c7 S^3 + c8 S^2 D + c9 S D^2 + c10 D^3

    mdot = rated mdot (1 + density_share (rho/rho_rated - 1))
    C_body dT_body/dt = P_el - mdot (h_d - h_s) - body.Q,    T_d = (T_isentropic + T_body)/2

Assumptions
-----------

Outside the rated dew points the polynomials are never used. The volume flow and the losses stay those of the edge, and
the flow fades with any further rise of the pressure ratio.

Typical use
-----------

In the place of `compressor`, with `--swap`. Written by `thermofmu map`.

Validation
----------

The polynomials are as good as their catalogue. Comparative: the law gives `piston_compressor` back from coefficients
that were fitted to it.

References
----------

AHRI 540 and EN 12900, for the form of the polynomials.
The form is taken from secondary sources, not from the standards' texts.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.physics.refrigeration import RatedCompressor


class Compressor(RatedCompressor):
    # fmt: off
    made_for = {fluid!r}
    defaults: ClassVar = {{
{defaults}    }}
    # fmt: on
    fluid = FluidChoice(made_for)
'''


def standard_named(name: str) -> Standard:
    folded = re.sub(r"\W|_", "", name.casefold())
    for key, pattern in (("ahri540", "ah?ri(540)?"), ("en12900", "en(12900)?")):
        if re.fullmatch(rf"(ansi)?{pattern}(\d{{4}})?", folded):
            return STANDARDS[key]
    raise InputError(f"there is no standard '{name}'. Give AHRI540 (dew points in degF) or EN12900 (in degC).")


def substituted(coefficients: Sequence[float], scale: float, shifts: tuple[float, float]) -> list[float]:
    """The coefficients in x and y of a polynomial in scale x + shifts[0] and scale y + shifts[1]."""
    result = dict.fromkeys(TERMS, 0.0)
    for c, (i, j) in zip(coefficients, TERMS, strict=True):
        for a, b in product(range(i + 1), range(j + 1)):
            shifted = math.comb(i, a) * shifts[0] ** (i - a) * math.comb(j, b) * shifts[1] ** (j - b)
            result[a, b] += c * shifted * scale ** (a + b)
    return list(result.values())


def fit_polynomial(T_evap: np.ndarray, T_cond: np.ndarray, values: np.ndarray) -> tuple[list[float], float]:
    """The coefficients with the least squares of the relative errors, and the largest of those.

    A term that the points cannot tell from the lower ones is left out.
    """
    middles, spread = (float(T_evap.mean()), float(T_cond.mean())), 20.0
    x, y = (T_evap - middles[0]) / spread, (T_cond - middles[1]) / spread
    weights = 1 / np.maximum(np.abs(values), 0.05 * np.abs(values).max())
    columns = np.array([x**i * y**j * weights for i, j in TERMS]).T
    kept: list[int] = []
    # Dew points within a kelvin, such as those of two rating standards, are one level.
    levels = [1 + int((np.diff(np.sort(T)) > 1).sum()) for T in (T_evap, T_cond)]
    for k, (i, j) in enumerate(TERMS):
        if (
            i < levels[0]
            and j < levels[1]
            and np.linalg.matrix_rank(columns.take([*kept, k], 1), tol=1e-6 * weights.max()) > len(kept)
        ):
            kept.append(k)
    found = np.zeros(len(TERMS))
    found[kept] = np.linalg.lstsq(columns[:, kept], values * weights, rcond=None)[0]
    shifts = ((CELSIUS - middles[0]) / spread, (CELSIUS - middles[1]) / spread)
    return substituted(found.tolist(), 1 / spread, shifts), float(np.abs(columns @ found - values * weights).max())


def grid(envelope: Envelope) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of dew points all over the envelope, where the second is the higher."""
    limits = envelope.limits
    S, D = np.meshgrid(np.linspace(limits[0], limits[1], _GRID[0]), np.linspace(limits[2], limits[3], _GRID[1]))
    return S[D > S], D[D > S]


@dataclass(frozen=True)
class Ratings:
    """Coefficients for dew points in degC, of kg/s and of W. `misfits` has each fit's largest error."""

    fluid: str
    envelope: Envelope
    mdot: list[float]
    power: list[float]
    misfits: dict[str, float] = field(default_factory=dict)

    def unit_text(self) -> str:
        def listed(values: list[float]) -> str:
            return "(\n" + "".join(f"            {value:.10g},\n" for value in values) + "        )"

        envelope = self.envelope
        defaults: dict[str, Any] = {"mdot_coefficients": listed(self.mdot), "power_coefficients": listed(self.power)}
        defaults |= {name: value for name, value in envelope.known.items() if name.endswith(("_min", "_max"))}
        defaults |= {"T_suction": envelope.T_suction or 0.0, "superheat": envelope.superheat or 0.0}
        lines = "".join(f"        {name!r}: {value},\n" for name, value in defaults.items())
        return _UNIT.format(fluid=self.fluid, defaults=lines)

    def csv_text(self, standard: Standard) -> str:
        """The file that `read_catalogue` reads, with the capacity too."""
        fluid, (S, D) = get_fluid(self.fluid), grid(self.envelope)
        effects = np.array([self.envelope.effect(fluid, *pair) for pair in zip(S.tolist(), D.tolist(), strict=True)])
        capacity = fit_polynomial(S, D, rating_polynomial(self.mdot, S, D) * effects)[0]
        lines = [f"# version: {VERSION}", f"# standard: {standard.title}", f"# fluid: {self.fluid}"]
        for name, value in self.envelope.known.items():
            lines.append(f"# {name}: {value - CELSIUS:.6g} degC" if name.startswith("T_") else f"# {name}: {value:g} K")
        lines.append(",".join(["quantity", *(f"C{k}" for k in range(1, len(TERMS) + 1))]))
        shift = -standard.zero / standard.per_kelvin
        for name, coefficients in (("mdot", self.mdot), ("power", self.power), ("capacity", capacity)):
            unit, converted = standard.units[name], substituted(coefficients, 1 / standard.per_kelvin, (shift, shift))
            lines.append(",".join([f"{name} [{unit}]", *(f"{c / to_si(unit)[0]:.9e}" for c in converted)]))
        return "\n".join(lines) + "\n"


def fitted(fluid: str, envelope: Envelope, S: np.ndarray, D: np.ndarray, mdot: Any, power: Any) -> Ratings:
    (flows, flow_misfit), (powers, power_misfit) = (fit_polynomial(S, D, np.asarray(x)) for x in (mdot, power))
    return Ratings(fluid, envelope, flows, powers, {"mdot": flow_misfit, "power": power_misfit})


def rate(stand: Stand, envelope: Envelope, progress: bool | None = False) -> Ratings:
    """Run a resolved compressor on its motor all over the envelope, and fit the polynomials to that."""
    fluid = stand.fluid
    envelope.check(fluid)
    (S, D), points = grid(envelope), []
    for T_evap, T_cond in zip(S.tolist(), D.tolist(), strict=True):
        gas = envelope.suction_gas(fluid, T_evap)
        points.append(Point(gas.p, fluid.dew_pressure(T_cond), gas.T, envelope.T_wall or gas.T))
    flows, powers = [], []
    for T_evap, T_cond, found in zip(S, D, stand.run(points, progress), strict=True):
        if found is None:
            raise SimulationError(
                f"The motor stalls between dew points of {T_evap:.5g} and {T_cond:.5g} K. Lower T_evap_max or "
                "T_cond_max, or raise breakdown_torque."
            )
        flows.append(found["mdot_mean"])
        powers.append(found["P_shaft_mean"] + found["loss_motor"])
    return fitted(str(stand.structure.get("fluid", fluid)), envelope, S, D, flows, powers)
