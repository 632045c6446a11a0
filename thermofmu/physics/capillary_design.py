"""Designing with a capillary tube: its length, its flow, its profile, and its balance with a compressor.

    inlet = Inlet("R600a", T_cond="40degC", subcooling=3)
    tube = size(inlet, T_evap="-25degC", diameter="0.7mm", duty=100)

Values are SI numbers, or text with a unit. The law is that of the `capillary` unit, with CoolProp called directly.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..fluids import Fluid, FluidState, get_fluid
from ..model.errors import InputError, SimulationError
from ..model.maths import solve
from ..model.quantities import check_bounds, parse_value
from .capillary import Expansion, bore_area, tube_flow
from .compression import volumetric_efficiency
from .supply import subcooled_enthalpy, superheated_enthalpy

__all__ = [
    "Compressor", "Inlet", "Profile", "Tube", "TubeRangeWarning", "balance", "displacement_compressor", "profile",
    "rate", "size",
]  # fmt: skip

Value = float | str
#: The mass flow (kg/s) at a suction and a discharge pressure (Pa).
Compressor = Callable[[float, float], float]

# Elagin, Thermodynamics of Open Systems (2020), ch. 13
_USUAL = {"diameter": (0.63e-3, 2.29e-3, "m"), "length": (0.6, 6.0, "m"), "capacity": (-math.inf, 4000.0, "W")}


class TubeRangeWarning(UserWarning):
    """A tube's bore, length or capacity lies outside the range in which capillaries are used."""


def _number(name: str, given: Value, unit: str, low: float | None = 0.0, high: float | None = None) -> float:
    try:
        value = parse_value(given, unit, difference=name.endswith(("subcooling", "superheat")))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    check_bounds(name, value, unit, low, high)
    return value


def _one_of(**options: object) -> str:
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"Give exactly one of {', '.join(options)}; got {' and '.join(given) or 'none'}.")
    return given[0]


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    """Here a state that the fluid does not have can only come from the arguments."""
    try:
        yield
    except SimulationError as error:
        raise InputError(f"{error}. Check {what}; a bare number is in SI units (K, Pa, m).") from None


class Inlet:
    """The state ahead of the tube, with the attributes fluid, p, h, T and x.

    Give the pressure as `p`, or as the bubble temperature `T_cond`. Give one of `subcooling`, `quality`, `superheat`,
    `T` and `h` with it.
    """

    def __init__(
        self,
        fluid: str | Fluid,
        *,
        p: Value | None = None,
        T_cond: Value | None = None,
        subcooling: Value | None = None,
        quality: Value | None = None,
        superheat: Value | None = None,
        T: Value | None = None,
        h: Value | None = None,
    ) -> None:
        self.fluid = fluid = get_fluid(str(fluid))
        with _blaming(_one_of(p=p, T_cond=T_cond)):
            if p is not None:
                self.p = _number("p", p, "Pa", fluid.limits.p_min, fluid.limits.p_max)
            elif T_cond is not None:
                self.p = fluid.bubble_pressure(_number("T_cond", T_cond, "K", None))
        second = _one_of(subcooling=subcooling, quality=quality, superheat=superheat, T=T, h=h)
        with _blaming(f"the inlet's pressure and {second}"):
            if subcooling is not None:
                self.h = subcooled_enthalpy(fluid, self.p, _number("subcooling", subcooling, "K"))
            elif quality is not None:
                self.h = fluid.px(self.p, _number("quality", quality, "1", 0, 1)).h
            elif superheat is not None:
                self.h = superheated_enthalpy(fluid, self.p, _number("superheat", superheat, "K"))
            elif T is not None:
                self.h = fluid.pT(self.p, _number("T", T, "K", None)).h
            elif h is not None:
                self.h = _number("h", h, "J/kg", None)
            state = fluid.ph(self.p, self.h)
        self.T, self.x = state.T, state.x

    def __repr__(self) -> str:
        return f"Inlet({self.fluid.name!r}, p={self.p:.7g}, h={self.h:.7g})"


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


class Profile(NamedTuple):
    """Arrays along a tube. `position` counts from the inlet, and `h` is the static enthalpy."""

    position: np.ndarray
    p: np.ndarray
    T: np.ndarray
    x: np.ndarray
    velocity: np.ndarray
    h: np.ndarray
    s: np.ndarray


def _back_pressure(inlet: Inlet, p_out: Value | None, T_evap: Value | None) -> float:
    with _blaming(_one_of(p_out=p_out, T_evap=T_evap)):
        if p_out is not None:
            p = _number("p_out", p_out, "Pa", inlet.fluid.limits.p_min)
        elif T_evap is not None:
            p = inlet.fluid.dew_pressure(_number("T_evap", T_evap, "K", None))
    if p > inlet.p:
        raise InputError(
            f"The back pressure, {p:.6g} Pa, is above the inlet's {inlet.p:.6g} Pa. Lower p_out or T_evap."
        )
    return p


def _bore(diameter: Value, entrance_loss: Value, flow_multiplier: Value) -> tuple[float, float, float]:
    return (
        _number("diameter", diameter, "m", 1e-5, 0.02),
        _number("entrance_loss", entrance_loss, "1", 0, 10),
        _number("flow_multiplier", flow_multiplier, "1", 0.01, 5),
    )


def _rated(inlet: Inlet, p_out: float, length: float, d: float, loss: float, multiplier: float) -> Tube:
    fluid, T_evap, capacity = inlet.fluid, None, None
    with _blaming("the inlet and the back pressure"):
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


def _drawn(compressor: Compressor, p_suction: float, p_discharge: float) -> float:
    if not callable(compressor):
        raise InputError("compressor must be a function of the suction and discharge pressures that returns kg/s.")
    name = f"compressor({p_suction:.6g}, {p_discharge:.6g})"
    return _number(name, compressor(p_suction, p_discharge), "kg/s", None)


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
    return _with_warnings(_rated(inlet, p, _number("length", length, "m", 1e-3), *bore))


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
    source = _one_of(mdot=mdot, duty=duty, compressor=compressor)
    with _blaming("the inlet and the back pressure"):
        if mdot is not None:
            flow = _number("mdot", mdot, "kg/s")
        elif compressor is not None:
            flow = _drawn(compressor, p, inlet.p)
        elif duty is not None:
            h_suction = superheated_enthalpy(inlet.fluid, p, _number("suction_superheat", suction_superheat, "K"))
            if h_suction <= inlet.h:
                raise InputError("The inlet has more enthalpy than the suction vapour and cannot cool. Subcool it.")
            flow = _number("duty", duty, "W") / (h_suction - inlet.h)
        if flow <= 0:
            raise InputError(f"{source} gives a flow of {flow:g} kg/s. A tube can be sized only for a positive one.")
        G, expansion = flow / multiplier / bore_area(d), Expansion(inlet.fluid, inlet.p, inlet.h, p)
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
    fluid, metres = inlet.fluid, _number("length", length, "m", 1e-3)
    bore = _bore(diameter, entrance_loss, flow_multiplier)
    lowest, high = 1.01 * max(fluid.limits.p_triple, fluid.limits.p_min), min(inlet.p, 0.999 * fluid.p_crit)
    with _blaming("T_evap_min and T_evap_max"):
        if T_evap_min is not None:
            lowest = fluid.dew_pressure(_number("T_evap_min", T_evap_min, "K", None))
        if T_evap_max is not None:
            high = min(high, fluid.dew_pressure(_number("T_evap_max", T_evap_max, "K", None)))
    if lowest >= high:
        raise InputError("T_evap_min must lie below both T_evap_max and the condensing temperature.")

    def surplus(p: float) -> float:
        return _rated(inlet, p, metres, *bore).mdot - _drawn(compressor, p, inlet.p)

    if surplus(high) >= 0:
        return None
    while high > lowest:  # from above, so that a compressor map is not asked far below its range
        low = max(high / 2, lowest)
        if surplus(low) >= 0:
            return _with_warnings(_rated(inlet, solve(surplus, low, high), metres, *bore))
        high = low
    return None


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
    medium, T = get_fluid(str(fluid)), _number("T_suction", T_suction, "K", 100)
    swept = _number("V_d", V_d, "m3") * _number("n", n, "1/s")
    law = _number("e0", e0, "1", 0, 1), _number("c", c, "1", 0, 0.5), _number("k", k, "1", 0.8, 1.7)

    def flow(p_suction: float, p_discharge: float) -> float:
        with _blaming("T_suction and the suction pressure"):
            return medium.vapour(p_suction, T).rho * swept * volumetric_efficiency(p_discharge / p_suction, *law)

    return flow


def _on_fanno_line(inlet: Inlet, G: float, p: float) -> FluidState:
    v_in = inlet.fluid.ph(inlet.p, inlet.h).v

    def kinetic(h: float) -> float:
        return G * G * (inlet.fluid.ph(p, h).v ** 2 - v_in**2) / 2

    # Cooling shrinks the fluid, so the enthalpy falls by less than the kinetic energy on the isenthalp.
    most = max(kinetic(inlet.h), 0.0)
    return inlet.fluid.ph(p, solve(lambda h: h + kinetic(h) - inlet.h, inlet.h - most - 1, inlet.h + 1, name="h"))


def profile(tube: Tube, points: int = 50) -> Profile:
    """The state along a tube: at `points` evenly spaced pressures from inlet to exit, and where the liquid flashes."""
    if not isinstance(points, (int, np.integer)) or points < 2:
        raise InputError(f"points = {points!r} must be a whole number, 2 or more.")
    if tube.mdot <= 0:
        raise InputError("Nothing flows through this tube, so it has no profile. Lower the back pressure.")
    inlet, d = tube.inlet, tube.diameter
    G, expansion = tube.mdot / tube.flow_multiplier / bore_area(d), Expansion(inlet.fluid, inlet.p, inlet.h, tube.p_out)
    p_flash, p_end = expansion.pressure(0.0), expansion.pressure(expansion.exit_depth(G))
    entrance = expansion.entrance_length(G, d, tube.entrance_loss)

    def position(p: float) -> float:
        if p >= inlet.p:
            return -entrance
        if p > p_flash or p_flash <= tube.p_out:
            return expansion.liquid_length(G, d) * (inlet.p - p) / (inlet.p - p_flash) - entrance
        depth = math.log(p / p_flash) / math.log(expansion.pressure(1.0) / p_flash)
        friction, acceleration = expansion.lengths(G, d, depth)
        return friction - acceleration - entrance

    p_start = solve(position, p_end, inlet.p) if entrance else inlet.p
    pressures = np.linspace(p_start, p_end, points).tolist()
    if p_end * (1 + 1e-6) < p_flash < p_start * (1 - 1e-6):
        pressures = sorted({*pressures, p_flash}, reverse=True)
    with _blaming("the inlet and the back pressure"):
        states = [_on_fanno_line(inlet, G, p) for p in pressures]
    return Profile(*np.array([(position(s.p), s.p, s.T, s.x, G * s.v, s.h, s.s) for s in states]).T)
