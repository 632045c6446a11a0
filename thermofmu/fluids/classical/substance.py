"""What the equations need to know of a substance, and where that comes from."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...model.errors import InputError, nearest
from ..constants import GAS_CONSTANT
from ..coolprop import CoolPropSource
from ..names import coolprop_name, display_name
from . import printed
from .correlations import perelshtein
from .powers import Powers, weighted
from .regression import regress

T_DATUM = 298.15
#: An equation that is used as a gas alone reaches down to this share of Tc.
COLDEST_GAS = 0.25
DATA_SETS = ("coolprop", "elagin", "perelshtein")
_OIL = "KhF-12-16"
_NEEDED = ("Tc", "pc", "omega", "M", "cv0")
_HOTTEST_PRINTED = 700.0  # K; the printed polynomials for cv0 turn down not far beyond


@dataclass(frozen=True)
class Substance:
    """Constants in SI units. `u_datum` and `s_datum` are the ideal gas's at `T_DATUM` and 1 kg/m3."""

    name: str
    M: float
    Tc: float
    pc: float
    omega: float
    zc: float
    cv0: Powers
    T_min: float
    T_max: float
    u_datum: float
    s_datum: float
    #: A mixture's components, each with its mole fraction.
    components: tuple[tuple[float, "Substance"], ...] = ()

    @property
    def R(self) -> float:
        return GAS_CONSTANT / self.M

    @property
    def v_unit(self) -> float:
        """R Tc/pc, the volume that the equations' constants scale with."""
        return self.R * self.Tc / self.pc

    @property
    def rho_crit(self) -> float:
        return 1 / (self.zc * self.v_unit)

    @property
    def by_moles(self) -> tuple[tuple[float, "Substance"], ...]:
        return self.components or ((1.0, self),)


def usual_name(spelling: str) -> str:
    """The one name of a substance that CoolProp or the printed tables know. Any other stays as it is."""
    with suppress(InputError):
        return display_name(coolprop_name(spelling))
    return next((name for name in (_OIL, *printed.PERELSHTEIN) if name.casefold() == spelling.casefold()), spelling)


def substance(name: str, given: Mapping[str, Any]) -> Substance:
    """The given constants, then those of the data set `given["data"]`, then CoolProp's."""
    try:
        known, unknown = _from_coolprop(coolprop_name(name)), ""
    except InputError as error:
        known, unknown = {}, f"{error} "
    data = given.get("data", "elagin" if name == _OIL else "coolprop")
    values = known | _from_print(name, data) | {key: value for key, value in given.items() if key != "data"}
    if missing := [key for key in _NEEDED if key not in values]:
        raise InputError(
            f"{unknown}As a new fluid, it needs {', '.join(missing)}. Write it like "
            "soave:NAME:Tc=96degC:pc=50bar:omega=0.22:M=86.5g/mol:cv0=210+1.2*T."
        )
    Tc, R = values["Tc"], GAS_CONSTANT / values["M"]
    defaults = {
        "zc": 0.291 - 0.08 * values["omega"],  # Pitzer's
        "T_min": 0.4 * Tc,
        "T_max": max(2 * Tc, 700.0),
        "u_datum": -R * T_DATUM,
        "s_datum": R * math.log(101325 / (R * T_DATUM)),
    }
    return Substance(name, **(defaults | values))


def mixture(by_mass: Sequence[tuple[float, Substance]]) -> Substance:
    """One pseudo-fluid of fixed composition. Its Tc/pc is the mean by moles, so its covolume is the mean by mass."""
    if len(by_mass) == 1:
        return by_mass[0][1]
    M = 1 / sum(share / part.M for share, part in by_mass)
    by_moles = tuple((share * M / part.M, part) for share, part in by_mass)
    Tc, omega, zc = (sum(y * getattr(part, key) for y, part in by_moles) for key in ("Tc", "omega", "zc"))
    u, s = (sum(share * getattr(part, key) for share, part in by_mass) for key in ("u_datum", "s_datum"))
    pc = Tc / sum(y * part.Tc / part.pc for y, part in by_moles)
    cv0 = weighted((share, part.cv0) for share, part in by_mass)
    T_min = min(max(part.T_min for _, part in by_mass), 0.6 * Tc)
    T_max = max(min(part.T_max for _, part in by_mass), 1.3 * Tc)
    return Substance(
        "&".join(part.name for _, part in by_mass), M, Tc, pc, omega, zc, cv0, T_min, T_max, u, s, by_moles
    )


@cache
def _from_coolprop(name: str) -> dict[str, Any]:
    from CoolProp import CoolProp

    source, thin = CoolPropSource(name), 1e-9
    limits, R = source.limits, GAS_CONSTANT / source.limits.molar_mass
    T = np.geomspace(min(limits.T_min, COLDEST_GAS * limits.T_crit), limits.T_max, 80)
    cv0 = np.array([source.point(thin, at).cv for at in T])
    fit = regress(T, cv0, np.arange(-1, 3.1, 0.5).tolist(), weights=1 / cv0)
    datum = source.point(thin, T_DATUM)
    return {
        "M": limits.molar_mass,
        "Tc": limits.T_crit,
        "pc": limits.p_crit,
        "omega": CoolProp.PropsSI("acentric", name),
        "zc": limits.p_crit / (limits.rho_crit * R * limits.T_crit),
        "cv0": Powers(fit.coefficients),
        "T_min": limits.T_min,
        "T_max": limits.T_max,
        "u_datum": datum.u,
        "s_datum": datum.s + R * math.log(thin),
    }


def _from_print(name: str, data: str) -> dict[str, Any]:
    if data == "coolprop":
        return {}
    names = printed.PERELSHTEIN if data == "perelshtein" else (*printed.REFRIGERANTS, "CO2", _OIL)
    if name not in names:
        raise InputError(f"data={data} has no constants for {name}. {nearest(name, names)}")
    cv0: Powers | None = None
    if data == "perelshtein":
        R, Tc, pc = printed.PERELSHTEIN[name][:3]
        omega = -1 - math.log10(perelshtein(name).pressure(0.7 * Tc) / pc)
        if name in printed.PERELSHTEIN_CV0:
            cv0 = 1e3 * Powers.polynomial(printed.PERELSHTEIN_CV0[name], Tc)
    elif name == _OIL:
        R, Tc, pc, omega, *molar_cp = printed.OIL
        cv0 = R / GAS_CONSTANT * Powers.polynomial(molar_cp) + Powers({0: -R})
    elif name == "CO2":
        R, Tc, pc, omega, *by_celsius = printed.CO2
        cv0 = Powers.polynomial(np.polynomial.Polynomial(by_celsius)(np.polynomial.Polynomial([-273.15, 1])).coef)
    else:
        R, Tc, pc, omega, *d = printed.REFRIGERANTS[name]
        cv0 = R * Powers(dict(enumerate(d, -1)), 1000.0)
    constants = {"M": GAS_CONSTANT / R, "Tc": Tc, "pc": pc, "omega": omega} | ({"T_min": 230.0} if name == _OIL else {})
    return constants | ({"cv0": cv0, "T_max": max(_HOTTEST_PRINTED, 1.3 * Tc)} if cv0 else {})
