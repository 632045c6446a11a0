"""The compressor that a tube is matched to."""

from collections.abc import Callable

from ....fluids import Fluid, get_fluid
from ....model.errors import InputError
from ..compression import volumetric_efficiency
from .arguments import Value, blaming, number

#: The mass flow (kg/s) at a suction and a discharge pressure (Pa).
Compressor = Callable[[float, float], float]


def drawn(compressor: Compressor, p_suction: float, p_discharge: float) -> float:
    if not callable(compressor):
        raise InputError("compressor must be a function of the suction and discharge pressures that returns kg/s.")
    name = f"compressor({p_suction:.6g}, {p_discharge:.6g})"
    return number(name, compressor(p_suction, p_discharge), "kg/s", None)


def displacement_compressor(
    fluid: str | Fluid,
    *,
    V_d: Value,
    n: Value,
    T_suction: Value,
    e0: Value = 0.882,
    c: Value = 0.0129,
    k: Value = 1.08,
) -> Compressor:
    """The flow law of the `compressor` unit, with its parameters, for vapour that is drawn at `T_suction`."""
    medium, T = get_fluid(str(fluid)), number("T_suction", T_suction, "K", 100)
    swept = number("V_d", V_d, "m3") * number("n", n, "1/s")
    law = number("e0", e0, "1", 0, 1), number("c", c, "1", 0, 0.5), number("k", k, "1", 0.8, 1.7)

    def flow(p_suction: float, p_discharge: float) -> float:
        with blaming("T_suction and the suction pressure"):
            return medium.vapour(p_suction, T).rho * swept * volumetric_efficiency(p_discharge / p_suction, *law)

    return flow
