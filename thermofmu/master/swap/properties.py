"""The fluid properties that a map may use, read from the same tables as the units use."""

import json
from array import array
from collections.abc import Callable
from typing import Any

from ...model.cache import atomically, cache_folder, digest, library_digest
from ...model.checks import collecting
from ...model.errors import SimulationError
from ...model.symbols import casadi

#: For each function, the units of its arguments and of its value, and how a fluid gives it.
PROPERTIES: dict[str, tuple[tuple[str, ...], str, Callable[..., Any]]] = {
    "T": (("Pa", "J/kg"), "K", lambda fluid, p, h: fluid.ph(p, h).T),
    "rho": (("Pa", "J/kg"), "kg/m3", lambda fluid, p, h: fluid.ph(p, h).rho),
    "h": (("Pa", "K"), "J/kg", lambda fluid, p, T: fluid.pT(p, T).h),
    "h_vapour": (("Pa", "K"), "J/kg", lambda fluid, p, T: fluid.vapour(p, T).h),
    "T_dew": (("Pa",), "K", lambda fluid, p: fluid.saturation(p).vapour.T),
    "T_bubble": (("Pa",), "K", lambda fluid, p: fluid.saturation(p).liquid.T),
}
#: The enthalpy that each convention gives the saturated liquid, and the temperature at which, or None for 1 atm.
DATUMS = {"IIR": (200e3, 273.15), "ASHRAE": (0.0, 233.15), "NBP": (0.0, None)}


def datum_offset(fluid_name: str, datum: str) -> float:
    """By how much an enthalpy of this convention exceeds the machine's."""
    from ...fluids import get_fluid

    fluid, (h, T) = get_fluid(fluid_name), DATUMS[datum]
    return h - fluid.saturation(fluid.bubble_pressure(T) if T else 101325.0).liquid.h


def property_function(fluid: str, name: str) -> Callable[..., float]:
    """It is kept in the cache, because importing CoolProp takes seconds."""
    code = library_digest(("fluids/*.py", "model/*.py", "master/swap/properties.py"), ("CoolProp", "casadi"))
    path = cache_folder("tables") / f"{digest(fluid, name, code)}.json"
    if not path.is_file():
        with atomically(path) as draft:
            draft.write_text(json.dumps(_traced(fluid, name)), encoding="utf-8")
    units, function = PROPERTIES[name][0], casadi().Function.deserialize(json.loads(path.read_bytes()))
    given, found = array("d", [0.0] * len(units)), array("d", [0.0, 0.0])
    buffer, evaluate = function.buffer()
    buffer.set_arg(0, memoryview(given))
    buffer.set_res(0, memoryview(found))

    def call(*arguments: float, keeps: object = (function, buffer)) -> float:
        given[0], given[-1] = arguments[0], arguments[-1]
        evaluate()
        if not found[1]:
            state = ", ".join(f"{value:.6g} {unit}" for value, unit in zip(arguments, units, strict=True))
            raise SimulationError(f"{name}({state}) is outside the range of {fluid}")
        return found[0]

    return call


def _traced(fluid: str, name: str) -> str:
    from ...fluids import get_fluid

    ca, (units, _, law) = casadi(), PROPERTIES[name]
    arguments = ca.SX.sym("x", len(units))
    with collecting() as checks:
        value = law(get_fluid(fluid), *ca.vertsplit(arguments))
    holds = ca.logic_all(ca.vertcat(1, *(check.holds for check in checks)))
    return ca.Function("property", [arguments], [ca.densify(ca.vertcat(value, holds))]).serialize()
