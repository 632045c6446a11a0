"""Rates a tube, sizes it, and finds its balance with a compressor."""

import math
import warnings
from dataclasses import dataclass

from ....model.errors import InputError
from ....model.maths import solve
from ...flow.capillary import Expansion, tube_flow
from ...flow.supply import superheated_enthalpy
from ...mechanics.kinematics import disc_area
from .arguments import Value, blaming, number, one_of
from .compressors import Compressor, drawn
from .inlet import Inlet

# Elagin, Thermodynamics of Open Systems (2020), ch. 13
_USUAL = {"diameter": (0.63e-3, 2.29e-3, "m"), "length": (0.6, 6.0, "m"), "capacity": (-math.inf, 4000.0, "W")}


class TubeRangeWarning(UserWarning):
    """A tube's bore, length or capacity lies outside the range in which capillaries are used."""


@dataclass(frozen=True)
class Tube:
    """A tube at one operating point, in SI units."""

    inlet: Inlet
    diameter: float
    length: float
    entrance_loss: float
    flow_multiplier: float
    p_out: float
    #: The dew temperature at p_out, and the heat that brings the flow to that dew point. None if there is none.
    T_evap: float | None
    capacity: float | None
    mdot: float
    choked: bool
    #: Just inside the exit. The pressure is above p_out if the tube is choked.
    p_exit: float
    x_exit: float
    liquid_length: float


def _back_pressure(inlet: Inlet, p_out: Value | None, T_evap: Value | None) -> float:
    with blaming(one_of(p_out=p_out, T_evap=T_evap)):
        if p_out is not None:
            p = number("p_out", p_out, "Pa", inlet.fluid.limits.p_min)
        elif T_evap is not None:
            p = inlet.fluid.dew_pressure(number("T_evap", T_evap, "K", None))
    if p > inlet.p:
        raise InputError(
            f"The back pressure, {p:.6g} Pa, is above the inlet's {inlet.p:.6g} Pa. Lower p_out or T_evap."
        )
    return p


def _bore(diameter: Value, entrance_loss: Value, flow_multiplier: Value) -> tuple[float, float, float]:
    return (
        number("diameter", diameter, "m", 1e-5, 0.02),
        number("entrance_loss", entrance_loss, "1", 0, 10),
        number("flow_multiplier", flow_multiplier, "1", 0.01, 5),
    )


def _rated(inlet: Inlet, p_out: float, length: float, d: float, loss: float, multiplier: float) -> Tube:
    fluid, T_evap, capacity = inlet.fluid, None, None
    with blaming("the inlet and the back pressure"):
        flow = tube_flow(fluid, inlet.p, inlet.h, p_out, inlet.h, d, length, loss)
    mdot = multiplier * flow.mdot
    if fluid.limits.p_triple <= p_out < fluid.p_crit:
        dew = fluid.saturation(p_out).vapour
        T_evap, capacity = dew.T, mdot * (dew.h - inlet.h)
    at_exit = bool(flow.choked), flow.p_exit, flow.x_exit
    return Tube(inlet, d, length, loss, multiplier, p_out, T_evap, capacity, mdot, *at_exit, flow.liquid_length)


def _with_warnings(tube: Tube) -> Tube:
    for name, (low, high, unit) in _USUAL.items():
        value = getattr(tube, name)
        if value is not None and not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            usual = f"{low:g} to {high:g}" if low > 0 else f"up to {high:g}"
            message = f"The {name} of {value:.4g} {unit} is outside the usual range of capillaries, {usual} {unit}."
            warnings.warn(message, TubeRangeWarning, stacklevel=3)
    return tube


def rate(
    inlet: Inlet,
    *,
    diameter: Value,
    length: Value,
    p_out: Value | None = None,
    T_evap: Value | None = None,
    entrance_loss: Value = 0.0,
    flow_multiplier: Value = 1.0,
) -> Tube:
    """The flow through a given tube, against the back pressure `p_out` or the dew temperature `T_evap`."""
    p, bore = _back_pressure(inlet, p_out, T_evap), _bore(diameter, entrance_loss, flow_multiplier)
    return _with_warnings(_rated(inlet, p, number("length", length, "m", 1e-3), *bore))


def size(
    inlet: Inlet,
    *,
    diameter: Value,
    p_out: Value | None = None,
    T_evap: Value | None = None,
    mdot: Value | None = None,
    duty: Value | None = None,
    compressor: Compressor | None = None,
    suction_superheat: Value = 0.0,
    entrance_loss: Value = 0.0,
    flow_multiplier: Value = 1.0,
) -> Tube:
    """The tube whose length passes `mdot`, or the flow of `compressor`, or the flow for a cooling `duty`.

    The duty takes the fluid from the inlet's enthalpy to vapour with `suction_superheat`.
    """
    p, (d, loss, multiplier) = _back_pressure(inlet, p_out, T_evap), _bore(diameter, entrance_loss, flow_multiplier)
    source = one_of(mdot=mdot, duty=duty, compressor=compressor)
    with blaming("the inlet and the back pressure"):
        if mdot is not None:
            flow = number("mdot", mdot, "kg/s")
        elif compressor is not None:
            flow = drawn(compressor, p, inlet.p)
        elif duty is not None:
            h_suction = superheated_enthalpy(inlet.fluid, p, number("suction_superheat", suction_superheat, "K"))
            if h_suction <= inlet.h:
                raise InputError("The inlet has more enthalpy than the suction vapour and cannot cool. Subcool it.")
            flow = number("duty", duty, "W") / (h_suction - inlet.h)
        if flow <= 0:
            raise InputError(f"{source} gives a flow of {flow:g} kg/s. A tube can be sized only for a positive one.")
        G, expansion = flow / multiplier / disc_area(d), Expansion(inlet.fluid, inlet.p, inlet.h, p)
        friction, acceleration = expansion.lengths(G, d, expansion.exit_depth(G))
        length = friction - acceleration - expansion.entrance_length(G, d, loss)
    if length < d:
        raise InputError(
            f"No tube of {d * 1e3:g} mm bore passes {flow:.4g} kg/s from {inlet.p:.6g} to {p:.6g} Pa, however short. "
            "Take a wider bore, a smaller flow or a larger pressure difference."
        )
    return _with_warnings(_rated(inlet, p, length, d, loss, multiplier))


def balance(
    inlet: Inlet,
    compressor: Compressor,
    *,
    diameter: Value,
    length: Value,
    T_evap_min: Value | None = None,
    T_evap_max: Value | None = None,
    entrance_loss: Value = 0.0,
    flow_multiplier: Value = 1.0,
) -> Tube | None:
    """The tube at the evaporating pressure where it passes what the compressor draws, or None if there is none.

    The inlet state is held. The search covers the fluid's saturation line below the inlet's pressure, or the part of it
    from `T_evap_min` to `T_evap_max`; the compressor is not asked outside that.
    """
    fluid, metres = inlet.fluid, number("length", length, "m", 1e-3)
    bore = _bore(diameter, entrance_loss, flow_multiplier)
    lowest, high = 1.01 * max(fluid.limits.p_triple, fluid.limits.p_min), min(inlet.p, 0.999 * fluid.p_crit)
    with blaming("T_evap_min and T_evap_max"):
        if T_evap_min is not None:
            lowest = fluid.dew_pressure(number("T_evap_min", T_evap_min, "K", None))
        if T_evap_max is not None:
            high = min(high, fluid.dew_pressure(number("T_evap_max", T_evap_max, "K", None)))
    if lowest >= high:
        raise InputError("T_evap_min must lie below both T_evap_max and the condensing temperature.")

    def surplus(p: float) -> float:
        return _rated(inlet, p, metres, *bore).mdot - drawn(compressor, p, inlet.p)

    if surplus(high) >= 0:
        return None
    while high > lowest:  # from above, so that a compressor map is not asked far below its range
        low = max(high / 2, lowest)
        if surplus(low) >= 0:
            return _with_warnings(_rated(inlet, solve(surplus, low, high), metres, *bore))
        high = low
    return None
